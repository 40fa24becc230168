//! Address space that is kept back, so that a script can unwind when a small allocation fails.
//!
//! Generated code is not ready for such a failure. So the allocation gets a portion of the reserve
//! and succeeds after all, and the error follows at the next poll. Every loop and every recursion
//! that allocates within reach of a handler has one.

use std::cell::Cell;

use crate::error::{Cause, Result};
use crate::global::Global;
use crate::os::heap::Reservation;

/// Enough for `malloc` to hand out a few of the allocator's chunks.
const PORTION: usize = 256 << 10;
const PORTIONS: usize = 16;

pub const EXHAUSTED: &[u8] = b"out of memory";

/// What the floors above do about a shortage. Neither function may allocate.
pub struct Response {
    /// Sees to it that the script polls soon, or ends it if nothing could catch the error.
    pub interrupt: fn(),
    pub end_script: fn() -> !,
}

static RESPONSE: Global<Cell<Option<&Response>>> = Global::new(Cell::new(None));
static RESERVE: Global<Cell<Option<Reservation>>> = Global::new(Cell::new(None));
static IS_SET_ASIDE: Global<Cell<bool>> = Global::new(Cell::new(false));
/// Whether the script has yet to hear that memory ran out.
static IS_ERROR_OWED: Global<Cell<bool>> = Global::new(Cell::new(false));

/// Until this is called, a shortage that cannot be survived aborts.
pub fn respond_with(response: &'static Response) {
    RESPONSE.set(Some(response));
}

/// The error of a request that cannot be met, which a script may catch.
#[cold]
pub fn exhausted() -> Cause {
    let cause = Cause::error(EXHAUSTED);
    forget_error();
    cause
}

/// For a shortage that there is no way to unwind from.
#[cold]
pub fn end_script() -> ! {
    RESPONSE.get().map_or_else(|| std::process::abort(), |response| (response.end_script)())
}

/// Only the first call does anything.
pub fn set_aside() {
    if !IS_SET_ASIDE.replace(true) {
        RESERVE.set(Reservation::new(PORTIONS * PORTION));
    }
}

/// For an allocation that its caller needs to succeed. If even the reserve is too little, the script ends.
#[inline(always)]
pub fn insist<T>(allocate: impl Fn() -> Option<T>) -> T {
    loop {
        match allocate() {
            Some(allocated) => return allocated,
            None => give_up_a_portion(),
        }
    }
}

/// With none left, the script ends here.
#[cold]
pub fn give_up_a_portion() {
    owe_error();
    let mut reserve = RESERVE.take();
    if !reserve.as_mut().is_some_and(|reserve| reserve.give_back(PORTION)) {
        end_script();
    }
    RESERVE.set(reserve);
}

/// Makes the next poll fail. With no handler to unwind to, the script ends here.
#[cold]
pub fn owe_error() {
    if let Some(response) = RESPONSE.get() {
        (response.interrupt)();
    }
    IS_ERROR_OWED.set(true);
}

/// For what is allocated to tell the script that memory has run out: once is enough.
pub fn forget_error() {
    IS_ERROR_OWED.set(false);
}

/// Part of every poll. The runtime's own long loops call it too.
#[inline]
pub fn check() -> Result<()> {
    if IS_ERROR_OWED.get() { Err(exhausted()) } else { Ok(()) }
}
