//! Finds the keys that a comparator sorts by, so that the runtime can sort by radix and never call it.
//!
//! `fn (a, b) -> counts[a] != counts[b] ? counts[a] > counts[b] : a < b` has two: `counts[a]` descending, then `a`.
//! The spelling does not matter, because the comparator is not matched but run: `interpreter` finds its answer
//! for every way in which the keys of two elements can relate, `order` tests that those answers are lexicographic,
//! and `extraction` writes the code that computes the keys.
//!
//! Invariant: the comparator has no effect, and if it could fail or contradict itself on the elements at hand,
//! the merge sort runs after all. So no script can tell which sort it got.

mod extraction;
mod interpreter;
mod order;
mod purity;
mod terms;

use commander_runtime::Export;

use crate::mir::{self, Constant, Exit, FuncId, Function, Op, Program, Subject};

/// Does nothing unless the function is an instance of the prelude's `sortByKeys`.
pub fn replace_comparator(program: &mut Program, id: FuncId) {
    let probe = &program.functions[id];
    let mut ops = probe.blocks[Function::ENTRY].insts.iter().map(|inst| inst.op);
    let Some(subject) = ops.find_map(|op| match op {
        Op::Runtime(Export::HasSortKeys, subject) => Some(subject),
        _ => None,
    }) else {
        return;
    };
    let mut function =
        Function::new(probe.name.clone(), &probe.reprs(probe.params()), probe.results.clone(), probe.site);
    if let Subject::Array(ty) = subject
        && let Some(behaviour) = interpreter::explore(program, id)
        && let Some(order) = order::lexicographic(&behaviour)
    {
        extraction::write(&mut function, &mut program.statics, ty, &behaviour.terms, &order);
    } else {
        let no = function.constant(Constant::Bool(false));
        function.blocks[Function::ENTRY].exit = Exit::Return([no][..].into());
    }
    program.functions[id] = function;
    if mir::is_verifying() {
        mir::verify(program, id, "sort keys");
    }
}
