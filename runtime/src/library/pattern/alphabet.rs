//! Shrinking Unicode to the few characters that one pattern can tell apart.
//!
//! To `\w+`, every two-byte letter is as good as `ª`, and every other two-byte character as good as
//! U+0080. Put such *stand-ins* into the text, and `\w` need hold only ASCII and three more characters,
//! where it had hundreds of ranges. Each *stray* byte, one that is not UTF-8, likewise becomes 0xFF, which is
//! never part of a character. So a class can match it and still never match half of a valid one.
//!
//! Invariant: a stand-in is as long as what it stands for, so a match has the same positions in both texts.

use regex_syntax::hir::{
    Capture, Class, ClassBytes, ClassBytesRange, ClassUnicode, ClassUnicodeRange, Hir, HirKind,
};

use super::resolved::Resolved;
use crate::error::Result;
use crate::memory;

const STRAY: u8 = 0xff;

/// The characters that take two, three and four bytes.
const BY_LENGTH: [(char, char); 3] =
    [('\u{80}', '\u{7ff}'), ('\u{800}', '\u{ffff}'), ('\u{10000}', char::MAX)];

pub struct Alphabet {
    /// In order, each with its stand-in. A character in none of these ranges stands for itself.
    ranges: Vec<(ClassUnicodeRange, char)>,
    /// Every character that can be in the text once it is rewritten.
    characters: ClassUnicode,
}

/// Whether a class was written as "all but": `.`, `\S`, `[^a]`. The parser has forgotten that, but only
/// such a class has the last code point, which Unicode will never assign.
pub fn matches_strays(class: &ClassUnicode) -> bool {
    class.ranges().last().is_some_and(|range| range.end() == char::MAX)
}

fn class_of(ranges: impl IntoIterator<Item = (char, char)>) -> ClassUnicode {
    ClassUnicode::new(ranges.into_iter().map(|(first, last)| ClassUnicodeRange::new(first, last)))
}

/// Calls `visit` with each part of `pattern` that has no parts itself.
pub fn for_each_leaf<'a>(pattern: &'a Hir, visit: &mut impl FnMut(&'a HirKind)) {
    match pattern.kind().subs() {
        [] => visit(pattern.kind()),
        parts => parts.iter().for_each(|part| for_each_leaf(part, visit)),
    }
}

impl Alphabet {
    /// `pattern` matches only UTF-8.
    pub fn of(pattern: &Resolved) -> Self {
        let (mut classes, mut literals) = (Vec::new(), String::new());
        for pattern in [&pattern.word, &pattern.tree] {
            for_each_leaf(pattern, &mut |leaf| match leaf {
                HirKind::Class(Class::Unicode(class)) if !class.is_ascii() && !classes.contains(&class) => {
                    classes.push(class)
                }
                HirKind::Literal(literal) => literals += &String::from_utf8_lossy(&literal.0),
                _ => {}
            });
        }
        let mut characters =
            class_of(literals.chars().map(|literal| (literal, literal)).chain([('\0', '\x7f')]));

        // Each group lies wholly inside or wholly outside each class.
        let mut groups = Vec::from(BY_LENGTH.map(|range| class_of([range])));
        groups.iter_mut().for_each(|group| group.difference(&characters));
        for class in classes {
            groups = groups.into_iter().flat_map(|group| divide(group, class)).collect();
        }

        let mut ranges = Vec::new();
        for group in &groups {
            let Some(stand_in) = group.ranges().first().map(ClassUnicodeRange::start) else { continue };
            characters.push(ClassUnicodeRange::new(stand_in, stand_in));
            ranges.extend(group.iter().map(|&range| (range, stand_in)));
        }
        ranges.sort_unstable();
        Self { ranges, characters }
    }

    /// What matches a rewritten text where `pattern` matches the original.
    pub fn rewrite_pattern(&self, pattern: &Hir) -> Hir {
        let each = |parts: &[Hir]| parts.iter().map(|part| self.rewrite_pattern(part)).collect();
        match pattern.kind() {
            HirKind::Class(Class::Unicode(class)) => {
                let mut narrowed = class.clone();
                narrowed.intersect(&self.characters);
                let narrowed = Hir::class(Class::Unicode(narrowed));
                let stray = Hir::class(Class::Bytes(ClassBytes::new([ClassBytesRange::new(STRAY, STRAY)])));
                if matches_strays(class) { Hir::alternation(vec![narrowed, stray]) } else { narrowed }
            }
            HirKind::Repetition(repetition) => {
                Hir::repetition(repetition.with(self.rewrite_pattern(&repetition.sub)))
            }
            HirKind::Capture(Capture { index, name, sub }) => Hir::capture(Capture {
                index: *index,
                name: name.clone(),
                sub: self.rewrite_pattern(sub).into(),
            }),
            HirKind::Concat(parts) => Hir::concat(each(parts)),
            HirKind::Alternation(parts) => Hir::alternation(each(parts)),
            HirKind::Empty | HirKind::Literal(_) | HirKind::Class(Class::Bytes(_)) | HirKind::Look(_) => {
                pattern.clone()
            }
        }
    }

    pub fn rewrite_text(&self, text: &[u8]) -> Result<Vec<u8>> {
        let mut rewritten = Vec::new();
        memory::try_reserve(&mut rewritten, text.len())?;
        for chunk in text.utf8_chunks() {
            for character in chunk.valid().chars() {
                match u8::try_from(character) {
                    Ok(byte) if byte.is_ascii() => rewritten.push(byte),
                    _ => rewritten.extend(self.stand_in(character).encode_utf8(&mut [0; 4]).as_bytes()),
                }
            }
            rewritten.extend(chunk.invalid().iter().map(|_| STRAY));
        }
        Ok(rewritten)
    }

    fn stand_in(&self, character: char) -> char {
        match self.ranges.get(self.ranges.partition_point(|(range, _)| range.end() < character)) {
            Some(&(range, stand_in)) if range.start() <= character => stand_in,
            _ => character,
        }
    }
}

/// The characters of `group` that are in `class`, and those that are not. Neither result is empty.
fn divide(group: ClassUnicode, class: &ClassUnicode) -> impl Iterator<Item = ClassUnicode> + use<> {
    let (mut inside, mut outside) = (group.clone(), group);
    inside.intersect(class);
    outside.difference(&inside);
    [inside, outside].into_iter().filter(|part| !part.ranges().is_empty())
}
