//! From bytes to values.
//!
//! Invariant: a slot holds a placeholder until it is filled, so the cycle collector may run at any point, and
//! a copy that runs out of memory can be freed.

use super::codes::{is_plain, sharing, tag};
use super::wire::Reader;
use crate::error::Result;
use crate::memory::{self, reserve};
use crate::value::array::builder::with_capacity;
use crate::value::heap::any::Any;
use crate::value::heap::layout::{Array, Kind, Map, Slot, Str, TypeInfo};
use crate::value::heap::object;
use crate::value::heap::owned::Owned;
use crate::value::heap::references::{references_in, write_placeholder};
use crate::value::view::{Place, Tuple, Value};
use crate::value::{array, map};

/// Appends copies of the elements that were packed.
///
/// # Safety
/// This process or a fork of it has packed `bytes`, from an array of this type. No view of the elements is in use.
pub unsafe fn unpack(bytes: &[u8], array: &Array) -> Result<()> {
    let mut unpacker =
        Unpacker { input: Reader(bytes), pending: Vec::new(), strings: Vec::new(), objects: Vec::new() };
    unpacker.elements(array)?;
    unpacker.finish_down_to(0)
}

/// Only [`unpack`] makes one. So its input can be trusted, and nothing else looks at what it fills.
struct Unpacker<'a> {
    input: Reader<'a>,
    /// The collections whose contents have yet to be read.
    pending: Vec<Owned<Any>>,
    /// Those that are shared, by number.
    strings: Vec<Owned<Str>>,
    objects: Vec<Owned<Any>>,
}

impl Unpacker<'_> {
    fn finish_down_to(&mut self, level: usize) -> Result<()> {
        while self.pending.len() > level {
            match self.pending.pop().as_deref().map(Value::of) {
                Some(Value::Array(array)) => self.elements(array)?,
                Some(Value::Map(map)) => (0..self.input.number()).try_for_each(|_| self.entry(map))?,
                Some(Value::Tuple(tuple)) => tuple.fields().try_for_each(|field| self.place(field))?,
                _ => unreachable!("only collections have contents"),
            }
        }
        Ok(())
    }

    fn elements(&mut self, array: &Array) -> Result<()> {
        let (start, element_type) = (array.length.get(), array.element_type());
        let end = start + self.input.number();
        // SAFETY: no view of the elements is in use. There is room for each, and it is whole before it counts.
        unsafe {
            array::reserve(array, end as i64)?;
            if is_plain(element_type) {
                let bytes = self.input.bytes();
                array.address(start).copy_from_nonoverlapping(bytes.as_ptr(), bytes.len());
                array.length.set(end);
                return Ok(());
            }
            (start..end).try_for_each(|index| {
                write_placeholder(element_type, array.address(index).cast());
                array.length.set(index + 1);
                self.place(Place::new(element_type, array.address(index).cast()))
            })
        }
    }

    fn entry(&mut self, map: &Map) -> Result<()> {
        let (level, mut slot) = (self.pending.len(), 0);
        // SAFETY: a key takes one slot, which owns it. The map takes a reference of its own, and no view of
        // its entries is in use.
        let value = unsafe {
            let key = Place::new(map.key_type(), &raw mut slot);
            write_placeholder(key.info, key.address);
            let read = self.place(key).and_then(|()| self.finish_down_to(level));
            let value = read.and_then(|()| map::insert(map, key));
            references_in(key.info, key.address, &mut |reference| reference.release());
            value
        };
        self.place(value?)
    }

    /// The place holds a placeholder, and is no element of a `bool[]`.
    fn place(&mut self, place: Place) -> Result<()> {
        reserve::check()?;
        let slot = match place.info.kind {
            Kind::Void => return Ok(()),
            Kind::Int | Kind::Float => self.input.word(),
            Kind::Bool => self.input.number() as Slot,
            Kind::String => self.string()?.into_slot(),
            Kind::FlatTuple => {
                let Value::Tuple(tuple) = place.value() else { unreachable!("it is of that kind") };
                return tuple.fields().try_for_each(|field| self.place(field));
            }
            kind @ (Kind::Optional | Kind::Nullable) => {
                let is_some = self.input.number();
                let flag_width = usize::from(kind == Kind::Optional);
                if is_some != 0 {
                    // SAFETY: the type's one part follows the flag, if there is one.
                    self.place(unsafe { Place::new(place.info.parts()[0], place.address.add(flag_width)) })?;
                }
                if flag_width == 0 {
                    return Ok(());
                }
                is_some as Slot
            }
            _ => self.any()?.into_slot(),
        };
        // SAFETY: the slot has the type of the place, whose placeholder needs no release.
        unsafe { place.address.write(slot) };
        Ok(())
    }

    fn any(&mut self) -> Result<Owned<Any>> {
        Ok(match self.input.number() {
            tag::VOID => Any::nothing(),
            tag::INT => (self.input.word() as i64).into(),
            tag::FLOAT => f64::from_bits(self.input.word()).into(),
            tag::NUMERAL => Any::numeral(f64::from_bits(self.input.word()), self.string()?),
            tag::BOOL => (self.input.number() != 0).into(),
            tag::STRING => self.string()?.into(),
            _ => self.object()?,
        })
    }

    fn string(&mut self) -> Result<Owned<Str>> {
        let sharing = self.input.number();
        if let Some(number) = sharing.checked_sub(sharing::SENT) {
            return Ok(self.strings[number].clone());
        }
        let string = Str::try_new(self.input.bytes())?;
        if sharing == sharing::FIRST_USE {
            memory::try_push(&mut self.strings, string.clone())?;
        }
        Ok(string)
    }

    fn object(&mut self) -> Result<Owned<Any>> {
        let sharing = self.input.number();
        if let Some(number) = sharing.checked_sub(sharing::SENT) {
            return Ok(self.objects[number].clone());
        }
        // SAFETY: a description is static, and was there before the fork.
        let info = unsafe { &*(self.input.word() as *const TypeInfo) };
        let object: Owned<Any> = match info.kind {
            Kind::Array => with_capacity(info, self.input.number())?.into(),
            Kind::Map => map::new(info).into(),
            // SAFETY: what is left is a tuple, each of whose fields is filled at once.
            _ => unsafe {
                let record = object::new_record(info);
                let fields = Tuple::in_record(&record).fields();
                fields.for_each(|field| write_placeholder(field.info, field.address));
                record.into()
            },
        };
        if sharing == sharing::FIRST_USE {
            memory::try_push(&mut self.objects, object.clone())?;
        }
        memory::try_push(&mut self.pending, object.clone()).map(|()| object)
    }
}
