//! An `any`: one word, whose low bits say what it holds.
//!
//! | Low bits | Holds | The rest of the word |
//! |---|---|---|
//! | `xx1` | An int of up to 63 bits | The int |
//! | `010` | A float that is zero, not finite, or between 1e-19 and 1e19 in size | Its bits, rotated |
//! | `110` | A bool | 0 or 1 |
//! | `100` | A string | Its address |
//! | `000` | Anything else | The address of an [`Object`] |
//!
//! An array, a map, a tuple or a variant is its own object. Other values are boxed in a record of their type.
//!
//! Invariant: a value that fits in the word is never boxed, so equal small ints and bools have equal words.

use std::cell::Cell;
use std::ops::Deref;
use std::ptr::{self, NonNull};

use super::layout::{Array, Map, Object, Slot, Str, TypeInfo};
use super::owned::{Counted, Owned};
use super::references::{NOTHING, Reference};
use super::{object, types};

/// The word is the *address* of this type, so `&Any` lends a value and `Owned<Any>` owns one, as for any other
/// type. It has no size, so a reference to it is valid whatever the word is, and leads safe code nowhere.
#[repr(C)]
pub struct Any(Cell<()>);

/// What the word of an [`Any`] holds.
#[derive(Clone, Copy)]
pub(in crate::value) enum Unpacked<'a> {
    Int(i64),
    Float(f64),
    Bool(bool),
    String(&'a Str),
    Object(&'a Object),
}

impl Any {
    pub const TAG_BITS: u32 = 3;
    pub const TAG_MASK: Slot = (1 << Self::TAG_BITS) - 1;
    /// These bits are clear in a word that holds a counted reference.
    pub const IMMEDIATE_MASK: Slot = 0b011;
    pub const OBJECT_TAG: Slot = 0b000;
    pub const INT_TAG: Slot = 0b1;
    pub const FLOAT_TAG: Slot = 0b010;
    pub const STRING_TAG: Slot = 0b100;
    pub const BOOL_TAG: Slot = 0b110;

    /// Floats tag themselves. The common ones have an exponent that starts with 00000, 01111, 10000 or 11111.
    /// Adding one to those five bits clears the middle three, to which this bias also adds the tag.
    pub const FLOAT_BIAS: Slot = (1 + (Self::FLOAT_TAG << 1)) << 58;
    /// Brings those three bits to the low end.
    pub const FLOAT_ROTATION: u32 = 5;

    /// The word for an int, unless it needs a box.
    #[inline]
    pub const fn int_word(value: i64) -> Option<Slot> {
        match value.checked_mul(2) {
            Some(doubled) => Some(doubled as Slot | Self::INT_TAG),
            None => None,
        }
    }

    /// The word for a float, unless it needs a box.
    #[inline]
    pub const fn float_word(value: f64) -> Option<Slot> {
        let word = value.to_bits().wrapping_add(Self::FLOAT_BIAS).rotate_left(Self::FLOAT_ROTATION);
        if word & Self::TAG_MASK == Self::FLOAT_TAG { Some(word) } else { None }
    }

    /// Undoes [`Self::float_word`].
    #[inline]
    pub const fn float_in(word: Slot) -> f64 {
        f64::from_bits(word.rotate_right(Self::FLOAT_ROTATION).wrapping_sub(Self::FLOAT_BIAS))
    }

    #[inline]
    pub const fn bool_word(value: bool) -> Slot {
        (value as Slot) << Self::TAG_BITS | Self::BOOL_TAG
    }

    /// # Safety
    /// `word` is an `any`, which stays alive while the result is in use.
    #[inline]
    pub(in crate::value) unsafe fn from_word<'a>(word: Slot) -> &'a Self {
        // SAFETY: no such word is zero, and the type has no size and needs no alignment.
        unsafe { &*(word as *const Self) }
    }

    #[inline]
    pub(in crate::value) fn word(&self) -> Slot {
        ptr::from_ref(self) as Slot
    }

    #[inline(always)]
    pub(in crate::value) fn unpack(&self) -> Unpacked<'_> {
        let word = self.word();
        if word & Self::INT_TAG != 0 {
            return Unpacked::Int(word as i64 >> 1);
        }
        // SAFETY: the tag says what the word points at, and `self` keeps that alive.
        unsafe {
            match word & Self::TAG_MASK {
                Self::OBJECT_TAG => Unpacked::Object(&*(word as *const Object)),
                Self::STRING_TAG => Unpacked::String(&*((word - Self::STRING_TAG) as *const Str)),
                Self::FLOAT_TAG => Unpacked::Float(Self::float_in(word)),
                _ => Unpacked::Bool(word == Self::bool_word(true)),
            }
        }
    }

    /// What it keeps alive, unless it is an immediate.
    #[inline(always)]
    pub(in crate::value) fn reference(&self) -> Option<Reference> {
        let word = self.word();
        // SAFETY: a word that is no immediate holds an address.
        (word & Self::IMMEDIATE_MASK == 0).then(|| unsafe {
            match word & Self::STRING_TAG {
                0 => Reference::Object(NonNull::new_unchecked(word as *mut Object)),
                _ => Reference::String(NonNull::new_unchecked((word - Self::STRING_TAG) as *mut Str)),
            }
        })
    }

    #[inline]
    pub(in crate::value) fn as_object(&self) -> Option<&Object> {
        if let Unpacked::Object(object) = self.unpack() { Some(object) } else { None }
    }

    #[inline]
    pub(in crate::value) fn as_map(&self) -> Option<&Map> {
        self.as_object()?.as_map()
    }

    /// The type of what it holds.
    #[inline]
    pub(crate) fn info(&self) -> &'static TypeInfo {
        match self.unpack() {
            Unpacked::Int(_) => &types::INT,
            Unpacked::Float(_) => &types::FLOAT,
            Unpacked::Bool(_) => &types::BOOL,
            Unpacked::String(_) => &types::STRING,
            Unpacked::Object(object) => object.info,
        }
    }

    /// `()`, which is also what `none` and JSON's `null` become.
    #[inline]
    pub(crate) fn nothing() -> Owned<Self> {
        Owned::<Object>::share(&NOTHING).into()
    }

    /// A float that prints as it was `written`, until it is computed with.
    pub(crate) fn numeral(nearest: f64, written: Owned<Str>) -> Owned<Self> {
        // SAFETY: these are the two slots of a numeral.
        unsafe { boxed(&types::NUMERAL, [nearest.to_bits(), written.into_slot()]) }
    }
}

