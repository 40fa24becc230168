//! `match`, as a tree of switches.
//!
//! The arms are rows, each with the tests that it has yet to pass. A run of rows that start by testing the same
//! place shares one switch, and each row goes on in one case of it. If no row of that case fits, control falls
//! out of the switch, to the rows after the run.
//!
//! Invariant: each test and each arm is written out once, so the tree grows in line with the source. A place is
//! saved before it is tested, so a guard that changes the value cannot make a payload's tag stale.

use std::collections::VecDeque;

use commander_runtime::Export;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Elaborator;
use crate::check::hir;
use crate::check::matching::{Constructor, Pattern, PatternKind};
use crate::check::typed::{Block, Expr, ExprKind, Stmt, Variable};
use crate::check::types::Ty;
use crate::source::Span;
use crate::syntax::ast::BinaryOp;

/// A part of the matched value.
#[derive(Clone, PartialEq)]
struct Place {
    base: Variable,
    base_ty: Ty,
    /// The field that each step takes, and its type.
    steps: Vec<(Step, Ty)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Step {
    Field(usize),
    Payload {
        tag: usize,
        position: usize,
    },
    Unwrap,
    /// From an `any` to what it holds.
    Unbox,
    /// Of a tuple within an `any`.
    Element(usize),
}

enum Test<'p> {
    /// The pattern is neither a product nor one that fits everything.
    Fits(Place, &'p Pattern),
    /// A switch has found one of the alternatives' constructors. Each alternative is now tried by itself.
    FitsOneOf(Place, &'p Pattern),
}

struct Row<'p> {
    tests: VecDeque<Test<'p>>,
    bindings: Vec<(Variable, Place)>,
    /// Within an or-pattern, whose variables have been declared before it.
    is_alternative: bool,
    /// What runs once the tests have passed. It ends by leaving, unless a guard fails.
    action: Block,
}

/// The rows that go on if a place has one of `constructors`.
struct Case<'p> {
    constructors: Constructors<'p>,
    rows: VecDeque<Row<'p>>,
}

type Constructors<'p> = IndexSet<&'p Constructor, FxBuildHasher>;

struct Decider<'d, 'e> {
    elaborator: &'d mut Elaborator<'e>,
    comparisons: &'d hir::Comparisons,
    span: Span,
}

impl Elaborator<'_> {
    pub(super) fn match_statement(&mut self, choice: hir::Match<hir::Block>) -> Stmt {
        self.decide(choice, Self::block)
    }

    pub(super) fn match_expression(&mut self, choice: hir::Match<hir::Expr>, ty: Ty, span: Span) -> Expr {
        let mut steps = Vec::new();
        let result = self.bind_temporary(Expr::new(ExprKind::Placeholder, ty, span), &mut steps);
        let decision = self
            .decide(choice, |this, value| vec![Stmt::Expr(Expr::assign(result.clone(), this.expr(value)))]);
        let block = steps.into_iter().map(Stmt::Expr).chain([decision]).collect();
        Expr::new(ExprKind::Block(block, Box::new(result)), ty, span)
    }

    fn decide<B>(&mut self, choice: hir::Match<B>, mut body: impl FnMut(&mut Self, B) -> Block) -> Stmt {
        let hir::Match { subject, mut arms, comparisons, span } = choice;
        arms.retain(|arm| arm.is_reachable);
        let (end, mut block) = (self.new_label(), Block::new());
        let subject = self.expr(subject);
        let subject = self.save(subject, &mut block);
        let has_guard = arms.iter().any(|arm| arm.guard.is_some());
        let mut patterns = Vec::new();
        let mut actions = Vec::new();
        for arm in arms {
            let mut action = self.block(arm.bindings);
            let guard = arm.guard.map(|guard| self.expr(guard));
            let taken = vec![Stmt::Block(body(self, arm.body)), Stmt::Leave(end)];
            action.extend(match guard {
                Some(guard) => vec![Stmt::If { branches: vec![(guard, taken)], otherwise: Block::new() }],
                None => taken,
            });
            patterns.push(arm.pattern);
            actions.push(action);
        }
        let rows =
            patterns.iter().zip(actions).map(|(pattern, action)| Row::new(&subject, pattern, action, false));
        let mut decider = Decider { elaborator: self, comparisons: &comparisons, span };
        block.extend(decider.rows(rows.collect(), !has_guard));
        if has_guard {
            let message =
                Expr::string("no arm fits, since a guard has changed the value that is matched", span);
            block.push(Stmt::Expr(Expr::runtime(Export::Throw, vec![message], Ty::VOID, span)));
        }
        Stmt::Labelled(end, block)
    }

    fn save(&mut self, value: Expr, block: &mut Block) -> Place {
        let (base, base_ty) = (self.new_temporary(), value.ty);
        block.push(Stmt::Expr(Expr::declare(base, value)));
        Place { base, base_ty, steps: Vec::new() }
    }
}

