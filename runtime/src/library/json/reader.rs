//! Reads JSON into an `any`. It does not recurse, because a script may call it with little stack left.
//!
//! Values wait on a stack until their collection ends, so that it can be made with just the room for them.

use std::cell::RefCell;

use super::guesses::Next;
use super::numbers::{Number, fits};
use super::problem::{DEEPEST_NESTING, Problem, Scan};
use super::scanner::Scanner;
use super::shapes::Shape;
use super::window::Source;
use crate::error::Result;
use crate::global::Global;
use crate::io::encoding;
use crate::memory::{self, reserve};
use crate::value::array::ArrayBuilder;
use crate::value::map::MapBuilder;
use crate::value::{Any, Owned, Str, without_collecting};

/// The room that each stack keeps from one document to the next.
const ROOM_KEPT: usize = 1000;

static STACKS: Global<RefCell<Stacks>> =
    Global::new(RefCell::new(Stacks { open: Vec::new(), values: Vec::new() }));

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

/// One value, whose collections may be nested `deepest` deep.
pub fn read(scanner: &mut Scanner, deepest: usize) -> Scan<Owned<Any>> {
    let stacks = &mut *STACKS.borrow_mut();
    let value = stacks.read(scanner, deepest);
    stacks.open.clear();
    stacks.values.clear();
    stacks.open.shrink_to(ROOM_KEPT);
    stacks.values.shrink_to(ROOM_KEPT);
    value
}

struct Stacks {
    open: Vec<Open>,
    values: Vec<Owned<Any>>,
}

/// A collection that is waiting for its next value.
struct Open {
    form: Form,
    /// Of an object, the keys so far. Otherwise, those of the nearest object that has a shape.
    shape: &'static Shape,
    /// Where its values start on their stack.
    first: usize,
}

enum Form {
    Array,
    Object,
    /// An object that has no shape, with the key whose value comes next.
    Map(MapBuilder, Owned<Str>),
}

impl Stacks {
    #[inline(always)]
    fn read(&mut self, scanner: &mut Scanner, deepest: usize) -> Scan<Owned<Any>> {
        loop {
            let mut whole = match scanner.peek() {
                b'[' | b'{' if self.open.len() == deepest => return Err(Problem::TooDeep),
                b'[' | b'{' => self.start_collection(scanner)?,
                _ => Some(scalar(scanner)?),
            };
            while let Some(value) = whole {
                let Some(innermost) = self.open.last_mut() else { return Ok(value) };
                whole = innermost.add(value, &mut self.values, scanner)?;
                if whole.is_some() {
                    self.open.pop();
                }
            }
        }
    }

    /// Gives the collection if it is empty, and otherwise opens it.
    #[inline(always)]
    fn start_collection(&mut self, scanner: &mut Scanner) -> Scan<Option<Owned<Any>>> {
        reserve::check()?;
        let (outer, first) =
            (self.open.last().map_or(Shape::empty(), |outer| outer.shape), self.values.len());
        if scanner.eat(b"[") {
            if scanner.eat_token(b']') {
                return Ok(Some(ArrayBuilder::of_any(0)?.finish().into()));
            }
            self.open.push(Open { form: Form::Array, shape: outer, first });
            return Ok(None);
        }
        scanner.window.advance(1);
        let mut object = Open { form: Form::Object, shape: Shape::empty(), first };
        let whole = object.next_key(Some(outer), &mut self.values, scanner)?;
        if whole.is_none() {
            self.open.push(object);
        }
        Ok(whole)
    }
}

impl Open {
    /// Gives the collection if it ends after this value.
    #[inline(always)]
    fn add(
        &mut self,
        value: Owned<Any>,
        values: &mut Vec<Owned<Any>>,
        scanner: &mut Scanner,
    ) -> Scan<Option<Owned<Any>>> {
        if let Form::Map(map, key) = &mut self.form {
            map.insert(key, value)?;
            if scanner.has_member()? {
                *key = scanner.key(Str::try_new)??;
                return Ok(None);
            }
            let Form::Map(map, _) = std::mem::replace(&mut self.form, Form::Object) else { unreachable!() };
            return Ok(Some(map.finish().into()));
        }
        if values.len() == values.capacity() {
            reserve::check()?;
            memory::try_reserve(values, 1)?;
        }
        values.push(value);
        if let Form::Object = self.form {
            return self.next_key(None, values, scanner);
        }
        if scanner.has_element()? {
            return Ok(None);
        }
        let mut array = ArrayBuilder::of_any(values.len() - self.first)?;
        values.drain(self.first..).try_for_each(|element| array.push(element))?;
        Ok(Some(array.finish().into()))
    }

    /// Gives the object if it ends instead. For its first key, `outer` is the shape within which it lies.
    #[inline(always)]
    fn next_key(
        &mut self,
        outer: Option<&Shape>,
        values: &mut Vec<Owned<Any>>,
        scanner: &mut Scanner,
    ) -> Scan<Option<Owned<Any>>> {
        let shape = self.shape;
        let guesses = outer.map_or(&shape.next, |outer| &outer.inner);
        let look_up = |key: &[u8]| shape.with(key).ok_or_else(|| Str::try_new(key).map_err(Problem::from));
        match scanner.next_member(guesses, outer.is_some(), look_up)? {
            Next::Member(longer) => self.shape = longer,
            Next::Stranger(key) => self.lose_shape(values, key?)?,
            Next::End if outer.is_some() => return Ok(Some(MapBuilder::new().finish().into())),
            Next::End => return Ok(Some(shape.shared_keys().with(values.drain(self.first..)).into())),
        }
        Ok(None)
    }

    #[inline(never)]
    fn lose_shape(&mut self, values: &mut Vec<Owned<Any>>, next_key: Owned<Str>) -> Scan<()> {
        let mut map = MapBuilder::new();
        for (key, value) in self.shape.keys().into_iter().zip(values.drain(self.first..)) {
            map.insert(key, value)?;
        }
        self.form = Form::Map(map, next_key);
        Ok(())
    }
}

#[inline(always)]
fn scalar(scanner: &mut Scanner) -> Scan<Owned<Any>> {
    Ok(match scanner.byte() {
        _ if scanner.eat(b"\"") => Str::try_new(scanner.string()?)?.into(),
        b'-' | b'0'..=b'9' => match scanner.number()? {
            Number::Int(int) => int.into(),
            Number::Extreme(float, written) if !fits(written, float) => {
                Any::numeral(float, Str::try_new(written.as_bytes())?)
            }
            number => number.to_float().into(),
        },
        _ if scanner.eat(b"null") => Any::nothing(),
        _ => scanner.bool().ok_or(Problem::NoValue)?.into(),
    })
}
