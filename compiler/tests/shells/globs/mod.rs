//! `glob` against Bash with `nullglob` and `globstar`. A seed is a tree and some patterns.
//!
//! Both sides write a record for each pattern: its paths, each ended by a NUL, and then one more NUL.

mod patterns;
mod tree;

use std::fmt::Write;
use std::fs;
use std::ops::Range;
use std::process::Command;

use self::patterns::Query;
use self::tree::Tree;
use crate::build;
use crate::random::Random;
use crate::support::{Scratch, finish};

const PATTERNS_PER_TREE: usize = 20;

const COMMANDER_SIDE: &str = r#"
(top, end, found) = (cwd(), chr(0), "");
fields = read("queries").split(end);
for (i = 0; i + 2 < fields.length(); i += 3) {
    cd ${joinPath(top, fields[i])};
    for (path in glob(fields[i + 1] == "true" ? escapeGlob(fields[i + 2]) : fields[i + 2])) found += path + end;
    found += end;
}
write found to joinPath(top, "found");
"#;

/// Bash passes a word with no wildcard on as it is, whether or not there is such a file.
const BASH_PRELUDE: &str = r#"
shopt -s nullglob globstar
top=$PWD
exec > found
show() {
  for path; do if [[ -e $path || -L $path ]]; then printf '%s\0' "$path"; fi; done
  printf '\0'
}
"#;

pub fn compare(seeds: Range<u64>) -> Vec<String> {
    let scratch = Scratch::new();
    let (mut cases, mut for_commander, mut for_bash) = (Vec::new(), Vec::new(), Vec::from(BASH_PRELUDE));
    for seed in seeds {
        let mut random = Random(seed);
        let tree = Tree::grow(&mut random, &scratch.path(seed.to_string()));
        let queries: Vec<_> = (0..PATTERNS_PER_TREE).map(|_| patterns::query(&mut random, &tree)).collect();
        for_bash.extend(format!("cd \"$top/{seed}\"\n").bytes());
        for Query { pattern, is_escaped, word } in &queries {
            for_commander.extend([format!("{seed}\0{is_escaped}\0").as_bytes(), pattern, b"\0"].concat());
            for_bash.extend([b"show ", &word[..], b"\n"].concat());
        }
        cases.push((seed, tree, queries));
    }
    fs::write(scratch.path("queries"), for_commander).unwrap();
    fs::write(scratch.path("queries.bash"), for_bash).unwrap();
    let mut ours = records(&scratch, &mut scratch.command(build(&scratch, COMMANDER_SIDE)));
    let mut theirs = records(&scratch, scratch.command("bash").arg("queries.bash").env("LC_ALL", "C.UTF-8"));

    let mut differences = Vec::new();
    for (seed, tree, queries) in cases {
        let mut report = String::new();
        for Query { pattern, is_escaped, .. } in queries {
            let (actual, expected) = (ours.next().unwrap(), as_glob_gives(theirs.next().unwrap()));
            if actual != expected {
                let (pattern, note) = (pattern.escape_ascii(), if is_escaped { ", escaped" } else { "" });
                let (expected, actual) = (list(&expected), list(&actual));
                writeln!(report, "  {pattern}{note}\n    Bash: {expected}\n    glob: {actual}").unwrap();
            }
        }
        if !report.is_empty() {
            let paths: Vec<_> = tree.paths.iter().map(|path| path.join(&b'/')).collect();
            differences.push(format!("seed {seed}, with {}\n{report}", list(&paths)));
        }
    }
    differences
}

fn records(scratch: &Scratch, command: &mut Command) -> impl Iterator<Item = Vec<Vec<u8>>> + use<> {
    let run = finish(command, "");
    assert!(run.status == 0 && run.stdout.is_empty() && run.stderr.is_empty(), "{run:?}");
    let found = fs::read(scratch.path("found")).unwrap();
    let paths: Vec<_> = found.split(|&byte| byte == 0).map(<[u8]>::to_vec).collect();
    paths.split(Vec::is_empty).map(<[_]>::to_vec).collect::<Vec<_>>().into_iter()
}

/// Sorted by bytes, each once, and with no slash doubled.
fn as_glob_gives(mut paths: Vec<Vec<u8>>) -> Vec<Vec<u8>> {
    paths.iter_mut().for_each(|path| path.dedup_by(|next, previous| (*previous, *next) == (b'/', b'/')));
    paths.sort();
    paths.dedup();
    paths
}

fn list(paths: &[Vec<u8>]) -> String {
    paths.iter().map(|path| format!("\"{}\"", path.escape_ascii())).collect::<Vec<_>>().join(" ")
}
