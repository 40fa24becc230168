//! What becomes of a string: whether it is only read, or may be wanted for longer than a piece is lent.

use commander_runtime::Export;
use rustc_hash::FxHashMap;

use crate::mir::loops::Loops;
use crate::mir::{Block, FuncId, Function, Inst, Op, Program, Repr, Value};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Use {
    Read,
    /// As the key of an insertion, where the runtime copies a lent piece for itself.
    Key,
    /// It must be a counted string.
    Escape,
}

/// The uses of one string.
#[derive(Default)]
pub struct Uses {
    pub is_read: bool,
    /// A block for each use of that kind.
    pub keys: Vec<Block>,
    pub escapes: Vec<Block>,
    /// Whether the address of its bytes travels without it, so that a copy could not take its place.
    pub is_pinned: bool,
}

impl Uses {
    /// Whether a piece that is made in `home` could be copied again and again, where a string would be shared.
    pub fn copy_repeatedly(&self, loops: &Loops, home: Block) -> bool {
        self.keys.iter().chain(&self.escapes).any(|&block| loops_between(loops, home, block) > 0)
    }
}

/// How many loops are around `block` but not around `home`.
pub fn loops_between(loops: &Loops, home: Block, block: Block) -> usize {
    loops.around(block).take_while(|&index| !loops.contains(index, home)).count()
}

/// How functions use their parameters. Each is looked at when a piece is first passed to it.
pub struct Callees<'p> {
    program: &'p Program,
    /// Empty while the function is being looked at, so whatever recursion passes on escapes.
    parameters: FxHashMap<FuncId, Vec<Use>>,
}

impl<'p> Callees<'p> {
    pub fn new(program: &'p Program) -> Self {
        Self { program, parameters: FxHashMap::default() }
    }

    /// Gathers the uses of `strings`, and tells `on_escape` the block, instruction and operand of each escape
    /// other than by an exit.
    pub fn uses_in(
        &mut self,
        function: &Function,
        strings: impl Iterator<Item = Value>,
        mut on_escape: impl FnMut(Block, usize, usize),
    ) -> FxHashMap<Value, Uses> {
        let mut all: FxHashMap<Value, Uses> = strings.map(|string| (string, Uses::default())).collect();
        let loads_data = |inst: &&Inst| {
            matches!(inst.op, Op::Load(_))
                && all.contains_key(&inst.args[0])
                && function.repr(inst.results[0]) == Repr::Pointer
        };
        let owners: FxHashMap<Value, Value> =
            function.insts().filter(loads_data).map(|load| (load.results[0], load.args[0])).collect();
        for (block, data) in &function.blocks {
            for (index, inst) in data.insts.iter().enumerate() {
                for (position, arg) in inst.args.iter().enumerate() {
                    if let Some(uses) = all.get_mut(arg) {
                        match self.use_of(inst, position) {
                            Use::Read => uses.is_read = true,
                            Use::Key => uses.keys.push(block),
                            Use::Escape => {
                                uses.escapes.push(block);
                                on_escape(block, index, position);
                            }
                        }
                    } else if let Some(&owner) = owners.get(arg)
                        && !(matches!(inst.op, Op::Load(_) | Op::Vector(..)) && inst.args[0] == owner)
                    {
                        all.entry(owner).or_default().is_pinned = true;
                    }
                }
            }
            for value in data.exit.uses() {
                if let Some(uses) = all.get_mut(&value) {
                    uses.escapes.push(block);
                } else if let Some(&owner) = owners.get(&value) {
                    all.entry(owner).or_default().is_pinned = true;
                }
            }
        }
        all
    }

    fn use_of(&mut self, inst: &Inst, position: usize) -> Use {
        match inst.op {
            op if op.consumes(position) => Use::Escape,
            Op::Runtime(Export::InsertString, _) => Use::Key,
            Op::Load(_) | Op::Vector(..) | Op::Compare(_) | Op::Runtime(..) | Op::Check(_) => Use::Read,
            Op::Call(callee) => self.parameters_of(callee).get(position).copied().unwrap_or(Use::Escape),
            _ => Use::Escape,
        }
    }

    fn parameters_of(&mut self, id: FuncId) -> &[Use] {
        if !self.parameters.contains_key(&id) {
            self.parameters.insert(id, Vec::new());
            let function = &self.program.functions[id];
            let all = self.uses_in(function, function.params().iter().copied(), |_, _, _| {});
            let loops = Loops::of(function);
            let sum_up = |uses: &Uses| match uses {
                _ if uses.is_pinned || !uses.escapes.is_empty() => Use::Escape,
                _ if uses.copy_repeatedly(&loops, Function::ENTRY) => Use::Escape,
                _ if uses.keys.is_empty() => Use::Read,
                _ => Use::Key,
            };
            self.parameters.insert(id, function.params().iter().map(|param| sum_up(&all[param])).collect());
        }
        &self.parameters[&id]
    }
}
