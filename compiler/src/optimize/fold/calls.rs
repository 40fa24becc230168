//! Does without a call, or finds a cheaper one, where enough is known about its operands.

use commander_runtime::Export;
use commander_runtime::layout::Str;

use super::Folder;
use crate::mir::{Access, Binary, Comparison, Constant, Inst, Op, Region, Repr, Unary, Value};

/// Higher powers are left to the runtime.
const HIGHEST_POWER: i64 = 8;

impl Folder<'_> {
    pub fn specialise_call(&mut self, call: &mut Inst) {
        match call.op {
            Op::CallIndirect
                if let Some((Op::Load(_), &[_, callable, _])) = self.definitions.of(call.args[0])
                    && let Some(Constant::Callable(callable)) = self.function.as_constant(callable) =>
            {
                call.op = Op::Call(self.statics.callables[callable].code);
                call.args.remove(0);
            }
            Op::Runtime(Export::Concat, subject) if let Some(byte) = self.as_byte(call.args[1]) => {
                (call.op, call.args[1]) = (Op::Runtime(Export::ConcatByte, subject), byte);
            }
            Op::Runtime(Export::PushString, subject)
                if let Some(word_and_length) = self.as_word(call.args[0]) =>
            {
                (call.op, call.args) = (Op::Runtime(Export::PushWord, subject), word_and_length[..].into());
            }
            _ => {}
        }
    }

    /// The bytes of a string that is known to fit in an int, and how many they are.
    fn as_word(&mut self, string: Value) -> Option<[Value; 2]> {
        let Some(bytes) = self.as_bytes(string) else {
            return Some([self.as_byte(string)?, self.function.int(1)]);
        };
        let (mut word, length) = ([0; size_of::<i64>()], bytes.len());
        word.get_mut(..length)?.copy_from_slice(bytes);
        Some([i64::from_le_bytes(word), length as i64].map(|number| self.function.int(number)))
    }

    pub(super) fn as_bytes(&self, value: Value) -> Option<&[u8]> {
        if let Some(Constant::String(id)) = self.function.as_constant(value) {
            Some(&self.statics.strings[id])
        } else {
            None
        }
    }

    /// The one byte of a string that is known to have exactly one.
    fn as_byte(&mut self, string: Value) -> Option<Value> {
        match (self.as_bytes(string), self.definitions.of(string)) {
            (Some(&[byte]), _) => Some(self.function.int(byte.into())),
            (_, Some((Op::Unary(Unary::ByteToString), &[byte]))) => Some(byte),
            _ => None,
        }
    }

    pub(super) fn string_load(&mut self, access: Access, string: Value, index: Value) -> Option<Value> {
        if access.is_byte {
            let position = usize::try_from(self.function.as_int(index)?).ok()?;
            return match self.as_bytes(string) {
                Some(bytes) => Some(self.function.int(i64::from(*bytes.get(position)?))),
                None => self.as_byte(string).filter(|_| position == 0),
            };
        }
        if access.offset as usize != Str::LENGTH_OFFSET {
            return None;
        }
        let length = self.as_bytes(string).map(<[u8]>::len).or_else(|| self.as_byte(string).map(|_| 1))?;
        Some(self.function.int(length as i64))
    }

    pub(super) fn runtime(&mut self, export: Export, args: &[Value]) -> Option<Value> {
        match export {
            Export::IntPower => match self
                .function
                .as_int(args[1])
                .filter(|power| (0..=HIGHEST_POWER).contains(power))
            {
                Some(power) => {
                    let one = self.function.int(1);
                    Some((0..power).fold(one, |product, _| self.binary(Binary::Multiply, product, args[0])))
                }
                None => {
                    let power = u32::try_from(self.function.as_int(args[1])?).ok()?;
                    Some(self.function.int(self.function.as_int(args[0])?.wrapping_pow(power)))
                }
            },
            Export::FloatPower if self.as_float(args[1]) == Some(2.0) => {
                Some(self.binary(Binary::Multiply, args[0], args[0]))
            }
            Export::StringsEqual if let Some(has_kind) = self.type_test(args[0], args[1]) => Some(has_kind),
            Export::StringsEqual if self.as_bytes(args[1]) == Some(b"") => {
                let (length, zero) =
                    (Access::slot(Region::Immutable, Str::LENGTH_OFFSET), self.function.int(0));
                let length = self.emit(Op::Load(length), &[args[0], args[0], zero], Repr::Int);
                Some(self.test(Comparison::Equal, length, zero))
            }
            Export::StringsEqual | Export::CompareStrings => {
                let (left, right) = (self.as_byte(args[0])?, self.as_byte(args[1])?);
                let is_equality = export == Export::StringsEqual;
                Some(if is_equality {
                    self.test(Comparison::Equal, left, right)
                } else {
                    self.binary(Binary::Subtract, left, right)
                })
            }
            Export::Ord => self.as_byte(args[0]),
            Export::Includes => {
                let (byte, choices) = (self.as_byte(args[1])?, self.as_bytes(args[0])?.to_vec());
                self.is_among(byte, &choices)
            }
            _ => self.dynamic_call(export, args),
        }
    }

    /// `"aeiou".includes(letter)` as a test of one bit, if the choices lie close together.
    fn is_among(&mut self, byte: Value, choices: &[u8]) -> Option<Value> {
        let lowest = *choices.iter().min()?;
        let mask = choices
            .iter()
            .try_fold(0, |mask, &choice| Some(mask | 1i64.checked_shl((choice - lowest).into())?))?;
        let [mask, width, zero] = [mask, i64::BITS.into(), 0].map(|number| self.function.int(number));
        let position = self.with_int(Binary::Subtract, byte, lowest.into());
        let shifted = self.binary(Binary::ShiftRight, mask, position);
        let bit = self.with_int(Binary::And, shifted, 1);
        let (is_near, is_set) =
            (self.test(Comparison::Below, position, width), self.test(Comparison::NotEqual, bit, zero));
        Some(self.binary(Binary::And, is_near, is_set))
    }
}