impl Place {
    fn then(&self, step: Step, ty: Ty) -> Self {
        let mut place = self.clone();
        place.steps.push((step, ty));
        place
    }
}

impl<'p> Row<'p> {
    fn new(place: &Place, pattern: &'p Pattern, action: Block, is_alternative: bool) -> Self {
        let mut row = Self { tests: VecDeque::new(), bindings: Vec::new(), is_alternative, action };
        row.require(place.clone(), pattern);
        row
    }

    /// Puts the tests of `pattern` before the others.
    fn require(&mut self, place: Place, pattern: &'p Pattern) {
        match &pattern.kind {
            PatternKind::Wildcard => {}
            PatternKind::Binding(variable) => self.bindings.push((*variable, place)),
            PatternKind::Constructed(Constructor::Product(_), _) => self.require_fields(&place, pattern),
            _ => self.tests.push_front(Test::Fits(place, pattern)),
        }
    }

    /// What is left of `pattern` once `place` is known to have one of its constructors.
    fn require_fields(&mut self, place: &Place, pattern: &'p Pattern) {
        let PatternKind::Constructed(constructor, fields) = &pattern.kind else {
            if !pattern.alternatives().into_iter().all(has_only_wildcards) {
                self.tests.push_front(Test::FitsOneOf(place.clone(), pattern));
            }
            return;
        };
        for (position, field) in fields.iter().enumerate().rev() {
            let step = match *constructor {
                Constructor::Variant(_, tag) => Step::Payload { tag, position },
                Constructor::Some => Step::Unwrap,
                Constructor::Holds(_) => Step::Unbox,
                Constructor::HoldsTuple(_) => Step::Element(position),
                _ => Step::Field(position),
            };
            self.require(place.then(step, field.ty), field);
        }
    }

    /// The place and the constructors of the first test, if a switch can make it.
    fn switch_test(&self) -> Option<(&Place, Constructors<'p>)> {
        let Test::Fits(place, pattern) = self.tests.front()? else { return None };
        let constructor = |alternative: &'p Pattern| match &alternative.kind {
            PatternKind::Constructed(Constructor::Product(_), _) => None,
            PatternKind::Constructed(constructor, _) => Some(constructor),
            _ => None,
        };
        let constructors: Constructors =
            pattern.alternatives().into_iter().map(constructor).collect::<Option<_>>()?;
        let first = *constructors.first()?;
        constructors.iter().all(|other| can_share_switch(first, other)).then_some((place, constructors))
    }
}

fn has_only_wildcards(pattern: &Pattern) -> bool {
    let is_wildcard = |field: &Pattern| matches!(field.kind, PatternKind::Wildcard);
    matches!(&pattern.kind, PatternKind::Constructed(_, fields) if fields.iter().all(is_wildcard))
}

/// Whether the two are the same, or no value has both.
fn can_share_switch(first: &Constructor, second: &Constructor) -> bool {
    match (first, second) {
        (Constructor::Constant(_), _) | (_, Constructor::Constant(_)) => first == second,
        (Constructor::Holds(_), Constructor::HoldsTuple(_))
        | (Constructor::HoldsTuple(_), Constructor::Holds(_)) => false,
        _ => true,
    }
}

