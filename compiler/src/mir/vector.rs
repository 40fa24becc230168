//! Instructions on 128-bit vectors. Only `optimize::vectorize` makes them, and no vector is passed to a call.

use super::{Access, Binary, Comparison, Repr, Unary};

/// How an instruction divides its vectors.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Lane {
    /// Unsigned.
    Byte,
    Int,
    Float,
}

impl Lane {
    /// In one vector.
    pub fn count(self) -> i64 {
        if self == Self::Byte { 16 } else { 2 }
    }
}

/// A *mask* is a vector whose lanes are each all ones or all zeros.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum VectorOp {
    /// One value in every lane.
    Splat,
    /// Of two ints.
    Pair,
    Extract(u8),
    /// Where a scalar load with these operands would read.
    Address(Access),
    Load(Access),
    Store(Access),
    /// `Not` flips every bit.
    Unary(Unary),
    /// A shift takes its amount as an int.
    Binary(Binary),
    /// Gives a mask.
    Compare(Comparison),
    /// Takes a mask and two vectors.
    Select,
    /// Whether a mask has a lane set.
    Any,
    /// The position of a mask's first lane that is set.
    FirstSet,
    /// Of all the lanes of up to sixteen vectors.
    SumBytes,
}

impl VectorOp {
    pub fn result(self) -> Option<Repr> {
        match self {
            Self::Store(_) => None,
            Self::Extract(_) | Self::FirstSet | Self::SumBytes => Some(Repr::Int),
            Self::Address(_) => Some(Repr::Pointer),
            Self::Any => Some(Repr::Bool),
            _ => Some(Repr::Vector),
        }
    }

    /// The memory that its first three operands name.
    pub fn access(self) -> Option<Access> {
        match self {
            Self::Address(access) | Self::Load(access) | Self::Store(access) => Some(access),
            _ => None,
        }
    }
}
