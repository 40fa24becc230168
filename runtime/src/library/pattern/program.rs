//! A small pattern as a graph of steps for the backtracker.
//!
//! A step takes a whole literal, or a whole run of one class. Each knows which bytes can come after it, so most
//! never leave a choice to come back to: in `(\d+)ms`, giving back a digit cannot help `ms` to match.
//!
//! Invariant: every circle of steps consumes a byte. Backtracking then prefers the match that the automata do.

use std::cell::RefCell;
use std::rc::Rc;

use regex_automata::util::look::Look;
use regex_syntax::hir::{Class, Hir, HirKind, Repetition};

use super::byte_set::ByteSet;
use crate::global::Global;

/// With its repetitions written out, a pattern has at most so many characters, and its classes so many ranges.
/// That is far below what makes an automaton too big, so nobody can tell that none was built.
const MOST_CHARACTERS: usize = 1000;
const MOST_RANGES: usize = 250_000;

pub const UNLIMITED: usize = usize::MAX;

pub struct Program {
    pub steps: Box<[Step]>,
    pub entry: usize,
}

#[derive(Clone)]
pub struct Step {
    /// The slot that gets the position before the action. Group `n` starts at slot `2 * n`, and ends at the next.
    pub slot: usize,
    pub action: Action,
    pub next: usize,
}

/// The end of the whole match, which the last step overwrites. So a step with nothing to save may write here.
const END_SLOT: usize = 1;

#[derive(Clone)]
#[repr(u8)]
pub enum Action {
    Byte(u8),
    Literal(Box<[u8]>),
    Run(Run),
    /// Goes on to the next step, and to `other` if that fails. `firsts` has what each way can start with.
    Split {
        other: usize,
        firsts: [ByteSet; 2],
    },
    Look(Look),
    /// Fills a slot of a group that may take no part in the match, so backtracking has to undo it.
    SaveForNow(usize),
    Nothing,
    Match,
}

#[derive(Clone)]
pub struct Run {
    pub bytes: ByteSet,
    pub least: usize,
    pub most: usize,
    /// What the class has beyond ASCII, unless `bytes` tells.
    pub others: Option<Rc<Class>>,
    pub retreat: Retreat,
}

impl Run {
    /// All that it may take.
    fn reach(&self) -> ByteSet {
        if self.others.is_some() { self.bytes.union(ByteSet::of_byte(u8::MAX)) } else { self.bytes }
    }
}

/// Where a run may end, other than as late as it can.
#[derive(Clone)]
pub enum Retreat {
    Never,
    Before(ByteSet),
    /// Only while the program is being built: the run speeds up `.*?`, and must stop wherever this step may start.
    StopAt(usize),
}

impl Program {
    /// `None` if the pattern is large, or repeats something that can be empty.
    pub fn new(pattern: &Hir) -> Option<Self> {
        let matches_strays = pattern.properties().is_utf8();
        let mut builder = Builder { steps: Vec::new(), characters: 0, ranges: 0, matches_strays };
        let end = builder.add(Action::Match, 0);
        let entry = builder.part(pattern, end, true)?;
        let mut steps = builder.steps;
        look_ahead(&mut steps);
        merge_saves(&mut steps);
        Some(Self { steps: steps.into(), entry })
    }

    /// Roughly, in bytes.
    pub fn size(&self) -> usize {
        let class_size = |step: &Step| match &step.action {
            Action::Run(Run { others: Some(class), .. }) if let Class::Unicode(characters) = &**class => {
                size_of_val(characters.ranges()) / Rc::strong_count(class)
            }
            _ => 0,
        };
        size_of_val(&*self.steps) + self.steps.iter().map(class_size).sum::<usize>()
    }

    /// What a match can start with, unless it starts at the end of the text.
    pub fn first_bytes(&self) -> ByteSet {
        first_bytes(&self.steps, self.entry, &mut vec![None; self.steps.len()])
    }

    /// The first thing that every match does.
    pub fn first_action(&self) -> &Action {
        let mut step = &self.steps[self.entry];
        while let Action::Nothing = step.action {
            step = &self.steps[step.next];
        }
        &step.action
    }
}

