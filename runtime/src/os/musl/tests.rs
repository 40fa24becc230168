use std::slice;

use super::bytes::{bcmp, memcmp, memcpy, memmove};
use super::malloc::{aligned_alloc, calloc, free, malloc, realloc};
use crate::testing;

fn pattern(size: usize) -> Vec<u8> {
    (0..size).map(|index| (index % 251) as u8).collect()
}

/// Every short size, and some on each side of where a long copy changes its method.
fn sizes() -> impl Iterator<Item = usize> {
    (0..300).chain([1023, 1024, 1025, 2047, 2048, 2049, 5000])
}

#[test]
fn a_copy_changes_just_its_destination_whatever_the_overlap() {
    for size in sizes() {
        let original = pattern(2 * size + 200);
        for (near, far) in
            (0..17).flat_map(|near| [0, 1, 15, 16, 17, 63, 64, 65, size].map(|gap| (near, near + gap)))
        {
            for (from, to) in [(near, far), (far, near)] {
                let (mut expected, mut actual) = (original.clone(), original.clone());
                expected.copy_within(from..from + size, to);
                let (start, copy) = (actual.as_mut_ptr(), if far - near >= size { memcpy } else { memmove });
                // SAFETY: both runs are within the vector.
                unsafe { assert_eq!(copy(start.add(to), start.add(from), size), start.add(to)) };
                assert!(actual == expected, "{size} bytes from {from} to {to}");
            }
        }
    }
}

#[test]
fn the_first_difference_decides_a_comparison() {
    for size in 0..150 {
        let left = pattern(size + 1);
        // A difference just past the end must not count.
        for position in 0..=size {
            let mut right = left.clone();
            right[position] = 255;
            right[position + 1..].fill(0);
            for (left, right) in [(&left, &right), (&right, &left)] {
                // SAFETY: both have more than `size` bytes.
                let [order, difference] =
                    [memcmp, bcmp].map(|f| unsafe { f(left.as_ptr(), right.as_ptr(), size) });
                let expected = left[..size].cmp(&right[..size]);
                assert_eq!(
                    (order.cmp(&0), difference == 0),
                    (expected, expected.is_eq()),
                    "{position} of {size}"
                );
            }
        }
    }
}

#[test]
fn a_block_keeps_its_bytes_as_it_moves_between_the_pool_and_mappings() {
    let _turn = testing::lock();
    let (mut block, mut kept) = (malloc(0), 0);
    for size in [1, 100, 5000, 300_000, 40 << 20, 200_000, 10, 50 << 20, 3] {
        // SAFETY: the block is ours, and has `size` bytes of which the first `kept` were written.
        unsafe {
            (block, kept) = (realloc(block, size), kept.min(size));
            assert!(block.addr().is_multiple_of(16) && slice::from_raw_parts(block, kept) == pattern(kept));
            kept = size.min(400_000);
            block.copy_from(pattern(kept).as_ptr(), kept);
            block.add(size - 1).write(((size - 1) % 251) as u8);
        }
    }
    // SAFETY: it is not used again.
    unsafe { free(block) };
}

#[test]
fn a_cleared_block_is_zero_even_where_another_has_been() {
    let _turn = testing::lock();
    for size in [24, 4000, 1 << 20, 1 << 20, 1 << 20] {
        // SAFETY: the block has `size` bytes, and is freed once.
        unsafe {
            let block = calloc(size / 8, 8);
            assert!(slice::from_raw_parts(block, size).iter().all(|&byte| byte == 0));
            block.write_bytes(0xff, size);
            free(block);
        }
    }
}

#[test]
fn alignments_are_kept_and_impossible_sizes_refused() {
    let _turn = testing::lock();
    for (alignment, size) in [(1, 5), (32, 5), (4096, 1 << 20), (1 << 21, 8)] {
        let block = aligned_alloc(alignment, size);
        assert!(!block.is_null() && block.addr().is_multiple_of(alignment));
        // SAFETY: the block is ours, and a failed `realloc` leaves it so.
        unsafe {
            block.write_bytes(7, size);
            assert!(realloc(block, usize::MAX - 8).is_null() && realloc(block, 1 << 62).is_null());
            let grown = realloc(block, 2 * size);
            assert_eq!(grown.add(size - 1).read(), 7);
            free(grown);
        }
    }
    assert!(
        [malloc(usize::MAX), malloc(1 << 62), calloc(1 << 40, 1 << 40)].iter().all(|block| block.is_null())
    );
}
