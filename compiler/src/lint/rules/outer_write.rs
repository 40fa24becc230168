use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::check::facts::{Binding, BindingKind};
use crate::diagnostic::Diagnostic;
use crate::lint::context::{Context, statements_of};
use crate::lint::{Check, Example, Rule};
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind, Function, Name, Stmt, StmtKind};
use crate::syntax::nodes::Node;

pub const RULE: Rule = Rule {
    name: "outer-write",
    summary: "A function that uses an outer variable as if it were its own",
    explanation: "\
`name = value;` assigns the nearest visible `name`, even one outside the function. The warning comes when a
function starts a `for` loop with such a variable, or when it assigns the variable and reads it back without
ever using the value from outside. `let` gives the function a variable of its own.

A function may set an outer variable, as in `fn reset() { total = 0; }`, update it, or prepare it for the
functions that it calls.",
    example: Example::new(
        r#"name = "release";
fn title(path) {
    name = baseName(path);
    return name.upper();
}"#,
        r#"name = "release";
fn title(path) {
    let name = baseName(path);
    return name.upper();
}"#,
    ),
    check: Check::Names(check),
};

/// How many functions are searched for one that reads what its caller has assigned.
const MOST_CALLEES: usize = 200;

/// The builtins whose purpose is to change their first argument.
const MUTATORS: &[&str] = &["append", "insert", "pop", "remove", "removeAt", "reverse", "sort"];

/// What one function does with the variables outside it.
#[derive(Default)]
struct Usage<'a> {
    variables: IndexMap<Binding, Access<'a>, FxBuildHasher>,
    /// The functions that it names, and where.
    callees: Vec<(Binding, Span)>,
    /// The outer variables that start a `for`.
    counters: Vec<(Binding, &'a Name)>,
}

#[derive(Default)]
struct Access<'a> {
    /// On some path, the function uses the value that the variable had before the call.
    is_input: bool,
    first_assignment: Option<&'a Name>,
    /// The first read that can only see the function's own assignments.
    read_back: Option<Span>,
}

/// A definite-assignment analysis of one function.
struct Analysis<'a, 'f> {
    context: &'a Context<'a>,
    function: Span,
    usage: Usage<'a>,
    /// What every path to this place has assigned, in order.
    assigned: indexmap::IndexSet<Binding, FxBuildHasher>,
    /// The variable that the current statement changes. In `total += n;` nothing else sees the read.
    updated: Option<Binding>,
    finished: &'f mut Finished<'a>,
}

#[derive(Default)]
struct Finished<'a> {
    usages: Vec<Usage<'a>>,
    /// For each function with a name, an index into `usages`.
    named: FxHashMap<Binding, usize>,
}

fn check(context: &Context, warnings: &mut Vec<Diagnostic>) {
    let mut finished = Finished::default();
    let mut outermost = Span::default();
    for (position, &node) in context.nodes.iter().enumerate() {
        if let Node::Function(function) = node
            && !outermost.contains(function.span)
        {
            outermost = function.span;
            let name = match context.nodes[position - 1] {
                Node::Stmt(Stmt { kind: StmtKind::Function { name, .. }, .. }) => Some(name),
                _ => None,
            };
            finished.analyse(context, name, function);
        }
    }
    for usage in &finished.usages {
        let counted: FxHashSet<_> = usage.counters.iter().map(|(_, name)| name.span).collect();
        for &(variable, name) in &usage.counters {
            let help = format!(
                "for a counter of its own, write `for (let {} = ...)`",
                context.quote(name.span, "i")
            );
            warnings.push(warning(context, "loop", variable, name).help(help));
        }
        for (&variable, access) in &usage.variables {
            if let Access { is_input: false, first_assignment: Some(name), read_back: Some(read) } = *access
                && !counted.contains(&name.span)
                && !finished.is_input_of_callee(usage, variable, name.span)
            {
                let help = format!(
                    "for a variable of its own, declare it: `let {} = ...`; if the outer one is meant to keep the value, add `// allow(outer-write)`",
                    context.quote(name.span, "x")
                );
                warnings.push(
                    warning(context, "function", variable, name)
                        .secondary(read, "it is read back here")
                        .help(help),
                );
            }
        }
    }
}

fn warning(context: &Context, subject: &str, variable: Binding, name: &Name) -> Diagnostic {
    RULE.warn(name.span, format!("this {subject} overwrites the outer `{}`", context.quote(name.span, "...")))
        .secondary(variable.declaration, "declared outside the function")
}

