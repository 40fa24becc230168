//! The functions of the runtime that have a twin, which gives the same result but may reuse an operand.
//!
//! Passes see only the copying one, which changes nothing and so can be moved and shared.

use commander_runtime::Export;

use crate::mir::Op;

pub fn reusing(op: Op) -> Option<Op> {
    let Op::Runtime(export, subject) = op else { return None };
    let twin = match export {
        Export::Concat => Export::Append,
        Export::ConcatByte => Export::AppendByte,
        Export::ConcatText => Export::AppendText,
        Export::ConcatArrays => Export::ExtendArray,
        Export::SliceArray => Export::NarrowArray,
        Export::AnyArithmetic => Export::AnyUpdate,
        _ => return None,
    };
    Some(Op::Runtime(twin, subject))
}
