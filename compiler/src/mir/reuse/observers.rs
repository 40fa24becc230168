//! Which instructions could tell that a reference has been taken out of its place.

use commander_runtime::Export;
use commander_runtime::abi::{Effect, Passing};

use crate::mir::calls::CallGraph;
use crate::mir::effects::{Effects, Reach, Writes, region_read};
use crate::mir::{Access, Function, Inst, Op, Program, Region, Repr, Subject};

pub struct Observers<'g> {
    graph: &'g CallGraph,
    pub effects: Effects,
    /// The regions from which each node of the call graph may read a reference, its callees included.
    summaries: Vec<Writes>,
}

impl<'g> Observers<'g> {
    pub fn new(program: &Program, graph: &'g CallGraph) -> Self {
        let summaries = vec![Writes::default(); graph.indirect() + 1];
        let mut observers = Self { graph, effects: Effects::new(program, graph), summaries };
        for component in graph.components() {
            let mut seen = Writes::default();
            for &node in component {
                graph.callees(node).iter().for_each(|&callee| seen.add(&observers.summaries[callee]));
                if let Some(function) = graph.function(node).map(|id| &program.functions[id]) {
                    function.insts().for_each(|inst| seen.add(&seen_directly(function, inst)));
                }
            }
            component.iter().for_each(|&node| observers.summaries[node] = seen.clone());
        }
        observers
    }

    /// A call that writes the region counts too. So does, in a REPL, one that may lead to an earlier entry.
    pub fn may_see(&self, function: &Function, inst: &Inst, region: Region) -> bool {
        match self.graph.called_by(inst.op) {
            Some(callee) => {
                self.summaries[callee].includes(region) || self.effects.of(inst.op).includes(region)
            }
            None => seen_directly(function, inst).includes(region),
        }
    }
}

fn seen_directly(function: &Function, inst: &Inst) -> Writes {
    match inst.op {
        Op::Load(access)
            if access.region != Region::Immutable && function.repr(inst.results[0]).is_counted() =>
        {
            Writes::of(&[access.region])
        }
        // A slot that is read through an `any` is loaded as an int.
        Op::Load(Access { region: Region::Dynamic, .. }) if function.repr(inst.args[0]) == Repr::Object => {
            Writes { reach: Reach::Collections, ..Writes::default() }
        }
        Op::Runtime(export, Subject::Array(ty)) if only_moves_elements(export) => {
            Writes::of(&[Region::Elements(ty)])
        }
        Op::Runtime(export, subject) if may_look_inside(export, subject) => {
            Writes { reach: Reach::Collections, ..Writes::default() }
        }
        _ => Writes::default(),
    }
}

fn only_moves_elements(export: Export) -> bool {
    use Export::*;
    matches!(
        export,
        ConcatArrays | ConcatSlice | SliceArray | FillArray | MoveLast | RemoveElement | ReverseArray
    )
}

/// Whether it may follow references from an operand to any depth, as printing a collection does.
fn may_look_inside(export: Export, subject: Subject) -> bool {
    let signature = export.signature();
    let is_flat = |passing: &Passing| {
        use Passing::*;
        matches!(passing, Int | Float | Bool | Tag | Pointer | BorrowedString | OwnedString)
    };
    // Keys are the map's own copies, and `Pure` means that the contents of an operand do not matter.
    let is_shallow = region_read(Op::Runtime(export, subject)).is_some()
        || (signature.effect == Effect::Writes
            && matches!(subject, Subject::Map(_))
            && export != Export::InsertAny)
        || matches!(export, Export::GrowArray | Export::ReserveArray | Export::SeekEntry);
    !is_shallow && !signature.params.iter().all(is_flat)
}
