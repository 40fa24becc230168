//! Finds the lines that cannot be lent, because their stream's buffer may move while they are in use.

use commander_runtime::Export;
use commander_runtime::abi::Effect;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::mir::cfg::Cfg;
use crate::mir::liveness::Liveness;
use crate::mir::{FuncId, Function, Op, Program, Region, Value};

/// Which functions may read from a stream or close one. Each is looked at when it first matters.
pub struct Readers<'p> {
    program: &'p Program,
    /// True while the function is being looked at.
    may_read: FxHashMap<FuncId, bool>,
}

impl<'p> Readers<'p> {
    pub fn new(program: &'p Program) -> Self {
        Self { program, may_read: FxHashMap::default() }
    }

    pub fn disturbed_lines(&mut self, function: &Function, cfg: &Cfg) -> FxHashSet<Value> {
        let (lines, mut disturbed) = (lines_behind_pieces(function), FxHashSet::default());
        if lines.is_empty() {
            return disturbed;
        }
        let line_of = |value: Value| lines.get(&value).copied();
        let liveness = Liveness::new(function, cfg, |value| line_of(value).into_iter());
        for (block, data) in &function.blocks {
            let at_exit = data.exit.uses().filter_map(line_of);
            let mut live: FxHashSet<Value> = liveness.live_out(function, block).chain(at_exit).collect();
            for inst in data.insts.iter().rev() {
                inst.results.iter().for_each(|result| _ = live.remove(result));
                live.extend(inst.args.iter().copied().filter_map(line_of));
                if !live.is_empty() && self.disturbs(inst.op) {
                    disturbed.extend(live.drain());
                }
            }
        }
        disturbed
    }

    fn disturbs(&mut self, op: Op) -> bool {
        match op {
            Op::Runtime(export, _) => {
                export.signature().effect == Effect::Acts && !leaves_input_alone(export)
            }
            Op::CallIndirect => true,
            Op::Call(callee) => self.may_read.get(&callee).copied().unwrap_or_else(|| {
                self.may_read.insert(callee, true);
                let may_read = self.program.functions[callee].insts().any(|inst| self.disturbs(inst.op));
                self.may_read.insert(callee, may_read);
                may_read
            }),
            _ => false,
        }
    }
}

/// For each line, and each piece or array that might be cut from it, that line.
fn lines_behind_pieces(function: &Function) -> FxHashMap<Value, Value> {
    use Export::{Captures, CapturesLiteral, Split, Substring, TakeLine, Trim, Words};
    let mut lines = FxHashMap::default();
    for inst in function.insts() {
        let line = match inst.op {
            Op::Runtime(TakeLine, _) => Some(inst.results[0]),
            Op::Runtime(Substring | Trim | Split | Words | Captures | CapturesLiteral, _) => {
                lines.get(&inst.args[0]).copied()
            }
            Op::Load(access) if matches!(access.region, Region::Elements(_)) => {
                lines.get(&inst.args[0]).copied()
            }
            _ => None,
        };
        lines.extend(line.map(|line| (inst.results[0], line)));
    }
    lines
}

/// Leaving a `try` closes the streams that were opened within it, but none of their lines is in use by then:
/// the handler can also be reached before the first line is read.
fn leaves_input_alone(export: Export) -> bool {
    use Export::*;
    let is_text = matches!(export, PushString | PushWord | PushInt | PushFloat | PushBool | PushObject);
    let uses_text = matches!(export, FinishText | ConcatText | PrintText | PrintString | PrintError);

    is_text || uses_text || matches!(export, EnterTry | LeaveTry | CaughtMessage | Random | RandomInt)
}
