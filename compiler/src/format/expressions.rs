//! Expressions.
//!
//! Invariant: parentheses that were written stay, and more are added only where the text would
//! otherwise parse as a different tree.

use super::document::Group;
use super::printer::{List, Printer};
use crate::syntax::ast::{BinaryOp, Body, Expr, ExprKind, Function, UnaryOp};
use crate::syntax::precedence::Precedence;

/// The longest literal, in bytes, that shares a line with others in a broken array.
const SHORT_ITEM: usize = 12;

impl<'a> Printer<'a> {
    pub fn expr(&mut self, expr: &'a Expr) {
        self.leading_comments(expr.span.start);
        match &expr.kind {
            ExprKind::Int(_) | ExprKind::Float(_) | ExprKind::Bool(_) | ExprKind::String(_) => {
                self.literal(expr)
            }
            ExprKind::Name(name) => self.name(name),
            ExprKind::Array(items) => {
                let fills = items.iter().all(|item| self.is_short_literal(item));
                let list = List { fills, ..self.collection(["[", "]"], expr, items.first()) };
                self.list(list, items, |item| item.span, Self::expr);
            }
            ExprKind::Tuple(items) => {
                self.list(List::tuple(expr.span.end), items, |item| item.span, Self::expr)
            }
            ExprKind::Map(entries) => {
                let list = self.collection(["{", "}"], expr, entries.first().map(|(key, _)| key));
                self.list(list, entries, |(key, value)| key.span.to(value.span), Self::entry);
            }
            ExprKind::Group(inner) => self.parenthesised_if(true, |printer| printer.expr(inner)),
            ExprKind::Lambda(function) => self.lambda(function),
            ExprKind::Unary { operator: UnaryOp::Not, operand } => {
                self.out.text("!");
                self.operand(operand, Precedence::Prefix);
            }
            ExprKind::Unary { operator: UnaryOp::Negate, operand } => {
                self.out.text("-");
                // Two minus signs in a row would be a decrement.
                let is_negation = matches!(
                    operand.kind,
                    ExprKind::Unary { operator: UnaryOp::Negate, .. }
                        | ExprKind::Step { is_prefix: true, .. }
                );
                let has_sign = is_negation || self.is_negative_literal(operand);
                self.operand(operand, if has_sign { Precedence::Postfix } else { Precedence::Prefix });
            }
            ExprKind::Step { operator, is_prefix: true, target } => {
                self.out.text(step_symbol(*operator));
                self.operand(target, Precedence::Prefix);
            }
            ExprKind::Binary { operator: BinaryOp::Power, left, right, .. } => {
                self.operand(left, Precedence::Power.left_operand());
                self.infix("**");
                self.operand(right, Precedence::Power.right_operand());
            }
            ExprKind::Binary { .. } => self.group(Group::Indented, |printer| printer.operations(expr)),
            ExprKind::Assign { operator, target, value } => {
                self.operand(target, Precedence::Assignment.left_operand());
                self.out.space();
                self.out.text(operator.map_or("", BinaryOp::symbol));
                self.word("=");
                self.expr(value);
            }
            ExprKind::Conditional { .. } => self.group(Group::Indented, |printer| printer.conditionals(expr)),
            ExprKind::Step { .. }
            | ExprKind::Index { .. }
            | ExprKind::Call { .. }
            | ExprKind::Field { .. }
            | ExprKind::MethodCall { .. } => self.chain(expr),
            ExprKind::Scan(prompt) => self.input("scan", expr, prompt),
            ExprKind::Read(path) => self.input("read", expr, path),
            ExprKind::Capture(list) => {
                self.out.text("`");
                self.commands(list);
                self.out.text("`");
            }
            ExprKind::Substitution(list) => {
                self.out.text("$(");
                self.commands(list);
                // After the `)`, a comment could land in the middle of a word.
                self.trailing_comments(expr.span.end);
                self.out.text(")");
            }
            ExprKind::Error => self.out.text("/* error */"),
        }
    }

    fn operand(&mut self, operand: &'a Expr, loosest: Precedence) {
        self.parenthesised_if(self.precedence(operand) < loosest, |printer| printer.expr(operand));
    }

    /// `if ... then` and `read path` run to the end of the expression. They count as tight because
    /// they are printed only from a source, where nothing follows them.
    fn precedence(&self, expr: &Expr) -> Precedence {
        match &expr.kind {
            ExprKind::Assign { .. } | ExprKind::Lambda(_) => Precedence::Assignment,
            ExprKind::Conditional { .. } if !self.is_written_with_if(expr) => Precedence::Conditional,
            ExprKind::Binary { operator, .. } => Precedence::of(*operator),
            ExprKind::Unary { .. } | ExprKind::Step { is_prefix: true, .. } => Precedence::Prefix,
            _ if self.is_negative_literal(expr) => Precedence::Prefix,
            _ => Precedence::Postfix,
        }
    }

    fn is_written_with_if(&self, expr: &Expr) -> bool {
        self.source.is_some()
            && matches!(&expr.kind, ExprKind::Conditional { condition, .. } if condition.span.start > expr.span.start)
    }