// SAFETY: it counts the string or the object that it refers to, and an immediate needs no count.
unsafe impl Counted for Any {
    #[inline]
    fn retain(&self) {
        let word = self.word();
        if word & Self::IMMEDIATE_MASK == 0 {
            // SAFETY: both a string and an object start with their count.
            unsafe { &*((word & !Self::TAG_MASK) as *const Cell<i64>) }.update(|count| count + 1);
        }
    }

    #[inline]
    unsafe fn release(value: NonNull<Self>) {
        // SAFETY: the caller gives up its reference.
        unsafe { value.as_ref().reference().into_iter().for_each(|reference| reference.release()) }
    }
}

/// Every object is an `any`.
impl Deref for Object {
    type Target = Any;

    #[inline]
    fn deref(&self) -> &Any {
        // SAFETY: an object is aligned, so its address has the tag of an object.
        unsafe { Any::from_word(ptr::from_ref(self) as Slot) }
    }
}

/// # Safety
/// `word` is an `any`, and hands over its reference if it has one.
#[inline]
unsafe fn owned(word: Slot) -> Owned<Any> {
    // SAFETY: as the caller promises.
    unsafe { Owned::from_raw(Any::from_word(word).into()) }
}

/// # Safety
/// The slots are those of a box of type `info`, and hand over their references.
#[cold]
unsafe fn boxed<const N: usize>(info: &'static TypeInfo, slots: [Slot; N]) -> Owned<Any> {
    // SAFETY: the record is filled at once.
    unsafe {
        let record = object::new_record(info);
        record.slots().cast::<[Slot; N]>().write(slots);
        record.into()
    }
}

macro_rules! references {
    ($($ty:ty: $tag:ident),+) => {
        $(impl From<Owned<$ty>> for Owned<Any> {
            #[inline]
            fn from(value: Owned<$ty>) -> Self {
                // SAFETY: the address is aligned, and gets the tag of what it points at.
                unsafe { owned(value.into_slot() + Any::$tag) }
            }
        })+
    };
}

references!(Object: OBJECT_TAG, Array: OBJECT_TAG, Map: OBJECT_TAG, Str: STRING_TAG);

impl From<i64> for Owned<Any> {
    #[inline]
    fn from(value: i64) -> Self {
        // SAFETY: the word is an immediate, or else the slot has the box's type.
        unsafe {
            Any::int_word(value).map_or_else(|| boxed(&types::INT, [value as Slot]), |word| owned(word))
        }
    }
}

impl From<f64> for Owned<Any> {
    #[inline]
    fn from(value: f64) -> Self {
        // SAFETY: the word is an immediate, or else the slot has the box's type.
        unsafe {
            Any::float_word(value).map_or_else(|| boxed(&types::FLOAT, [value.to_bits()]), |word| owned(word))
        }
    }
}

impl From<bool> for Owned<Any> {
    #[inline]
    fn from(value: bool) -> Self {
        // SAFETY: the word is an immediate.
        unsafe { owned(Any::bool_word(value)) }
    }
}

pub fn from_int(value: i64) -> Owned<Any> {
    value.into()
}

pub fn from_float(value: f64) -> Owned<Any> {
    value.into()
}

pub fn from_bool(value: bool) -> Owned<Any> {
    value.into()
}

pub fn release(value: Owned<Any>) {
    drop(value);
}

/// # Safety
/// No reference to the string or the object in `value` is left.
pub unsafe fn free(value: *mut Any) {
    // SAFETY: as the caller promises.
    unsafe {
        match (*value).reference() {
            Some(Reference::String(string)) => super::string::free(string.as_ptr()),
            Some(Reference::Object(object)) => object::free(object.as_ptr()),
            None => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Numbers, without_leaks};
    use crate::value::view::Value;

    #[test]
    fn ints_come_back_whether_or_not_they_fit() {
        without_leaks(|| {
            let edge = 1 << 62;
            let cases =
                [(0, true), (-1, true), (edge - 1, true), (-edge, true), (edge, false), (i64::MIN, false)];
            for (int, fits) in cases {
                let any = from_int(int);
                assert!(matches!(Value::of(&any), Value::Int(found) if found == int));
                assert_eq!(any.reference().is_none(), fits, "{int}");
            }
        });
    }

    #[test]
    fn floats_come_back_bit_for_bit() {
        without_leaks(|| {
            let common = [0.0, -0.0, 1.0, -2.5, 2e-19, 1e19, f64::INFINITY, f64::NAN];
            assert!(common.iter().all(|&float| from_float(float).reference().is_none()));
            let mut numbers = Numbers(1);
            for bits in common.map(f64::to_bits).into_iter().chain((0..10_000).map(|_| numbers.bits())) {
                let any = from_float(f64::from_bits(bits));
                assert!(matches!(Value::of(&any), Value::Float(found) if found.to_bits() == bits));
            }
        });
    }
}
