//! Types, interned so that equal types have equal handles.
//!
//! Invariant: no type has an [`Unknown`] part. `int[]` is a type, but an array of an erroneous
//! element is itself erroneous, so one comparison tells whether a type can be relied on.

mod declarations;
mod display;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;

pub use self::declarations::{Declaration, DeclarationId, Field, Variant};
use super::symbols::FunctionId;
use super::typed::InstanceId;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ty(u32);
entity_impl!(Ty, "type");

/// An inference variable: a type that later uses decide, such as the element type of `[]`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct InferVar(u32);
entity_impl!(InferVar, "?");

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum TyKind {
    Int,
    Float,
    Bool,
    String,
    Any,
    Session,
    /// The type of `return`, `throw` and whatever else gives no value because control goes elsewhere.
    Never,
    Array(Ty),
    Map(Ty, Ty),
    Tuple(Vec<Ty>),
    /// A record with no declaration. Two are the same if their names, order and types are.
    Record(Vec<(Arc<str>, Ty)>),
    Declared(DeclarationId),
    /// `T?`, where `T` is neither optional nor `any`. A `none` that nothing says more about is a `never?`.
    Optional(Ty),
    /// Some function with this signature, called through a pointer.
    Function(Vec<Ty>, Ty),
    /// One particular function, still generic, as written within an instance of its parent. It
    /// is never part of another type: it gets a signature on its way into a collection.
    Closure(FunctionId, InstanceId),
    Var(InferVar),
    /// Fits every type, so that it causes no errors of its own.
    Unknown(Unknown),
}

/// Why a value has no type. Where two reasons meet, the greater is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Unknown {
    /// It depends on something that inference has yet to learn, as `xs[0] + 1` does after `xs = []`.
    Pending,
    /// It depends on an untyped parameter of a function that nothing calls.
    Uncalled,
    /// An error has been reported for it.
    Error,
}

impl Ty {
    pub const INT: Ty = Ty(0);
    pub const FLOAT: Ty = Ty(1);
    pub const BOOL: Ty = Ty(2);
    pub const STRING: Ty = Ty(3);
    pub const ANY: Ty = Ty(4);
    pub const SESSION: Ty = Ty(5);
    pub const VOID: Ty = Ty(6);
    pub const NEVER: Ty = Ty(7);
    pub const STRINGS: Ty = Ty(8);
    pub const PENDING: Ty = Ty(9);
    pub const UNCALLED: Ty = Ty(10);
    pub const ERROR: Ty = Ty(11);
    /// `never?`, the type of `none`.
    pub const NONE: Ty = Ty(12);

    /// The types that have a name without being declared.
    pub const BUILTIN: &[(&str, Ty)] = &[
        ("int", Ty::INT),
        ("float", Ty::FLOAT),
        ("bool", Ty::BOOL),
        ("string", Ty::STRING),
        ("void", Ty::VOID),
        ("any", Ty::ANY),
        ("session", Ty::SESSION),
    ];

    pub fn builtin(name: &str) -> Option<Ty> {
        Self::BUILTIN.iter().find(|(builtin, _)| *builtin == name).map(|&(_, ty)| ty)
    }

    pub fn is_number(self) -> bool {
        self == Ty::INT || self == Ty::FLOAT
    }

    pub fn unknown(self) -> Option<Unknown> {
        match self {
            Ty::PENDING => Some(Unknown::Pending),
            Ty::UNCALLED => Some(Unknown::Uncalled),
            Ty::ERROR => Some(Unknown::Error),
            _ => None,
        }
    }

    pub fn is_unknown(self) -> bool {
        self.unknown().is_some()
    }
}

impl From<Unknown> for Ty {
    fn from(reason: Unknown) -> Ty {
        match reason {
            Unknown::Pending => Ty::PENDING,
            Unknown::Uncalled => Ty::UNCALLED,
            Unknown::Error => Ty::ERROR,
        }
    }
}

/// The kinds that have no parts. A new kind must be listed either here or in each function below.
macro_rules! leaf {
    () => {
        Self::Int
            | Self::Float
            | Self::Bool
            | Self::String
            | Self::Any
            | Self::Session
            | Self::Never
            | Self::Declared(_)
            | Self::Closure(..)
            | Self::Var(_)
            | Self::Unknown(_)
    };
}

