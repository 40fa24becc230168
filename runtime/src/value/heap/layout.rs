//! The values that generated code reads and writes directly, defined once for both crates.
//!
//! A value is zero or more eight-byte slots; its [`Kind`] says what they hold. Every heap value
//! starts with a reference count. No reference is ever null: a slot that has yet to be given its
//! value holds `NOTHING`.

use std::cell::Cell;
use std::ffi::c_void;
use std::mem::offset_of;
use std::ptr::{self, NonNull};

pub type Slot = u64;

/// The count of a static value. Generated code may skip counting references to a value that it
/// knows is static, even on one side of a pair, so this sits far from both zero and overflow.
pub const IMMORTAL: i64 = 1 << 62;

/// Immutable bytes, except that the sole owner may grow them in place. They follow the header, unless it is
/// the start of a [`Piece`].
#[repr(C)]
pub struct Str {
    pub(in crate::value) count: Cell<i64>,
    pub(in crate::value) length: usize,
    pub(in crate::value) data: *const u8,
}

impl Str {
    pub const COUNT_OFFSET: usize = offset_of!(Self, count);
    pub const LENGTH_OFFSET: usize = offset_of!(Self, length);
    pub const DATA_OFFSET: usize = offset_of!(Self, data);
}

/// A string whose bytes are part of its parent's. With a negative count it is only lent, and holds no count
/// on its parent.
#[repr(C)]
pub struct Piece {
    pub(in crate::value) header: Str,
    pub(in crate::value) parent: Cell<Option<NonNull<Str>>>,
}

impl Piece {
    /// The count of a lent piece.
    pub const LENT: i64 = i32::MIN as i64;
    pub const PARENT_OFFSET: usize = offset_of!(Self, parent);
}

/// A string of one byte. `BYTE_STRINGS` holds all of them, so that none is ever allocated.
#[repr(C, align(32))]
pub struct ByteString {
    pub(in crate::value) header: Str,
    pub(in crate::value) byte: u8,
}

/// The start of every heap value but a string.
#[repr(C)]
pub struct Object {
    pub(in crate::value) count: Cell<i64>,
    pub(in crate::value) info: &'static TypeInfo,
}

impl Object {
    pub const COUNT_OFFSET: usize = offset_of!(Self, count);
    pub const INFO_OFFSET: usize = offset_of!(Self, info);

    #[inline]
    pub(in crate::value) fn retain(&self) {
        self.count.update(|count| count + 1);
    }

    /// Where a record's slots start.
    #[inline]
    pub(in crate::value) fn slots(&self) -> *mut Slot {
        ptr::from_ref(self).cast_mut().wrapping_add(1).cast()
    }

    #[inline]
    pub(in crate::value) fn as_array(&self) -> Option<&Array> {
        // SAFETY: an object of this kind is the start of an array.
        (self.info.kind == Kind::Array).then(|| unsafe { NonNull::from(self).cast().as_ref() })
    }

    #[inline]
    pub(in crate::value) fn as_map(&self) -> Option<&Map> {
        // SAFETY: an object of this kind is the start of a map.
        (self.info.kind == Kind::Map).then(|| unsafe { NonNull::from(self).cast().as_ref() })
    }
}

/// A boxed tuple, a closure's captures, a shared variable, or the box of an `any`.
#[repr(C)]
pub struct Record {
    pub(in crate::value) object: Object,
    pub(in crate::value) slots: [Cell<Slot>; 0],
}

impl Record {
    pub const SLOTS_OFFSET: usize = offset_of!(Self, slots);
}

/// Elements take their width in slots, except in a `bool[]`, where each is one byte.
#[repr(C)]
pub struct Array {
    pub(in crate::value) object: Object,
    pub(in crate::value) length: Cell<usize>,
    pub(in crate::value) capacity: Cell<usize>,
    pub(in crate::value) data: Cell<*mut u8>,
}

impl Array {
    pub const LENGTH_OFFSET: usize = offset_of!(Self, length);
    pub const CAPACITY_OFFSET: usize = offset_of!(Self, capacity);
    pub const DATA_OFFSET: usize = offset_of!(Self, data);
}

