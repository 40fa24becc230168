//! What a key may be computed by: whatever has no effect and is sure to end. It may fail, since errors are caught.

use commander_runtime::Export;
use commander_runtime::abi::Effect;

use crate::mir::effects::region_read;
use crate::mir::loops::Loops;
use crate::mir::{Access, Function, Op, Region};

/// Whether no script could tell that the operation ran for every element, once its checks have passed.
pub fn can_run_early(op: Op) -> bool {
    use Export::{AnyGet, AnyGetOrNothing, AnyLength, Split, Words};
    match op {
        Op::Runtime(Split | Words | AnyGet | AnyGetOrNothing | AnyLength, _) => true,
        Op::Runtime(export, _) if export.signature().effect == Effect::Pure => true,
        // The runtime reads keys from slots, and the elements of a `bool[]` are none.
        Op::Load(Access { region: Region::Elements(_), is_byte: true, .. }) => false,
        // These must stay below their tests.
        Op::Refine(_) | Op::FromAny => false,
        _ => region_read(op).is_some(),
    }
}

/// Whether to call it for each element rather than look into it, as with a `rank(a)` that has a `match`.
pub fn is_key_function(function: &Function) -> bool {
    let is_pure = |op: Op| can_run_early(op) || matches!(op, Op::Check(_) | Op::Refine(_) | Op::FromAny);
    function.blocks.len() > 1
        && function.insts().all(|inst| is_pure(inst.op))
        && Loops::of(function).loops.is_empty()
}
