//! Builds a value of a known type in place, from the outside in, as a decoder meets its parts.
//!
//! Invariant: a hole holds a placeholder, or a constant that is not counted. So a draft can be traced and
//! freed at any moment, and filling a hole releases nothing.

use std::ptr::{self, NonNull};

use super::conversion::{Unfilled, convert_key};
use super::converted::Converted;
use super::defaults::list_of;
use crate::error::Result;
use crate::value::array::builder::with_capacity;
use crate::value::heap::any::Any;
use crate::value::heap::layout::{Array, DefaultForm, FieldLabel, Kind, Map, Object, Slot, Str, TypeInfo};
use crate::value::heap::object;
use crate::value::heap::owned::{Counted, Owned};
use crate::value::heap::references::write_placeholder;
use crate::value::view::Place;
use crate::value::{array, map};

pub struct Draft(Converted);

impl Draft {
    #[inline]
    pub fn new(info: &'static TypeInfo) -> Self {
        Self(Converted::none(info))
    }

    #[inline]
    pub fn hole(&mut self) -> Hole<'_> {
        Hole(self.0.place())
    }

    /// # Safety
    /// Nothing will read a hole that has not been filled.
    #[inline]
    pub unsafe fn finish(mut self) -> Owned<Any> {
        self.0.place().to_any()
    }

    /// Gives the list from which generated code runs defaults.
    ///
    /// # Safety
    /// Likewise, once those have been run.
    pub unsafe fn finish_with_list(
        self,
        unfilled: impl ExactSizeIterator<Item = Unfilled>,
    ) -> Result<Owned<Array>> {
        // SAFETY: as the caller promises.
        list_of(unfilled, unsafe { self.finish() })
    }
}

/// Where a value has yet to go. One of an optional type or of `any` is `none` until then.
pub struct Hole<'a>(Place<'a>);

impl<'a> Hole<'a> {
    /// # Safety
    /// The address has room for a value of this type, owns nothing, and lasts as long as the hole.
    #[inline(always)]
    unsafe fn clear(info: &'static TypeInfo, address: *mut Slot) -> Self {
        // SAFETY: as the caller promises. In an array, a bool has only one byte.
        unsafe {
            match info.kind {
                Kind::Bool => address.cast::<u8>().write(0),
                Kind::Int | Kind::Float => address.write(0),
                kind => {
                    write_placeholder(info, address);
                    if kind == Kind::Optional {
                        address.write(0);
                    }
                }
            }
            Self(Place::new(info, address))
        }
    }

    /// # Safety
    /// A value of this kind is a `T`.
    #[inline(always)]
    unsafe fn fill<T>(self, kind: Kind, value: T) {
        assert!(self.0.info.kind == kind);
        // SAFETY: the hole has room for a value of its kind.
        unsafe { self.0.address.cast::<T>().write(value) }
    }

    /// # Safety
    /// The collection has the hole's type.
    #[inline(always)]
    unsafe fn adopt<T: Counted>(self, collection: Owned<T>) -> &'a T {
        let collection = collection.into_raw();
        // SAFETY: the draft owns the collection from now on, and releases nothing before it is dropped.
        unsafe {
            self.0.address.cast::<NonNull<T>>().write(collection);
            collection.as_ref()
        }
    }

    #[inline(always)]
    pub fn fill_int(self, value: i64) {
        // SAFETY: that is the kind's representation.
        unsafe { self.fill(Kind::Int, value) }
    }

    #[inline(always)]
    pub fn fill_float(self, value: f64) {
        // SAFETY: that is the kind's representation.
        unsafe { self.fill(Kind::Float, value) }
    }

    #[inline(always)]
    pub fn fill_bool(self, value: bool) {
        // SAFETY: the first byte of a bool is its value, and any others are zero already.
        unsafe { self.fill(Kind::Bool, value) }
    }

    #[inline(always)]
    pub fn fill_string(self, value: Owned<Str>) {
        // SAFETY: that is the kind's representation.
        unsafe { self.fill(Kind::String, value) }
    }

    #[inline(always)]
    pub fn fill_any(self, value: Owned<Any>) {
        // SAFETY: that is the kind's representation.
        unsafe { self.fill(Kind::Any, value) }
    }

    /// With `[]` or `{}`.
    pub fn fill_empty(self) -> Result<()> {
        match self.0.info.kind {
            Kind::Map => _ = self.map(),
            _ => _ = self.array(0)?,
        }
        Ok(())
    }

    /// The `T` of a `T?`, which is no longer `none`.
    #[inline(always)]
    pub fn present(self) -> Self {
        let Place { info, mut address, .. } = self.0;
        // SAFETY: the placeholder of the `T` is there, after the flag if it has one.
        unsafe {
            if info.kind != Kind::Nullable {
                self.fill::<Slot>(Kind::Optional, 1);
                address = address.add(1);
            }
            Self(Place::new(info.parts()[0], address))
        }
    }

    #[inline(always)]
    pub fn array(self, capacity: usize) -> Result<Elements<'a>> {
        let array = with_capacity(self.0.info, capacity)?;
        // SAFETY: the array has the hole's type.
        Ok(Elements(unsafe { self.adopt(array) }))
    }

    pub fn map(self) -> Entries<'a> {
        let map = map::new(self.0.info);
        // SAFETY: the map has the hole's type.
        Entries(unsafe { self.adopt(map) })
    }

    /// Starts a tuple, a record or a variant.
    #[inline(always)]
    pub fn record<'t>(self, template: &'t Template) -> Fields<'a, 't> {
        let (wanted, info) = (self.0.info, template.info);
        assert!(
            ptr::eq(wanted, info)
                || (wanted.kind == Kind::Variants && ptr::eq(wanted.parts()[info.tag], info))
        );
        // SAFETY: the template has the record's slots, and the record is of the hole's type.
        unsafe {
            let record = object::new_record(info);
            for (index, slot) in template.slots.iter().enumerate() {
                // A record is too short to pay for the call of `memcpy` that this would otherwise become.
                record.slots().add(index).write_volatile(*slot);
            }
            Fields { record: self.adopt(record), template }
        }
    }
}

