//! How tightly operators bind. The parser and the formatter both read this one table.

use super::ast::BinaryOp;

/// From loosest to tightest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    Assignment,
    Conditional,
    Or,
    And,
    Equality,
    Comparison,
    Coalesce,
    BitOr,
    BitXor,
    BitAnd,
    Shift,
    Sum,
    Product,
    Power,
    Prefix,
    Postfix,
}

impl Precedence {
    pub fn of(operator: BinaryOp) -> Self {
        match operator {
            BinaryOp::Or => Self::Or,
            BinaryOp::And => Self::And,
            BinaryOp::Equal | BinaryOp::NotEqual => Self::Equality,
            BinaryOp::Less | BinaryOp::LessEqual | BinaryOp::Greater | BinaryOp::GreaterEqual => {
                Self::Comparison
            }
            BinaryOp::BitOr => Self::BitOr,
            BinaryOp::BitXor => Self::BitXor,
            BinaryOp::BitAnd => Self::BitAnd,
            BinaryOp::ShiftLeft | BinaryOp::ShiftRight => Self::Shift,
            BinaryOp::Add | BinaryOp::Subtract => Self::Sum,
            BinaryOp::Multiply | BinaryOp::Divide | BinaryOp::Remainder => Self::Product,
            BinaryOp::Power => Self::Power,
        }
    }

    /// In the draft syntax `&&` shares a level with `||`, and `==` with `<`.
    pub fn in_draft(self) -> Self {
        match self {
            Self::Or => Self::And,
            Self::Equality => Self::Comparison,
            other => other,
        }
    }

    /// The loosest operator that may stand, without brackets, in this one's left operand.
    pub fn left_operand(self) -> Self {
        match self {
            Self::Assignment | Self::Conditional => Self::Or,
            Self::Coalesce => Self::BitOr,
            Self::Power => Self::Prefix,
            other => other,
        }
    }

    /// The loosest operator that may stand, without brackets, in this one's right operand.
    pub fn right_operand(self) -> Self {
        match self {
            Self::Assignment | Self::Conditional => Self::Assignment,
            Self::Or => Self::And,
            Self::And => Self::Equality,
            Self::Equality => Self::Comparison,
            Self::Comparison | Self::Coalesce => Self::Coalesce,
            Self::BitOr => Self::BitXor,
            Self::BitXor => Self::BitAnd,
            Self::BitAnd => Self::Shift,
            Self::Shift => Self::Sum,
            Self::Sum => Self::Product,
            Self::Product | Self::Power => Self::Power,
            Self::Prefix | Self::Postfix => Self::Prefix,
        }
    }
}
