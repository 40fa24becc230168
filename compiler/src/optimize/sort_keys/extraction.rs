//! Writes the body of `sortByKeys`: a loop that computes the keys into a table, and the call of the runtime.
//!
//! A key that is a field of the element stays where it is, and if all are, there is no loop.

use commander_runtime::Export;
use commander_runtime::layout::{Array, Kind, Slot, SortKey};

use super::order::Order;
use super::terms::{Term, TermId, Terms};
use crate::check::types::Ty;
use crate::mir::{
    Access, Binary, Block, Comparison, Constant, Edge, Exit, Function, Op, Region, Repr, Statics, Subject,
    Value, record_offset,
};

const SLOT: u32 = size_of::<Slot>() as u32;

struct Writer<'f> {
    function: &'f mut Function,
    block: Block,
    /// The type of the array. Accesses to the table count as accesses to such an array too.
    ty: Ty,
}

pub fn write(function: &mut Function, statics: &mut Statics, ty: Ty, terms: &Terms, order: &Order) {
    let (mut keys, mut extracted) = (Vec::new(), Vec::new());
    for criterion in &order.criteria {
        let key = in_element(terms, criterion.term).unwrap_or_else(|| {
            extracted.push(criterion.term);
            SortKey { is_extracted: true, slot: extracted.len() as u8 - 1, ..SortKey::POSITION }
        });
        let (is_descending, is_subtracted) = (criterion.is_descending, criterion.is_subtracted);
        keys.push(SortKey { kind: kind_of(terms, criterion.term), is_descending, is_subtracted, ..key });
    }
    keys.push(SortKey { is_descending: order.reverses_ties, ..SortKey::POSITION });
    let keys = function.constant(Constant::String(statics.strings.push(SortKey::to_bytes(&keys).into())));

    let items = function.params()[0];
    let mut writer = Writer { function, block: Function::ENTRY, ty };
    let mut table = items;
    if !extracted.is_empty() {
        let parts =
            extracted.iter().map(|&term| statics.add_info(kind_of(terms, term), Vec::new(), false)).collect();
        let row = statics.add_info(Kind::FlatTuple, parts, false);
        table = writer.new_table(Constant::Info(statics.add_info(Kind::Array, vec![row], false)), items);
    }
    if !extracted.is_empty() || terms.iter().any(|term| matches!(term, Term::Requirement(..))) {
        writer.for_each_element(items, |writer, index| {
            let values = writer.compute_terms(terms, index);
            writer.add_row(table, index, extracted.iter().map(|&term| values[term]).collect());
        });
    }
    let mut is_sorted = writer.compute(writer.runtime(Export::SortByKeys), &[items, table, keys], Repr::Bool);
    // Where the runtime cannot refuse, saying so lets the merge sort be dropped.
    if !order.criteria.iter().any(|each| each.is_subtracted || terms.repr(each.term) == Repr::Float) {
        is_sorted = writer.function.constant(Constant::Bool(true));
    }
    writer.function.blocks[writer.block].exit = Exit::Return([is_sorted][..].into());
}

fn kind_of(terms: &Terms, key: TermId) -> Kind {
    match terms.repr(key) {
        Repr::Float => Kind::Float,
        Repr::Bool => Kind::Bool,
        Repr::String => Kind::String,
        _ => Kind::Int,
    }
}

/// Where the runtime finds a term that is a slot of the element, or of a record that such a slot refers to.
fn in_element(terms: &Terms, term: TermId) -> Option<SortKey> {
    let Term::Result(Op::Load(access), args, _) = &terms[term] else { return None };
    let slot = |first: usize| u8::try_from(access.offset.checked_sub(first as u32)? / SLOT).ok();
    match access.region {
        Region::Elements(_) if terms[args[2]] == Term::Index => {
            Some(SortKey { slot: slot(0)?, ..SortKey::POSITION })
        }
        Region::Field(..) if access.stride == 0 => {
            let record = in_element(terms, args[1]).filter(|record| !record.is_boxed)?;
            Some(SortKey { is_boxed: true, field: slot(record_offset(0))?, ..record })
        }
        _ => None,
    }
}

