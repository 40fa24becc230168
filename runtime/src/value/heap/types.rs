//! Reading type descriptions, and those that the runtime needs for values of its own making.

use std::{fmt, ptr, slice};

use super::layout::{CountedSlots, FieldLabel, Kind, Shortcuts, TypeInfo};

// SAFETY: a description never changes. Its fields are private, and point only at code and at other
// descriptions, and at an adapter and labels, of which only the bytes are ever read.
unsafe impl Sync for TypeInfo {}

pub static VOID: TypeInfo = TypeInfo::new(Kind::Void, &[]);
pub static INT: TypeInfo = TypeInfo::new(Kind::Int, &[]);
pub static FLOAT: TypeInfo = TypeInfo::new(Kind::Float, &[]);
pub static BOOL: TypeInfo = TypeInfo::new(Kind::Bool, &[]);
pub static STRING: TypeInfo = TypeInfo::new(Kind::String, &[]);
pub static SESSION: TypeInfo = TypeInfo::new(Kind::Session, &[]);
pub static ANY: TypeInfo = TypeInfo::new(Kind::Any, &[]);
pub static INT_ARRAY: TypeInfo = TypeInfo::new(Kind::Array, &[&INT]);
pub static STRING_ARRAY: TypeInfo = TypeInfo::new(Kind::Array, &[&STRING]);
pub static ANY_ARRAY: TypeInfo = TypeInfo::new(Kind::Array, &[&ANY]);
pub static ANY_PAIR: TypeInfo = TypeInfo::new(Kind::Tuple, &[&ANY, &ANY]);
pub static STRING_TO_ANY: TypeInfo = TypeInfo::new(Kind::Map, &[&STRING, &ANY]);
/// The box of a float that keeps its text, because the float is not that number.
pub static NUMERAL: TypeInfo = TypeInfo {
    kind: Kind::Float,
    shortcuts: Shortcuts::NONE,
    ..TypeInfo::new(Kind::Tuple, &[&FLOAT, &STRING])
};

impl TypeInfo {
    pub(crate) const fn new(kind: Kind, parts: &'static [&'static TypeInfo]) -> Self {
        let has_its_parts = match kind {
            Kind::Array | Kind::Optional => parts.len() == 1,
            Kind::Map => parts.len() == 2,
            Kind::Function => !parts.is_empty(),
            Kind::Tuple | Kind::FlatTuple | Kind::Environment => true,
            // Only the compiler makes these.
            Kind::Variants | Kind::Nullable => false,
            _ => parts.is_empty(),
        };
        assert!(has_its_parts);
        let mut may_cycle = matches!(kind, Kind::Any | Kind::Function);
        let mut shortcuts = match kind {
            Kind::Array => Shortcuts::of_array(parts[0].kind),
            Kind::Tuple => Shortcuts::of_tuple(parts.len()),
            _ => Shortcuts::NONE,
        };
        let (mut parts_width, mut counted_parts, mut index) = (0, CountedSlots::NONE, 0);
        while index < parts.len() {
            counted_parts = counted_parts.with(parts[index].counted_slots(), parts_width);
            may_cycle |= parts[index].may_cycle;
            if matches!(kind, Kind::Tuple) {
                shortcuts = shortcuts.with_field(index, parts_width as usize, parts[index].kind);
            }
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
            labels: None,
            tag: 0,
            shortcuts,
            counted_parts,
        }
    }

    const fn counted_slots(&self) -> CountedSlots {
        CountedSlots::of_value(self.kind, self.counted_parts)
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

    /// Empty unless it is a record or a variant.
    pub(crate) fn field_labels(&self) -> &[FieldLabel] {
        match self.labels {
            // SAFETY: such a type has a label for each part.
            Some(labels) if self.kind != Kind::Variants && self.part_count > 0 => unsafe {
                slice::from_raw_parts(labels.fields, self.part_count as usize)
            },
            _ => &[],
        }
    }

    /// Whether it is one variant, or a type of them.
    pub(crate) fn is_variant(&self) -> bool {
        self.labels.is_some_and(|labels| labels.is_variant)
    }

    pub(crate) fn is_record(&self) -> bool {
        self.labels.is_some_and(|labels| !labels.is_variant)
    }

    /// The name of a declared record or of a variant. Otherwise it is empty.
    pub(crate) fn name(&self) -> &[u8] {
        self.labels.map_or(b"", |labels| labels.name.as_bytes())
    }

    /// Whether both come from one declaration, or neither does and their fields are named alike.
    pub(crate) fn is_named_like(&self, other: &Self) -> bool {
        match (self.labels, other.labels) {
            (None, None) => true,
            (Some(left), Some(right)) if left.declaration == right.declaration => {
                let names = |info| Self::field_labels(info).iter().map(|label| label.name.as_bytes());
                left.declaration != 0 || names(self).eq(names(other))
            }
            _ => false,
        }
    }

    /// Whether an object that `self` describes is a value of the type `other`.
    pub(crate) fn is_of_type(&self, other: &Self) -> bool {
        if other.kind == Kind::Variants { self.is_named_like(other) } else { self == other }
    }

    /// The bytes that a value of this type takes in an array.
    #[inline]
    pub(crate) fn element_size(&self) -> usize {
        self.kind.element_size(self.width)
    }

    pub(crate) fn has_references(&self) -> bool {
        match self.kind {
            Kind::Void | Kind::Int | Kind::Float | Kind::Bool | Kind::Session => false,
            Kind::FlatTuple | Kind::Optional => self.parts().iter().any(|part| part.has_references()),
            _ => true,
        }
    }
}

