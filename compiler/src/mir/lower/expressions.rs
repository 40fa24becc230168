//! Expressions. Each gives the machine values that make up its result.

use commander_runtime::Export;

use super::builder::Builder;
use super::comparisons::is_empty_literal;
use super::descriptions::Described;
use super::retyping::retyped;
use super::text::root_variable;
use crate::builtins::Intrinsic;
use crate::check::typed::{Expr, ExprKind};
use crate::check::types::{Ty, TyKind};
use crate::mir::{Constant, Op, Repr, Subject, Unary, Value, Values};
use crate::syntax::ast::BinaryOp;

impl Builder<'_, '_> {
    /// Of an expression whose type takes one slot.
    pub fn value(&mut self, expr: &Expr) -> Value {
        self.expr(expr)[0]
    }

    /// Evaluates the operands of `owner` in order, and leaves the position at `owner`.
    pub fn operands<'e>(&mut self, owner: &Expr, operands: impl IntoIterator<Item = &'e Expr>) -> Values {
        let values = operands.into_iter().flat_map(|operand| self.expr(operand)).collect();
        self.span = owner.span;
        values
    }

    pub fn expr(&mut self, expr: &Expr) -> Values {
        self.span = expr.span;
        let one = |value: Value| Values::from_slice(&[value]);
        match &expr.kind {
            ExprKind::Convert(_) | ExprKind::Index(..) | ExprKind::Runtime(Export::ParseJson, _)
                if let Some(values) = self.decoded_json(expr) =>
            {
                values
            }
            ExprKind::Int(value) => one(self.int(*value)),
            ExprKind::Float(value) => one(self.float(*value)),
            ExprKind::Bool(value) => one(self.constant(Constant::Bool(*value))),
            ExprKind::String(bytes) => one(self.string(bytes)),
            ExprKind::Text(pieces) => one(self.text(expr, pieces)),
            ExprKind::Array(items) => one(self.array(expr, items)),
            ExprKind::Map(entries) => one(self.map(expr, entries)),
            ExprKind::Tuple(fields) => {
                let slots = self.operands(expr, fields);
                match self.lowerer.layouts.is_flat(expr.ty) {
                    true => slots,
                    false => one(self.new_record(Described::Type(expr.ty), &slots)),
                }
            }
            ExprKind::Lambda(function) => self.known_closure(*function).unwrap_or_else(|| {
                self.make_environment(self.lowerer.checked.symbols.functions[*function].group);
                self.known_closure(*function).expect("its environment was just made")
            }),
            ExprKind::WithSignature(closure, instance) => {
                let closure = self.expr(closure);
                self.function_value(&closure, *instance)
            }
            ExprKind::Param(position) => self.param(*position),
            ExprKind::Variable(variable) => self.read_variable(*variable, expr.ty),
            ExprKind::Field(tuple, position) => {
                let values = self.operands(expr, [&**tuple]);
                self.field(&values, tuple.ty, *position)
            }
            ExprKind::Index(collection, index) => {
                let values = self.operands(expr, [&**collection, &**index]);
                let (index, _) = self.split_index(collection.ty, &values[1..]);
                self.element(collection.ty, values[0], index, expr.ty)
            }
            ExprKind::Declare(variable, value) => {
                let values = self.operands(expr, [&**value]);
                self.declare(*variable, expr.ty, &values);
                values
            }
            ExprKind::Assign(target, value) => self.assign(target, value),
            ExprKind::Sequence(steps) => steps.iter().fold(Values::new(), |_, step| self.expr(step)),
            ExprKind::Conditional(parts) => {
                let slots = self.slots(expr.ty);
                let (sides, done) = ([self.new_block(), self.new_block()], self.function.new_block(&slots));
                self.test(&parts[0], sides[0], sides[1]);
                for (side, block) in parts[1..].iter().zip(sides) {
                    self.block = block;
                    let values = self.expr(side);
                    self.pass(done, values);
                }
                self.enter(done)
            }
            ExprKind::Binary(operator @ (BinaryOp::Equal | BinaryOp::NotEqual), left, right)
                if is_empty_literal(right) =>
            {
                let value = self.operands(expr, [&**left])[0];
                let is_empty = self.is_empty_array(value, left.ty);
                one(if *operator == BinaryOp::Equal {
                    is_empty
                } else {
                    self.unary(Unary::Not, is_empty, Repr::Bool)
                })
            }
            ExprKind::Binary(operator, left, right) => {
                let values = self.operands(expr, [&**left, &**right]);
                let (first, second) = values.split_at(values.len() / 2);
                one(self.operator(*operator, left.ty, first, second))
            }
            ExprKind::Intrinsic(Intrinsic::Print, operands) => self.print(expr, &operands[0], &operands[1]),
            ExprKind::Intrinsic(intrinsic, operands) => {
                let values = self.operands(expr, operands);
                self.intrinsic(*intrinsic, operands[0].ty, &values, expr.ty)
            }
            ExprKind::Convert(value)
                if let Some(literal) = retyped(&self.lowerer.checked.types, value, expr.ty) =>
            {
                self.expr(&literal)
            }
            ExprKind::Convert(value) => {
                let values = self.operands(expr, [&**value]);
                self.convert(&values, value.ty, expr.ty)
            }
            ExprKind::Holds(value, ty) => {
                let (value, info) = (self.operands(expr, [&**value])[0], self.type_info(*ty));
                self.runtime(Export::AnyHolds, &[value, info])
            }
            ExprKind::Variant(tag, fields) => {
                let slots = self.operands(expr, fields);
                one(self.variant(expr.ty, *tag, &slots))
            }
            ExprKind::Tag(variant) => {
                let variant = self.operands(expr, [&**variant])[0];
                one(self.tag(variant))
            }
            ExprKind::Payload(variant, tag, position) => {
                let value = self.operands(expr, [&**variant])[0];
                self.payload(value, variant.ty, *tag, *position)
            }
            ExprKind::None => self.none(expr.ty),
            ExprKind::Some(present) => {
                let values = self.operands(expr, [&**present]);
                self.some(values, expr.ty)
            }
            ExprKind::IsSome(optional) => {
                let values = self.operands(expr, [&**optional]);
                one(self.is_some(&values, optional.ty))
            }
            ExprKind::Unwrap(optional) => {
                let values = self.operands(expr, [&**optional]);
                self.unwrap(&values, optional.ty)
            }
            ExprKind::Block(statements, value) => {
                self.statements(statements);
                self.expr(value)
            }
            ExprKind::Call(instance, operands) => {
                let values = self.operands(expr, operands);
                if let Some(listing) = self.list_entries(*instance, &values, expr.ty) {
                    return listing;
                }
                let (callee, results) = (self.lowerer.function_of(*instance), self.slots(expr.ty));
                self.emit(Op::Call(callee), &values, &results)
            }
            ExprKind::CallValue(operands) => {
                let values = self.operands(expr, operands);
                if operands[0].ty == Ty::ANY {
                    one(self.call_any(values))
                } else {
                    self.call_value(values, expr.ty)
                }
            }
            ExprKind::Runtime(Export::ExpectLength, operands)
                if matches!(self.kind(operands[0].ty), TyKind::Array(_)) =>
            {
                let values = self.operands(expr, operands);
                self.expect_length(operands[0].ty, values[0], values[1])
            }
            ExprKind::Runtime(Export::ConcatArrays, terms) => one(self.array_sum(expr, &terms[0], &terms[1])),
            ExprKind::Runtime(export, operands) => {
                let values = self.operands(expr, operands);
                let subject = operands.first().map_or(Subject::Unknown, |first| self.subject(first.ty));
                self.track_list(*export);
                let mut results = self.runtime_on(*export, subject, &values);
                // The prelude takes every object from the runtime as an `any`.
                if let (Ty::ANY, [result]) = (expr.ty, &mut results[..]) {
                    *result = self.cast(*result, Repr::Any);
                }
                results
            }
            ExprKind::RuntimeBatch(calls) => {
                let calls: Vec<(Export, Values)> =
                    calls.iter().map(|(export, operands)| (*export, self.operands(expr, operands))).collect();
                calls.into_iter().fold(Values::new(), |_, (export, values)| self.runtime(export, &values))
            }
            ExprKind::Placeholder => {
                let slots = self.slots(expr.ty);
                self.placeholders(&slots)
            }
        }
    }

    fn subject(&self, ty: Ty) -> Subject {
        match self.kind(ty) {
            TyKind::Array(_) => Subject::Array(ty),
            TyKind::Map(..) => Subject::Map(ty),
            _ => Subject::Unknown,
        }
    }

    fn assign(&mut self, target: &Expr, value: &Expr) -> Values {
        let mut operands = Vec::new();
        target.for_each_operand(|operand| operands.push(operand));
        let operands = self.operands(target, operands);
        self.assign_sum(target, &operands, value).unwrap_or_else(|| {
            let outer = std::mem::replace(&mut self.assigned, root_variable(target));
            let values = self.expr(value);
            self.assigned = outer;
            self.store_in(target, &operands, &values);
            values
        })
    }

    /// `operands` are those of the target.
    pub fn store_in(&mut self, target: &Expr, operands: &[Value], values: &[Value]) {
        self.span = target.span;
        let storage = match &target.kind {
            ExprKind::Variable(variable) => self.storage(*variable),
            ExprKind::Field(tuple, position) => self.field_storage(operands[0], tuple.ty, *position),
            ExprKind::Index(collection, _) if collection.ty == Ty::ANY => {
                let element = self.with_element_defaults(operands[0], operands[1], values[0]);
                self.runtime(Export::AnySet, &[operands[0], operands[1], element]);
                return;
            }
            ExprKind::Index(collection, _) => {
                let (index, _) = self.split_index(collection.ty, &operands[1..]);
                self.element_storage(collection.ty, operands[0], index)
            }
            _ => unreachable!("the checker allows no other target"),
        };
        self.store(&storage, values);
    }
}
