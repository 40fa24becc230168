//! From values to bytes. Each method has a twin of the same name in `unpack`.

use std::collections::HashMap;
use std::ptr;

use foldhash::fast::FixedState;

use super::codes::{is_plain, sharing, tag};
use super::wire::Writer;
use crate::error::{Cause, Result};
use crate::memory;
use crate::value::heap::layout::{Array, Kind, Str};
use crate::value::view::{Entries, Place, Value};

/// To copy a shorter string again is cheaper than to look it up.
const SHORTEST_SHARED_STRING: usize = 64;

/// Writes the elements of `array`, and all that they lead to.
pub fn pack(array: &Array, out: &mut Writer) -> Result<()> {
    let mut packer =
        Packer { out, pending: Vec::new(), strings: Numbers::default(), objects: Numbers::default() };
    packer.elements(array)?;
    packer.finish_down_to(0)
}

/// By address.
type Numbers = HashMap<usize, usize, FixedState>;

struct Packer<'a> {
    out: &'a mut Writer,
    /// The collections whose contents have yet to be written.
    pending: Vec<Value<'a>>,
    strings: Numbers,
    objects: Numbers,
}

impl<'a> Packer<'a> {
    fn finish_down_to(&mut self, level: usize) -> Result<()> {
        while self.pending.len() > level {
            match self.pending.pop() {
                Some(Value::Array(array)) => self.elements(array)?,
                Some(Value::Map(map)) => {
                    self.out.number(map.length.get())?;
                    Entries::of(map).try_for_each(|(key, value)| self.entry(key, value))?;
                }
                Some(Value::Tuple(tuple)) => tuple.fields().try_for_each(|field| self.place(field))?,
                _ => unreachable!("only collections have contents"),
            }
        }
        Ok(())
    }

    fn elements(&mut self, array: &'a Array) -> Result<()> {
        self.out.number(array.length.get())?;
        if is_plain(array.element_type()) {
            return self.out.bytes(array.as_bytes());
        }
        array.elements().try_for_each(|element| self.place(element))
    }

    /// The key is written in full at once, since the receiver has to hash it.
    fn entry(&mut self, key: Place<'a>, value: Place<'a>) -> Result<()> {
        let level = self.pending.len();
        self.place(key)?;
        self.finish_down_to(level)?;
        self.place(value)
    }

    fn place(&mut self, place: Place<'a>) -> Result<()> {
        match (place.info.kind, place.value()) {
            (Kind::Void, _) => Ok(()),
            (Kind::Int, Value::Int(int)) => self.out.word(int as u64),
            (Kind::Float, Value::Float(float)) => self.out.word(float.to_bits()),
            (Kind::Bool, Value::Bool(truth)) => self.out.number(truth.into()),
            (Kind::String, Value::String(string)) => self.string(string),
            (Kind::FlatTuple, Value::Tuple(tuple)) => tuple.fields().try_for_each(|field| self.place(field)),
            (Kind::Optional | Kind::Nullable, _) => {
                let present = place.present();
                self.out.number(present.is_some().into())?;
                present.map_or(Ok(()), |present| self.place(present))
            }
            (_, value) => self.any(value),
        }
    }

    fn any(&mut self, value: Value<'a>) -> Result<()> {
        let out = &mut *self.out;
        match value {
            Value::Void | Value::None => out.number(tag::VOID),
            Value::Int(int) => out.number(tag::INT).and_then(|()| out.word(int as u64)),
            Value::Float(float) => out.number(tag::FLOAT).and_then(|()| out.word(float.to_bits())),
            Value::Numeral(nearest, written) => {
                out.number(tag::NUMERAL)?;
                out.word(nearest.to_bits())?;
                self.string(written)
            }
            Value::Bool(truth) => out.number(tag::BOOL).and_then(|()| out.number(truth.into())),
            Value::String(string) => out.number(tag::STRING).and_then(|()| self.string(string)),
            Value::Array(_) | Value::Map(_) | Value::Tuple(_) => {
                out.number(tag::OBJECT).and_then(|()| self.object(value))
            }
            Value::Function(_) | Value::Session(_) => {
                Err(Cause::error(["a worker cannot give back a ", value.info().kind.name()].concat()))
            }
        }
    }

    fn string(&mut self, string: &Str) -> Result<()> {
        let is_shared = string.as_bytes().len() >= SHORTEST_SHARED_STRING && string.count.get() > 1;
        let sharing = sharing_of(is_shared.then_some(string), &mut self.strings)?;
        self.out.number(sharing)?;
        if sharing >= sharing::SENT { Ok(()) } else { self.out.bytes(string.as_bytes()) }
    }

    fn object(&mut self, collection: Value<'a>) -> Result<()> {
        let shared = collection.collection().filter(|object| object.count.get() > 1);
        let sharing = sharing_of(shared, &mut self.objects)?;
        self.out.number(sharing)?;
        if sharing >= sharing::SENT {
            return Ok(());
        }
        self.out.word(ptr::from_ref(collection.info()) as u64)?;
        if let Value::Array(array) = collection {
            self.out.number(array.length.get())?;
        }
        memory::try_push(&mut self.pending, collection)
    }
}

fn sharing_of<T>(shared: Option<&T>, numbers: &mut Numbers) -> Result<usize> {
    let Some(shared) = shared else { return Ok(sharing::UNSHARED) };
    memory::fallibly(|| numbers.try_reserve(1)).map_err(|_| memory::exhausted())?;
    let next = numbers.len();
    let number = *numbers.entry(ptr::from_ref(shared) as usize).or_insert(next);
    Ok(if number == next { sharing::FIRST_USE } else { sharing::SENT + number })
}
