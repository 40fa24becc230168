//! The folders that a case runs in.
//!
//! Invariant: every link leads to somewhere within [`START`], and a case goes up at most [`MOST_CLIMBS`]
//! times, so it never leaves the tree.

use std::fmt::Write;
use std::fs;
use std::os::unix::fs::symlink;
use std::path::Path;

pub const MOST_CLIMBS: usize = 3;

/// As many levels below the root as a case may climb.
pub const START: &str = "a/a/start";

/// Every folder holds a file of this name, so reading it never fails.
pub const INPUT: &str = "input";

/// The folder with `probe` in it.
pub const PROGRAMS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/shells/bin");

const BELOW_START: [&str; 4] = ["a", "a/b", "b", "b/a"];
const LINKS: [(&str, &str); 6] = [
    ("link", "a/b"),
    ("a/link", "../b/a"),
    ("b/link", ".."),
    ("a/b/link", "../../link"),
    ("dangling", "absent"),
    ("a/dangling", "dangling"),
];

/// The folders that hold the program `nearby`.
const WITH_A_PROGRAM: [&str; 2] = ["a", "a/b"];

pub fn make(root: &Path) {
    let start = root.join(START);
    let above = start.ancestors().take(MOST_CLIMBS + 1).map(Path::to_owned);
    for folder in above.chain(BELOW_START.map(|name| start.join(name))) {
        fs::create_dir_all(&folder).unwrap();
        fs::write(folder.join(INPUT), format!("@input of\n{}\n", folder.display())).unwrap();
    }
    for (link, target) in LINKS {
        symlink(target, start.join(link)).unwrap();
    }
    for folder in WITH_A_PROGRAM {
        symlink(Path::new(PROGRAMS).join("probe"), start.join(folder).join("nearby")).unwrap();
    }
}

/// The files below `folder` that the case made, each under a line with its path.
pub fn describe_new_files(folder: &Path, description: &mut String) {
    let mut entries: Vec<_> = fs::read_dir(folder).unwrap().map(Result::unwrap).collect();
    entries.sort_by_key(fs::DirEntry::file_name);
    for entry in entries {
        let (path, kind) = (entry.path(), entry.file_type().unwrap());
        if kind.is_dir() {
            describe_new_files(&path, description);
        } else if kind.is_file() && entry.file_name() != INPUT {
            let text = fs::read_to_string(&path).unwrap();
            writeln!(description, "@file {}\n{text}", path.display()).unwrap();
        }
    }
}
