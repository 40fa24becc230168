//! `T?`, which never allocates.
//!
//! Where `T` is one reference, the runtime's placeholder stands for `none`, as it does in an `any`. Any other
//! `T` follows a bool, and a `none` has placeholders in its slots.

use super::builder::Builder;
use crate::check::types::{Ty, TyKind};
use crate::mir::{Case, Comparison, Constant, Op, Repr, Value, Values};

impl Builder<'_, '_> {
    /// These functions also take an `any`, which has no flag.
    fn has_flag(&mut self, optional: Ty) -> bool {
        matches!(*self.kind(optional), TyKind::Optional(present) if !self.lowerer.layouts.is_one_reference(present))
    }

    pub fn none(&mut self, optional: Ty) -> Values {
        let slots = self.slots(optional);
        self.placeholders(&slots)
    }

    pub fn some(&mut self, mut present: Values, optional: Ty) -> Values {
        if self.has_flag(optional) {
            present.insert(0, self.constant(Constant::Bool(true)));
        }
        present
    }

    pub fn is_some(&mut self, values: &[Value], optional: Ty) -> Value {
        if self.has_flag(optional) {
            return values[0];
        }
        let none = self.none(optional)[0];
        self.compare(Comparison::NotEqual, values[0], none)
    }

    /// Only where it is known not to be `none`.
    pub fn unwrap(&mut self, values: &[Value], optional: Ty) -> Values {
        let (flag, present) = values.split_at(usize::from(self.has_flag(optional)));
        let refine = |&value: &Value| match self.function.repr(value) {
            Repr::Int | Repr::Float | Repr::Bool => value,
            repr => self.emit(Op::Refine(Case::Some), &[&[value], flag].concat(), &[repr])[0],
        };
        present.iter().map(refine).collect()
    }

    /// A `none` stays one, and what is present goes through `change`.
    pub fn map_optional(
        &mut self,
        values: &[Value],
        from: Ty,
        to: Ty,
        change: impl FnOnce(&mut Self, &[Value]) -> Values,
    ) -> Values {
        let (is_some, slots) = (self.is_some(values, from), self.slots(to));
        let changed = |this: &mut Self| {
            let present = this.unwrap(values, from);
            let present = change(this, &present);
            this.some(present, to)
        };
        self.choose(is_some, &slots, changed, |this| this.none(to))
    }
}
