//! Finding the counted references among a value's slots.

use std::cell::Cell;
use std::ptr::{self, NonNull};

use super::counted_slots::for_each_in;
use super::layout::{CountedSlots, IMMORTAL, Kind, Object, Slot, Str, TypeInfo};
use super::owned::Counted;
use super::types;
use super::word::Any;
use crate::global::Global;

#[unsafe(export_name = "cmdr_nothing")]
pub static NOTHING: Global<Object> = Global::new(Object { count: Cell::new(IMMORTAL), info: &types::VOID });

/// Fills the slots of a value that has yet to be stored, so that they can be traced and released.
///
/// # Safety
/// `slots` has room for a value of type `info`.
#[inline]
pub unsafe fn write_placeholder(info: &TypeInfo, slots: *mut Slot) {
    let filler = if info.has_references() { ptr::from_ref(&NOTHING) as Slot } else { 0 };
    // SAFETY: as the caller promises.
    unsafe {
        match info.width {
            1 => slots.write(filler),
            width => (0..width as usize).for_each(|index| slots.add(index).write(filler)),
        }
    }
}

/// What a slot that is counted points at.
#[derive(Clone, Copy)]
pub enum Reference {
    String(NonNull<Str>),
    Object(NonNull<Object>),
}

impl Any {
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
}

impl Reference {
    /// # Safety
    /// The value is alive.
    #[inline]
    pub unsafe fn count<'a>(self) -> &'a Cell<i64> {
        // SAFETY: as the caller promises.
        unsafe {
            match self {
                Self::String(string) => &string.as_ref().count,
                Self::Object(object) => &object.as_ref().count,
            }
        }
    }

    /// # Safety
    /// The value is alive.
    #[inline]
    pub unsafe fn retain(self) {
        // SAFETY: as the caller promises.
        unsafe { self.count() }.update(|count| count + 1);
    }

    /// # Safety
    /// The caller owns this reference, and does not use it again.
    #[inline]
    pub unsafe fn release(self) {
        // SAFETY: as the caller promises.
        unsafe {
            match self {
                Self::String(string) => Str::release(string),
                Self::Object(object) => Object::release(object),
            }
        }
    }
}

/// # Safety
/// `slots` holds a value of type `info`.
#[inline(always)]
pub unsafe fn references_in(info: &TypeInfo, slots: *const Slot, visit: &mut impl FnMut(Reference)) {
    // SAFETY: the kind says what the slots hold.
    unsafe {
        match info.kind {
            Kind::Void | Kind::Int | Kind::Float | Kind::Bool | Kind::Session => {}
            Kind::String => visit(Reference::String(slots.cast::<NonNull<Str>>().read())),
            Kind::Any => reference_in_any(*slots, visit),
            // A `none` holds `NOTHING` wherever a reference would be.
            Kind::FlatTuple | Kind::Nullable => references_in_parts(info, slots, visit),
            Kind::Optional => references_in_parts(info, slots.add(1), visit),
            // A function's environment is its second slot; the others have only one.
            Kind::Array | Kind::Map | Kind::Tuple | Kind::Variants | Kind::Environment | Kind::Function => {
                let last = slots.add(usize::from(info.kind == Kind::Function));
                visit(Reference::Object(last.cast::<NonNull<Object>>().read()));
            }
        }
    }
}

/// # Safety
/// `slots` holds `count` values of type `info`, side by side.
#[inline(always)]
pub unsafe fn references_in_each(
    info: &TypeInfo,
    slots: *const Slot,
    count: usize,
    visit: &mut impl FnMut(Reference),
) {
    let each = (0..count).map(|index| slots.wrapping_add(index * info.width as usize));
    // SAFETY: as the caller promises. Every object is also an `any`.
    unsafe {
        match info.kind {
            Kind::Any | Kind::Array | Kind::Map | Kind::Tuple | Kind::Variants => {
                each.for_each(|slot| reference_in_any(*slot, visit))
            }
            Kind::String => each.for_each(|slot| visit(Reference::String(*slot.cast()))),
            _ if info.has_references() => each.for_each(|slots| references_in(info, slots, visit)),
            _ => {}
        }
    }
}

/// # Safety
/// `slots` holds a value of each of the parts of `info`.
#[inline]
pub unsafe fn references_in_parts(info: &TypeInfo, slots: *const Slot, visit: &mut impl FnMut(Reference)) {
    // SAFETY: as the caller promises.
    unsafe {
        if info.record_width <= CountedSlots::WIDEST {
            references_in_masks(info.counted_parts, slots, visit)
        } else {
            references_in_many_parts(info, slots, visit)
        }
    }
}

/// # Safety
/// `masks` describes `slots`.
#[inline(always)]
pub unsafe fn references_in_masks(
    masks: CountedSlots,
    slots: *const Slot,
    visit: &mut impl FnMut(Reference),
) {
    // SAFETY: as the caller promises.
    unsafe {
        for_each_in(masks.strings, slots, |slot| visit(Reference::String(*slot)));
        for_each_in(masks.objects, slots, |slot| reference_in_any(*slot, visit));
    }
}

/// # Safety
/// As for [`references_in_parts`].
#[cold]
unsafe fn references_in_many_parts(
    info: &TypeInfo,
    mut slots: *const Slot,
    visit: &mut impl FnMut(Reference),
) {
    for part in info.parts() {
        // SAFETY: the parts lie one after another.
        unsafe {
            references_in(part, slots, visit);
            slots = slots.add(part.width as usize);
        }
    }
}

/// # Safety
/// `word` is an `any`.
#[inline(always)]
unsafe fn reference_in_any(word: Slot, visit: &mut impl FnMut(Reference)) {
    // SAFETY: as the caller promises.
    if let Some(reference) = unsafe { Any::from_word(word) }.reference() {
        visit(reference);
    }
}
