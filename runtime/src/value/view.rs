//! Reads values whose types are known only at run time.
//!
//! Invariant: a view borrows what it shows, and whoever changes a collection promises that none is in use.

use std::marker::PhantomData;
use std::ptr::{self, NonNull};
use std::slice;

use super::heap::layout::{Array, Callable, Kind, Map, Object, Slot, Str, TypeInfo};
use super::heap::owned::Owned;
use super::heap::references::references_in;
use super::heap::table::{self, Table};
use super::heap::word::{Any, Unpacked};
use super::heap::{object, types};

/// A value, with any box taken off.
#[derive(Clone, Copy)]
pub enum Value<'a> {
    Void,
    /// Of a `T?`. Within an `any` it becomes `Void`.
    None,
    Int(i64),
    Float(f64),
    /// A number from JSON that no int or float holds: the nearest float, and its text.
    Numeral(f64, &'a Str),
    Bool(bool),
    String(&'a Str),
    Array(&'a Array),
    Map(&'a Map),
    Tuple(Tuple<'a>),
    Function(Function<'a>),
    Session(i64),
}

impl<'a> Value<'a> {
    #[inline]
    pub fn of(any: &'a Any) -> Self {
        match any.unpack() {
            Unpacked::Int(int) => Self::Int(int),
            Unpacked::Float(float) => Self::Float(float),
            Unpacked::Bool(truth) => Self::Bool(truth),
            Unpacked::String(string) => Self::String(string),
            Unpacked::Object(object) => Self::of_object(object),
        }
    }

    #[inline]
    fn of_object(object: &'a Object) -> Self {
        let header = NonNull::from(object);
        // SAFETY: the kind says what the object is the start of.
        unsafe {
            match object.info.kind {
                Kind::Array => Self::Array(header.cast().as_ref()),
                Kind::Map => Self::Map(header.cast().as_ref()),
                Kind::Tuple | Kind::FlatTuple => Self::Tuple(Tuple::in_record(object)),
                Kind::Float if object.info.part_count != 0 => Self::Numeral(
                    object.slots().cast::<f64>().read(),
                    object.slots().add(1).cast::<&Str>().read(),
                ),
                _ => Place::in_box(object).unboxed_value(),
            }
        }
    }

    /// The object that a collection is. A flat tuple has none.
    pub fn collection(self) -> Option<&'a Object> {
        match self {
            Self::Array(array) => Some(&array.object),
            Self::Map(map) => Some(&map.object),
            Self::Tuple(Tuple(first)) if first.info.kind == Kind::Tuple => {
                // SAFETY: the slots of such a tuple follow its header.
                Some(unsafe { &*first.address.cast::<Object>().sub(1) })
            }
            _ => None,
        }
    }

    pub fn info(self) -> &'static TypeInfo {
        match self {
            Self::Void | Self::None => &types::VOID,
            Self::Int(_) => &types::INT,
            Self::Float(_) | Self::Numeral(..) => &types::FLOAT,
            Self::Bool(_) => &types::BOOL,
            Self::String(_) => &types::STRING,
            Self::Session(_) => &types::SESSION,
            Self::Array(array) => array.object.info,
            Self::Map(map) => map.object.info,
            Self::Tuple(Tuple(place)) | Self::Function(Function(place)) => place.info,
        }
    }

    /// What a collection holds.
    #[inline]
    pub fn parts(self) -> Option<Parts<'a>> {
        match self {
            Self::Array(array) => Some(Parts::Array(array, 0)),
            Self::Tuple(tuple) => Some(Parts::Tuple(tuple.fields())),
            Self::Map(map) => Some(Parts::Map(Entries::of(map))),
            _ => None,
        }
    }
}

/// Where a value is stored: an element, a field, a key, or the inside of a box.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub(super) info: &'static TypeInfo,
    /// Only a bool may be less than a whole number of slots, so its first byte is read.
    pub(super) address: *mut Slot,
    owner: PhantomData<&'a Object>,
}

impl<'a> Place<'a> {
    /// # Safety
    /// `address` holds a value of type `info` for as long as the place is used.
    #[inline]
    pub(super) unsafe fn new(info: &'static TypeInfo, address: *mut Slot) -> Self {
        Self { info, address, owner: PhantomData }
    }

    /// A variable of type `any`, which is only read.
    pub fn of_any(variable: &'a &Any) -> Self {
        // SAFETY: such a reference is the word of an `any`.
        unsafe { Self::new(&types::ANY, ptr::from_ref(variable).cast_mut().cast()) }
    }

    /// Likewise of type `string`.
    pub fn of_string(variable: &'a &Str) -> Self {
        // SAFETY: a reference to a string is what a `string` is.
        unsafe { Self::new(&types::STRING, ptr::from_ref(variable).cast_mut().cast()) }
    }

    fn in_box(record: &'a Object) -> Self {
        Self { info: record.info, address: record.slots(), owner: PhantomData }
    }

    /// What the place holds, if that is an `any` as it stands.
    #[inline]
    pub(super) fn as_any(self) -> Option<&'a Any> {
        let is_any =
            matches!(self.info.kind, Kind::Array | Kind::Map | Kind::Tuple | Kind::Variants | Kind::Any);
        // SAFETY: a value of these kinds is an `any` or a reference to an object, which is one too.
        is_any.then(|| unsafe { Any::from_word(self.address.read()) })
    }

    #[inline]
    pub fn value(self) -> Value<'a> {
        self.as_any().map_or_else(|| self.unboxed_value(), Value::of)
    }

    #[inline]
    fn unboxed_value(self) -> Value<'a> {
        // SAFETY: the kind says what is stored.
        unsafe {
            match self.info.kind {
                Kind::Int => Value::Int(self.address.cast::<i64>().read()),
                Kind::Float => Value::Float(self.address.cast::<f64>().read()),
                Kind::Bool => Value::Bool(self.address.cast::<u8>().read() != 0),
                Kind::String => Value::String(self.address.cast::<&Str>().read()),
                Kind::Session => Value::Session(self.address.cast::<i64>().read()),
                Kind::FlatTuple => Value::Tuple(Tuple(self)),
                Kind::Function => Value::Function(Function(self)),
                Kind::Nullable | Kind::Optional => self.optional_value(),
                _ => Value::Void,
            }
        }
    }

    /// Where the `T` of a `T?` is, unless it is `none`.
    pub(super) fn present(self) -> Option<Self> {
        // SAFETY: the place holds an optional value, so the first slot tells, and the type has one part.
        unsafe {
            let (is_some, address) = match self.info.kind {
                Kind::Optional => (self.address.cast::<u8>().read() != 0, self.address.add(1)),
                _ => (!ptr::eq(self.address.cast::<*const Object>().read(), &*object::NOTHING), self.address),
            };
            is_some.then(|| Self::new(self.info.parts()[0], address))
        }
    }

    #[inline(never)]
    fn optional_value(self) -> Value<'a> {
        self.present().map_or(Value::None, Self::value)
    }

    /// The value as an `any`.
    #[inline]
    pub fn to_any(self) -> Owned<Any> {
        if let Some(any) = self.as_any() {
            return Owned::share(any);
        }
        match self.unboxed_value() {
            Value::Void | Value::None => Any::nothing(),
            _ if matches!(self.info.kind, Kind::Nullable | Kind::Optional) => {
                self.present().map_or_else(Any::nothing, Self::to_any)
            }
            Value::Int(value) => value.into(),
            Value::Float(value) => value.into(),
            Value::Bool(value) => value.into(),
            Value::String(string) => Owned::share(string).into(),
            // SAFETY: a box has the slots of its type, and takes its own references.
            _ => unsafe {
                assert!(self.info.record_width == self.info.width);
                let record = object::new_record(self.info);
                record.slots().copy_from_nonoverlapping(self.address, self.info.width as usize);
                references_in(self.info, self.address, &mut |reference| reference.retain());
                record.into()
            },
        }
    }
}