impl Writer<'_> {
    fn emit(&mut self, op: Op, args: &[Value]) {
        let inst = self.function.new_inst(op, args, &[], self.function.site);
        self.function.blocks[self.block].insts.push(inst);
    }

    fn compute(&mut self, op: Op, args: &[Value], repr: Repr) -> Value {
        let inst = self.function.new_inst(op, args, &[repr], self.function.site);
        let result = inst.results[0];
        self.function.blocks[self.block].insts.push(inst);
        result
    }

    fn runtime(&self, export: Export) -> Op {
        Op::Runtime(export, Subject::Array(self.ty))
    }

    fn length_slot(&self) -> Access {
        Access::slot(Region::Length(self.ty), Array::LENGTH_OFFSET)
    }

    fn load(&mut self, access: Access, array: Value, repr: Repr) -> Value {
        let zero = self.function.int(0);
        self.compute(Op::Load(access), &[array, array, zero], repr)
    }

    fn successor(&mut self, index: Value) -> Value {
        let one = self.function.int(1);
        self.compute(Op::Binary(Binary::Add), &[index, one], Repr::Int)
    }

    /// With room for a row for each of `items`.
    fn new_table(&mut self, info: Constant, items: Value) -> Value {
        let args = [self.function.constant(info), self.function.int(0)];
        let table = self.compute(self.runtime(Export::NewArray), &args, Repr::Object);
        let length = self.load(self.length_slot(), items, Repr::Int);
        self.emit(self.runtime(Export::ReserveArray), &[table, length]);
        table
    }

    fn add_row(&mut self, table: Value, index: Value, keys: Vec<Value>) {
        if keys.is_empty() {
            return;
        }
        let data = self.load(Access::slot(Region::Buffer(self.ty), Array::DATA_OFFSET), table, Repr::Pointer);
        let row = Access { stride: keys.len() as u32 * SLOT, ..Access::slot(Region::Elements(self.ty), 0) };
        for (slot, key) in (0..).zip(keys) {
            self.emit(Op::Initialize(Access { offset: slot * SLOT, ..row }), &[table, data, index, key]);
        }
        let (zero, length) = (self.function.int(0), self.successor(index));
        self.emit(Op::Store(self.length_slot()), &[table, table, zero, length]);
    }

    fn for_each_element(&mut self, items: Value, body: impl FnOnce(&mut Self, Value)) {
        let (length, zero) = (self.load(self.length_slot(), items, Repr::Int), self.function.int(0));
        let [header, first, done] =
            [&[Repr::Int][..], &[], &[]].map(|params| self.function.new_block(params));
        let enter = |index: Value| Exit::Jump(Edge { to: header, args: [index][..].into() });
        self.function.blocks[self.block].exit = enter(zero);
        self.block = header;
        let index = self.function.blocks[header].params[0];
        let has_more = self.compute(Op::Compare(Comparison::Less), &[index, length], Repr::Bool);
        self.function.blocks[header].exit = Exit::Branch(has_more, [first.into(), done.into()]);
        self.block = first;
        body(self, index);
        self.function.blocks[self.block].exit = enter(self.successor(index));
        self.block = done;
    }

    /// Gives the value of each term. The function returns false if a requirement is not met.
    fn compute_terms(&mut self, terms: &Terms, index: Value) -> Vec<Value> {
        let (refusal, no) = (self.function.new_block(&[]), self.function.constant(Constant::Bool(false)));
        self.function.blocks[refusal].exit = Exit::Return([no][..].into());
        let mut values: Vec<Value> = Vec::new();
        for term in terms.iter() {
            values.push(match *term {
                Term::Constant(constant) => self.function.constant(constant),
                Term::Param(position, _) => self.function.params()[position],
                Term::Index => index,
                Term::Result(op, ref args, repr) => {
                    self.compute(op, &args.iter().map(|&arg| values[arg]).collect::<Vec<_>>(), repr)
                }
                Term::Requirement(condition, truth) => {
                    let next = self.function.new_block(&[]);
                    let edges = if truth { [next, refusal] } else { [refusal, next] };
                    self.function.blocks[self.block].exit =
                        Exit::Branch(values[condition], edges.map(Edge::from));
                    self.block = next;
                    values[condition]
                }
            });
        }
        values
    }
}