/// The start of a map. Its table follows, and is the runtime's own business.
#[repr(C)]
pub struct Map {
    pub(in crate::value) object: Object,
    pub(in crate::value) length: Cell<usize>,
}

impl Map {
    pub const LENGTH_OFFSET: usize = offset_of!(Self, length);
}

/// The static half of a function value.
#[repr(C)]
pub struct Callable {
    /// Takes the environment, then the arguments. Only generated code calls it.
    pub(in crate::value) code: *const c_void,
    /// How the function prints. Its address and the environment together are the function's
    /// identity. It is null for an adapter, whose environment is the box of the real function.
    pub(in crate::value) description: *const Str,
}

impl Callable {
    pub const CODE_OFFSET: usize = offset_of!(Self, code);
    pub const DESCRIPTION_OFFSET: usize = offset_of!(Self, description);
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
    /// A pointer to a [`Record`] that holds the slots of its parts, in order. With [`Labels`], it is one of
    /// the script's records, or one variant of a type.
    Tuple,
    /// The slots of its parts in place. The compiler keeps these out of reach of every `any`, so
    /// they are only ever copied, printed, compared and freed.
    FlatTuple,
    /// Two slots: a pointer to a [`Callable`], and its environment, an [`Object`]. Its parts are
    /// the parameter types, then the result type.
    Function,
    /// A tagged word: see [`Any`](super::word::Any).
    Any,
    /// A pointer to a [`Record`] that scripts cannot look into. As a part it has no parts itself:
    /// the record's own `info` describes the contents.
    Environment,
    /// A number that names a program on a pseudo-terminal.
    Session,
    /// A pointer to a [`Record`] of one of its parts, each of which is a `Tuple` with its position as its tag.
    Variants,
    /// A `T?` where `T` is one reference: that, or `NOTHING` for `none`.
    Nullable,
    /// Any other `T?`: a bool that is false for `none`, and then the slots of its one part.
    Optional,
}

impl Kind {
    /// The bytes that a value of `width` slots takes in an array.
    #[inline]
    pub fn element_size(self, width: u32) -> usize {
        if self == Self::Bool { 1 } else { width as usize * size_of::<Slot>() }
    }

    /// A type's `width` and `record_width`, given the slots that the parts take together.
    pub const fn widths(self, parts_width: u32) -> (u32, u32) {
        match self {
            Self::Void => (0, 0),
            Self::Function => (2, 2),
            Self::FlatTuple => (parts_width, parts_width),
            Self::Optional => (1 + parts_width, 1 + parts_width),
            Self::Tuple | Self::Environment => (1, parts_width),
            _ => (1, 1),
        }
    }
}

/// Describes a type. Equal types may have several descriptions, so compare them by structure.
#[repr(C)]
pub struct TypeInfo {
    pub(in crate::value) kind: Kind,
    /// Whether an object with this `info` can be part of a cycle.
    pub(in crate::value) may_cycle: bool,
    /// The slots that a value of this type takes in a variable, field or element.
    pub(in crate::value) width: u32,
    /// The slots in a [`Record`] with this `info`.
    pub(in crate::value) record_width: u32,
    pub(in crate::value) part_count: u32,
    pub(in crate::value) parts: *const &'static TypeInfo,
    /// For a function type within reach of an `any`: code that takes a box of this type and an
    /// `any` for each argument, and returns an `any`.
    pub(in crate::value) dynamic_call: *const c_void,
    /// For the same types: paired with the box of any function of as many parameters, this
    /// adapter is a value of this type.
    pub(in crate::value) adapter: *const Callable,
    /// For a record, a variant, or a type of variants.
    pub(in crate::value) labels: Option<&'static Labels>,
    /// For a variant, its position in its type.
    pub(in crate::value) tag: usize,
    pub(in crate::value) shortcuts: Shortcuts,
    /// The references among the slots of its parts, where those lie side by side.
    pub(in crate::value) counted_parts: CountedSlots,
}

