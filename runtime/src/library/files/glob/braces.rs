//! Bash's braces: `{a,b}`, `{1..10}`, `{01..10..3}` and `{a..e}`. Any other brace is itself.

use std::ops::Range;

/// One pair of braces within a pattern.
pub struct Group<'a> {
    before: &'a [u8],
    choices: Choices<'a>,
    after: &'a [u8],
}

enum Choices<'a> {
    Listed(Vec<&'a [u8]>),
    Sequence(Sequence),
}

/// A brace that the scan has not yet seen the end of.
struct Open {
    start: usize,
    commas: Vec<usize>,
}

impl<'a> Group<'a> {
    /// The one that opens first. Those within it and after it are left in its patterns.
    pub fn first(pattern: &'a [u8]) -> Option<Self> {
        let (mut open, mut first) = (Vec::<Open>::new(), None::<Self>);
        let mut bytes = pattern.iter().enumerate();
        while let Some((position, byte)) = bytes.next() {
            match (byte, open.last_mut()) {
                (b'\\', _) => _ = bytes.next(),
                (b'{', _) => open.push(Open { start: position, commas: Vec::new() }),
                (b',', Some(innermost)) => innermost.commas.push(position),
                (b'}', Some(_)) => {
                    let Open { start, commas } = open.pop()?;
                    if first.as_ref().is_none_or(|first| start < first.start()) {
                        first = Self::new(pattern, start..position, &commas).or(first);
                    }
                }
                _ => {}
            }
        }
        first
    }

    /// `braces` runs from the position of `{` to that of `}`.
    fn new(pattern: &'a [u8], braces: Range<usize>, commas: &[usize]) -> Option<Self> {
        let choices = if commas.is_empty() {
            Choices::Sequence(Sequence::parse(&pattern[braces.start + 1..braces.end])?)
        } else {
            let bounds = [&[braces.start], commas, &[braces.end]].concat();
            Choices::Listed(bounds.windows(2).map(|pair| &pattern[pair[0] + 1..pair[1]]).collect())
        };
        Some(Self { before: &pattern[..braces.start], choices, after: &pattern[braces.end + 1..] })
    }

    pub fn start(&self) -> usize {
        self.before.len()
    }

    /// The pattern with each choice in the group's place. There may be more than memory holds.
    pub fn patterns(&self) -> impl Iterator<Item = Vec<u8>> {
        (0..).map_while(|index| {
            let choice = match &self.choices {
                Choices::Listed(choices) => choices.get(index)?.to_vec(),
                Choices::Sequence(sequence) => sequence.item(index)?,
            };
            Some([self.before, &choice, self.after].concat())
        })
    }
}

struct Sequence {
    first: i64,
    last: i64,
    stride: u64,
    notation: Notation,
}

enum Notation {
    Letters,
    /// Padded with zeros to that width.
    Numbers(usize),
}

impl Sequence {
    /// No file's name is longer than this, so no bound that matters is.
    const LONGEST: usize = 3 * 255;

    fn parse(text: &[u8]) -> Option<Self> {
        let text = str::from_utf8(Some(text).filter(|text| text.len() <= Self::LONGEST)?).ok()?;
        let (first, rest) = text.split_once("..")?;
        let (last, stride) = rest.split_once("..").unwrap_or((rest, "1"));
        let stride = stride.parse::<i64>().ok()?.unsigned_abs().max(1);
        if let (&[first], &[last]) = (first.as_bytes(), last.as_bytes())
            && first.is_ascii_alphabetic()
            && last.is_ascii_alphabetic()
        {
            return Some(Self {
                first: first.into(),
                last: last.into(),
                stride,
                notation: Notation::Letters,
            });
        }
        let is_padded = |bound: &str| matches!(bound.as_bytes(), [b'0', _, ..] | [b'-', b'0', _, ..]);
        let width = if is_padded(first) || is_padded(last) { first.len().max(last.len()) } else { 0 };
        Some(Self {
            first: first.parse().ok()?,
            last: last.parse().ok()?,
            stride,
            notation: Notation::Numbers(width),
        })
    }

    fn item(&self, index: usize) -> Option<Vec<u8>> {
        let Self { first, last, stride, .. } = *self;
        let distance =
            stride.checked_mul(index as u64).filter(|&distance| distance <= first.abs_diff(last))?;
        let value = if first <= last {
            first.checked_add_unsigned(distance)
        } else {
            first.checked_sub_unsigned(distance)
        }?;
        Some(match self.notation {
            Notation::Numbers(width) => format!("{value:0width$}").into_bytes(),
            Notation::Letters if (value as u8).is_ascii_alphabetic() => vec![value as u8],
            // Brackets and a backslash lie between `Z` and `a`.
            Notation::Letters => vec![b'\\', value as u8],
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn expanded(pattern: &str) -> Option<String> {
        let patterns: Vec<_> = Group::first(pattern.as_bytes())?.patterns().collect();
        Some(String::from_utf8(patterns.join(&b' ')).unwrap())
    }

    #[test]
    fn the_first_group_is_expanded() {
        for (pattern, patterns) in [
            ("x{a,}y{1,2}", "xay{1,2} xy{1,2}"),
            ("{a,{b,c}}", "a {b,c}"),
            ("{{a,b}}", "{a} {b}"),
            ("{ {a}{b,c}", "{ {a}b { {a}c"),
            (r"{a\,b,\}}", r"a\,b \}"),
            ("{1..-1}", "1 0 -1"),
            ("{-01..2..-2}", "-01 001"),
            ("{Y..b..3}", r"Y \\ \_ b"),
            ("{9223372036854775806..9223372036854775807..0}", "9223372036854775806 9223372036854775807"),
        ] {
            assert_eq!(expanded(pattern).as_deref(), Some(patterns), "{pattern}");
        }
    }

    #[test]
    fn other_braces_are_text() {
        for pattern in
            ["{}", "{a}", "{a,b", r"\{a,b}", "}a,b{", "{1..}", "{a..1}", "{1..99999999999999999999}"]
        {
            assert_eq!(expanded(pattern), None, "{pattern}");
        }
    }
}
