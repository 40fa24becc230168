use std::mem;

use rustc_hash::FxHashMap;

use crate::check::facts::{Binding, Shape};
use crate::diagnostic::Diagnostic;
use crate::lint::context::{Call, Context, statements_of};
use crate::lint::{Check, Example, Rule};
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind, Function, Name, Pattern, Stmt, StmtKind};
use crate::syntax::nodes::Node;

pub const RULE: Rule = Rule {
    name: "changed-in-loop",
    summary: "Removing from or inserting into the array that a loop is walking",
    explanation: "\
`for ... in` goes through an array by position. After `remove`, `removeAt`, `pop` or `insert`, in the body or
in a function that it calls, the loop skips an element or meets one again. Walk a copy, or use `filter`.

A loop may `append` to its array, remove the keys of its map, and change anything just before it ends.",
    example: Example::new(
        "names = args();\nfor (name in names) {\n    if (!exists(name)) names.remove(name);\n}",
        "names = args();\nfor (name in names.copy()) {\n    if (!exists(name)) names.remove(name);\n}",
    ),
    check: Check::Types(check),
};

const SHIFTERS: &[&str] = &["insert", "pop", "remove", "removeAt"];

/// How many arrays are remembered as changed by one function.
const MOST_CHANGES: usize = 16;

/// A variable, or an element or a field within it: `groups` and `[name]`.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Place<'a> {
    variable: Binding,
    indexes: &'a str,
}

