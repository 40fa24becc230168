//! Lends lines and the pieces of strings, rather than copy them.
//!
//! The result of `substring` or `trim`, a line of a stream, or an element of `split`, `words` or `captures` becomes
//! an [`Op::Lend`]: a header on the stack that points into its parent. Every function of the runtime that borrows
//! a string takes such a piece, and copies it if it wants to keep it, as a map does with a new key. The array
//! of a `split` is never built: a table of positions stands in for it.
//!
//! Invariant: a lent piece is only ever read. Where it would be stored, returned or passed along an edge, a copy
//! is made first. No pass that moves values about may run after this one.

mod lines;
mod plan;
mod rewrite;
mod uses;

use commander_runtime::Export;

use self::lines::Readers;
use self::plan::Plan;
use self::uses::Callees;
use crate::mir::calls::CallGraph;
use crate::mir::effects::Effects;
use crate::mir::{self, Op, Program};

pub fn lend_pieces(program: &mut Program, graph: &CallGraph) {
    let makes_pieces = |op: Op| {
        use Export::{Captures, CapturesLiteral, Split, Substring, TakeLine, Trim, Words};
        matches!(op, Op::Runtime(Substring | Trim | TakeLine | Split | Words | Captures | CapturesLiteral, _))
    };
    let has_pieces = |&id: &_| program.functions[id].insts().any(|inst| makes_pieces(inst.op));
    let functions: Vec<mir::FuncId> = graph.bottom_up().filter(has_pieces).collect();
    if functions.is_empty() {
        return;
    }
    functions.iter().for_each(|&id| mir::cfg::compact(&mut program.functions[id]));
    let effects = Effects::new(program, graph);
    let (mut callees, mut readers) = (Callees::new(program), Readers::new(program));
    let plan = |&id| Plan::new(&program.functions[id], &effects, &mut callees, &mut readers);
    let plans: Vec<Plan> = functions.iter().map(plan).collect();
    for (id, plan) in functions.into_iter().zip(plans) {
        rewrite::apply(&mut program.functions[id], &program.statics, &plan);
        if mir::is_verifying() {
            mir::verify(program, id, "lending");
        }
    }
}
