//! Regular expressions. They match bytes, so text need not be UTF-8, and each is compiled once.

use std::cell::RefCell;
use std::collections::HashMap;

use foldhash::fast::FixedState;
use regex::bytes::{CaptureLocations, Match, Regex};

use crate::error::{Cause, Result, excerpt, is_continuation};
use crate::global::Global;
use crate::value::{Array, Owned, Str, text};

/// A script that makes more patterns than this makes them from data, and seldom uses one twice.
const MOST_CACHED: usize = 256;

struct Compiled {
    regex: Regex,
    /// Kept to spare each match an allocation.
    groups: CaptureLocations,
}

type Cache = HashMap<Box<[u8]>, Compiled, FixedState>;

static CACHE: Global<RefCell<Cache>> =
    Global::new(RefCell::new(HashMap::with_hasher(FixedState::with_seed(0))));

#[inline]
fn with_compiled<T>(pattern: &Str, action: impl FnOnce(&mut Compiled) -> Result<T>) -> Result<T> {
    let mut cache = CACHE.borrow_mut();
    if let Some(compiled) = cache.get_mut(pattern.as_bytes()) {
        return action(compiled);
    }
    if cache.len() == MOST_CACHED {
        cache.clear();
    }
    action(cache.entry(pattern.as_bytes().into()).or_insert(compile(pattern.as_bytes())?))
}

#[cold]
fn compile(pattern: &[u8]) -> Result<Compiled> {
    let invalid = |reason: &str| Cause::error(format!("invalid pattern {}: {reason}", excerpt(pattern)));
    let source = str::from_utf8(pattern).map_err(|_| invalid("it is not UTF-8"))?;
    let regex = Regex::new(source).map_err(|error| match error {
        // The lines before the last one draw the pattern.
        regex::Error::Syntax(report) => invalid(report.rsplit("error: ").next().unwrap_or_default()),
        _ => invalid("it is too big"),
    })?;
    Ok(Compiled { groups: regex.capture_locations(), regex })
}

/// A search over bytes also finds an empty match inside a character.
fn splits_character(text: &[u8], found: Match) -> bool {
    found.is_empty() && text.get(found.start()).is_some_and(|&byte| is_continuation(byte))
}

pub fn matches(text: &Str, pattern: &Str) -> Result<bool> {
    with_compiled(pattern, |compiled| Ok(compiled.regex.is_match(text.as_bytes())))
}

/// The whole match and then each group, or nothing. A group that took no part is empty.
pub fn captures(text: &Str, pattern: &Str) -> Result<Owned<Array>> {
    let text = text.as_bytes();
    with_compiled(pattern, |Compiled { regex, groups }| {
        let count = regex.captures_read(groups, text).map_or(0, |_| groups.len());
        let spans = (0..count).map(|group| groups.get(group).unwrap_or_default());
        Array::from_strings(spans.map(|(start, end)| Str::new(&text[start..end])))
    })
}

pub fn find_all(text: &Str, pattern: &Str) -> Result<Owned<Array>> {
    let text = text.as_bytes();
    with_compiled(pattern, |compiled| {
        let all = compiled.regex.find_iter(text).filter(|&found| !splits_character(text, found));
        Array::from_strings(all.map(|found| Str::new(found.as_bytes())))
    })
}

/// In `with`, `$1`, `${1}` and `$name` stand for groups, and `$$` for a dollar sign.
pub fn replace(text: &Str, pattern: &Str, with: &Str) -> Result<Owned<Str>> {
    let (text, with) = (text.as_bytes(), with.as_bytes());
    with_compiled(pattern, |Compiled { regex, .. }| {
        text::build(|result| {
            let mut copied = 0;
            let mut substitute = |found: Match, replacement: &[u8]| {
                if !splits_character(text, found) {
                    result.push(&text[copied..found.start()]);
                    result.push(replacement);
                    copied = found.end();
                }
                result.check()
            };
            if with.contains(&b'$') {
                let mut expanded = Vec::new();
                for groups in regex.captures_iter(text) {
                    expanded.clear();
                    groups.expand(with, &mut expanded);
                    substitute(groups.get_match(), &expanded)?;
                }
            } else {
                regex.find_iter(text).try_for_each(|found| substitute(found, with))?;
            }
            result.push(&text[copied..]);
            Ok(())
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{message, printed, read, string, without_leaks};
    use crate::value::Object;

    #[test]
    fn groups_are_captured_and_substituted() {
        without_leaks(|| {
            let (text, pattern) = (string("ab=1, cd"), string(r"([a-z]+)(=\d)?"));
            assert_eq!(printed(&Owned::<Object>::from(captures(&text, &pattern).unwrap())), "[ab=1, ab, =1]");
            assert_eq!(
                printed(&Owned::<Object>::from(captures(&string("cd"), &pattern).unwrap())),
                "[cd, cd, ]"
            );
            assert_eq!(printed(&Owned::<Object>::from(captures(&string("12"), &pattern).unwrap())), "[]");
            assert_eq!(printed(&Owned::<Object>::from(find_all(&text, &pattern).unwrap())), "[ab=1, cd]");
            assert_eq!(read(replace(&text, &pattern, &string("$2$$$1"))), "=1$ab, $cd");
            assert_eq!(read(replace(&string("éa"), &string(""), &string("-"))), "-é-a-");
            assert!(matches(&Str::new(b"\xffab"), &pattern).unwrap());
        });
    }

    #[test]
    fn a_bad_pattern_is_an_error_of_one_line() {
        without_leaks(|| {
            assert_eq!(
                message(matches(&string(""), &string("(a"))),
                "invalid pattern \"(a\": unclosed group"
            );
        });
    }

    #[test]
    fn the_cache_is_bounded() {
        without_leaks(|| {
            for number in 0..MOST_CACHED + 10 {
                assert!(matches(&string(&format!("<{number}>")), &string(&format!("<{number}>"))).unwrap());
            }
            assert!(CACHE.borrow().len() <= MOST_CACHED);
        });
    }
}
