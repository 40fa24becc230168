//! Resolves the regular expressions that are constants, and gives each a global in which to keep its matcher.
//!
//! Such a pattern is never looked up in the runtime's cache. If all of a script's are constants, it links
//! neither the parser nor the tables of Unicode, so this runs even without optimisation.

use commander_runtime::{Export, resolve_pattern};
use rustc_hash::FxHashMap;

use super::calls::CallGraph;
use super::{Constant, Global, Mode, Op, Program, Repr, Statics, StringId};

pub fn resolve_constants(program: &mut Program, graph: &CallGraph) {
    // Each entry of a REPL would leave its matchers behind.
    if program.mode == Mode::Interactive {
        return;
    }
    let mut resolved = FxHashMap::default();
    for id in graph.bottom_up() {
        let function = &mut program.functions[id];
        if !function.insts().any(|inst| twin_for_literals(inst.op).is_some()) {
            continue;
        }
        for block in function.blocks.keys() {
            let mut insts = std::mem::take(&mut function.blocks[block].insts);
            for call in &mut insts {
                if let Some(twin) = twin_for_literals(call.op)
                    && let Some(Constant::String(source)) = function.as_constant(call.args[1])
                    && let Some([pattern, home]) =
                        *resolved.entry(source).or_insert_with(|| resolve(&mut program.statics, source))
                {
                    (call.op, call.args[1]) = (twin, function.constant(pattern));
                    call.args.push(function.constant(home));
                }
            }
            function.blocks[block].insts = insts;
        }
    }
}

fn twin_for_literals(op: Op) -> Option<Op> {
    let Op::Runtime(export, subject) = op else { return None };
    let twin = match export {
        Export::Matches => Export::MatchesLiteral,
        Export::Captures => Export::CapturesLiteral,
        Export::FindAll => Export::FindAllLiteral,
        Export::ReplaceMatches => Export::ReplaceLiteral,
        _ => return None,
    };
    Some(Op::Runtime(twin, subject))
}

/// The resolved pattern and its global. One that is not valid is left to fail when it is used.
fn resolve(statics: &mut Statics, source: StringId) -> Option<[Constant; 2]> {
    let pattern = resolve_pattern(&statics.strings[source])?;
    let home =
        Global { name: format!("matcher of {source}"), slots: vec![Repr::Pointer], is_set_before_use: false };
    Some([Constant::String(statics.strings.push(pattern)), Constant::Global(statics.globals.push(home))])
}
