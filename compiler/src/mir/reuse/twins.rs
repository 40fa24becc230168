//! The functions of the runtime that have a twin, which gives the same result but may reuse an operand.
//!
//! Passes see only the copying one, which changes nothing and so can be moved and shared.

use commander_runtime::Export;

use super::origins::Origins;
use crate::mir::{Function, Inst, Op, Subject, Value};

pub fn reusing(op: Op) -> Option<Op> {
    let Op::Runtime(export, subject) = op else { return None };
    let twin = match export {
        Export::Concat => Export::Append,
        Export::ConcatByte => Export::AppendByte,
        Export::ConcatBefore => Export::Prepend,
        Export::ConcatSlice => Export::SpliceArray,
        Export::ConcatText => Export::AppendText,
        Export::ConcatArrays => Export::ExtendArray,
        Export::SliceArray => Export::NarrowArray,
        Export::AnyArithmetic => Export::AnyUpdate,
        _ => return None,
    };
    Some(Op::Runtime(twin, subject))
}

/// Marks each `Concat` whose result comes round a loop as its right operand, as in `reduce("", fn (a, x) -> x + a)`.
pub fn find_prepending(function: &mut Function) {
    let is_concat = |inst: &Inst| matches!(inst.op, Op::Runtime(Export::Concat, _));
    if !function.insts().any(is_concat) {
        return;
    }
    let origins = Origins::new(function);
    for inst in function.blocks.values_mut().flat_map(|block| &mut block.insts).filter(|inst| is_concat(inst))
    {
        let comes_round = |operand: Value| origins.sources(operand).contains(&inst.results[0]);
        if comes_round(inst.args[1]) && !comes_round(inst.args[0]) {
            inst.op = Op::Runtime(Export::ConcatBefore, Subject::Unknown);
        }
    }
}
