//! The state of printing one tree, and the shapes that its nodes share: lists, names and bindings.
//!
//! Invariant: spans are read only when there is a source. Without one they point into some other
//! language's file, and everything is spelled from the tree's values.

use super::document::{Document, Group};
use crate::source::Span;
use crate::syntax::ast::{Expr, Function, Name, Param, Script, Type};
use crate::syntax::lexer;

const WIDTH: usize = 100;

#[derive(Default)]
pub(super) struct Printer<'a> {
    pub source: Option<&'a str>,
    /// The source is in the draft syntax, so no expression of it can be copied.
    pub is_draft: bool,
    /// The comments that have yet to be printed.
    pub comments: &'a [Span],
    pub out: Document<'a>,
    /// The latest `;` ended a command, which would take in whatever followed without it.
    pub ended_command: bool,
}

/// How a list in brackets is laid out.
#[derive(Clone, Copy)]
pub(super) struct List {
    pub brackets: [&'static str; 2],
    /// Where it ends in the source.
    pub end: u32,
    /// A lone item needs its comma.
    pub is_tuple: bool,
    /// Its items are short, so a broken list fills its lines with them.
    pub fills: bool,
    pub must_break: bool,
}

impl List {
    pub fn new(brackets: [&'static str; 2], end: u32) -> Self {
        Self { brackets, end, is_tuple: false, fills: false, must_break: false }
    }

    pub fn tuple(end: u32) -> Self {
        Self { is_tuple: true, ..Self::new(["(", ")"], end) }
    }
}

impl<'a> Printer<'a> {
    pub fn with_source(source: &'a str, comments: &'a [Span], is_draft: bool) -> Self {
        Self { source: Some(source), comments, is_draft, ..Self::default() }
    }

    pub fn script(mut self, script: &'a Script) -> String {
        if let Some(source) = self.source.filter(|source| source.starts_with("#!")) {
            self.out.remark(source[..lexer::line_end(source, 0)].trim_end());
        }
        self.statements(&script.statements, u32::MAX);
        let text = self.out.render(WIDTH);
        if text.is_empty() { text } else { text + "\n" }
    }

    /// How `span` was written, if there is a source.
    pub fn written(&self, span: Span) -> Option<&'a str> {
        self.source.map(|source| &source[span.range()])
    }

    /// Whether the source has a line's end between two offsets.
    pub fn has_line_end(&self, start: u32, end: u32) -> bool {
        self.source.is_some_and(|source| source[start as usize..end as usize].contains('\n'))
    }

    pub fn group(&mut self, group: Group, inside: impl FnOnce(&mut Self)) {
        self.out.open(group);
        inside(self);
        self.out.close();
    }

    /// Text with a space after it.
    pub fn word(&mut self, text: &'a str) {
        self.out.text(text);
        self.out.space();
    }

    /// Text with a space on each side.
    pub fn infix(&mut self, text: &'a str) {
        self.out.space();
        self.word(text);
    }

    pub fn name(&mut self, name: &'a Name) {
        self.leading_comments(name.span.start);
        self.out.text(&name.text);
    }

    /// Names joined by dots, which no comment may come between.
    pub fn path(&mut self, names: impl IntoIterator<Item = &'a Name>) {
        for (index, name) in names.into_iter().enumerate() {
            if index > 0 {
                self.out.text(".");
            }
            self.out.text(&name.text);
        }
    }

    pub fn list<'i, T>(
        &mut self,
        list: List,
        items: &'i [T],
        span: fn(&T) -> Span,
        mut item: impl FnMut(&mut Self, &'i T),
    ) {
        self.out.text(list.brackets[0]);
        self.out.open(Group::Indented);
        if list.must_break {
            self.out.force_break();
        }
        for (index, value) in items.iter().enumerate() {
            self.line_comments(span(value).start);
            match index {
                0 => self.out.soft_line(),
                _ if list.fills => self.group(Group::Aligned, |printer| printer.out.line()),
                _ => self.out.line(),
            }
            item(self, value);
            self.adjoining_comment(span(value).end);
            if index + 1 < items.len() || list.is_tuple && items.len() == 1 {
                self.out.text(",");
            } else {
                self.out.if_broken(",");
            }
        }
        self.trailing_comments(list.end);
        if !items.is_empty() {
            self.out.soft_line();
        }
        self.out.close();
        self.out.text(list.brackets[1]);
    }

    pub fn names(&mut self, names: &'a [Name]) {
        self.list(List::tuple(0), names, |name| name.span, Self::name);
    }

    pub fn binding(&mut self, is_const: bool, name: &'a Name, ty: Option<&'a Type>) {
        if is_const {
            self.word("const");
        }
        self.name(name);
        self.annotation(ty);
    }

    /// The `= value` of a variable, a parameter or a field.
    pub fn initialiser(&mut self, value: Option<&'a Expr>) {
        if let Some(value) = value {
            self.infix("=");
            self.expr(value);
        }
    }

    pub fn annotation(&mut self, ty: Option<&'a Type>) {
        if let Some(ty) = ty {
            self.word(":");
            self.ty(ty);
        }
    }

    /// The parameters and the result type.
    pub fn signature(&mut self, function: &'a Function) {
        let end = function.params.last().map_or(0, |last| self.next_code(last.span().end));
        self.list(List::new(["(", ")"], end), &function.params, Param::span, |printer, param| {
            printer.binding(param.is_const, &param.name, param.ty.as_ref());
            printer.initialiser(param.default.as_ref());
        });
        self.annotation(function.returns.as_ref());
    }

    pub fn parenthesised_if(&mut self, is_needed: bool, inside: impl FnOnce(&mut Self)) {
        if !is_needed {
            return inside(self);
        }
        self.out.text("(");
        inside(self);
        self.out.text(")");
    }
}
