//! A compiled pattern, and the choice of an engine for each search.
//!
//! The backtracker goes first. Its fuel lasts from one search to the next, so a pattern that suits it can afford
//! a hard line now and then. If that runs out, the automata take over for some thousands of searches. They are
//! built only when they are first needed, which for most patterns is never.

use std::ops::Range;

use regex_automata::util::iter::Searcher;
use regex_automata::{Anchored, Input};

use super::automata::{Automata, Automaton, weight};
use super::backtracker::{Backtracker, GaveUp, UNSET};
use super::resolved::Resolved;
use super::template::GroupNames;
use crate::error::{Result, is_continuation};

/// What the automata would spend on starting a search, in units of fuel.
const FUEL_PER_SEARCH: isize = 16;
/// The searches for which a backtracker rests once it has run dry, and the fuel with which it then returns.
const REST: isize = 4096;
/// It also bounds the choices that the backtracker has to remember.
const MOST_FUEL: isize = 1 << 20;

/// Where a match and its groups lie.
#[derive(Clone, Copy)]
pub struct Groups<'a>(&'a [usize]);

impl Groups<'_> {
    #[inline]
    pub fn ranges(self) -> impl ExactSizeIterator<Item = Range<usize>> {
        (0..self.0.len() / 2).map(move |group| self.range(group))
    }

    /// It is empty for a group that took no part in the match.
    #[inline]
    pub fn range(self, group: usize) -> Range<usize> {
        let [start, end] = self.0.as_chunks().0[group];
        if end == UNSET { 0..0 } else { start..end }
    }
}

/// How much of the pattern's matches a caller wants.
#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    FirstWithGroups,
    AllWithGroups,
    /// Only group 0 means anything.
    All,
}

pub struct Matcher {
    /// From which the pattern can be had again, since that takes far more memory.
    recipe: Box<[u8]>,
    resolve: fn(&[u8]) -> Result<Resolved>,
    group_names: GroupNames,
    slots: Box<[usize]>,
    backtracker: Option<Backtracker>,
    /// The most fuel that the backtracker keeps: about what building the automata would take.
    tank: isize,
    /// The searches until the backtracker goes first again.
    resting: isize,
    automata: Option<Box<Automata>>,
}

impl Matcher {
    #[cold]
    pub fn new(recipe: &[u8], resolve: fn(&[u8]) -> Result<Resolved>) -> Result<Self> {
        let pattern = resolve(recipe)?;
        let (group_names, mut backtracker) = (GroupNames::of(&pattern.tree), Backtracker::new(&pattern.tree));
        let tank = (50_000 + 500 * weight(&pattern.tree).min(2000) as isize).min(MOST_FUEL);
        backtracker.iter_mut().for_each(|backtracker| backtracker.fuel = tank);
        Ok(Self {
            recipe: recipe.into(),
            resolve,
            slots: vec![UNSET; 2 * group_names.count()].into(),
            group_names,
            automata: backtracker.is_none().then(|| Automata::new(pattern)).transpose()?,
            backtracker,
            tank,
            resting: 0,
        })
    }

    pub fn group_names(&self) -> &GroupNames {
        &self.group_names
    }

    /// Roughly, in bytes.
    pub fn size(&self) -> usize {
        let engines = self
            .backtracker
            .iter()
            .map(Backtracker::size)
            .chain(self.automata.as_deref().map(Automata::size));
        size_of::<Self>() + 2 * self.recipe.len() + engines.sum::<usize>()
    }

    /// Its size changes much only once this holds.
    pub fn has_automata(&self) -> bool {
        self.automata.is_some()
    }

    #[inline]
    pub fn is_match(&mut self, text: &[u8]) -> Result<bool> {
        match self.backtrack(text, 0, false) {
            Ok(is_match) => Ok(is_match),
            Err(GaveUp) => self.build_automata()?.0.is_match(text),
        }
    }

