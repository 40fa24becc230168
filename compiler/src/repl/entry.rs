//! From the text of an entry to statements that show its value and record how far they got.

use crate::builtins::Intrinsic;
use crate::check::typed;
use crate::check::types::Ty;
use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Span};
use crate::syntax::ast::{CommandList, Expr, ExprKind, Name, Script, Stmt, StmtKind, WordPiece};
use crate::syntax::{self, ParseOptions};

/// A variable that no script can name. It holds the offset up to which the entry has run.
pub const PROGRESS: &str = "<progress of the entry>";

/// Reads the last statement as an expression if it starts with a name for which `is_value` holds,
/// or that the entry itself declares. In a script it would be a command.
pub fn parse(file: FileId, text: &str, is_value: impl Fn(&str) -> bool) -> (Script, Vec<Diagnostic>) {
    let (mut script, mut diagnostics) = syntax::parse_entry(file, text, ParseOptions::default(), &is_value);
    let Some((last, before)) = script.statements.split_last_mut() else { return (script, diagnostics) };
    let is_value = |name: &str| is_value(name) || before.iter().any(|statement| declares(statement, name));
    if let StmtKind::Command(list) = &last.kind
        && let Some(name) = lone_word(list).filter(|name| is_value(&name.text))
    {
        last.kind = StmtKind::Expr(Expr::new(ExprKind::Name(name.clone()), name.span));
    } else if !before.is_empty() && matches!(last.kind, StmtKind::Command(_) | StmtKind::Error) {
        // The spaces keep the offsets.
        let start = last.span.start;
        let alone = " ".repeat(start as usize) + &text[start as usize..];
        let (mut again, problems) = syntax::parse_entry(file, &alone, ParseOptions::default(), is_value);
        if let [only @ Stmt { kind: StmtKind::Expr(_), .. }] = &mut again.statements[..] {
            std::mem::swap(last, only);
            diagnostics.retain(|diagnostic| diagnostic.primary.span.start < start);
            diagnostics.extend(problems);
        }
    }
    (script, diagnostics)
}

fn lone_word(list: &CommandList) -> Option<&Name> {
    match &list.first.stages[0].words[0].pieces[..] {
        [WordPiece::Bare(name)] if name.span == list.span => Some(name),
        _ => None,
    }
}

fn declares(statement: &Stmt, wanted: &str) -> bool {
    match &statement.kind {
        StmtKind::Declare { binding, .. } => binding.name.text == wanted,
        StmtKind::Function { name, .. } => name.text == wanted,
        StmtKind::Variants { name, variants } => {
            name.text == wanted || variants.iter().any(|variant| variant.name.text == wanted)
        }
        StmtKind::Unpack { names, .. } => names.iter().any(|name| name.text == wanted),
        StmtKind::Expr(Expr { kind: ExprKind::Assign { target, .. }, .. }) => {
            matches!(&target.kind, ExprKind::Name(name) if name.text == wanted)
        }
        _ => false,
    }
}

/// Prints the value of a final expression, unless it assigns. True if there is one.
pub fn show_value(script: &mut Script) -> bool {
    let Some(last) = script.statements.last_mut() else { return false };
    match &last.kind {
        StmtKind::Expr(value) if !matches!(value.kind, ExprKind::Assign { .. } | ExprKind::Step { .. }) => {
            last.kind = StmtKind::Print { value: value.clone(), newline: true };
            true
        }
        _ => false,
    }
}

/// Undoes [`show_value`] if the expression has turned out to have no value.
pub fn hide_void(body: &mut typed::Block) {
    if let Some(typed::Stmt::Expr(print)) = body.last_mut()
        && let typed::ExprKind::Intrinsic(Intrinsic::Print, operands) = &print.kind
        && let typed::ExprKind::Text(pieces) = &operands[0].kind
        && let [value @ typed::Expr { ty: Ty::VOID, .. }] = &pieces[..]
    {
        *print = value.clone();
    }
}

/// Assigns [`PROGRESS`] between the statements. It is declared at `end`, and so is never kept.
pub fn record_progress(script: &mut Script, end: Span) {
    let node = |kind| Box::new(Expr::new(kind, end));
    for statement in std::mem::take(&mut script.statements) {
        // Functions and types see each other only within an unbroken run.
        let previous = script.statements.last().filter(|previous| !statement.continues_run(previous));
        if let Some(previous) = previous {
            let target = node(ExprKind::Name(Name::new(PROGRESS, end)));
            let value = node(ExprKind::Int(previous.span.end.into()));
            let kind = StmtKind::Expr(*node(ExprKind::Assign { operator: None, target, value }));
            script.statements.push(Stmt { kind, span: end });
        }
        script.statements.push(statement);
    }
}
