//! Follows a long chain of facts without a round for each link.
//!
//! ```text
//! for (n in b) a.append(n + 1);    // waits for the elements of b
//! for (n in c) b.append(n + 1);    // waits for the elements of c
//! c.append(1);
//! ```
//!
//! A round settles one more of these lines, so rounds alone would take quadratic time. Instead each
//! statement notes what it found unresolved, and is checked again by itself once that is known.
//!
//! Invariant: this is only a short cut. Its trees and errors are thrown away, and a full round follows.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::Inference;
use super::table::{InferenceTable, Snapshot};
use crate::check::body;
use crate::check::instances::stack::Frame;
use crate::check::symbols::SymbolId;
use crate::check::typed::InstanceId;
use crate::check::types::{InferVar, Ty};

/// Something that is not known yet.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Blocker {
    Var(InferVar),
    /// The type of a variable, with the instance that holds it.
    Variable(SymbolId, InstanceId),
    Result(InstanceId),
}

/// Code that can be checked by itself.
#[derive(Clone)]
pub struct Task<'a> {
    pub frame: Frame,
    /// `None` for the whole body.
    pub statement: Option<body::Resumption<'a>>,
}

pub struct Worklist<'a> {
    /// A task is taken out when it runs. If it is still blocked then, it is added anew.
    tasks: Vec<Option<Task<'a>>>,
    blocked: FxHashMap<Blocker, Vec<usize>>,
    ready: BTreeSet<usize>,
    /// The tasks that wait for variables bound before this point have been woken.
    seen: Snapshot,
}

impl<'a> Worklist<'a> {
    pub(super) fn new(table: &InferenceTable) -> Self {
        Self {
            tasks: Vec::new(),
            blocked: FxHashMap::default(),
            ready: BTreeSet::new(),
            seen: table.snapshot(),
        }
    }

    pub fn add(&mut self, task: Task<'a>, blockers: impl IntoIterator<Item = Blocker>) {
        for blocker in blockers {
            self.blocked.entry(blocker).or_default().push(self.tasks.len());
        }
        self.tasks.push(Some(task));
    }

    /// Wakes the tasks that wait for `blocker`, if its type has just become known.
    pub fn update(&mut self, blocker: Blocker, before: Ty, now: Ty) {
        if before == Ty::PENDING && now != Ty::PENDING {
            self.wake(blocker);
        }
    }

    fn wake(&mut self, blocker: Blocker) {
        self.ready.extend(self.blocked.remove(&blocker).unwrap_or_default());
    }

    /// The oldest task that is ready, so that facts are learnt much in the order of the rounds.
    fn next(&mut self, table: &InferenceTable) -> Option<Task<'a>> {
        table.changed_since(self.seen).for_each(|var| self.wake(Blocker::Var(var)));
        self.seen = table.snapshot();
        std::iter::from_fn(|| self.ready.pop_first()).find_map(|task| self.tasks[task].take())
    }
}

impl Inference<'_, '_> {
    /// Runs the tasks that this round's findings have unblocked, and those that they unblock in turn.
    pub(super) fn propagate(&mut self) {
        while !self.has_given_up()
            && let Some(Task { frame, statement }) =
                self.round.worklist.as_mut().and_then(|list| list.next(self.table))
        {
            // Once a parameter's type is better known, the callers use another instance.
            let params = &self.instances[frame.instance].key.params;
            if params.iter().any(|&param| self.table.resolve(param) != param) {
                continue;
            }
            match statement {
                Some(statement) => {
                    self.round.stack.push(frame);
                    body::resume(self.reborrow(), frame, statement);
                    self.round.stack.pop();
                }
                None => self.check_body(frame.instance, frame.call),
            }
        }
    }
}
