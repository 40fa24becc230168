//! What the unit tests share. The runtime has one thread, so every test that uses it takes a turn.

use std::sync::{Mutex, MutexGuard, PoisonError};

pub fn lock() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}
