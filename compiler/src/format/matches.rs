//! `match` and its patterns.
//!
//! Invariant: each arm has a line of its own, unless the `match` gives a value, was written on one line
//! and still fits there.

use super::document::Group;
use super::printer::{List, Printer};
use crate::syntax::ast::{Arm, Body, ExprKind, Match, MatchPattern, PatternKind};

impl<'a> Printer<'a> {
    pub fn match_statement(&mut self, choice: &'a Match, end: u32) {
        self.arms(choice, end, true);
        self.ended_command = false;
    }

    pub fn match_expression(&mut self, choice: &'a Match, end: u32) {
        let was_spread =
            choice.arms.first().is_some_and(|first| self.has_line_end(choice.head.end, first.span.start));
        self.arms(choice, end, was_spread);
    }

    fn arms(&mut self, Match { subject, arms, .. }: &'a Match, end: u32, must_break: bool) {
        self.out.text("match");
        if matches!(subject.kind, ExprKind::Tuple(_) | ExprKind::Record(_)) {
            self.out.space();
            self.expr(subject);
        } else {
            self.condition(subject);
        }
        self.out.space();
        self.out.text("{");
        if !arms.is_empty() || self.has_comment_before(end) {
            self.group(Group::Indented, |printer| {
                for (index, arm) in arms.iter().enumerate() {
                    printer.line_comments(arm.span.start);
                    if printer.follows_blank_line(arm.span.start) {
                        printer.out.blank_line()
                    } else if must_break {
                        printer.out.hard_line()
                    } else {
                        printer.out.line()
                    }
                    printer.arm(arm, index + 1 == arms.len());
                }
                printer.trailing_comments(end);
                printer.out.line();
            });
        }
        self.out.text("}");
    }

    fn arm(&mut self, arm: &'a Arm, is_last: bool) {
        self.pattern(&arm.pattern);
        if let Some(guard) = &arm.guard {
            self.infix("if");
            self.expr(guard);
        }
        self.infix("->");
        match &arm.body {
            Body::Stmt(statement) => {
                self.arm_body(statement.span.start, |printer| printer.statement(statement))
            }
            Body::Expr(value) => {
                self.arm_body(value.span.start, |printer| {
                    printer.parenthesised_if(printer.opens_statement(value), |printer| printer.expr(value));
                });
                if value.is_block() {
                    self.out.force_break();
                }
                if is_last { self.out.if_broken(",") } else { self.out.text(",") }
            }
        }
    }

    /// A body stays on the line of its arrow, unless a comment ends that line.
    fn arm_body(&mut self, start: u32, body: impl FnOnce(&mut Self)) {
        let group = if self.has_line_comment_before(start) { Group::Indented } else { Group::Aligned };
        self.group(group, |printer| {
            printer.line_comments(start);
            body(printer);
        });
    }

    fn pattern(&mut self, pattern: &'a MatchPattern) {
        self.leading_comments(pattern.span.start);
        let end = pattern.span.end;
        match &pattern.kind {
            PatternKind::Wildcard => self.out.text("_"),
            PatternKind::Literal(value) => self.expr(value),
            PatternKind::Path(path) => self.path(path),
            PatternKind::Constructor { path, fields } => {
                self.path(path);
                self.list(List::new(["(", ")"], end), fields, |field| field.span, Self::pattern);
            }
            PatternKind::Tuple(items) => self.list(List::tuple(end), items, |item| item.span, Self::pattern),
            PatternKind::Or(alternatives) => {
                self.group(Group::Aligned, |printer| printer.alternatives(alternatives))
            }
            PatternKind::Error => self.out.text("/* error */"),
        }
    }

    /// They fill their lines.
    fn alternatives(&mut self, alternatives: &'a [MatchPattern]) {
        for (index, alternative) in alternatives.iter().enumerate() {
            if index > 0 {
                self.line_comments(alternative.span.start);
                self.group(Group::Aligned, |printer| printer.out.line());
                self.word("|");
            }
            let is_nested = matches!(alternative.kind, PatternKind::Or(_));
            self.parenthesised_if(is_nested, |printer| printer.pattern(alternative));
        }
    }
}
