//! `doc["log"] += line`, where the place is an `any` within a collection.
//!
//! `mir::reuse` cannot tell which slot such an assignment overwrites, or whether the sum could see it. So the
//! runtime is asked whether the slot holds the left operand, and then does both the sum and the store.

use commander_runtime::Export;
use commander_runtime::layout::DynamicOperator;

use super::builder::Builder;
use crate::check::typed::{Expr, ExprKind};
use crate::check::types::{Ty, TyKind};
use crate::mir::{Repr, Value, Values};

impl Builder<'_, '_> {
    /// Lowers the assignment if it has that form. `operands` are those of the target.
    pub fn assign_sum(&mut self, target: &Expr, operands: &[Value], value: &Expr) -> Option<Values> {
        let (collection, index) = match &target.kind {
            _ if target.ty != Ty::ANY => return None,
            ExprKind::Field(record, _) => (record.ty, Ty::INT),
            ExprKind::Index(collection, index) => (collection.ty, index.ty),
            _ => return None,
        };
        if ![Ty::INT, Ty::STRING, Ty::ANY].contains(&index)
            || !(collection == Ty::ANY || self.is_its_own_any(collection))
        {
            return None;
        }
        let terms = self.terms(collection, value)?;
        let position = match target.kind {
            ExprKind::Field(_, position) => self.int(position as i64),
            _ => operands[1],
        };
        let args = [operands[0], self.wrap_in_any(&[position], index), terms[0], terms[1]];
        let can_grow = self.runtime(Export::AnyCanGrowAt, &args)[0];
        let as_usual = |this: &mut Self| {
            let add = this.int(DynamicOperator::Add as i64);
            let sum = this.runtime(Export::AnyArithmetic, &[add, terms[0], terms[1]]);
            this.store_in(target, operands, &sum);
            sum
        };
        Some(self.choose(can_grow, &[Repr::Any], |this| this.runtime(Export::AnyGrowAt, &args), as_usual))
    }

    /// Evaluates the two sides of a sum that may be text or an array. Text in a typed collection needs no help.
    fn terms(&mut self, collection: Ty, sum: &Expr) -> Option<[Value; 2]> {
        let may_be_long = |term: &Expr| match &term.kind {
            ExprKind::Convert(inner) => matches!(self.kind(inner.ty), TyKind::Array(_)),
            _ => true,
        };
        match &sum.kind {
            ExprKind::Runtime(Export::AnyArithmetic, operands)
                if matches!(operands[0].kind, ExprKind::Int(operator) if operator == DynamicOperator::Add as i64)
                    && operands[1..].iter().all(may_be_long) =>
            {
                self.operands(sum, &operands[1..])[..].try_into().ok()
            }
            ExprKind::Convert(text)
                if let (Ty::ANY, ExprKind::Text(pieces)) = (collection, &text.kind)
                    && let [Expr { ty: Ty::ANY | Ty::STRING, kind, .. }, _, ..] = &pieces[..]
                    && !matches!(kind, ExprKind::String(_)) =>
            {
                Some(self.first_and_rest(text, pieces))
            }
            _ => None,
        }
    }
}