impl FieldLabel {
    pub(crate) fn external_name(&self) -> &[u8] {
        self.external_name.as_bytes()
    }

    pub(crate) fn is_read(&self) -> bool {
        !self.is_unread
    }
}

impl PartialEq for TypeInfo {
    fn eq(&self, other: &Self) -> bool {
        // Only a declared type can contain itself, and its declaration settles the matter.
        let is_declared = self.labels.is_some_and(|labels| labels.declaration != 0);
        ptr::eq(self, other)
            || ((self.kind, self.tag) == (other.kind, other.tag)
                && self.is_named_like(other)
                && (is_declared || self.parts() == other.parts()))
    }
}

impl Kind {
    /// What `typeOf` answers.
    pub const fn name(self) -> &'static str {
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
            Kind::Variants => "variant",
            Kind::Any | Kind::Nullable | Kind::Optional => "any",
            Kind::Session => "session",
        }
    }
}

/// As a script would write the type.
impl fmt::Display for TypeInfo {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let list = |out: &mut fmt::Formatter, parts: &[&TypeInfo]| {
            out.write_str("(")?;
            for (index, part) in parts.iter().enumerate() {
                out.write_str(if index == 0 { "" } else { ", " })?;
                if let Some(label) = self.field_labels().get(index) {
                    write!(out, "{}: ", String::from_utf8_lossy(label.name.as_bytes()))?;
                }
                write!(out, "{part}")?;
            }
            out.write_str(")")
        };
        let suffixed = |out: &mut fmt::Formatter, inner: &TypeInfo, suffix: &str| match inner.kind {
            Kind::Function => write!(out, "({inner}){suffix}"),
            _ => write!(out, "{inner}{suffix}"),
        };
        if let Some(labels) = self.labels.filter(|labels| labels.declaration != 0) {
            return out.write_str(&String::from_utf8_lossy(labels.type_name.as_bytes()));
        }
        match (self.kind, self.parts()) {
            (Kind::Array, [element]) => suffixed(out, element, "[]"),
            (Kind::Nullable | Kind::Optional, [present]) => suffixed(out, present, "?"),
            (Kind::Map, [key, value]) => write!(out, "{{{key}: {value}}}"),
            (Kind::Tuple | Kind::FlatTuple, [only]) if !self.is_record() => write!(out, "({only},)"),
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
