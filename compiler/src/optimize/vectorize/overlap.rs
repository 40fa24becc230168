//! The tests that make a vector loop's accesses safe: that they stay within their arrays, and that doing a batch
//! of iterations at once changes nothing that they load or leave behind.
//!
//! Within a batch, loads may run ahead of stores. Two arrays are either the same or do not overlap at all.

use commander_runtime::layout::{Array, Str};

use super::plan::{Linear, Plan, Touch};
use super::setup::Setup;
use crate::mir::{Access, Binary, Comparison, Op, Region, Repr, Value};

/// `batch` is the number of iterations that run at once. `None` if the tests could never pass.
pub fn add_tests(plan: &Plan, setup: &mut Setup, batch: i64) -> Option<()> {
    for (position, later) in plan.touches.iter().enumerate() {
        // The scalar loop might never have made this access, so its own checks prove nothing. A plain store
        // is different, since it waits until the batch is known to have no event.
        let is_speculative = later.mask.is_some() || (plan.events.is_some() && !later.is_store);
        if later.index.step != 0 && is_speculative {
            let length = Linear { base: length_of(later, setup), offset: 0, step: 0 };
            setup.limit(Comparison::Below, later.index, length)?;
        }
        for earlier in &plan.touches[..position] {
            if (earlier.is_store || later.is_store) && earlier.access.region == later.access.region {
                separate(earlier, later, setup, batch)?;
            }
        }
    }
    Some(())
}

fn length_of(touch: &Touch, setup: &mut Setup) -> Value {
    let length = match touch.access.region {
        Region::Elements(ty) => Access::slot(Region::Length(ty), Array::LENGTH_OFFSET),
        _ => Access::slot(Region::Immutable, Str::LENGTH_OFFSET),
    };
    let zero = setup.function.int(0);
    setup.compute(Op::Load(length), &[touch.owner, touch.owner, zero], Repr::Int)
}

fn separate(earlier: &Touch, later: &Touch, setup: &mut Setup, batch: i64) -> Option<()> {
    let (is_same_array, step) = (earlier.base == later.base, later.index.step);
    let mut is_safe = setup.compare(Comparison::NotEqual, earlier.base, later.base);
    // Each iteration has an element of its own, unless the place is fixed.
    if later.is_store && earlier.index == later.index && step != 0 {
        return Some(());
    } else if !earlier.is_store && step != 0 && earlier.index.step == step {
        // In `xs[i + 3] = xs[i]`, a load needs the store of three iterations before: the lag is 3.
        let lag = later.index.offset.wrapping_sub(earlier.index.offset).wrapping_mul(step);
        if earlier.index.base == later.index.base {
            if !(1..batch).contains(&lag) {
                return Some(());
            }
            (!is_same_array).then_some(())?;
        } else {
            let gap = setup.binary(Binary::Subtract, later.index.base, earlier.index.base);
            let gap = setup.with_int(Binary::Multiply, gap, step);
            let (beyond_one, longest) =
                (setup.with_int(Binary::Add, gap, lag.wrapping_sub(1)), setup.function.int(batch - 2));
            let is_far = setup.compare(Comparison::Below, longest, beyond_one);
            is_safe = setup.binary(Binary::Or, is_safe, is_far);
        }
    } else if is_same_array {
        return None;
    }
    setup.require(is_safe);
    Some(())
}
