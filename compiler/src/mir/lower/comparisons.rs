//! Equality and order, for every type that has them.

use super::builder::Builder;
use crate::builtins::Intrinsic;
use crate::check::typed::{Expr, ExprKind};
use crate::check::types::{Ty, TyKind};
use crate::mir::{Binary, Comparison, Constant, Repr, Unary, Value, Values};
use commander_runtime::Export;
use commander_runtime::layout::Kind;

/// `[]`, as an array or as an `any`.
pub fn is_empty_literal(expr: &Expr) -> bool {
    let literal = match &expr.kind {
        ExprKind::Convert(literal) if expr.ty == Ty::ANY => literal,
        _ => expr,
    };
    matches!(&literal.kind, ExprKind::Array(items) if items.is_empty())
}

impl Builder<'_, '_> {
    /// `comparison` is `Less` or `LessEqual`.
    pub fn order(&mut self, comparison: Comparison, ty: Ty, left: &[Value], right: &[Value]) -> Value {
        if ty.is_number() {
            return self.compare(comparison, left[0], right[0]);
        }
        let (sign, zero) = (self.sign(ty, left, right), self.int(0));
        self.compare(comparison, sign, zero)
    }

    /// Negative, zero or positive, in the order of `sort`.
    fn sign(&mut self, ty: Ty, left: &[Value], right: &[Value]) -> Value {
        match ty {
            Ty::INT => self.sign_of_numbers(left[0], right[0]),
            Ty::STRING => self.runtime(Export::CompareStrings, &[left[0], right[0]])[0],
            Ty::FLOAT => {
                // NaN is neither less nor greater, and goes last.
                let [left_is_nan, right_is_nan] =
                    [left[0], right[0]].map(|x| self.compare(Comparison::NotEqual, x, x));
                let (by_value, by_nan) =
                    (self.sign_of_numbers(left[0], right[0]), self.difference(left_is_nan, right_is_nan));
                self.binary(Binary::Add, by_value, by_nan)
            }
            Ty::BOOL => self.difference(left[0], right[0]),
            _ if self.lowerer.layouts.is_flat(ty) => {
                let (done, zero) = (self.function.new_block(&[Repr::Int]), self.int(0));
                for (position, field) in self.lowerer.checked.types.fields(ty).into_iter().enumerate() {
                    let slots = self.lowerer.layouts.field_range(ty, position);
                    let sign = self.sign(field, &left[slots.clone()], &right[slots]);
                    let (differs, decided, tied) =
                        (self.compare(Comparison::NotEqual, sign, zero), self.new_block(), self.new_block());
                    self.branch(differs, decided, tied);
                    self.pass(done, [sign][..].into());
                    self.block = tied;
                }
                self.pass(done, [zero][..].into());
                self.enter(done)[0]
            }
            _ => {
                let objects = [self.as_object(left, ty), self.as_object(right, ty)];
                self.runtime(Export::CompareObjects, &objects)[0]
            }
        }
    }

    fn sign_of_numbers(&mut self, left: Value, right: Value) -> Value {
        let (is_greater, is_less) =
            (self.compare(Comparison::Less, right, left), self.compare(Comparison::Less, left, right));
        self.difference(is_greater, is_less)
    }

    /// Of two bools, as ints.
    fn difference(&mut self, left: Value, right: Value) -> Value {
        let [left, right] = [left, right].map(|truth| self.unary(Unary::BoolToInt, truth, Repr::Int));
        self.binary(Binary::Subtract, left, right)
    }

    pub fn equal(&mut self, ty: Ty, left: &[Value], right: &[Value]) -> Value {
        let types = &self.lowerer.checked.types;
        let export = match *self.kind(ty) {
            TyKind::Int | TyKind::Float | TyKind::Bool | TyKind::Session => {
                return self.compare(Comparison::Equal, left[0], right[0]);
            }
            TyKind::Never => return self.constant(Constant::Bool(true)),
            _ if self.lowerer.layouts.is_flat(ty) => {
                let mut all = self.constant(Constant::Bool(true));
                for (position, field) in types.fields(ty).into_iter().enumerate() {
                    let slots = self.lowerer.layouts.field_range(ty, position);
                    let is_equal = self.equal(field, &left[slots.clone()], &right[slots]);
                    all = self.binary(Binary::And, all, is_equal);
                }
                return all;
            }
            TyKind::Optional(present) => return self.equal_optionals(ty, present, left, right),
            TyKind::Declared(_) if !types.has_fields(ty) && self.is_either_bare(ty, left[0], right[0]) => {
                let (left, right) = (self.tag(left[0]), self.tag(right[0]));
                return self.compare(Comparison::Equal, left, right);
            }
            TyKind::String => Export::StringsEqual,
            TyKind::Function(..) => Export::FunctionsEqual,
            _ => Export::ObjectsEqual,
        };
        self.runtime(export, &[left, right].concat())[0]
    }

    /// `value == []`, without making the latter.
    pub fn is_empty_array(&mut self, value: Value, ty: Ty) -> Value {
        let is_empty = |this: &mut Self| {
            let (length, zero) = (this.intrinsic(Intrinsic::Length, ty, &[value], Ty::INT)[0], this.int(0));
            Values::from_slice(&[this.compare(Comparison::Equal, length, zero)])
        };
        if ty != Ty::ANY {
            return is_empty(self)[0];
        }
        let array = self.int(Kind::Array as i64);
        let is_array = self.runtime(Export::AnyHasKind, &[value, array])[0];
        self.choose(is_array, &[Repr::Bool], is_empty, |this| {
            [this.constant(Constant::Bool(false))][..].into()
        })[0]
    }

    /// Whether one of two variants is sure to have no fields, so that their tags settle it.
    fn is_either_bare(&self, ty: Ty, left: Value, right: Value) -> bool {
        self.lowerer.checked.types.contents(ty).is_empty()
            || [left, right]
                .into_iter()
                .any(|variant| matches!(self.function.as_constant(variant), Some(Constant::Unit(_))))
    }

    fn equal_optionals(&mut self, ty: Ty, present: Ty, left: &[Value], right: &[Value]) -> Value {
        let (has_left, has_right) = (self.is_some(left, ty), self.is_some(right, ty));
        let has_both = self.binary(Binary::And, has_left, has_right);
        let by_content = |this: &mut Self| {
            let (left, right) = (this.unwrap(left, ty), this.unwrap(right, ty));
            Values::from_slice(&[this.equal(present, &left, &right)])
        };
        let by_presence =
            |this: &mut Self| Values::from_slice(&[this.compare(Comparison::Equal, has_left, has_right)]);
        self.choose(has_both, &[Repr::Bool], by_content, by_presence)[0]
    }
}
