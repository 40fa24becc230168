//! Writes values as text, without recursion, so that neither depth nor a cycle can crash it.

use std::slice;

use super::buffer::Text;
use crate::error::Result;
use crate::memory::try_push;
use crate::value::heap::layout::FieldLabel;
use crate::value::heap::visit::Visit;
use crate::value::view::{Parts, Value};

pub trait Notation {
    const COMMA: &[u8];

    /// Writes what goes before a collection's parts, and gives what goes after them.
    fn open(text: &mut Text, collection: Value) -> &'static [u8];
    fn scalar(text: &mut Text, value: Value) -> Result<()>;
    /// Writes a key and what parts it from its value.
    fn key(text: &mut Text, key: Value) -> Result<()>;
    /// Likewise for a field of a record or a variant.
    fn label(text: &mut Text, label: &FieldLabel);
    /// Writes a collection that has been met inside itself.
    fn cycle(text: &mut Text, collection: Value) -> Result<()>;
}

struct OpenCollection<'a> {
    parts: Parts<'a>,
    labels: slice::Iter<'static, FieldLabel>,
    closer: &'static [u8],
    is_started: bool,
    _visit: Visit<'a>,
}

pub fn write<N: Notation>(text: &mut Text, value: Value) -> Result<()> {
    let Some(mut current) = open::<N>(text, value)? else { return Ok(()) };
    let mut outer = Vec::new();
    loop {
        text.check()?;
        let Some((key, part)) = current.parts.next() else {
            text.push(current.closer);
            let Some(parent) = outer.pop() else { return Ok(()) };
            current = parent;
            continue;
        };
        if std::mem::replace(&mut current.is_started, true) {
            text.push(N::COMMA);
        }
        if let Some(key) = key {
            N::key(text, key.value())?;
        } else if let Some(label) = current.labels.next() {
            N::label(text, label);
        }
        if let Some(inner) = open::<N>(text, part.value())? {
            try_push(&mut outer, std::mem::replace(&mut current, inner))?;
        }
    }
}

/// Writes all of a value, or else the start of a collection.
fn open<'a, N: Notation>(text: &mut Text, value: Value<'a>) -> Result<Option<OpenCollection<'a>>> {
    let Some(parts) = value.parts() else { return N::scalar(text, value).map(|()| None) };
    let Some(visit) = Visit::begin(value.collection()) else { return N::cycle(text, value).map(|()| None) };
    let (labels, closer) = (value.info().field_labels().iter(), N::open(text, value));
    Ok(Some(OpenCollection { parts, labels, closer, is_started: false, _visit: visit }))
}

/// The notation of `print`.
struct Printed;

impl Notation for Printed {
    const COMMA: &[u8] = b", ";

    fn open(text: &mut Text, collection: Value) -> &'static [u8] {
        let (opener, closer): (&[u8], &[u8]) = match collection {
            Value::Array(_) => (b"[", b"]"),
            Value::Map(_) => (b"{", b"}"),
            Value::Tuple(variant) if variant.length() == 0 => (b"", b""),
            Value::Tuple(tuple) if tuple.length() == 1 && tuple.info().labels.is_none() => (b"(", b",)"),
            _ => (b"(", b")"),
        };
        text.push(collection.info().name());
        text.push(opener);
        closer
    }

    fn scalar(text: &mut Text, value: Value) -> Result<()> {
        match value {
            Value::Int(value) => text.push_int(value),
            Value::Float(value) => text.push_float(value),
            Value::Bool(value) => text.push_bool(value),
            Value::String(string) | Value::Numeral(_, string) => text.push(string.as_bytes()),
            Value::Function(function) => text.push(function.identity().description.as_bytes()),
            Value::Session(_) => text.push(b"session"),
            Value::None => text.push(b"none"),
            _ => text.push(b"()"),
        }
        Ok(())
    }

    fn key(text: &mut Text, key: Value) -> Result<()> {
        write::<Self>(text, key).map(|()| text.push(b": "))
    }

    fn label(text: &mut Text, label: &FieldLabel) {
        text.push(label.name.as_bytes());
        text.push(b": ");
    }

    fn cycle(text: &mut Text, collection: Value) -> Result<()> {
        text.push(collection.info().name());
        text.push(match collection {
            Value::Array(_) => b"[...]",
            Value::Map(_) => b"{...}",
            _ => b"(...)",
        });
        Ok(())
    }
}

impl Text {
    /// As `print` writes it.
    pub(crate) fn push_value(&mut self, value: Value) {
        if write::<Printed>(self, value).is_err() {
            self.exhaust();
        }
    }
}
