//! Generated patterns. Most start from a path of the tree and blur it, so that they find something.

use super::tree::{self, Tree};
use crate::random::Random;

#[rustfmt::skip]
const BRACKETS: [&str; 30] = [
    "[ab]", "[a-c]", "[!a]", "[^a]", "[!a-b1]", "[c-a]", "[0-9]", "[a-]", "[-a]", "[]]", "[!]]", "[]a]", "[[]", "[a^!]",
    "[.]", "[!.]", "[*?]", r"[\]]", r"[\\]", r"[a\-c]", "[é日]", "[!é]", "[[:digit:]]", "[[:alpha:]]", "[[:upper:]1]",
    "[![:alnum:]]", "[[:punct:][:space:]]", "[[:lower:][:cntrl:]]", "[[=a=][.b.]]", "[[:xdigit:]-]",
];

/// None may be empty: at the start of a pattern, that would lead to the root of the file system.
const BRACES: [&str; 12] = [
    "{a,b}",
    "a{,b}",
    "{a,{b,c}}",
    "{1..3}",
    "{10..1..3}",
    "{01..10}",
    "{a..c}",
    "{c..A..34}",
    "{*.c,?}",
    "{a/a,b/*}",
    "{a}",
    r"{a\,b,c}",
];

pub struct Query {
    /// What `glob` is given: after `escapeGlob`, if `is_escaped`.
    pub pattern: Vec<u8>,
    pub is_escaped: bool,
    /// The word that means the same to Bash.
    pub word: Vec<u8>,
}

pub fn query(random: &mut Random, tree: &Tree) -> Query {
    let path = random.pick(&tree.paths);
    let whole = path.join(&b'/');
    match random.below(10) {
        0 => Query { word: quoted(&whole), pattern: whole, is_escaped: true },
        // A part that is exactly a name means that name, which in Bash takes quotes.
        1 if !whole.contains(&b'*') && !whole.contains(&b'?') => {
            let end: &[u8] = random.pick(&["", "/*"]).as_bytes();
            Query {
                word: [&quoted(&whole), end].concat(),
                pattern: [&whole, end].concat(),
                is_escaped: false,
            }
        }
        _ => {
            let pattern = blurred_path(random, tree, &path);
            Query { word: unquoted(&pattern), pattern, is_escaped: false }
        }
    }
}

fn blurred_path(random: &mut Random, tree: &Tree, path: &[&[u8]]) -> Vec<u8> {
    let mut parts = Vec::new();
    for name in path {
        match random.below(24) {
            0..3 => parts.push(b"**".to_vec()),
            3 => parts.push(b".".to_vec()),
            _ => {}
        }
        if parts.is_empty() || random.percent(85) {
            parts.push(blurred_name(random, tree, name));
        }
    }
    match random.below(16) {
        0 | 1 => parts.push(b"**".to_vec()),
        2 => parts.push(b"*".to_vec()),
        _ => {}
    }
    if random.percent(12) {
        parts.push(Vec::new());
    }
    parts.join(&b'/')
}

fn blurred_name(random: &mut Random, tree: &Tree, name: &[u8]) -> Vec<u8> {
    let (bracket, braces) = (random.pick(&BRACKETS).as_bytes(), random.pick(&BRACES).as_bytes());
    let part = match random.below(16) {
        0..3 => random.pick(&["*", "*", "*", ".*", "*.*", "?*", "*?", "?", "??", "***", "[*"]).into(),
        3 | 4 => escaped(name),
        5 => [bracket, b"*"].concat(),
        6 => [b"*", bracket].concat(),
        7 => [braces, random.pick(&["", "", "*", ".[ch]"]).as_bytes()].concat(),
        8 => [b"{", &escaped(name)[..], b",", &escaped(tree::name(random)), b"}"].concat(),
        _ => characters(name).flat_map(|character| blurred_character(random, character)).collect(),
    };
    // Commander would take such a part for the name, and Bash would not.
    let is_a_name = tree.has_name(&part) && !part.contains(&b'*') && !part.contains(&b'?');
    if is_a_name { escaped(&part) } else { part }
}

fn blurred_character(random: &mut Random, character: &[u8]) -> Vec<u8> {
    match random.below(12) {
        0 | 1 => b"*".to_vec(),
        2 | 3 => b"?".to_vec(),
        4 => random.pick(&BRACKETS).into(),
        5 => [br"[z\", character, b"]"].concat(),
        6 => [br"\", character].concat(),
        _ => escaped(character),
    }
}

/// A byte that is not UTF-8 counts as one.
fn characters(name: &[u8]) -> impl Iterator<Item = &[u8]> {
    name.chunk_by(|_, next| (0x80..0xc0).contains(next))
}

fn escaped(name: &[u8]) -> Vec<u8> {
    let escape = |&byte| br"\*?[]{},".contains(&byte).then_some(b'\\').into_iter().chain([byte]);
    name.iter().flat_map(escape).collect()
}

fn quoted(text: &[u8]) -> Vec<u8> {
    let pieces: Vec<_> = text.split(|&byte| byte == b'\'').collect();
    [b"'", &pieces.join(&br"'\''"[..])[..], b"'"].concat()
}

/// Quotes only what Bash would read as syntax of some other kind.
fn unquoted(pattern: &[u8]) -> Vec<u8> {
    let (mut word, mut bytes) = (Vec::new(), pattern.iter().copied().peekable());
    while let Some(byte) = bytes.next() {
        match byte {
            // Before a newline, Bash would take it for the end of a line that goes on.
            b'\\' if bytes.peek() == Some(&b'\n') => {}
            b'\\' => word.extend([byte].into_iter().chain(bytes.next())),
            b' ' | b'\n' | b'\'' | b'$' => word.extend(quoted(&[byte])),
            _ => word.push(byte),
        }
    }
    word
}
