//! Functions, their blocks and their values.

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;

use super::{Binary, Block, Constant, Inst, Op, Repr, SiteId, Unary, Value, Values, Var};

#[derive(Clone)]
pub struct Function {
    /// As the script calls it; empty for the top level of a file.
    pub name: String,
    pub site: SiteId,
    pub results: Vec<Repr>,
    /// Some may be unreachable.
    pub blocks: PrimaryMap<Block, BlockData>,
    pub vars: PrimaryMap<Var, Repr>,
    /// The top level of a file, or a part of one. It runs once.
    pub is_top_level: bool,
    values: PrimaryMap<Value, (Repr, Option<Constant>)>,
    constants: FxHashMap<Constant, Value>,
}

#[derive(Clone, Default)]
pub struct BlockData {
    pub params: Vec<Value>,
    pub insts: Vec<Inst>,
    pub exit: Exit,
    /// For debuggers: a `return` may be all the code that its line has. Passes may lose it.
    pub return_site: Option<SiteId>,
    pub is_cold: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Edge {
    pub to: Block,
    pub args: Values,
}

#[derive(Clone, Debug, Default)]
pub enum Exit {
    Jump(Edge),
    /// Takes the first edge if the condition is true.
    Branch(Value, [Edge; 2]),
    Switch(Box<Switch>),
    /// Takes the second edge if the block's last instruction unwinds. Its results do not exist there.
    Guard([Edge; 2]),
    Return(Values),
    /// Returns while unwinding.
    Unwind,
    #[default]
    Unreachable,
}

/// A jump table.
#[derive(Clone, Debug)]
pub struct Switch {
    pub value: Value,
    /// For each value from zero, the position of its edge. Any other value takes the first edge.
    pub table: Vec<u32>,
    /// Whether the value is known to be one of the table's.
    pub is_total: bool,
    pub edges: Vec<Edge>,
}

impl Switch {
    pub fn edge_for(&self, value: i64) -> &Edge {
        &self.edges[self.table.get(value as usize).map_or(0, |&position| position as usize)]
    }
}

impl From<Block> for Edge {
    fn from(to: Block) -> Self {
        Self { to, args: Values::new() }
    }
}

impl Exit {
    pub fn is_guard(&self) -> bool {
        matches!(self, Self::Guard(_))
    }

    pub fn edges(&self) -> &[Edge] {
        match self {
            Self::Jump(edge) => std::slice::from_ref(edge),
            Self::Branch(_, edges) | Self::Guard(edges) => edges,
            Self::Switch(switch) => &switch.edges,
            Self::Return(_) | Self::Unwind | Self::Unreachable => &[],
        }
    }

    pub fn edges_mut(&mut self) -> &mut [Edge] {
        match self {
            Self::Jump(edge) => std::slice::from_mut(edge),
            Self::Branch(_, edges) | Self::Guard(edges) => edges,
            Self::Switch(switch) => &mut switch.edges,
            Self::Return(_) | Self::Unwind | Self::Unreachable => &mut [],
        }
    }

    pub fn redirect(&mut self, from: Block, to: Block) {
        self.edges_mut().iter_mut().filter(|edge| edge.to == from).for_each(|edge| edge.to = to);
    }

    /// What it uses itself, as opposed to passing along an edge.
    pub fn operands(&self) -> &[Value] {
        match self {
            Self::Branch(condition, _) => std::slice::from_ref(condition),
            Self::Switch(switch) => std::slice::from_ref(&switch.value),
            Self::Return(values) => values,
            _ => &[],
        }
    }

    pub fn uses(&self) -> impl Iterator<Item = Value> {
        self.operands().iter().chain(self.edges().iter().flat_map(|edge| &edge.args)).copied()
    }

