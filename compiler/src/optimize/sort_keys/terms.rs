//! What a comparator computes from one element. `a.size` and `b.size` are the same term, on different sides.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::mir::{Constant, Op, Repr};

pub type TermId = usize;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Term {
    Constant(Constant),
    /// Of `sortByKeys`, by its position.
    Param(usize, Repr),
    /// The element's index.
    Index,
    Result(Op, SmallVec<[TermId; 3]>, Repr),
    /// A result that is computed only if the first term has this truth. Only a `Choice` on that term makes use of it.
    Guarded(TermId, bool, Op, SmallVec<[TermId; 3]>, Repr),
    /// A condition, and a term for each of its truths, as in `counts.get(a, 0)`.
    Choice([TermId; 3]),
    /// No value, but a condition: the comparator fails unless the term has this truth.
    Requirement(TermId, bool),
}

/// In the order in which they were first met, so each comes after its operands and after the checks that guard it.
#[derive(Default)]
pub struct Terms(IndexSet<Term, FxBuildHasher>);

impl Terms {
    pub fn add(&mut self, term: Term) -> TermId {
        self.0.insert_full(term).0
    }

    pub fn iter(&self) -> impl Iterator<Item = &Term> {
        self.0.iter()
    }

    pub fn repr(&self, id: TermId) -> Repr {
        match self[id] {
            Term::Constant(constant) => constant.repr(),
            Term::Param(_, repr) | Term::Result(_, _, repr) | Term::Guarded(.., repr) => repr,
            Term::Choice([_, then, _]) => self.repr(then),
            Term::Index => Repr::Int,
            Term::Requirement(..) => Repr::Bool,
        }
    }
}

impl std::ops::Index<TermId> for Terms {
    type Output = Term;

    fn index(&self, id: TermId) -> &Term {
        &self.0[id]
    }
}
