//! What a format specifier asks for. The compiler parses one, and hands it to the runtime as an int.

use std::fmt;

/// `[[fill]<^>][+][0][width][,][.decimals][x|o|b]`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Format {
    pub fill: Option<char>,
    pub alignment: Option<Alignment>,
    pub shows_plus: bool,
    pub pads_with_zeros: bool,
    pub width: Option<u16>,
    pub groups_thousands: bool,
    pub decimals: Option<u16>,
    /// It goes with neither `,` nor decimals.
    pub radix: Option<Radix>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alignment {
    Left,
    Centre,
    Right,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Radix {
    Hexadecimal,
    Octal,
    Binary,
}

impl Alignment {
    pub const ALL: [Self; 3] = [Self::Left, Self::Centre, Self::Right];

    pub fn symbol(self) -> char {
        match self {
            Self::Left => '<',
            Self::Centre => '^',
            Self::Right => '>',
        }
    }
}

impl Radix {
    pub const ALL: [Self; 3] = [Self::Hexadecimal, Self::Octal, Self::Binary];

    pub fn symbol(self) -> char {
        match self {
            Self::Hexadecimal => 'x',
            Self::Octal => 'o',
            Self::Binary => 'b',
        }
    }
}

/// How many bits each part has in a packed format, from the lowest. A part that is absent is 0, and any other
/// is one more than its value.
const PART_BITS: [u32; 8] = [21, 2, 1, 1, 17, 1, 17, 2];

impl Format {
    /// Whether it has a part that means something only for a number.
    pub fn is_numeric(self) -> bool {
        self.shows_plus
            || self.pads_with_zeros
            || self.groups_thousands
            || self.decimals.is_some()
            || self.radix.is_some()
    }

    pub fn pack(self) -> i64 {
        let parts = [
            self.fill.map(u32::from),
            self.alignment.map(|alignment| alignment as u32),
            self.shows_plus.then_some(0),
            self.pads_with_zeros.then_some(0),
            self.width.map(u32::from),
            self.groups_thousands.then_some(0),
            self.decimals.map(u32::from),
            self.radix.map(|radix| radix as u32),
        ];
        let codes = parts.map(|part| part.map_or(0, |value| i64::from(value) + 1));
        codes.into_iter().zip(PART_BITS).rfold(0, |packed, (code, bits)| packed << bits | code)
    }

    pub(super) fn unpack(mut packed: i64) -> Self {
        let [fill, alignment, plus, zeros, width, comma, decimals, radix] = PART_BITS.map(|bits| {
            let code = packed as u32 & ((1 << bits) - 1);
            packed >>= bits;
            code.checked_sub(1)
        });
        Self {
            fill: fill.and_then(char::from_u32),
            alignment: alignment.map(|position| Alignment::ALL[position as usize]),
            shows_plus: plus.is_some(),
            pads_with_zeros: zeros.is_some(),
            width: width.map(|width| width as u16),
            groups_thousands: comma.is_some(),
            decimals: decimals.map(|decimals| decimals as u16),
            radix: radix.map(|position| Radix::ALL[position as usize]),
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        fn part(out: &mut fmt::Formatter, part: Option<impl fmt::Display>) -> fmt::Result {
            part.map_or(Ok(()), |part| write!(out, "{part}"))
        }
        part(out, self.fill)?;
        part(out, self.alignment.map(Alignment::symbol))?;
        part(out, self.shows_plus.then_some('+'))?;
        part(out, self.pads_with_zeros.then_some('0'))?;
        part(out, self.width)?;
        part(out, self.groups_thousands.then_some(','))?;
        part(out, self.decimals.map(|_| '.'))?;
        part(out, self.decimals)?;
        part(out, self.radix.map(Radix::symbol))
    }
}
