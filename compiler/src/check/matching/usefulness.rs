//! Which arms of a `match` can run, and which values fit no arm.
//!
//! This is the algorithm of Maranget's "Warnings for pattern matching". The arms are the rows of a matrix, and
//! the parts of the value its columns. The matrix is split by the constructors of its first column, until the
//! first row fits everything or no row is left.
//!
//! Invariant: the problem is NP-hard, so the work has a budget that grows in line with the patterns.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::{Constructor, Pattern, PatternKind};
use crate::check::types::Types;
use crate::limits::MAX_WORK_PER_PATTERN;

/// How many missed values are looked for.
const MOST_WITNESSES: usize = 3;

#[derive(Clone, Copy)]
pub struct Arm<'p> {
    pub pattern: &'p Pattern,
    /// A guard may fail, so its arm covers nothing.
    pub has_guard: bool,
}

pub struct Coverage {
    /// For each arm, whether some value fits it and no arm above.
    pub is_reachable: Vec<bool>,
    /// Values that fit no arm, written as patterns.
    pub witnesses: Vec<String>,
}

pub struct TooComplex;

pub fn coverage(types: &Types, arms: &[Arm]) -> Result<Coverage, TooComplex> {
    let mut budget = MAX_WORK_PER_PATTERN;
    arms.iter().for_each(|arm| arm.pattern.walk(&mut |_| budget += MAX_WORK_PER_PATTERN));
    let mut search = Search { types, arms, is_reachable: vec![false; arms.len()], budget };
    let row = |(arm, &Arm { pattern, .. })| Row { cells: vec![cell(pattern)], arm, is_relevant: true };
    let witnesses = search.explore(arms.iter().enumerate().map(row).collect(), 1, true)?;
    Ok(Coverage { is_reachable: search.is_reachable, witnesses: witnesses.concat() })
}

/// `None` fits every value.
type Cell<'p> = Option<&'p Pattern>;

/// A pattern for each column. As in a [`Row`], the first column comes last.
type Witness = Vec<String>;

#[derive(Clone)]
struct Row<'p> {
    /// The first column comes last, so that it can be popped.
    cells: Vec<Cell<'p>>,
    arm: usize,
    /// False if another part of the split can tell as well whether the arm is reachable.
    is_relevant: bool,
}

/// The rows of a matrix without their first column, each with its position.
#[derive(Default)]
struct Split<'p> {
    by_constructor: IndexMap<&'p Constructor, Group<'p>, FxBuildHasher>,
    wildcards: Vec<(usize, Row<'p>)>,
}

/// Rows whose first column has given way to the `arity` fields of a constructor.
struct Group<'p> {
    arity: usize,
    rows: Vec<(usize, Row<'p>)>,
}

struct Search<'p> {
    types: &'p Types,
    arms: &'p [Arm<'p>],
    is_reachable: Vec<bool>,
    /// How many more cells may be looked at.
    budget: usize,
}

fn cell(pattern: &Pattern) -> Cell<'_> {
    (!matches!(pattern.kind, PatternKind::Wildcard | PatternKind::Binding(_))).then_some(pattern)
}

impl<'p> Search<'p> {
    /// Marks the arms that are reachable through `rows`. If `wants_witnesses`, gives values that fit no row.
    fn explore(
        &mut self,
        mut rows: Vec<Row<'p>>,
        width: usize,
        mut wants_witnesses: bool,
    ) -> Result<Vec<Witness>, TooComplex> {
        self.spend(rows.len() * (width + 1))?;
        let fits_all = |row: &Row| row.cells.iter().all(Option::is_none);
        if let Some(last) = rows.iter().position(|row| fits_all(row) && !self.arms[row.arm].has_guard) {
            rows.truncate(last + 1);
            wants_witnesses = false;
        }
        let leading = rows.iter().take_while(|row| fits_all(row)).count();
        rows.drain(..leading).for_each(|row| self.is_reachable[row.arm] = true);
        if !wants_witnesses {
            let last_open = rows.iter().rposition(|row| row.is_relevant && !self.is_reachable[row.arm]);
            rows.truncate(last_open.map_or(0, |last| last + 1));
        }
        if rows.is_empty() {
            return Ok(Vec::from_iter(wants_witnesses.then(|| vec!["_".to_owned(); width])));
        }

        // Columns that no row tests need no split, and a wide record has many.
        let untested =
            rows.iter().map(|row| row.cells.iter().rev().take_while(|cell| cell.is_none()).count());
        let skipped = untested.min().unwrap_or(0);
        rows.iter_mut().for_each(|row| row.cells.truncate(width - skipped));
        let mut witnesses = self.explore_cases(rows, width - skipped, wants_witnesses)?;
        witnesses.iter_mut().for_each(|witness| witness.resize(width, "_".to_owned()));
        Ok(witnesses)
    }

