//! Lets the runtime remember the copy that a conversion makes, where that may be asked for again and again.
//!
//! In `for (i in range(0, n)) total += at(document["values"], i);`, with `fn at(values: int[], i)`, each call would
//! copy the whole array. One copy serves for all if
//!
//! - it is only read and never kept, which is proved here by following it through the functions that it reaches, and
//! - the original has not changed, for which every write that may hit such an original tells the runtime first.
//!
//! A program without such a conversion is left as it is.

use commander_runtime::Export;
use commander_runtime::abi::Effect;
use commander_runtime::layout::Kind;
use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::calls::CallGraph;
use super::repetition::Repetition;
use super::{Constant, Exit, FuncId, Function, InfoId, Inst, Op, Program, Region, Repr, Subject, Value};
use crate::check::types::{Ty, Types};

/// The search gives up on a copy that has more uses than this.
const MOST_USES: usize = 2000;

pub fn remember(program: &mut Program, graph: &CallGraph, types: &Types) {
    let converts =
        |&id: &FuncId| program.functions[id].insts().any(|inst| target(program, id, inst).is_some());
    let candidates: Vec<FuncId> = graph.bottom_up().filter(converts).collect();
    if candidates.is_empty() {
        return;
    }
    let (repetition, mut search) =
        (Repetition::new(program, graph), Search { program, uses: FxHashMap::default() });
    let mut sites = Vec::new();
    for id in candidates {
        for block in repetition.blocks(id, &program.functions[id]) {
            for (position, inst) in program.functions[id].blocks[block].insts.iter().enumerate() {
                if target(program, id, inst)
                    .is_some_and(|info| search.is_only_read(id, inst.results[0], info))
                {
                    sites.push((id, block, position));
                }
            }
        }
    }
    for &(id, block, position) in &sites {
        program.functions[id].blocks[block].insts[position].op =
            Op::Runtime(Export::ConvertRemembering, Subject::Unknown);
    }
    if !sites.is_empty() {
        graph.bottom_up().for_each(|id| note_changes(&mut program.functions[id], types));
    }
}

/// The type that the instruction converts to, if a copy of that type may be large.
fn target(program: &Program, id: FuncId, inst: &Inst) -> Option<InfoId> {
    let Op::Runtime(Export::ConvertAny, _) = inst.op else { return None };
    let Constant::Info(info) = program.functions[id].as_constant(inst.args[1])? else { return None };
    (matches!(program.statics.infos[info].kind, Kind::Array | Kind::Map) || is_nested(program, info))
        .then_some(info)
}

/// Whether a copy of this type may have further copies within it.
fn is_nested(program: &Program, info: InfoId) -> bool {
    let infos = &program.statics.infos;
    infos[info].kind != Kind::Function && infos[info].parts.iter().any(|&part| !infos[part].parts.is_empty())
}

#[derive(Clone, Copy)]
enum Use<'p> {
    Operand(&'p Inst, usize),
    /// It is passed to this parameter of a block.
    Edge(Value),
    Return,
}

struct Search<'p> {
    program: &'p Program,
    uses: FxHashMap<FuncId, SecondaryMap<Value, Vec<Use<'p>>>>,
}

impl Search<'_> {
    fn is_only_read(&mut self, id: FuncId, copy: Value, info: InfoId) -> bool {
        let (program, is_nested) = (self.program, is_nested(self.program, info));
        let (mut pending, mut seen, mut use_count) = (vec![(id, copy)], FxHashSet::default(), 0);
        while let Some((id, value)) = pending.pop() {
            let function = &program.functions[id];
            if !matches!(function.repr(value), Repr::Object | Repr::Any) || !seen.insert((id, value)) {
                continue;
            }
            let uses = &self.uses.entry(id).or_insert_with(|| uses_in(function))[value];
            use_count += uses.len();
            if use_count > MOST_USES {
                return false;
            }
            for &each in uses {
                match each {
                    Use::Return => return false,
                    Use::Edge(param) => pending.push((id, param)),
                    Use::Operand(&Inst { op: Op::Call(callee), .. }, position) => {
                        pending.push((callee, program.functions[callee].params()[position]));
                    }
                    Use::Operand(inst, _) if !only_reads(inst.op) => return false,
                    Use::Operand(inst, _) if gives_parts(inst.op) && !is_nested => {}
                    Use::Operand(inst, _) => pending.extend(inst.results.iter().map(|&result| (id, result))),
                }
            }
        }
        true
    }
}

fn uses_in(function: &Function) -> SecondaryMap<Value, Vec<Use<'_>>> {
    let mut uses = SecondaryMap::<Value, Vec<Use>>::new();
    for block in function.blocks.values() {
        for inst in &block.insts {
            inst.args
                .iter()
                .enumerate()
                .for_each(|(position, &arg)| uses[arg].push(Use::Operand(inst, position)));
        }
        for edge in block.exit.edges() {
            let params = &function.blocks[edge.to].params;
            edge.args.iter().zip(params).for_each(|(&arg, &param)| uses[arg].push(Use::Edge(param)));
        }
        if let Exit::Return(values) = &block.exit {
            values.iter().for_each(|&value| uses[value].push(Use::Return));
        }
    }
    uses
}

/// It neither changes its operands, nor keeps them anywhere but in its result, nor shows where they are.
fn only_reads(op: Op) -> bool {
    match op {
        Op::Load(_) | Op::Held | Op::ToAny | Op::FromAny | Op::Unary(_) | Op::Compare(_) => true,
        Op::Runtime(Export::IsSame, _) => false,
        Op::Runtime(Export::PushObject, _) => true,
        // These take their operand over, but change it only if nothing else holds it.
        Op::Runtime(Export::NarrowArray | Export::ExtendArray, _) => true,
        Op::Runtime(export, _) => matches!(export.signature().effect, Effect::Pure | Effect::Reads),
        _ => false,
    }
}

/// Its result is no more than elements of its operand.
fn gives_parts(op: Op) -> bool {
    matches!(
        op,
        Op::Load(_) | Op::Held | Op::Runtime(Export::AnyGet | Export::SliceArray | Export::ConcatArrays, _)
    )
}

fn note_changes(function: &mut Function, types: &Types) {
    let holds_any = |collection: Ty| types.kind(collection).parts().last() == Some(&Ty::ANY);
    let may_change_original = |inst: &Inst| match inst.op {
        Op::Store(access) => {
            matches!(access.region, Region::Elements(ty) | Region::Length(ty) | Region::MapValues(ty) if holds_any(ty))
        }
        Op::Runtime(export, subject) if export.signature().effect == Effect::Writes => match subject {
            Subject::Array(ty) | Subject::Map(ty) => holds_any(ty) && export != Export::GrowArray,
            Subject::Unknown => true,
        },
        _ => false,
    };
    for block in function.blocks.keys() {
        if !function.blocks[block].insts.iter().any(may_change_original) {
            continue;
        }
        let mut insts = Vec::new();
        for inst in std::mem::take(&mut function.blocks[block].insts) {
            if may_change_original(&inst) {
                let collection = match function.repr(inst.args[0]) {
                    Repr::Any => inst.args[0],
                    _ => function.compute(&mut insts, Op::ToAny, &inst.args[..1], Repr::Any, inst.site),
                };
                let note = Op::Runtime(Export::NoteChange, Subject::Unknown);
                insts.push(function.new_inst(note, &[collection], &[], inst.site));
            }
            insts.push(inst);
        }
        function.blocks[block].insts = insts;
    }
}
