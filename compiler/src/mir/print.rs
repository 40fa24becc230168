//! The text of `--emit mir`.

use std::fmt::{self, Display, Formatter};

use super::calls::CallGraph;
use super::cfg::Cfg;
use super::loops::Loops;
use super::{Constant, Edge, Exit, FuncId, Function, Inst, Op, Program, Value, VectorOp};

impl Display for Program {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let graph = CallGraph::new(self);
        let reachable = self.functions.keys().filter(|&id| graph.is_reachable(id));
        let texts: Vec<_> = reachable.map(|id| self.display(id).to_string()).collect();
        out.write_str(&texts.join("\n"))
    }
}

impl Program {
    pub fn display(&self, id: FuncId) -> impl Display {
        Printer { program: self, id, function: &self.functions[id] }
    }

    /// A name for the function's symbol and for listings. It need not be unique.
    pub fn name_of(&self, id: FuncId) -> &str {
        match &*self.functions[id].name {
            "" if id == self.main => "start",
            "" => "top_level",
            name => name,
        }
    }
}

struct Printer<'p> {
    program: &'p Program,
    id: FuncId,
    function: &'p Function,
}

impl Display for Printer<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        writeln!(out, "{} {}:", self.id, self.program.name_of(self.id))?;
        let cfg = Cfg::new(self.function);
        let loops = Loops::new(&cfg);
        for block in cfg.order {
            let data = &self.function.blocks[block];
            let typed = |&param: &Value| format!("{param}: {}", words(self.function.repr(param)));
            let params = bracketed(data.params.iter().map(typed).collect());
            let note = match (data.is_cold, loops.around(block).count()) {
                (true, _) => " cold".into(),
                (false, 0) => String::new(),
                (false, depth) => format!(" in loop {depth}"),
            };
            writeln!(out, "  {block}{params}:{note}")?;
            for inst in &data.insts {
                writeln!(out, "    {}", self.inst(inst).trim_end())?;
            }
            writeln!(out, "    {}", self.exit(&data.exit).trim_end())?;
        }
        Ok(())
    }
}

impl Printer<'_> {
    fn inst(&self, inst: &Inst) -> String {
        let mut args = &inst.args[..];
        let op = match inst.op {
            Op::Unary(op) => words(op),
            Op::Binary(op) => words(op),
            Op::Compare(op) => words(op),
            Op::Load(access) | Op::Store(access) | Op::Initialize(access) => {
                let index = match access.stride {
                    0 => String::new(),
                    stride => format!(" + {} * {stride}", self.value(args[2])),
                };
                let place = format!("[{}{index} + {}]", self.value(args[1]), access.offset);
                args = &args[3..];
                format!("{} {} {place}", words(inst.op), words(access.region))
            }
            Op::Vector(op, lane) => {
                let name = match op {
                    VectorOp::Unary(op) => words(op),
                    VectorOp::Binary(op) => words(op),
                    VectorOp::Compare(op) => words(op),
                    VectorOp::Load(access) | VectorOp::Store(access) => {
                        format!("{} +{}", words(op), access.offset)
                    }
                    VectorOp::Extract(position) => format!("extract {position} of"),
                    op => words(op),
                };
                format!("vector {} {name}", words(lane))
            }
            Op::NewRecord(info) => format!("new_record {info}"),
            Op::Call(callee) => format!("call {callee} {}", self.program.name_of(callee)),
            Op::Runtime(export, _) => format!("runtime {}", words(export)),
            Op::Check(export) => format!("check {}", words(export)),
            Op::Get(var) | Op::Set(var) => format!("{} {var}", words(inst.op)),
            op => words(op),
        };
        let results = if inst.results.is_empty() { String::new() } else { self.list(&inst.results) + " = " };
        format!("{results}{op} {}", self.list(args))
    }

    fn exit(&self, exit: &Exit) -> String {
        let edge = |edge: &Edge| {
            format!("{}{}", edge.to, bracketed(edge.args.iter().map(|&v| self.value(v)).collect()))
        };
        match exit {
            Exit::Jump(to) => format!("jump {}", edge(to)),
            Exit::Branch(condition, [yes, no]) => {
                format!("if {} {} else {}", self.value(*condition), edge(yes), edge(no))
            }
            Exit::Switch(switch) => {
                let table: Vec<_> =
                    switch.table.iter().map(|&position| edge(&switch.edges[position as usize])).collect();
                format!(
                    "switch {} [{}] else {}",
                    self.value(switch.value),
                    table.join(", "),
                    edge(&switch.edges[0])
                )
            }
            Exit::Guard([next, handler]) => format!("jump {} unwinding to {}", edge(next), edge(handler)),
            Exit::Return(values) => format!("return {}", self.list(values)),
            Exit::Unwind => "unwind".into(),
            Exit::Unreachable => "unreachable".into(),
        }
    }

    fn list(&self, values: &[Value]) -> String {
        values.iter().map(|&value| self.value(value)).collect::<Vec<_>>().join(", ")
    }

    fn value(&self, value: Value) -> String {
        let statics = &self.program.statics;
        match self.function.as_constant(value) {
            None => value.to_string(),
            Some(Constant::Int(number)) => number.to_string(),
            Some(Constant::Float(bits)) => format!("{:?}", f64::from_bits(bits)),
            Some(Constant::Bool(truth)) => truth.to_string(),
            Some(Constant::String(id)) => format!("\"{}\"", statics.strings[id].escape_ascii()),
            Some(Constant::Immediate(word)) => format!("any {word:#x}"),
            Some(Constant::Info(id)) => id.to_string(),
            Some(Constant::Unit(id)) => format!("unit {id}"),
            Some(Constant::Callable(id)) => format!("&{}", statics.callables[id].code),
            Some(Constant::Global(id)) => format!("&{}", statics.globals[id].name),
            Some(constant @ (Constant::Null | Constant::Nothing(_))) => words(constant),
        }
    }
}

fn bracketed(items: Vec<String>) -> String {
    if items.is_empty() { String::new() } else { format!("({})", items.join(", ")) }
}

/// The name of an enum's variant, in snake case.
fn words(variant: impl fmt::Debug) -> String {
    let mut name = String::new();
    for letter in format!("{variant:?}").chars().take_while(char::is_ascii_alphanumeric) {
        if letter.is_ascii_uppercase() && !name.is_empty() {
            name.push('_');
        }
        name.push(letter.to_ascii_lowercase());
    }
    name
}
