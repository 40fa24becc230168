//! The engines of the regex crate, which take any pattern and any text in linear time.
//!
//! Most searches use the pattern and the text as they are. An [`Alphabet`] steps in for a text with stray
//! bytes, and for a pattern such as `\w{1,255}`, whose own automaton would take megabytes.

use std::borrow::Cow;

use regex_automata::Input;
use regex_automata::meta::{self, Cache, Regex};
use regex_automata::util::captures::Captures;
use regex_syntax::hir::{Class, Hir, HirKind};

use super::alphabet::{Alphabet, for_each_leaf, matches_strays};
use super::resolved::Resolved;
use crate::error::{Cause, Result, excerpt};

/// The [`weight`] above which an alphabet saves more than it costs: that of some fifty `\w`.
const HEAVY: usize = 40_000;

/// The size of an automaton, which bounds the time and memory that a pattern takes to compile.
const MOST_BYTES: usize = 64 << 20;

pub struct Automaton {
    pub regex: Regex,
    pub cache: Cache,
    /// Kept to spare each match an allocation.
    pub groups: Captures,
}

pub struct Automata {
    pattern: Resolved,
    /// `None` for a heavy pattern.
    direct: Option<Automaton>,
    /// Made when it is first needed.
    rewritten: Option<Box<(Alphabet, Automaton)>>,
    /// Whether a stray byte could make `direct` miss a match.
    minds_strays: bool,
}

impl Automata {
    #[cold]
    pub fn new(pattern: Resolved) -> Result<Box<Self>> {
        let tree = &pattern.tree;
        // A pattern that names bytes itself, as `(?-u:\xe9)` does, must see them as they are.
        let allows_alphabet = tree.properties().is_utf8();
        let mut minds_strays = false;
        for_each_leaf(tree, &mut |leaf| {
            minds_strays |= matches!(leaf, HirKind::Class(Class::Unicode(class)) if matches_strays(class));
        });
        let is_heavy = allows_alphabet && weight(tree) > HEAVY;
        let direct = (!is_heavy).then(|| Automaton::new(tree, &pattern.source)).transpose()?;
        Ok(Box::new(Self { pattern, direct, rewritten: None, minds_strays: minds_strays && allows_alphabet }))
    }

    /// Roughly, in bytes. It grows with use.
    pub fn size(&self) -> usize {
        let all = self.direct.iter().chain(self.rewritten.as_deref().map(|(_, automaton)| automaton));
        all.map(|one| size_of::<Self>() + 2 * one.regex.memory_usage() + one.cache.memory_usage()).sum()
    }

    #[inline]
    pub fn is_match(&mut self, text: &[u8]) -> Result<bool> {
        // Stray bytes only add matches, so one that is found without them spares a look at the whole text.
        if let Some(direct) = &mut self.direct {
            let is_match = direct.is_match(text);
            if is_match || !self.minds_strays || is_utf8(text) {
                return Ok(is_match);
            }
        }
        self.prepare(text).map(|(automaton, haystack)| automaton.is_match(&haystack))
    }

    /// Gives the automaton to use, and what it should search in place of `text`.
    #[inline]
    pub fn prepare<'t>(&mut self, text: &'t [u8]) -> Result<(&mut Automaton, Cow<'t, [u8]>)> {
        if let Some(direct) = &mut self.direct
            && (!self.minds_strays || is_utf8(text))
        {
            return Ok((direct, text.into()));
        }
        let (alphabet, automaton) = &mut **match &mut self.rewritten {
            Some(rewritten) => rewritten,
            absent => absent.insert(with_alphabet(&self.pattern)?),
        };
        Ok((automaton, if text.is_ascii() { text.into() } else { alphabet.rewrite_text(text)?.into() }))
    }
}

#[inline]
fn is_utf8(text: &[u8]) -> bool {
    text.is_ascii() || simdutf8::basic::from_utf8(text).is_ok()
}

pub fn invalid(source: &[u8], reason: &str) -> Cause {
    Cause::error(format!("invalid pattern {}: {reason}", excerpt(source)))
}

#[cold]
fn with_alphabet(pattern: &Resolved) -> Result<Box<(Alphabet, Automaton)>> {
    let alphabet = Alphabet::of(pattern);
    let automaton = Automaton::new(&alphabet.rewrite_pattern(&pattern.tree), &pattern.source)?;
    Ok(Box::new((alphabet, automaton)))
}

/// Roughly the states that the classes beyond ASCII take, once each repetition is written out.
pub fn weight(pattern: &Hir) -> usize {
    /// Even `.` needs this many, for the several lengths of UTF-8.
    const LEAST: usize = 10;
    match pattern.kind() {
        HirKind::Class(Class::Unicode(class)) if !class.is_ascii() => class.ranges().len().max(LEAST),
        HirKind::Repetition(repetition) => {
            weight(&repetition.sub).saturating_mul(repetition.max.unwrap_or(repetition.min).max(1) as usize)
        }
        other => other.subs().iter().map(weight).fold(0, usize::saturating_add),
    }
}

impl Automaton {
    fn new(pattern: &Hir, source: &[u8]) -> Result<Self> {
        let config = meta::Config::new().utf8_empty(false).nfa_size_limit(Some(MOST_BYTES));
        let built = meta::Builder::new().configure(config).build_from_hir(pattern);
        let regex = built.map_err(|_| invalid(source, "it is too big"))?;
        Ok(Self { cache: regex.create_cache(), groups: regex.create_captures(), regex })
    }

    #[inline]
    fn is_match(&mut self, text: &[u8]) -> bool {
        self.regex.search_half_with(&mut self.cache, &Input::new(text).earliest(true)).is_some()
    }
}
