//! Checks that a function is well formed. A failure here is a bug in a pass, never in a script.

use std::sync::LazyLock;

use cranelift_entity::SecondaryMap;

use super::cfg::{Cfg, Dominators};
use super::{Block, Exit, FuncId, Function, Inst, Op, Program, Repr, Value};

/// Whether to spend time on this verifier, the checker's and Cranelift's. The tests ask for that.
pub fn is_verifying() -> bool {
    static IS_ASKED_FOR: LazyLock<bool> = LazyLock::new(|| std::env::var_os("COMMANDER_VERIFY").is_some());
    cfg!(debug_assertions) || *IS_ASKED_FOR
}

/// Panics, with the function's text, if it breaks a rule.
pub fn verify(program: &Program, id: FuncId, stage: &str) {
    if let Err(problem) = check(program, &program.functions[id]) {
        panic!("invalid MIR after {stage}: {problem}\n{}", program.display(id));
    }
}

fn require(holds: bool, problem: impl FnOnce() -> String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(problem()) }
}

fn check(program: &Program, function: &Function) -> Result<(), String> {
    let cfg = Cfg::new(function);
    let dominators = Dominators::new(&cfg);
    require(cfg.predecessors[Function::ENTRY].is_empty(), || "an edge leads to the entry".into())?;
    let mut defined_in = SecondaryMap::<Value, Option<Block>>::new();
    for &block in &cfg.order {
        let data = &function.blocks[block];
        let is_available = |defined_in: &SecondaryMap<Value, Option<Block>>, value: Value| {
            let is_defined = defined_in[value].is_some_and(|above| dominators.dominates(above, block));
            require(is_defined || function.as_constant(value).is_some(), || {
                format!("{value} is undefined in {block}")
            })
        };
        data.params.iter().for_each(|&param| defined_in[param] = Some(block));
        for inst in &data.insts {
            inst.args.iter().try_for_each(|&arg| is_available(&defined_in, arg))?;
            require(has_right_types(program, function, inst), || {
                format!("{inst:?} is ill-typed in {block}")
            })?;
            for &result in &inst.results {
                require(defined_in[result].replace(block).is_none(), || {
                    format!("{result} is defined twice")
                })?;
            }
        }
        data.exit.uses().try_for_each(|value| is_available(&defined_in, value))?;
        for edge in data.exit.edges() {
            let fits = function.reprs(&edge.args) == function.reprs(&function.blocks[edge.to].params);
            require(fits, || format!("{block} passes {} the wrong arguments", edge.to))?;
            let is_reducible = cfg.rank(edge.to) > cfg.rank(block) || dominators.dominates(edge.to, block);
            require(is_reducible, || format!("{block} jumps into the middle of a loop"))?;
        }
        let is_exit_sound = match &data.exit {
            Exit::Branch(condition, _) => function.repr(*condition) == Repr::Bool,
            Exit::Switch(switch) => {
                function.repr(switch.value) == Repr::Int
                    && switch
                        .table
                        .iter()
                        .chain([&0])
                        .all(|&position| (position as usize) < switch.edges.len())
            }
            Exit::Guard(_) => data.insts.last().is_some_and(|inst| inst.op.can_unwind()),
            Exit::Return(values) => function.reprs(values) == function.results,
            _ => true,
        };
        require(is_exit_sound, || format!("{block} has a wrong exit"))?;
    }
    Ok(())
}

fn has_right_types(program: &Program, function: &Function, inst: &Inst) -> bool {
    let (args, results) = (function.reprs(&inst.args), function.reprs(&inst.results));
    let params_of =
        |export: commander_runtime::Export| export.signature().params.iter().map(|&p| Repr::of(p));
    match inst.op {
        Op::Unary(_) => args.len() == 1 && results.len() == 1,
        Op::Binary(_) => results.len() == 1 && args == [results[0]; 2],
        Op::Compare(_) => args.len() == 2 && args[0] == args[1] && results == [Repr::Bool],
        Op::Refine(_) => results.len() == 1 && (args == results || args == [results[0], Repr::Bool]),
        Op::ToAny => matches!((&args[..], &results[..]), ([Repr::String | Repr::Object], [Repr::Any])),
        Op::FromAny => matches!((&args[..], &results[..]), ([Repr::Any], [Repr::String | Repr::Object])),
        Op::Lend => args == [Repr::String, Repr::Int, Repr::Int] && results == [Repr::String],
        Op::Move => args.len() == 1 && results.len() == 1 && args != results,
        Op::Held => args == [Repr::Object, Repr::Int] && results == [Repr::Any],
        Op::Select => results.len() == 1 && args == [Repr::Bool, results[0], results[0]],
        Op::Load(_) => args.len() == 3 && args[2] == Repr::Int && results.len() == 1,
        Op::Store(_) | Op::Initialize(_) => args.len() == 4 && args[2] == Repr::Int && results.is_empty(),
        Op::Vector(op, _) => !args.is_empty() && op.result().iter().eq(&results),
        Op::NewRecord(info) => args.len() == program.statics.infos[info].record_width as usize,
        Op::Call(callee) => {
            let callee = &program.functions[callee];
            args == callee.reprs(callee.params()) && results == callee.results
        }
        Op::CallIndirect => args.starts_with(&[Repr::Pointer, Repr::Object]),
        Op::Runtime(export, _) => {
            params_of(export).eq(args) && export.signature().result.map(Repr::of).iter().eq(&results)
        }
        Op::Check(export) => [Repr::Bool].into_iter().chain(params_of(export)).eq(args),
        Op::Poll | Op::CheckStack => args.is_empty(),
        Op::Get(var) => results == [function.vars[var]],
        Op::Set(var) => args == [function.vars[var]],
        Op::Retain | Op::Release => args.len() == 1 && args[0].is_counted(),
    }
}
