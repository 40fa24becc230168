//! The text of an interpolation or a `print`, which generated code gathers piece by piece and then uses
//! at once.

use std::cell::RefCell;

use super::buffer::Text;
use crate::error::{Cause, Result, excerpt};
use crate::global::Global;
use crate::value::heap::any::Any;
use crate::value::heap::layout::{Callable, Object, Str};
use crate::value::heap::owned::Owned;
use crate::value::heap::string::{self, Appended};
use crate::value::view::{Function, Value};

static PENDING: Global<RefCell<Text>> = Global::new(RefCell::new(Text::EMPTY));

/// Hands the pending text to `consume`, and empties it.
#[inline]
pub fn take_pending<T>(consume: impl FnOnce(&[u8]) -> Result<T>) -> Result<T> {
    let mut text = PENDING.borrow_mut();
    let result = text.as_bytes().and_then(consume);
    text.clear();
    result
}

/// Runs `push`, which adds up to `length` bytes. The usual case makes no call, and so saves no registers.
#[inline(always)]
fn push_quickly(length: usize, push: impl FnOnce(&mut Text)) {
    #[inline(never)]
    fn push_slowly(push: impl FnOnce(&mut Text)) {
        push(&mut PENDING.borrow_mut());
    }
    if let Ok(mut text) = PENDING.try_borrow_mut()
        && text.is_ready_for(length)
    {
        return push(&mut text);
    }
    push_slowly(push);
}

#[inline]
pub fn push_string(piece: &Str) {
    let bytes = piece.as_bytes();
    push_quickly(
        bytes.len(),
        #[inline(always)]
        move |text| text.push(bytes),
    );
}

#[inline]
pub fn push_word(word: i64, length: i64) {
    push_quickly(
        size_of::<u64>(),
        #[inline(always)]
        move |text| text.push_word(word as u64, length as usize),
    );
}

pub fn push_int(piece: i64) {
    PENDING.borrow_mut().push_int(piece);
}

pub fn push_bool(piece: bool) {
    PENDING.borrow_mut().push_bool(piece);
}

pub fn push_float(piece: f64) {
    PENDING.borrow_mut().push_float(piece);
}

pub fn push_object(piece: &Any) {
    PENDING.borrow_mut().push_value(Value::of(piece));
}

/// # Safety
/// These are the two slots of a function value.
pub unsafe fn push_function(callable: &'static Callable, environment: &Object) {
    // SAFETY: as the caller promises.
    push_string(unsafe { Function::identity_of(callable, environment) }.description);
}

pub fn finish() -> Result<Owned<Str>> {
    PENDING.borrow_mut().take_string()
}

pub fn append_to(string: Owned<Str>) -> Appended {
    let mut text = PENDING.borrow_mut();
    let longer = match text.as_bytes() {
        Ok(piece) => string::append_bytes(string, piece),
        Err(_) => Err(string),
    };
    text.clear();
    longer
}

/// The failure of a lookup. The key is the pending text.
#[cold]
pub fn missing_key<T>() -> Result<T> {
    take_pending(|key| Err(Cause::error(format!("key {} is not in the map", excerpt(key)))))
}
