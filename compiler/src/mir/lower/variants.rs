//! Variants, and the choice among many ways that `match` comes down to.

use commander_runtime::layout::{Object, TypeInfo};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::builder::Builder;
use super::descriptions::Described;
use crate::check::types::Ty;
use crate::mir::{
    Binary, Block, Case, Comparison, Constant, Edge, Exit, Op, Region, Repr, Switch, Value, Values,
    record_offset,
};

/// With fewer cases, comparing is quicker than a jump table, since processors predict it better.
const FEWEST_IN_A_TABLE: usize = 32;
/// This many cases are tried one by one, and more are first halved.
const MOST_IN_A_ROW: usize = 3;
/// A table may have this many entries for each case.
const SPARSEST_TABLE: u64 = 4;

impl Builder<'_, '_> {
    pub fn variant(&mut self, ty: Ty, tag: usize, slots: &[Value]) -> Value {
        let info = self.lowerer.info(Described::Variant(ty, tag));
        match self.lowerer.checked.types.payload(ty, tag).is_empty() {
            true => self.constant(Constant::Unit(info)),
            false => self.emit(Op::NewRecord(info), slots, &[Repr::Object])[0],
        }
    }

    pub fn tag(&mut self, variant: Value) -> Value {
        let info = self.load_at(variant, Region::Immutable, Object::INFO_OFFSET, Repr::Pointer);
        self.load_at(info, Region::Immutable, TypeInfo::TAG_OFFSET, Repr::Int)
    }

    /// Only where the variant is known to have this tag.
    pub fn payload(&mut self, variant: Value, ty: Ty, tag: usize, position: usize) -> Values {
        let (info, fields) =
            (self.lowerer.info(Described::Variant(ty, tag)), self.lowerer.checked.types.payload(ty, tag));
        let variant = self.emit(Op::Refine(Case::Variant(info)), &[variant], &[Repr::Object])[0];
        let first = self.lowerer.layouts.range_among(&fields, position).start;
        let (place, slots) =
            (self.place(variant, Region::Immutable, record_offset(first)), self.slots(fields[position]));
        self.load(place, &slots)
    }

    /// Goes to the block of the case that `value` equals. Without `otherwise`, there always is one.
    pub fn dispatch(&mut self, value: Value, mut cases: Vec<(i64, Block)>, otherwise: Option<Block>) {
        cases.sort_by_key(|&(number, _)| number);
        self.dispatch_sorted(value, &cases, otherwise);
    }

    fn dispatch_sorted(&mut self, value: Value, cases: &[(i64, Block)], otherwise: Option<Block>) {
        match (cases, otherwise) {
            ([], None) => self.end(Exit::Unreachable),
            (&[], Some(only)) | (&[(_, only)], None) => self.jump(only),
            // A run of numbers with one arm, as in `48 | 49 | 50`, is one test.
            (&[(lowest, block), .., (highest, _)], _)
                if highest.abs_diff(lowest) < cases.len() as u64
                    && cases.iter().all(|&(_, to)| to == block) =>
            {
                let (offset, count) = (self.add(value, lowest.wrapping_neg()), self.int(cases.len() as i64));
                let is_within = self.compare(Comparison::Below, offset, count);
                self.end(Exit::Branch(is_within, [block.into(), otherwise.unwrap_or(block).into()]));
            }
            (&[(number, block), ref rest @ ..], _) if cases.len() <= MOST_IN_A_ROW => {
                let (number, next) = (self.int(number), self.new_block());
                let is_equal = self.compare(Comparison::Equal, value, number);
                self.end_and_enter(Exit::Branch(is_equal, [block.into(), next.into()]), next);
                self.dispatch_sorted(value, rest, otherwise);
            }
            (&[(lowest, _), .., (highest, last)], _)
                if cases.len() >= FEWEST_IN_A_TABLE
                    && highest.abs_diff(lowest) < SPARSEST_TABLE * cases.len() as u64 =>
            {
                self.jump_table(value, cases, otherwise.unwrap_or(last), otherwise.is_none());
            }
            _ => {
                let (lower, upper) = cases.split_at(cases.len() / 2);
                let (middle, sides) = (self.int(upper[0].0), [self.new_block(), self.new_block()]);
                let is_lower = self.compare(Comparison::Less, value, middle);
                self.branch(is_lower, sides[0], sides[1]);
                self.dispatch_sorted(value, lower, otherwise);
                self.block = sides[1];
                self.dispatch_sorted(value, upper, otherwise);
            }
        }
    }

    fn jump_table(&mut self, mut value: Value, cases: &[(i64, Block)], otherwise: Block, is_total: bool) {
        let lowest = cases[0].0;
        if lowest != 0 {
            let lowest = self.int(lowest);
            value = self.binary(Binary::Subtract, value, lowest);
        }
        let (mut targets, mut table) = (IndexSet::<Block, FxBuildHasher>::from_iter([otherwise]), Vec::new());
        for &(number, block) in cases {
            table.resize(number.abs_diff(lowest) as usize, 0);
            table.push(targets.insert_full(block).0 as u32);
        }
        let edges = targets.into_iter().map(Edge::from).collect();
        self.end(Exit::Switch(Box::new(Switch { value, table, is_total, edges })));
    }
}
