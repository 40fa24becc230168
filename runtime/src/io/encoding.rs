//! Text that starts with a byte order mark, as Windows programs save it.

use std::borrow::Cow;

use crate::error::Result;
use crate::memory;

#[derive(Clone, Copy, PartialEq)]
pub struct Encoding {
    pub mark: &'static [u8],
    /// A line feed and a carriage return. Each is one code unit.
    pub newline: &'static [u8],
    pub carriage_return: &'static [u8],
}

/// UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
const MARKED: [Encoding; 5] = [
    Encoding { mark: b"\xff\xfe\0\0", newline: b"\n\0\0\0", carriage_return: b"\r\0\0\0" },
    Encoding { mark: b"\0\0\xfe\xff", newline: b"\0\0\0\n", carriage_return: b"\0\0\0\r" },
    Encoding { mark: b"\xff\xfe", newline: b"\n\0", carriage_return: b"\r\0" },
    Encoding { mark: b"\xfe\xff", newline: b"\0\n", carriage_return: b"\0\r" },
    Encoding { mark: b"\xef\xbb\xbf", ..Encoding::UNMARKED },
];

impl Encoding {
    /// Bytes, which pass unchanged whether or not they are UTF-8.
    pub const UNMARKED: Self = Self { mark: b"", newline: b"\n", carriage_return: b"\r" };

    pub fn of(text: &[u8]) -> Self {
        MARKED.into_iter().find(|encoding| text.starts_with(encoding.mark)).unwrap_or(Self::UNMARKED)
    }

    /// Whether the bytes that follow could still make this the start of a mark.
    pub fn is_undecided(start: &[u8]) -> bool {
        MARKED.iter().any(|encoding| start.len() < encoding.mark.len() && encoding.mark.starts_with(start))
    }

    /// The bytes in a code unit.
    pub fn unit_size(self) -> usize {
        self.newline.len()
    }

    /// The offset of the first newline in `text`, which starts at a code unit.
    pub fn find_newline(self, text: &[u8]) -> Option<usize> {
        match *self.newline {
            [byte] => memchr::memchr(byte, text),
            _ => text
                .chunks(self.unit_size())
                .position(|unit| unit == self.newline)
                .map(|at| at * self.unit_size()),
        }
    }

    /// Turns UTF-16 or UTF-32 into UTF-8. A unit that is cut short or is no character becomes U+FFFD.
    pub fn decode_onto(self, text: &[u8], decoded: &mut Vec<u8>) -> Result<()> {
        memory::try_reserve(decoded, text.len().div_ceil(2) * 3)?;
        let units = text.chunks_exact(self.unit_size());
        let cut_short = (!units.remainder().is_empty()).then_some(None);
        let push_byte = |number: u32, &byte: &u8| number << 8 | u32::from(byte);
        let numbers = units.map(|unit| match self.newline[0] {
            0 => unit.iter().fold(0, push_byte),
            _ => unit.iter().rfold(0, push_byte),
        });
        let mut push = |character: Option<char>| {
            decoded.extend(character.unwrap_or(char::REPLACEMENT_CHARACTER).encode_utf8(&mut [0; 4]).bytes());
        };
        match self.unit_size() {
            2 => {
                char::decode_utf16(numbers.map(|unit| unit as u16)).for_each(|character| push(character.ok()))
            }
            _ => numbers.map(char::from_u32).for_each(&mut push),
        }
        cut_short.into_iter().for_each(push);
        Ok(())
    }
}

/// The text without its mark, and in UTF-8 if the mark says that it is not.
pub fn without_mark(text: &[u8]) -> Result<Cow<'_, [u8]>> {
    let encoding = Encoding::of(text);
    let rest = &text[encoding.mark.len()..];
    if encoding.unit_size() == 1 {
        return Ok(rest.into());
    }
    let mut decoded = Vec::new();
    encoding.decode_onto(rest, &mut decoded).map(|()| decoded.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_marked_encoding_gives_the_same_text() {
        let _turn = crate::testing::lock();
        let marked = "\u{feff}aé€😀\n";
        let texts: [Vec<u8>; 5] = [
            marked.into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            marked.chars().flat_map(|character| u32::from(character).to_le_bytes()).collect(),
            marked.chars().flat_map(|character| u32::from(character).to_be_bytes()).collect(),
        ];
        for text in texts {
            assert_eq!(&*without_mark(&text).unwrap(), "aé€😀\n".as_bytes());
        }
    }

    #[test]
    fn broken_units_are_replaced() {
        let _turn = crate::testing::lock();
        assert_eq!(&*without_mark(b"\xff\xfe\x3d\xd8a\0b").unwrap(), "\u{fffd}a\u{fffd}".as_bytes());
    }
}
