//! Writes a value as compact JSON. Invariant: the result is valid JSON and valid UTF-8.

use std::fmt::Write;

use super::blocks::{is_plain_ascii, plain_length};
use crate::error::{Cause, Result};
use crate::value::text::notation::{self, Notation};
use crate::value::text::{self, Text};
use crate::value::view::Value;
use crate::value::{Any, FieldLabel, Owned, Str};

pub fn write(value: &Any) -> Result<Owned<Str>> {
    text::build(|text| notation::write::<Json>(text, Value::of(value)))
}

struct Json;

impl Notation for Json {
    const COMMA: &[u8] = b",";

    fn open(text: &mut Text, collection: Value) -> &'static [u8] {
        let info = collection.info();
        let (opener, closer): (&[u8], &[u8]) = match collection {
            Value::Tuple(variant) if info.is_variant() && variant.length() == 0 => {
                push_quoted(text, info.name());
                return b"";
            }
            Value::Tuple(_) if info.is_variant() => {
                text.push(b"{");
                push_quoted(text, info.name());
                (b":{", b"}}")
            }
            Value::Tuple(_) if info.is_record() => (b"{", b"}"),
            Value::Map(_) => (b"{", b"}"),
            _ => (b"[", b"]"),
        };
        text.push(opener);
        closer
    }

    fn scalar(text: &mut Text, value: Value) -> Result<()> {
        match value {
            Value::Void | Value::None => text.push(b"null"),
            Value::Int(value) => text.push_int(value),
            Value::Bool(value) => text.push_bool(value),
            Value::String(string) => push_quoted(text, string.as_bytes()),
            Value::Numeral(_, written) => text.push(written.as_bytes()),
            Value::Float(value) if value.is_finite() => text.push_shortest(value),
            Value::Float(value) if value.is_nan() => return Err(unwritable("NaN")),
            Value::Float(value) => return Err(unwritable(if value < 0.0 { "-Inf" } else { "Inf" })),
            _ => return Err(unwritable(&format!("a {}", value.info().kind().name()))),
        }
        Ok(())
    }

    fn key(text: &mut Text, key: Value) -> Result<()> {
        match key {
            Value::String(string) => push_quoted(text, string.as_bytes()),
            Value::Tuple(variant) if variant.length() == 0 => push_quoted(text, variant.info().name()),
            Value::Tuple(tuple) => return Err(unwritable(&format!("a key of type {}", tuple.info()))),
            _ => {
                text.push(b"\"");
                Self::scalar(text, key)?;
                text.push(b"\"");
            }
        }
        text.push(b":");
        Ok(())
    }

    fn label(text: &mut Text, label: &FieldLabel) {
        push_quoted(text, label.external_name());
        text.push(b":");
    }

    fn cycle(_: &mut Text, _: Value) -> Result<()> {
        Err(unwritable("a value that contains itself"))
    }
}

#[cold]
fn unwritable(what: &str) -> Cause {
    Cause::error(format!("cannot write {what} as JSON"))
}

fn push_quoted(text: &mut Text, string: &[u8]) {
    text.push(b"\"");
    if is_plain_ascii(string) {
        text.push(string)
    } else {
        push_repaired(text, string)
    }
    text.push(b"\"");
}

#[inline(never)]
fn push_repaired(text: &mut Text, string: &[u8]) {
    for chunk in string.utf8_chunks() {
        push_escaped(text, chunk.valid().as_bytes());
        if !chunk.invalid().is_empty() {
            text.push_char(char::REPLACEMENT_CHARACTER);
        }
    }
}

fn push_escaped(text: &mut Text, mut rest: &[u8]) {
    loop {
        let (plain, special) = rest.split_at(plain_length(rest));
        text.push(plain);
        let Some((&byte, after)) = special.split_first() else { return };
        match byte {
            b'"' | b'\\' => text.push(&[b'\\', byte]),
            b'\n' => text.push(b"\\n"),
            b'\r' => text.push(b"\\r"),
            b'\t' => text.push(b"\\t"),
            0x08 => text.push(b"\\b"),
            0x0c => text.push(b"\\f"),
            _ => _ = write!(text, "\\u{byte:04x}"),
        }
        rest = after;
    }
}
