//! Reads JSON into an `any`. It does not recurse, because a script may call it with little stack left.

use super::numbers::{Number, fits};
use super::problem::{DEEPEST_NESTING, Problem, Scan};
use super::scanner::Scanner;
use super::window::Source;
use crate::error::Result;
use crate::io::encoding;
use crate::value::array::{self, ArrayBuilder};
use crate::value::map::MapBuilder;
use crate::value::{Any, Owned, Str, types, without_collecting};

pub fn parse(text: &Str) -> Result<Owned<Any>> {
    let text = encoding::without_mark(text.as_bytes())?;
    let mut scanner = Scanner::new(Source::Text(&text));
    let value = without_collecting(|| read(&mut scanner, DEEPEST_NESTING));
    let value = value.and_then(|value| scanner.expect_end().map(|()| value));
    value.map_err(|problem| {
        let problem = if scanner.window.is_cut_short() { Problem::OutOfMemory } else { problem };
        problem.at(&text, scanner.window.position())
    })
}

/// A collection that is waiting for its next value.
enum Open {
    Array(ArrayBuilder<Any>),
    Map(MapBuilder, Owned<Str>),
}

impl Open {
    fn add(&mut self, value: Owned<Any>) -> Result<()> {
        match self {
            Self::Array(array) => array.push(value),
            Self::Map(map, key) => map.insert(key, value),
        }
    }
}

/// One value, whose collections may be nested `deepest` deep.
pub fn read(scanner: &mut Scanner, deepest: usize) -> Scan<Owned<Any>> {
    let mut open = Vec::new();
    loop {
        let Some(mut value) = start_value(scanner, &mut open, deepest)? else { continue };
        loop {
            let Some(mut innermost) = open.pop() else { return Ok(value) };
            innermost.add(value)?;
            value = match innermost {
                Open::Array(_) if scanner.has_element()? => break open.push(innermost),
                Open::Map(map, _) if scanner.has_member()? => {
                    break open.push(Open::Map(map, scanner.key(Str::try_new)??));
                }
                Open::Array(array) => array.finish().into(),
                Open::Map(map, _) => map.finish().into(),
            };
        }
    }
}

/// Gives a whole value, or else opens a collection.
fn start_value(scanner: &mut Scanner, open: &mut Vec<Open>, deepest: usize) -> Scan<Option<Owned<Any>>> {
    let value = match scanner.peek() {
        b'[' | b'{' if open.len() == deepest => return Err(Problem::TooDeep),
        b'-' | b'0'..=b'9' => match scanner.number()? {
            Number::Int(int) => int.into(),
            Number::Extreme(float, written) if !fits(written, float) => {
                Any::numeral(float, Str::try_new(written.as_bytes())?)
            }
            number => number.to_float().into(),
        },
        _ if scanner.eat(b"\"") => Str::try_new(scanner.string()?)?.into(),
        _ if scanner.eat(b"[") => {
            if !scanner.eat_token(b']') {
                open.push(Open::Array(ArrayBuilder::of_any(4)?));
                return Ok(None);
            }
            array::new(&types::ANY_ARRAY, 0).into()
        }
        _ if scanner.eat(b"{") => {
            let map = MapBuilder::new();
            if !scanner.eat_token(b'}') {
                open.push(Open::Map(map, scanner.key(Str::try_new)??));
                return Ok(None);
            }
            map.finish().into()
        }
        _ if scanner.eat(b"null") => Any::nothing(),
        _ => scanner.bool().ok_or(Problem::NoValue)?.into(),
    };
    Ok(Some(value))
}
