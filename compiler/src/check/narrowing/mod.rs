//! Which optional variables are known not to be `none` at one point of a body.
//!
//! This is the state alone. `body/narrowing.rs` says how each construct changes it.

mod facts;

use self::facts::Facts;
use super::symbols::SymbolId;
use super::types::Unknown;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fact {
    Present,
    /// It was assigned a value whose type is unknown, and which may or may not be optional.
    Undecided(Unknown),
}

/// What can change a variable, and so end its narrowing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stability {
    /// It is never reassigned.
    Constant,
    /// Only the current function's own statements assign it.
    Local,
    /// Any call may assign it.
    Volatile,
}

#[derive(Clone, Default, PartialEq, Eq)]
pub struct Narrowing {
    constant: Facts,
    local: Facts,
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
        self.constant.is_empty() && !self.has_assignable()
    }

    /// Whether it knows of any variable that an assignment could change.
    fn has_assignable(&self) -> bool {
        !(self.local.is_empty() && self.volatile.is_empty())
    }

    pub fn get(&self, variable: SymbolId) -> Option<Fact> {
        [&self.constant, &self.local, &self.volatile].into_iter().find_map(|facts| facts.get(variable))
    }

    pub fn set(&mut self, variable: SymbolId, stability: Stability, fact: Option<Fact>) {
        let facts = match stability {
            Stability::Constant => &mut self.constant,
            Stability::Local => &mut self.local,
            Stability::Volatile => &mut self.volatile,
        };
        facts.set(variable, fact);
    }

    pub fn forget_assigned(&mut self, variables: impl IntoIterator<Item = SymbolId>) {
        for variable in variables {
            if !self.has_assignable() {
                return;
            }
            self.local.set(variable, None);
            self.volatile.set(variable, None);
        }
    }

    pub fn forget_volatile(&mut self) {
        self.volatile = Facts::default();
    }

    /// The volatile variables that were narrowed `earlier`, and are no longer.
    pub fn lost_since(&self, earlier: &Narrowing) -> Vec<SymbolId> {
        let mut lost = Vec::new();
        earlier.volatile.missing_from(&self.volatile, &mut lost);
        lost
    }

    /// What a body that runs at some later time can rely on.
    pub fn inherited(&self) -> Self {
        Self { constant: self.constant.clone(), ..Self::default() }
    }

    /// Where two paths meet, keeps what holds on both.
    pub fn join(&mut self, other: Narrowing) {
        match (self.is_unreachable, other.is_unreachable) {
            (_, true) => {}
            (true, false) => *self = other,
            (false, false) => {
                self.constant = self.constant.intersection(&other.constant);
                self.local = self.local.intersection(&other.local);
                self.volatile = self.volatile.intersection(&other.volatile);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use cranelift_entity::EntityRef;

    use super::*;

    fn knowing(facts: &[(usize, Fact)]) -> Narrowing {
        let mut narrowing = Narrowing::default();
        for &(variable, fact) in facts {
            narrowing.set(SymbolId::new(variable), Stability::Local, Some(fact));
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
        narrowing.set(SymbolId::new(1), Stability::Volatile, Some(Fact::Present));
        narrowing.forget_volatile();
        assert!(narrowing == knowing(&[(0, Fact::Present)]));
    }
}