    fn is_short_literal(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Int(_) | ExprKind::Float(_) => true,
            ExprKind::Unary { operand, .. } => self.is_short_literal(operand),
            ExprKind::String(_) => self.written(expr.span).is_some_and(|text| text.len() <= SHORT_ITEM),
            _ => false,
        }
    }

    /// An array or map stays spread out if its first item was written on a new line.
    fn collection(&self, brackets: [&'static str; 2], expr: &Expr, first: Option<&Expr>) -> List {
        let must_break = first.is_some_and(|first| self.has_line_end(expr.span.start, first.span.start));
        List { must_break, ..List::new(brackets, expr.span.end) }
    }

    fn entry(&mut self, (key, value): &'a (Expr, Expr)) {
        self.expr(key);
        self.word(":");
        self.expr(value);
    }

    /// The bracketed condition of an `if` or a loop, after its keyword.
    pub fn condition(&mut self, condition: &'a Expr) {
        self.out.space();
        self.out.text("(");
        if matches!(condition.kind, ExprKind::Binary { operator: BinaryOp::And | BinaryOp::Or, .. }) {
            self.group(Group::Indented, |printer| {
                printer.line_comments(condition.span.start);
                printer.out.soft_line();
                printer.leading_comments(condition.span.start);
                printer.group(Group::Aligned, |printer| printer.operations(condition));
                printer.trailing_comments(printer.next_code(condition.span.end));
                printer.out.soft_line();
            });
        } else {
            self.expr(condition);
        }
        self.out.text(")");
    }

    /// A run of left-associative operators of one precedence. It breaks before each or before none.
    fn operations(&mut self, expr: &'a Expr) {
        let precedence = self.precedence(expr);
        let (mut first, mut rest) = (expr, Vec::new());
        while let ExprKind::Binary { operator, left, right, .. } = &first.kind
            && Precedence::of(*operator) == precedence
        {
            rest.push((*operator, &**right));
            first = left;
        }
        self.operand(first, precedence.left_operand());
        for (operator, operand) in rest.into_iter().rev() {
            self.break_before(operator.symbol(), operand);
            self.operand(operand, precedence.right_operand());
        }
    }

    fn break_before(&mut self, symbol: &'a str, operand: &Expr) {
        self.line_comments(operand.span.start);
        self.out.line();
        self.word(symbol);
    }

    /// A conditional and those in its `else`, which break together, one case a line.
    fn conditionals(&mut self, mut expr: &'a Expr) {
        let is_chain = matches!(&expr.kind, ExprKind::Conditional { otherwise, .. } if matches!(otherwise.kind, ExprKind::Conditional { .. }));
        while let ExprKind::Conditional { condition, then, otherwise } = &expr.kind {
            let symbols = if self.is_written_with_if(expr) {
                self.word("if");
                self.expr(condition);
                ["then", "else"]
            } else {
                self.operand(condition, Precedence::Conditional.left_operand());
                ["?", ":"]
            };
            if is_chain {
                self.infix(symbols[0])
            } else {
                self.break_before(symbols[0], then)
            }
            self.expr(then);
            self.break_before(symbols[1], otherwise);
            expr = otherwise;
        }
        self.expr(expr);
    }

    /// Calls, indexes, fields and methods. Several methods break before their dots, as do those that were
    /// written so.
    fn chain(&mut self, expr: &'a Expr) {
        let (mut root, mut links) = (expr, Vec::new());
        // Without its parentheses, `(a.f)(b)` would be a method call.
        let mut calls_field = false;
        while !calls_field && let Some(inner) = postfix_operand(root) {
            calls_field =
                matches!((&root.kind, &inner.kind), (ExprKind::Call { .. }, ExprKind::Field { .. }));
            links.push(root);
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
            ExprKind::MethodCall { name, arguments, .. } => {
                if may_break {
                    self.line_comments(name.span.start);
                    self.out.soft_line();
                }
                self.out.text(".");
                self.out.text(&name.text);
                self.arguments(arguments, link.span.end);
            }
            ExprKind::Field { name, .. } => {
                self.out.text(".");
                self.out.text(&name.text);
            }
            ExprKind::Call { arguments, .. } => self.arguments(arguments, link.span.end),
            ExprKind::Index { index, .. } => {
                self.out.text("[");
                self.expr(index);
                self.out.text("]");
            }
            ExprKind::Step { operator, .. } => self.out.text(step_symbol(*operator)),
            _ => unreachable!("a chain holds only postfix operations"),
        }
    }

    /// A lone collection, or a final lambda with a block, opens on the line of the call.
    fn arguments(&mut self, arguments: &'a [Expr], end: u32) {
        if let [only @ Expr { kind: ExprKind::Array(_) | ExprKind::Map(_), .. }] = arguments
            && !self.has_comment_before(only.span.start)
        {
            return self.parenthesised_if(true, |printer| printer.expr(only));
        }
        self.list(
            List::new(["(", ")"], end),
            arguments,
            |argument| argument.span,
            |printer, argument| {
                let is_last = arguments.last().is_some_and(|last| std::ptr::eq(last, argument));
                if is_last && matches!(&argument.kind, ExprKind::Lambda(function) if matches!(function.body, Body::Stmt(_))) {
                    printer.group(Group::Isolated, |printer| printer.expr(argument));
                } else {
                    printer.expr(argument);
                }
            },
        );
    }

    fn lambda(&mut self, function: &'a Function) {
        self.word("fn");
        self.signature(function);
        self.infix("->");
        match &function.body {
            Body::Stmt(body) => self.lambda_statement(body),
            Body::Expr(value) => {
                self.parenthesised_if(self.opens_statement(value), |printer| printer.expr(value))
            }
        }
    }

    /// `read` or `scan`, as a call unless it was written without the bracket.
    fn input(&mut self, keyword: &'a str, expr: &Expr, operand: &'a Expr) {
        self.out.text(keyword);
        let is_call = self.written(expr.span).is_none_or(|text| text[keyword.len()..].starts_with('('));
        if !is_call {
            self.out.space();
        }
        self.parenthesised_if(is_call && !self.is_empty_call(operand), |printer| printer.expr(operand));
    }

    /// Whether this is the `()` of `println()` or `scan()`.
    pub fn is_empty_call(&self, expr: &Expr) -> bool {
        matches!(expr.kind, ExprKind::String(_))
            && self.written(expr.span).is_some_and(|text| text.starts_with('('))
    }

    /// The node whose text comes first, and the node that it is the first operand of.
    fn leftmost<'e>(&self, mut expr: &'e Expr) -> (&'e Expr, Option<&'e Expr>) {
        let mut parent = None;
        while let Some(first) = first_operand(expr).filter(|_| !self.is_written_with_if(expr)) {
            (parent, expr) = (Some(expr), first);
        }
        (expr, parent)
    }

    /// Whether the text of `expr` starts as a block or a keyword statement does.
    fn opens_statement(&self, expr: &Expr) -> bool {
        let (first, parent) = self.leftmost(expr);
        match (&first.kind, parent.map(|parent| &parent.kind)) {
            (ExprKind::Map(_), _) => true,
            (
                _,
                Some(
                    ExprKind::Assign { .. }
                    | ExprKind::Index { .. }
                    | ExprKind::Field { .. }
                    | ExprKind::MethodCall { .. }
                    | ExprKind::Step { .. },
                ),
            ) => false,
            (ExprKind::Name(name), _) => matches!(name.text.as_str(), "try" | "throw" | "defer"),
            _ => false,
        }
    }

    /// Whether `expr` can stand as a statement without being taken for a command, block or function.
    pub fn reads_as_expression(&self, expr: &Expr) -> bool {
        let (first, parent) = self.leftmost(expr);
        match (&first.kind, parent) {
            _ if self.opens_statement(expr) => false,
            (ExprKind::String(_), _) | (ExprKind::Lambda(_) | ExprKind::Name(_), None) => false,
            (ExprKind::Substitution(_), _) => starts_with_method_call(expr),
            (ExprKind::Name(_), Some(parent)) => match parent.kind {
                ExprKind::Field { .. } => starts_with_method_call(expr),
                ExprKind::Binary { operator, .. } => operator == BinaryOp::Equal,
                ExprKind::Step { .. } => std::ptr::eq(parent, expr),
                ExprKind::Conditional { .. } => false,
                _ => true,
            },
            _ => true,
        }
    }
}

