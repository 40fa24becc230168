//! The tester's own types, and how a script spells them.

use std::fmt::{self, Display, Formatter};
use std::mem::discriminant;
use std::rc::Rc;

use crate::print::commas;
use crate::tree::Name;

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Int,
    Float,
    Bool,
    String,
    Any,
    Void,
    Array(Rc<Type>),
    /// Never of an optional type or of `any`.
    Optional(Rc<Type>),
    /// The key, then the value.
    Map(Rc<[Type]>),
    Tuple(Rc<[Type]>),
    /// A record with no declaration: the names of its fields, and their types.
    Record(Rc<[Name]>, Rc<[Type]>),
    /// A template of `rules/types.rules`, and what its letters stand for.
    Declared(Name, Rc<[Type]>),
    /// The parameters, then the result.
    Function(Rc<[Type]>),
    /// In a rule, a type that is yet to be chosen.
    Letter(char),
}

impl Type {
    pub fn optional(self) -> Self {
        if self.admits_none() { self } else { Self::Optional(self.into()) }
    }

    pub fn admits_none(&self) -> bool {
        matches!(self, Self::Optional(_) | Self::Any)
    }

    pub fn parts(&self) -> &[Type] {
        match self {
            Self::Array(part) | Self::Optional(part) => std::slice::from_ref(part),
            Self::Map(parts)
            | Self::Tuple(parts)
            | Self::Record(_, parts)
            | Self::Declared(_, parts)
            | Self::Function(parts) => parts,
            _ => &[],
        }
    }

    pub fn map_parts(&self, change: impl FnMut(&Type) -> Type) -> Self {
        let parts: Rc<[Type]> = self.parts().iter().map(change).collect();
        match self {
            Self::Array(_) => Self::Array(parts[0].clone().into()),
            Self::Optional(_) => parts[0].clone().optional(),
            Self::Map(_) => Self::Map(parts),
            Self::Tuple(_) => Self::Tuple(parts),
            Self::Record(names, _) => Self::Record(names.clone(), parts),
            Self::Declared(template, _) => Self::Declared(template.clone(), parts),
            Self::Function(_) => Self::Function(parts),
            scalar => scalar.clone(),
        }
    }

    pub fn differs_only_in_parts(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Record(names, _), Self::Record(others, _)) => names == others,
            (Self::Declared(template, _), Self::Declared(other, _)) => template == other,
            _ => discriminant(self) == discriminant(other) && self.parts().len() == other.parts().len(),
        }
    }

    /// Whether `test` holds for this type or for one within it.
    pub fn contains(&self, test: fn(&Type) -> bool) -> bool {
        test(self) || self.parts().iter().any(|part| part.contains(test))
    }

    /// How a function prints is left to the script tests.
    pub fn is_printable(&self) -> bool {
        !self.contains(|ty| matches!(ty, Self::Function(_)))
    }

    pub fn has_any(&self) -> bool {
        self.contains(|ty| *ty == Self::Any)
    }

    /// This type in the characters that a name may have. Different types give different names.
    fn as_name(&self) -> Name {
        let stem = match self {
            Self::Array(_) => "array".into(),
            Self::Optional(_) => "maybe".into(),
            Self::Map(_) => "map".into(),
            Self::Tuple(fields) => format!("tuple{}", fields.len()),
            Self::Record(names, _) => names.concat(),
            Self::Declared(template, _) => template.to_string(),
            Self::Function(parts) => format!("fn{}", parts.len() - 1),
            scalar => scalar.to_string(),
        };
        instance_name(&stem, self.parts())
    }
}

/// Scripts have no generic types, so `Pair<int, string[]>` is declared as `Pair_int_array_string`.
pub fn instance_name(stem: &str, arguments: &[Type]) -> Name {
    arguments.iter().fold(stem.into(), |name, argument| format!("{name}_{}", argument.as_name()).into())
}

/// A type where a `[]`, a `?` or a `->` may follow.
pub struct Nested<'a>(pub &'a Type);

impl Display for Nested<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self.0 {
            Type::Function(_) => write!(out, "({})", self.0),
            other => write!(out, "{other}"),
        }
    }
}

impl Display for Type {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self {
            Self::Int => write!(out, "int"),
            Self::Float => write!(out, "float"),
            Self::Bool => write!(out, "bool"),
            Self::String => write!(out, "string"),
            Self::Any => write!(out, "any"),
            Self::Void => write!(out, "void"),
            Self::Array(item) => write!(out, "{}[]", Nested(item)),
            Self::Optional(present) => write!(out, "{}?", Nested(present)),
            Self::Map(parts) => write!(out, "{{{}: {}}}", parts[0], parts[1]),
            Self::Tuple(fields) => write!(out, "({})", commas(fields.iter())),
            Self::Record(names, types) => {
                let fields = names.iter().zip(types.iter()).map(|(name, ty)| format!("{name}: {ty}"));
                write!(out, "({})", commas(fields))
            }
            Self::Declared(..) => write!(out, "{}", self.as_name()),
            Self::Function(parts) => {
                let (result, parameters) = parts.split_last().expect("a function has a result");
                write!(out, "fn ({}) -> {}", commas(parameters), Nested(result))
            }
            Self::Letter(letter) => write!(out, "{letter}"),
        }
    }
}