impl Array {
    #[inline]
    pub(crate) fn get(&self, index: usize) -> Option<Place<'_>> {
        // SAFETY: every element below the length is live.
        (index < self.length.get())
            .then(|| unsafe { Place::new(self.element_type(), self.address(index).cast()) })
    }

    pub(crate) fn elements(&self) -> impl Iterator<Item = Place<'_>> {
        (0..).map_while(|index| self.get(index))
    }
}

/// A tuple, a record or a variant: its type, with the address of its first field.
#[derive(Clone, Copy)]
pub struct Tuple<'a>(Place<'a>);

impl<'a> Tuple<'a> {
    /// # Safety
    /// `record` is a tuple.
    pub(super) unsafe fn in_record(record: &'a Object) -> Self {
        Self(Place::in_box(record))
    }

    pub fn info(self) -> &'static TypeInfo {
        self.0.info
    }

    /// The field of a record that has this name.
    pub fn field_named(self, name: &Str) -> Option<Place<'a>> {
        let mut labels = self.info().field_labels().iter();
        self.fields().nth(labels.position(|label| label.name.as_bytes() == name.as_bytes())?)
    }

    /// Whether the two are both tuples, records of one type, or the same variant.
    pub fn is_like(self, other: Self) -> bool {
        self.info().tag == other.info().tag && self.info().is_named_like(other.info())
    }

    pub fn length(self) -> usize {
        self.0.info.parts().len()
    }

    #[inline]
    pub fn fields(self) -> Fields<'a> {
        Fields { types: self.0.info.parts().iter(), address: self.0.address }
    }
}

