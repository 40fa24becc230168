//! What generated code needs to read an array or a tuple through an `any`, without following the parts of its type.

use std::mem::offset_of;

use super::layout::{Kind, Shortcuts};
use super::word::Any;

impl Shortcuts {
    pub const ELEMENTS_OFFSET: usize = offset_of!(Self, elements);
    pub const TUPLE_LENGTH_OFFSET: usize = offset_of!(Self, tuple_length);
    /// Its code also stands for every later position, so only an array has one.
    pub const LAST_POSITION: usize = 6;
    /// In a code: the slot is in the object, at its position.
    pub const IN_TUPLE: u8 = 1 << Any::TAG_BITS;
    /// In a code: the slot is among the elements, if the array is that long.
    pub const IN_ARRAY: u8 = 2 << Any::TAG_BITS;

    pub const NONE: Self = Self { elements: [0; _], tuple_length: 0 };

    pub const fn of_array(element: Kind) -> Self {
        Self { elements: [code(element, Self::IN_ARRAY); _], tuple_length: 0 }
    }

    /// For a tuple without labels.
    pub const fn of_tuple(length: usize) -> Self {
        Self { tuple_length: if length <= u8::MAX as usize { length as u8 } else { 0 }, ..Self::NONE }
    }

    /// Adds a field of a tuple or a record, which starts at this slot.
    pub const fn with_field(mut self, position: usize, slot: usize, kind: Kind) -> Self {
        if position == slot && position < Self::LAST_POSITION {
            self.elements[position] = code(kind, Self::IN_TUPLE);
        }
        self
    }

    pub fn to_bytes(self) -> impl Iterator<Item = u8> {
        self.elements.into_iter().chain([self.tuple_length])
    }
}

/// Where a slot is, and the tag that makes an `any` of it. Zero if that takes more than a tag.
const fn code(kind: Kind, place: u8) -> u8 {
    let tag = match kind {
        Kind::Any | Kind::Array | Kind::Map | Kind::Tuple | Kind::Variants => Any::OBJECT_TAG,
        Kind::String => Any::STRING_TAG,
        Kind::Int => Any::INT_TAG,
        _ => return 0,
    };
    place | tag as u8
}
