//! Matches by backtracking, which finds groups several times as quickly as the automata do, and needs next to
//! no time or memory to get ready.
//!
//! Invariant: it gives the match that the automata would, or else gives up. It does that at a character beyond
//! ASCII that it would have to decode, and when it runs out of fuel, so no search takes more than linear time.

use memchr::memmem::Finder;
use regex_automata::util::look::{Look, LookMatcher};
use regex_syntax::hir::{self, Hir, HirKind};

use super::byte_set::ByteSet;
use super::program::{Action, Program, Retreat, Run, Step, UNLIMITED};
use crate::error::is_continuation;
use crate::memory::bytes;

/// In a slot of a group that took no part in the match.
pub const UNSET: usize = usize::MAX;

/// A unit of fuel is about what an automaton spends on a byte. A dead end takes this many.
const DEAD_END: isize = 8;
/// And a run takes one for so many bytes.
const BYTES_PER_UNIT: usize = 8;

#[derive(Debug)]
pub struct GaveUp;

pub struct Backtracker {
    program: Program,
    starts: Starts,
    /// A literal that is part of every match, other than at its start.
    required: Option<Box<Finder<'static>>>,
    pub can_match_nothing: bool,
    has_optional_groups: bool,
    choices: Vec<Choice>,
    pub fuel: isize,
}

/// Where a match can start.
enum Starts {
    AtTheStart,
    At(Box<Finder<'static>>),
    NotAt(ByteSet),
}

/// What to do after a dead end.
enum Choice {
    Resume {
        step: usize,
        at: usize,
    },
    /// The run of this step has failed to end at `at`, and may end as early as `earliest`.
    Shorten {
        step: usize,
        at: usize,
        earliest: usize,
    },
    Restore {
        slot: usize,
        position: usize,
    },
}

impl Backtracker {
    pub fn new(pattern: &Hir) -> Option<Self> {
        let (program, properties) = (Program::new(pattern)?, pattern.properties());
        let finder = |literal: &[u8]| Box::new(Finder::new(literal).into_owned());
        let starts = match program.first_action() {
            _ if properties.look_set_prefix().contains(hir::Look::Start) => Starts::AtTheStart,
            Action::Literal(literal) => Starts::At(finder(literal)),
            _ => Starts::NotAt(program.first_bytes().complement()),
        };
        Some(Self {
            required: longest_literal(pattern).filter(|_| matches!(starts, Starts::NotAt(_))).map(finder),
            can_match_nothing: properties.minimum_len().unwrap_or(0) == 0,
            has_optional_groups: program
                .steps
                .iter()
                .any(|step| matches!(step.action, Action::SaveForNow(_))),
            program,
            starts,
            choices: Vec::new(),
            fuel: 0,
        })
    }

    /// Roughly, in bytes.
    pub fn size(&self) -> usize {
        size_of_val(&*self.program.steps)
            + self.choices.capacity() * size_of::<Choice>()
            + size_of::<Finder>()
    }

    /// Fills `slots` with the first match from `from` on. Passing over text earns fuel.
    #[inline]
    pub fn search(&mut self, text: &[u8], mut from: usize, slots: &mut [usize]) -> Result<bool, GaveUp> {
        let mut may_be_hopeless = true;
        loop {
            let start = match &self.starts {
                Starts::AtTheStart => {
                    return if from == 0 { self.match_at(text, 0, slots) } else { Ok(false) };
                }
                Starts::At(literal) => literal.find(&text[from..]).map_or(text.len(), |offset| from + offset),
                Starts::NotAt(others) => others.skip(text, from),
            };
            if start == text.len() && !self.can_match_nothing {
                return Ok(false);
            }
            self.fuel += (start - from) as isize / 2;
            if self.match_at(text, start, slots)? {
                return Ok(true);
            }
            let is_lacking = |literal: &Finder| literal.find(&text[start..]).is_none();
            if start == text.len() || (may_be_hopeless && self.required.as_deref().is_some_and(is_lacking)) {
                return Ok(false);
            }
            may_be_hopeless = false;
            from = match self.program.first_action() {
                // From within the run, `\w+@` would try only the ends that it has just tried.
                Action::Run(Run { bytes, most: UNLIMITED, .. }) => bytes.skip(text, start).max(start + 1),
                _ => start + 1,
            };
        }
    }

