use std::collections::BTreeSet;

use super::*;
use crate::testing::{Numbers, without_leaks};

#[test]
fn blocks_keep_their_contents_as_others_come_and_go() {
    without_leaks(|| {
        let mut numbers = Numbers(1);
        let mut blocks = Vec::new();
        // SAFETY: each block is used within its size, and freed once.
        unsafe {
            for round in 0..5000 {
                let size = 8 * (1 + numbers.below(50));
                let mut block = allocate(size);
                block.write_bytes(round as u8, size);
                let new_size = 8 * (1 + numbers.below(50));
                block = reallocate(block, size, new_size).unwrap();
                blocks.push((block, new_size, vec![round as u8; size.min(new_size)]));
                while !blocks.is_empty() && (round == 4999 || numbers.below(3) == 0) {
                    let (block, size, contents) = blocks.swap_remove(numbers.below(blocks.len()));
                    assert_eq!(std::slice::from_raw_parts(block.as_ptr(), contents.len()), contents);
                    free(block, size);
                }
            }
        }
    });
}

#[test]
fn short_runs_copy_and_compare_as_long_ones_do() {
    let mut numbers = Numbers(2);
    for length in 0..70 {
        let left: Vec<u8> = (0..length).map(|_| numbers.below(3) as u8 * 100).collect();
        let mut right = vec![1; length + 1];
        // SAFETY: the target is longer than the source.
        unsafe { bytes::copy(&left, right.as_mut_ptr()) };
        assert_eq!(right.pop(), Some(1));
        assert!(left == right && bytes::equal(&left, &right));
        for index in 0..length {
            right[index] ^= 0x80;
            assert!(!bytes::equal(&left, &right));
            assert_eq!(bytes::compare(&left, &right), left.cmp(&right));
            assert!(bytes::compare(&left[..index], &left).is_lt());
            right[index] ^= 0x80;
        }
    }
}

#[test]
fn exactly_the_tracked_blocks_in_use_are_found() {
    without_leaks(|| {
        let (mut numbers, mut held) = (Numbers(4), Vec::new());
        // SAFETY: each block gets its second word at once, and is freed once. None is freed during a walk.
        unsafe {
            for round in 0..3000 {
                let size = 8 * (2 + numbers.below(40));
                let block = tracked::allocate(size);
                block.write_bytes(1, size);
                held.push((block, size));
                while !held.is_empty() && (round == 2999 || numbers.below(4) == 0) {
                    let (block, size) = held.swap_remove(numbers.below(held.len()));
                    tracked::free(block, size);
                }
                if round % 100 == 99 {
                    let found: BTreeSet<_> = tracked::blocks().collect();
                    assert_eq!(found, held.iter().map(|&(block, _)| block).collect());
                }
            }
        }
    });
}
