//! Regular expressions. They match bytes, so text need not be UTF-8, and each is compiled once.

mod alphabet;
mod matcher;
mod template;
#[cfg(test)]
mod tests;

use std::cell::RefCell;
use std::collections::HashMap;

use foldhash::fast::FixedState;
use regex_automata::{Match, Span};

use self::matcher::{Automaton, Matcher};
use self::template::{GroupNames, Piece};
use crate::error::{Cause, Result, excerpt, is_continuation};
use crate::global::Global;
use crate::value::{Array, Owned, Str, text};

/// A script that makes more patterns than this makes them from data, and seldom uses one twice.
const MOST_CACHED: usize = 256;

type Cache = HashMap<Box<[u8]>, Matcher, FixedState>;

static CACHE: Global<RefCell<Cache>> =
    Global::new(RefCell::new(HashMap::with_hasher(FixedState::with_seed(0))));

/// For the compiler: why a pattern is not valid.
pub fn pattern_problem(pattern: &[u8]) -> Option<String> {
    matcher::parse(pattern).err()
}

/// For the compiler: why `with` cannot replace the matches of a valid pattern.
pub fn replacement_problem(pattern: &[u8], with: &[u8]) -> Option<String> {
    template::parse(with, &GroupNames::of(&matcher::parse(pattern).ok()?)).err()
}

#[inline]
fn with_matcher<T>(pattern: &Str, action: impl FnOnce(&mut Matcher) -> Result<T>) -> Result<T> {
    let mut cache = CACHE.borrow_mut();
    if let Some(matcher) = cache.get_mut(pattern.as_bytes()) {
        return action(matcher);
    }
    if cache.len() == MOST_CACHED {
        cache.clear();
    }
    action(cache.entry(pattern.as_bytes().into()).or_insert(Matcher::new(pattern.as_bytes())?))
}

/// A search over bytes also finds an empty match inside a character.
fn splits_character(haystack: &[u8], found: Match) -> bool {
    found.is_empty() && haystack.get(found.start()).is_some_and(|&byte| is_continuation(byte))
}

/// The text of a group, which is empty if the group took no part in the match.
fn text_of(text: &[u8], group: Option<Span>) -> &[u8] {
    group.map_or(b"", |span| &text[span])
}

pub fn matches(text: &Str, pattern: &Str) -> Result<bool> {
    with_matcher(pattern, |matcher| matcher.is_match(text.as_bytes()))
}

/// The whole match and then each group, or nothing.
pub fn captures(text: &Str, pattern: &Str) -> Result<Owned<Array>> {
    let text = text.as_bytes();
    with_matcher(pattern, |matcher| {
        let (Automaton { regex, groups }, haystack) = matcher.prepare(text)?;
        regex.captures(&haystack[..], groups);
        Array::from_strings(
            (0..groups.group_len()).map(|group| Str::new(text_of(text, groups.get_group(group)))),
        )
    })
}

pub fn find_all(text: &Str, pattern: &Str) -> Result<Owned<Array>> {
    let text = text.as_bytes();
    with_matcher(pattern, |matcher| {
        let (Automaton { regex, .. }, haystack) = matcher.prepare(text)?;
        let all = regex.find_iter(&haystack[..]).filter(|&found| !splits_character(&haystack, found));
        Array::from_strings(all.map(|found| Str::new(&text[found.span()])))
    })
}

pub fn replace(text: &Str, pattern: &Str, with: &Str) -> Result<Owned<Str>> {
    let (text, with) = (text.as_bytes(), with.as_bytes());
    with_matcher(pattern, |matcher| {
        let pieces = with.contains(&b'$').then(|| template::parse(with, matcher.group_names())).transpose();
        let pieces = pieces.map_err(|reason| {
            Cause::error(format!("invalid replacement {}: {reason}; `$$` gives a dollar sign", excerpt(with)))
        })?;
        let (Automaton { regex, .. }, haystack) = matcher.prepare(text)?;
        text::build(|result| {
            let mut copied = 0;
            let mut substitute = |found: Match, pieces: &mut dyn Iterator<Item = &[u8]>| {
                if !splits_character(&haystack, found) {
                    result.push(&text[copied..found.start()]);
                    pieces.for_each(|piece| result.push(piece));
                    copied = found.end();
                }
                result.check()
            };
            if let Some(pieces) = &pieces {
                for groups in regex.captures_iter(&haystack[..]) {
                    let mut texts = pieces.iter().map(|piece| match *piece {
                        Piece::Text(literal) => literal,
                        Piece::Group(group) => text_of(text, groups.get_group(group)),
                    });
                    groups.get_match().map_or(Ok(()), |found| substitute(found, &mut texts))?;
                }
            } else {
                regex
                    .find_iter(&haystack[..])
                    .try_for_each(|found| substitute(found, &mut [with].into_iter()))?;
            }
            result.push(&text[copied..]);
            Ok(())
        })
    })
}