    /// Fills `slots` with the match that starts just there.
    pub fn match_at(&mut self, text: &[u8], start: usize, slots: &mut [usize]) -> Result<bool, GaveUp> {
        stay_between_characters(text, start)?;
        if self.has_optional_groups {
            slots.fill(UNSET);
        }
        self.choices.clear();
        slots[0] = start;
        let (steps, choices, fuel) = (&*self.program.steps, &mut self.choices, &mut self.fuel);
        let (mut index, mut at) = (self.program.entry, start);
        loop {
            let step = &steps[index];
            slots[step.slot] = at;
            let mut next = step.next;
            let reached = match &step.action {
                Action::Byte(byte) => (text.get(at) == Some(byte)).then_some(at + 1),
                Action::Literal(literal) => {
                    let end = at + literal.len();
                    text.get(at..end).is_some_and(|found| bytes::equal(found, literal)).then_some(end)
                }
                Action::Run(run) => {
                    let (end, earliest) = (run.end(text, at, fuel)?, at + run.least);
                    if end > earliest && !matches!(run.retreat, Retreat::Never) {
                        choices.push(Choice::Shorten { step: index, at: end, earliest });
                    }
                    (end >= earliest).then_some(end)
                }
                Action::Split { other, firsts } => {
                    spend(fuel, 1)?;
                    let is_open = |first: &ByteSet| text.get(at).is_none_or(|&byte| first.contains(byte));
                    if !is_open(&firsts[0]) {
                        next = *other;
                    } else if is_open(&firsts[1]) {
                        choices.push(Choice::Resume { step: *other, at });
                    }
                    Some(at)
                }
                &Action::Look(look) => holds(look, text, at)?.then_some(at),
                &Action::SaveForNow(slot) => {
                    choices.push(Choice::Restore { slot, position: std::mem::replace(&mut slots[slot], at) });
                    Some(at)
                }
                Action::Nothing => Some(at),
                Action::Match => {
                    slots[1] = at;
                    return Ok(true);
                }
            };
            (index, at) = match reached {
                Some(at) => (next, at),
                None => {
                    spend(fuel, DEAD_END)?;
                    let Some(way) = backtrack(steps, choices, text, slots, fuel)? else { return Ok(false) };
                    way
                }
            };
        }
    }
}

/// Gives the step and the position at which to go on.
#[inline]
fn backtrack(
    steps: &[Step],
    choices: &mut Vec<Choice>,
    text: &[u8],
    slots: &mut [usize],
    fuel: &mut isize,
) -> Result<Option<(usize, usize)>, GaveUp> {
    while let Some(choice) = choices.pop() {
        match choice {
            Choice::Resume { step, at } => return Ok(Some((step, at))),
            Choice::Restore { slot, position } => slots[slot] = position,
            Choice::Shorten { step, at, earliest } => {
                let Action::Run(Run { retreat: Retreat::Before(followers), .. }) = &steps[step].action else {
                    unreachable!("only such a run leaves this choice")
                };
                let found = text[earliest..at].iter().rposition(|&byte| followers.contains(byte));
                let end = earliest + found.unwrap_or(0);
                spend(fuel, (at - end) as isize / 2)?;
                if found.is_some() {
                    stay_between_characters(text, end)?;
                    choices.push(Choice::Shorten { step, at: end, earliest });
                    return Ok(Some((steps[step].next, end)));
                }
            }
        }
    }
    Ok(None)
}

impl Run {
    /// The latest position at which it can end, were it not for `least`.
    #[inline(always)]
    fn end(&self, text: &[u8], start: usize, fuel: &mut isize) -> Result<usize, GaveUp> {
        let end = match self.most {
            1 => start + usize::from(text.get(start).is_some_and(|&byte| self.bytes.contains(byte))),
            UNLIMITED => self.bytes.skip(text, start),
            most => self.bytes.skip(&text[..text.len().min(start + most + 16)], start).min(start + most),
        };
        *fuel -= ((end - start) / BYTES_PER_UNIT) as isize;
        let is_unsure = text.get(end).is_some_and(|byte| !byte.is_ascii()) && self.is_partial;
        if is_unsure && end - start < self.most { Err(GaveUp) } else { Ok(end) }
    }
}

#[inline(always)]
fn spend(fuel: &mut isize, amount: isize) -> Result<(), GaveUp> {
    *fuel -= amount;
    if *fuel < 0 { Err(GaveUp) } else { Ok(()) }
}

#[inline(always)]
fn stay_between_characters(text: &[u8], at: usize) -> Result<(), GaveUp> {
    if text.get(at).is_some_and(|&byte| is_continuation(byte)) { Err(GaveUp) } else { Ok(()) }
}

#[inline(always)]
fn holds(look: Look, text: &[u8], at: usize) -> Result<bool, GaveUp> {
    match look {
        Look::Start => Ok(at == 0),
        Look::End => Ok(at == text.len()),
        _ => holds_between(look, text, at),
    }
}

#[inline(never)]
fn holds_between(look: Look, text: &[u8], at: usize) -> Result<bool, GaveUp> {
    if !text[at.saturating_sub(1)..text.len().min(at + 1)].is_ascii() {
        return Err(GaveUp);
    }
    Ok(LookMatcher::new().matches(if look == Look::WordUnicode { Look::WordAscii } else { look }, text, at))
}

fn longest_literal(pattern: &Hir) -> Option<&[u8]> {
    match pattern.kind() {
        HirKind::Literal(literal) => Some(&literal.0),
        HirKind::Capture(group) => longest_literal(&group.sub),
        HirKind::Concat(parts) => {
            parts.iter().filter_map(longest_literal).max_by_key(|literal| literal.len())
        }
        _ => None,
    }
}
