//! One MIR function as Cranelift IR: its values, its blocks and their exits.

use commander_runtime::layout::State;
use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::{self, BlockArg, InstBuilder, MemFlagsData, TrapCode, types};
use cranelift_codegen::isa::TargetIsa;
use cranelift_entity::SecondaryMap;
use cranelift_entity::packed_option::PackedOption;
use cranelift_frontend::FunctionBuilderContext;
use rustc_hash::FxHashMap;

use super::emitter::Emitter;
use super::symbols::{Symbols, machine_type};
use crate::mir::cfg::Cfg;
use crate::mir::loops::Loops;
use crate::mir::{self, Constant, Edge, Exit, FuncId, Program, SiteId, Switch, Value};
use crate::platform::Processor;

pub const UNREACHABLE: TrapCode = TrapCode::unwrap_user(1);

pub struct Translator<'t> {
    pub emitter: Emitter<'t>,
    pub function: &'t mir::Function,
    pub statics: &'t mir::Statics,
    loops: &'t Loops,
    values: SecondaryMap<Value, PackedOption<ir::Value>>,
    blocks: SecondaryMap<mir::Block, PackedOption<ir::Block>>,
    /// Indexes that the current block has multiplied for a stride.
    pub scaled: FxHashMap<(ir::Value, u32), ir::Value>,
    /// Whether the block being translated runs at most once, or rarely.
    pub is_rare: bool,
    /// Whether its loop keeps values in registers that a call would disturb.
    pub is_in_quiet_loop: bool,
}

pub fn translate(
    program: &Program,
    id: FuncId,
    symbols: &Symbols,
    isa: &dyn TargetIsa,
    context: &mut FunctionBuilderContext,
) -> ir::Function {
    let function = &program.functions[id];
    let name = ir::UserFuncName::testcase(program.name_of(id));
    let mut translated = ir::Function::with_name_signature(name, symbols.callee(id).signature.clone());
    // Locations are stored relative to this one, and one just below it would read as none.
    translated.params.ensure_base_srcloc(ir::SourceLoc::new(0));
    let cfg = Cfg::new(function);
    let loops = &Loops::new(&cfg);
    let emitter = Emitter::new(&mut translated, context, symbols);
    let (values, blocks) = (SecondaryMap::with_capacity(function.value_count()), SecondaryMap::new());
    let mut translator = Translator {
        emitter,
        function,
        statics: &program.statics,
        loops,
        values,
        blocks,
        scaled: FxHashMap::default(),
        is_rare: false,
        is_in_quiet_loop: false,
    };

    let is_quiet: Vec<bool> = loops.loops.iter().map(|each| each.is_quiet(function)).collect();
    cfg.order.iter().for_each(|&block| translator.declare_block(block));
    for &block in &cfg.order {
        translator.is_rare =
            function.blocks[block].is_cold || (function.is_top_level && !loops.is_in_loop(block));
        translator.is_in_quiet_loop = loops.around(block).next().is_some_and(|innermost| is_quiet[innermost]);
        translator.block(block);
    }
    translator.emitter.finish(isa);
    translated
}

impl<'t> Translator<'t> {
    pub fn ins(&mut self) -> cranelift_frontend::FuncInstBuilder<'_, 't> {
        self.emitter.builder.ins()
    }

    fn declare_block(&mut self, block: mir::Block) {
        let (data, builder) = (&self.function.blocks[block], &mut self.emitter.builder);
        let translated = builder.create_block();
        if data.is_cold && block != mir::Function::ENTRY {
            builder.set_cold_block(translated);
        }
        for &param in &data.params {
            self.values[param] =
                builder.append_block_param(translated, machine_type(self.function.repr(param))).into();
        }
        self.blocks[block] = translated.into();
    }

    pub fn value(&mut self, value: Value) -> ir::Value {
        match self.function.as_constant(value) {
            None => self.values[value].expect("a value is defined before it is used"),
            Some(constant) => self.constant(constant),
        }
    }

    pub fn constant(&mut self, constant: Constant) -> ir::Value {
        match constant {
            Constant::Int(number) => self.ins().iconst(types::I64, number),
            Constant::Float(bits) => self.ins().f64const(f64::from_bits(bits)),
            Constant::Bool(truth) => self.ins().iconst(types::I8, i64::from(truth)),
            Constant::Immediate(word) => self.ins().iconst(types::I64, word as i64),
            Constant::Null => self.ins().iconst(types::I64, 0),
            _ => self.emitter.address(self.emitter.symbols.address(constant)),
        }
    }

    /// A value of its own, to go where a fixed register is wanted. See `optimize::live_ranges`.
    pub fn copy(&mut self, value: ir::Value) -> ir::Value {
        if self.emitter.builder.func.dfg.value_type(value) != types::I64 {
            return value;
        }
        // Cranelift has no copy. Each of these is the cheapest identity that it neither sees through
        // nor ties to its operand's register.
        match self.emitter.symbols.processor {
            Processor::X86_64 => self.ins().imul_imm_s(value, 1),
            Processor::Aarch64 => self.ins().rotr_imm_u(value, 0),
        }
    }

    pub fn values(&mut self, values: &[Value]) -> Vec<ir::Value> {
        values.iter().map(|&value| self.value(value)).collect()
    }

    fn edge(&mut self, edge: &Edge) -> (ir::Block, Vec<BlockArg>) {
        let args = edge.args.iter().map(|&arg| self.value(arg).into()).collect();
        (self.blocks[edge.to].expect("every reachable block is declared"), args)
    }

