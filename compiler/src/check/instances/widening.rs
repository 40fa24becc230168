//! Keeps recursion from asking for ever more instances, by passing some arguments as `any`.
//!
//! `fn nest(x, n) return n == 0 ? 0 : nest([x], n - 1);` would need an instance for `int`, one for
//! `int[]`, and so on without end.

use super::Instances;
use super::stack::CallStack;
use crate::check::infer::table::InferenceTable;
use crate::check::symbols::FunctionId;
use crate::check::types::{Ty, TyKind};
use crate::source::Span;

/// Widens each of `params` that is the callee itself, as in `f(f)`, or that has changed for the worse
/// since the same `call` was last made further up the stack.
pub fn widen_arguments(
    table: &mut InferenceTable,
    instances: &Instances,
    stack: &CallStack,
    callee: FunctionId,
    params: &mut [Ty],
    call: Span,
) {
    for param in params.iter_mut() {
        if function_of(table, *param) == Some(callee) {
            *param = Ty::ANY;
        }
    }
    for frame in stack.frames_of(callee).filter(|frame| frame.call == call) {
        let earlier = &instances[frame.instance].key.params;
        if earlier.len() != params.len() {
            continue;
        }
        let pairs: Vec<_> = earlier.iter().copied().zip(params.iter().copied()).collect();
        // Each instance would otherwise make a new variable for its `[]`, and pass it to a new instance.
        // A bare `none` tells nothing of the type that another argument is optional of.
        let is_alike = |&(old, new): &(Ty, Ty)| (old == Ty::NONE) == (new == Ty::NONE);
        if pairs.iter().all(is_alike) && table.unify_all(&pairs) {
            return;
        }
        // With another function for an argument this is no recursion: `map` may be called within a `map`.
        if pairs
            .iter()
            .all(|&(old, new)| function_of(table, old) == function_of(table, new) || old == Ty::ANY)
        {
            for (param, &old) in params.iter_mut().zip(earlier) {
                let extent = |ty| instances.extent(table.types, table.shallow_resolve(ty));
                if extent(*param) > extent(old) || differ_but_share_a_var(table, *param, old) {
                    *param = Ty::ANY;
                }
            }
        }
    }
}

fn function_of(table: &InferenceTable, ty: Ty) -> Option<FunctionId> {
    if let TyKind::Closure(function, _) = table.kind(ty) { Some(function) } else { None }
}

/// True of `?0[]` and `?0`, which is what a function meets as it descends a tree that is built from `[]`.
fn differ_but_share_a_var(table: &mut InferenceTable, first: Ty, second: Ty) -> bool {
    table.resolve(first) != table.resolve(second)
        && table.any_unbound_var(first, &mut |var| table.any_unbound_var(second, &mut |other| other == var))
}