    pub fn rewrite_uses(&mut self, mut rewrite: impl FnMut(Value) -> Value) {
        match self {
            Self::Branch(condition, _) => *condition = rewrite(*condition),
            Self::Switch(switch) => switch.value = rewrite(switch.value),
            Self::Return(values) => values.iter_mut().for_each(|value| *value = rewrite(*value)),
            _ => {}
        }
        self.edges_mut().iter_mut().flat_map(|edge| &mut edge.args).for_each(|arg| *arg = rewrite(*arg));
    }
}

impl BlockData {
    /// Call this after removing instructions: the guarded one may be gone. No earlier one can take
    /// its place by mistake, since every handler starts with a call that cannot unwind.
    pub fn drop_idle_guard(&mut self) {
        if let Exit::Guard([next, _]) = &self.exit
            && !self.insts.last().is_some_and(|inst| inst.op.can_unwind())
        {
            self.exit = Exit::Jump(next.clone());
        }
    }

    /// Both where values are defined and where they are used.
    pub fn rewrite_values(&mut self, mut rewrite: impl FnMut(Value) -> Value) {
        let results = self.insts.iter_mut().flat_map(|inst| &mut inst.results);
        self.params.iter_mut().chain(results).for_each(|value| *value = rewrite(*value));
        self.rewrite_uses(rewrite);
    }

    pub fn uses(&self) -> impl Iterator<Item = Value> {
        self.insts.iter().flat_map(|inst| inst.args.iter().copied()).chain(self.exit.uses())
    }

    pub fn definitions(&self) -> impl Iterator<Item = Value> {
        self.params.iter().chain(self.insts.iter().flat_map(|inst| &inst.results)).copied()
    }

    pub fn rewrite_uses(&mut self, mut rewrite: impl FnMut(Value) -> Value) {
        self.insts.iter_mut().flat_map(|inst| &mut inst.args).for_each(|arg| *arg = rewrite(*arg));
        self.exit.rewrite_uses(rewrite);
    }
}

impl Function {
    /// Its parameters are the function's, and no edge leads to it.
    pub const ENTRY: Block = Block(0);

    pub fn new(name: String, params: &[Repr], results: Vec<Repr>, site: SiteId) -> Self {
        let mut function = Self {
            name,
            site,
            results,
            blocks: PrimaryMap::new(),
            vars: PrimaryMap::new(),
            is_top_level: false,
            values: PrimaryMap::new(),
            constants: FxHashMap::default(),
        };
        function.new_block(params);
        function
    }

    pub fn params(&self) -> &[Value] {
        &self.blocks[Self::ENTRY].params
    }

    pub fn new_block(&mut self, params: &[Repr]) -> Block {
        let params = params.iter().map(|&repr| self.new_value(repr)).collect();
        self.blocks.push(BlockData { params, ..BlockData::default() })
    }

    pub fn new_value(&mut self, repr: Repr) -> Value {
        self.values.push((repr, None))
    }

    /// An instruction with new values for its results.
    pub fn new_inst(&mut self, op: Op, args: &[Value], results: &[Repr], site: SiteId) -> Inst {
        Inst {
            op,
            args: args.into(),
            results: results.iter().map(|&repr| self.new_value(repr)).collect(),
            site,
        }
    }

    /// Adds an instruction with one result to `insts`, and gives the result.
    pub fn compute(
        &mut self,
        insts: &mut Vec<Inst>,
        op: Op,
        args: &[Value],
        repr: Repr,
        site: SiteId,
    ) -> Value {
        let inst = self.new_inst(op, args, &[repr], site);
        let result = inst.results[0];
        insts.push(inst);
        result
    }

    pub fn constant(&mut self, constant: Constant) -> Value {
        *self.constants.entry(constant).or_insert_with(|| self.values.push((constant.repr(), Some(constant))))
    }

    pub fn int(&mut self, value: i64) -> Value {
        self.constant(Constant::Int(value))
    }

    pub fn as_constant(&self, value: Value) -> Option<Constant> {
        self.values[value].1
    }

