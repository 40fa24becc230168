//! Gives a value the type that is wanted of it: by sharing if it has that type, else by copying. It is how
//! JSON becomes records, so an error says where in the value it arose.

use super::checks::mismatch;
use super::converted::{Converted, MOST_SLOTS};
use super::shallow;
use crate::error::{Cause, Result, excerpt};
use crate::memory::{self, EXHAUSTED, reserve};
use crate::os;
use crate::value::array::builder::with_capacity;
use crate::value::heap::any::Any;
use crate::value::heap::layout::{Array, FieldLabel, Kind, Map, Object, Slot, Str, TypeInfo};
use crate::value::heap::owned::Owned;
use crate::value::heap::references::write_placeholder;
use crate::value::heap::{object, types};
use crate::value::view::{Entries, Place, Tuple, Value};
use crate::value::{map, text};

/// A recursive type follows a value as deep as it goes, and a value may contain itself. Each level of JSON
/// can take three steps: a record, an optional field, and an array.
const DEEPEST: usize = 100_000;
/// What the rest of the runtime may need of the stack.
const STACK_TO_LEAVE: usize = 256 << 10;
/// Of a longer path, an error shows this many steps from each end.
const STEPS_SHOWN: usize = 12;

pub fn convert(value: &Any, target: &'static TypeInfo) -> Result<Owned<Any>> {
    if value.info() == target {
        return Ok(Owned::share(value));
    }
    if let Value::Array(array) = Value::of(value)
        && let Some(copy) = shallow::copy(array, target)?
    {
        return Ok(copy.into());
    }
    Ok(convert_place(Place::of_any(&value), target)?.place().to_any())
}

/// Without defaults: a field that has one is as much needed as any other.
pub(super) fn convert_place(source: Place, target: &'static TypeInfo) -> Result<Converted> {
    Conversion::default().run(source, target)
}

/// One array of type `target` with the elements of all of `sources`.
pub(super) fn copy_array(sources: &[&Array], target: &'static TypeInfo) -> Result<Owned<Array>> {
    Conversion::default().array(sources, target)
}

pub(super) fn new_tuple<const N: usize>(
    sources: [Place; N],
    target: &'static TypeInfo,
) -> Result<Owned<Object>> {
    assert!(target.parts().len() == N);
    Conversion::default().tuple(sources.into_iter(), target)
}

/// A field that was missing, and holds a placeholder until generated code has run its default.
pub struct Unfilled {
    pub(super) record: Owned<Object>,
    pub(super) position: usize,
    pub(super) default: i64,
}

#[derive(Default)]
pub(super) struct Conversion {
    /// `None` if nobody is going to fill them.
    pub unfilled: Option<Vec<Unfilled>>,
    /// The collections that have been copied, if anybody wants to know.
    pub sources: Option<Vec<Owned<Any>>>,
    depth: usize,
    /// After a failure, the steps to where it arose, the last first.
    path: Vec<String>,
}

impl Conversion {
    pub fn with_defaults() -> Self {
        Self { unfilled: Some(Vec::new()), ..Self::default() }
    }

    pub fn listing_sources() -> Self {
        Self { sources: Some(Vec::new()), ..Self::default() }
    }

    fn note_source(&mut self, source: Value) -> Result<()> {
        match (&mut self.sources, source.collection()) {
            (Some(sources), Some(collection)) => memory::try_push(sources, Owned::share(&**collection)),
            _ => Ok(()),
        }
    }

    pub fn run(&mut self, source: Place, target: &'static TypeInfo) -> Result<Converted> {
        self.value(source, target).map_err(|cause| match cause {
            Cause::Error(message) if !self.path.is_empty() && message != EXHAUSTED => {
                self.path.reverse();
                if self.path.len() > 2 * STEPS_SHOWN {
                    self.path.splice(STEPS_SHOWN..self.path.len() - STEPS_SHOWN, [" ... ".into()]);
                }
                Cause::error([self.path.concat().as_bytes(), b": ", &message].concat())
            }
            cause => cause,
        })
    }