impl<'a> Finished<'a> {
    fn analyse(
        &mut self,
        context: &'a Context<'a>,
        name: Option<&Name>,
        function: &'a Function,
    ) -> &Usage<'a> {
        let (usage, assigned) = Default::default();
        let mut analysis =
            Analysis { context, function: function.span, usage, assigned, updated: None, finished: self };
        analysis.children(Node::Function(function));
        let (usage, index) = (analysis.usage, self.usages.len());
        self.named.extend(name.and_then(|name| context.facts.binding(name)).map(|binding| (binding, index)));
        self.usages.push(usage);
        &self.usages[index]
    }

    /// Whether the assignment is for the sake of a function that `caller` goes on to call.
    fn is_input_of_callee(&self, caller: &Usage, variable: Binding, assignment: Span) -> bool {
        let later = caller.callees.iter().rev().take(MOST_CALLEES).filter(|(_, call)| *call > assignment);
        let mut reached: indexmap::IndexSet<_, FxBuildHasher> = later.map(|&(callee, _)| callee).collect();
        for next in 0..MOST_CALLEES {
            let Some(callee) = reached.get_index(next) else { break };
            let Some(usage) = self.named.get(callee).map(|&index| &self.usages[index]) else { continue };
            if usage.variables.get(&variable).is_some_and(|access| access.is_input) {
                return true;
            }
            let room = MOST_CALLEES.saturating_sub(reached.len());
            reached.extend(usage.callees.iter().take(room).map(|&(callee, _)| callee));
        }
        false
    }
}

