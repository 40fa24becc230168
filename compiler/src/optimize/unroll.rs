//! Writes out in full the loops that make only a few passes, such as one over `-1`, `0` and `1`.
//!
//! This only lays the copies end to end, in front of the loop itself. Folding then settles each
//! test, and finds that the loop is never reached.

use super::definitions::Definitions;
use super::{duplicate, preheaders};
use crate::mir::cfg::Cfg;
use crate::mir::loops::{Loop, Loops};
use crate::mir::{Block, Comparison, Exit, Function, Op, Value, variables};

const MOST_PASSES: usize = 8;
/// In instructions, of all the copies together.
const LARGEST_RESULT: usize = 200;

/// True if any loop was unrolled.
pub fn unroll(function: &mut Function) -> bool {
    preheaders::insert(function);
    let (cfg, definitions) = (Cfg::new(function), Definitions::of_function(function));
    let choose = |each: Loop| {
        let (preheader, latch) = preheaders::ends(&cfg, each.header).filter(|_| each.is_innermost)?;
        let passes = count_passes(function, &definitions, &each, [preheader, latch])?;
        (passes * each.size(function) <= LARGEST_RESULT).then_some((each.blocks, (preheader, passes)))
    };
    let (mut groups, plans): (Vec<_>, Vec<_>) = Loops::new(&cfg).loops.into_iter().filter_map(choose).unzip();
    if groups.is_empty() {
        return false;
    }
    duplicate::isolate(function, &mut groups);
    for (group, (preheader, passes)) in groups.iter().zip(plans) {
        let (mut sources, mut old_target) = (vec![preheader], group[0]);
        // One more copy than there are passes, for the test that ends them.
        for pass in 0..=passes + 1 {
            let copy = if pass <= passes { duplicate::copy(function, group) } else { group.clone() };
            sources.iter().for_each(|&source| function.blocks[source].exit.redirect(old_target, copy[0]));
            (old_target, sources) = (copy[0], copy);
        }
    }
    variables::promote(function);
    true
}

/// For a counter that goes from one constant to another in constant steps.
fn count_passes(
    function: &Function,
    definitions: &Definitions,
    each: &Loop,
    [preheader, latch]: [Block; 2],
) -> Option<usize> {
    let header = &function.blocks[each.header];
    let Exit::Branch(condition, [then, otherwise]) = &header.exit else { return None };
    let (Op::Compare(comparison @ (Comparison::Less | Comparison::LessEqual)), &[left, right]) =
        definitions.of(*condition)?
    else {
        return None;
    };
    let position = header.params.iter().position(|param| [left, right].contains(param))?;
    let (counter, passed) =
        (header.params[position], |from: Block| function.blocks[from].exit.edges()[0].args[position]);
    let (before, step) = definitions.as_offset(function, passed(latch));
    if before != counter || !each.blocks.contains(&then.to) || each.blocks.contains(&otherwise.to) {
        return None;
    }
    let start = function.as_int(passed(preheader))?;
    for passes in 0..=MOST_PASSES {
        let now = |value: Value| {
            if value == counter {
                Some(start.wrapping_add(step.wrapping_mul(passes as i64)))
            } else {
                function.as_int(value)
            }
        };
        let (low, high) = (now(left)?, now(right)?);
        if low > high || (low == high && comparison == Comparison::Less) {
            return Some(passes);
        }
    }
    None
}