    /// Does `work` one step further into the value. `step` says which, and is asked only after a failure.
    #[inline]
    fn within<T>(
        &mut self,
        step: impl FnOnce() -> String,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        if self.depth == DEEPEST || os::stack::room_left() < STACK_TO_LEAVE {
            return Err(Cause::error("the value is nested too deeply to convert, or contains itself"));
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result.inspect_err(|_| self.path.push(step()))
    }

    fn value(&mut self, source: Place, target: &'static TypeInfo) -> Result<Converted> {
        reserve::check()?;
        let value = source.value();
        let first = match (target.kind, value) {
            (Kind::Any, _) => source.to_any().into_slot(),
            (Kind::Nullable | Kind::Optional, Value::Void | Value::None) => {
                return Ok(Converted::none(target));
            }
            (Kind::Nullable | Kind::Optional, _) => {
                return Ok(self.value(source, target.parts()[0])?.into_some(target));
            }
            (Kind::Function, _) => return function(source, target),
            (Kind::Void, Value::Void | Value::None) => 0,
            (Kind::Int, Value::Int(value)) | (Kind::Session, Value::Session(value)) => value as Slot,
            (Kind::Float, Value::Float(value) | Value::Numeral(value, _)) => value.to_bits(),
            (Kind::Float, Value::Int(value)) => (value as f64).to_bits(),
            (Kind::Bool, Value::Bool(value)) => value.into(),
            (Kind::String, Value::String(string)) => Owned::share(string).into_slot(),
            (Kind::Array | Kind::Map | Kind::Tuple | Kind::Variants, _)
                if value.info().is_of_type(target) =>
            {
                source.to_any().into_slot()
            }
            _ => self.copy(value, target)?.into_slot(),
        };
        let mut slots = [0; MOST_SLOTS];
        slots[0] = first;
        // SAFETY: the slot holds a value of that kind, and owns it.
        Ok(unsafe { Converted::new(target, slots) })
    }

    #[inline(never)]
    fn copy(&mut self, value: Value, target: &'static TypeInfo) -> Result<Owned<Any>> {
        self.note_source(value)?;
        let is_tuple = target.kind == Kind::Tuple && !target.is_record();
        match (target.kind, value) {
            (Kind::Array, Value::Array(array)) => self.array(&[array], target).map(Owned::from),
            (Kind::Map, Value::Map(map)) => self.map(Entries::of(map), target).map(Owned::from),
            (Kind::Map, Value::Tuple(record)) if record.info().is_record() => {
                let names = record.info().field_labels().iter().map(|label| Place::of_string(&label.name));
                self.map(names.zip(record.fields()), target).map(Owned::from)
            }
            (_, Value::Tuple(tuple))
                if is_tuple && tuple.info().labels.is_none() && tuple.length() == target.parts().len() =>
            {
                self.tuple(tuple.fields(), target).map(Owned::from)
            }
            (_, Value::Array(array)) if is_tuple => match array.length.get() {
                length if length == target.parts().len() => {
                    self.tuple(array.elements(), target).map(Owned::from)
                }
                length => Err(Cause::error(format!("expected {target}, found an array of length {length}"))),
            },
            (Kind::Tuple, _) if !is_tuple => self.record(value, target).map(Owned::from),
            (Kind::Variants, _) => self.variant(value, target).map(Owned::from),
            _ => Err(mismatch(target, value.info())),
        }
    }

    fn array(&mut self, sources: &[&Array], target: &'static TypeInfo) -> Result<Owned<Array>> {
        if let [source] = sources
            && let Some(copy) = shallow::copy(source, target)?
        {
            return Ok(copy);
        }
        let length = sources.iter().map(|source| source.length.get()).sum();
        let copy = with_capacity(target, length)?;
        for (index, element) in sources.iter().flat_map(|source| source.elements()).enumerate() {
            let element =
                self.within(|| format!("[{index}]"), |this| this.value(element, copy.element_type()))?;
            // SAFETY: the element has the array's type, and nothing else can see the array.
            unsafe { element.push(&copy) }?;
        }
        Ok(copy)
    }

    fn map<'a>(
        &mut self,
        entries: impl Iterator<Item = (Place<'a>, Place<'a>)>,
        target: &'static TypeInfo,
    ) -> Result<Owned<Map>> {
        let copy = map::new(target);
        for (key, value) in entries {
            let value = self.within(|| key_step(key.value()), |this| this.value(value, copy.value_type()))?;
            let mut converted_key = convert_key(key, copy.key_type())?;
            let key = converted_key.as_mut().map_or(key, Converted::place);
            // SAFETY: the value has the map's type, and nothing else can see the map.
            unsafe { value.store(map::insert(&copy, key)?) };
        }
        Ok(copy)
    }

