//! The patterns of a `match` once they have types, and which values they [cover](usefulness).
//!
//! Every step into a value is spelled out: on an `int?` the pattern `3` is `Some(Int(3))`, and on an `any` it is
//! `Holds(int, Int(3))`.

#[cfg(test)]
mod tests;
pub mod usefulness;

use super::symbols::SymbolId;
use super::typed::Variable;
use super::types::{DeclarationId, Ty};

#[derive(Clone)]
pub struct Pattern {
    pub kind: PatternKind,
    /// Of the value that it is tried on.
    pub ty: Ty,
}

#[derive(Clone)]
pub enum PatternKind {
    Wildcard,
    /// Fits every value, and saves it.
    Binding(Variable),
    Constructed(Constructor, Vec<Pattern>),
    /// Each alternative binds the same variables. With none, it fits nothing.
    Or(Vec<Pattern>),
}

/// What a pattern tests of a value, before it goes on to that value's fields.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Constructor {
    /// A tuple or a record, which needs no test.
    Product(Option<DeclarationId>),
    /// With its position among the variants of its type.
    Variant(DeclarationId, usize),
    None,
    Some,
    Bool(bool),
    Int(i64),
    /// Its bits. Zero has no sign.
    Float(u64),
    String(Vec<u8>),
    /// An `any` that holds `()`.
    HoldsNone,
    /// An `any` that holds exactly this type.
    Holds(Ty),
    /// An `any` that holds a tuple of this length.
    HoldsTuple(usize),
    /// A `const` whose value only the run knows, so it may overlap any other constructor.
    Constant(SymbolId),
}

impl Pattern {
    pub fn wildcard(ty: Ty) -> Self {
        Self { kind: PatternKind::Wildcard, ty }
    }

    pub fn never(ty: Ty) -> Self {
        Self { kind: PatternKind::Or(Vec::new()), ty }
    }

    pub fn constructed(constructor: Constructor, fields: Vec<Pattern>, ty: Ty) -> Self {
        Self { kind: PatternKind::Constructed(constructor, fields), ty }
    }

    /// Calls `visit` on this pattern and all within it.
    pub fn walk(&self, visit: &mut impl FnMut(&Pattern)) {
        visit(self);
        if let PatternKind::Constructed(_, parts) | PatternKind::Or(parts) = &self.kind {
            parts.iter().for_each(|part| part.walk(visit));
        }
    }

    /// Whether it fits every value of its type without a test.
    pub fn is_irrefutable(&self) -> bool {
        match &self.kind {
            PatternKind::Wildcard | PatternKind::Binding(_) => true,
            PatternKind::Constructed(Constructor::Product(_), fields) => {
                fields.iter().all(Self::is_irrefutable)
            }
            PatternKind::Constructed(..) | PatternKind::Or(_) => false,
        }
    }

    /// Itself, or if it is an or-pattern its alternatives, none of which is one.
    pub fn alternatives(&self) -> Vec<&Pattern> {
        match &self.kind {
            PatternKind::Or(alternatives) => alternatives.iter().flat_map(Self::alternatives).collect(),
            _ => vec![self],
        }
    }
}
