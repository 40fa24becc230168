//! What each kind of expression makes, reads and changes. One that gives a number, a bool or a string has no node.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::graph::{Key, Node};
use super::{Action, Tracer};
use crate::check::typed::{Expr, ExprKind, InstanceId};
use crate::check::types::{Ty, TyKind};
use crate::source::Span;

impl Tracer<'_> {
    pub(super) fn expr(&mut self, expr: &Expr) -> Option<Node> {
        self.evaluate(expr).filter(|_| self.has_identity(expr.ty))
    }

    pub(super) fn exprs(&mut self, exprs: &[Expr]) -> Vec<Option<Node>> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    pub(super) fn has_identity(&self, ty: Ty) -> bool {
        match *self.checked.types.kind(ty) {
            TyKind::Optional(present) => self.has_identity(present),
            TyKind::Int | TyKind::Float | TyKind::Bool | TyKind::String | TyKind::Never => false,
            _ => ty != Ty::VOID,
        }
    }

    fn evaluate(&mut self, expr: &Expr) -> Option<Node> {
        use ExprKind::*;
        let span = expr.span;
        match &expr.kind {
            Int(_) | Float(_) | Bool(_) | String(_) | None | Placeholder | Text(_) | Tag(_) | IsSome(_)
            | Holds(..) | Binary(..) => {
                expr.for_each_operand(|operand| _ = self.expr(operand));
                Option::None
            }
            Array(items) => self.literal(expr.ty, items.iter().map(|item| (Key::Unknown, item))),
            Tuple(fields) => self.record(expr.ty, 0, fields),
            Variant(tag, fields) => self.record(expr.ty, *tag, fields),
            Map(entries) => {
                entries.iter().for_each(|(key, _)| _ = self.expr(key));
                let map = self.literal(expr.ty, entries.iter().map(|(key, value)| (key_of(key), value)));
                self.graph.maps.extend(map);
                map
            }
            Some(value) | Unwrap(value) => self.expr(value),
            Lambda(_) => Option::Some(self.frames[self.current].object),
            WithSignature(closure, instance) => self.function_value(closure, *instance),
            Param(position) => self.frames[self.current].params.get(*position).copied(),
            Variable(variable) => self.has_identity(expr.ty).then(|| self.read(*variable))?,
            Field(record, position) => self.field(record, 0, *position),
            Payload(variant, tag, position) => self.field(variant, *tag, *position),
            Index(collection, index) => {
                let (collection, _) = (self.expr(collection), self.expr(index));
                self.load(collection, key_of(index))
            }
            Declare(variable, value) => {
                let value = self.expr(value);
                self.assign(*variable, value, span);
                value
            }
            Assign(target, value) => self.assignment(target, value),
            Sequence(steps) => self.exprs(steps).pop()?,
            Conditional(operands) => {
                let [condition, results @ ..] = &**operands;
                self.expr(condition);
                let results = results.each_ref().map(|result| self.nested(|this| this.expr(result)));
                self.union(results)
            }
            Block(statements, value) => self.nested(|this| {
                this.block(statements);
                this.expr(value)
            }),
            Convert(value) => {
                let value = self.expr(value);
                self.conversion(value, [expr.ty], span)
            }
            Call(instance, operands) => self.call(*instance, operands, span),
            CallValue(operands) => self.call_value(operands, span),
            Intrinsic(intrinsic, operands) => self.intrinsic(*intrinsic, operands, span),
            Runtime(export, operands) => self.runtime(*export, operands, expr.ty, span),
            RuntimeBatch(calls) => self.pipeline(calls, span),
        }
    }

    fn literal<'e>(&mut self, ty: Ty, parts: impl Iterator<Item = (Key, &'e Expr)>) -> Option<Node> {
        let object = Some(self.new_object(ty));
        for (key, part) in parts {
            let value = self.expr(part);
            self.store(object, key, value);
        }
        object
    }

    fn record(&mut self, ty: Ty, tag: usize, fields: &[Expr]) -> Option<Node> {
        let keys = Vec::from_iter((0..fields.len()).map(|position| self.field_key(ty, tag, position)));
        self.literal(ty, keys.into_iter().zip(fields))
    }

    fn field_key(&self, ty: Ty, tag: usize, position: usize) -> Key {
        let types = &self.checked.types;
        match *types.kind(ty) {
            TyKind::Record(ref fields) => name(fields[position].0.as_bytes()),
            TyKind::Declared(id) => {
                name(types.declarations[id].variants[tag].fields[position].name.as_bytes())
            }
            _ => Key::Position(position),
        }
    }

    /// A conversion is taken to give its source, so the field may also be where JSON would have it: under its
    /// external name, and for a variant one level down, as in `{"Disk": {"path": "/"}}`.
    fn field(&mut self, record: &Expr, tag: usize, position: usize) -> Option<Node> {
        let (holder, key) = (self.expr(record), self.field_key(record.ty, tag, position));
        let direct = self.load(holder, key);
        let TyKind::Declared(id) = *self.checked.types.kind(record.ty) else { return direct };
        let declaration = &self.checked.types.declarations[id];
        let variant = &declaration.variants[tag];
        let map =
            if declaration.is_record { holder } else { self.load(holder, name(variant.name.as_bytes())) };
        let converted = self.load(map, name(variant.fields[position].external_name.as_bytes()));
        self.union([direct, converted])
    }

    fn assignment(&mut self, target: &Expr, value: &Expr) -> Option<Node> {
        let (holder, key) = match &target.kind {
            ExprKind::Field(record, position) => (record, self.field_key(record.ty, 0, *position)),
            ExprKind::Index(collection, index) => (collection, key_of(index)),
            kind => {
                let value = self.expr(value);
                if let ExprKind::Variable(variable) = *kind {
                    self.assign(variable, value, target.span);
                }
                return value;
            }
        };
        let mut operands = Vec::new();
        target.for_each_operand(|operand| operands.push(self.expr(operand)));
        let value = self.expr(value);
        self.put(holder.ty, operands[0], key, value, target.span);
        value
    }

    /// Stores into a collection of type `ty`. An `any` converts the value to a type that only the run can tell.
    pub(super) fn put(
        &mut self,
        ty: Ty,
        holder: Option<Node>,
        key: Key,
        mut value: Option<Node>,
        span: Span,
    ) {
        if ty == Ty::ANY {
            value = self.conversion(value, self.checked.usage.converted.iter().copied(), span);
        }
        self.note_use(Action::Change, holder, span);
        self.store(holder, key, value);
    }

    /// Whether it shares or copies, the result stands for the source. It may also run the defaults of fields.
    fn conversion(
        &mut self,
        source: Option<Node>,
        targets: impl IntoIterator<Item = Ty>,
        span: Span,
    ) -> Option<Node> {
        let types = &self.checked.types;
        let mut reachable = Vec::from_iter(types.reachable_from(targets));
        reachable.sort();
        let declarations = reachable.into_iter().filter_map(|ty| match *types.kind(ty) {
            TyKind::Declared(id) => Some(&types.declarations[id]),
            _ => None,
        });
        let fields = declarations.flat_map(|declaration| declaration.fields());
        let defaults = Vec::from_iter(fields.filter_map(|field| Some((field, field.default?))));
        if defaults.is_empty() {
            return source;
        }
        let made = Some(self.new_object(Ty::ANY));
        let result = self.union([source, made]);
        let any_part = self.union([result]);
        let deeper = self.load(any_part, Key::Unknown);
        self.flow(deeper, any_part?);
        for (field, default) in defaults {
            let frame = self.enter(default, None, span);
            self.store(any_part, name(field.name.as_bytes()), Some(self.frames[frame].result));
        }
        result
    }

    fn call(&mut self, instance: InstanceId, operands: &[Expr], span: Span) -> Option<Node> {
        let values = self.exprs(operands);
        let frame = self.enter(instance, values[0], span);
        for (&value, param) in values[1..].iter().zip(self.frames[frame].params.clone()) {
            self.flow(value, param);
        }
        Some(self.frames[frame].result)
    }

    /// An object that takes the arguments of its calls, and gives their results, through fields.
    fn function_value(&mut self, closure: &Expr, instance: InstanceId) -> Option<Node> {
        let (environment, object) = (self.expr(closure), self.graph.object());
        let frame = self.enter(instance, environment, closure.span);
        for (position, param) in self.frames[frame].params.clone().into_iter().enumerate() {
            let argument = self.graph.load(object, Key::Parameter(position));
            self.graph.flow(argument, param);
        }
        self.graph.store(object, Key::Result, self.frames[frame].result);
        Some(object)
    }

    fn call_value(&mut self, operands: &[Expr], span: Span) -> Option<Node> {
        let values = self.exprs(operands);
        self.note_use(Action::CallValue, values[0], span);
        for (position, &argument) in values[1..].iter().enumerate() {
            self.store(values[0], Key::Parameter(position), argument);
        }
        self.load(values[0], Key::Result)
    }
}

fn name(text: &[u8]) -> Key {
    Key::Name(FxBuildHasher.hash_one(text))
}

/// Elements change their positions, so only a string tells one entry from another.
pub(super) fn key_of(index: &Expr) -> Key {
    match &index.kind {
        ExprKind::Convert(inner) => key_of(inner),
        ExprKind::String(text) => name(text),
        _ => Key::Unknown,
    }
}
