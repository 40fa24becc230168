//! `memcpy`, `memmove` and `memcmp`. musl's go a byte at a time, or start the processor's string
//! instructions, which take longer to start than most copies take.
//!
//! A short run is covered by two accesses of a fixed size, one from each end, which may overlap.
//!
//! Invariant: nothing here compiles to a call of these same functions. So every access has a fixed size
//! that fits in registers, and no loop is a plain copy that the optimiser would recognise.

use std::ffi::c_int;

/// A vector register's worth.
#[cfg(target_arch = "x86_64")]
type Vector = std::arch::x86_64::__m128i;
#[cfg(target_arch = "aarch64")]
type Vector = std::arch::aarch64::uint8x16_t;

const VECTOR: usize = size_of::<Vector>();
/// What one pass of a long copy moves.
const BLOCK: usize = 4 * VECTOR;

/// Reading and writing these takes no alignment, and no call even where nothing is optimised.
#[repr(C, packed)]
struct Unaligned<T>(T);

#[inline(always)]
unsafe fn load<T: Copy>(from: *const u8, offset: usize) -> T {
    // SAFETY: callers stay within the run that they were given.
    unsafe { (*from.wrapping_add(offset).cast::<Unaligned<T>>()).0 }
}

#[inline(always)]
unsafe fn store<T: Copy>(to: *mut u8, offset: usize, value: T) {
    // SAFETY: as for `load`.
    unsafe { (*to.wrapping_add(offset).cast::<Unaligned<T>>()).0 = value }
}

/// Vectors that are held in registers, side by side.
#[derive(Clone, Copy)]
struct Pair(Vector, Vector);

impl Pair {
    const SIZE: usize = 2 * VECTOR;

    #[inline(always)]
    unsafe fn load(from: *const u8, offset: usize) -> Self {
        // SAFETY: as for `load`.
        unsafe { Self(load(from, offset), load(from, offset + VECTOR)) }
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut u8, offset: usize) {
        // SAFETY: as for `load`.
        unsafe {
            store(to, offset, self.0);
            store(to, offset + VECTOR, self.1);
        }
    }
}

#[derive(Clone, Copy)]
struct Block(Pair, Pair);

impl Block {
    #[inline(always)]
    unsafe fn load(from: *const u8, offset: usize) -> Self {
        // SAFETY: as for `load`.
        unsafe { Self(Pair::load(from, offset), Pair::load(from, offset + Pair::SIZE)) }
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut u8, offset: usize) {
        // SAFETY: as for `load`.
        unsafe {
            self.0.store(to, offset);
            self.1.store(to, offset + Pair::SIZE);
        }
    }
}

/// # Safety
/// As in C.
#[cfg_attr(target_env = "musl", unsafe(no_mangle))]
pub unsafe extern "C" fn memcpy(to: *mut u8, from: *const u8, size: usize) -> *mut u8 {
    // SAFETY: as the caller promises.
    unsafe { copy(to, from, size) }
}

/// # Safety
/// As in C.
#[cfg_attr(target_env = "musl", unsafe(no_mangle))]
pub unsafe extern "C" fn memmove(to: *mut u8, from: *const u8, size: usize) -> *mut u8 {
    // SAFETY: as the caller promises.
    unsafe { copy(to, from, size) }
}

/// The runs may overlap, so all of a short one is read before any of it is written.
#[inline(always)]
unsafe fn copy(to: *mut u8, from: *const u8, size: usize) -> *mut u8 {
    #[inline(always)]
    unsafe fn ends<T: Copy>(to: *mut u8, from: *const u8, size: usize) {
        let last = size - size_of::<T>();
        // SAFETY: the run is at least as long as a `T`.
        unsafe {
            let (head, tail) = (load::<T>(from, 0), load::<T>(from, last));
            store(to, 0, head);
            store(to, last, tail);
        }
    }
    // SAFETY: each arm's accesses are no longer than its shortest run.
    unsafe {
        if size <= VECTOR {
            match size {
                8.. => ends::<u64>(to, from, size),
                4.. => ends::<u32>(to, from, size),
                2.. => ends::<u16>(to, from, size),
                1 => store(to, 0, load::<u8>(from, 0)),
                0 => {}
            }
        } else if size <= Pair::SIZE {
            ends::<Vector>(to, from, size);
        } else if size <= BLOCK {
            let (head, tail) = (Pair::load(from, 0), Pair::load(from, size - Pair::SIZE));
            head.store(to, 0);
            tail.store(to, size - Pair::SIZE);
        } else {
            return copy_long(to, from, size);
        }
    }
    to
}

