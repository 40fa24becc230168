//! What a rule is given, and the questions that several rules ask.

use rustc_hash::FxHashSet;

use crate::check::facts::{Binding, Facts};
use crate::source::{FileId, Sources, Span};
use crate::syntax::ast::{
    Command, CommandList, Expr, ExprKind, Module, Name, Stmt, StmtKind, Word, WordPiece,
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
        if let ExprKind::Name(name) = &ungrouped(expr).kind { self.facts.binding(name) } else { None }
    }

    /// Whether the statement is a `return`, a `throw` or an end of the script, so that no loop goes on.
    pub fn leaves_function(&self, statement: &'a Stmt) -> bool {
        match &statement.kind {
            StmtKind::Return(_) | StmtKind::Throw(_) => true,
            StmtKind::Expr(expr) => self.call_of(expr, &["exit", "die"]).is_some(),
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
            ExprKind::MethodCall { receiver, name, arguments, .. } => {
                Some(Self { name, receiver: Some(receiver), rest: arguments })
            }
            ExprKind::Call { callee, arguments, .. } if let ExprKind::Name(name) = &callee.kind => {
                Some(Self { name, receiver: None, rest: arguments })
            }
            _ => None,
        }
    }

    /// A receiver is the first.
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

pub fn ungrouped(mut expr: &Expr) -> &Expr {
    while let ExprKind::Group(inner) = &expr.kind {
        expr = inner;
    }
    expr
}

/// The statements of a body, with or without braces.
pub fn statements_of(body: &Stmt) -> &[Stmt] {
    if let StmtKind::Block(statements) = &body.kind { statements } else { std::slice::from_ref(body) }
}
