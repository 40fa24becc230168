//! Chooses a rule for a hole, and meets its needs.
//!
//! Invariant: a rule is used only with variables that are in scope and have the types it asks for.
//! Programs are well typed because each rule is.

use super::grammar::{Grammar, Head, Need, Rule, Usage, choose_alternatives};
use super::letters::{Letters, Palette};
use super::parse::Parser;
use super::random::Random;
use crate::tree::{Binding, Kind, Name, Node};
use crate::types::Type;

const MAX_NESTING: usize = 3;

pub struct Generator<'a> {
    pub grammar: &'a Grammar,
    pub random: Random,
    /// This program's own weight for each rule.
    weights: Vec<usize>,
    pub palette: Palette,
    pub visible: Vec<Variable>,
    pub place: Place,
    /// How many more rules may be used before only leaves are.
    pub budget: usize,
    names_made: usize,
    /// The instances of templates that have been asked for, and their declarations.
    pub instances: Vec<Type>,
    pub declarations: Vec<Node>,
}

pub struct Variable {
    pub name: Name,
    pub ty: Type,
    /// `Assign` allows every usage, and `Call` only its own.
    pub allows: Usage,
}

/// What surrounds the hole that is being filled.
#[derive(Clone, Default)]
pub struct Place {
    pub is_in_loop: bool,
    pub result: Option<Type>,
    /// The number of blocks.
    pub nesting: usize,
    /// How much deeper the expression may grow.
    pub room: usize,
}

/// What the names and letters of a rule mean in one use of it.
#[derive(Default)]
pub struct Meanings {
    pub names: Vec<(Name, Node)>,
    pub letters: Letters,
    /// The new names of its functions' parameters, which calls by name need outside of their scope.
    pub parameters: Vec<(Name, Name)>,
    /// Variables that it needs and that do not exist yet.
    missing: Vec<(Name, Type)>,
}

impl Meanings {
    pub fn of(&self, name: &Name) -> Option<&Node> {
        self.names.iter().rev().find(|(known, _)| known == name).map(|(_, node)| node)
    }
}

pub enum Wanted<'a> {
    Type(&'a Type),
    Named(&'a str, &'a [Node]),
}

impl Variable {
    pub fn node(&self) -> Node {
        Node { ty: Some(self.ty.clone()), ..Node::variable(&self.name) }
    }
}

impl<'a> Generator<'a> {
    /// Each seed dwells on some rules and neglects others, so that programs differ in shape.
    pub fn new(grammar: &'a Grammar, seed: u64) -> Self {
        let mut random = Random(seed.wrapping_mul(0x2545_f491_4f6c_dd1d));
        let weights = grammar.rules.iter().map(|rule| rule.weight * random.pick(&[1, 4, 4, 4, 16])).collect();
        Self {
            grammar,
            palette: Palette::new(&grammar.templates, &mut random),
            random,
            weights,
            visible: Vec::new(),
            place: Place::default(),
            budget: 0,
            names_made: 0,
            instances: Vec::new(),
            declarations: Vec::new(),
        }
    }

    pub fn fresh_name(&mut self, stem: &str) -> Name {
        self.names_made += 1;
        format!("{stem}{}", self.names_made).into()
    }

    pub fn expression(&mut self, wanted: &Wanted) -> Node {
        let (rule, mut meanings) = self.choose(wanted, false);
        let body = choose_alternatives(rule.body, &mut self.random);
        let mut parser = Parser::new(&body);
        let template = parser.expression();
        assert!(parser.rest().is_empty(), "not one expression: {body}");
        let room = self.place.room;
        self.place.room = room.saturating_sub(1);
        let node = self.expand(&template, &mut meanings);
        self.place.room = room;
        node
    }