/// For more than a block. The ends are written last, so that the stores between them can be aligned.
#[inline(never)]
unsafe fn copy_long(to: *mut u8, from: *const u8, size: usize) -> *mut u8 {
    let (last, distance) = (size - BLOCK, to.addr().wrapping_sub(from.addr()));
    // SAFETY: every block starts at an offset from 0 to `last`.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        if size >= crate::os::x86_64::WORTH_STRING_COPY && to.addr().abs_diff(from.addr()) >= size {
            crate::os::x86_64::string_copy(to, from, size);
            return to;
        }
        let (head, tail) = (Block::load(from, 0), Block::load(from, last));
        if distance >= size {
            let mut offset = BLOCK - to.addr() % VECTOR;
            while offset < last {
                Block::load(from, offset).store(to, offset);
                offset += BLOCK;
            }
        } else {
            // The destination starts within the source, so the copy must start from the end.
            let mut end = last + to.addr().wrapping_add(last).wrapping_neg() % VECTOR;
            while end > BLOCK {
                end -= BLOCK;
                Block::load(from, end).store(to, end);
            }
        }
        head.store(to, 0);
        tail.store(to, last);
    }
    to
}

/// # Safety
/// As in C.
#[cfg_attr(target_env = "musl", unsafe(no_mangle))]
pub unsafe extern "C" fn memcmp(left: *const u8, right: *const u8, size: usize) -> c_int {
    // Read as big-endian numbers, bytes compare in the order in which they come.
    let order = |left: u64, right: u64| left.cmp(&right) as c_int;
    // SAFETY: each arm's accesses are no longer than its shortest run, and end within it.
    unsafe {
        match size {
            8.. => {
                let word = |run, offset| u64::from_be(load(run, offset));
                let (mut offset, last) = (0, size - 8);
                while offset + Pair::SIZE <= last && are_same::<{ Pair::SIZE }>(left, right, offset) {
                    offset += Pair::SIZE;
                }
                while offset < last && word(left, offset) == word(right, offset) {
                    offset += 8;
                }
                order(word(left, offset.min(last)), word(right, offset.min(last)))
            }
            4.. => {
                let half = |run, offset| u64::from(u32::from_be(load(run, offset)));
                let ends = |run| half(run, 0) << 32 | half(run, size - 4);
                order(ends(left), ends(right))
            }
            1.. => {
                let byte = |run, offset| c_int::from(load::<u8>(run, offset));
                let all = |run| byte(run, 0) << 16 | byte(run, size / 2) << 8 | byte(run, size - 1);
                all(left) - all(right)
            }
            0 => 0,
        }
    }
}

/// What the optimiser calls where only equality matters.
///
/// # Safety
/// As for [`memcmp`].
#[cfg_attr(target_env = "musl", unsafe(no_mangle))]
pub unsafe extern "C" fn bcmp(left: *const u8, right: *const u8, size: usize) -> c_int {
    // SAFETY: each arm's accesses are no longer than its shortest run, and end within it.
    unsafe {
        let word = |offset| load::<u64>(left, offset) ^ load::<u64>(right, offset);
        let half = |offset| load::<u32>(left, offset) ^ load::<u32>(right, offset);
        match size {
            4..8 => c_int::from(half(0) | half(size - 4) != 0),
            8..=16 => c_int::from(word(0) | word(size - 8) != 0),
            17..=32 => c_int::from(word(0) | word(8) | word(size - 16) | word(size - 8) != 0),
            _ => memcmp(left, right, size),
        }
    }
}

/// Of `SIZE` bytes, with no branch.
#[inline(always)]
unsafe fn are_same<const SIZE: usize>(left: *const u8, right: *const u8, offset: usize) -> bool {
    let (mut differences, mut position) = (0, offset);
    while position < offset + SIZE {
        // SAFETY: the caller has that many bytes in each run.
        differences |= unsafe { load::<u64>(left, position) ^ load::<u64>(right, position) };
        position += 8;
    }
    differences == 0
}
