use super::*;
use crate::abi::Owned;
use crate::layout::{Array, Object};
use crate::testing::{Numbers, any, printed, string, without_leaks};
use crate::value::{array, dynamic, string, types};

fn list_of(element: &Object) -> Owned<Array> {
    let list = array::new(&types::ANY_ARRAY, 1);
    dynamic::append(&list, element).unwrap();
    list
}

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
fn a_cycle_lives_while_it_is_reachable() {
    without_leaks(|| {
        let outer = {
            let map = any(r#"{"name": "kept"}"#);
            dynamic::set(&map, &any(r#""self""#), &list_of(&map).object).unwrap();
            list_of(&map)
        };
        let garbage = list_of(&outer.object);
        dynamic::append(&garbage, &garbage.object).unwrap();
        drop(garbage);
        assert_eq!(outer.object.count.get(), 2);
        collect_cycles();
        assert_eq!(outer.object.count.get(), 1);
        assert_eq!(printed(&outer.object), "[{name: kept, self: [{...}]}]");
    });
}

#[test]
fn random_graphs_lose_only_what_is_unreachable() {
    without_leaks(|| {
        let mut numbers = Numbers(3);
        for _ in 0..200 {
            let mut nodes: Vec<_> = (0..8).map(|name| list_of(&Owned::from(name as i64))).collect();
            for _ in 0..numbers.below(14) {
                dynamic::append(&nodes[numbers.below(8)], &nodes[numbers.below(8)].object).unwrap();
            }
            nodes.truncate(2);
            let before = printed(&nodes[0].object) + &printed(&nodes[1].object);
            collect_cycles();
            assert_eq!(printed(&nodes[0].object) + &printed(&nodes[1].object), before);
        }
    });
}

#[test]
fn cyclic_garbage_stays_small_whatever_it_holds() {
    without_leaks(|| {
        let before = live_bytes();
        for (rounds, length) in [(100_000, 2), (300, 200_000)] {
            for _ in 0..rounds {
                let list = list_of(&Owned::from(string::repeat(&string("x"), length).unwrap()));
                dynamic::append(&list, &list.object).unwrap();
                assert!(live_bytes() - before < 2 << 20);
            }
        }
    });
}

#[test]
fn deep_chains_and_rings_are_freed() {
    without_leaks(|| {
        for is_ring in [false, true] {
            let innermost = list_of(&Object::nothing());
            let outermost = (0..200_000).fold(innermost.clone(), |inner, _| list_of(&inner.object));
            if is_ring {
                dynamic::append(&innermost, &outermost.object).unwrap();
            }
        }
    });
}
