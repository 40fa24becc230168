//! `+` on arrays. A chain such as `queue.slice(1) + [x]` changes its first array in one step.
//!
//! Under `try`, the old array must be whole if the last step runs out of memory, so an earlier step could not
//! reuse it.

use commander_runtime::Export;

use super::builder::Builder;
use super::text::may_change_values;
use crate::check::typed::{Expr, ExprKind};
use crate::mir::{Subject, Value};

impl Builder<'_, '_> {
    pub fn array_sum(&mut self, sum: &Expr, mut first: &Expr, last: &Expr) -> Value {
        // `xs + ys + [z]` is `xs + (ys + [z])`.
        let mut rest = vec![last];
        while let ExprKind::Runtime(Export::ConcatArrays, inner) = &first.kind
            && matches!(rest[0].kind, ExprKind::Array(_))
            && !may_change_values(rest[0])
        {
            first = &inner[0];
            rest.insert(0, &inner[1]);
        }
        let (export, mut operands) =
            match self.sliced(first).filter(|_| !rest.iter().copied().any(may_change_values)) {
                Some(operands) => (Export::ConcatSlice, self.checked_slice(first, operands)),
                None => (Export::ConcatArrays, vec![self.value(first)]),
            };
        let (terms, subject) = (self.operands(sum, rest), Subject::Array(sum.ty));
        let concat = |left, right| self.runtime_on(Export::ConcatArrays, subject, &[left, right])[0];
        operands.extend(terms.into_iter().reduce(concat));
        self.runtime_on(export, subject, &operands)[0]
    }

    /// The array and the bounds of a call of `slice`. The end may be left out.
    fn sliced<'e>(&self, call: &'e Expr) -> Option<&'e [Expr]> {
        let checked = self.lowerer.checked;
        let operands = match &call.kind {
            ExprKind::Runtime(Export::SliceArray, operands) => &operands[..],
            ExprKind::Call(callee, operands)
                if checked.symbols.prelude_function("sliceFrom")
                    == Some(checked.instances[*callee].key.function) =>
            {
                &operands[1..]
            }
            _ => return None,
        };
        (operands[0].ty == call.ty).then_some(operands)
    }

    /// Fails where the slice would.
    fn checked_slice(&mut self, slice: &Expr, operands: &[Expr]) -> Vec<Value> {
        let operands = self.operands(slice, operands);
        let length = self.length(slice.ty, operands[0]);
        let (start, end) = (operands[1], operands.get(2).copied().unwrap_or(length));
        self.runtime(Export::CheckSlice, &[start, end, length]);
        vec![operands[0], start, end]
    }
}
