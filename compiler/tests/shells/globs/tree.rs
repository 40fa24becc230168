//! Generated folders, with names that patterns trip over.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::symlink;
use std::path::Path;

use crate::random::Random;

const PLAIN_NAMES: [&str; 12] = ["a", "b", "c", "ab", "A", "1", "02", "10", "a.c", "b.h", "1.c", "a.b.c"];

#[rustfmt::skip]
const ODD_NAMES: [&[u8]; 34] = [
    b".a", b".b", b".a.c", b"..a", b"a.", b"-", b"!", b"^", b"]", b"[", b"*", b"?", b"a*", b"\\", b"a\\b", b",",
    b"[a]", b"v[1]", b"Trip [2020]", b"{a,b}", b"{1..2}", b"{", b"a}", b"a b", b"a\nb", b"'", b"$a", b"\x01",
    "é".as_bytes(), "Éa".as_bytes(), "日本".as_bytes(), b"\xff", b"\xe9a", b"\xc3\xa9\xff",
];

const DEEPEST: usize = 3;

pub struct Tree {
    /// Each entry, as the names that lead to it.
    pub paths: Vec<Vec<&'static [u8]>>,
}

impl Tree {
    pub fn grow(random: &mut Random, root: &Path) -> Self {
        let mut tree = Self { paths: Vec::new() };
        tree.fill(random, root, &[]);
        tree
    }

    fn fill(&mut self, random: &mut Random, folder: &Path, parents: &[&'static [u8]]) {
        fs::create_dir(folder).unwrap();
        let mut names: Vec<_> =
            (0..random.below(4) + 8 / (1 + 2 * parents.len())).map(|_| name(random)).collect();
        names.sort_unstable();
        names.dedup();
        for &name in &names {
            let (entry, path) = (folder.join(OsStr::from_bytes(name)), [parents, &[name]].concat());
            match random.below(10) {
                0..4 if path.len() < DEEPEST => self.fill(random, &entry, &path),
                4 | 5 => {
                    // A neighbour, perhaps the link itself; nothing; or a folder that leads in a circle.
                    let circle: &[u8] = if parents.is_empty() { b"." } else { b".." };
                    let targets = [random.pick(&names), random.pick(&names), b"absent", circle];
                    symlink(OsStr::from_bytes(random.pick(&targets)), entry).unwrap();
                }
                _ => fs::write(entry, "").unwrap(),
            }
            self.paths.push(path);
        }
    }

    pub fn has_name(&self, name: &[u8]) -> bool {
        self.paths.iter().any(|path| path.last() == Some(&name))
    }
}

pub fn name(random: &mut Random) -> &'static [u8] {
    if random.percent(55) { random.pick(&PLAIN_NAMES).as_bytes() } else { random.pick(&ODD_NAMES) }
}