    /// There is a source for each part of `target`.
    fn tuple<'a>(
        &mut self,
        sources: impl Iterator<Item = Place<'a>>,
        target: &'static TypeInfo,
    ) -> Result<Owned<Object>> {
        let tuple = blank(target);
        for (index, (source, field)) in sources.zip(fields_of(&tuple)).enumerate() {
            let value = self.within(|| format!("[{index}]"), |this| this.value(source, field.info))?;
            // SAFETY: the value has the field's type, and nothing else can see the tuple.
            unsafe { value.store(field) };
        }
        Ok(tuple)
    }

    /// A record or one variant, from a map or from another record. What else the source holds is ignored.
    fn record(&mut self, source: Value, target: &'static TypeInfo) -> Result<Owned<Object>> {
        if !matches!(source, Value::Map(_)) && !source.info().is_record() {
            return Err(mismatch(target, source.info()));
        }
        let record = blank(target);
        for (position, (label, field)) in target.field_labels().iter().zip(fields_of(&record)).enumerate() {
            let (name, found) = match source {
                Value::Tuple(other) => (label.name, other.field_named(label.name)),
                Value::Map(map) => (label.external_name, map::get(map, Value::String(label.external_name))),
                _ => unreachable!("the source is a map or a record"),
            };
            if let (None, Some(unfilled)) = (found, &mut self.unfilled)
                && label.default != FieldLabel::NO_DEFAULT
            {
                memory::try_push(
                    unfilled,
                    Unfilled { record: record.clone(), position, default: label.default },
                )?;
                continue;
            }
            let value = self.within(
                || key_step(Value::String(name)),
                |this| match (found, field.info.kind) {
                    (Some(source), _) => this.value(source, field.info),
                    (None, Kind::Nullable | Kind::Optional | Kind::Any) => {
                        this.value(Place::of_any(&&*Any::nothing()), field.info)
                    }
                    (None, _) => {
                        Err(Cause::error(format!("expected {}, but the field is missing", field.info)))
                    }
                },
            )?;
            // SAFETY: the value has the field's type, and nothing else can see the record.
            unsafe { value.store(field) };
        }
        Ok(record)
    }

    /// From `"Skip"`, or from `{"Disk": {"path": "/"}}`.
    fn variant(&mut self, source: Value, target: &'static TypeInfo) -> Result<Owned<Object>> {
        let (name, fields) = match source {
            Value::String(name) => (name, None),
            Value::Map(map)
                if let (1, Some((key, fields))) = (map.length.get(), Entries::of(map).next())
                    && let Value::String(name) = key.value() =>
            {
                (name, Some(fields))
            }
            _ => return Err(mismatch(target, source.info())),
        };
        let Some(&variant) = target.parts().iter().find(|variant| variant.name() == name.as_bytes()) else {
            let names: Vec<_> =
                target.parts().iter().map(|variant| String::from_utf8_lossy(variant.name())).collect();
            let found = excerpt(name.as_bytes());
            return Err(Cause::error(format!("expected {target} ({}), found {found}", names.join(", "))));
        };
        fields.map_or(Ok(()), |fields| self.note_source(fields.value()))?;
        let no_fields = map::new(&types::STRING_TO_ANY);
        let fields = fields.map_or(Value::Map(&no_fields), Place::value);
        self.within(|| key_step(Value::String(name)), |this| this.record(fields, variant))
    }
}

fn function(source: Place, target: &'static TypeInfo) -> Result<Converted> {
    let slots = match source.value() {
        value @ Value::Function(function) if value.info() == target => {
            let (callable, environment) = function.halves();
            [std::ptr::from_ref(callable) as Slot, Owned::share(environment).into_slot(), 0]
        }
        Value::Function(function)
            if function.param_count() + 1 == target.parts().len() && !target.adapter.is_null() =>
        {
            [target.adapter as Slot, source.to_any().into_slot(), 0]
        }
        value => return Err(mismatch(target, value.info())),
    };
    // SAFETY: these are the two halves of such a function.
    Ok(unsafe { Converted::new(target, slots) })
}

/// JSON has only strings for keys, so they spell the others. `None` leaves the key for the map to take or refuse.
pub(super) fn convert_key(key: Place, target: &'static TypeInfo) -> Result<Option<Converted>> {
    let spelt = |text: &Str| -> Option<Owned<Any>> {
        let text = str::from_utf8(text.as_bytes()).ok()?;
        match target.kind {
            // Only as `toJson` writes it, or "1" and "01" would be one key.
            Kind::Int => text.parse::<i64>().ok().filter(|int| int.to_string() == text).map(Owned::from),
            _ => text.parse::<bool>().ok().map(Owned::from),
        }
    };
    match (target.kind, key.value()) {
        (Kind::Int | Kind::Bool, Value::String(text)) => {
            spelt(text).map(|key| convert_place(Place::of_any(&&*key), target)).transpose()
        }
        (Kind::Tuple | Kind::Variants, _) => convert_place(key, target).map(Some),
        _ => Ok(None),
    }
}

/// `.name` where the key reads as a name, and otherwise as it would be written in brackets.
fn key_step(key: Value) -> String {
    let is_name = |text: &[u8]| {
        text.first().is_some_and(|first| !first.is_ascii_digit())
            && text.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b'_')
    };
    match key {
        Value::String(name) if is_name(name.as_bytes()) => {
            format!(".{}", String::from_utf8_lossy(name.as_bytes()))
        }
        Value::String(text) => format!("[{}]", excerpt(text.as_bytes())),
        _ => {
            let printed = text::build(|text| {
                text.push_value(key);
                Ok(())
            });
            format!("[{}]", String::from_utf8_lossy(printed.as_deref().map_or(b"", Str::as_bytes)))
        }
    }
}

/// A tuple whose placeholders keep it whole while its fields are converted.
fn blank(info: &'static TypeInfo) -> Owned<Object> {
    assert!(info.kind == Kind::Tuple);
    // SAFETY: each field is filled at once.
    unsafe {
        let record = object::new_record(info);
        fields_of(&record).for_each(|field| write_placeholder(field.info, field.address));
        record
    }
}

pub(super) fn fields_of(tuple: &Object) -> impl Iterator<Item = Place<'_>> {
    assert!(tuple.info.kind == Kind::Tuple);
    // SAFETY: it is a tuple.
    unsafe { Tuple::in_record(tuple) }.fields()
}
