//! Tells whether a comparator's answers are those of a lexicographic order.

use super::interpreter::{Behaviour, Outcome};
use super::terms::TermId;

pub struct Criterion {
    pub term: TermId,
    pub is_descending: bool,
    pub is_subtracted: bool,
}

pub struct Order {
    /// The most significant first.
    pub criteria: Vec<Criterion>,
    /// With `a <= b` each element overtakes its equals, so the merge sort leaves them in reverse.
    pub reverses_ties: bool,
}

/// Every key has to take part, since the runtime tests only those for NaN and for overflow.
pub fn lexicographic(behaviour: &Behaviour) -> Option<Order> {
    let mut undecided: Vec<&Outcome> = behaviour.outcomes.iter().collect();
    let mut unused: Vec<usize> = (0..behaviour.keys.len()).collect();
    let mut criteria = Vec::new();
    while !unused.is_empty() {
        let (position, is_descending) = unused
            .iter()
            .enumerate()
            .find_map(|(position, &key)| Some((position, direction(&undecided, key)?)))?;
        let key = unused.remove(position);
        undecided.retain(|outcome| outcome.assumed.get(&key).is_some_and(|(left, right)| left == right));
        let key = &behaviour.keys[key];
        criteria.push(Criterion { term: key.term, is_descending, is_subtracted: key.is_subtracted });
    }
    let reverses_ties = common_answer(undecided.into_iter())?;
    (!criteria.is_empty()).then_some(Order { criteria, reverses_ties })
}

/// If a difference in this key settles every outcome, whether the greater goes first.
fn direction(outcomes: &[&Outcome], key: usize) -> Option<bool> {
    let [if_less, if_greater] = [(false, true), (true, false)].map(|pair| {
        let allows = |outcome: &&Outcome| outcome.assumed.get(&key).is_none_or(|&assumed| assumed == pair);
        common_answer(outcomes.iter().copied().filter(allows))
    });
    if if_less? == if_greater? { None } else { if_greater }
}

fn common_answer<'o>(mut outcomes: impl Iterator<Item = &'o Outcome>) -> Option<bool> {
    let first = outcomes.next()?.goes_first;
    outcomes.all(|outcome| outcome.goes_first == first).then_some(first)
}
