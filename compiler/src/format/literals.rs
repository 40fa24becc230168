//! Numbers and strings: as they were written, or else spelled from their values.

use super::document::Group;
use super::printer::Printer;
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind, Name, StringPart};

impl<'a> Printer<'a> {
    pub fn literal(&mut self, expr: &'a Expr) {
        if self.source.is_some() {
            return self.copy(expr.span, expr.interpolated());
        }
        self.out.text(match &expr.kind {
            ExprKind::Int(value) => value.to_string(),
            ExprKind::Float(value) => format!("{value:?}").replace("inf", "Inf"),
            ExprKind::Bool(value) => value.to_string(),
            ExprKind::String(parts) => quote(parts),
            _ => unreachable!("not a literal"),
        });
    }

    /// The name that a field has in JSON.
    pub fn quoted_name(&mut self, name: &Name) {
        match self.source {
            Some(_) => self.verbatim(name.span),
            None => self.out.text(format!("\"{}\"", escape(name.text.as_bytes()))),
        }
    }

    /// Prints a literal or a command's word as it was written, comments and all. Of the `values` that
    /// it interpolates, those that would then read differently are printed afresh.
    pub fn copy(&mut self, span: Span, values: impl Iterator<Item = &'a Expr>) {
        let mut start = span.start;
        for value in values {
            if self.is_draft || self.may_depend_on_indentation(value) {
                self.verbatim(Span { start, end: value.span.start, ..span });
                self.group(Group::Unmeasured, |printer| printer.expr(value));
                self.trailing_comments(value.span.end);
                start = value.span.end;
            }
        }
        self.verbatim(Span { start, ..span });
    }

    /// Whether `value` may hold a command that runs over several lines.
    fn may_depend_on_indentation(&self, value: &Expr) -> bool {
        self.written(value.span)
            .is_some_and(|text| text.contains('\n') && (text.contains(['`', ';']) || text.contains("$(")))
    }

    pub fn verbatim(&mut self, span: Span) {
        self.out.text(self.written(span).expect("only what has a source is copied"));
        self.skip_comments(span.end);
    }

    pub fn is_negative_literal(&self, expr: &Expr) -> bool {
        let is_negative = match expr.kind {
            ExprKind::Int(value) => value < 0,
            ExprKind::Float(value) => value.is_sign_negative() && !value.is_nan(),
            _ => false,
        };
        is_negative && self.written(expr.span).is_none_or(|text| text.starts_with('-'))
    }
}

fn quote(parts: &[StringPart]) -> String {
    let mut pieces: Vec<String> = Vec::new();
    // Backwards, because how a name is spelled depends on what follows it.
    for part in parts.iter().rev() {
        pieces.push(match part {
            StringPart::Text(bytes) if bytes.is_empty() => continue,
            StringPart::Text(bytes) => escape(bytes),
            StringPart::Value(value) => interpolation(value, pieces.last().map_or("", String::as_str)),
        });
    }
    pieces.reverse();
    format!("\"{}\"", pieces.concat())
}

/// `$name`, or `${...}` for any other value and for a name that would run into `following`.
fn interpolation(value: &Expr, following: &str) -> String {
    let runs_on = following.starts_with(|next: char| next.is_alphanumeric() || next == '_');
    if let (ExprKind::Name(name), false) = (&value.kind, runs_on) {
        return format!("${}", name.text);
    }
    let mut printer = Printer::default();
    printer.expr(value);
    format!("${{{}}}", printer.out.render(usize::MAX))
}

/// Any bytes, as the inside of a double-quoted string.
fn escape(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            match character {
                '$' => text.push_str("\\$"),
                '\'' => text.push('\''),
                '\0' => text.push_str("\\x00"),
                '\x1b' => text.push_str("\\e"),
                // Rust spells the other escapes, and what cannot be seen, as Commander does.
                _ => text.extend(character.escape_debug()),
            }
        }
        text.extend(chunk.invalid().iter().map(|byte| format!("\\x{byte:02x}")));
    }
    text
}