impl<'a> Analysis<'a, '_> {
    fn visit(&mut self, node: Node<'a>) {
        match node {
            Node::Stmt(statement) => self.statement(statement),
            Node::Expr(expr) => self.expr(expr),
            Node::Function(function) => self.inner_function(None, function),
            Node::Arm(_) => self.children(node),
        }
    }

    /// An arm, or a statement that another governs, may not run.
    fn children(&mut self, node: Node<'a>) {
        for child in node.children() {
            match (node, child) {
                (Node::Stmt(_), Node::Stmt(_)) | (_, Node::Arm(_)) => _ = self.maybe(child),
                _ => self.visit(child),
            }
        }
    }

    /// Visits code that may be skipped. Takes back what it assigns, and gives that.
    fn maybe(&mut self, node: Node<'a>) -> Vec<Binding> {
        let before = self.assigned.len();
        self.visit(node);
        self.assigned.drain(before..).collect()
    }

    fn statement(&mut self, statement: &'a Stmt) {
        match &statement.kind {
            StmtKind::Expr(expr) => self.for_effect(expr),
            StmtKind::Unpack { names, value, .. } => {
                self.expr(value);
                names.iter().for_each(|name| self.assign(name));
            }
            StmtKind::Function { name, function } => self.inner_function(Some(name), function),
            StmtKind::Block(statements) => statements.iter().for_each(|statement| self.statement(statement)),
            StmtKind::If { branches, otherwise: Some(otherwise) } => {
                branches.iter().for_each(|branch| self.expr(&branch.condition));
                self.one_of(branches.iter().map(|branch| &branch.body).chain([&**otherwise]));
            }
            StmtKind::Match(choice) => {
                self.expr(&choice.subject);
                choice
                    .arms
                    .iter()
                    .flat_map(|arm| &arm.guard)
                    .for_each(|guard| _ = self.maybe(Node::Expr(guard)));
                self.one_of(choice.arms.iter().filter_map(|arm| arm.body.statement()));
            }
            StmtKind::Try { body, handler, .. } => self.one_of([&**body, handler].into_iter()),
            StmtKind::DoWhile { body, condition } => {
                self.statement(body);
                self.expr(condition);
            }
            StmtKind::For { start, condition, step, body } => {
                start.iter().for_each(|start| self.loop_start(start));
                condition.iter().for_each(|condition| self.expr(condition));
                let before = self.assigned.len();
                self.statement(body);
                step.iter().for_each(|step| self.for_effect(step));
                self.assigned.truncate(before);
            }
            _ => self.children(Node::Stmt(statement)),
        }
    }

    /// Visits bodies of which exactly one runs. What all that go on have assigned is assigned.
    fn one_of(&mut self, bodies: impl Iterator<Item = &'a Stmt>) {
        let mut common: Option<Vec<Binding>> = None;
        for body in bodies {
            let mut assigned = self.maybe(Node::Stmt(body));
            let jumps = statements_of(body).last().is_some_and(|last| {
                matches!(last.kind, StmtKind::Break | StmtKind::Continue)
                    || self.context.leaves_function(last)
            });
            if !jumps {
                if let Some(earlier) = common {
                    let earlier = FxHashSet::from_iter(earlier);
                    assigned.retain(|variable| earlier.contains(variable));
                }
                common = Some(assigned);
            }
        }
        self.assigned.extend(common.into_iter().flatten());
    }

    fn loop_start(&mut self, start: &'a Stmt) {
        let names = match &start.kind {
            StmtKind::Expr(Expr { kind: ExprKind::Assign { operator: None, target, value }, .. })
                if let ExprKind::Name(name) = &target.kind
                    && !self.mentions(value, name) =>
            {
                std::slice::from_ref(name)
            }
            StmtKind::Unpack { names, .. } => names,
            _ => &[],
        };
        for name in names {
            let counter = self.outer_variable(name).map(|variable| (variable, name));
            self.usage.counters.extend(counter);
        }
        self.statement(start);
    }

    /// `for (at = at + 1; ...)` moves a shared cursor on.
    fn mentions(&self, value: &Expr, name: &Name) -> bool {
        match &value.ungrouped().kind {
            ExprKind::Name(used) => used.text == name.text,
            ExprKind::Lambda(_) => false,
            _ => Node::Expr(value)
                .children()
                .into_iter()
                .any(|child| matches!(child, Node::Expr(part) if self.mentions(part, name))),
        }
    }

    /// Visits an expression whose value is dropped.
    fn for_effect(&mut self, expr: &'a Expr) {
        let mut changed = match &expr.kind {
            ExprKind::Assign { target, .. } | ExprKind::Step { target, .. } => Some(&**target),
            _ => self.context.call_of(expr, MUTATORS).and_then(|call| call.first_argument()),
        };
        while let Some(Expr {
            kind: ExprKind::Index { target, .. } | ExprKind::Field { target, .. }, ..
        }) = changed
        {
            changed = Some(target);
        }
        let outer = std::mem::replace(&mut self.updated, changed.and_then(|root| self.context.binding(root)));
        self.expr(expr);
        self.updated = outer;
    }

    fn expr(&mut self, expr: &'a Expr) {
        match &expr.kind {
            ExprKind::Name(name) => self.use_name(name),
            ExprKind::MethodCall { name, .. } => {
                self.children(Node::Expr(expr));
                if !self.context.facts.calls_builtin(name) {
                    self.use_name(name);
                }
            }
            ExprKind::Call { .. } if self.context.builtin_call(expr).is_some() => {
                Node::Expr(expr).children().into_iter().skip(1).for_each(|argument| self.visit(argument));
            }
            ExprKind::Assign { operator: None, target, value } => {
                self.expr(value);
                let targets = if let ExprKind::Tuple(all) = &target.kind {
                    all
                } else {
                    std::slice::from_ref(&**target)
                };
                for target in targets {
                    match &target.kind {
                        ExprKind::Name(name) => self.assign(name),
                        _ => self.expr(target),
                    }
                }
            }
            ExprKind::Binary { operator, left, right, .. } if operator.is_logical() => {
                self.expr(left);
                self.maybe(Node::Expr(right));
            }
            ExprKind::Coalesce { value, fallback, .. } => {
                self.expr(value);
                self.maybe(Node::Expr(fallback));
            }
            ExprKind::Conditional { condition, then, otherwise } => {
                self.expr(condition);
                self.maybe(Node::Expr(then));
                self.maybe(Node::Expr(otherwise));
            }
            _ => self.children(Node::Expr(expr)),
        }
    }

    /// What an inner function takes from outside counts as read where that function is written.
    fn inner_function(&mut self, name: Option<&Name>, function: &'a Function) {
        let inner = self.finished.analyse(self.context, name, function);
        let inputs = inner.variables.iter().filter(|(_, access)| access.is_input);
        let inputs: Vec<_> = inputs.map(|(&variable, _)| variable).collect();
        self.usage.callees.extend(inner.callees.iter().take(MOST_CALLEES));
        for variable in inputs {
            self.read(variable, function.span);
        }
    }

    fn outer_variable(&self, name: &Name) -> Option<Binding> {
        let binding = self.context.facts.binding(name)?;
        (binding.kind == BindingKind::Variable && !self.function.contains(binding.declaration))
            .then_some(binding)
    }

    fn assign(&mut self, name: &'a Name) {
        if let Some(variable) = self.outer_variable(name) {
            self.usage.variables.entry(variable).or_default().first_assignment.get_or_insert(name);
            self.assigned.insert(variable);
        }
    }

    fn use_name(&mut self, name: &Name) {
        match self.context.facts.binding(name) {
            Some(function @ Binding { kind: BindingKind::Function, .. }) => {
                self.usage.callees.push((function, name.span))
            }
            Some(variable) => self.read(variable, name.span),
            None => {}
        }
    }

    fn read(&mut self, variable: Binding, span: Span) {
        if self.function.contains(variable.declaration) {
            return;
        }
        let access = self.usage.variables.entry(variable).or_default();
        if !self.assigned.contains(&variable) {
            access.is_input = true;
        } else if self.updated != Some(variable) {
            access.read_back.get_or_insert(span);
        }
    }
}
