//! Reading type descriptions, and those that the runtime needs for values of its own making.

use std::{fmt, ptr, slice};

use super::layout::{Kind, Slot, TypeInfo};

// SAFETY: a description never changes. Its fields are private, and point only at code and at other
// descriptions, and at an adapter, which is never written either.
unsafe impl Sync for TypeInfo {}

pub static VOID: TypeInfo = TypeInfo::new(Kind::Void, &[]);
pub static INT: TypeInfo = TypeInfo::new(Kind::Int, &[]);
pub static FLOAT: TypeInfo = TypeInfo::new(Kind::Float, &[]);
pub static BOOL: TypeInfo = TypeInfo::new(Kind::Bool, &[]);
pub static STRING: TypeInfo = TypeInfo::new(Kind::String, &[]);
pub static SESSION: TypeInfo = TypeInfo::new(Kind::Session, &[]);
pub static ANY: TypeInfo = TypeInfo::new(Kind::Any, &[]);
pub static STRING_ARRAY: TypeInfo = TypeInfo::new(Kind::Array, &[&STRING]);
pub static ANY_ARRAY: TypeInfo = TypeInfo::new(Kind::Array, &[&ANY]);
pub static ANY_PAIR: TypeInfo = TypeInfo::new(Kind::Tuple, &[&ANY, &ANY]);
pub static STRING_TO_ANY: TypeInfo = TypeInfo::new(Kind::Map, &[&STRING, &ANY]);
/// The box of a float that keeps its text, because the float is not that number.
pub static NUMERAL: TypeInfo =
    TypeInfo { kind: Kind::Float, ..TypeInfo::new(Kind::Tuple, &[&FLOAT, &STRING]) };

impl TypeInfo {
    pub(crate) const fn new(kind: Kind, parts: &'static [&'static TypeInfo]) -> Self {
        let has_its_parts = match kind {
            Kind::Array => parts.len() == 1,
            Kind::Map => parts.len() == 2,
            Kind::Function => !parts.is_empty(),
            Kind::Tuple | Kind::FlatTuple | Kind::Environment => true,
            _ => parts.is_empty(),
        };
        assert!(has_its_parts);
        let mut may_cycle = matches!(kind, Kind::Any | Kind::Function);
        let (mut parts_width, mut index) = (0, 0);
        while index < parts.len() {
            may_cycle |= parts[index].may_cycle;
            parts_width += parts[index].width;
            index += 1;
        }
        let (width, record_width) = kind.widths(parts_width);
        Self {
            kind,
            may_cycle,
            width,
            record_width,
            part_count: parts.len() as u32,
            parts: parts.as_ptr(),
            dynamic_call: ptr::null(),
            adapter: ptr::null(),
        }
    }

    pub(crate) fn kind(&self) -> Kind {
        self.kind
    }

    #[inline]
    pub(crate) fn parts(&self) -> &[&'static TypeInfo] {
        if self.part_count == 0 {
            return &[];
        }
        // SAFETY: `parts` points at `part_count` descriptions.
        unsafe { slice::from_raw_parts(self.parts, self.part_count as usize) }
    }

    /// The bytes that a value of this type takes in an array.
    #[inline]
    pub(crate) fn element_size(&self) -> usize {
        if self.kind == Kind::Bool { 1 } else { self.width as usize * size_of::<Slot>() }
    }

    pub(crate) fn has_references(&self) -> bool {
        match self.kind {
            Kind::Void | Kind::Int | Kind::Float | Kind::Bool | Kind::Session => false,
            Kind::FlatTuple => self.parts().iter().any(|part| part.has_references()),
            _ => true,
        }
    }
}

impl PartialEq for TypeInfo {
    fn eq(&self, other: &Self) -> bool {
        ptr::eq(self, other) || (self.kind == other.kind && self.parts() == other.parts())
    }
}

impl Kind {
    /// What `typeOf` answers.
    pub(crate) const fn name(self) -> &'static str {
        match self {
            Kind::Void => "void",
            Kind::Int => "int",
            Kind::Float => "float",
            Kind::Bool => "bool",
            Kind::String => "string",
            Kind::Array => "array",
            Kind::Map => "map",
            Kind::Tuple | Kind::FlatTuple => "tuple",
            Kind::Function | Kind::Environment => "function",
            Kind::Any => "any",
            Kind::Session => "session",
        }
    }
}

/// As a script would write the type.
impl fmt::Display for TypeInfo {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let list = |out: &mut fmt::Formatter, parts: &[&TypeInfo]| {
            let separator = |index| if index == 0 { "" } else { ", " };
            out.write_str("(")?;
            parts
                .iter()
                .enumerate()
                .try_for_each(|(index, part)| write!(out, "{}{part}", separator(index)))?;
            out.write_str(")")
        };
        match (self.kind, self.parts()) {
            (Kind::Array, [element]) if element.kind == Kind::Function => write!(out, "({element})[]"),
            (Kind::Array, [element]) => write!(out, "{element}[]"),
            (Kind::Map, [key, value]) => write!(out, "{{{key}: {value}}}"),
            (Kind::Tuple | Kind::FlatTuple, [only]) => write!(out, "({only},)"),
            (Kind::Tuple | Kind::FlatTuple, parts) => list(out, parts),
            (Kind::Function, [params @ .., result]) => {
                out.write_str("fn ")?;
                list(out, params)?;
                write!(out, " -> {result}")
            }
            (kind, _) => out.write_str(kind.name()),
        }
    }
}
