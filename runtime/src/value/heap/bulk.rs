//! Making a string of a whole file or stream, without holding its bytes twice.

use std::slice;

use super::layout::Str;
use super::owned::Owned;
use super::string::{LONGEST, block_size};
use crate::error::Result;
use crate::memory::{self, exhausted};

/// The most bytes that are held twice.
const PORTION: usize = 1 << 20;

impl Str {
    /// Moves the bytes over from the end, and gives their old memory back as it goes.
    pub(crate) fn from_vec(mut bytes: Vec<u8>) -> Result<Owned<Str>> {
        let length = bytes.len();
        if length <= PORTION {
            return Self::try_new(&bytes);
        }
        let move_to = |target: *mut u8| {
            for start in (0..length).step_by(PORTION).rev() {
                // SAFETY: the target has room for all of the bytes.
                unsafe {
                    target.add(start).copy_from_nonoverlapping(bytes.as_ptr().add(start), bytes.len() - start)
                };
                bytes.truncate(start);
                bytes.shrink_to_fit();
            }
        };
        // SAFETY: the portions cover the string.
        unsafe { Self::written_by(length, move_to) }
    }

    /// A string of `length` zeros that `fill` has then written to. The length is at least two.
    pub(crate) fn filled_in<T>(length: usize, fill: impl FnOnce(&mut [u8]) -> T) -> Result<(Owned<Str>, T)> {
        assert!(length >= 2);
        if length > LONGEST {
            return Err(exhausted());
        }
        // SAFETY: the block has the size for this length, and nothing else can see its bytes yet.
        unsafe {
            let block = memory::try_allocate_zeroed(block_size(length)).ok_or_else(exhausted)?;
            let outcome = fill(slice::from_raw_parts_mut(block.add(size_of::<Str>()).as_ptr(), length));
            Ok((Self::in_block(block, length), outcome))
        }
    }
}
