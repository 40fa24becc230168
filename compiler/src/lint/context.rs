//! What a rule is given, and the questions that several rules ask.

use rustc_hash::FxHashSet;

use crate::check::facts::{Binding, Facts};
use crate::source::{FileId, Sources, Span};
use crate::syntax::ast::{
    Command, CommandList, Expr, ExprKind, Match, MatchPattern, Module, Name, NamedValue, Stmt, StmtKind,
    Word, WordPiece,
};
use crate::syntax::nodes::Node;

/// Source text that is longer than this is not repeated in a message.
const LONGEST_QUOTE: usize = 50;

pub struct Context<'a> {
    pub sources: &'a Sources,
    pub modules: Vec<&'a Module>,
    pub facts: &'a Facts<'a>,
    /// Every node of the modules, each before its children. One walk serves all the rules.
    pub nodes: Vec<Node<'a>>,
    /// Every command, those of aliases too.
    pub commands: Vec<&'a Command>,
    statements: Vec<&'a Stmt>,
    expressions: Vec<&'a Expr>,
    files: FxHashSet<FileId>,
}

/// A call by name, as a function or as a method.
#[derive(Clone, Copy)]
pub struct Call<'a> {
    pub name: &'a Name,
    receiver: Option<&'a Expr>,
    rest: &'a [Expr],
    named: &'a [NamedValue],
}

impl<'a> Context<'a> {
    pub fn new(sources: &'a Sources, modules: Vec<&'a Module>, facts: &'a Facts<'a>) -> Self {
        let roots = modules.iter().flat_map(|module| Node::roots(&module.script));
        let nodes = descendants(roots.collect());
        let (mut commands, mut statements, mut expressions) = (Vec::new(), Vec::new(), Vec::new());
        for &node in &nodes {
            match node {
                Node::Stmt(statement) => statements.push(statement),
                Node::Expr(expr) => expressions.push(expr),
                Node::Function(_) | Node::Arm(_) => {}
            }
            if let Node::Stmt(Stmt { kind: StmtKind::Alias { command, .. }, .. }) = node {
                commands.push(command);
            } else if let Some(list) = command_list(node) {
                commands.extend(stages(list));
            }
        }
        let files = modules.iter().map(|module| module.file).collect();
        Self { sources, modules, facts, nodes, commands, statements, expressions, files }
    }

    pub fn covers(&self, span: Span) -> bool {
        self.files.contains(&span.file)
    }