impl TyKind {
    /// The types directly within this one.
    pub fn parts(&self) -> Vec<Ty> {
        match self {
            Self::Array(element) | Self::Optional(element) => vec![*element],
            Self::Record(fields) => fields.iter().map(|&(_, ty)| ty).collect(),
            Self::Map(key, value) => vec![*key, *value],
            Self::Tuple(fields) => fields.clone(),
            Self::Function(params, result) => params.iter().chain([result]).copied().collect(),
            leaf!() => Vec::new(),
        }
    }

    /// The same type constructor, applied to other parts.
    pub fn with_parts(&self, mut parts: Vec<Ty>) -> TyKind {
        match self {
            Self::Array(_) => Self::Array(parts[0]),
            Self::Map(..) => Self::Map(parts[0], parts[1]),
            Self::Tuple(_) => Self::Tuple(parts),
            Self::Record(fields) => {
                Self::Record(fields.iter().map(|(name, _)| name.clone()).zip(parts).collect())
            }
            Self::Optional(_) => Self::Optional(parts[0]),
            Self::Function(..) => {
                let result = parts.pop().expect("a function type has a result");
                Self::Function(parts, result)
            }
            leaf!() => self.clone(),
        }
    }

    /// The parts side by side, if the two types differ in nothing else. Whatever a kind holds besides
    /// its parts, such as the identity of a declaration, has to be equal.
    pub fn zip(&self, other: &TyKind) -> Option<Vec<(Ty, Ty)>> {
        let (left, right) = (self.parts(), other.parts());
        let has_same_constructor = left.len() == right.len() && self.with_parts(right.clone()) == *other;
        has_same_constructor.then(|| left.into_iter().zip(right).collect())
    }
}

struct Entry {
    kind: TyKind,
    size: u32,
    has_vars: bool,
}

pub struct Types {
    pub declarations: PrimaryMap<DeclarationId, Declaration>,
    entries: PrimaryMap<Ty, Entry>,
    handles: FxHashMap<TyKind, Ty>,
}

impl Default for Types {
    fn default() -> Self {
        use TyKind::{Any, Array, Bool, Float, Int, Never, Session, String, Tuple};
        let mut types = Self {
            declarations: PrimaryMap::new(),
            entries: PrimaryMap::new(),
            handles: FxHashMap::default(),
        };
        // In the order of the constants on `Ty`.
        let known = [Int, Float, Bool, String, Any, Session, Tuple(Vec::new()), Never, Array(Ty::STRING)];
        let unknown = [Unknown::Pending, Unknown::Uncalled, Unknown::Error].map(TyKind::Unknown);
        for kind in known.into_iter().chain(unknown).chain([TyKind::Optional(Ty::NEVER)]) {
            types.intern(kind);
        }
        types
    }
}

impl Types {
    pub fn intern(&mut self, kind: TyKind) -> Ty {
        if let Some(&ty) = self.handles.get(&kind) {
            return ty;
        }
        let parts = kind.parts();
        if let Some(reason) = parts.iter().filter_map(|part| part.unknown()).max() {
            return reason.into();
        }
        if let TyKind::Optional(present) = kind
            && matches!(self.kind(present), TyKind::Optional(_) | TyKind::Any)
        {
            return present;
        }
        let size = parts.iter().fold(1, |size: u32, &part| size.saturating_add(self.size(part)));
        let has_vars = matches!(kind, TyKind::Var(_)) || parts.iter().any(|&part| self.has_vars(part));
        let ty = self.entries.push(Entry { kind: kind.clone(), size, has_vars });
        self.handles.insert(kind, ty);
        ty
    }

    pub fn kind(&self, ty: Ty) -> &TyKind {
        &self.entries[ty].kind
    }

    /// How many types it takes to write this one out: 3 for `{string: int}`.
    pub fn size(&self, ty: Ty) -> u32 {
        self.entries[ty].size
    }

    /// Whether it mentions an inference variable, bound or not.
    pub fn has_vars(&self, ty: Ty) -> bool {
        self.entries[ty].has_vars
    }
}