/// Builds from the end to the start, so that each step is given its successor.
struct Builder {
    steps: Vec<Step>,
    characters: usize,
    ranges: usize,
    matches_strays: bool,
}

impl Builder {
    fn add(&mut self, action: Action, next: usize) -> usize {
        self.steps.push(Step { slot: END_SLOT, action, next });
        self.steps.len() - 1
    }

    fn spend(&mut self, characters: usize, ranges: usize) -> Option<()> {
        self.characters = self.characters.saturating_add(characters);
        self.ranges = self.ranges.saturating_add(characters.saturating_mul(ranges));
        (self.characters <= MOST_CHARACTERS && self.ranges <= MOST_RANGES).then_some(())
    }

    /// Gives its first step. `is_certain` says that every match passes through it just once.
    fn part(&mut self, part: &Hir, next: usize, is_certain: bool) -> Option<usize> {
        self.spend(1, 0)?;
        Some(match part.kind() {
            HirKind::Empty => next,
            HirKind::Literal(literal) => {
                self.spend(literal.0.len(), 0)?;
                self.add(
                    if let [byte] = *literal.0 {
                        Action::Byte(byte)
                    } else {
                        Action::Literal(literal.0.clone())
                    },
                    next,
                )
            }
            HirKind::Class(class) => self.run(class, (1, 1), Retreat::Never, next)?,
            HirKind::Look(look) => self.add(Action::Look(Look::from_repr(look.as_repr())?), next),
            HirKind::Capture(group) => {
                let end = self.save(2 * group.index as usize + 1, next, is_certain);
                let inside = self.part(&group.sub, end, is_certain)?;
                self.save(2 * group.index as usize, inside, is_certain)
            }
            HirKind::Concat(parts) => {
                parts.iter().try_rfold(next, |next, part| self.part(part, next, is_certain))?
            }
            HirKind::Alternation(ways) => {
                let (last, earlier) = ways.split_last()?;
                let last = self.part(last, next, false)?;
                earlier.iter().try_rfold(last, |other, way| {
                    let way = self.part(way, next, false)?;
                    Some(self.add(split_to(other), way))
                })?
            }
            HirKind::Repetition(repetition) => self.repetition(repetition, next)?,
        })
    }

    fn save(&mut self, slot: usize, next: usize, is_certain: bool) -> usize {
        if !is_certain {
            return self.add(Action::SaveForNow(slot), next);
        }
        self.steps.push(Step { slot, action: Action::Nothing, next });
        self.steps.len() - 1
    }

    fn repetition(
        &mut self,
        &Repetition { min, max, greedy, ref sub }: &Repetition,
        next: usize,
    ) -> Option<usize> {
        let class = if let HirKind::Class(class) = sub.kind() { Some(class) } else { None };
        if let Some(class) = class.filter(|_| greedy) {
            let counts = (min as usize, max.map_or(UNLIMITED, |max| max as usize));
            return self.run(class, counts, Retreat::Before(ByteSet::ALL), next);
        }
        let choice = |again: usize| {
            let (first, second) = if greedy { (again, next) } else { (next, again) };
            Step { slot: END_SLOT, action: split_to(second), next: first }
        };
        let mut optional = next;
        if let Some(max) = max {
            for _ in min..max {
                let again = self.part(sub, optional, false)?;
                self.steps.push(choice(again));
                optional = self.steps.len() - 1;
            }
        } else {
            sub.properties().minimum_len().filter(|&length| length > 0)?;
            let head = self.add(Action::Nothing, next);
            optional = class
                .map_or(Some(head), |class| self.run(class, (0, UNLIMITED), Retreat::StopAt(next), head))?;
            self.steps[head] = choice(self.part(sub, optional, false)?);
        }
        (0..min).try_fold(optional, |next, _| self.part(sub, next, false))
    }

