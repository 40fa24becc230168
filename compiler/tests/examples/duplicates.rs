use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::symlink;

use crate::Example;

#[test]
fn copes_with_odd_names_and_links() {
    let duplicates = Example::build("duplicates");
    for name in [&b"-d/a b"[..], b"-d/.hidden/*", b"-d/new\nline\\", b"-d/caf\xe9"] {
        duplicates.write(OsStr::from_bytes(name), "same");
    }
    for (name, contents) in [("-d/other", "size"), ("-d/empty", ""), ("-d/void", "")] {
        duplicates.write(name, contents);
    }
    let path = |name| duplicates.scratch.path(name);
    fs::hard_link(path("-d/other"), path("-d/hard")).unwrap();
    symlink("other", path("-d/soft")).unwrap();
    symlink(".", path("-d/circle")).unwrap();

    let group = "./-d/.hidden/*\0./-d/a b\0./-d/caf\u{fffd}\0./-d/new\nline\\\0\0";
    duplicates.run(&["--zero", "--", "-d", "-d"], "").is(0, group, "Groups: 1, wasted: 12 B\n");
    duplicates.run(&["--min-size", "5"], "").is(0, "", "Groups: 0, wasted: 0 B\n");

    let partial = duplicates.run(&["-z", "absent", "./-d"], "");
    partial.fails(1, "absent");
    assert_eq!(partial.stdout, group);
}

#[test]
fn reads_big_files_to_the_end_and_many_small_ones() {
    let duplicates = Example::build("duplicates");
    let big = "x".repeat(3 << 20);
    for (name, last) in [("d/big1", "a"), ("d/big2", "b"), ("d/big3", "a")] {
        duplicates.write(name, big.clone() + last);
    }
    for number in 0..500 {
        duplicates.write(format!("d/{number:03}"), format!("{:03}", number % 499));
    }
    duplicates.run(&["d"], "").is(0, "d/big1\nd/big3\n\nd/000\nd/499\n\n", "Groups: 2, wasted: 3.0 MiB\n");
}
