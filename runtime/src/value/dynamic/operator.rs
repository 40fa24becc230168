//! Operators whose operands are `any`.

use self::DynamicOperator::*;
use super::checks::mismatch;
use super::conversion::copy_array;
use crate::error::{Cause, Result, failure};
use crate::value::heap::any::Any;
use crate::value::heap::owned::Owned;
use crate::value::heap::types;
use crate::value::view::Value;
use crate::value::{arithmetic, array, compare, string, text};

/// An operator whose operands are `any`.
#[repr(u8)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DynamicOperator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
}

pub fn arithmetic(operator: DynamicOperator, left: &Any, right: &Any) -> Result<Owned<Any>> {
    let (left, right) = (Value::of(left), Value::of(right));
    Ok(match (operator, left, right) {
        (Less | LessEqual | Greater | GreaterEqual, ..) => order_values(operator, left, right)?.into(),
        (_, Value::Int(left), Value::Int(right)) => on_ints(operator, left, right)?.into(),
        (Add, Value::String(left), Value::String(right)) => string::concat(left, right)?.into(),
        (Add, Value::String(_), _) | (Add, _, Value::String(_)) => text::build(|text| {
            text.push_value(left);
            text.push_value(right);
            Ok(())
        })?
        .into(),
        (Add, Value::Array(left), Value::Array(right)) if left.object.info == right.object.info => {
            // SAFETY: they have the same type.
            unsafe { array::concat(left, right) }?.into()
        }
        (Add, Value::Array(left), Value::Array(right)) => {
            copy_array(&[left, right], &types::ANY_ARRAY)?.into()
        }
        _ => match (left.as_float(), right.as_float()) {
            (Some(left), Some(right)) => on_floats(operator, left, right)?.into(),
            _ => return Err(unsupported(operator, left, right)),
        },
    })
}

fn on_ints(operator: DynamicOperator, left: i64, right: i64) -> Result<i64> {
    match operator {
        Add => Ok(left.wrapping_add(right)),
        Subtract => Ok(left.wrapping_sub(right)),
        Multiply => Ok(left.wrapping_mul(right)),
        Divide | Remainder if right == 0 => failure::division(),
        Divide => Ok(left.wrapping_div(right)),
        Remainder => Ok(left.wrapping_rem(right)),
        _ => arithmetic::int_power(left, right),
    }
}

fn on_floats(operator: DynamicOperator, left: f64, right: f64) -> Result<f64> {
    match operator {
        Add => Ok(left + right),
        Subtract => Ok(left - right),
        Multiply => Ok(left * right),
        Divide | Remainder if right == 0.0 => failure::division(),
        Divide => Ok(left / right),
        Remainder => Ok(arithmetic::float_remainder(left, right)),
        _ => Ok(arithmetic::float_power(left, right)),
    }
}

pub fn order(operator: DynamicOperator, left: &Any, right: &Any) -> Result<bool> {
    order_values(operator, Value::of(left), Value::of(right))
}

#[inline]
fn order_values(operator: DynamicOperator, left: Value, right: Value) -> Result<bool> {
    let order = match (left, right) {
        (Value::Int(left), Value::Int(right)) => left.partial_cmp(&right),
        (Value::String(left), Value::String(right)) => string::compare(left, right).partial_cmp(&0),
        (Value::Numeral(..), Value::Numeral(..)) => Some(compare::order(left, right)?),
        (Value::Array(_), Value::Array(_)) | (Value::Tuple(_), Value::Tuple(_)) => {
            Some(compare::order(left, right)?)
        }
        _ => match (left.as_float(), right.as_float()) {
            (Some(left), Some(right)) => left.partial_cmp(&right),
            _ => return Err(compare::unordered(left, right)),
        },
    };
    Ok(order.is_some_and(|order| match operator {
        Less => order.is_lt(),
        LessEqual => order.is_le(),
        Greater => order.is_gt(),
        _ => order.is_ge(),
    }))
}

pub fn negate(value: &Any) -> Result<Owned<Any>> {
    match Value::of(value) {
        Value::Int(value) => Ok(value.wrapping_neg().into()),
        Value::Float(value) | Value::Numeral(value, _) => Ok((-value).into()),
        _ => Err(mismatch(&"int or float", value.info())),
    }
}

#[cold]
fn unsupported(operator: DynamicOperator, left: Value, right: Value) -> Cause {
    let symbol = match operator {
        Add => "+",
        Subtract => "-",
        Multiply => "*",
        Divide => "/",
        Remainder => "%",
        Power => "**",
        Less => "<",
        LessEqual => "<=",
        Greater => ">",
        GreaterEqual => ">=",
    };
    Cause::error(format!("cannot apply `{symbol}` to {} and {}", left.info(), right.info()))
}
