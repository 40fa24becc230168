//! What the operators do to values.

use std::cmp::Ordering;

use super::value::MAX_DEPTH;
use super::value::Value::{self, Array, Bool, Float, Int, Map, Record, Text, Tuple};
use super::{Evaluated, Stop};

pub fn unary(operator: &str, value: &Value) -> Evaluated {
    match (operator, value) {
        ("-", Int(number)) => Ok(Int(number.wrapping_neg())),
        ("-", Float(number)) => Ok(Float(-number)),
        ("!", Bool(truth)) => Ok(Bool(!truth)),
        _ => Err(Stop::failure()),
    }
}

/// Operands of the wrong kinds come only out of an `any`, so they are a run-time error.
pub fn binary(operator: &str, left: &Value, right: &Value) -> Evaluated {
    match (operator, left, right) {
        ("==" | "!=", ..) => Ok(Bool(left.equals(right)? == (operator == "=="))),
        ("<", ..) => Ok(Bool(compare(left, right)?.is_some_and(Ordering::is_lt))),
        ("<=", ..) => Ok(Bool(compare(left, right)?.is_some_and(Ordering::is_le))),
        (">", ..) => Ok(Bool(compare(left, right)?.is_some_and(Ordering::is_gt))),
        (">=", ..) => Ok(Bool(compare(left, right)?.is_some_and(Ordering::is_ge))),
        (_, &Int(left), &Int(right)) => on_ints(operator, left, right).map(Int).ok_or_else(Stop::failure),
        ("+", Text(_), _) | ("+", _, Text(_)) => Value::text(&(left.show()? + &right.show()?)),
        ("+", Array(left), Array(right)) => Value::array([&left.borrow()[..], &right.borrow()[..]].concat()),
        _ => {
            let numbers = left.number().zip(right.number());
            numbers
                .and_then(|(left, right)| on_floats(operator, left, right))
                .map(Float)
                .ok_or_else(Stop::failure)
        }
    }
}

fn compare(left: &Value, right: &Value) -> Evaluated<Option<Ordering>> {
    match (left, right) {
        (Int(left), Int(right)) => Ok(Some(left.cmp(right))),
        (Text(left), Text(right)) => Ok(Some(left.cmp(right))),
        (Int(_) | Float(_), Int(_) | Float(_)) => Ok(left.number().partial_cmp(&right.number())),
        (Array(_), Array(_)) | (Tuple(_), Tuple(_)) | (Record(_), Record(_)) => {
            sort_order(left, right).map(Some)
        }
        _ => Err(Stop::failure()),
    }
}

/// `none` goes first and NaN last. Variants are in the order of their declaration.
pub fn sort_order(left: &Value, right: &Value) -> Evaluated<Ordering> {
    order_at(left, right, 0)
}

fn order_at(left: &Value, right: &Value, depth: usize) -> Evaluated<Ordering> {
    let in_turn = |left: &[Value], right: &[Value]| {
        let mut orders = left.iter().zip(right).map(|(left, right)| order_at(left, right, depth + 1));
        orders.find(|order| !matches!(order, Ok(Ordering::Equal))).unwrap_or(Ok(left.len().cmp(&right.len())))
    };
    match (left, right) {
        _ if depth > MAX_DEPTH => Err(Stop::Rejected),
        (Value::None, _) | (_, Value::None) => Ok(right.is_none().cmp(&left.is_none())),
        (Bool(left), Bool(right)) => Ok(left.cmp(right)),
        (Float(left), Float(right)) => {
            Ok(left.partial_cmp(right).unwrap_or(left.is_nan().cmp(&right.is_nan())))
        }
        (Array(left), Array(right)) | (Tuple(left), Tuple(right)) => in_turn(&left.borrow(), &right.borrow()),
        (Record(left), Record(right)) => match left.shape.tag.cmp(&right.shape.tag) {
            Ordering::Equal => in_turn(&left.values(), &right.values()),
            order => Ok(order),
        },
        _ => compare(left, right)?.ok_or(Stop::Rejected),
    }
}

fn on_ints(operator: &str, left: i64, right: i64) -> Option<i64> {
    // Wide enough to be exact, so that wrapping is one truncation at the end.
    let (wide, other) = (i128::from(left), i128::from(right));
    let exact = match operator {
        "+" => wide + other,
        "-" => wide - other,
        "*" => wide * other,
        "/" => wide.checked_div(other)?,
        "%" => wide.checked_rem(other)?,
        "&" => wide & other,
        "|" => wide | other,
        "^" => wide ^ other,
        "<<" => wide << right.rem_euclid(64),
        ">>" => wide >> right.rem_euclid(64),
        "**" if right < 0 => 1_i128.checked_div(wide)?.pow(u32::from(right % 2 != 0) + 2),
        "**" => power(left, right).into(),
        _ => unreachable!("`{operator}` is not for ints"),
    };
    Some(exact as i64)
}

fn power(base: i64, exponent: i64) -> i64 {
    match exponent {
        0 => 1,
        _ => power(base.wrapping_mul(base), exponent / 2).wrapping_mul(if exponent % 2 == 1 {
            base
        } else {
            1
        }),
    }
}

fn on_floats(operator: &str, left: f64, right: f64) -> Option<f64> {
    match operator {
        "+" => Some(left + right),
        "-" => Some(left - right),
        "*" => Some(left * right),
        "/" if right != 0.0 => Some(left / right),
        "%" if right != 0.0 => Some(left % right),
        "**" => Some(left.powf(right)),
        _ => None,
    }
}

/// `index` as a position below `limit`.
pub fn position(index: i64, limit: usize) -> Evaluated<usize> {
    usize::try_from(index).ok().filter(|&position| position < limit).ok_or_else(Stop::failure)
}

pub fn element(collection: &Value, index: &Value) -> Evaluated {
    match (collection, index) {
        (Array(items) | Tuple(items), &Int(index)) => {
            let items = items.borrow();
            Ok(items[position(index, items.len())?].clone())
        }
        (Record(record), Text(name)) => record.get(name),
        (Map(map), key) => map.get(key).ok_or_else(Stop::failure),
        _ => Err(Stop::Rejected),
    }
}

pub fn set_element(collection: &Value, index: &Value, value: Value) -> Evaluated<()> {
    match (collection, index) {
        (Array(items) | Tuple(items), &Int(index)) => {
            let position = position(index, items.borrow().len())?;
            items.borrow_mut()[position] = value;
        }
        (Map(map), key) => map.insert(key.clone(), value),
        _ => return Err(Stop::Rejected),
    }
    Ok(())
}
