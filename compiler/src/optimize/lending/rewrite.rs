//! Carries out a [`Plan`].

use commander_runtime::Export;
use commander_runtime::layout::{Slot, Str};
use rustc_hash::FxHashMap;

use super::plan::Plan;
use crate::mir::cfg::{Cfg, Dominators};
use crate::mir::loops::Loops;
use crate::mir::{
    Access, Binary, Block, Comparison, Constant, Edge, Exit, Function, Inst, Op, Region, Repr, SiteId,
    Statics, Subject, Substitution, Unary, Value,
};

const SLOT: usize = size_of::<Slot>();

/// What stands in for the array of a `split`, `words` or `captures`. The runtime's `string::bounds` has the layout.
#[derive(Clone, Copy)]
struct Table {
    owner: Value,
    address: Value,
    text: Value,
    /// The length of the separator, for `split`.
    gap: Option<Value>,
}

struct Rewriter<'r> {
    function: &'r mut Function,
    statics: &'r Statics,
    plan: &'r Plan,
    dominators: Dominators,
    loops: Loops,
    tables: FxHashMap<Value, Table>,
    /// The copies of each piece that have been made so far, and where.
    copies: FxHashMap<Value, Vec<(Block, Value)>>,
    substitution: Substitution,
    /// What has to go at the start of a block, once all blocks are done.
    preludes: Vec<(Block, Inst)>,
    insts: Vec<Inst>,
    site: SiteId,
    /// Whether the block at hand ends in a guard.
    is_guarded: bool,
}

/// The function's blocks are numbered in reverse postorder.
pub fn apply(function: &mut Function, statics: &Statics, plan: &Plan) {
    if plan.lent.is_empty() && plan.tables.is_empty() {
        return;
    }
    let cfg = Cfg::new(function);
    let mut rewriter = Rewriter {
        site: function.site,
        function,
        statics,
        plan,
        dominators: Dominators::new(&cfg),
        loops: Loops::new(&cfg),
        tables: FxHashMap::default(),
        copies: FxHashMap::default(),
        substitution: Substitution::default(),
        preludes: Vec::new(),
        insts: Vec::new(),
        is_guarded: false,
    };
    cfg.order.iter().for_each(|&block| rewriter.block(block));
    let Rewriter { function, substitution, preludes, .. } = rewriter;
    preludes.into_iter().for_each(|(block, inst)| function.blocks[block].insts.insert(0, inst));
    function.substitute(&substitution);
    crate::optimize::dead_code::remove(function);
}

