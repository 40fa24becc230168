//! Warnings about code that is valid, but that hardly does what its writer thinks.
//!
//! Each rule is one file of `rules/`, with the text and the example that the manual shows.
//!
//! Invariant: this stage changes nothing, and knows the checker only through [`Facts`]. It looks only
//! at Commander that the user wrote, in time that grows in line with its length.

mod allow;
mod context;
mod holders;
mod origins;
mod points_to;
mod reference;
mod rules;

use self::allow::Allowances;
use self::context::Context;
pub use self::reference::reference;
pub use self::rules::RULES;
use crate::check::facts::Facts;
use crate::diagnostic::Diagnostic;
use crate::source::{Sources, Span};
use crate::syntax::ast::Module;

pub struct Rule {
    pub name: &'static str,
    /// What it warns of, for the manual's table.
    pub summary: &'static str,
    /// Why that is a trap, and what the rule leaves alone, in Markdown.
    pub explanation: &'static str,
    pub example: Example,
    check: Check,
}

pub struct Example {
    /// The extension of its language, or `repl` for entries of the REPL.
    pub language: &'static str,
    /// The name and the text of each file that it imports.
    pub imports: &'static [(&'static str, &'static str)],
    pub wrong: &'static str,
    pub fixed: &'static str,
}

enum Check {
    /// Needs the tree and its names, and so also runs on a program with type errors.
    Names(fn(&Context, &mut Vec<Diagnostic>)),
    Types(fn(&Context, &mut Vec<Diagnostic>)),
    /// A sibling language's front end gives this warning, about syntax that the tree does not keep.
    FrontEnd,
}

impl Rule {
    fn warn(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::warning(self.name, span, message)
    }
}

impl Example {
    const fn new(wrong: &'static str, fixed: &'static str) -> Self {
        Self { language: "cmdr", imports: &[], wrong, fixed }
    }
}

/// The warnings about `modules` that no comment allows, in no order.
pub fn lint<'a>(sources: &'a Sources, mut modules: Vec<&'a Module>, facts: &'a Facts<'a>) -> Vec<Diagnostic> {
    modules.retain(|module| !sources[module.file].is_library && !sources[module.file].is_translated);
    if modules.is_empty() {
        return Vec::new();
    }
    let (context, mut warnings) = (Context::new(sources, modules, facts), Vec::new());
    for rule in RULES {
        match rule.check {
            Check::Names(check) => check(&context, &mut warnings),
            Check::Types(check) if facts.knows_types() => check(&context, &mut warnings),
            Check::Types(_) | Check::FrontEnd => {}
        }
    }
    if !warnings.is_empty() {
        let allowances = Allowances::new(&context);
        warnings.retain(|warning| context.covers(warning.primary.span) && !allowances.silence(warning));
    }
    warnings
}
