//! Making, counting and freeing an `any`, whose encoding is in [`super::word`].

use std::cell::Cell;
use std::ptr::NonNull;

use super::layout::{Array, Map, Object, Slot, Str, TypeInfo};
use super::owned::{Counted, Owned};
use super::references::{NOTHING, Reference};
pub use super::word::Any;
use super::{object, types};

impl Any {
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