    fn run(
        &mut self,
        class: &Class,
        (least, most): (usize, usize),
        retreat: Retreat,
        next: usize,
    ) -> Option<usize> {
        let (mut bytes, ranges, has_every_other) = match class {
            Class::Unicode(class) => (
                ByteSet::of_ascii(class.iter().map(|range| (range.start().into(), range.end().into()))),
                class.ranges().len(),
                class.ranges().last().is_some_and(|last| last.start() <= '\u{80}' && last.end() == char::MAX),
            ),
            Class::Bytes(class) => (
                ByteSet::of_ascii(class.iter().map(|range| (range.start().into(), range.end().into()))),
                0,
                false,
            ),
        };
        self.spend(if most == UNLIMITED { least.max(1) } else { most }, ranges)?;
        // `[^"]*` takes every character beyond ASCII and counts none, so it can take their bytes.
        bytes.has_high_bytes = has_every_other && self.matches_strays && least <= 1 && most == UNLIMITED;
        let is_ascii = match class {
            Class::Unicode(class) => class.is_ascii(),
            Class::Bytes(class) => class.is_ascii(),
        };
        let others = (!is_ascii && !bytes.has_high_bytes).then(|| shared(class));
        Some(self.add(Action::Run(Run { bytes, least, most, others, retreat }), next))
    }
}

/// `\w` takes six kilobytes, so patterns share the classes that have been used lately.
fn shared(class: &Class) -> Rc<Class> {
    static RECENT: Global<RefCell<Vec<Rc<Class>>>> = Global::new(RefCell::new(Vec::new()));
    let mut recent = RECENT.borrow_mut();
    let known = recent.iter().position(|known| **known == *class);
    let class = known.map_or_else(|| class.clone().into(), |position| recent.remove(position));
    recent.truncate(15);
    recent.insert(0, Rc::clone(&class));
    class
}

fn split_to(other: usize) -> Action {
    Action::Split { other, firsts: [ByteSet::ALL; 2] }
}

/// The bytes at which matching from this step can succeed. At the end of the text, it always may.
fn first_bytes(steps: &[Step], index: usize, known: &mut [Option<ByteSet>]) -> ByteSet {
    if let Some(set) = known[index] {
        return set;
    }
    let Step { action, next, .. } = &steps[index];
    let set = match action {
        &Action::Byte(byte) => ByteSet::of_byte(byte),
        Action::Literal(bytes) => ByteSet::of_byte(bytes[0]),
        Action::Run(run) if run.least == 0 => run.reach().union(first_bytes(steps, *next, known)),
        Action::Run(run) => run.reach(),
        Action::Split { other, .. } => {
            first_bytes(steps, *next, known).union(first_bytes(steps, *other, known))
        }
        Action::Look(Look::End) => ByteSet::default(),
        Action::Look(_) | Action::SaveForNow(_) | Action::Nothing => first_bytes(steps, *next, known),
        Action::Match => ByteSet::ALL,
    };
    *known[index].insert(set)
}

/// Tells each choice what can follow it.
fn look_ahead(steps: &mut [Step]) {
    let mut known = vec![None; steps.len()];
    let firsts: Vec<_> = (0..steps.len()).map(|index| first_bytes(steps, index, &mut known)).collect();
    for Step { action, next, .. } in steps {
        match action {
            Action::Split { other, firsts: ways } => *ways = [firsts[*next], firsts[*other]],
            Action::Run(run) => {
                run.retreat = match run.retreat {
                    Retreat::StopAt(exit) => {
                        (run.bytes, run.others) = (run.bytes.without(firsts[exit]), None);
                        Retreat::Never
                    }
                    _ if run.least == run.most || run.reach().without(firsts[*next]) == run.reach() => {
                        Retreat::Never
                    }
                    _ => Retreat::Before(firsts[*next]),
                }
            }
            _ => {}
        }
    }
}

/// A step that only saves a position takes over the action of the next.
fn merge_saves(steps: &mut [Step]) {
    for index in 0..steps.len() {
        let Step { slot, action: Action::Nothing, next } = steps[index] else { continue };
        if steps[next].slot == END_SLOT {
            steps[index] = Step { slot, ..steps[next].clone() };
        }
    }
}
