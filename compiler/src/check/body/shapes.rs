//! From the shapes in the table of builtins, such as `T[]`, to types.

use super::BodyChecker;
use crate::builtins::Shape;
use crate::check::types::{Ty, TyKind};

/// What the shapes `T`, `K` and `V` stand for in one call.
#[derive(Default)]
pub(super) struct Letters(Vec<(char, Ty)>);

impl Letters {
    /// The first type that a letter is bound to stays.
    pub fn bind(&mut self, letter: char, ty: Ty) {
        self.0.push((letter, ty));
    }

    pub fn get(&self, letter: char) -> Option<Ty> {
        self.0.iter().find(|(bound, _)| *bound == letter).map(|&(_, ty)| ty)
    }
}

impl Shape {
    /// Whether a value of this type is of the right kind, whatever its parts.
    pub(crate) fn fits(self, kind: &TyKind) -> bool {
        matches!(
            (self, kind),
            (Shape::Any | Shape::Letter(_), _)
                | (Shape::Int | Shape::Number, TyKind::Int)
                | (Shape::Float | Shape::Number, TyKind::Float)
                | (Shape::Bool, TyKind::Bool)
                | (Shape::String | Shape::Pattern, TyKind::String)
                | (Shape::Session, TyKind::Session)
                | (Shape::Array(_), TyKind::Array(_))
                | (Shape::Map(..), TyKind::Map(..))
                | (Shape::SomeTuple, TyKind::Tuple(_))
                | (Shape::Function(..), TyKind::Function(..) | TyKind::Closure(..))
        )
    }
}

impl BodyChecker<'_, '_> {
    pub(super) fn fits(&self, shape: Shape, ty: Ty) -> bool {
        shape.fits(self.table.types.kind(self.table.shallow_resolve(ty)))
    }

    pub(super) fn bind_letters(&self, shape: Shape, ty: Ty, letters: &mut Letters) {
        match (shape, self.table.kind(ty)) {
            (Shape::Letter(letter), _) if letters.get(letter).is_none() => letters.bind(letter, ty),
            (Shape::Array(_) | Shape::Map(..), _) if let Some(reason) = self.table.unknown(ty) => {
                letters.0.extend(['T', 'K', 'V'].map(|letter| (letter, reason.into())));
            }
            (Shape::Array(element), TyKind::Array(ty)) => self.bind_letters(*element, ty, letters),
            (Shape::Map(key, value), TyKind::Map(key_type, value_type)) => {
                self.bind_letters(*key, key_type, letters);
                self.bind_letters(*value, value_type, letters);
            }
            _ => {}
        }
    }

    /// The one type that a shape stands for, if there is one.
    pub(super) fn shape_type(&mut self, shape: Shape, letters: &Letters) -> Option<Ty> {
        let kind = match shape {
            Shape::Int => return Some(Ty::INT),
            Shape::Float => return Some(Ty::FLOAT),
            Shape::Bool => return Some(Ty::BOOL),
            Shape::String | Shape::Pattern => return Some(Ty::STRING),
            Shape::Session => return Some(Ty::SESSION),
            Shape::Any => return Some(Ty::ANY),
            Shape::Letter(letter) => return letters.get(letter),
            Shape::Number | Shape::SomeTuple | Shape::Function(..) => return None,
            Shape::Optional(present) => TyKind::Optional(self.shape_type(*present, letters)?),
            Shape::Array(element) => TyKind::Array(self.shape_type(*element, letters)?),
            Shape::Map(key, value) => {
                TyKind::Map(self.shape_type(*key, letters)?, self.shape_type(*value, letters)?)
            }
            Shape::Tuple(fields) => TyKind::Tuple(
                fields.iter().map(|&field| self.shape_type(field, letters)).collect::<Option<_>>()?,
            ),
        };
        Some(self.table.types.intern(kind))
    }
}