pub struct Elements<'a>(&'a Array);

impl Elements<'_> {
    #[inline(always)]
    pub fn push(&mut self) -> Result<Hole<'_>> {
        let (array, length) = (self.0, self.length());
        // SAFETY: only this can see the array, and no earlier hole is in use. The element gets its room first.
        unsafe {
            if length == array.capacity.get() {
                array::grow(array)?;
            }
            array.length.set(length + 1);
            Ok(Hole::clear(array.element_type(), array.address(length).cast()))
        }
    }

    pub fn length(&self) -> usize {
        self.0.length.get()
    }
}

pub struct Entries<'a>(&'a Map);

impl Entries<'_> {
    /// `None` if the key is there already, does not spell one of the map's type, or cannot be added.
    pub fn insert(&mut self, key: &Str) -> Option<Hole<'_>> {
        let (map, length, spelt) = (self.0, self.0.length.get(), Place::of_string(&key));
        let mut converted = convert_key(spelt, map.key_type()).ok()?;
        // SAFETY: only this can see the map, and no earlier hole is in use. A new entry owns no value.
        unsafe {
            let place = map::insert(map, converted.as_mut().map_or(spelt, Converted::place)).ok()?;
            (map.length.get() > length).then(|| Hole::clear(place.info, place.address))
        }
    }
}

/// What becomes of a field that is not given a value.
#[derive(Clone, Copy, PartialEq)]
pub enum Absence {
    /// The template has its value: `none`, or a constant default.
    Preset,
    /// Its default is `[]` or `{}`.
    Empty,
    /// Generated code has to run its default.
    Computed,
    Error,
}

/// What a new tuple, record or variant starts as.
pub struct Template {
    info: &'static TypeInfo,
    slots: Box<[Slot]>,
    /// The type and the first slot of each field.
    fields: Box<[(&'static TypeInfo, usize)]>,
}

impl Template {
    pub fn new(info: &'static TypeInfo) -> Self {
        assert!(info.kind == Kind::Tuple);
        let (mut slots, mut fields) = (Vec::new(), Vec::new());
        for (position, &part) in info.parts().iter().enumerate() {
            let start = slots.len();
            slots.resize(start + part.width as usize, 0);
            // SAFETY: the field has its slots.
            unsafe { Hole::clear(part, slots[start..].as_mut_ptr()) };
            if let Some(FieldLabel { form: DefaultForm::Constant, constant, .. }) =
                info.field_labels().get(position)
            {
                slots[start] = *constant;
            }
            fields.push((part, start));
        }
        Self { info, slots: slots.into(), fields: fields.into() }
    }

    pub fn info(&self) -> &'static TypeInfo {
        self.info
    }

    pub fn absence(&self, position: usize) -> Absence {
        let label = &self.info.field_labels()[position];
        match (label.form, self.fields[position].0.kind) {
            (DefaultForm::Constant | DefaultForm::None, _) => Absence::Preset,
            (DefaultForm::Empty, _) => Absence::Empty,
            _ if label.default != FieldLabel::NO_DEFAULT => Absence::Computed,
            (_, Kind::Nullable | Kind::Optional | Kind::Any) => Absence::Preset,
            _ => Absence::Error,
        }
    }
}

pub struct Fields<'a, 't> {
    record: &'a Object,
    template: &'t Template,
}

impl Fields<'_, '_> {
    /// Filling a field twice leaks its first value.
    #[inline(always)]
    pub fn hole(&mut self, position: usize) -> Hole<'_> {
        let (info, start) = self.template.fields[position];
        // SAFETY: that is where the field is.
        Hole(unsafe { Place::new(info, self.record.slots().add(start)) })
    }

    pub fn leave_unfilled(&self, position: usize) -> Unfilled {
        let default = self.template.info.field_labels()[position].default;
        Unfilled { record: Owned::share(self.record), position, default }
    }
}