pub struct Fields<'a> {
    types: slice::Iter<'a, &'static TypeInfo>,
    address: *mut Slot,
}

impl<'a> Iterator for Fields<'a> {
    type Item = Place<'a>;

    #[inline]
    fn next(&mut self) -> Option<Place<'a>> {
        // SAFETY: the fields lie one after another.
        let field = unsafe { Place::new(self.types.next()?, self.address) };
        self.address = self.address.wrapping_add(field.info.width as usize);
        Some(field)
    }
}

#[derive(Clone, Copy)]
pub struct Function<'a>(Place<'a>);

impl<'a> Function<'a> {
    /// # Safety
    /// These are the two slots of a function value.
    pub unsafe fn identity_of(mut callable: &'static Callable, mut environment: &'a Object) -> Identity<'a> {
        while callable.description.is_null() {
            (callable, environment) = Function(Place::in_box(environment)).halves();
        }
        // SAFETY: a description is a static string.
        Identity { description: unsafe { &*callable.description }, environment }
    }

    pub fn identity(self) -> Identity<'a> {
        let (callable, environment) = self.halves();
        // SAFETY: they are the halves of this function.
        unsafe { Self::identity_of(callable, environment) }
    }

    pub(super) fn halves(self) -> (&'static Callable, &'a Object) {
        // SAFETY: these are a function's two slots.
        unsafe { (self.0.address.cast::<&Callable>().read(), self.0.address.add(1).cast::<&Object>().read()) }
    }

    pub fn param_count(self) -> usize {
        self.0.info.parts().len() - 1
    }
}

/// The real function behind any adapters.
pub struct Identity<'a> {
    pub description: &'static Str,
    environment: &'a Object,
}

impl PartialEq for Identity<'_> {
    fn eq(&self, other: &Self) -> bool {
        ptr::eq(self.description, other.description) && ptr::eq(self.environment, other.environment)
    }
}

/// Each key of a map with its value, in insertion order.
pub struct Entries<'a>(table::Entries<'a>);

impl<'a> Entries<'a> {
    pub fn of(map: &'a Map) -> Self {
        Self(Table::of(map).entries())
    }
}

impl<'a> Iterator for Entries<'a> {
    type Item = (Place<'a>, Place<'a>);

    fn next(&mut self) -> Option<Self::Item> {
        let (map, entry) = (self.0.owner(), self.0.next()?);
        // SAFETY: an entry is a key and a value.
        Some(unsafe { (Place::new(map.key_type(), entry), Place::new(map.value_type(), entry.add(1))) })
    }
}

/// The contents of a collection in order, each with its key if that is a map.
pub enum Parts<'a> {
    Array(&'a Array, usize),
    Tuple(Fields<'a>),
    Map(Entries<'a>),
}

impl<'a> Iterator for Parts<'a> {
    type Item = (Option<Place<'a>>, Place<'a>);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        match self {
            Self::Array(array, index) => {
                array.get(*index).inspect(|_| *index += 1).map(|element| (None, element))
            }
            Self::Tuple(fields) => fields.next().map(|field| (None, field)),
            Self::Map(entries) => entries.next().map(|(key, value)| (Some(key), value)),
        }
    }
}
