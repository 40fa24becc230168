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
    Value, Values, record_offset,
};

const SLOT: u32 = size_of::<Slot>() as u32;

struct Writer<'f> {
    function: &'f mut Function,
    block: Block,
    /// The type of the array. Accesses to the table count as accesses to such an array too.
    ty: Ty,
    /// Where an error goes, while keys are computed.
    handler: Option<Block>,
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
    let mut writer = Writer { function, block: Function::ENTRY, ty, handler: None };
    let mut table = items;
    if !extracted.is_empty() {
        let parts =
            extracted.iter().map(|&term| statics.add_info(kind_of(terms, term), Vec::new(), false)).collect();
        let row = statics.add_info(Kind::FlatTuple, parts, false);
        table = writer.new_table(Constant::Info(statics.add_info(Kind::Array, vec![row], false)), items);
    }
    let can_raise = terms
        .iter()
        .any(|term| matches!(term, Term::Result(op, ..) | Term::Guarded(_, _, op, ..) if op.can_unwind()));
    if can_raise || !extracted.is_empty() || terms.iter().any(|term| matches!(term, Term::Requirement(..))) {
        writer.refusing_on_failure(can_raise, |writer, refusal| {
            writer.for_each_element(items, |writer, index| {
                let values = writer.compute_terms(terms, index, refusal);
                writer.add_row(table, index, extracted.iter().map(|&term| values[term]).collect());
            })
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
        if let Some(handler) = self.handler.filter(|_| op.can_unwind()) {
            let next = self.function.new_block(&[]);
            self.end(Exit::Guard([next.into(), handler.into()]), next);
        }
        result
    }

    fn end(&mut self, exit: Exit, next: Block) {
        self.function.blocks[std::mem::replace(&mut self.block, next)].exit = exit;
    }

    /// Gives `body` a block that returns false. If it `can_raise`, it runs as in a `try` that does the same.
    fn refusing_on_failure(&mut self, can_raise: bool, body: impl FnOnce(&mut Self, Block)) {
        let (refusal, no) = (self.function.new_block(&[]), self.function.constant(Constant::Bool(false)));
        self.function.blocks[refusal].exit = Exit::Return([no][..].into());
        if !can_raise {
            return body(self, refusal);
        }
        let [unmet, handler, passing, done] = [(); 4].map(|()| self.function.new_block(&[]));
        [handler, passing].into_iter().for_each(|block| self.function.blocks[block].is_cold = true);
        let [enter, leave, resume] = [Export::EnterTry, Export::LeaveTry, Export::Resume]
            .map(|export| Op::Runtime(export, Subject::Unknown));
        self.emit(enter, &[]);
        self.handler = Some(handler);
        body(self, unmet);
        self.handler = None;
        for (onward, next) in [(done, unmet), (refusal, handler)] {
            self.compute(leave, &[], Repr::Bool);
            self.end(Exit::Jump(onward.into()), next);
        }
        let is_error = self.compute(leave, &[], Repr::Bool);
        self.end(Exit::Branch(is_error, [refusal.into(), passing.into()]), passing);
        self.emit(resume, &[]);
        self.end(Exit::Unreachable, done);
    }

    /// The first value if the condition has this truth. `first` is run only then.
    fn choose(
        &mut self,
        condition: Value,
        truth: bool,
        first: impl FnOnce(&mut Self) -> Value,
        second: Value,
    ) -> Value {
        let (side, join) =
            (self.function.new_block(&[]), self.function.new_block(&[self.function.repr(second)]));
        let pass = |value: Value| Edge { to: join, args: [value][..].into() };
        let edges = if truth { [side.into(), pass(second)] } else { [pass(second), side.into()] };
        self.end(Exit::Branch(condition, edges), side);
        let first = first(self);
        self.end(Exit::Jump(pass(first)), join);
        self.function.blocks[join].params[0]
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
        self.end(enter(zero), header);
        let index = self.function.blocks[header].params[0];
        let has_more = self.compute(Op::Compare(Comparison::Less), &[index, length], Repr::Bool);
        self.end(Exit::Branch(has_more, [first.into(), done.into()]), first);
        body(self, index);
        let next = self.successor(index);
        self.end(enter(next), done);
    }

    /// Gives the value of each term. It goes to `refusal` if a requirement is not met.
    fn compute_terms(&mut self, terms: &Terms, index: Value, refusal: Block) -> Vec<Value> {
        let mut values: Vec<Value> = Vec::new();
        for term in terms.iter() {
            let operands = |args: &[TermId]| -> Values { args.iter().map(|&arg| values[arg]).collect() };
            values.push(match *term {
                Term::Constant(constant) => self.function.constant(constant),
                Term::Param(position, _) => self.function.params()[position],
                Term::Index => index,
                Term::Result(op, ref args, repr) => self.compute(op, &operands(args), repr),
                Term::Guarded(condition, truth, op, ref args, repr) => {
                    let unused = self.function.constant(Constant::placeholder(repr));
                    self.choose(
                        values[condition],
                        truth,
                        |this| this.compute(op, &operands(args), repr),
                        unused,
                    )
                }
                Term::Choice([condition, then, otherwise]) => {
                    self.choose(values[condition], true, |_| values[then], values[otherwise])
                }
                Term::Requirement(condition, truth) => {
                    let next = self.function.new_block(&[]);
                    let edges = if truth { [next, refusal] } else { [refusal, next] };
                    self.end(Exit::Branch(values[condition], edges.map(Edge::from)), next);
                    values[condition]
                }
            });
        }
        values
    }
}
