//! Lets a value that is about to die be changed in place, so that `xs = xs + [x]` in a loop takes linear time.
//!
//! The runtime reuses an operand that has one reference, which it tests for itself. This module only sees to it
//! that no needless reference is left at that moment:
//!
//! - [`twins`] swaps a call that copies for one that takes its operand over.
//! - [`handovers`] makes a function take over the parameters that it may reuse, which are otherwise lent.
//! - [`vacate`] empties a variable, field or element that is going to be overwritten anyway.
//!
//! [`records`] does the same for small records, with a test in the generated code.
//!
//! Invariant: nothing can see an emptied place, and a call that unwinds leaves the old value where it was.
//! It runs once unwinding is explicit, when an instruction without a guard either succeeds or ends the process.

mod handovers;
mod observers;
mod origins;
mod path;
pub mod records;
mod twins;
mod vacate;

use std::cell::LazyCell;

pub use self::handovers::Handovers;
use self::observers::Observers;
use self::origins::Origins;
use super::calls::CallGraph;
use super::{Exit, FuncId, Function, Op, Program};

pub fn arrange(program: &mut Program, graph: &CallGraph) -> Handovers {
    graph.bottom_up().for_each(|id| twins::find_prepending(&mut program.functions[id]));
    let mut handovers = Handovers::infer(program, graph);
    let observers = LazyCell::new(|| Observers::new(program, graph));
    let mut changes = Vec::new();
    for id in graph.bottom_up() {
        let function = &program.functions[id];
        let origins = LazyCell::new(|| Origins::new(function));
        for (block, data) in &function.blocks {
            for (position, inst) in data.insts.iter().enumerate() {
                let handover = handovers.possible_at(function, inst);
                if handover.operands(inst).next().is_none() || origins.is_on_numbers(function, inst) {
                    continue;
                }
                let at = (block, position);
                let vacancies = vacate::plan(function, at, handover, &origins, &observers);
                let may_die = |operand| origins.may_be_unique(function, operand, handovers.of(id));
                if !vacancies.is_empty() || handover.operands(inst).any(may_die) {
                    changes.push((id, at, vacancies));
                }
                if data.exit.is_guard() {
                    let sources = |operand| ((id, operand), origins.sources(operand)[1..].to_vec());
                    handovers.sources.extend(handover.operands(inst).map(sources));
                }
            }
        }
    }
    // From the back of each block, so that the positions of earlier calls hold.
    for (id, (block, position), vacancies) in changes.into_iter().rev() {
        let function = &mut program.functions[id];
        let call = &mut function.blocks[block].insts[position];
        call.op = twins::reusing(call.op).unwrap_or(call.op);
        vacate::apply(function, (block, position), &vacancies);
    }
    graph.bottom_up().for_each(|id| return_offers(&mut program.functions[id], id, &handovers));
    handovers
}

/// A function that unwinds gives each parameter that it was offered back to its caller. That use also keeps the
/// parameter from being reused for as long as something else may fail.
fn return_offers(function: &mut Function, id: FuncId, handovers: &Handovers) {
    let handover = handovers.of(id);
    for position in (0..function.params().len()).filter(|&at| handover.is_offer && handover.takes(at)) {
        let param = function.params()[position];
        let give_back = function.new_inst(Op::Retain, &[param], &[], function.site);
        for block in function.blocks.values_mut().filter(|block| matches!(block.exit, Exit::Unwind)) {
            block.insts.push(give_back.clone());
        }
    }
}