    pub fn jump(&mut self, edge: &Edge) {
        let (block, args) = self.edge(edge);
        self.ins().jump(block, &args);
    }

    /// Goes on in a new block unless the runtime has started unwinding.
    pub fn leave_if_unwinding(&mut self, handler: &Edge) {
        let state = self.emitter.state();
        let flag =
            self.ins().load(types::I8, MemFlagsData::trusted(), state, State::IS_UNWINDING_OFFSET as i32);
        let (unwinding, next) = (self.emitter.cold_block(), self.new_block());
        self.ins().brif(flag, unwinding, &[], next, &[]);
        self.emitter.builder.switch_to_block(unwinding);
        self.jump(handler);
        self.emitter.builder.switch_to_block(next);
    }

    /// A block as cold as the current one.
    pub fn new_block(&mut self) -> ir::Block {
        let builder = &mut self.emitter.builder;
        let is_cold = builder.current_block().is_some_and(|current| builder.func.layout.is_cold(current));
        if is_cold { self.emitter.cold_block() } else { builder.create_block() }
    }

    fn locate(&mut self, site: SiteId) {
        self.emitter.builder.set_srcloc(ir::SourceLoc::new(site.as_u32()));
    }

    /// Cranelift lays out the second successor first, so that should be the one that stays in the loop.
    fn branch(&mut self, from: mir::Block, condition: Value, edges: &[Edge; 2]) {
        let (mut condition, mut edges) = (self.value(condition), edges.each_ref());
        let stays = |edge: &Edge| {
            self.loops.around(from).next().is_some_and(|index| self.loops.contains(index, edge.to))
        };
        if stays(edges[0]) && !stays(edges[1]) {
            condition = self.negation(condition);
            edges.reverse();
        }
        // The arguments of a rare edge are only worked out once it is taken.
        let mut detours = Vec::new();
        let [then, otherwise] = edges.map(|edge| {
            if edge.args.is_empty() || !self.function.blocks[edge.to].is_cold {
                return self.edge(edge);
            }
            detours.push((self.emitter.cold_block(), edge));
            (detours[detours.len() - 1].0, Vec::new())
        });
        self.ins().brif(condition, then.0, &then.1, otherwise.0, &otherwise.1);
        for (detour, edge) in detours {
            self.emitter.builder.switch_to_block(detour);
            self.jump(edge);
        }
    }

    fn switch(&mut self, switch: &Switch) {
        // The instruction takes 32 bits, and a value out of range must not wrap into the table.
        let mut index = self.value(switch.value);
        if !switch.is_total {
            let length = self.ins().iconst(types::I64, switch.table.len() as i64);
            index = self.ins().umin(index, length);
        }
        let index = self.ins().ireduce(types::I32, index);
        let mut calls = Vec::new();
        for edge in &switch.edges {
            let (block, args) = self.edge(edge);
            calls.push(self.emitter.builder.func.dfg.block_call(block, &args));
        }
        // Cranelift edits each entry's arguments in place, so no two may share a list.
        let pool = &mut self.emitter.builder.func.dfg.value_lists;
        let entries: Vec<_> =
            switch.table.iter().map(|&position| calls[position as usize].deep_clone(pool)).collect();
        let table = self.emitter.builder.create_jump_table(ir::JumpTableData::new(calls[0], &entries));
        self.ins().br_table(index, table);
    }

    /// What defines a value, so that an instruction can take in its operands' work.
    pub fn definition(&self, value: ir::Value) -> Option<ir::InstructionData> {
        let graph = &self.emitter.builder.func.dfg;
        graph.value_def(value).inst().map(|inst| graph.insts[inst])
    }

    pub fn negation(&mut self, condition: ir::Value) -> ir::Value {
        match self.definition(condition) {
            Some(ir::InstructionData::IntCompare { cond, args: [x, y], .. }) => {
                self.ins().icmp(cond.complement(), x, y)
            }
            Some(ir::InstructionData::FloatCompare { cond, args: [x, y], .. }) => {
                self.ins().fcmp(cond.complement(), x, y)
            }
            _ => self.ins().icmp_imm_s(IntCC::Equal, condition, 0),
        }
    }

    fn block(&mut self, block: mir::Block) {
        let data = &self.function.blocks[block];
        self.emitter.builder.switch_to_block(self.blocks[block].expect("every reachable block is declared"));
        self.scaled.clear();
        if block == mir::Function::ENTRY {
            self.locate(self.function.site);
        }
        for (position, inst) in data.insts.iter().enumerate() {
            let handler = match &data.exit {
                Exit::Guard([_, handler]) if position + 1 == data.insts.len() => Some(handler),
                _ => None,
            };
            self.locate(inst.site);
            for (&result, value) in inst.results.iter().zip(self.inst(inst, handler)) {
                self.values[result] = value.into();
            }
        }
        match &data.exit {
            Exit::Jump(edge) | Exit::Guard([edge, _]) => self.jump(edge),
            Exit::Branch(condition, edges) => self.branch(block, *condition, edges),
            Exit::Switch(switch) => self.switch(switch),
            Exit::Return(values) => {
                data.return_site.into_iter().for_each(|site| self.locate(site));
                let values = self.values(values);
                self.ins().return_(&values);
            }
            Exit::Unwind => {
                let results = self.function.results.iter();
                let values: Vec<_> =
                    results.map(|&repr| self.constant(Constant::placeholder(repr))).collect();
                self.ins().return_(&values);
            }
            Exit::Unreachable => _ = self.ins().trap(UNREACHABLE),
        }
    }
}
