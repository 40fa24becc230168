//! Expressions, coercions and builtins.

use commander_runtime::Export;
use commander_runtime::layout::Kind;

use super::{Elaborator, print};
use crate::builtins::{Implementation, Intrinsic};
use crate::check::coerce::Coercion;
use crate::check::hir::{self, Requirement};
use crate::check::typed::{Block, Expr, ExprKind, Stmt};
use crate::check::types::{Ty, TyKind};
use crate::source::Span;
use crate::syntax::ast::BinaryOp;

impl Elaborator<'_> {
    pub(super) fn expr(&mut self, hir::Expr { kind, ty, span }: hir::Expr) -> Expr {
        use hir::ExprKind as Hir;
        let kind = match kind {
            Hir::Int(value) => ExprKind::Int(value),
            Hir::Float(value) => ExprKind::Float(value),
            Hir::Bool(value) => ExprKind::Bool(value),
            Hir::String(bytes) => ExprKind::String(bytes),
            Hir::Text(pieces) => ExprKind::Text(self.exprs(pieces)),
            Hir::Array(items) => ExprKind::Array(self.exprs(items)),
            Hir::Tuple(fields) => ExprKind::Tuple(self.exprs(fields)),
            Hir::Variant(tag, fields) => ExprKind::Variant(tag, self.exprs(fields)),
            Hir::None => ExprKind::None,
            Hir::Map(entries) => ExprKind::Map(
                entries.into_iter().map(|(key, value)| (self.expr(key), self.expr(value))).collect(),
            ),
            Hir::Lambda(function) => ExprKind::Lambda(function),

            Hir::Param(position) => ExprKind::Param(position),
            Hir::Item => return self.item.take().expect("a loop binds its item first"),
            Hir::CaughtMessage => ExprKind::Runtime(Export::CaughtMessage, Vec::new()),
            Hir::Variable(variable) => ExprKind::Variable(variable),
            Hir::Field(tuple, position) => ExprKind::Field(self.boxed(*tuple), position),
            Hir::Index(collection, index) => {
                let (collection, index) = (self.expr(*collection), self.expr(*index));
                return self.index(collection, index, ty, span);
            }
            Hir::IndexOrNone(collection, key) => {
                ExprKind::Runtime(Export::AnyGetOrNothing, self.exprs([*collection, *key]))
            }
            Hir::IsSome(value) => ExprKind::IsSome(self.boxed(*value)),
            Hir::Unwrap { value, is_checked: false } => ExprKind::Unwrap(self.boxed(*value)),
            Hir::Unwrap { value, is_checked: true } => return self.checked_unwrap(*value, ty, span),

            Hir::Declare(variable, value) => ExprKind::Declare(variable, self.boxed(*value)),
            Hir::Assign(target, value) => self.assignment(*target, *value),
            Hir::Sequence(steps) => ExprKind::Sequence(self.exprs(steps)),
            Hir::Conditional(parts) => ExprKind::Conditional(Box::new(parts.map(|part| self.expr(part)))),
            Hir::Jump(jump) => return leaving(vec![self.jump(jump, span)], ty, span),
            Hir::Match(choice) => return self.match_expression(*choice, ty, span),
            Hir::Block(block) if ty == Ty::VOID => {
                ExprKind::Block(self.block(block), Box::new(Expr::void(span)))
            }
            Hir::Block(block) => return leaving(self.block(block), ty, span),

            Hir::Unary(operator, operand) => self.unary(operator, *operand),
            Hir::Binary(operator, left, right) => self.binary(operator, *left, *right, span),
            Hir::Coerce(coercion, value) => return Expr { span, ..self.coerce(coercion, *value, ty) },
            Hir::Require(requirement, value) => self.require(requirement, *value, span),
            Hir::IsFunction(value) => {
                let kind = Expr::runtime(Export::TypeOf, vec![self.expr(*value)], Ty::STRING, span);
                return Expr::binary(BinaryOp::Equal, kind, Expr::string("function", span), ty, span);
            }

            Hir::Call(instance, operands) => ExprKind::Call(instance, self.exprs(operands)),
            Hir::CallValue(operands) => ExprKind::CallValue(self.exprs(operands)),
            Hir::Builtin(row, operands) => match row.implementation {
                Implementation::Runtime(export) => ExprKind::Runtime(export, self.exprs(operands)),
                Implementation::Inline(intrinsic) => ExprKind::Intrinsic(intrinsic, self.exprs(operands)),
                _ => unreachable!("inference expands `{}` itself", row.name),
            },
            Hir::Extern(Export::TakePiece, operands) => self.take_piece(operands),
            Hir::Extern(export, operands) => ExprKind::Runtime(export, self.exprs(operands)),
            Hir::Option { number, default } => return self.option(number, default.map(|value| *value), span),

            Hir::Print { text, newline } => return print(self.expr(*text), newline, span),
            Hir::Scan(prompt) => ExprKind::Runtime(Export::Scan, vec![self.expr(*prompt)]),
            Hir::Read(path) => ExprKind::Runtime(Export::ReadFile, vec![self.expr(*path)]),
            Hir::Write { text, path } => ExprKind::Runtime(Export::WriteFile, self.exprs([*text, *path])),
            Hir::Capture(list) => return self.capture(*list, ty, span),
            Hir::Substitution(list) => return self.substitution(*list, ty, span),
            Hir::Words(words) => return self.words_as_array(words, span),
            Hir::Home => ExprKind::Runtime(Export::Home, Vec::new()),

            Hir::Placeholder => ExprKind::Placeholder,
        };
        Expr::new(kind, ty, span)
    }

    pub(super) fn exprs(&mut self, exprs: impl IntoIterator<Item = hir::Expr>) -> Vec<Expr> {
        exprs.into_iter().map(|expr| self.expr(expr)).collect()
    }

    fn boxed(&mut self, expr: hir::Expr) -> Box<Expr> {
        Box::new(self.expr(expr))
    }

    pub(super) fn index(&mut self, collection: Expr, index: Expr, ty: Ty, span: Span) -> Expr {
        if let TyKind::Tuple(_) = self.types.kind(collection.ty) {
            self.usage.indexed_tuples.insert(collection.ty);
        }
        Expr::new(ExprKind::Index(Box::new(collection), Box::new(index)), ty, span)
    }

    fn assignment(&mut self, target: hir::Expr, value: hir::Expr) -> ExprKind {
        if let hir::ExprKind::Field(tuple, _) | hir::ExprKind::Index(tuple, _) = &target.kind {
            self.usage.assigned_tuples.insert(tuple.ty);
        }
        ExprKind::Assign(self.boxed(target), self.boxed(value))
    }

    fn coerce(&mut self, coercion: Coercion, value: hir::Expr, ty: Ty) -> Expr {
        let (span, value) = (value.span, self.expr(value));
        match coercion {
            Coercion::Identity => value,
            Coercion::Wrap => Expr::new(ExprKind::Some(Box::new(value)), ty, span),
            Coercion::FromNone if matches!(value.kind, ExprKind::None) => Expr { ty, ..value },
            Coercion::FromNone => Expr::after(vec![value], Expr::new(ExprKind::None, ty, span)),
            Coercion::FromNever => leaving(vec![Stmt::Expr(value)], ty, span),
            Coercion::Dynamic if matches!(value.kind, ExprKind::None) => self.convert(Expr::void(span), ty),
            Coercion::Dynamic => self.convert(value, ty),
            Coercion::IntToFloat => Expr::intrinsic(Intrinsic::IntToFloat, vec![value], ty, span),
            Coercion::Reify(instance) => {
                Expr::new(ExprKind::WithSignature(Box::new(value), instance), ty, span)
            }
        }
    }

    pub(super) fn convert(&mut self, value: Expr, ty: Ty) -> Expr {
        self.usage.converted.extend([value.ty, ty]);
        let span = value.span;
        Expr::new(ExprKind::Convert(Box::new(value)), ty, span)
    }

    fn checked_unwrap(&mut self, value: hir::Expr, ty: Ty, span: Span) -> Expr {
        let (value, mut steps) = (self.expr(value), Vec::new());
        let saved = Box::new(self.bind_temporary(value, &mut steps));
        let is_some = Expr::new(ExprKind::IsSome(saved.clone()), Ty::BOOL, span);
        let message = Expr::string("this variable has become `none` since it was tested", span);
        let fail = Stmt::Expr(Expr::runtime(Export::Throw, vec![message], Ty::VOID, span));
        let present = Expr::new(ExprKind::Unwrap(saved), ty, span);
        Expr::after(steps, Expr::conditional(is_some, present, leaving(vec![fail], ty, span), span))
    }

    fn require(&mut self, requirement: Requirement, value: hir::Expr, span: Span) -> ExprKind {
        let (export, expected) = match requirement {
            Requirement::IsArray => (Export::ExpectKind, Kind::Array as i64),
            Requirement::IsMap => (Export::ExpectKind, Kind::Map as i64),
            Requirement::HasLength(length) => (Export::ExpectLength, length as i64),
        };
        ExprKind::Runtime(export, vec![self.expr(value), Expr::int(expected, span)])
    }

    fn option(&mut self, number: usize, default: Option<hir::Expr>, span: Span) -> Expr {
        let number = Expr::int(number as i64, span);
        let is_given = Expr::runtime(Export::OptionGiven, vec![number.clone()], Ty::BOOL, span);
        let Some(default) = default else { return is_given };
        let (default, mut steps) = (self.expr(default), Vec::new());
        let default = self.bind_temporary(default, &mut steps);
        let given = self.convert(Expr::runtime(Export::OptionValue, vec![number], Ty::ANY, span), default.ty);
        Expr::after(steps, Expr::conditional(is_given, given, default, span))
    }
}

/// Statements whose end is never reached, in the place of a value of any type.
pub(super) fn leaving(statements: Block, ty: Ty, span: Span) -> Expr {
    Expr::new(ExprKind::Block(statements, Box::new(Expr::new(ExprKind::Placeholder, ty, span))), ty, span)
}
