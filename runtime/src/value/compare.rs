//! Compares values by content, without recursion, so that neither depth nor a cycle can crash it.
//!
//! A pair of collections that is met again counts as equal: any difference shows at the first meeting.

use std::cmp::Ordering;
use std::collections::HashSet;
use std::ptr;

use foldhash::fast::FixedState;

use super::heap::layout::{Callable, Kind, Map, Object};
use super::heap::word::{Any, Unpacked};
use super::view::{Entries, Function, Parts, Value};
use super::{map, string};
use crate::error::{Cause, Result};
use crate::memory::{bytes, exhausted, fallibly, reserve, try_push};

/// How many pairs of collections are entered before any is remembered: most comparisons end sooner.
const UNRECORDED_PAIRS: usize = 256;

pub fn objects_equal(left: &Any, right: &Any) -> bool {
    match (left.unpack(), right.unpack()) {
        (Unpacked::String(left), Unpacked::String(right)) => string::equal(left, right),
        (Unpacked::String(_), _) | (_, Unpacked::String(_)) => false,
        _ => contents_equal(left, right),
    }
}

#[inline(never)]
fn contents_equal(left: &Any, right: &Any) -> bool {
    let verdict = walk(Value::of(left), Value::of(right), |left, right| Ok(equality(left, right)));
    verdict.unwrap_or_else(|_| reserve::end_script()).is_eq()
}

/// Only arrays, maps and the records within an `any` are sure to keep one address: a tuple may be stored flat.
pub fn is_same(left: &Any, right: &Any) -> bool {
    match left.info().kind {
        Kind::Array | Kind::Map => ptr::eq(left, right),
        Kind::Tuple if left.info().is_record() => ptr::eq(left, right),
        _ => objects_equal(left, right),
    }
}

/// # Safety
/// Each callable and its environment are the two slots of a function value.
pub unsafe fn functions_equal(
    left: &'static Callable,
    left_environment: &Object,
    right: &'static Callable,
    right_environment: &Object,
) -> bool {
    // SAFETY: as the caller promises.
    unsafe {
        Function::identity_of(left, left_environment) == Function::identity_of(right, right_environment)
    }
}

/// Negative, zero or positive, in the order of `sort`.
pub fn objects_order(left: &Any, right: &Any) -> Result<i64> {
    order(Value::of(left), Value::of(right)).map(|order| order as i64)
}

/// The order of `sort`.
pub(super) fn order(left: Value, right: Value) -> Result<Ordering> {
    walk(left, right, ordering)
}

/// NaN goes last.
#[inline]
pub(super) fn order_floats(left: f64, right: f64) -> Ordering {
    left.partial_cmp(&right).unwrap_or_else(|| left.is_nan().cmp(&right.is_nan()))
}

/// Of two numbers that round to one float, and so have one sign. It is exact for whole numbers.
fn order_digits(left: &[u8], right: &[u8]) -> Ordering {
    let by_magnitude = (left.len(), left).cmp(&(right.len(), right));
    if left.starts_with(b"-") { by_magnitude.reverse() } else { by_magnitude }
}

#[cold]
pub(super) fn unordered(left: Value, right: Value) -> Cause {
    Cause::error(format!("cannot order {} and {}", left.info(), right.info()))
}

/// What two values show at a glance.
enum Step<'a> {
    /// A test of equality may answer with any order that is not `Equal`.
    Done(Ordering),
    Enter(Pairs<'a>),
}

/// What is still to be compared in two collections.
enum Pairs<'a> {
    InOrder(Parts<'a>, Parts<'a>),
    ByKey(Entries<'a>, &'a Map),
}

