//! Everything that generated code reads or writes directly, so that both crates share one definition.
//!
//! The fields are private, since whoever can set a count or a length can break memory. The compiler gets
//! their offsets instead.

pub use crate::control::sites::{CallSite, NO_SITE, Site, SiteTable, TextRange};
pub use crate::control::state::State;
pub use crate::exports::Program;
pub use crate::memory::{Heap, Pool};
pub use crate::process::command::Redirection;
pub use crate::value::array::SortKey;
pub use crate::value::dynamic::DynamicOperator;
pub use crate::value::{
    Any, Array, ByteString, Callable, CountedSlots, DefaultForm, FieldLabel, IMMORTAL, Kind, Labels, Map,
    Object, Piece, Record, Shortcuts, Slot, Str, TypeInfo,
};

/// The symbol of the one [`State`].
pub const STATE: &str = "cmdr_state";
/// The symbol of the one [`Heap`].
pub const HEAP: &str = "cmdr_heap";
/// The symbol of a `[ByteString; 256]`.
pub const BYTE_STRINGS: &str = "cmdr_byte_strings";
/// The symbol of an immortal box of `()`: the placeholder for any reference, and the environment
/// of functions that capture nothing.
pub const NOTHING: &str = "cmdr_nothing";
