//! A persistent map from variables to facts: a binary trie on the bits of the variable's number.
//!
//! Every branch copies the map and every join intersects two copies. They share what has not changed,
//! so both take time in proportion to the changes, and a script with thousands of narrowed variables
//! still checks in linear time.
//!
//! Invariant: a fork has at least two facts below it, so equal maps have equal shapes.

use std::sync::Arc;

use super::Fact;
use crate::check::symbols::SymbolId;

#[derive(Clone, Default, PartialEq, Eq)]
pub struct Facts(Option<Arc<Node>>);

#[derive(PartialEq, Eq)]
enum Node {
    Leaf(SymbolId, Fact),
    Fork([Facts; 2]),
}

fn side(variable: SymbolId, depth: u32) -> usize {
    (variable.as_u32() >> depth & 1) as usize
}

impl Facts {
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    pub fn get(&self, variable: SymbolId) -> Option<Fact> {
        self.get_at(variable, 0)
    }

    fn get_at(&self, variable: SymbolId, depth: u32) -> Option<Fact> {
        match *self.0.as_deref()? {
            Node::Leaf(other, fact) => (other == variable).then_some(fact),
            Node::Fork(ref sides) => sides[side(variable, depth)].get_at(variable, depth + 1),
        }
    }

    pub fn set(&mut self, variable: SymbolId, fact: Option<Fact>) {
        if self.get(variable) != fact {
            *self = self.with(variable, fact, 0);
        }
    }

    fn with(&self, variable: SymbolId, fact: Option<Fact>, depth: u32) -> Self {
        let mut sides = <[Self; 2]>::default();
        match self.0.as_deref() {
            Some(Node::Fork(existing)) => sides = existing.clone(),
            Some(&Node::Leaf(other, _)) if other != variable => sides[side(other, depth)] = self.clone(),
            _ => return Self::leaf(variable, fact),
        }
        let side = &mut sides[side(variable, depth)];
        *side = side.with(variable, fact, depth + 1);
        Self::fork(sides)
    }

    /// The variables that both know of, each with the weaker of its two facts.
    pub fn intersection(&self, other: &Self) -> Self {
        self.intersection_at(other, 0)
    }

    fn intersection_at(&self, other: &Self, depth: u32) -> Self {
        let (Some(left), Some(right)) = (&self.0, &other.0) else { return Self::default() };
        let common = |variable, fact: Fact, within: &Self| {
            Self::leaf(variable, within.get_at(variable, depth).map(|other| other.max(fact)))
        };
        match (&**left, &**right) {
            _ if Arc::ptr_eq(left, right) => self.clone(),
            (&Node::Leaf(variable, fact), _) => common(variable, fact, other),
            (_, &Node::Leaf(variable, fact)) => common(variable, fact, self),
            (Node::Fork(left), Node::Fork(right)) => {
                Self::fork([0, 1].map(|side| left[side].intersection_at(&right[side], depth + 1)))
            }
        }
    }

    /// Adds to `missing` the variables that `other` does not know of.
    pub fn missing_from(&self, other: &Self, missing: &mut Vec<SymbolId>) {
        self.missing_at(other, 0, missing);
    }

    fn missing_at(&self, other: &Self, depth: u32, missing: &mut Vec<SymbolId>) {
        match (self.0.as_deref(), other.0.as_deref()) {
            (None, _) => {}
            (Some(left), Some(right)) if std::ptr::eq(left, right) => {}
            (Some(&Node::Leaf(variable, _)), _) => {
                missing.extend(other.get_at(variable, depth).is_none().then_some(variable))
            }
            (Some(Node::Fork(sides)), theirs) => {
                for (position, side) in sides.iter().enumerate() {
                    let other = if let Some(Node::Fork(theirs)) = theirs { &theirs[position] } else { other };
                    side.missing_at(other, depth + 1, missing);
                }
            }
        }
    }

    fn leaf(variable: SymbolId, fact: Option<Fact>) -> Self {
        Self(fact.map(|fact| Arc::new(Node::Leaf(variable, fact))))
    }

    fn fork(sides: [Self; 2]) -> Self {
        match sides {
            [Self(None), only] | [only, Self(None)] if !matches!(only.0.as_deref(), Some(Node::Fork(_))) => {
                only
            }
            sides => Self(Some(Arc::new(Node::Fork(sides)))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(variables: impl Iterator<Item = u32>) -> Facts {
        let mut facts = Facts::default();
        variables.for_each(|variable| facts.set(SymbolId::from_u32(variable), Some(Fact::Present)));
        facts
    }

    #[test]
    fn equal_contents_make_equal_maps_however_they_came_about() {
        let (evens, triples) = (of((0..100).step_by(2)), of((0..100).step_by(3)));
        assert!(evens.intersection(&triples) == of((0..100).step_by(6)));
        let mut thinned = of(0..100);
        (1..100).step_by(2).for_each(|odd| thinned.set(SymbolId::from_u32(odd), None));
        assert!(thinned == evens);
        assert!(evens.intersection(&of((1..100).step_by(2))).is_empty());
    }

    #[test]
    fn what_one_map_lacks_is_found() {
        let mut missing = Vec::new();
        of(0..6).missing_from(&of([4, 1, 9].into_iter()), &mut missing);
        missing.sort();
        assert_eq!(missing, [0, 2, 3, 5].map(SymbolId::from_u32));
    }
}
