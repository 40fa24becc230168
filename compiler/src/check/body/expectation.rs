//! What the context of an expression says about it.

use crate::check::infer::table::InferenceTable;
use crate::check::types::{Ty, TyKind};

/// It guides literals and lambdas, and is never enforced: whoever needs a type coerces the result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expectation {
    None,
    /// The argument of a generic parameter. A builtin may stand here, since the callee will give it types.
    Argument,
    /// Part of a literal that is headed for an `any`. It may differ from its neighbours, but need not.
    WithinAny,
    HasType(Ty),
}

impl From<Option<Ty>> for Expectation {
    fn from(ty: Option<Ty>) -> Self {
        ty.map_or(Self::None, Self::HasType)
    }
}

impl Expectation {
    pub fn of_argument(parameter: Option<Ty>) -> Self {
        parameter.map_or(Self::Argument, Self::HasType)
    }

    pub fn ty(self) -> Option<Ty> {
        match self {
            Self::None | Self::Argument => None,
            Self::WithinAny => Some(Ty::ANY),
            Self::HasType(ty) => Some(ty),
        }
    }

    /// The type that is expected of anything but `none`: `T` for a `T?`.
    pub fn present_type(self, table: &InferenceTable) -> Option<Ty> {
        self.ty().map(|ty| match *table.types.kind(table.shallow_resolve(ty)) {
            TyKind::Optional(present) => present,
            _ => ty,
        })
    }

    /// What is expected of one part of a literal. `part` picks it out of a type of the right kind.
    pub fn of_part(self, table: &InferenceTable, part: impl FnOnce(TyKind) -> Option<Ty>) -> Self {
        match self.present_type(table).map(|ty| table.kind(ty)) {
            Some(TyKind::Any) => Self::WithinAny,
            kind => kind.and_then(part).filter(|&ty| !table.is_unresolved(ty)).into(),
        }
    }

    /// The expected type, if it is one that branches of different types can all be coerced to.
    pub fn shared_by_branches(self, table: &InferenceTable) -> Option<Ty> {
        self.ty().filter(|&ty| matches!(table.kind(ty), TyKind::Any | TyKind::Function(..)))
    }

    /// Whether something will give a builtin that stands here its signature.
    pub fn admits_builtin(self, table: &InferenceTable) -> bool {
        match self {
            Self::None | Self::WithinAny => false,
            Self::Argument => true,
            Self::HasType(_) => self
                .present_type(table)
                .is_some_and(|ty| matches!(table.kind(ty), TyKind::Function(..) | TyKind::Unknown(_))),
        }
    }
}