impl Rewriter<'_> {
    fn block(&mut self, block: Block) {
        let mut data = std::mem::take(&mut self.function.blocks[block]);
        self.is_guarded = data.exit.is_guard();
        for (index, mut inst) in std::mem::take(&mut data.insts).into_iter().enumerate() {
            data.insts.append(&mut self.insts);
            self.site = inst.site;
            for (position, arg) in inst.args.iter_mut().enumerate() {
                if self.plan.lent.contains(arg) && self.plan.escapes.contains(&(block, index, position)) {
                    *arg = self.copy_in(block, *arg);
                }
            }
            self.inst(block, inst);
        }
        // A guard belongs to the last instruction, so whatever now follows that goes on the first edge.
        let guarded = self.insts.iter().rposition(|inst| inst.op.can_unwind()).filter(|_| self.is_guarded);
        data.insts.extend(self.insts.drain(..guarded.map_or(self.insts.len(), |guarded| guarded + 1)));
        data.drop_idle_guard();
        if data.exit.edges().len() > 1 {
            data.exit.edges_mut().iter_mut().for_each(|edge| self.copy_on_edge(block, edge));
        } else {
            data.exit.rewrite_uses(|value| self.copy_in(block, value));
            data.insts.append(&mut self.insts);
        }
        self.function.blocks[block] = data;
    }

    fn inst(&mut self, block: Block, inst: Inst) {
        let Some(&result) = inst.results.first() else { return self.insts.push(inst) };
        let is_lent = self.plan.lent.contains(&result);
        match inst.op {
            Op::Runtime(Export::Substring, _) if is_lent => {
                self.substring(result, inst.args[0], inst.args[1], inst.args[2])
            }
            Op::Runtime(Export::Trim, _) if is_lent => {
                let start = self.call(Export::TrimStart, &inst.args);
                let end = self.call(Export::TrimEnd, &[inst.args[0], start]);
                self.lend(result, inst.args[0], start, end);
            }
            Op::Runtime(Export::TakeLine, _) if is_lent => self.line(result),
            Op::Runtime(..) if let Some(&enough) = self.plan.tables.get(&result) => {
                self.split(block, &inst, enough)
            }
            Op::Load(access) if let Some(&table) = self.tables.get(&inst.args[0]) => {
                let replacement = match access.region {
                    Region::Elements(_) => return self.element(result, table, inst.args[2]),
                    Region::Length(_) => {
                        let zero = self.function.int(0);
                        self.slot(table, zero, 0, 0)
                    }
                    _ => self.function.constant(Constant::placeholder(self.function.repr(result))),
                };
                self.substitution.insert(result, replacement);
            }
            _ => self.insts.push(inst),
        }
    }

    /// Nothing reads the piece before the check has passed.
    fn substring(&mut self, piece: Value, text: Value, start: Value, end: Value) {
        self.lend(piece, text, start, end);
        let length = self.length(text);
        let [ends_within, is_forwards] = [[length, end], [end, start]].map(|pair| {
            let is_beyond = self.emit(Op::Compare(Comparison::Below), &pair, Repr::Bool);
            self.emit(Op::Unary(Unary::Not), &[is_beyond], Repr::Bool)
        });
        // Two checks are quicker than one, but a guard covers only one.
        let conditions = match self.is_guarded {
            true => vec![self.emit(Op::Binary(Binary::And), &[ends_within, is_forwards], Repr::Bool)],
            false => vec![ends_within, is_forwards],
        };
        for holds in conditions {
            let args = [holds, start, end, length];
            self.insts.push(self.function.new_inst(Op::Check(Export::FailRange), &args, &[], self.site));
        }
    }

    /// What `PeekLine` gives may show another line later, so the piece notes where this one is.
    fn line(&mut self, piece: Value) {
        let window = self.call(Export::PeekLine, &[]);
        let (zero, length) = (self.function.int(0), self.length(window));
        self.lend(piece, window, zero, length);
    }

    fn split(&mut self, block: Block, split: &Inst, enough: i64) {
        let owner = self.call(Export::NewBounds, &[]);
        // One table serves all the passes of the loops around it.
        let outside = std::iter::successors(Some(block), |&inner| Some(self.dominators.parent(inner)))
            .find(|&above| !self.loops.is_in_loop(above));
        if let Some(outside) = outside.filter(|&outside| outside != block) {
            self.preludes.extend(self.insts.pop().map(|making| (outside, making)));
        }
        let enough = Some(self.function.int(enough));
        let (export, gap, enough) = match split.op {
            Op::Runtime(Export::Split, _) => (Export::SplitBounds, Some(self.length(split.args[1])), enough),
            Op::Runtime(Export::Words, _) => (Export::WordBounds, None, enough),
            Op::Runtime(Export::Captures, _) => (Export::GroupBounds, None, None),
            _ => (Export::LiteralGroupBounds, None, None),
        };
        let args = [&[owner], &split.args[..], enough.as_slice()].concat();
        let address = self.call(export, &args);
        self.tables.insert(split.results[0], Table { owner, address, text: split.args[0], gap });
    }

    fn element(&mut self, element: Value, table: Table, index: Value) {
        let stride = if table.gap.is_some() { 1 } else { 2 };
        let [mut start, end] = [1, 2].map(|slot| self.slot(table, index, stride, slot));
        if let Some(gap) = table.gap {
            start = self.emit(Op::Binary(Binary::Add), &[start, gap], Repr::Int);
        }
        if self.plan.lent.contains(&element) {
            return self.lend(element, table.text, start, end);
        }
        let piece = self.function.new_value(Repr::String);
        self.lend(piece, table.text, start, end);
        let copy = self.call(Export::KeepPiece, &[piece]);
        self.substitution.insert(element, copy);
    }

    fn slot(&mut self, table: Table, index: Value, stride: usize, slot: usize) -> Value {
        let access =
            Access { stride: (stride * SLOT) as u32, ..Access::slot(Region::Immutable, slot * SLOT) };
        self.emit(Op::Load(access), &[table.owner, table.address, index], Repr::Int)
    }

    fn lend(&mut self, piece: Value, parent: Value, start: Value, end: Value) {
        let length = self.emit(Op::Binary(Binary::Subtract), &[end, start], Repr::Int);
        let (args, results) = ([parent, start, length][..].into(), [piece][..].into());
        self.insts.push(Inst { op: Op::Lend, args, results, site: self.site });
    }

    fn length(&mut self, string: Value) -> Value {
        if let Some(Constant::String(id)) = self.function.as_constant(string) {
            return self.function.int(self.statics.strings[id].len() as i64);
        }
        let (access, zero) = (Access::slot(Region::Immutable, Str::LENGTH_OFFSET), self.function.int(0));
        self.emit(Op::Load(access), &[string, string, zero], Repr::Int)
    }

    /// The value itself, unless it is lent. Then a copy, which those that `block` dominates use too.
    fn copy_in(&mut self, block: Block, value: Value) -> Value {
        self.earlier_copy(block, value).unwrap_or_else(|| {
            let copy = self.call(Export::KeepPiece, &[value]);
            self.copies.entry(value).or_default().push((block, copy));
            copy
        })
    }

    fn earlier_copy(&self, block: Block, value: Value) -> Option<Value> {
        if !self.plan.lent.contains(&value) {
            return Some(value);
        }
        let mut copies = self.copies.get(&value)?.iter();
        copies.find(|&&(made_in, _)| self.dominators.dominates(made_in, block)).map(|&(_, copy)| copy)
    }

    /// Copies what the edge passes in a block of its own, so that the other edges do not pay.
    fn copy_on_edge(&mut self, from: Block, edge: &mut Edge) {
        for arg in &mut edge.args {
            *arg = self.earlier_copy(from, *arg).unwrap_or_else(|| self.call(Export::KeepPiece, &[*arg]));
        }
        if !self.insts.is_empty() {
            let (landing, is_cold) = (self.function.new_block(&[]), self.function.blocks[edge.to].is_cold);
            let data = &mut self.function.blocks[landing];
            (data.insts, data.is_cold) = (std::mem::take(&mut self.insts), is_cold);
            data.exit = Exit::Jump(std::mem::replace(edge, landing.into()));
        }
    }

    fn call(&mut self, export: Export, args: &[Value]) -> Value {
        let result = export.signature().result.expect("these functions all give something");
        self.emit(Op::Runtime(export, Subject::Unknown), args, Repr::of(result))
    }

    fn emit(&mut self, op: Op, args: &[Value], repr: Repr) -> Value {
        self.function.compute(&mut self.insts, op, args, repr, self.site)
    }
}