    pub fn as_int(&self, value: Value) -> Option<i64> {
        if let Some(Constant::Int(number)) = self.as_constant(value) { Some(number) } else { None }
    }

    pub fn repr(&self, value: Value) -> Repr {
        self.values[value].0
    }

    pub fn reprs(&self, values: &[Value]) -> Vec<Repr> {
        values.iter().map(|&value| self.repr(value)).collect()
    }

    pub fn value_count(&self) -> usize {
        self.values.len()
    }

    pub fn insts(&self) -> impl Iterator<Item = &Inst> {
        self.blocks.values().flat_map(|block| &block.insts)
    }

    /// A measure of how much code it is.
    pub fn size(&self) -> usize {
        self.blocks.values().map(|block| block.insts.len() + 1).sum()
    }

    /// Whether the instruction is plain arithmetic that may run where it was not asked for.
    pub fn is_speculatable(&self, inst: &Inst) -> bool {
        use Binary::{Divide, DivideUnsigned, Remainder, RemainderUnsigned};
        match inst.op {
            // These rely on a check or a branch to have bounded their operand.
            Op::Unary(Unary::FloatToInt | Unary::ByteToString) => false,
            Op::Binary(Divide | Remainder) => {
                self.repr(inst.args[1]) == Repr::Float
                    || self.as_int(inst.args[1]).is_some_and(|divisor| divisor != 0)
            }
            // Where it was not asked for the dividend may be negative, which spoils only the result.
            Op::Binary(DivideUnsigned | RemainderUnsigned) => {
                self.as_int(inst.args[1]).is_some_and(|divisor| divisor != 0)
            }
            Op::Unary(_) | Op::Binary(_) | Op::Compare(_) | Op::Select => true,
            _ => false,
        }
    }

    /// The exit of an empty block, for someone who arrives by `edge`.
    pub fn exit_after(&self, edge: &Edge) -> Exit {
        let target = &self.blocks[edge.to];
        let mut exit = target.exit.clone();
        exit.rewrite_uses(|value| {
            target.params.iter().position(|&param| param == value).map_or(value, |at| edge.args[at])
        });
        exit
    }

    /// Drops the other block parameters, and what edges pass for them.
    pub fn retain_parameters(&mut self, keeps: impl Fn(Value) -> bool) {
        for block in self.blocks.keys() {
            let mut exit = std::mem::take(&mut self.blocks[block].exit);
            for edge in exit.edges_mut() {
                let mut params = self.blocks[edge.to].params.iter();
                edge.args.retain(|_| params.next().is_some_and(|&param| keeps(param)));
            }
            self.blocks[block].exit = exit;
        }
        self.blocks.values_mut().for_each(|block| block.params.retain(|&param| keeps(param)));
    }

    /// Moves the instructions from `position` on, and the exit, to a new block. The caller gives
    /// `block` its new exit.
    pub fn split(&mut self, block: Block, position: usize) -> Block {
        let head = &mut self.blocks[block];
        let (insts, exit) = (head.insts.split_off(position), std::mem::take(&mut head.exit));
        let (is_cold, return_site) = (head.is_cold, head.return_site.take());
        self.blocks.push(BlockData { params: Vec::new(), insts, exit, return_site, is_cold })
    }

    pub fn substitute(&mut self, substitution: &Substitution) {
        if !substitution.is_empty() {
            self.blocks
                .values_mut()
                .for_each(|block| block.rewrite_uses(|value| substitution.resolve(value)));
        }
    }
}

/// Values that are to be replaced by others.
#[derive(Default)]
pub struct Substitution(FxHashMap<Value, Value>);

impl Substitution {
    pub fn insert(&mut self, old: Value, new: Value) {
        let new = self.resolve(new);
        if old != new {
            self.0.insert(old, new);
        }
    }

    pub fn resolve(&self, mut value: Value) -> Value {
        while let Some(&next) = self.0.get(&value) {
            value = next;
        }
        value
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}