/// An array whose elements a function shifts.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Change<'a> {
    /// With the position and the name of its parameter.
    Argument(usize, &'a str),
    Outer(Place<'a>),
}

struct Loop<'a> {
    /// What it walks, if that is an array that has a name.
    array: Option<(Place<'a>, Span)>,
    /// The code in hand is followed by a jump out of this loop.
    is_ending: bool,
}

struct Walker<'a, 'w> {
    context: &'a Context<'a>,
    loops: Vec<Loop<'a>>,
    /// The variables that were last assigned the value of another place.
    aliases: FxHashMap<Binding, Place<'a>>,
    /// The places that the current function changes.
    changed: Vec<Place<'a>>,
    functions: FxHashMap<Binding, Vec<Change<'a>>>,
    warnings: &'w mut Vec<Diagnostic>,
}

fn check(context: &Context, warnings: &mut Vec<Diagnostic>) {
    if context.expressions().any(|expr| context.call_of(expr, SHIFTERS).is_some()) {
        let (loops, aliases, changed, functions) = Default::default();
        let mut walker = Walker { context, loops, aliases, changed, functions, warnings };
        context.modules.iter().for_each(|module| walker.block(&module.script.statements));
    }
}

impl<'a> Walker<'a, '_> {
    fn visit(&mut self, node: Node<'a>) {
        match node {
            Node::Stmt(statement) => self.block(statements_of(statement)),
            Node::Expr(expr) => {
                self.children(node);
                self.expr(expr);
            }
            Node::Function(_) | Node::Arm(_) => self.children(node),
        }
    }

    fn children(&mut self, node: Node<'a>) {
        node.children().into_iter().for_each(|child| self.visit(child));
    }

    fn block(&mut self, statements: &'a [Stmt]) {
        // Any `continue` before the last statement may skip it.
        let skips = statements.iter().rposition(may_continue).map_or(0, |position| position + 1);
        let (before, after) = statements.split_at(skips);
        before.iter().for_each(|statement| self.statement(statement));
        self.followed_by(after.last(), |this| after.iter().for_each(|statement| this.statement(statement)));
    }

    /// Walks code that runs just before `last`, which may end some of the loops.
    fn followed_by(&mut self, last: Option<&'a Stmt>, walk: impl FnOnce(&mut Self)) {
        let first_ended = match last {
            Some(Stmt { kind: StmtKind::Break, .. }) => self.loops.len().saturating_sub(1),
            Some(last) if self.context.leaves_function(last) => 0,
            _ => self.loops.len(),
        };
        let ended = self.loops[first_ended..].iter_mut();
        let before: Vec<_> = ended.map(|ended| mem::replace(&mut ended.is_ending, true)).collect();
        walk(self);
        self.loops[first_ended..].iter_mut().zip(before).for_each(|(ended, before)| ended.is_ending = before);
    }

    fn statement(&mut self, statement: &'a Stmt) {
        match &statement.kind {
            StmtKind::ForEach { pattern, source, body } => {
                self.visit(Node::Expr(source));
                let array = self.place(source).filter(|_| self.may_be_array(source, pattern));
                self.repeat(array.map(|place| (place, source.span)), |this| this.visit(Node::Stmt(body)));
            }
            StmtKind::For { .. } | StmtKind::While { .. } | StmtKind::DoWhile { .. } => {
                self.repeat(None, |this| this.children(Node::Stmt(statement)));
            }
            // In `if (items.remove(item)) break;` the removal and the jump go together.
            StmtKind::If { branches, otherwise } => {
                for branch in branches {
                    let body = statements_of(&branch.body);
                    self.followed_by(body.last(), |this| this.visit(Node::Expr(&branch.condition)));
                    self.block(body);
                }
                otherwise.iter().for_each(|body| self.visit(Node::Stmt(body)));
            }
            StmtKind::Function { name, function } => self.function(name, function),
            StmtKind::Declare { binding, value: Some(value), .. } => {
                self.visit(Node::Expr(value));
                self.note_assignment(&binding.name, Some(value));
            }
            _ => self.children(Node::Stmt(statement)),
        }
    }

    fn repeat(&mut self, array: Option<(Place<'a>, Span)>, walk: impl FnOnce(&mut Self)) {
        self.loops.push(Loop { array, is_ending: false });
        walk(self);
        self.loops.pop();
    }

    /// An `any` whose items are unpacked is taken for a map.
    fn may_be_array(&self, source: &Expr, pattern: &Pattern) -> bool {
        let has_shape = |shape| self.context.facts.has_shape(source, shape);
        has_shape(Shape::Array) || !has_shape(Shape::Map) && matches!(pattern, Pattern::Name(_))
    }

    fn function(&mut self, name: &Name, function: &'a Function) {
        let outer = (mem::take(&mut self.loops), mem::take(&mut self.changed));
        self.children(Node::Function(function));
        let facts = self.context.facts;
        let change = |&place: &Place<'a>| match function
            .params
            .iter()
            .position(|param| facts.binding(&param.name) == Some(place.variable))
        {
            Some(position) => place
                .indexes
                .is_empty()
                .then(|| Change::Argument(position, &function.params[position].name.text)),
            None => (!function.span.contains(place.variable.declaration)).then_some(Change::Outer(place)),
        };
        let changes = self.changed.iter().filter_map(change).collect();
        self.functions.extend(facts.binding(name).map(|function| (function, changes)));
        (self.loops, self.changed) = outer;
    }

    fn expr(&mut self, expr: &'a Expr) {
        if let ExprKind::Assign { operator, target, value } = &expr.kind
            && let ExprKind::Name(name) = &target.kind
        {
            self.note_assignment(name, operator.is_none().then_some(value));
        }
        let Some(call) = Call::of(expr) else { return };
        let changes = match self.context.call_of(expr, SHIFTERS) {
            Some(_) => vec![Change::Argument(0, "items")],
            None => self
                .context
                .facts
                .binding(call.name)
                .and_then(|callee| self.functions.get(&callee))
                .cloned()
                .unwrap_or_default(),
        };
        for change in changes {
            let place = match change {
                Change::Argument(position, name) => call
                    .unqualified(self.context.facts)
                    .argument(position, name)
                    .and_then(|argument| self.place(argument)),
                Change::Outer(place) => Some(place),
            };
            place.into_iter().for_each(|place| self.note_change(place, expr.span));
        }
    }

    fn note_assignment(&mut self, name: &Name, value: Option<&'a Expr>) {
        let Some(variable) = self.context.facts.binding(name) else { return };
        match value.and_then(|value| self.place(value)) {
            Some(place) => _ = self.aliases.insert(variable, place),
            None => _ = self.aliases.remove(&variable),
        }
    }

    fn note_change(&mut self, place: Place<'a>, span: Span) {
        if self.changed.len() < MOST_CHANGES && !self.changed.contains(&place) {
            self.changed.push(place);
        }
        let mut walked = self.loops.iter().filter(|open| !open.is_ending).filter_map(|open| open.array);
        if let Some((_, source)) = walked.rfind(|&(array, _)| array == place) {
            let array = self.context.quote(source, "items");
            let warning = RULE.warn(span, "this changes the array that the loop is walking");
            let help = format!("loop over `{array}.copy()`, or build a new array with `filter`");
            self.warnings.push(warning.secondary(source, "the loop will skip or repeat elements").help(help));
        }
    }

    fn place(&self, expr: &'a Expr) -> Option<Place<'a>> {
        let expr = expr.ungrouped();
        if let Some(in_place) = self.context.call_of(expr, &["sort", "reverse"]) {
            return self.place(in_place.first_argument()?);
        }
        let mut root = expr;
        while let ExprKind::Index { target, .. } | ExprKind::Field { target, .. } = &root.kind
            && self.context.binding(root).is_none()
        {
            root = target;
        }
        let (variable, indexes) =
            (self.context.binding(root)?, self.context.text(Span { start: root.span.end, ..expr.span }));
        let alias = self.aliases.get(&variable).filter(|_| indexes.is_empty());
        Some(alias.copied().unwrap_or(Place { variable, indexes }))
    }
}

/// Whether the statement is a `continue`, or a branch that ends in one.
fn may_continue(statement: &Stmt) -> bool {
    let ends_in_one =
        |body| statements_of(body).last().is_some_and(|last| matches!(last.kind, StmtKind::Continue));
    match &statement.kind {
        StmtKind::If { branches, otherwise } => {
            branches.iter().map(|branch| &branch.body).chain(otherwise.as_deref()).any(ends_in_one)
        }
        StmtKind::Match(choice) => choice.arms.iter().filter_map(|arm| arm.body.statement()).any(ends_in_one),
        _ => ends_in_one(statement),
    }
}