/// Takes the longest run of rows whose first tests one switch can make.
fn take_cases<'p>(rows: &mut VecDeque<Row<'p>>) -> Option<(Place, Vec<Case<'p>>)> {
    let (place, first) =
        rows.front()?.switch_test().map(|(place, constructors)| (place.clone(), constructors[0]))?;
    let mut cases: Vec<Case> = Vec::new();
    let mut case_of = FxHashMap::<&Constructor, usize>::default();
    while let Some((tested, constructors)) = rows.front().and_then(Row::switch_test)
        && *tested == place
        && constructors.iter().all(|other| can_share_switch(first, other))
    {
        let position = match constructors.iter().find_map(|constructor| case_of.get(constructor)) {
            Some(&position) if cases[position].constructors == constructors => position,
            // The row would belong to two cases.
            Some(_) => break,
            None => {
                case_of.extend(constructors.iter().map(|&constructor| (constructor, cases.len())));
                cases.push(Case { constructors, rows: VecDeque::new() });
                cases.len() - 1
            }
        };
        cases[position].rows.extend(rows.pop_front());
    }
    Some((place, cases))
}

impl Decider<'_, '_> {
    /// Runs the action of the first row that fits, or else goes on. `is_total` if one is sure to fit.
    fn rows(&mut self, mut rows: VecDeque<Row>, is_total: bool) -> Block {
        let mut block = Block::new();
        while !rows.is_empty() {
            if let Some((place, cases)) = take_cases(&mut rows) {
                block.extend(self.switch(place, cases, is_total && rows.is_empty()));
            } else if let Some(row) = rows.pop_front() {
                block.push(self.row(row, is_total && rows.is_empty()));
            }
        }
        block
    }

    /// A row that has passed its tests, or whose first test is an or-pattern that no switch can make.
    fn row(&mut self, mut row: Row, is_total: bool) -> Stmt {
        let Some(Test::Fits(place, pattern) | Test::FitsOneOf(place, pattern)) = row.tests.pop_front() else {
            let mut block = Block::new();
            for (variable, place) in row.bindings {
                let value = self.read(&place);
                let target = Expr::new(ExprKind::Variable(variable), value.ty, self.span);
                block.push(Stmt::Expr(if row.is_alternative {
                    Expr::assign(target, value)
                } else {
                    Expr::declare(variable, value)
                }));
            }
            block.extend(row.action);
            return Stmt::Block(block);
        };
        let (fits, misses) = (self.elaborator.new_label(), self.elaborator.new_label());
        let mut block = if row.is_alternative { Block::new() } else { self.declare_bindings(pattern) };
        let alternatives = pattern.alternatives().into_iter();
        let alternatives =
            alternatives.map(|alternative| Row::new(&place, alternative, vec![Stmt::Leave(fits)], true));
        let mut attempts = self.rows(alternatives.collect(), is_total);
        attempts.push(Stmt::Leave(misses));
        block.push(Stmt::Labelled(fits, attempts));
        block.extend(self.rows([row].into(), is_total));
        Stmt::Labelled(misses, block)
    }

    fn declare_bindings(&self, pattern: &Pattern) -> Block {
        let mut variables = IndexSet::<_, FxBuildHasher>::default();
        pattern.walk(&mut |part| {
            if let PatternKind::Binding(variable) = part.kind {
                variables.insert((variable, part.ty));
            }
        });
        let declare = |(variable, ty)| {
            Stmt::Expr(Expr::declare(variable, Expr::new(ExprKind::Placeholder, ty, self.span)))
        };
        variables.into_iter().map(declare).collect()
    }