    pub fn statements(&mut self, name: &str, arguments: &[Node]) -> Vec<Node> {
        let (rule, mut meanings) = self.choose(&Wanted::Named(name, arguments), true);
        let mut templates = Vec::new();
        for (name, ty) in meanings.missing.drain(..) {
            let value = Node::leaf(Kind::Hole(ty.clone()));
            templates.push(Node::new(Kind::Declare(Binding::inferred(name, ty)), [value]));
        }
        let body = choose_alternatives(rule.body, &mut self.random);
        let mut parser = Parser::new(&body);
        templates.extend(parser.statements());
        assert!(parser.rest().is_empty(), "a bracket too many: {body}");
        self.expand_statements(&templates, &mut meanings)
    }

    fn choose(&mut self, wanted: &Wanted, is_statement: bool) -> (&'a Rule, Meanings) {
        self.budget = self.budget.saturating_sub(1);
        let has_room = if is_statement { self.place.nesting < MAX_NESTING } else { self.place.room > 0 };
        let all = self.weights.iter().copied().zip(&self.grammar.rules);
        let mut candidates: Vec<_> = all.filter(|(_, rule)| match_head(rule, wanted).is_some()).collect();
        if (!has_room || self.budget == 0) && candidates.iter().any(|(_, rule)| rule.is_leaf) {
            candidates.retain(|(_, rule)| rule.is_leaf);
        }
        while let Some(rule) = self.random.draw(&mut candidates) {
            let mut meanings = match_head(rule, wanted).expect("candidates match");
            if rule.needs.iter().all(|need| self.meet(need, is_statement && !rule.is_leaf, &mut meanings)) {
                return (rule, meanings);
            }
        }
        match wanted {
            Wanted::Type(ty) => panic!("no rule gives {ty}"),
            Wanted::Named(name, _) => panic!("no rule fits @{name}"),
        }
    }

    fn meet(&mut self, need: &Need, may_declare: bool, meanings: &mut Meanings) -> bool {
        let (usage, name, pattern) = match need {
            Need::Loop => return self.place.is_in_loop,
            Need::Return(pattern) => {
                return self.place.result.as_ref().is_some_and(|ty| meanings.letters.unify(pattern, ty));
            }
            Need::Variable(usage, name, pattern) => (*usage, name, pattern),
        };
        let fits = |variable: &&Variable| {
            let is_allowed = usage == Usage::Call || [usage, Usage::Assign].contains(&variable.allows);
            is_allowed && meanings.letters.clone().unify(pattern, &variable.ty)
        };
        let fitting: Vec<_> = self.visible.iter().rev().filter(fits).collect();
        let may_declare = may_declare && usage != Usage::Call;
        if fitting.is_empty() || may_declare && self.random.percent(30 / fitting.len()) {
            if may_declare {
                let ty = meanings.letters.resolve(pattern, &self.palette, &mut self.random);
                meanings.missing.push((name.clone(), ty));
            }
            return may_declare;
        }
        // Counters, parameters and locals are the latest.
        let reach = if self.random.percent(50) { fitting.len().min(2) } else { fitting.len() };
        let variable = self.random.pick(&fitting[..reach]);
        meanings.names.push((name.clone(), variable.node()));
        meanings.letters.unify(pattern, &variable.ty)
    }
}

fn match_head(rule: &Rule, wanted: &Wanted) -> Option<Meanings> {
    let mut meanings = Meanings::default();
    match (&rule.head, wanted) {
        (Head::Type(pattern), Wanted::Type(ty)) => meanings.letters.unify(pattern, ty).then_some(meanings),
        (Head::Named(name, parameters), Wanted::Named(wanted, arguments)) if **name == **wanted => {
            assert_eq!(parameters.len(), arguments.len(), "the arguments of @{name}");
            for (parameter, argument) in parameters.iter().zip(*arguments) {
                if let Some(annotation) = &parameter.annotation
                    && !meanings.letters.unify(&annotation.ty, argument.ty.as_ref()?)
                {
                    return None;
                }
                meanings.names.push((parameter.name.clone(), argument.clone()));
            }
            Some(meanings)
        }
        _ => None,
    }
}
