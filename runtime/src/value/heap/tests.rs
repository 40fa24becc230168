use crate::memory::{self, live_bytes};
use crate::testing::{Numbers, any, change, printed, string, without_leaks};
use crate::value::{Any, Array, Owned, array, collect_cycles, string, types};

fn list_of(element: &Any) -> Owned<Array> {
    let list = array::new(&types::ANY_ARRAY, 1);
    change::append(&list, element).unwrap();
    list
}

#[test]
fn a_cycle_lives_while_it_is_reachable() {
    without_leaks(|| {
        let outer = {
            let map = any(r#"{"name": "kept"}"#);
            change::set(&map, &any(r#""self""#), &list_of(&map).object).unwrap();
            list_of(&map)
        };
        let garbage = list_of(&outer.object);
        change::append(&garbage, &garbage.object).unwrap();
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
                change::append(&nodes[numbers.below(8)], &nodes[numbers.below(8)].object).unwrap();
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
                change::append(&list, &list.object).unwrap();
                assert!(live_bytes() - before < 2 << 20);
            }
        }
    });
}

#[test]
fn deep_chains_and_rings_are_freed() {
    without_leaks(|| {
        for is_ring in [false, true] {
            let innermost = list_of(&Any::nothing());
            let outermost = (0..200_000).fold(innermost.clone(), |inner, _| list_of(&inner.object));
            if is_ring {
                change::append(&innermost, &outermost.object).unwrap();
            }
        }
    });
}

#[test]
fn live_values_are_counted() {
    without_leaks(|| {
        let was_checking = memory::is_checking();
        memory::start_checking();
        let before = memory::live_values();
        let mut text = string("ab");
        for _ in 0..1000 {
            text = string::append(text, &string("cd")).ok().unwrap();
        }
        let list = array::new(&types::ANY_ARRAY, 1);
        change::append(&list, &list.object).unwrap();
        assert_eq!(memory::live_values() - before, 2);
        drop((text, list));
        assert_eq!(memory::live_values() - before, 1);
        collect_cycles();
        assert_eq!(memory::live_values(), before);
        if !was_checking {
            memory::stop_checking();
        }
    });
}
