//! Checking what an `any` holds, and taking scalars out of it.

use std::fmt::Display;

use crate::error::{Cause, Result};
use crate::value::heap::any::Any;
use crate::value::heap::layout::{Kind, Str, TypeInfo};
use crate::value::heap::owned::Owned;
use crate::value::heap::string::static_word;
use crate::value::view::Value;

#[cold]
pub(super) fn mismatch(expected: &dyn Display, found: &TypeInfo) -> Cause {
    Cause::error(format!("expected {expected}, found {found}"))
}

#[inline]
pub fn to_int(value: &Any) -> Result<i64> {
    let Value::Int(value) = Value::of(value) else { return Err(mismatch(&"int", value.info())) };
    Ok(value)
}

#[inline]
pub fn to_float(value: &Any) -> Result<f64> {
    Value::of(value).as_float().ok_or_else(|| mismatch(&"float", value.info()))
}

#[inline]
pub fn to_bool(value: &Any) -> Result<bool> {
    let Value::Bool(value) = Value::of(value) else { return Err(mismatch(&"bool", value.info())) };
    Ok(value)
}

#[inline]
pub fn to_string(value: &Any) -> Result<Owned<Str>> {
    let Value::String(string) = Value::of(value) else { return Err(mismatch(&"string", value.info())) };
    Ok(Owned::share(string))
}

pub fn holds(value: &Any, wanted: &'static TypeInfo) -> bool {
    match Value::of(value) {
        Value::Numeral(..) => wanted.kind == Kind::Float,
        _ => value.info().is_of_type(wanted),
    }
}

/// A record or a variant is no tuple.
pub fn is_tuple(value: &Any, count: i64) -> bool {
    value.info().kind == Kind::Tuple
        && value.info().labels.is_none()
        && i64::from(value.info().part_count) == count
}

/// Of the objects of kind `Tuple`, only those that `typeOf` calls so count.
pub fn has_kind(value: &Any, kind: Kind) -> bool {
    value.info().kind == kind && value.info().labels.is_none()
}

/// -1 for whatever is no string.
pub fn string_length(value: &Any) -> i64 {
    if let Value::String(string) = Value::of(value) { string.length as i64 } else { -1 }
}

pub fn expect_kind(value: &Any, kind: Kind) -> Result<()> {
    if value.info().kind == kind { Ok(()) } else { Err(mismatch(&kind.name(), value.info())) }
}

pub fn expect_function(value: &Any, count: i64) -> Result<()> {
    match Value::of(value) {
        Value::Function(function) if function.param_count() as i64 == count => Ok(()),
        _ => Err(mismatch(&format_args!("a function of {}", counted(count, "parameter")), value.info())),
    }
}

pub(super) fn counted(count: i64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Scripts ask this in their loops, so the answers are static.
pub fn type_of(value: &Any) -> Owned<Str> {
    if let Some(labels) = value.info().labels {
        return if labels.is_variant { static_word!(Kind::Variants.name()) } else { static_word!("record") };
    }
    macro_rules! names {
        ($($kind:ident)+) => {
            match value.info().kind {
                $(Kind::$kind => static_word!(Kind::$kind.name()),)+
            }
        };
    }
    names!(Void Int Float Bool String Array Map Tuple FlatTuple Function Any Environment Session Variants Nullable Optional)
}

impl Value<'_> {
    #[inline]
    pub(super) fn as_float(self) -> Option<f64> {
        match self {
            Self::Int(value) => Some(value as f64),
            Self::Float(value) | Self::Numeral(value, _) => Some(value),
            _ => None,
        }
    }
}
