//! `parseJson` whose result goes straight to a type, as in `orders: Order[] = parseJson(read path).orders`.
//!
//! The runtime's decoder builds the value without the `any` in between. If it declines, as it does for every
//! error, the expression is evaluated as written. So each failure keeps its words and its place.

use commander_runtime::Export;
use commander_runtime::layout::DefaultForm;

use super::Lowerer;
use super::builder::Builder;
use super::descriptions::Described;
use super::readers::Readers;
use crate::builtins::Intrinsic;
use crate::check::typed::{Expr, ExprKind, InstanceId, Stmt};
use crate::check::types::{Declaration, Ty, TyKind};
use crate::mir::{Comparison, Constant, Mode, Repr, Value, Values};

/// `parseJson(text)`, perhaps of `read path`, and then indexed by literal keys.
struct Document<'e> {
    /// The text, or the path.
    source: &'e Expr,
    read: Option<&'e Expr>,
    parse: &'e Expr,
    /// Each indexing with its key, from the outside of the document in.
    steps: Vec<(&'e Expr, &'e [u8])>,
}

impl<'e> Document<'e> {
    fn of(expr: &'e Expr) -> Option<Self> {
        match &expr.kind {
            ExprKind::Runtime(Export::ParseJson, operands) => {
                let (source, read) = match &operands[0].kind {
                    ExprKind::Runtime(Export::ReadFile, path) => (&path[0], Some(&operands[0])),
                    _ => (&operands[0], None),
                };
                Some(Self { source, read, parse: expr, steps: Vec::new() })
            }
            ExprKind::Index(collection, index)
                if let ExprKind::Convert(key) = &index.kind
                    && let ExprKind::String(key) = &key.kind
                    && !key.contains(&0) =>
            {
                let mut document = Self::of(collection)?;
                document.steps.push((expr, key));
                Some(document)
            }
            _ => None,
        }
    }
}

impl Builder<'_, '_> {
    /// The value of `expr`, if the decoder can serve for it.
    pub fn decoded_json(&mut self, expr: &Expr) -> Option<Values> {
        let document = Document::of(if let ExprKind::Convert(value) = &expr.kind { value } else { expr })?;
        // The decoder cannot give `none`, which is how it declines.
        let target = if let &TyKind::Optional(present) = self.kind(expr.ty) { present } else { expr.ty };
        let is_scalar = [Ty::INT, Ty::FLOAT, Ty::BOOL, Ty::STRING].contains(&target);
        let gains = target != Ty::ANY || document.read.is_some() || !document.steps.is_empty();
        if !gains || !(is_scalar || target == Ty::ANY || self.is_its_own_any(target)) {
            return None;
        }
        self.lowerer.decodes_json = true;

        let source = self.operands(document.parse, [document.source])[0];
        let keys: Vec<u8> =
            document.steps.iter().flat_map(|(_, key)| key.iter().copied().chain([0])).collect();
        let lists_defaults = self.lowerer.has_computed_defaults(target);
        let operands = [
            source,
            self.string(&keys),
            self.type_info(target),
            self.constant(Constant::Bool(lists_defaults)),
        ];
        let export = if document.read.is_some() { Export::DecodeJsonFile } else { Export::DecodeJson };
        let (decoded, declined) =
            (self.runtime(export, &operands)[0], self.constant(Constant::Nothing(Repr::Any)));

        let (is_decoded, slots) =
            (self.compare(Comparison::NotEqual, decoded, declined), self.slots(expr.ty));
        let take = |this: &mut Self| {
            this.span = expr.span;
            let values = match lists_defaults {
                _ if is_scalar || target == Ty::ANY => this.unwrap_any(decoded, target),
                true => {
                    let list = this.cast(decoded, Repr::Object);
                    let filled = this.call_filler(list);
                    [this.cast(filled, Repr::Object)][..].into()
                }
                false => [this.cast(decoded, Repr::Object)][..].into(),
            };
            if target == expr.ty { values } else { this.some(values, expr.ty) }
        };
        Some(self.choose(is_decoded, &slots, take, |this| {
            let value = this.parsed_as_written(&document, source);
            this.span = expr.span;
            this.convert(&[value], Ty::ANY, expr.ty)
        }))
    }

