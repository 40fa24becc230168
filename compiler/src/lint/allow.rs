//! `// allow(NAME)`, and the lines that it covers.
//!
//! A comment after code covers its own line, and one on a line of its own covers the next line of code.
//! If a simple statement starts or ends on that line, all of the statement is covered, so that the
//! comment still holds once the formatter has wrapped it.

use rustc_hash::FxHashMap;

use super::context::Context;
use crate::diagnostic::{Diagnostic, allowed_names};
use crate::source::{FileId, SourceFile, Span};
use crate::syntax::ast::{Module, Stmt, StmtKind};

/// One name within an `allow`.
pub struct Directive<'a> {
    pub name: &'a str,
    pub span: Span,
    comment: Span,
}

pub fn directives<'a>(source: &'a SourceFile, module: &'a Module) -> impl Iterator<Item = Directive<'a>> {
    module.script.comments.iter().flat_map(move |&comment| {
        let text = source.text[comment.range()].strip_prefix("//").unwrap_or_default();
        text.split("//").flat_map(allowed_names).map(move |name| {
            let start = name.as_ptr().addr() - source.text.as_ptr().addr();
            Directive { name, span: Span::new(comment.file, start..start + name.len()), comment }
        })
    })
}

pub struct Allowances<'a> {
    context: &'a Context<'a>,
    /// For each line, a bit for each rule that is allowed there.
    lines: FxHashMap<(FileId, u32), u64>,
}

impl<'a> Allowances<'a> {
    pub fn new(context: &'a Context<'a>) -> Self {
        let mut allowances = Self { context, lines: FxHashMap::default() };
        context.modules.iter().for_each(|module| allowances.read_comments(module));
        if !allowances.lines.is_empty() {
            let written = allowances.lines.clone();
            for statement in context.statements().filter(|statement| is_simple(statement)) {
                let (file, source) = (statement.span.file, &context.sources[statement.span.file]);
                let (first, last) =
                    (source.line_of(statement.span.start), source.line_of(statement.span.end));
                for &rules in [first, last].iter().filter_map(|&line| written.get(&(file, line))) {
                    (first..=last).for_each(|line| allowances.allow(file, line, rules));
                }
            }
        }
        allowances
    }

    fn read_comments(&mut self, module: &Module) {
        let source = &self.context.sources[module.file];
        let is_comment = |line: u32| source.text[source.line_range(line)].trim_start().starts_with("//");
        let last_line = source.line_of(source.text.len() as u32);
        let mut next_code = 0;
        for Directive { name, comment, .. } in directives(source, module) {
            let line = source.line_of(comment.start);
            self.allow(module.file, line, bit_of(name));
            if is_comment(line) {
                next_code =
                    (line.max(next_code)..=last_line).find(|&line| !is_comment(line)).unwrap_or(last_line);
                self.allow(module.file, next_code, bit_of(name));
            }
        }
    }

    fn allow(&mut self, file: FileId, line: u32, rules: u64) {
        *self.lines.entry((file, line)).or_default() |= rules;
    }

    pub fn silence(&self, warning: &Diagnostic) -> bool {
        let Span { file, start, .. } = warning.primary.span;
        let allowed = self.lines.get(&(file, self.context.sources[file].line_of(start)));
        allowed.zip(warning.name).is_some_and(|(rules, name)| rules & bit_of(name) != 0)
    }
}

/// No bit for an unknown name.
fn bit_of(name: &str) -> u64 {
    const { assert!(super::RULES.len() <= u64::BITS as usize) };
    super::RULES.iter().position(|rule| rule.name == name).map_or(0, |position| 1 << position)
}

/// Whether the statement governs no others.
fn is_simple(statement: &Stmt) -> bool {
    use StmtKind::*;
    match &statement.kind {
        Command(list) => !list.ends_in_block(),
        kind => matches!(
            kind,
            Expr(_)
                | Declare { .. }
                | Unpack { .. }
                | Alias { .. }
                | Return(_)
                | Print { .. }
                | Write { .. }
                | Assert { .. }
                | Throw(_)
        ),
    }
}
