//! Matches by backtracking, which finds groups several times as quickly as the automata do, and needs next to
//! no time or memory to get ready.
//!
//! Invariant: it gives the match that the automata would, or else gives up. It does that at stray bytes
//! and at `\b` beyond ASCII, and when it runs out of fuel, so no search takes more than linear time.

use std::ops::Range;

use memchr::memmem::Finder;
use regex_automata::util::look::{Look, LookMatcher};
use regex_syntax::hir::literal::Extractor;
use regex_syntax::hir::{self, Class, Hir, HirKind};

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
    /// An empty match, or one that names bytes, may start inside a character.
    starts_between_characters: bool,
    has_optional_groups: bool,
    /// Passing over two to the power of this many bytes earns a unit of fuel.
    pace: u32,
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
        let can_match_nothing = properties.minimum_len().unwrap_or(0) == 0;
        // For `warn|error`, the automata look for all the words at once, far more quickly than for their initials.
        let starts_with_words = || Extractor::new().extract(pattern).min_literal_len() > Some(2);
        Some(Self {
            pace: if matches!(starts, Starts::NotAt(_)) && starts_with_words() { 4 } else { 1 },
            starts_between_characters: properties.is_utf8() && !can_match_nothing,
            required: longest_literal(pattern).filter(|_| matches!(starts, Starts::NotAt(_))).map(finder),
            can_match_nothing,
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
        self.program.size() + self.choices.capacity() * size_of::<Choice>() + size_of::<Finder>()
    }

    /// Fills `slots` with the first match from `from` on. Passing over text earns fuel.
    #[inline]
    pub fn search(&mut self, text: &[u8], mut from: usize, slots: &mut [usize]) -> Result<bool, GaveUp> {
        let mut may_be_hopeless = true;
        loop {
            let start = match &self.starts {
                Starts::AtTheStart => {
                    self.fuel += (text.len() >> 2) as isize;
                    return if from == 0 { self.match_at(text, 0, slots) } else { Ok(false) };
                }
                Starts::At(literal) => literal.find(&text[from..]).map_or(text.len(), |offset| from + offset),
                Starts::NotAt(others) => others.skip(text, from),
            };
            self.fuel += ((start - from) >> self.pace) as isize;
            if start == text.len() && !self.can_match_nothing {
                return Ok(false);
            }
            if self.match_at(text, start, slots)? {
                return Ok(true);
            }
            let is_lacking = |literal: &Finder| literal.find(&text[start..]).is_none();
            if start == text.len() || (may_be_hopeless && self.required.as_deref().is_some_and(is_lacking)) {
                return Ok(false);
            }
            may_be_hopeless = false;
            from = start
                + character_at(text, start)
                    .filter(|_| self.starts_between_characters)
                    .map_or(1, char::len_utf8);
            // From within the run, `\w+@` would try only the ends that it has just tried.
            if let Action::Run(run @ Run { most: UNLIMITED, .. }) = self.program.first_action()
                && (self.starts_between_characters || run.others.is_none())
            {
                from = from.max(run.ends(text, start, &mut self.fuel)?.1);
            }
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
                    let (earliest, end) = run.ends(text, at, fuel)?;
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
    /// The earliest and the latest position at which it can end. They are the wrong way round if it fails.
    #[inline(always)]
    fn ends(&self, text: &[u8], start: usize, fuel: &mut isize) -> Result<(usize, usize), GaveUp> {
        let end = match self.most {
            1 => start + usize::from(text.get(start).is_some_and(|&byte| self.bytes.contains(byte))),
            UNLIMITED => self.bytes.skip(text, start),
            most => self.bytes.skip(&text[..text.len().min(start + most + 16)], start).min(start + most),
        };
        *fuel -= ((end - start) / BYTES_PER_UNIT) as isize;
        match &self.others {
            Some(class) if text.get(end).is_some_and(|byte| !byte.is_ascii()) => {
                self.ends_beyond_ascii(class, text, start..end, fuel)
            }
            _ => Ok((start + self.least, end)),
        }
    }

    /// Goes on from the ASCII that it has `taken`, a character at a time.
    #[inline(never)]
    fn ends_beyond_ascii(
        &self,
        class: &Class,
        text: &[u8],
        taken: Range<usize>,
        fuel: &mut isize,
    ) -> Result<(usize, usize), GaveUp> {
        let Class::Unicode(class) = class else { return Err(GaveUp) };
        let (mut earliest, mut end, mut count) = (taken.start + self.least, taken.end, taken.len());
        while let Some(&byte) = text.get(end).filter(|_| count < self.most) {
            let (is_member, length) = if byte.is_ascii() {
                (self.bytes.contains(byte), 1)
            } else {
                let character = character_at(text, end).ok_or(GaveUp)?;
                let range =
                    class.ranges().get(class.ranges().partition_point(|range| range.end() < character));
                (range.is_some_and(|range| range.start() <= character), character.len_utf8())
            };
            if !is_member {
                break;
            }
            earliest += if count < self.least { length - 1 } else { 0 };
            (end, count) = (end + length, count + 1);
        }
        *fuel -= (end - taken.end) as isize;
        Ok((earliest, end))
    }
}

/// `None` at a stray byte, and at ASCII.
fn character_at(text: &[u8], at: usize) -> Option<char> {
    let length = Some(text[at].leading_ones() as usize).filter(|&length| length > 1)?;
    str::from_utf8(text.get(at..at + length)?).ok()?.chars().next()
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
