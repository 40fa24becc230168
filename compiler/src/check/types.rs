//! Types, interned so that equal types have equal handles.

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;

use super::symbols::FunctionId;
use super::typed::InstanceId;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ty(u32);
entity_impl!(Ty, "type");

/// A type that later uses will decide, such as the element type of `[]`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Hole(u32);
entity_impl!(Hole, "hole");

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum TyKind {
    Int,
    Float,
    Bool,
    String,
    Any,
    Session,
    Array(Ty),
    Map(Ty, Ty),
    Tuple(Vec<Ty>),
    /// Some function with this signature, called through a pointer.
    Function(Vec<Ty>, Ty),
    /// One particular function, still generic, as written within an instance of its parent. It
    /// is never part of another type: it gets a signature on its way into a collection.
    Closure(FunctionId, InstanceId),
    Hole(Hole),
    /// The type of an error, of what a later round will settle, and of the untyped parameters of
    /// a function that nothing calls. It fits everything, and swallows any type built from it.
    Unknown,
}

impl Ty {
    pub const INT: Ty = Ty(0);
    pub const FLOAT: Ty = Ty(1);
    pub const BOOL: Ty = Ty(2);
    pub const STRING: Ty = Ty(3);
    pub const ANY: Ty = Ty(4);
    pub const SESSION: Ty = Ty(5);
    pub const VOID: Ty = Ty(6);
    pub const UNKNOWN: Ty = Ty(7);
    pub const STRINGS: Ty = Ty(8);

    pub fn is_number(self) -> bool {
        self == Ty::INT || self == Ty::FLOAT
    }
}

impl TyKind {
    /// The types directly within this one.
    pub fn parts(&self) -> Vec<Ty> {
        match self {
            Self::Array(element) => vec![*element],
            Self::Map(key, value) => vec![*key, *value],
            Self::Tuple(fields) => fields.clone(),
            Self::Function(params, result) => params.iter().chain([result]).copied().collect(),
            _ => Vec::new(),
        }
    }

    /// The same kind of type around other parts.
    pub fn with_parts(&self, mut parts: Vec<Ty>) -> TyKind {
        match self {
            Self::Array(_) => Self::Array(parts[0]),
            Self::Map(..) => Self::Map(parts[0], parts[1]),
            Self::Tuple(_) => Self::Tuple(parts),
            Self::Function(..) => {
                let result = parts.pop().expect("a function type has a result");
                Self::Function(parts, result)
            }
            leaf => leaf.clone(),
        }
    }

    /// The parts side by side, if the two types differ in nothing but their parts.
    pub fn zip(&self, other: &TyKind) -> Option<Vec<(Ty, Ty)>> {
        let (left, right) = (self.parts(), other.parts());
        let is_same_kind = std::mem::discriminant(self) == std::mem::discriminant(other);
        (is_same_kind && !left.is_empty() && left.len() == right.len())
            .then(|| left.into_iter().zip(right).collect())
    }
}

#[derive(Clone)]
struct Entry {
    kind: TyKind,
    size: u32,
    has_holes: bool,
}

#[derive(Clone)]
pub struct Types {
    entries: PrimaryMap<Ty, Entry>,
    handles: FxHashMap<TyKind, Ty>,
}

impl Default for Types {
    fn default() -> Self {
        use TyKind::*;
        let mut types = Self { entries: PrimaryMap::new(), handles: FxHashMap::default() };
        // In the order of the constants on `Ty`.
        for kind in [Int, Float, Bool, String, Any, Session, Tuple(Vec::new()), Unknown, Array(Ty::STRING)] {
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
        if parts.contains(&Ty::UNKNOWN) {
            return Ty::UNKNOWN;
        }
        let size = parts.iter().fold(1, |size: u32, &part| size.saturating_add(self.size(part)));
        let has_holes = matches!(kind, TyKind::Hole(_)) || parts.iter().any(|&part| self.has_holes(part));
        let ty = self.entries.push(Entry { kind: kind.clone(), size, has_holes });
        self.handles.insert(kind, ty);
        ty
    }

    pub fn kind(&self, ty: Ty) -> &TyKind {
        &self.entries[ty].kind
    }

    /// How many types it takes to write this one out.
    pub fn size(&self, ty: Ty) -> u32 {
        self.entries[ty].size
    }

    pub fn has_holes(&self, ty: Ty) -> bool {
        self.entries[ty].has_holes
    }

    /// The type as a script writes it, cut short if it is very long.
    pub fn display(&self, ty: Ty) -> String {
        const LONGEST: usize = 200;
        let list = |types: &[Ty]| {
            let mut text = String::new();
            for (position, &ty) in types.iter().enumerate() {
                if text.len() > LONGEST {
                    return text + ", ...";
                }
                text += if position == 0 { "" } else { ", " };
                text += &self.display(ty);
            }
            text
        };
        match self.kind(ty) {
            TyKind::Int => "int".into(),
            TyKind::Float => "float".into(),
            TyKind::Bool => "bool".into(),
            TyKind::String => "string".into(),
            TyKind::Any | TyKind::Unknown => "any".into(),
            TyKind::Session => "session".into(),
            TyKind::Hole(_) => "_".into(),
            TyKind::Closure(..) => "function".into(),
            TyKind::Array(element) => match self.kind(*element) {
                TyKind::Function(..) => format!("({})[]", self.display(*element)),
                _ => format!("{}[]", self.display(*element)),
            },
            TyKind::Map(key, value) => format!("{{{}: {}}}", self.display(*key), self.display(*value)),
            TyKind::Tuple(fields) if fields.is_empty() => "void".into(),
            TyKind::Tuple(fields) if fields.len() == 1 => format!("({},)", list(fields)),
            TyKind::Tuple(fields) => format!("({})", list(fields)),
            TyKind::Function(params, result) => format!("fn ({}) -> {}", list(params), self.display(*result)),
        }
    }
}
