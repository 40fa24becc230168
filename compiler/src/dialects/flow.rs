//! Which variables hold only ints, or only strings, in the languages that have no other values.
//!
//! A front end translates its script twice. The first time records what flows where, and the
//! second has the answers.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::tree::At;
use crate::syntax::ast::{Expr, Stmt, Type};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Holds {
    Int,
    String,
    Either,
}

impl Holds {
    pub fn annotation(self, at: At) -> Type {
        at.named_type(match self {
            Self::Int => "int",
            Self::String => "string",
            Self::Either => "any",
        })
    }

    /// Declares a variable that the script has yet to set.
    pub fn declare(self, at: At, name: &str) -> Stmt {
        let placeholder: Expr = match self {
            Self::Int => at.int(0),
            Self::String => at.string(""),
            Self::Either => at.void(),
        };
        at.declare(name, self.annotation(at), placeholder)
    }
}

/// Where a value gets its type.
#[derive(Clone, Copy)]
pub enum Origin<Place> {
    Fixed(Holds),
    Place(Place),
}

pub struct Flow<Place> {
    holds: FxHashMap<Place, Holds>,
    receivers: FxHashMap<Place, Vec<Place>>,
}

impl<Place: Copy + Eq + Hash> Flow<Place> {
    pub fn new() -> Self {
        Self { holds: FxHashMap::default(), receivers: FxHashMap::default() }
    }

    /// A place that nothing reaches is never read, so any answer will do.
    pub fn holds(&self, origin: Origin<Place>) -> Holds {
        match origin {
            Origin::Fixed(holds) => holds,
            Origin::Place(place) => self.holds.get(&place).copied().unwrap_or(Holds::Int),
        }
    }

    pub fn add(&mut self, origin: Origin<Place>, place: Place) {
        match origin {
            Origin::Fixed(holds) => self.spread(holds, place),
            Origin::Place(source) => {
                self.receivers.entry(source).or_default().push(place);
                if let Some(&holds) = self.holds.get(&source) {
                    self.spread(holds, place);
                }
            }
        }
    }

    /// Gives an answer of its own to each place that nothing reaches, so that the places which it
    /// flows into can take that in.
    pub fn settle(&mut self) {
        let unreached: Vec<_> =
            self.receivers.keys().filter(|place| !self.holds.contains_key(place)).copied().collect();
        unreached.into_iter().for_each(|place| self.spread(Holds::Int, place));
    }

    /// A place changes at most twice, so all the spreading together takes linear time.
    fn spread(&mut self, holds: Holds, place: Place) {
        let mut pending = vec![(holds, place)];
        while let Some((holds, place)) = pending.pop() {
            let before = self.holds.get(&place).copied();
            let after = if before.is_none_or(|before| before == holds) { holds } else { Holds::Either };
            if self.holds.insert(place, after) != Some(after) {
                pending.extend(self.receivers.get(&place).into_iter().flatten().map(|&next| (after, next)));
            }
        }
    }
}