fn step_symbol(operator: BinaryOp) -> &'static str {
    if operator == BinaryOp::Add { "++" } else { "--" }
}

/// Whether nothing but fields comes between the start of `expr` and a method, as in `r.out.trim()`.
fn starts_with_method_call(expr: &Expr) -> bool {
    let operations = std::iter::successors(Some(expr), |outer| first_operand(outer));
    let innermost = operations
        .filter(|operation| {
            first_operand(operation).is_some() && !matches!(operation.kind, ExprKind::Field { .. })
        })
        .last();
    innermost.is_some_and(|operation| matches!(operation.kind, ExprKind::MethodCall { .. }))
}

/// The operand that is written before the operator, taking a conditional as `c ? a : b`.
fn first_operand(expr: &Expr) -> Option<&Expr> {
    match &expr.kind {
        ExprKind::Binary { left: first, .. }
        | ExprKind::Assign { target: first, .. }
        | ExprKind::Conditional { condition: first, .. } => Some(first),
        _ => postfix_operand(expr),
    }
}

fn postfix_operand(expr: &Expr) -> Option<&Expr> {
    match &expr.kind {
        ExprKind::Step { is_prefix: false, target: operand, .. }
        | ExprKind::Index { target: operand, .. }
        | ExprKind::Call { callee: operand, .. }
        | ExprKind::Field { target: operand, .. }
        | ExprKind::MethodCall { receiver: operand, .. } => Some(operand),
        _ => None,
    }
}