    pub fn statements(&self) -> impl Iterator<Item = &'a Stmt> {
        self.statements.iter().copied()
    }

    pub fn expressions(&self) -> impl Iterator<Item = &'a Expr> {
        self.expressions.iter().copied()
    }

    pub fn matches(&self) -> impl Iterator<Item = &'a Match> {
        self.nodes.iter().filter_map(|node| match *node {
            Node::Stmt(Stmt { kind: StmtKind::Match(choice), .. })
            | Node::Expr(Expr { kind: ExprKind::Match(choice), .. }) => Some(&**choice),
            _ => None,
        })
    }

    /// The variable that the pattern declares, if it is just that.
    pub fn bound_name(&self, pattern: &'a MatchPattern) -> Option<&'a Name> {
        let declares =
            |name: &&Name| self.facts.binding(name).is_some_and(|binding| binding.declaration == name.span);
        pattern.path().last().filter(declares)
    }

    /// The lists of commands that are statements.
    pub fn command_statements(&self) -> impl Iterator<Item = &'a CommandList> {
        self.statements().filter_map(|statement| command_list(Node::Stmt(statement)))
    }

    pub fn text(&self, span: Span) -> &'a str {
        self.sources.text(span)
    }

    /// The text at `span` for a message to show, or `stand_in` if it is too long for that.
    pub fn quote(&self, span: Span, stand_in: &'a str) -> &'a str {
        Some(self.text(span))
            .filter(|text| text.len() <= LONGEST_QUOTE && !text.contains('\n'))
            .unwrap_or(stand_in)
    }

    /// The program that a command runs, unless it is quoted, computed or an alias.
    pub fn program(&self, command: &'a Command) -> Option<&'a Name> {
        bare(command.words.first()?).filter(|name| self.facts.binding(name).is_none())
    }

    pub fn builtin_call(&self, expr: &'a Expr) -> Option<Call<'a>> {
        Call::of(expr).filter(|call| self.facts.calls_builtin(call.name))
    }

    /// `expr` as a call of one of the builtins `names`.
    pub fn call_of(&self, expr: &'a Expr, names: &[&str]) -> Option<Call<'a>> {
        Call::of(expr).filter(|call| names.contains(&&*call.name.text) && self.facts.calls_builtin(call.name))
    }

    /// What `expr` stands for, if it is just a name.
    pub fn binding(&self, expr: &Expr) -> Option<Binding> {
        match &expr.ungrouped().kind {
            // Of the names after a dot, only those of modules and types have a binding.
            ExprKind::Name(name) | ExprKind::Field { name, .. } => self.facts.binding(name),
            _ => None,
        }
    }

    /// Whether the statement is a `return`, a `throw` or an end of the script, so that no loop goes on.
    pub fn leaves_function(&self, statement: &'a Stmt) -> bool {
        match &statement.kind {
            StmtKind::Return(_) | StmtKind::Throw(_) => true,
            StmtKind::Expr(expr) => self.call_of(expr, &["exit", "die"]).is_some(),
            StmtKind::Match(choice) => choice.arms.iter().all(|arm| {
                let last = arm.body.statement().and_then(|body| statements_of(body).last());
                last.is_some_and(|last| self.leaves_function(last))
            }),
            StmtKind::Command(list) => {
                matches!(&list.first.stages[..], [only] if self.program(only).is_some_and(|name| name.text == "exit"))
            }
            _ => false,
        }
    }
}

impl<'a> Call<'a> {
    pub fn of(expr: &'a Expr) -> Option<Self> {
        match &expr.kind {
            ExprKind::MethodCall { receiver, name, arguments, named } => {
                Some(Self { name, receiver: Some(receiver), rest: arguments, named })
            }
            ExprKind::Call { callee, arguments, named } if let ExprKind::Name(name) = &callee.kind => {
                Some(Self { name, receiver: None, rest: arguments, named })
            }
            _ => None,
        }
    }

    /// Without the `lib` of `lib.f(x)`, which is no argument.
    pub fn unqualified(self, facts: &Facts) -> Self {
        Self { receiver: self.receiver.filter(|_| !facts.is_qualified(self.name)), ..self }
    }

    /// The argument at `position`, or else the one that is named `name`.
    pub fn argument(self, position: usize, name: &str) -> Option<&'a Expr> {
        let named = || self.named.iter().find(|named| named.name.text == name).map(|named| &named.value);
        self.arguments().nth(position).or_else(named)
    }

    /// Those by position. A receiver is the first.
    pub fn arguments(self) -> impl Iterator<Item = &'a Expr> {
        self.receiver.into_iter().chain(self.rest)
    }

    pub fn first_argument(self) -> Option<&'a Expr> {
        self.arguments().next()
    }
}

/// The nodes and all within them, each before its children.
pub fn descendants(mut unseen: Vec<Node<'_>>) -> Vec<Node<'_>> {
    let mut nodes = Vec::new();
    unseen.reverse();
    while let Some(node) = unseen.pop() {
        nodes.push(node);
        unseen.extend(node.children().into_iter().rev());
    }
    nodes
}

pub fn command_list(node: Node<'_>) -> Option<&CommandList> {
    match node {
        Node::Stmt(Stmt { kind: StmtKind::Command(list), .. })
        | Node::Expr(Expr { kind: ExprKind::Capture(list) | ExprKind::Substitution(list), .. }) => Some(list),
        _ => None,
    }
}

pub fn stages(list: &CommandList) -> impl Iterator<Item = &Command> {
    list.pipelines().flat_map(|pipeline| &pipeline.stages)
}

/// The spans of a command's variables, words and redirections, in the order in which they are written.
pub fn parts(command: &Command) -> Vec<Span> {
    let variables = command.variables.iter().map(|variable| variable.name.span.to(variable.value.span));
    let redirections = command.redirections.iter().map(|redirection| redirection.span);
    let mut spans: Vec<_> =
        variables.chain(command.words.iter().map(|word| word.span)).chain(redirections).collect();
    spans.sort();
    spans
}

/// The word's text, if it is all unquoted.
pub fn bare(word: &Word) -> Option<&Name> {
    if let [WordPiece::Bare(name)] = &word.pieces[..] { Some(name) } else { None }
}

/// The statements of a body, with or without braces.
pub fn statements_of(body: &Stmt) -> &[Stmt] {
    if let StmtKind::Block(statements) = &body.kind { statements } else { std::slice::from_ref(body) }
}
