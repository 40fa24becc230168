//! Strings, collections and boxes: how they are made, read, changed and freed.
//!
//! Collections are shared, so `&Array` cannot promise that nobody changes it. Instead reading is safe, and
//! **changing a collection is `unsafe`**: the caller promises that no view of its contents is in use, be
//! that a slice, a `Place` or a `Value`. Generated code holds none. The floors above make new collections
//! with the safe builders.

pub mod arithmetic;
pub mod array;
mod bounds;
pub mod compare;
pub mod dynamic;
mod heap;
pub mod map;
pub mod string;
pub mod text;
pub mod transfer;
pub mod view;

pub use heap::any::{self, Any};
#[cfg(test)]
pub use heap::cycles::collect_cycles;
pub use heap::cycles::{collect_before_counting_leaks, without_collecting};
pub use heap::layout::{
    Array, ByteString, Callable, CountedSlots, DefaultForm, FieldLabel, IMMORTAL, Kind, Labels, Map, Object,
    Piece, Record, Shortcuts, Slot, Str, TypeInfo,
};
pub use heap::object;
pub use heap::offered::Offered;
pub use heap::owned::{Counted, Owned};
#[cfg(test)]
pub use heap::types;
