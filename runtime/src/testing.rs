//! What the unit tests share. The runtime has one thread, so every test that uses it takes a turn.

use std::cell::Cell;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::error::{Cause, Result};
use crate::library::json;
use crate::memory;
use crate::value::view::Value;
use crate::value::{Any, Array, Kind, Owned, Str, TypeInfo, collect_cycles, dynamic, text};

thread_local! {
    static HAS_TURN: Cell<bool> = const { Cell::new(false) };
}

pub struct Turn {
    _guard: MutexGuard<'static, ()>,
}

impl Drop for Turn {
    fn drop(&mut self) {
        HAS_TURN.set(false);
    }
}

pub fn has_turn() -> bool {
    HAS_TURN.get()
}

/// Set `COMMANDER_CHECK_MEMORY` to run the tests under valgrind.
pub fn lock() -> Turn {
    static TURN: Mutex<()> = Mutex::new(());
    let turn = Turn { _guard: TURN.lock().unwrap_or_else(PoisonError::into_inner) };
    HAS_TURN.set(true);
    if std::env::var_os("COMMANDER_CHECK_MEMORY").is_some() {
        memory::start_checking();
    }
    turn
}

/// Takes a turn, and fails unless `test` frees every byte that it allocates.
pub fn without_leaks(test: impl FnOnce()) {
    let _turn = lock();
    collect_cycles();
    let before = memory::live_bytes();
    test();
    collect_cycles();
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

pub fn printed(value: &Any) -> String {
    text::push_object(value);
    read(text::finish())
}

/// An `any`, written as JSON.
pub fn any(source: &str) -> Owned<Any> {
    json::parse(&string(source)).unwrap()
}

pub fn compound(kind: Kind, parts: &[&'static TypeInfo]) -> &'static TypeInfo {
    Box::leak(Box::new(TypeInfo::new(kind, parts.to_vec().leak())))
}

pub fn typed_array(element: &'static TypeInfo, source: &str) -> Owned<Array> {
    let array = dynamic::convert(&any(source), compound(Kind::Array, &[element])).unwrap();
    let Value::Array(array) = Value::of(&array) else { unreachable!() };
    Owned::share(array)
}

/// The functions that change a collection, for tests that hold no view of it meanwhile.
pub mod change {
    use crate::error::Result;
    use crate::value::{Any, Array, Map, Owned, array, dynamic};

    macro_rules! changes {
        ($($module:ident::$name:ident($($param:ident: $ty:ty),*) -> $result:ty;)+) => {
            $(pub fn $name($($param: $ty),*) -> $result {
                // SAFETY: as the module says.
                unsafe { $module::$name($($param),*) }
            })+
        };
    }

    changes! {
        array::fill(array: &Array, length: i64) -> Result<()>;
        array::move_last(array: &Array, position: i64) -> Result<()>;
        array::remove(array: &Array, position: i64) -> Result<()>;
        array::reserve(array: &Array, capacity: i64) -> Result<()>;
        array::reverse(array: &Array) -> ();
        array::sort(array: &Array, poll: Option<fn() -> Result<()>>) -> Result<()>;
        dynamic::append(array: &Array, value: &Any) -> Result<()>;
        dynamic::pop(array: &Array) -> Result<Owned<Any>>;
        dynamic::remove_key(map: &Map, key: &Any) -> bool;
        dynamic::set(collection: &Any, index: &Any, value: &Any) -> Result<()>;
    }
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
