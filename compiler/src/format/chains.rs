//! Chains of calls, indexes, fields and methods.

use super::document::Group;
use super::expressions::step_symbol;
use super::printer::{List, Printer};
use crate::source::Span;
use crate::syntax::ast::{Body, Expr, ExprKind, Name, NamedValue};
use crate::syntax::precedence::Precedence;

/// An argument, by position or by name.
struct Argument<'a> {
    name: Option<&'a Name>,
    value: &'a Expr,
}

impl Argument<'_> {
    fn span(&self) -> Span {
        self.name.map_or(self.value.span, |name| name.span.to(self.value.span))
    }
}

impl<'a> Printer<'a> {
    /// Several methods break before their dots, as do those that were written so.
    pub fn chain(&mut self, expr: &'a Expr) {
        let (mut root, mut links) = (expr, Vec::new());
        // Without its parentheses, `(a.f)(b)` would be a method call.
        let mut calls_field = false;
        while !calls_field && let Some(inner) = postfix_operand(root) {
            calls_field =
                matches!((&root.kind, &inner.kind), (ExprKind::Call { .. }, ExprKind::Field { .. }));
            if !matches!(root.kind, ExprKind::BindOptional(_)) {
                links.push(root);
            }
            root = inner;
        }
        links.reverse();
        let is_on_new_line = |printer: &Self, link: &Expr| matches!(&link.kind, ExprKind::MethodCall { receiver, name, .. } if printer.has_line_end(receiver.span.end, name.span.start));
        let methods = links.iter().filter(|link| matches!(link.kind, ExprKind::MethodCall { .. })).count();
        let was_broken = links.iter().any(|link| is_on_new_line(self, link));
        // A statement that starts with a name and a space would be a command.
        let first_is_attached = matches!(root.kind, ExprKind::Name(_)) && !is_on_new_line(self, links[0]);
        let may_break = was_broken || methods > 2 || methods == 2 && !first_is_attached;

        self.parenthesised_if(calls_field, |printer| printer.operand(root, Precedence::Postfix));
        self.group(if may_break { Group::Indented } else { Group::Aligned }, |printer| {
            if was_broken {
                printer.out.force_break();
            }
            for (index, link) in links.into_iter().enumerate() {
                printer.link(link, may_break && !(index == 0 && first_is_attached));
            }
        });
    }

    fn link(&mut self, link: &'a Expr, may_break: bool) {
        match &link.kind {
            ExprKind::MethodCall { receiver, name, arguments, named } => {
                if may_break {
                    self.line_comments(name.span.start);
                    self.out.soft_line();
                }
                self.member(receiver, name);
                self.arguments(arguments, named, link.span.end);
            }
            ExprKind::Field { target, name } => self.member(target, name),
            ExprKind::Call { arguments, named, .. } => self.arguments(arguments, named, link.span.end),
            ExprKind::Index { index, .. } => {
                self.out.text("[");
                self.expr(index);
                self.out.text("]");
            }
            ExprKind::Step { operator, .. } => self.out.text(step_symbol(*operator)),
            _ => unreachable!("a chain holds only postfix operations"),
        }
    }

    fn member(&mut self, owner: &Expr, name: &'a Name) {
        self.out.text(if matches!(owner.kind, ExprKind::BindOptional(_)) { "?." } else { "." });
        self.out.text(&name.text);
    }

    /// A lone collection, or a final lambda with a block or a `match`, opens on the line of the call.
    fn arguments(&mut self, positional: &'a [Expr], named: &'a [NamedValue], end: u32) {
        if let ([only], []) = (positional, named)
            && matches!(
                only.kind,
                ExprKind::Array(_) | ExprKind::Map(_) | ExprKind::Record(_) | ExprKind::Match(_)
            )
            && !self.has_comment_before(only.span.start)
        {
            return self.parenthesised_if(true, |printer| printer.expr(only));
        }
        let arguments: Vec<_> = (positional.iter().map(|value| Argument { name: None, value }))
            .chain(named.iter().map(|NamedValue { name, value }| Argument { name: Some(name), value }))
            .collect();
        let must_break = named
            .first()
            .is_some_and(|first| positional.is_empty() && self.starts_line(first.name.span.start));
        let list = List { must_break, ..List::new(["(", ")"], end) };
        self.list(list, &arguments, Argument::span, |printer, argument| {
            if let Some(name) = argument.name {
                printer.name(name);
                printer.word(":");
            }
            let is_last = arguments.last().is_some_and(|last| std::ptr::eq(last, argument));
            if is_last && is_lambda_with_braces(argument.value) {
                printer.group(Group::Isolated, |printer| printer.expr(argument.value));
            } else {
                printer.expr(argument.value);
            }
        });
    }
}

fn is_lambda_with_braces(expr: &Expr) -> bool {
    let ExprKind::Lambda(function) = &expr.kind else { return false };
    matches!(function.body, Body::Stmt(_) | Body::Expr(Expr { kind: ExprKind::Match(_), .. }))
}

pub(super) fn postfix_operand(expr: &Expr) -> Option<&Expr> {
    match &expr.kind {
        ExprKind::Step { is_prefix: false, target: operand, .. }
        | ExprKind::Index { target: operand, .. }
        | ExprKind::Call { callee: operand, .. }
        | ExprKind::Field { target: operand, .. }
        | ExprKind::BindOptional(operand)
        | ExprKind::MethodCall { receiver: operand, .. } => Some(operand),
        _ => None,
    }
}