    fn parsed_as_written(&mut self, document: &Document, mut text: Value) -> Value {
        self.function.blocks[self.block].is_cold = true;
        if let Some(read) = document.read {
            self.span = read.span;
            text = self.runtime(Export::ReadFile, &[text])[0];
        }
        self.span = document.parse.span;
        let whole = self.runtime(Export::ParseJson, &[text])[0];
        document.steps.iter().fold(whole, |collection, &(step, key)| {
            self.span = step.span;
            let key = self.string(key);
            let key = self.wrap_in_any(&[key], Ty::STRING);
            self.element(Ty::ANY, collection, key, Ty::ANY)[0]
        })
    }
}

impl Lowerer<'_> {
    /// Tells the decoder, through the labels of fields, which it need not build and which defaults it can
    /// fill by itself. That takes the whole program, so it comes last.
    pub fn advise_decoder(&mut self) {
        if !self.decodes_json {
            return;
        }
        let (checked, types) = (self.checked, &self.checked.types);
        let bodies = self.instances.keys().map(|&instance| &checked.instances[instance].body);
        let readers = (self.program.mode == Mode::Script).then(|| Readers::of(types, bodies));
        for (described, info) in self.infos.clone() {
            let (ty, tag) = match described {
                Described::Type(ty) => (ty, 0),
                Described::Variant(ty, tag) => (ty, tag),
                _ => continue,
            };
            let Some(mut labels) = self.program.statics.infos[info].labels.take() else { continue };
            for (position, label) in labels.fields.iter_mut().enumerate() {
                label.is_unread = readers.as_ref().is_some_and(|readers| !readers.read(ty, tag, position));
                if let &TyKind::Declared(id) = types.kind(ty)
                    && let Some(default) = types.declarations[id].variants[tag].fields[position].default
                {
                    (label.form, label.constant) = self.form_of(default);
                }
            }
            self.program.statics.infos[info].labels = Some(labels);
        }
    }

    fn has_computed_defaults(&mut self, ty: Ty) -> bool {
        let types = &self.checked.types;
        let declared = |ty| {
            if let &TyKind::Declared(id) = types.kind(ty) { Some(&types.declarations[id]) } else { None }
        };
        let mut defaults =
            types.reachable_from([ty]).into_iter().filter_map(declared).flat_map(Declaration::defaults);
        defaults.any(|default| self.form_of(default).0 == DefaultForm::Other)
    }

    fn form_of(&mut self, default: InstanceId) -> (DefaultForm, Option<Constant>) {
        let [Stmt::Return(value)] = &self.checked.instances[default].body[..] else {
            return (DefaultForm::Other, None);
        };
        let constant = match &value.kind {
            ExprKind::None => return (DefaultForm::None, None),
            ExprKind::Array(items) if items.is_empty() => return (DefaultForm::Empty, None),
            ExprKind::Map(entries) if entries.is_empty() => return (DefaultForm::Empty, None),
            &ExprKind::Int(int) => Constant::Int(int),
            &ExprKind::Float(float) => Constant::Float(float.to_bits()),
            &ExprKind::Bool(bool) => Constant::Bool(bool),
            ExprKind::String(bytes) => Constant::String(self.string(bytes)),
            ExprKind::Intrinsic(Intrinsic::Negate, operands) if let ExprKind::Int(int) = operands[0].kind => {
                Constant::Int(int.wrapping_neg())
            }
            ExprKind::Variant(tag, fields) if fields.is_empty() => {
                Constant::Unit(self.info(Described::Variant(value.ty, *tag)))
            }
            _ => return (DefaultForm::Other, None),
        };
        (DefaultForm::Constant, Some(constant))
    }
}
