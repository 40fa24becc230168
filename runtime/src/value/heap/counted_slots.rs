//! Which slots of a record hold references, as bit masks, so that freeing it takes no walk over its type.

use super::layout::{CountedSlots, Kind, Slot};

impl CountedSlots {
    pub const NONE: Self = Self { strings: 0, objects: 0 };
    /// The masks say nothing about a record of more slots than this.
    pub const WIDEST: u32 = Slot::BITS;

    /// Those of a value of this kind, given those of its parts laid side by side.
    pub const fn of_value(kind: Kind, parts: Self) -> Self {
        match kind {
            Kind::Void | Kind::Int | Kind::Float | Kind::Bool | Kind::Session => Self::NONE,
            Kind::String => Self { strings: 1, ..Self::NONE },
            Kind::FlatTuple | Kind::Nullable => parts,
            Kind::Optional => Self::NONE.with(parts, 1),
            Kind::Function => Self { objects: 0b10, ..Self::NONE },
            Kind::Array | Kind::Map | Kind::Tuple | Kind::Variants | Kind::Any | Kind::Environment => {
                Self { objects: 1, ..Self::NONE }
            }
        }
    }

    /// Adds those of a value that starts at slot `start`.
    pub const fn with(self, value: Self, start: u32) -> Self {
        Self {
            strings: self.strings | value.strings.unbounded_shl(start),
            objects: self.objects | value.objects.unbounded_shl(start),
        }
    }

    /// As it lies in a type's description.
    pub fn to_words(self) -> [Slot; 2] {
        [self.strings, self.objects]
    }
}

/// Calls `visit` with the address of each slot in the mask. It steps rather than counts zeros: the processor then
/// predicts the addresses, and loads the slots without waiting for the mask.
#[inline(always)]
pub(super) fn for_each_in<T>(mut mask: Slot, mut slot: *const Slot, mut visit: impl FnMut(*const T)) {
    while mask != 0 {
        if mask & 1 != 0 {
            visit(slot.cast());
        }
        (mask, slot) = (mask >> 1, slot.wrapping_add(1));
    }
}