    fn switch(&mut self, mut place: Place, cases: Vec<Case>, is_total: bool) -> Block {
        let mut block = Block::new();
        if !place.steps.is_empty() {
            let value = self.read(&place);
            place = self.elaborator.save(value, &mut block);
        }
        let mut bodies = Vec::new();
        for Case { constructors, mut rows } in cases {
            for row in &mut rows {
                if let Some(Test::Fits(_, pattern)) = row.tests.pop_front() {
                    row.require_fields(&place, pattern);
                }
            }
            bodies.push((constructors, self.rows(rows, is_total)));
        }
        let value = self.read(&place);
        let numbered =
            bodies.iter().map(|(constructors, _)| constructors.iter().copied().map(case_number).collect());
        if let Some(numbers) = numbered.collect::<Option<Vec<Vec<i64>>>>() {
            let value = if value.ty == Ty::INT {
                value
            } else {
                Expr::new(ExprKind::Tag(Box::new(value)), Ty::INT, self.span)
            };
            let cases = numbers.into_iter().zip(bodies.into_iter().map(|(_, body)| body)).collect();
            block.push(Stmt::Switch { value, cases, otherwise: (!is_total).then(Block::new) });
        } else {
            let otherwise = bodies.pop_if(|_| is_total).map(|(_, body)| body).unwrap_or_default();
            let branches = bodies
                .into_iter()
                .map(|(constructors, body)| (self.has_one_of(&value, &Vec::from_iter(constructors)), body));
            block.push(Stmt::If { branches: branches.collect(), otherwise });
        }
        block
    }

    /// The tests form a balanced tree, so that a long list of them does not nest deeply.
    fn has_one_of(&mut self, value: &Expr, constructors: &[&Constructor]) -> Expr {
        if let [only] = constructors {
            return self.has(value.clone(), only);
        }
        let (first, second) = constructors.split_at(constructors.len() / 2);
        let (first, second) = (self.has_one_of(value, first), self.has_one_of(value, second));
        Expr::conditional(first, Expr::bool(true, self.span), second, self.span)
    }

    fn has(&mut self, value: Expr, constructor: &Constructor) -> Expr {
        let (span, ty) = (self.span, value.ty);
        let test = |kind| Expr::new(kind, Ty::BOOL, span);
        let equals =
            |value, kind, ty| Expr::binary(BinaryOp::Equal, value, Expr::new(kind, ty, span), Ty::BOOL, span);
        let is_some = |value| test(ExprKind::IsSome(Box::new(value)));
        match *constructor {
            Constructor::Some => is_some(value),
            Constructor::None | Constructor::HoldsNone => {
                equals(is_some(value), ExprKind::Bool(false), Ty::BOOL)
            }
            Constructor::Bool(wanted) => equals(value, ExprKind::Bool(wanted), ty),
            Constructor::Float(bits) => equals(value, ExprKind::Float(f64::from_bits(bits)), ty),
            Constructor::String(ref bytes) => equals(value, ExprKind::String(bytes.clone()), ty),
            Constructor::Holds(held) => {
                self.elaborator.usage.converted.insert(held);
                test(ExprKind::Holds(Box::new(value), held))
            }
            Constructor::HoldsTuple(length) => {
                Expr::runtime(Export::AnyIsTuple, vec![value, Expr::int(length as i64, span)], Ty::BOOL, span)
            }
            Constructor::Constant(symbol) => {
                let (operand, comparison) = self.comparisons[&(symbol, ty)].clone();
                Expr::after(vec![Expr::declare(operand, value)], self.elaborator.expr(comparison))
            }
            Constructor::Product(_) | Constructor::Variant(..) | Constructor::Int(_) => {
                unreachable!("a product needs no test, and the others have case numbers")
            }
        }
    }

    fn read(&mut self, place: &Place) -> Expr {
        let span = self.span;
        let base = Expr::new(ExprKind::Variable(place.base), place.base_ty, span);
        place.steps.iter().fold(base, |owner, &(step, ty)| {
            let kind = match step {
                Step::Field(position) => ExprKind::Field(Box::new(owner), position),
                Step::Payload { tag, position } => ExprKind::Payload(Box::new(owner), tag, position),
                Step::Unwrap => ExprKind::Unwrap(Box::new(owner)),
                Step::Unbox => return self.elaborator.convert(owner, ty),
                Step::Element(position) => {
                    let index = self.elaborator.convert(Expr::int(position as i64, span), Ty::ANY);
                    ExprKind::Index(Box::new(owner), Box::new(index))
                }
            };
            Expr::new(kind, ty, span)
        })
    }
}

fn case_number(constructor: &Constructor) -> Option<i64> {
    match *constructor {
        Constructor::Int(value) => Some(value),
        Constructor::Variant(_, tag) => Some(tag as i64),
        _ => None,
    }
}
