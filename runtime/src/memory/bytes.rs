//! Copying and comparing bytes, with no call for the short runs that most strings are.
//!
//! A short run is covered by two words that may overlap, so nothing outside it is touched.

/// A copy of any more is a call.
pub const LONGEST_INLINE: usize = 32;

/// # Safety
/// `target` has room for `source`, and does not overlap it.
#[inline(always)]
pub unsafe fn copy(source: &[u8], target: *mut u8) {
    #[inline(always)]
    unsafe fn copy_ends<const N: usize>(source: &[u8], target: *mut u8) {
        let last = source.len() - N;
        // SAFETY: both runs have at least `N` bytes.
        unsafe {
            target.copy_from_nonoverlapping(source.as_ptr(), N);
            target.add(last).copy_from_nonoverlapping(source.as_ptr().add(last), N);
        }
    }

    let length = source.len();
    // SAFETY: each branch stays within `length` bytes.
    unsafe {
        if length < 4 {
            if length > 0 {
                for index in [0, length / 2, length - 1] {
                    target.add(index).write(source[index]);
                }
            }
        } else if length <= 8 {
            copy_ends::<4>(source, target);
        } else if length <= 16 {
            copy_ends::<8>(source, target);
        } else if length <= LONGEST_INLINE {
            copy_ends::<16>(source, target);
        } else {
            target.copy_from_nonoverlapping(source.as_ptr(), length);
        }
    }
}

/// Copies `source` to the start of `target`.
#[inline(always)]
pub fn copy_to(source: &[u8], target: &mut [u8]) {
    // SAFETY: the slice has room, and cannot overlap a shared one.
    unsafe { copy(source, target[..source.len()].as_mut_ptr()) }
}

/// # Safety
/// `target` has room for all the pieces, and overlaps none.
#[inline(always)]
pub unsafe fn copy_all<'a>(pieces: impl Iterator<Item = &'a [u8]>, target: *mut u8) {
    // SAFETY: each piece goes where the one before it ended.
    pieces.fold(target, |target, piece| unsafe {
        copy(piece, target);
        target.add(piece.len())
    });
}

/// Repeats the first `unit` bytes at `target` until there are `length`.
///
/// # Safety
/// `target` has room for `length` bytes. `unit` is zero only if `length` is.
pub unsafe fn repeat(target: *mut u8, unit: usize, length: usize) {
    /// The source of each copy stays small enough to be in the cache.
    const LONGEST_SOURCE: usize = 8 << 10;
    let (mut source, mut written) = (unit, unit);
    while written < length {
        let count = source.min(length - written);
        // SAFETY: the source has been written, and ends before the copy starts.
        unsafe { copy(std::slice::from_raw_parts(target, count), target.add(written)) };
        written += count;
        if written <= LONGEST_SOURCE {
            source = written;
        }
    }
}

#[inline(always)]
pub fn equal(left: &[u8], right: &[u8]) -> bool {
    #[inline(always)]
    fn ends_equal<const N: usize>(left: &[u8], right: &[u8]) -> bool {
        (left.first_chunk::<N>() == right.first_chunk()) & (left.last_chunk::<N>() == right.last_chunk())
    }

    let length = left.len();
    if length != right.len() {
        false
    } else if length < 4 {
        length == 0 || [0, length / 2, length - 1].into_iter().all(|index| left[index] == right[index])
    } else if length <= 8 {
        ends_equal::<4>(left, right)
    } else if length <= 16 {
        ends_equal::<8>(left, right)
    } else {
        left == right
    }
}

/// The first eight bytes, padded with zeros, as a number that orders as they do.
#[inline(always)]
pub fn prefix(bytes: &[u8]) -> u64 {
    let length = bytes.len();
    if let Some(word) = bytes.first_chunk() {
        u64::from_be_bytes(*word)
    } else if let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        u64::from(u32::from_be_bytes(*first)) << 32
            | u64::from(u32::from_be_bytes(*last)) << (64 - 8 * length)
    } else if length > 0 {
        [0, length / 2, length - 1]
            .into_iter()
            .fold(0, |word, at| word | u64::from(bytes[at]) << (56 - 8 * at))
    } else {
        0
    }
}

#[inline]
pub fn compare(left: &[u8], right: &[u8]) -> std::cmp::Ordering {
    prefix(left).cmp(&prefix(right)).then_with(|| left.cmp(right))
}