    /// Without a match, there are no groups at all.
    #[inline(always)]
    pub fn first_match(&mut self, text: &[u8]) -> Result<Groups<'_>> {
        let mut is_match = false;
        self.each_match(text, Wanted::FirstWithGroups, |_| {
            is_match = true;
            Ok(())
        })?;
        Ok(Groups(if is_match { &self.slots } else { &[] }))
    }

    /// Calls `visit` with the matches that do not overlap, from left to right.
    #[inline(always)]
    pub fn each_match(
        &mut self,
        text: &[u8],
        wanted: Wanted,
        mut visit: impl FnMut(Groups) -> Result<()>,
    ) -> Result<()> {
        let mut from = 0;
        // Where an empty match may follow another match is the automata's business.
        if wanted == Wanted::FirstWithGroups
            || self.backtracker.as_ref().is_some_and(|it| !it.can_match_nothing)
        {
            while let Ok(is_match) = self.backtrack(text, from, wanted != Wanted::All) {
                if is_match {
                    visit(Groups(&self.slots))?;
                }
                if !is_match || wanted == Wanted::FirstWithGroups {
                    return Ok(());
                }
                from = self.slots[1];
            }
        }
        self.each_match_by_automata(text, from, wanted, &mut visit)
    }

    #[inline(always)]
    fn backtrack(
        &mut self,
        text: &[u8],
        from: usize,
        wants_groups: bool,
    ) -> std::result::Result<bool, GaveUp> {
        let backtracker = self.backtracker.as_mut().ok_or(GaveUp)?;
        if self.resting > 0 {
            (self.resting, backtracker.fuel) = (self.resting - 1, REST);
            return Err(GaveUp);
        }
        backtracker.fuel = (backtracker.fuel + FUEL_PER_SEARCH).min(self.tank);
        let outcome = backtracker.search(text, from, &mut self.slots);
        // It earns what the automata would have spent.
        match outcome {
            Ok(true) => {
                backtracker.fuel +=
                    (self.slots[1] - self.slots[0]) as isize * if wants_groups { 4 } else { 1 }
            }
            Ok(false) => {}
            Err(GaveUp) if backtracker.fuel < 0 => self.resting = REST,
            Err(GaveUp) => backtracker.fuel -= 4 * FUEL_PER_SEARCH,
        }
        outcome
    }

    /// Also lends what can be used beside them.
    fn build_automata(&mut self) -> Result<(&mut Automata, Option<&mut Backtracker>, &mut [usize])> {
        let automata = match &mut self.automata {
            Some(automata) => automata,
            absent => absent.insert(Automata::new((self.resolve)(&self.recipe)?)?),
        };
        Ok((automata, self.backtracker.as_mut(), &mut self.slots))
    }

    #[inline(never)]
    fn each_match_by_automata(
        &mut self,
        text: &[u8],
        from: usize,
        wanted: Wanted,
        visit: &mut dyn FnMut(Groups) -> Result<()>,
    ) -> Result<()> {
        let (automata, mut backtracker, slots) = self.build_automata()?;
        let (Automaton { regex, cache, groups }, haystack) = automata.prepare(text)?;
        let wants_groups = wanted != Wanted::All && slots.len() > 2;
        let mut searcher = Searcher::new(Input::new(&haystack[..]).range(from..));
        while let Some(found) = searcher.advance(|input| Ok(regex.search_with(cache, input))) {
            // A search over bytes also finds an empty match inside a character.
            let is_inside = haystack.get(found.start()).is_some_and(|&byte| is_continuation(byte));
            if found.is_empty() && is_inside && wanted != Wanted::FirstWithGroups {
                continue;
            }
            slots[..2].copy_from_slice(&[found.start(), found.end()]);
            if wants_groups
                && !backtracker.as_mut().is_some_and(|it| finds_groups(it, text, found.range(), slots))
            {
                let input = Input::new(&haystack[..]).range(found.range()).anchored(Anchored::Yes);
                regex.search_captures_with(cache, &input, groups);
                for (group, slots) in slots.as_chunks_mut().0.iter_mut().enumerate() {
                    *slots = groups.get_group(group).map_or([UNSET; 2], |span| [span.start, span.end]);
                }
            }
            visit(Groups(slots))?;
            if wanted == Wanted::FirstWithGroups {
                break;
            }
        }
        Ok(())
    }
}

/// Even where searching does not suit the backtracker, it is the quickest to divide a match that has been found.
fn finds_groups(
    backtracker: &mut Backtracker,
    text: &[u8],
    found: Range<usize>,
    slots: &mut [usize],
) -> bool {
    let allowance = (64 + 8 * found.len() as isize).min(MOST_FUEL);
    let fuel = std::mem::replace(&mut backtracker.fuel, allowance);
    // What lies far beyond the match must not count, or all the matches together could take quadratic time.
    let is_found = backtracker.match_at(&text[..text.len().min(found.end + 2)], found.start, slots);
    backtracker.fuel = fuel;
    matches!(is_found, Ok(true)) && slots[1] == found.end
}
