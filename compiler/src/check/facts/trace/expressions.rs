//! The steps of each kind of expression. One that gives a scalar has no [`Value`].

use commander_runtime::Export;

use super::Tracer;
use super::types::text_key;
use crate::builtins::Intrinsic;
use crate::check::facts::flow::{Conversion, Key, Made, Slot, Step, Value};
use crate::check::typed::{Expr, ExprKind};
use crate::source::Span;

impl Tracer<'_> {
    pub(super) fn expr(&mut self, expr: &Expr) -> Option<Value> {
        self.evaluate(expr).filter(|_| self.has_flow(expr.ty))
    }

    fn exprs(&mut self, exprs: &[Expr]) -> Vec<Option<Value>> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    fn evaluate(&mut self, expr: &Expr) -> Option<Value> {
        match &expr.kind {
            ExprKind::Array(items) => self.literal(expr, items.iter().map(|item| (Key::Unknown, item))),
            ExprKind::Tuple(fields) => self.record(expr, 0, fields),
            ExprKind::Variant(tag, fields) => self.record(expr, *tag, fields),
            ExprKind::Some(value) | ExprKind::Unwrap(value) => self.expr(value),
            ExprKind::Block(statements, value) => {
                self.block(statements);
                self.expr(value)
            }
            ExprKind::Map(entries) => {
                entries.iter().for_each(|(key, _)| _ = self.expr(key));
                self.literal(expr, entries.iter().map(|(key, value)| (key_of(key), value)))
            }
            ExprKind::WithSignature(closure, instance) => {
                self.expr(closure);
                let routine =
                    (!self.function(*instance).is_library).then(|| self.called_routine(*instance))?;
                Some(self.make(Made::Function(routine)))
            }
            ExprKind::Param(position) => *self.frame.arguments.get(*position)?,
            ExprKind::Variable(variable) => self.has_flow(expr.ty).then(|| self.read(*variable))?,
            ExprKind::Field(..) | ExprKind::Payload(..) | ExprKind::Index(..) => {
                let (collection, key) = self.element(expr)?;
                self.has_flow(expr.ty).then(|| self.load(Some(collection), key))?
            }
            ExprKind::Declare(variable, given) => {
                let value = self.expr(given);
                self.has_flow(given.ty).then(|| {
                    self.declare(*variable, value);
                    self.read(*variable)
                })?
            }
            ExprKind::Assign(target, given) => self.assignment(target, given),
            ExprKind::Sequence(steps) => self.exprs(steps).pop()?,
            ExprKind::Conditional(operands) => {
                let [condition, results @ ..] = &**operands;
                self.expr(condition);
                let result = self.temporary();
                self.alternatives(results, |this, given| {
                    let value = this.expr(given);
                    this.move_into(value, result);
                });
                Some(result)
            }
            ExprKind::Convert(source) => self.conversion(source, expr),
            ExprKind::Call(instance, operands) => {
                let arguments = self.exprs(operands).into_iter().skip(1).collect();
                Some(self.call(*instance, arguments, expr.span))
            }
            ExprKind::CallValue(operands) => {
                let mut values = self.exprs(operands).into_iter();
                let (callee, result, span) = (values.next()??, self.temporary(), self.place(expr.span));
                self.flow.steps.push(Step::CallValue { callee, arguments: values.collect(), result, span });
                Some(result)
            }
            ExprKind::Intrinsic(intrinsic, operands) => self.intrinsic(*intrinsic, operands, expr.span),
            ExprKind::Runtime(export, operands) => self.runtime(*export, operands, expr),
            _ => {
                expr.for_each_operand(|operand| _ = self.expr(operand));
                None
            }
        }
    }

    fn make(&mut self, made: Made) -> Value {
        let result = self.temporary();
        self.flow.steps.push(Step::New { made, result });
        result
    }

    /// An empty collection of the type that `expr` has.
    fn make_like(&mut self, expr: &Expr) -> Option<Value> {
        match self.slot(expr.ty) {
            Slot::Scalar => None,
            Slot::Open => Some(self.make(Made::Json)),
            Slot::Collection(id) => Some(self.make(Made::Collection(id))),
        }
    }

    fn literal<'e>(&mut self, expr: &Expr, parts: impl Iterator<Item = (Key, &'e Expr)>) -> Option<Value> {
        let collection = self.make_like(expr);
        for (key, part) in parts {
            let value = self.expr(part);
            self.store(collection, key, value);
        }
        collection
    }

    /// A tuple, a record or the variant `tag`.
    fn record(&mut self, expr: &Expr, tag: usize, fields: &[Expr]) -> Option<Value> {
        let keys: Vec<_> = (0..fields.len()).map(|position| self.field_key(expr.ty, tag, position)).collect();
        self.literal(expr, keys.into_iter().zip(fields))
    }

    /// The collection and the key of `collection[key]`.
    fn element(&mut self, expr: &Expr) -> Option<(Value, Key)> {
        match &expr.kind {
            ExprKind::Field(tuple, position) => {
                Some((self.expr(tuple)?, self.field_key(tuple.ty, 0, *position)))
            }
            &ExprKind::Payload(ref variant, tag, position) => {
                Some((self.expr(variant)?, self.field_key(variant.ty, tag, position)))
            }
            ExprKind::Index(collection, index) => {
                let collection = self.expr(collection);
                self.expr(index);
                Some((collection?, key_of(index)))
            }
            _ => None,
        }
    }

    fn load(&mut self, collection: Option<Value>, key: Key) -> Option<Value> {
        let (collection, result) = (collection?, self.temporary());
        self.flow.steps.push(Step::Load { collection, key, result });
        Some(result)
    }

    fn write(&mut self, collection: Option<Value>, span: Span) {
        let span = self.place(span);
        self.flow.steps.extend(collection.map(|collection| Step::Write { collection, span }));
    }

    fn assignment(&mut self, target: &Expr, given: &Expr) -> Option<Value> {
        let (element, value) = (self.element(target), self.expr(given));
        if let Some((collection, key)) = element {
            self.write(Some(collection), target.span);
            self.store(Some(collection), key, value);
        } else if let ExprKind::Variable(variable) = target.kind
            && self.has_flow(target.ty)
        {
            self.assign(variable, value);
        }
        value
    }

    fn conversion(&mut self, given: &Expr, converted: &Expr) -> Option<Value> {
        let source = self.expr(given)?;
        let Slot::Collection(target) = self.slot(converted.ty) else { return Some(source) };
        let is_explicit = matches!(given.kind, ExprKind::Call(callee, _)
            if self.function(callee).is_library && self.function(callee).name == "copy");
        let (result, span) = (self.temporary(), self.place(converted.span));
        self.flow.steps.push(Step::Convert(Conversion { source, target, result, span, is_explicit }));
        Some(result)
    }

    fn intrinsic(&mut self, intrinsic: Intrinsic, operands: &[Expr], span: Span) -> Option<Value> {
        let values = self.exprs(operands);
        if matches!(intrinsic, Intrinsic::Append | Intrinsic::Pop | Intrinsic::RemoveKey) {
            self.write(*values.first()?, span);
        }
        match (intrinsic, &values[..]) {
            (Intrinsic::Identity, &[value]) => value,
            (Intrinsic::Append, &[array, item]) => {
                self.store(array, Key::Unknown, item);
                None
            }
            (Intrinsic::Pop | Intrinsic::EntryValue, &[collection, ..]) => {
                self.load(collection, Key::Unknown)
            }
            (Intrinsic::GetOrDefault, &[map, _, default]) => {
                let result = self.load(map, key_of(&operands[1]))?;
                self.move_into(default, result);
                Some(result)
            }
            _ => None,
        }
    }

    fn runtime(&mut self, export: Export, operands: &[Expr], call: &Expr) -> Option<Value> {
        let values = self.exprs(operands);
        match export {
            Export::MoveLast
            | Export::RemoveElement
            | Export::ReverseArray
            | Export::SortArray
            | Export::AnyRemoveKey => {
                self.write(*values.first()?, call.span);
                None
            }
            Export::SliceArray | Export::ConcatArrays | Export::AnyArithmetic => {
                let array = self.make_like(call);
                for source in values {
                    let element = self.load(source, Key::Unknown);
                    self.store(array, Key::Unknown, element);
                }
                array
            }
            Export::AnyGetOrNothing => self.load(*values.first()?, key_of(&operands[1])),
            // A loop over an `any` walks an array as it is, and a map as an array of pairs.
            Export::AnyItems => {
                let (source, items, pair) =
                    (*values.first()?, self.make(Made::Hidden), self.make(Made::Hidden));
                let value = self.load(source, Key::Unknown);
                self.store(Some(pair), Key::Field(1), value);
                self.store(Some(items), Key::Unknown, Some(pair));
                self.move_into(source, items);
                Some(items)
            }
            _ => self.has_flow(call.ty).then(|| {
                let (result, slot) = (self.temporary(), self.slot(call.ty));
                self.fill_from_outside(result, slot);
                result
            }),
        }
    }
}

/// Elements change their positions, so only a string tells one from another.
fn key_of(index: &Expr) -> Key {
    match &index.kind {
        ExprKind::Convert(inner) => key_of(inner),
        ExprKind::String(text) => text_key(text),
        _ => Key::Unknown,
    }
}
