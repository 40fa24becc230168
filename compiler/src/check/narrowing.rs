//! Which optional variables are known not to be `none` at one point of a body.
//!
//! This is the state alone. `body/narrowing.rs` says how each construct changes it.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::symbols::SymbolId;
use super::types::Unknown;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fact {
    Present,
    /// It was assigned a value whose type is unknown, and which may or may not be optional.
    Undecided(Unknown),
}

/// Shared until it changes, since every branch takes a copy.
type Facts = Arc<FxHashMap<SymbolId, Fact>>;

#[derive(Clone, Default, PartialEq, Eq)]
pub struct Narrowing {
    /// About variables that only the current function's own statements can change.
    stable: Facts,
    /// About variables that any call may assign.
    volatile: Facts,
    is_unreachable: bool,
}

impl Narrowing {
    /// What holds where no path has arrived yet. Joining it with another gives the other.
    pub fn unreachable() -> Self {
        Self { is_unreachable: true, ..Self::default() }
    }

    /// The facts stay, for the sake of any dead code that follows.
    pub fn mark_unreachable(&mut self) {
        self.is_unreachable = true;
    }

    pub fn is_unreachable(&self) -> bool {
        self.is_unreachable
    }

    pub fn is_empty(&self) -> bool {
        self.stable.is_empty() && self.volatile.is_empty()
    }

    pub fn get(&self, variable: SymbolId) -> Option<Fact> {
        self.stable.get(&variable).or_else(|| self.volatile.get(&variable)).copied()
    }

    pub fn set(&mut self, variable: SymbolId, is_volatile: bool, fact: Option<Fact>) {
        if self.get(variable) == fact {
            return;
        }
        let facts = Arc::make_mut(if is_volatile { &mut self.volatile } else { &mut self.stable });
        match fact {
            Some(fact) => facts.insert(variable, fact),
            None => facts.remove(&variable),
        };
    }

    pub fn volatile(&self) -> impl Iterator<Item = SymbolId> {
        self.volatile.keys().copied()
    }

    pub fn forget_volatile(&mut self) {
        if !self.volatile.is_empty() {
            self.volatile = Facts::default();
        }
    }

    pub fn forget(&mut self, is_forgotten: impl Fn(SymbolId) -> bool) {
        for facts in [&mut self.stable, &mut self.volatile] {
            if facts.keys().any(|&variable| is_forgotten(variable)) {
                Arc::make_mut(facts).retain(|&variable, _| !is_forgotten(variable));
            }
        }
    }

    /// What a body that runs at some later time can rely on.
    pub fn inherited(&self, is_reassigned: impl Fn(SymbolId) -> bool) -> Self {
        let mut inherited = Self { stable: self.stable.clone(), ..Self::default() };
        inherited.forget(is_reassigned);
        inherited
    }

    /// Where two paths meet, keeps what holds on both.
    pub fn join(&mut self, other: Narrowing) {
        match (self.is_unreachable, other.is_unreachable) {
            (_, true) => {}
            (true, false) => *self = other,
            (false, false) => {
                intersect(&mut self.stable, &other.stable);
                intersect(&mut self.volatile, &other.volatile);
            }
        }
    }
}

fn intersect(facts: &mut Facts, other: &Facts) {
    if !Arc::ptr_eq(facts, other) && !facts.is_empty() {
        let common =
            facts.iter().filter_map(|(variable, &fact)| Some((*variable, fact.max(*other.get(variable)?))));
        *facts = Arc::new(common.collect());
    }
}

#[cfg(test)]
mod tests {
    use cranelift_entity::EntityRef;

    use super::*;

    fn knowing(facts: &[(usize, Fact)]) -> Narrowing {
        let mut narrowing = Narrowing::default();
        for &(variable, fact) in facts {
            narrowing.set(SymbolId::new(variable), false, Some(fact));
        }
        narrowing
    }

    #[test]
    fn a_join_keeps_the_weaker_of_what_both_paths_know() {
        let undecided = Fact::Undecided(Unknown::Pending);
        let mut joined = knowing(&[(0, Fact::Present), (1, Fact::Present), (2, Fact::Present)]);
        joined.join(knowing(&[(1, Fact::Present), (2, undecided), (3, Fact::Present)]));
        assert!(joined == knowing(&[(1, Fact::Present), (2, undecided)]));
    }

    #[test]
    fn a_path_that_has_left_takes_nothing_away() {
        let (mut known, mut left) = (knowing(&[(0, Fact::Present)]), Narrowing::unreachable());
        known.join(Narrowing::unreachable());
        left.join(known);
        assert!(left == knowing(&[(0, Fact::Present)]));
    }

    #[test]
    fn a_call_ends_only_the_volatile_facts() {
        let mut narrowing = knowing(&[(0, Fact::Present)]);
        narrowing.set(SymbolId::new(1), true, Some(Fact::Present));
        narrowing.forget_volatile();
        assert!(narrowing == knowing(&[(0, Fact::Present)]));
    }
}
