//! What the unit tests share. The runtime has one thread, so every test that uses it takes a turn.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::Result;
use crate::abi::Owned;
use crate::layout::{Array, Kind, Object, Str, TypeInfo};
use crate::library::json;
use crate::memory;
use crate::unwind::Cause;
use crate::value::{dynamic, text};

/// Set `COMMANDER_CHECK_MEMORY` to run the tests under valgrind.
pub fn lock() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    let turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    if std::env::var_os("COMMANDER_CHECK_MEMORY").is_some() {
        memory::start_checking();
    }
    turn
}

/// Takes a turn, and fails unless `test` frees every byte that it allocates.
pub fn without_leaks(test: impl FnOnce()) {
    let _turn = lock();
    memory::collect_cycles();
    let before = memory::live_bytes();
    test();
    memory::collect_cycles();
    assert_eq!(memory::live_bytes(), before, "bytes leaked");
}

pub fn string(text: &str) -> Owned<Str> {
    Str::new(text.as_bytes())
}

pub fn read(string: Result<Owned<Str>>) -> String {
    String::from_utf8(string.unwrap().as_bytes().to_vec()).unwrap()
}

pub fn message<T>(result: Result<T>) -> String {
    match result {
        Err(Cause::Error(message)) => String::from_utf8(message).unwrap(),
        _ => panic!("expected an error"),
    }
}

pub fn printed(value: &Object) -> String {
    text::push_object(value);
    read(text::finish())
}

/// An `any`, written as JSON.
pub fn any(source: &str) -> Owned<Object> {
    json::parse(&string(source)).unwrap()
}

pub fn compound(kind: Kind, parts: &[&'static TypeInfo]) -> &'static TypeInfo {
    Box::leak(Box::new(TypeInfo::new(kind, parts.to_vec().leak())))
}

pub fn typed_array(element: &'static TypeInfo, source: &str) -> Owned<Array> {
    let array = dynamic::convert(&any(source), compound(Kind::Array, &[element])).unwrap();
    Owned::share(array.as_array().unwrap())
}

/// The same numbers on every run.
pub struct Numbers(pub u64);

impl Numbers {
    pub fn bits(&mut self) -> u64 {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        self.0
    }

    pub fn below(&mut self, limit: usize) -> usize {
        (self.bits() >> 8) as usize % limit
    }

    pub fn text(&mut self, alphabet: &[&str], longest: usize) -> String {
        (0..self.below(longest + 1)).map(|_| alphabet[self.below(alphabet.len())]).collect()
    }
}
