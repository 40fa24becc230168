//! What the twins in Rust share. A failure ends the program.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::str::FromStr;

use foldhash::HashMap;

/// The program's one argument: a size or a path.
pub fn argument() -> String {
    std::env::args().nth(1).expect("an argument is given")
}

#[inline]
pub fn parse<T: FromStr>(digits: &[u8]) -> T {
    str::from_utf8(digits).ok().and_then(|text| text.parse().ok()).expect("the text is a number")
}

/// Streams the lines of a file, without their endings, through one buffer.
pub fn for_each_line(path: &str, mut visit: impl FnMut(&[u8])) {
    let mut reader = BufReader::with_capacity(1 << 16, File::open(path).expect("the file opens"));
    let mut line = Vec::new();
    while reader.read_until(b'\n', &mut line).expect("the file can be read") > 0 {
        visit(line.strip_suffix(b"\n").unwrap_or(&line));
        line.clear();
    }
}

/// Adds to a key's total, copying the key only if it is new.
#[inline]
pub fn add(totals: &mut HashMap<Vec<u8>, i64>, key: &[u8], amount: i64) {
    match totals.get_mut(key) {
        Some(total) => *total += amount,
        None => _ = totals.insert(key.to_vec(), amount),
    }
}

pub fn by_key<K: Ord, V>(map: HashMap<K, V>) -> Vec<(K, V)> {
    let mut entries: Vec<_> = map.into_iter().collect();
    entries.sort_unstable_by(|a, b| a.0.cmp(&b.0));
    entries
}

/// Prints the ten highest counts.
pub fn print_top<K: AsRef<[u8]> + Ord>(counts: HashMap<K, i64>) {
    let mut entries: Vec<_> = counts.into_iter().collect();
    entries.sort_unstable_by(|a, b| b.1.cmp(&a.1).then_with(|| a.0.cmp(&b.0)));
    for (key, count) in entries.iter().take(10) {
        println!("{count} {}", key.as_ref().escape_ascii());
    }
}

/// The generator of random numbers that the scripts use.
pub struct Dice(pub i64);

impl Dice {
    #[inline]
    pub fn roll(&mut self, sides: i64) -> i64 {
        self.0 = self.0 * 48271 % 2_147_483_647;
        self.0 % sides
    }
}
