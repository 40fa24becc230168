//! Keeps the meaning of a script in which `|| println failed;` runs a program.
//!
//! The parser takes such an operand for a statement, and only the checker finds that it is none: `failed` is
//! no variable, or the function cannot `return 1`. Version 0.1 ran those scripts, so they must still build.
//!
//! Invariant: a script that checks is never read again, and one that fails either way keeps its first errors.

use super::{Language, Loaded};
use crate::check;
use crate::diagnostic::Diagnostic;
use crate::limits::MAX_REREADINGS;
use crate::source::Span;
use crate::syntax::ast::{Program, Stmt, StmtKind};
use crate::syntax::nodes::Node;
use crate::syntax::{self, ParseOptions};

impl Loaded {
    /// The program with a command for each tail that the checker blames, if it then has no errors.
    pub fn with_tails_as_programs(&self, diagnostics: &[Diagnostic]) -> Option<Program> {
        if self.has_errors() || !self.language.is_commander() {
            return None;
        }
        let options = ParseOptions { draft: self.language == Language::Draft, ..ParseOptions::default() };
        let mut programs = blamed_tails(&self.program, diagnostics)?;
        let mut program = self.program.clone();
        for _ in 0..MAX_REREADINGS {
            for module in &mut program.modules {
                if programs.iter().any(|tail| tail.file == module.file) {
                    let text = &self.sources[module.file].text;
                    let (script, errors) = syntax::parse_with_programs(module.file, text, options, &programs);
                    module.script = errors.is_empty().then_some(script)?;
                }
            }
            let (_, _, diagnostics) = check::check(&self.sources, &program, false);
            if !diagnostics.iter().any(Diagnostic::is_error) {
                return Some(program);
            }
            programs.extend(blamed_tails(&program, &diagnostics)?);
        }
        None
    }
}

/// The tails that start with a keyword and that an error points into, if there are any.
fn blamed_tails(program: &Program, diagnostics: &[Diagnostic]) -> Option<Vec<Span>> {
    let errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
    let blamed: Vec<_> = errors.flat_map(|error| error.secondary.iter().chain([&error.primary])).collect();
    if blamed.is_empty() {
        return None;
    }
    let mut unseen: Vec<_> = program.modules.iter().flat_map(|module| Node::roots(&module.script)).collect();
    let mut tails = Vec::new();
    while let Some(node) = unseen.pop() {
        if let Node::Stmt(Stmt { kind: StmtKind::Command(list), .. }) = node
            && let Some(Stmt { kind, span }) = list.tail.as_ref().map(|tail| &tail.body)
            && matches!(kind, StmtKind::Print { .. } | StmtKind::Return(_) | StmtKind::Throw(_))
            && blamed.iter().any(|label| span.contains(label.span))
        {
            tails.push(*span);
        }
        unseen.extend(node.children());
    }
    (!tails.is_empty()).then_some(tails)
}