impl<'a> Pairs<'a> {
    /// With no pair left, the error is the collections' own order.
    #[inline]
    fn next(&mut self) -> std::result::Result<(Value<'a>, Value<'a>), Ordering> {
        match self {
            Self::InOrder(left, right) => match (left.next(), right.next()) {
                (Some((_, left)), Some((_, right))) => Ok((left.value(), right.value())),
                (left, right) => Err(left.is_some().cmp(&right.is_some())),
            },
            Self::ByKey(left, right) => {
                let (key, value) = left.next().ok_or(Ordering::Equal)?;
                Ok((value.value(), map::get(right, key.value()).ok_or(Ordering::Greater)?.value()))
            }
        }
    }
}

#[inline]
fn walk<'a>(
    left: Value<'a>,
    right: Value<'a>,
    step: impl Fn(Value<'a>, Value<'a>) -> Result<Step<'a>>,
) -> Result<Ordering> {
    let mut current = match step(left, right)? {
        Step::Done(order) => return Ok(order),
        Step::Enter(pairs) => pairs,
    };
    let mut outer = Vec::new();
    let mut history = History::default();
    loop {
        match current.next() {
            Ok((left, right)) => match step(left, right)? {
                Step::Done(Ordering::Equal) => {}
                Step::Done(order) => return Ok(order),
                Step::Enter(_) if history.has_met(left, right)? => {}
                Step::Enter(pairs) => try_push(&mut outer, std::mem::replace(&mut current, pairs))?,
            },
            Err(Ordering::Equal) => match outer.pop() {
                Some(parent) => current = parent,
                None => return Ok(Ordering::Equal),
            },
            Err(order) => return Ok(order),
        }
    }
}

#[derive(Default)]
struct History {
    entered: usize,
    pairs: HashSet<(*const Object, *const Object), FixedState>,
}

impl History {
    fn has_met(&mut self, left: Value, right: Value) -> Result<bool> {
        self.entered += 1;
        let (Some(left), Some(right)) = (left.collection(), right.collection()) else { return Ok(false) };
        // Every cycle has a way in from outside, and the object there has a second reference.
        let can_recur = left.info.may_cycle && left.count.get() > 1;
        if self.entered <= UNRECORDED_PAIRS || !can_recur {
            return Ok(false);
        }
        fallibly(|| self.pairs.try_reserve(1)).map_err(|_| exhausted())?;
        Ok(!self.pairs.insert((left, right)))
    }
}

#[inline]
fn in_order<'a>(left: Value<'a>, right: Value<'a>) -> Step<'a> {
    let (Some(left), Some(right)) = (left.parts(), right.parts()) else { unreachable!("not collections") };
    Step::Enter(Pairs::InOrder(left, right))
}

#[inline]
fn equality<'a>(left: Value<'a>, right: Value<'a>) -> Step<'a> {
    use Value::*;
    let is_equal = match (left, right) {
        (Void | None, Void | None) => true,
        (Int(left), Int(right)) | (Session(left), Session(right)) => left == right,
        // Two identifiers of twenty digits may well round to the same float.
        (Numeral(_, left), Numeral(_, right)) => string::equal(left, right),
        (Float(left) | Numeral(left, _), Float(right) | Numeral(right, _)) => left == right,
        (Int(int), Float(float) | Numeral(float, _)) | (Float(float) | Numeral(float, _), Int(int)) => {
            int as f64 == float
        }
        (Bool(left), Bool(right)) => left == right,
        (String(left), String(right)) => string::equal(left, right),
        (Function(left), Function(right)) => left.identity() == right.identity(),
        (Array(first), Array(second)) if first.length == second.length => {
            match (first.element_type().kind, second.element_type().kind) {
                (Kind::Int, Kind::Int) | (Kind::Bool, Kind::Bool) => first.as_bytes() == second.as_bytes(),
                _ => return in_order(left, right),
            }
        }
        (Tuple(first), Tuple(second)) if first.is_like(second) => return in_order(left, right),
        (Map(left), Map(right)) if left.length == right.length => {
            return Step::Enter(Pairs::ByKey(Entries::of(left), right));
        }
        _ => false,
    };
    Step::Done(if is_equal { Ordering::Equal } else { Ordering::Less })
}

