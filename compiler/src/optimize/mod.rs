//! From MIR to better MIR: what Cranelift cannot do, because it does not know our types.
//!
//! Invariant: no pass changes what a script prints, nor whether or where it fails.

mod branches;
mod carry;
mod constant_globals;
mod dead_code;
mod definitions;
mod duplicate;
mod fast_paths;
mod fold;
mod hoist;
mod inline;
pub mod lending;
mod listings;
pub mod live_ranges;
mod lookups;
mod numbering;
mod preheaders;
mod ranges;
mod reassociate;
mod records;
mod recursion;
mod registers;
mod rotate;
mod selects;
mod slices;
mod sort_keys;
mod unroll;
mod vectorize;
mod versioning;

use self::inline::Inliner;
use crate::mir::calls::CallGraph;
use crate::mir::effects::Effects;
use crate::mir::loops::Loops;
use crate::mir::{self, FuncId, Function, Program, Statics};

/// What a pass may know beyond its function.
pub struct Facts<'p> {
    pub statics: &'p Statics,
    pub effects: &'p Effects,
}

type Pass = (&'static str, fn(&mut Function, &Facts));

const BRANCHES: Pass = ("branches", |function, _| branches::simplify(function));
const NUMBERING: Pass = ("numbering", numbering::number_values);
const DEAD_CODE: Pass = ("dead code", |function, _| dead_code::remove(function));
const LOOKUPS: Pass = ("lookups", lookups::remember);
const SELECTS: Pass = ("selects", |function, _| selects::convert(function));
const PREHEADERS: Pass = ("preheaders", |function, _| preheaders::insert(function));
const RANGES: Pass = ("ranges", |function, _| ranges::apply(function));

const CLEAN_UP: &[Pass] = &[BRANCHES, NUMBERING, DEAD_CODE, BRANCHES];
const RECORDS: &[Pass] = &[("records", |function, _| records::dissolve(function))];

const LISTINGS: &[Pass] = &[("listings", |function, _| listings::shorten(function))];

const LOOPS: &[Pass] = &[
    PREHEADERS,
    ("hoisting", hoist::hoist),
    ("registers", registers::promote),
    NUMBERING,
    RANGES,
    ("versioning", versioning::version),
    BRANCHES,
    NUMBERING,
    DEAD_CODE,
    BRANCHES,
    SELECTS,
    BRANCHES,
    ("vectors", vectorize::vectorize),
    ("rotation", |function, _| rotate::rotate(function)),
    BRANCHES,
    PREHEADERS,
    ("carrying", carry::carry_elements),
    ("reassociation", |function, _| reassociate::regroup(function)),
    DEAD_CODE,
    BRANCHES,
];

const NO_LOOPS: &[Pass] = &[RANGES, BRANCHES, SELECTS, NUMBERING, DEAD_CODE, BRANCHES];

pub fn optimize(program: &mut Program) {
    let graph = CallGraph::new(program);
    let effects = Effects::new(program, &graph);
    graph.bottom_up().for_each(|id| run(program, id, &effects, CLEAN_UP));
    constant_globals::propagate(program);
    graph.bottom_up().for_each(|id| sort_keys::replace_comparator(program, id));

    let simplify = |function: &mut Function, statics: &Statics| {
        let facts = Facts { statics, effects: &effects };
        CLEAN_UP.iter().for_each(|&(_, pass)| apply(pass, function, &facts));
    };
    let (mut inliner, room) = (Inliner::new(program, &graph), recursion::room_for_each(&graph));
    for id in graph.bottom_up() {
        inline_calls(program, id, &mut inliner, &effects, 0);
        if graph.is_recursive(id) && recursion::reduce_calls(program, id, room, &simplify) {
            // What it calls may now be in a loop, where more is worth inlining.
            inline_calls(program, id, &mut inliner, &effects, 1);
        }
        run(program, id, &effects, RECORDS);
        run(program, id, &effects, LISTINGS);
    }

    mir::unwinding::prune_polls(program);
    let graph = CallGraph::new(program);
    let effects = Effects::new(program, &graph);
    for id in graph.bottom_up() {
        run(program, id, &effects, &[("slices", |function, _| slices::delay(function))]);
        let function = &program.functions[id];
        if !Loops::of(function).loops.is_empty() {
            run(program, id, &effects, &[NUMBERING, LOOKUPS, DEAD_CODE, BRANCHES, SELECTS, BRANCHES]);
            // Once an inner loop is gone, the one around it may be short enough too.
            for _ in 0..2 {
                if unroll::unroll(&mut program.functions[id]) {
                    run(program, id, &effects, CLEAN_UP);
                    run(program, id, &effects, CLEAN_UP);
                }
            }
            run(program, id, &effects, LOOPS);
        } else if !function.is_top_level {
            run(program, id, &effects, &[NUMBERING, LOOKUPS]);
            run(program, id, &effects, NO_LOOPS);
        }
    }
    fast_paths::add(program, &graph, &effects);
}

/// Inlining can turn a call through a pointer into a direct one, which can be inlined in turn.
fn inline_calls(
    program: &mut Program,
    id: FuncId,
    inliner: &mut Inliner,
    effects: &Effects,
    first_round: usize,
) {
    for round in first_round..inline::ROUNDS {
        if !inliner.inline_into(program, id, round) {
            break;
        }
        run(program, id, effects, CLEAN_UP);
    }
}

fn apply(pass: fn(&mut Function, &Facts), function: &mut Function, facts: &Facts) {
    pass(function, facts);
    function.blocks.values_mut().for_each(mir::BlockData::drop_idle_guard);
}

fn run(program: &mut Program, id: FuncId, effects: &Effects, passes: &[Pass]) {
    for (name, pass) in passes {
        apply(*pass, &mut program.functions[id], &Facts { statics: &program.statics, effects });
        if mir::is_verifying() {
            mir::verify(program, id, name);
        }
    }
}
