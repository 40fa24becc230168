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
use std::ptr;

use super::layout::{Map, Object, Slot, Str, TypeInfo};
use super::types;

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
