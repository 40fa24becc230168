//! Operations on `any`, checked at run time. They do what the compiler would have done, had it known
//! the types.

mod collection;
mod conversion;
mod operator;

use std::fmt::Display;

pub use collection::{append, get, has_key, items, length, pop, remove_key, set};
pub use conversion::convert;
pub use operator::{arithmetic, negate, order};

use super::string::StaticWord;
use super::view::Value;
use crate::Result;
use crate::abi::Owned;
use crate::global::Global;
use crate::layout::{Kind, Object, Str, TypeInfo};
use crate::unwind::Cause;

#[cold]
fn mismatch(expected: &dyn Display, found: &TypeInfo) -> Cause {
    Cause::error(format!("expected {expected}, found {found}"))
}

#[inline]
pub fn to_int(value: &Object) -> Result<i64> {
    let Value::Int(value) = Value::of(value) else { return Err(mismatch(&"int", value.info)) };
    Ok(value)
}

#[inline]
pub fn to_float(value: &Object) -> Result<f64> {
    Value::of(value).as_float().ok_or_else(|| mismatch(&"float", value.info))
}

#[inline]
pub fn to_bool(value: &Object) -> Result<bool> {
    let Value::Bool(value) = Value::of(value) else { return Err(mismatch(&"bool", value.info)) };
    Ok(value)
}

#[inline]
pub fn to_string(value: &Object) -> Result<Owned<Str>> {
    let Value::String(string) = Value::of(value) else { return Err(mismatch(&"string", value.info)) };
    Ok(Owned::share(string))
}

pub fn expect_kind(value: &Object, kind: Kind) -> Result<()> {
    if value.info.kind == kind { Ok(()) } else { Err(mismatch(&kind.name(), value.info)) }
}

pub fn expect_function(value: &Object, count: i64) -> Result<()> {
    match Value::of(value) {
        Value::Function(function) if function.param_count() as i64 == count => Ok(()),
        _ => Err(mismatch(&format_args!("a function of {}", counted(count, "parameter")), value.info)),
    }
}

pub fn expect_length(value: &Object, count: i64) -> Result<()> {
    let expected = || counted(count, "element");
    if !matches!(value.info.kind, Kind::Array | Kind::Tuple) {
        return Err(mismatch(&format_args!("a tuple or an array of {}", expected()), value.info));
    }
    match length(value)? {
        found if found == count => Ok(()),
        found => Err(Cause::error(format!("expected {}, found {found}", expected()))),
    }
}

fn counted(count: i64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Scripts ask this in their loops, so the answers are static.
pub fn type_of(value: &Object) -> Owned<Str> {
    macro_rules! names {
        ($($kind:ident)+) => {
            match value.info.kind {
                $(Kind::$kind => {
                    static NAME: Global<StaticWord> = Global::new(StaticWord::new(Kind::$kind.name()));
                    NAME.share()
                })+
            }
        };
    }
    names!(Void Int Float Bool String Array Map Tuple FlatTuple Function Any Environment Session)
}

impl Value<'_> {
    #[inline]
    fn as_float(self) -> Option<f64> {
        match self {
            Self::Int(value) => Some(value as f64),
            Self::Float(value) => Some(value),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests;
