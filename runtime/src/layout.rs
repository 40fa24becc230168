//! Everything that generated code reads or writes directly, defined once for both crates.
//!
//! A value is zero or more eight-byte slots; its [`Kind`] says what they hold. Every heap value
//! starts with a reference count. No reference is ever null: a slot that has yet to be given its
//! value holds [`NOTHING`].

use std::cell::Cell;
use std::ffi::c_void;
use std::sync::atomic::{AtomicBool, AtomicUsize};

pub type Slot = u64;

/// The count of a static value. Generated code may skip counting references to a value that it
/// knows is static, even on one side of a pair, so this sits far from both zero and overflow.
pub const IMMORTAL: i64 = 1 << 62;

/// Immutable bytes, except that the sole owner may grow them in place.
#[repr(C)]
pub struct Str {
    pub count: Cell<i64>,
    pub length: usize,
    pub bytes: [u8; 0],
}

/// A string of one byte. [`BYTE_STRINGS`] holds all of them, so that none is ever allocated.
#[repr(C, align(32))]
pub struct ByteString {
    pub header: Str,
    pub byte: u8,
}

/// The start of every heap value but a string. An `any` is a pointer to one of these: an array,
/// map or tuple stands for itself, and any other value is boxed in a [`Record`] of its own type.
#[repr(C)]
pub struct Object {
    pub count: Cell<i64>,
    pub info: &'static TypeInfo,
}

/// A boxed tuple, a closure's captures, a shared variable, or the box of an `any`.
#[repr(C)]
pub struct Record {
    pub object: Object,
    pub slots: [Cell<Slot>; 0],
}

/// Elements take their width in slots, except in a `bool[]`, where each is one byte.
#[repr(C)]
pub struct Array {
    pub object: Object,
    pub length: Cell<usize>,
    pub capacity: Cell<usize>,
    pub data: Cell<*mut u8>,
}

/// The start of a map. Its table follows, and is the runtime's own business.
#[repr(C)]
pub struct Map {
    pub object: Object,
    pub length: Cell<usize>,
}

/// The static half of a function value.
#[repr(C)]
pub struct Callable {
    /// Takes the environment, then the arguments. Only generated code calls it.
    pub code: *const c_void,
    /// How the function prints. Its address and the environment together are the function's
    /// identity. It is null for an adapter, whose environment is the box of the real function.
    pub description: *const Str,
}

#[repr(u8)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// `()`: no slots.
    Void,
    Int,
    Float,
    /// A slot that is 0 or 1.
    Bool,
    String,
    /// Its one part is the element type.
    Array,
    /// Its parts are the key type (int, bool, string, or `any` holding one of those) and the
    /// value type.
    Map,
    /// A pointer to a [`Record`] that holds the slots of its parts, in order.
    Tuple,
    /// The slots of its parts in place. The compiler keeps these out of reach of every `any`, so
    /// they are only ever copied, printed, compared and freed.
    FlatTuple,
    /// Two slots: a pointer to a [`Callable`], and its environment, an [`Object`]. Its parts are
    /// the parameter types, then the result type.
    Function,
    Any,
    /// A pointer to a [`Record`] that scripts cannot look into. As a part it has no parts itself:
    /// the record's own `info` describes the contents.
    Environment,
    /// A number that names a program on a pseudo-terminal.
    Session,
}

impl Kind {
    /// [`TypeInfo::width`] and [`TypeInfo::record_width`], given the slots that the parts take together.
    pub const fn widths(self, parts_width: u32) -> (u32, u32) {
        match self {
            Self::Void => (0, 0),
            Self::Function => (2, 2),
            Self::FlatTuple => (parts_width, parts_width),
            Self::Tuple | Self::Environment => (1, parts_width),
            _ => (1, 1),
        }
    }
}

/// Describes a type. Equal types may have several descriptions, so compare them by structure.
#[repr(C)]
pub struct TypeInfo {
    pub kind: Kind,
    /// Whether an object with this `info` can be part of a cycle.
    pub may_cycle: bool,
    /// The slots that a value of this type takes in a variable, field or element.
    pub width: u32,
    /// The slots in a [`Record`] with this `info`.
    pub record_width: u32,
    pub part_count: u32,
    pub parts: *const &'static TypeInfo,
    /// For a function type within reach of an `any`: code that takes a box of this type and an
    /// `any` for each argument, and returns an `any`.
    pub dynamic_call: *const c_void,
    /// For the same types: paired with the box of any function of as many parameters, this
    /// adapter is a value of this type.
    pub adapter: *const Callable,
}

/// What generated code tests without a call.
#[repr(C)]
pub struct State {
    /// Recursive functions fail when the stack pointer is below this.
    pub stack_limit: AtomicUsize,
    /// Set while an error, timeout, signal or `exit` travels towards its handler.
    pub is_unwinding: AtomicBool,
    /// Set by signal handlers: the next poll should call the runtime.
    pub is_interrupted: AtomicBool,
    /// The frame of the latest call into the runtime, or zero. Only a host whose copy of the
    /// runtime has no frame pointers sets it; the search for the failing call then starts there.
    pub entry_frame: AtomicUsize,
}

#[repr(u8)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RedirectionKind {
    /// `< f`
    Input,
    /// `> f`
    Output,
    /// `>> f`
    AppendOutput,
    /// `2> f`
    Error,
    /// `2>> f`
    AppendError,
    /// `2>&1`
    ErrorToOutput,
    /// `>&2`
    OutputToError,
}

/// An operator whose operands are `any`.
#[repr(u8)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DynamicOperator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
}

/// What a script's `main` hands to the runtime.
#[repr(C)]
pub struct Program {
    pub run: extern "C" fn(),
    /// Called only when memory is being checked: otherwise exiting frees everything sooner.
    pub release_globals: extern "C" fn(),
    pub sites: *const SiteTable,
}

/// Turns return addresses into source positions, so that positions cost nothing until an error.
#[repr(C)]
pub struct SiteTable {
    /// The address of each generated function.
    pub functions: *const usize,
    pub calls: *const CallSite,
    pub call_count: usize,
    pub sites: *const Site,
    pub text: *const u8,
}

#[repr(C)]
#[derive(Clone, Copy)]
pub struct CallSite {
    pub function: u32,
    /// From the start of the function to the return address.
    pub offset: u32,
    pub site: u32,
}

/// A place in the user's source. Places in library code have no site: the user's call stands in.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Site {
    pub file: TextRange,
    pub source_line: TextRange,
    /// The name of the enclosing function; empty at the top level.
    pub function: TextRange,
    pub line: u32,
    pub column: u32,
    /// The site of the call that was inlined to bring this one here, or [`NO_SITE`].
    pub inlined_at: u32,
}

pub const NO_SITE: u32 = u32::MAX;

/// Bytes within [`SiteTable::text`].
#[repr(C)]
#[derive(Clone, Copy)]
pub struct TextRange {
    pub start: u32,
    pub length: u32,
}

/// The symbol of the one [`State`].
pub const STATE: &str = "cmdr_state";
/// The symbol of a `[ByteString; 256]`.
pub const BYTE_STRINGS: &str = "cmdr_byte_strings";
/// The symbol of an immortal box of `()`: the placeholder for any reference, and the environment
/// of functions that capture nothing.
pub const NOTHING: &str = "cmdr_nothing";