    /// Explores each constructor of the first column, and then the values that have none of them.
    fn explore_cases(
        &mut self,
        rows: Vec<Row<'p>>,
        width: usize,
        wants_witnesses: bool,
    ) -> Result<Vec<Witness>, TooComplex> {
        let split = self.split(rows)?;
        let missing = self.missing(&split);
        let unguarded =
            Vec::from_iter(split.wildcards.iter().filter(|(_, row)| !self.arms[row.arm].has_guard).cloned());
        let mut witnesses = Vec::new();
        for (constructor, Group { arity, mut rows }) in split.by_constructor {
            // A value with a missing constructor meets fewer rows, so it is the better one to try on a wildcard.
            let is_needed = missing.is_empty() && !matches!(constructor, Constructor::Constant(_));
            let wildcards = if is_needed { &split.wildcards } else { &unguarded };
            rows.extend(wildcards.iter().cloned().map(|(position, mut row)| {
                row.cells.extend(std::iter::repeat_n(None, arity));
                row.is_relevant &= is_needed;
                (position, row)
            }));
            rows.sort_by_key(|&(position, _)| position);
            let wants_more = wants_witnesses && is_needed && witnesses.len() < MOST_WITNESSES;
            for mut witness in self.explore(without_positions(rows), width - 1 + arity, wants_more)? {
                let fields: Vec<_> = witness.drain(width - 1..).rev().collect();
                witness.push(self.spell(constructor, &fields));
                witnesses.push(witness);
            }
        }
        if !missing.is_empty() {
            for rest in self.explore(without_positions(split.wildcards), width - 1, wants_witnesses)? {
                witnesses
                    .extend(missing.iter().map(|first| [&rest[..], std::slice::from_ref(first)].concat()));
            }
        }
        witnesses.truncate(MOST_WITNESSES);
        Ok(witnesses)
    }

    fn spend(&mut self, cells: usize) -> Result<(), TooComplex> {
        self.budget = self.budget.checked_sub(cells).ok_or(TooComplex)?;
        Ok(())
    }

    /// An or-pattern becomes a row for each alternative.
    fn split(&mut self, rows: Vec<Row<'p>>) -> Result<Split<'p>, TooComplex> {
        let mut split = Split::default();
        for (position, mut row) in rows.into_iter().enumerate() {
            let Some(first) = row.cells.pop().flatten() else {
                split.wildcards.push((position, row));
                continue;
            };
            for alternative in first.alternatives() {
                self.spend(row.cells.len() + 1)?;
                let mut row = row.clone();
                if let PatternKind::Constructed(constructor, fields) = &alternative.kind {
                    row.cells.extend(fields.iter().rev().map(cell));
                    let empty = Group { arity: fields.len(), rows: Vec::new() };
                    split.by_constructor.entry(constructor).or_insert(empty).rows.push((position, row));
                } else {
                    split.wildcards.push((position, row));
                }
            }
        }
        Ok(split)
    }

    /// Some values of the first column whose constructors no row names, as patterns. Empty if there are none.
    fn missing(&self, split: &Split) -> Vec<String> {
        let named = &split.by_constructor;
        let absent = |candidates: &mut dyn Iterator<Item = Constructor>, most| {
            let absent = candidates.filter(|candidate| !named.contains_key(candidate)).take(most);
            absent
                .map(|constructor| self.spell(&constructor, &vec!["_".to_owned(); self.arity(&constructor)]))
                .collect()
        };
        match named.keys().find(|constructor| !matches!(constructor, Constructor::Constant(_))) {
            Some(Constructor::Product(_)) => Vec::new(),
            Some(&&Constructor::Variant(id, _)) => {
                let tags = 0..self.types.declarations[id].variants.len();
                absent(&mut tags.map(|tag| Constructor::Variant(id, tag)), MOST_WITNESSES)
            }
            Some(Constructor::None | Constructor::Some) => {
                absent(&mut [Constructor::None, Constructor::Some].into_iter(), 1)
            }
            Some(Constructor::Bool(_)) => absent(&mut [true, false].into_iter().map(Constructor::Bool), 1),
            Some(Constructor::Int(_)) => absent(&mut (0..).map(Constructor::Int), 1),
            Some(Constructor::Float(_)) => {
                absent(&mut (0..).map(|whole: u32| Constructor::Float(f64::from(whole).to_bits())), 1)
            }
            Some(Constructor::String(_)) => {
                absent(&mut (0..).map(|length| Constructor::String(vec![b'a'; length])), 1)
            }
            _ => vec!["_".to_owned()],
        }
    }

    /// Of a constructor that can be missing.
    fn arity(&self, constructor: &Constructor) -> usize {
        match *constructor {
            Constructor::Variant(id, tag) => self.types.declarations[id].variants[tag].fields.len(),
            Constructor::Some => 1,
            _ => 0,
        }
    }

    /// As a script would write it.
    fn spell(&self, constructor: &Constructor, fields: &[String]) -> String {
        let variant = |id, tag: usize| {
            let name = &self.types.declarations[id].variants[tag].name;
            if fields.is_empty() { name.to_string() } else { format!("{name}({})", fields.join(", ")) }
        };
        match *constructor {
            Constructor::Product(Some(id)) => variant(id, 0),
            Constructor::Product(None) => {
                format!("({}{})", fields.join(", "), if fields.len() == 1 { "," } else { "" })
            }
            Constructor::Variant(id, tag) => variant(id, tag),
            Constructor::None => "none".to_owned(),
            Constructor::Some => fields.concat(),
            Constructor::Bool(value) => value.to_string(),
            Constructor::Int(value) => value.to_string(),
            Constructor::Float(bits) => format!("{:?}", f64::from_bits(bits)),
            Constructor::String(ref bytes) => format!("\"{}\"", bytes.escape_ascii()),
            Constructor::HoldsNone
            | Constructor::Holds(_)
            | Constructor::HoldsTuple(_)
            | Constructor::Constant(_) => {
                unreachable!("other constructors than these are always missing")
            }
        }
    }
}

fn without_positions<'p>(rows: Vec<(usize, Row<'p>)>) -> Vec<Row<'p>> {
    rows.into_iter().map(|(_, row)| row).collect()
}
