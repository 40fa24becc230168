//! A pattern whose classes and case folding have been resolved into ranges, and its form as bytes.
//!
//! The compiler resolves each literal pattern and stores those bytes.
//!
//! Invariant: only `parse` refers to the parser, so only a script that computes a pattern links the parser and
//! its Unicode tables.

use regex_syntax::hir::{
    Capture, Class, ClassBytes, ClassBytesRange, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Look,
    Repetition,
};

#[derive(Debug, PartialEq)]
pub struct Resolved {
    pub source: Box<[u8]>,
    pub tree: Hir,
    /// `\w` if the pattern has a Unicode `\b`, which depends on it. Otherwise it is empty.
    pub word: Hir,
}

mod tag {
    pub const EMPTY: u32 = 0;
    pub const LITERAL: u32 = 1;
    pub const CHARACTERS: u32 = 2;
    pub const BYTES: u32 = 3;
    /// `\w` takes six kilobytes, so it is written only once.
    pub const EARLIER_CLASS: u32 = 4;
    pub const LOOK: u32 = 5;
    pub const REPETITION: u32 = 6;
    pub const GROUP: u32 = 7;
    pub const SEQUENCE: u32 = 8;
    pub const ALTERNATION: u32 = 9;
}

impl Resolved {
    /// Gives the reason if `source` is no pattern.
    pub fn parse(source: &[u8]) -> Result<Self, String> {
        let parse = |text| {
            regex_syntax::ParserBuilder::new().utf8(false).build().parse(text).map_err(|error| match error {
                regex_syntax::Error::Parse(error) => error.kind().to_string(),
                regex_syntax::Error::Translate(error) => error.kind().to_string(),
                error => error.to_string(),
            })
        };
        let tree = parse(str::from_utf8(source).map_err(|_| "it is not UTF-8")?)?;
        let word =
            if tree.properties().look_set().contains_word_unicode() { parse(r"\w")? } else { Hir::empty() };
        Ok(Self { source: source.into(), tree, word })
    }

    pub fn encode(&self) -> Vec<u8> {
        let mut encoder = Encoder::default();
        encoder.bytes(&self.source);
        encoder.tree(&self.tree);
        encoder.tree(&self.word);
        encoder.output
    }

    /// `encoded` comes from [`Self::encode`].
    pub fn decode(encoded: &[u8]) -> Self {
        let mut decoder = Decoder { rest: encoded, classes: Vec::new() };
        Self { source: decoder.bytes().into(), tree: decoder.tree(), word: decoder.tree() }
    }
}

#[derive(Default)]
struct Encoder<'a> {
    output: Vec<u8>,
    classes: Vec<&'a Class>,
}

impl<'a> Encoder<'a> {
    fn numbers(&mut self, numbers: impl IntoIterator<Item = u32>) {
        self.output.extend(numbers.into_iter().flat_map(u32::to_le_bytes));
    }

    fn bytes(&mut self, bytes: &[u8]) {
        self.numbers([bytes.len() as u32]);
        self.output.extend(bytes);
    }

    fn tree(&mut self, tree: &'a Hir) {
        match tree.kind() {
            HirKind::Empty => self.numbers([tag::EMPTY]),
            HirKind::Literal(literal) => {
                self.numbers([tag::LITERAL]);
                self.bytes(&literal.0);
            }
            HirKind::Class(class) => self.class(class),
            HirKind::Look(look) => self.numbers([tag::LOOK, look.as_repr()]),
            &HirKind::Repetition(Repetition { min, max, greedy, .. }) => {
                self.numbers([tag::REPETITION, min, max.is_some().into(), max.unwrap_or(0), greedy.into()]);
            }
            HirKind::Capture(group) => {
                self.numbers([tag::GROUP, group.index]);
                self.bytes(group.name.as_deref().unwrap_or_default().as_bytes());
            }
            HirKind::Concat(parts) => self.numbers([tag::SEQUENCE, parts.len() as u32]),
            HirKind::Alternation(parts) => self.numbers([tag::ALTERNATION, parts.len() as u32]),
        }
        tree.kind().subs().iter().for_each(|part| self.tree(part));
    }

    fn class(&mut self, class: &'a Class) {
        // Large classes are few, and looking only among the latest keeps this linear.
        if let Some(distance) = self.classes.iter().rev().take(32).position(|&earlier| earlier == class) {
            return self.numbers([tag::EARLIER_CLASS, (self.classes.len() - 1 - distance) as u32]);
        }
        self.classes.push(class);
        match class {
            Class::Unicode(class) => {
                self.numbers([tag::CHARACTERS, class.ranges().len() as u32]);
                self.numbers(class.iter().flat_map(|range| [range.start().into(), range.end().into()]));
            }
            Class::Bytes(class) => {
                self.numbers([tag::BYTES, class.ranges().len() as u32]);
                self.numbers(class.iter().flat_map(|range| [range.start().into(), range.end().into()]));
            }
        }
    }
}

struct Decoder<'a> {
    rest: &'a [u8],
    classes: Vec<Class>,
}

const WELL_FORMED: &str = "the compiler has encoded the pattern";

impl<'a> Decoder<'a> {
    fn number(&mut self) -> u32 {
        let (number, rest) = self.rest.split_first_chunk().expect(WELL_FORMED);
        self.rest = rest;
        u32::from_le_bytes(*number)
    }

    fn bytes(&mut self) -> &'a [u8] {
        let length = self.number() as usize;
        self.rest.split_off(..length).expect(WELL_FORMED)
    }

    fn list<T>(&mut self, item: impl Fn(&mut Self) -> T) -> Vec<T> {
        (0..self.number()).map(|_| item(self)).collect()
    }

    fn tree(&mut self) -> Hir {
        let character = |this: &mut Self| char::from_u32(this.number()).expect(WELL_FORMED);
        match self.number() {
            tag::EMPTY => Hir::empty(),
            tag::LITERAL => Hir::literal(self.bytes()),
            tag::CHARACTERS => {
                let ranges = self.list(|this| ClassUnicodeRange::new(character(this), character(this)));
                self.class(Class::Unicode(ClassUnicode::new(ranges)))
            }
            tag::BYTES => {
                let ranges = self.list(|this| ClassBytesRange::new(this.number() as u8, this.number() as u8));
                self.class(Class::Bytes(ClassBytes::new(ranges)))
            }
            tag::EARLIER_CLASS => {
                let index = self.number() as usize;
                Hir::class(self.classes[index].clone())
            }
            tag::LOOK => Hir::look(Look::from_repr(self.number()).expect(WELL_FORMED)),
            tag::REPETITION => {
                let [min, has_max, max, greedy] = [(); 4].map(|()| self.number());
                let max = (has_max == 1).then_some(max);
                Hir::repetition(Repetition { min, max, greedy: greedy == 1, sub: self.tree().into() })
            }
            tag::GROUP => {
                let (index, name) = (self.number(), str::from_utf8(self.bytes()).expect(WELL_FORMED));
                Hir::capture(Capture {
                    index,
                    name: (!name.is_empty()).then(|| name.into()),
                    sub: self.tree().into(),
                })
            }
            tag::SEQUENCE => Hir::concat(self.list(Self::tree)),
            _ => Hir::alternation(self.list(Self::tree)),
        }
    }

    fn class(&mut self, class: Class) -> Hir {
        self.classes.push(class.clone());
        Hir::class(class)
    }
}