impl TypeInfo {
    pub const KIND_OFFSET: usize = offset_of!(Self, kind);
    pub const MAY_CYCLE_OFFSET: usize = offset_of!(Self, may_cycle);
    pub const WIDTH_OFFSET: usize = offset_of!(Self, width);
    pub const RECORD_WIDTH_OFFSET: usize = offset_of!(Self, record_width);
    pub const PART_COUNT_OFFSET: usize = offset_of!(Self, part_count);
    pub const PARTS_OFFSET: usize = offset_of!(Self, parts);
    pub const DYNAMIC_CALL_OFFSET: usize = offset_of!(Self, dynamic_call);
    pub const ADAPTER_OFFSET: usize = offset_of!(Self, adapter);
    pub const LABELS_OFFSET: usize = offset_of!(Self, labels);
    pub const TAG_OFFSET: usize = offset_of!(Self, tag);
    pub const COUNTED_PARTS_OFFSET: usize = offset_of!(Self, counted_parts);
    pub const SHORTCUTS_OFFSET: usize = offset_of!(Self, shortcuts);
}

/// Lets generated code index an object that it has only as an `any`. A zero sends it to the runtime.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Shortcuts {
    /// A code for each of the first positions: where its slot is, and the tag that makes an `any` of that.
    pub(super) elements: [u8; 7],
    /// Of a tuple that is neither a record nor a variant.
    pub(super) tuple_length: u8,
}

/// Which slots hold references. Bit `n` of a mask stands for slot `n`.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CountedSlots {
    pub(super) strings: Slot,
    /// Each is read as an `any`, which every object is too.
    pub(super) objects: Slot,
}

/// The names that go with a type.
#[repr(C)]
pub struct Labels {
    /// Tells one declared type from another. It is zero for a record that has no declaration.
    pub(in crate::value) declaration: usize,
    /// Both names are empty for such a record. They differ only for a variant.
    pub(in crate::value) type_name: &'static Str,
    pub(in crate::value) name: &'static Str,
    pub(in crate::value) is_variant: bool,
    /// One for each part of a tuple.
    pub(in crate::value) fields: *const FieldLabel,
}

impl Labels {
    pub const DECLARATION_OFFSET: usize = offset_of!(Self, declaration);
    pub const TYPE_NAME_OFFSET: usize = offset_of!(Self, type_name);
    pub const NAME_OFFSET: usize = offset_of!(Self, name);
    pub const IS_VARIANT_OFFSET: usize = offset_of!(Self, is_variant);
    pub const FIELDS_OFFSET: usize = offset_of!(Self, fields);
}

#[repr(C)]
pub struct FieldLabel {
    pub(in crate::value) name: &'static Str,
    /// What it is called in JSON.
    pub(in crate::value) external_name: &'static Str,
    /// The number by which generated code knows its default, or [`Self::NO_DEFAULT`].
    pub(in crate::value) default: i64,
    /// The rest is advice for the decoder of JSON.
    pub(in crate::value) form: DefaultForm,
    /// Whether the script can never observe the field, so that it may keep its placeholder.
    pub(in crate::value) is_unread: bool,
    pub(in crate::value) constant: Slot,
}

/// The defaults that need no generated code.
#[repr(u8)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DefaultForm {
    Other,
    None,
    /// A scalar or a static value, which the label holds.
    Constant,
    /// `[]` or `{}`.
    Empty,
}

impl FieldLabel {
    pub const NO_DEFAULT: i64 = -1;
    pub const NAME_OFFSET: usize = offset_of!(Self, name);
    pub const EXTERNAL_NAME_OFFSET: usize = offset_of!(Self, external_name);
    pub const DEFAULT_OFFSET: usize = offset_of!(Self, default);
    pub const FORM_OFFSET: usize = offset_of!(Self, form);
    pub const IS_UNREAD_OFFSET: usize = offset_of!(Self, is_unread);
    pub const CONSTANT_OFFSET: usize = offset_of!(Self, constant);
}
