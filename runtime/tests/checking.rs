//! Checking mode cannot be switched off, so its test has a process of its own.

use commander_runtime::layout::Str;
use commander_runtime::memory;
use commander_runtime::value::{array, dynamic, string, types};

#[test]
fn live_values_are_counted() {
    memory::start_checking();
    let mut text = Str::new(b"ab");
    for _ in 0..1000 {
        text = string::append(text, &Str::new(b"cd"));
    }
    let list = array::new(&types::ANY_ARRAY, 1);
    dynamic::append(&list, &list.object).unwrap();
    assert_eq!(memory::live_values(), 2);
    drop((text, list));
    assert_eq!(memory::live_values(), 1);
    memory::collect_cycles();
    assert_eq!(memory::live_values(), 0);
}
