//! `text == "add"` as a test of the length, and then of the bytes as whole words.
//!
//! The arms of a `match` share one load of the length, so that most of them cost one comparison. For an `any`, that
//! length is -1 unless it holds a string.

use commander_runtime::Export;
use commander_runtime::layout::Str;

use super::MOST_SITES;
use super::emitter::Emitter;
use crate::mir::{
    Access, Binary, Block, Constant, Edge, Function, Inst, Op, Region, Repr, Statics, Subject, Value,
};
use crate::optimize::definitions::Definitions;

const WORD: usize = size_of::<i64>();
/// The runtime keeps this many bytes readable before the end of every string, however short.
const LONGEST_INLINE: usize = 2 * WORD;

pub fn is_comparison(inst: &Inst) -> bool {
    matches!(inst.op, Op::Runtime(Export::StringsEqual | Export::ObjectsEqual, _))
}

/// Tells whether it changed anything.
pub fn expand(function: &mut Function, statics: &Statics, blocks: Vec<Block>) -> bool {
    if !function.insts().any(is_comparison) {
        return false;
    }
    let (definitions, mut sites) = (Definitions::of_function(function), 0);
    for block in blocks {
        // Backwards, so that each split moves only a few instructions.
        for position in (0..function.blocks[block].insts.len()).rev() {
            let inst = &function.blocks[block].insts[position];
            if sites < MOST_SITES
                && is_comparison(inst)
                && let Some((subject, literal)) = operands(function, &definitions, inst)
            {
                replace(function, block, position, subject, literal, statics);
                sites += 1;
            }
        }
    }
    sites > 0
}

/// A string or an `any`, and the literal that it is compared with.
fn operands(function: &Function, definitions: &Definitions, inst: &Inst) -> Option<(Value, Value)> {
    let [left, right] = [inst.args[0], inst.args[1]].map(|operand| match definitions.of(operand) {
        Some((Op::ToAny, &[string])) if function.repr(string) == Repr::String => string,
        _ => operand,
    });
    let is_literal = |value| matches!(function.as_constant(value), Some(Constant::String(_)));
    [(left, right), (right, left)].into_iter().find(|&(_, literal)| is_literal(literal))
}

fn replace(
    function: &mut Function,
    block: Block,
    position: usize,
    subject: Value,
    literal: Value,
    statics: &Statics,
) {
    let Some(Constant::String(id)) = function.as_constant(literal) else { unreachable!("it is a literal") };
    let (bytes, rest) = (&statics.strings[id], function.split(block, position + 1));
    let comparison = function.blocks[block].insts.pop().expect("the comparison is now last");
    function.blocks[rest].params.extend(comparison.results);
    let fallback = Edge { to: rest, args: [function.constant(Constant::Bool(false))][..].into() };
    let mut emitter = Emitter { function, block, site: comparison.site, fallback };

    let is_any = emitter.function.repr(subject) == Repr::Any;
    let length = match is_any {
        true => emitter.emit(Op::Runtime(Export::AnyStringLength, Subject::Unknown), &[subject], Repr::Int),
        false => emitter.load(subject, Region::Immutable, Str::LENGTH_OFFSET, Repr::Int),
    };
    let mut is_equal = emitter.equals(length, bytes.len() as u64);
    if !bytes.is_empty() {
        emitter.guard(is_equal);
        let string = if is_any { emitter.emit(Op::FromAny, &[subject], Repr::String) } else { subject };
        is_equal = match bytes.len() {
            ..=LONGEST_INLINE => emitter.has_bytes(string, bytes),
            _ => emitter.emit(
                Op::Runtime(Export::StringsEqual, Subject::Unknown),
                &[string, literal],
                Repr::Bool,
            ),
        };
    }
    emitter.pass(rest, [is_equal][..].into());
}

impl Emitter<'_> {
    /// For a string that is known to be as long as `bytes`.
    fn has_bytes(&mut self, string: Value, bytes: &[u8]) -> Value {
        let data = self.load(string, Region::Immutable, Str::DATA_OFFSET, Repr::Pointer);
        if bytes.len() > WORD {
            let has_start = self.has_word_before(string, data, &bytes[..WORD]);
            self.guard(has_start);
        }
        self.has_word_before(string, data, bytes)
    }

    /// Compares the last word of `prefix`. Of a shorter prefix, what lies before the string is shifted out.
    fn has_word_before(&mut self, string: Value, data: Value, prefix: &[u8]) -> Value {
        let tail = &prefix[prefix.len().saturating_sub(WORD)..];
        let (mut wanted, excess) = ([0; WORD], WORD - tail.len());
        wanted[excess..].copy_from_slice(tail);
        let (start, shift) = (self.function.int(prefix.len() as i64 - WORD as i64), 8 * excess as u64);
        let access = Access { stride: 1, ..Access::slot(Region::Dynamic, 0) };
        let word = self.emit(Op::Load(access), &[string, data, start], Repr::Int);
        let word = self.with(Binary::ShiftRight, word, shift);
        self.equals(word, (i64::from_le_bytes(wanted) >> shift) as u64)
    }
}
