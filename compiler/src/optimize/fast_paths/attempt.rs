//! One fast path through a run.
//!
//! Each `any` of the run has a *form* here: a value whose `Repr` says what is known of it. So `Repr::Int` is an
//! int that was never boxed or has been tested, and `Repr::Any` may be anything. A method that gives `None` has
//! found that the path could never succeed.

use commander_runtime::Export;
use commander_runtime::layout::Any;
use rustc_hash::FxHashMap;

use super::emitter::Emitter;
use crate::mir::{Binary, Block, Comparison, Inst, Op, Repr, Unary, Value};
use crate::optimize::definitions::Definitions;

/// What arithmetic takes an operand for, where neither is known to be a float.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Guess {
    Int,
    Float,
}

pub struct Attempt<'f> {
    pub emitter: Emitter<'f>,
    definitions: &'f Definitions,
    pub guess: Guess,
    pub has_guessed: bool,
    /// The results of the run's instructions.
    results: FxHashMap<Value, Value>,
    /// What tests have shown of values that are `Repr::Any`.
    tested: FxHashMap<Value, Value>,
}

impl<'f> Attempt<'f> {
    pub fn new(emitter: Emitter<'f>, definitions: &'f Definitions, guess: Guess) -> Self {
        let (results, tested) = Default::default();
        Self { emitter, definitions, guess, has_guessed: false, results, tested }
    }

    pub fn step(&mut self, inst: &Inst) -> Option<()> {
        let Op::Runtime(export, _) = inst.op else { unreachable!("a run consists of calls") };
        self.emitter.site = inst.site;
        let args = &inst.args[..];
        let result = match export {
            Export::IntToAny | Export::FloatToAny | Export::BoolToAny => args[0],
            Export::AnyToInt => self.unbox(args[0], Repr::Int)?,
            Export::AnyToBool => self.unbox(args[0], Repr::Bool)?,
            Export::AnyToString => self.unbox(args[0], Repr::String)?,
            Export::AnyToFloat => self.as_float(args[0])?,
            Export::AnyNegate => self.negate(args[0])?,
            Export::AnyArithmetic | Export::AnyOrder => self.operator(args[0], args[1], args[2])?,
            Export::AnyCanGrowAt => self.cannot_grow(args[2])?,
            Export::ObjectsEqual => self.equal(args[0], args[1])?,
            _ => self.on_collection(export, args)?,
        };
        self.results.extend(inst.results.first().map(|&original| (original, result)));
        Some(())
    }

    /// Passes on the results that are used after the run.
    pub fn finish(&mut self, results: &[Value], rest: Block) {
        let finished = |original: &Value| match self.emitter.function.repr(*original) {
            Repr::Any => self.emitter.boxed(self.results[original]),
            _ => self.results[original],
        };
        let args = results.iter().map(finished).collect();
        self.emitter.pass(rest, args);
    }

    pub fn form(&mut self, any: Value) -> (Value, Repr) {
        let form = match self.results.get(&any) {
            Some(&result) => result,
            None => self.definitions.contents(self.emitter.function, any).unwrap_or(any),
        };
        let form = self.tested.get(&form).copied().unwrap_or(form);
        (form, self.emitter.function.repr(form))
    }

    /// Goes on only if the `any` holds a value that is a `repr`, and no box of it.
    pub fn unbox(&mut self, any: Value, repr: Repr) -> Option<Value> {
        let (form, known) = self.form(any);
        if known != Repr::Any {
            return (known == repr).then_some(form);
        }
        let has_tag = self.emitter.has_tag(form, repr);
        self.emitter.guard(has_tag);
        let contents = self.emitter.untag(form, repr);
        self.tested.insert(form, contents);
        Some(contents)
    }
}

/// The encoding of [`Any`], as instructions.
impl Emitter<'_> {
    pub fn has_tag(&mut self, any: Value, repr: Repr) -> Value {
        let (mask, tag) = match repr {
            Repr::Int => (Any::INT_TAG, Any::INT_TAG),
            Repr::Float => (Any::TAG_MASK, Any::FLOAT_TAG),
            Repr::Bool => (Any::TAG_MASK, Any::BOOL_TAG),
            Repr::String => (Any::TAG_MASK, Any::STRING_TAG),
            _ => (Any::TAG_MASK, Any::OBJECT_TAG),
        };
        let word = self.unary(Unary::Bits, any, Repr::Int);
        self.has_bits(word, mask, tag)
    }

    /// Only where it has that tag.
    pub fn untag(&mut self, any: Value, repr: Repr) -> Value {
        if repr.is_counted() {
            return self.emit(Op::FromAny, &[any], repr);
        }
        let word = self.unary(Unary::Bits, any, Repr::Int);
        match repr {
            Repr::Int => self.with(Binary::ShiftRight, word, 1),
            Repr::Bool => self.equals(word, Any::bool_word(true)),
            _ => {
                let biased = self.with(Binary::RotateLeft, word, (u64::BITS - Any::FLOAT_ROTATION).into());
                let bits = self.with(Binary::Subtract, biased, Any::FLOAT_BIAS);
                self.unary(Unary::FromBits, bits, Repr::Float)
            }
        }
    }

    /// Goes on only if the value needs no box.
    fn boxed(&mut self, value: Value) -> Value {
        let word = match self.function.repr(value) {
            Repr::Any => return value,
            Repr::Int => self.int_word(value),
            Repr::Bool => {
                let bit = self.unary(Unary::BoolToInt, value, Repr::Int);
                let shifted = self.with(Binary::ShiftLeft, bit, Any::TAG_BITS.into());
                self.with(Binary::Add, shifted, Any::BOOL_TAG)
            }
            Repr::Float => {
                let bits = self.unary(Unary::Bits, value, Repr::Int);
                let biased = self.with(Binary::Add, bits, Any::FLOAT_BIAS);
                let word = self.with(Binary::RotateLeft, biased, Any::FLOAT_ROTATION.into());
                let fits = self.has_bits(word, Any::TAG_MASK, Any::FLOAT_TAG);
                self.guard(fits);
                word
            }
            _ => return self.emit(Op::ToAny, &[value], Repr::Any),
        };
        self.unary(Unary::FromBits, word, Repr::Any)
    }

    /// Goes on only if doubling the int keeps its sign.
    pub fn int_word(&mut self, int: Value) -> Value {
        let doubled = self.binary(Binary::Add, int, int);
        let (changes, zero) = (self.binary(Binary::Xor, doubled, int), self.function.int(0));
        let fits = self.compare(Comparison::LessEqual, zero, changes);
        self.guard(fits);
        self.with(Binary::Add, doubled, Any::INT_TAG)
    }
}