#[inline]
fn ordering<'a>(left: Value<'a>, right: Value<'a>) -> Result<Step<'a>> {
    use Value::*;
    Ok(Step::Done(match (left, right) {
        (Void, Void) | (None, None) => Ordering::Equal,
        (None, _) => Ordering::Less,
        (_, None) => Ordering::Greater,
        (Int(left), Int(right)) => left.cmp(&right),
        (Numeral(nearest, left), Numeral(other, right)) if nearest == other => {
            order_digits(left.as_bytes(), right.as_bytes())
        }
        (Float(left) | Numeral(left, _), Float(right) | Numeral(right, _)) => order_floats(left, right),
        (Int(left), Float(right) | Numeral(right, _)) => order_floats(left as f64, right),
        (Float(left) | Numeral(left, _), Int(right)) => order_floats(left, right as f64),
        (Bool(left), Bool(right)) => left.cmp(&right),
        (String(left), String(right)) => bytes::compare(left.as_bytes(), right.as_bytes()),
        (Array(_), Array(_)) => return Ok(in_order(left, right)),
        (Tuple(first), Tuple(second)) if first.is_like(second) => return Ok(in_order(left, right)),
        (Tuple(first), Tuple(second)) if first.info().is_named_like(second.info()) => {
            first.info().tag.cmp(&second.info().tag)
        }
        _ => return Err(unordered(left, right)),
    }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::library::json;
    use crate::testing::{any, change, printed, read, typed_array, without_leaks};
    use crate::value::array::ArrayBuilder;
    use crate::value::{Owned, types};

    #[test]
    fn equality_is_by_content() {
        without_leaks(|| {
            let equal = |left, right| objects_equal(&any(left), &any(right));
            assert!(equal(r#"{"a": [1, null], "b": "xy"}"#, r#"{"b": "xy", "a": [1.0, null]}"#));
            assert!(!equal(r#"{"a": 1}"#, r#"{"b": 1}"#) && !equal(r#"{"a": 1}"#, r#"{"a": 1, "b": 1}"#));
            assert!(!equal("[[1], 2]", "[[1], 3]") && !equal("1", "true") && !equal("[]", "{}"));
            let ints = |source| typed_array(&types::INT, source);
            assert!(objects_equal(&ints("[1, 2]").object, &any("[1, 2.0]")));
            assert!(!objects_equal(&ints("[1, 2]").object, &ints("[1, 3]").object));
            let nan = Owned::from(f64::NAN);
            assert!(!objects_equal(&nan, &nan));
        });
    }

    #[test]
    fn cycles_are_compared_in_finite_time() {
        without_leaks(|| {
            let knot = |last| {
                let list = typed_array(&types::ANY, "[]");
                (0..50).for_each(|_| change::append(&list, &list.object).unwrap());
                change::append(&list, &any(last)).unwrap();
                list
            };
            assert!(objects_equal(&knot("1").object, &knot("1").object));
            assert!(!objects_equal(&knot("1").object, &knot("2").object));
            assert!(order(Value::Array(&knot("1")), Value::Array(&knot("2"))).unwrap().is_lt());
        });
    }

    #[test]
    fn depth_takes_no_stack() {
        const DEPTH: usize = 100_000;
        without_leaks(|| {
            let nest = |core| {
                (0..DEPTH).fold(any(core), |inner, _| {
                    let mut outer = ArrayBuilder::of_any(1).unwrap();
                    outer.push(inner).map(|()| outer.finish().into()).unwrap()
                })
            };
            let (one, two) = (nest("1"), nest("2"));
            assert!(objects_equal(&one, &one) && !objects_equal(&one, &two));
            assert!(order(Value::of(&two), Value::of(&one)).unwrap().is_gt());
            let expected = "[".repeat(DEPTH) + "1" + &"]".repeat(DEPTH);
            assert!(printed(&one) == expected && read(json::write(&one)) == expected);
        });
    }
}
