//! Work on values that can take long. `value` knows nothing of timeouts and signals, so the poll is added here.

use crate::control::{poll, state};
use crate::error::Result;
use crate::value::{Array, Owned, Str, array, text};

/// # Safety
/// No view of the elements is in use.
pub unsafe fn sort(array: &Array) -> Result<()> {
    // SAFETY: as the caller promises. A poll runs none of the script's code.
    unsafe { array::sort(array, state::is_any_handler_active().then_some(poll)) }.and_then(|()| poll())
}

/// # Safety
/// As for [`array::sort_by_keys`].
pub unsafe fn sort_by_keys(array: &Array, extracted: &Array, keys: &Str) -> Result<bool> {
    // SAFETY: as the caller promises. A poll runs none of the script's code.
    unsafe { array::sort_by_keys(array, extracted, keys, state::is_any_handler_active().then_some(poll)) }
        .and_then(|is_sorted| poll().map(|()| is_sorted))
}

pub fn finish_text() -> Result<Owned<Str>> {
    text::finish().and_then(|text| poll().map(|()| text))
}
