//! Expressions.
//!
//! Invariant: parentheses that were written stay, and more are added only where the text would
//! otherwise parse as a different tree.

use super::chains::postfix_operand;
use super::document::Group;
use super::printer::{List, Printer};
use crate::source::Span;
use crate::syntax::ast::{BinaryOp, Body, Expr, ExprKind, Function, NamedValue, UnaryOp};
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
                let list =
                    List { fills, ..self.collection(["[", "]"], expr, items.first().map(|item| item.span)) };
                self.list(list, items, |item| item.span, Self::expr);
            }
            ExprKind::Tuple(items) => {
                self.list(List::tuple(expr.span.end), items, |item| item.span, Self::expr)
            }
            ExprKind::Map(entries) => {
                let list = self.collection(["{", "}"], expr, entries.first().map(|(key, _)| key.span));
                self.list(list, entries, |(key, value)| key.span.to(value.span), Self::entry);
            }
            ExprKind::Record(fields) => {
                let list = self.collection(["(", ")"], expr, fields.first().map(|field| field.name.span));
                self.list(list, fields, |field| field.name.span.to(field.value.span), Self::named_value);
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
            ExprKind::Coalesce { .. } => self.group(Group::Indented, |printer| printer.fallbacks(expr)),
            ExprKind::Match(choice) => self.match_expression(choice, expr.span.end),
            ExprKind::Statement(statement) => self.tail(statement),
            ExprKind::Formatted { value, format, format_span } => {
                self.expr(value);
                self.trailing_comments(format_span.start);
                self.out.text(format!(":{format}"));
            }
            ExprKind::OptionalChain(inner) | ExprKind::BindOptional(inner) => self.expr(inner),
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

    pub fn operand(&mut self, operand: &'a Expr, loosest: Precedence) {
        self.parenthesised_if(self.precedence(operand) < loosest, |printer| printer.expr(operand));
    }

    /// `if ... then`, `read path` and a jump run to the end of the expression. They count as tight because
    /// they are printed only from a source, where nothing follows them.
    fn precedence(&self, expr: &Expr) -> Precedence {
        match &expr.kind {
            ExprKind::Assign { .. } | ExprKind::Lambda(_) => Precedence::Assignment,
            ExprKind::Conditional { .. } if !self.is_written_with_if(expr) => Precedence::Conditional,
            ExprKind::Binary { operator, .. } => Precedence::of(*operator),
            ExprKind::Coalesce { .. } => Precedence::Coalesce,
            // A further link would join an optional chain, and be skipped with it.
            ExprKind::Unary { .. } | ExprKind::Step { is_prefix: true, .. } | ExprKind::OptionalChain(_) => {
                Precedence::Prefix
            }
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

    /// An array, a map or a record stays spread out if its first item was written on a new line.
    fn collection(&self, brackets: [&'static str; 2], expr: &Expr, first: Option<Span>) -> List {
        let must_break = first.is_some_and(|first| self.has_line_end(expr.span.start, first.start));
        List { must_break, ..List::new(brackets, expr.span.end) }
    }

    fn entry(&mut self, (key, value): &'a (Expr, Expr)) {
        self.expr(key);
        self.word(":");
        self.expr(value);
    }

    fn named_value(&mut self, NamedValue { name, value }: &'a NamedValue) {
        self.name(name);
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

    /// A run of `??`, which breaks before each or before none.
    fn fallbacks(&mut self, expr: &'a Expr) {
        let mut rest = Some(expr);
        while let Some(current) = rest.take() {
            let operand = match &current.kind {
                ExprKind::Coalesce { value, fallback, .. } => {
                    rest = Some(fallback);
                    value
                }
                _ => current,
            };
            if !std::ptr::eq(current, expr) {
                self.break_before("??", operand);
            }
            // A variable may be named `throw`.
            let reads_as_jump =
                matches!(self.leftmost(operand).0.kind, ExprKind::Name(_)) && self.opens_statement(operand);
            let is_loose = self.precedence(operand) < Precedence::Coalesce.left_operand();
            self.parenthesised_if(reads_as_jump || is_loose, |printer| printer.expr(operand));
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
    pub fn opens_statement(&self, expr: &Expr) -> bool {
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
            (ExprKind::Match(_), _) => false,
            (ExprKind::Substitution(_), _) => {
                parent.is_some_and(|parent| {
                    matches!(parent.kind, ExprKind::Field { .. } | ExprKind::MethodCall { .. })
                }) && after_chain(expr).is_some_and(is_call)
            }
            (ExprKind::Name(_), Some(parent)) => match parent.kind {
                ExprKind::Field { .. } | ExprKind::BindOptional(_) => {
                    after_chain(expr).is_some_and(|operation| match operation.kind {
                        ExprKind::Assign { .. } => true,
                        ExprKind::Step { .. } => std::ptr::eq(operation, expr),
                        _ => is_call(operation),
                    })
                }
                ExprKind::Binary { operator, .. } => operator == BinaryOp::Equal,
                ExprKind::Step { .. } => std::ptr::eq(parent, expr),
                ExprKind::Conditional { .. } | ExprKind::Coalesce { .. } => false,
                _ => true,
            },
            _ => true,
        }
    }
}

pub(super) fn step_symbol(operator: BinaryOp) -> &'static str {
    if operator == BinaryOp::Add { "++" } else { "--" }
}

fn is_call(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Call { .. } | ExprKind::MethodCall { .. })
}

/// The operation that follows the fields and indexes at the start of `expr`: the call in `r.out.trim() + "!"`.
fn after_chain(expr: &Expr) -> Option<&Expr> {
    let operations = std::iter::successors(Some(expr), |outer| first_operand(outer));
    let is_link = |operation: &Expr| {
        use ExprKind::*;
        matches!(operation.kind, Field { .. } | Index { .. } | BindOptional(_) | OptionalChain(_))
    };
    operations.filter(|operation| first_operand(operation).is_some() && !is_link(operation)).last()
}

/// The operand that is written before the operator, taking a conditional as `c ? a : b`.
fn first_operand(expr: &Expr) -> Option<&Expr> {
    match &expr.kind {
        ExprKind::Binary { left: first, .. }
        | ExprKind::Coalesce { value: first, .. }
        | ExprKind::OptionalChain(first)
        | ExprKind::Assign { target: first, .. }
        | ExprKind::Conditional { condition: first, .. } => Some(first),
        _ => postfix_operand(expr),
    }
}
