//! Which variant a value is, and whether it is `none`, where its making is in sight.

use commander_runtime::layout::{Object, TypeInfo};

use super::Folder;
use crate::mir::{Access, Case, Comparison, Constant, InfoId, Op, Region, Repr, Value};

impl Folder<'_> {
    fn known_info(&self, object: Value) -> Option<InfoId> {
        match (self.function.as_constant(object), self.definitions.of(object)) {
            (Some(Constant::Unit(info)), _)
            | (_, Some((Op::NewRecord(info) | Op::Refine(Case::Variant(info)), _))) => Some(info),
            _ => None,
        }
    }

    pub(super) fn refine(&self, case: Case, operands: &[Value]) -> Option<Value> {
        let is_known = match *operands {
            [_, flag] => self.function.as_constant(flag) == Some(Constant::Bool(true)),
            _ => self.is_known_to_be(case, operands[0]),
        };
        is_known.then_some(operands[0])
    }

    fn is_known_to_be(&self, case: Case, value: Value) -> bool {
        match (case, self.function.as_constant(value)) {
            (Case::Variant(info), _) => self.known_info(value) == Some(info),
            (Case::Some, Some(constant)) => !matches!(constant, Constant::Null | Constant::Nothing(_)),
            (Case::Some, None) => match self.definitions.of(value) {
                Some((op, _)) if op.is_boxing() => true,
                _ => self.known_info(value).is_some(),
            },
        }
    }

    /// References are compared only with the placeholder that stands for `none`.
    pub(super) fn compare_references(
        &mut self,
        comparison: Comparison,
        left: Value,
        right: Value,
    ) -> Option<Value> {
        let is_same = match self.function.as_constant(right)? {
            Constant::Nothing(_) if left == right => true,
            Constant::Nothing(_) if self.is_known_to_be(Case::Some, left) => false,
            _ => return None,
        };
        Some(self.bool(is_same == (comparison == Comparison::Equal)))
    }

    /// The two loads that lead from a variant to its tag.
    pub(super) fn tag_load(&mut self, access: Access, base: Value) -> Option<Value> {
        let reads = |offset: usize| access == Access::slot(Region::Immutable, offset);
        match self.function.as_constant(base) {
            Some(Constant::Info(info)) if reads(TypeInfo::TAG_OFFSET) => {
                Some(self.function.int(self.statics.infos[info].tag as i64))
            }
            _ if self.function.repr(base) == Repr::Object && reads(Object::INFO_OFFSET) => {
                self.known_info(base).map(|info| self.function.constant(Constant::Info(info)))
            }
            _ => None,
        }
    }
}
