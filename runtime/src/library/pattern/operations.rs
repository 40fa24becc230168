//! What the builtins do with a compiled pattern.

use super::matcher::{Matcher, Wanted};
use super::template::{self, Piece};
use crate::error::{Cause, Result, excerpt};
use crate::value::array::ArrayBuilder;
use crate::value::{Array, Owned, Str, text};

/// The whole match and then each group, or nothing.
pub fn captures(matcher: &mut Matcher, text: &[u8]) -> Result<Owned<Array>> {
    Array::from_strings(matcher.first_match(text)?.ranges().map(|range| Str::new(&text[range])))
}

pub fn find_all(matcher: &mut Matcher, text: &[u8]) -> Result<Owned<Array>> {
    let mut all = ArrayBuilder::of_strings(4)?;
    matcher.each_match(text, Wanted::All, |found| all.push(Str::new(&text[found.range(0)])))?;
    Ok(all.finish())
}

pub fn replace(matcher: &mut Matcher, text: &[u8], with: &[u8]) -> Result<Owned<Str>> {
    let parsed = with.contains(&b'$').then(|| template::parse(with, matcher.group_names())).transpose();
    let parsed = parsed.map_err(|reason| {
        Cause::error(format!("invalid replacement {}: {reason}; `$$` gives a dollar sign", excerpt(with)))
    })?;
    let plain = [Piece::Text(with)];
    let pieces = parsed.as_deref().unwrap_or(&plain);
    let wants_groups = pieces.iter().any(|piece| matches!(piece, Piece::Group(1..)));
    text::build(|result| {
        let mut copied = 0;
        matcher.each_match(
            text,
            if wants_groups { Wanted::AllWithGroups } else { Wanted::All },
            |groups| {
                result.push(&text[copied..groups.range(0).start]);
                pieces.iter().for_each(|piece| match *piece {
                    Piece::Text(literal) => result.push(literal),
                    Piece::Group(group) => result.push(&text[groups.range(group)]),
                });
                copied = groups.range(0).end;
                result.check()
            },
        )?;
        result.push(&text[copied..]);
        Ok(())
    })
}
