//! Numbers and bytes, one after another. Only this executable writes them, so a reader panics if they run out.

use crate::error::Result;
use crate::memory;

/// Set in each byte of a number but the last. The others hold seven bits, the lowest first.
const CONTINUES: u8 = 0x80;

#[derive(Default)]
pub struct Writer(pub Vec<u8>);

impl Writer {
    #[inline]
    pub fn raw(&mut self, bytes: &[u8]) -> Result<()> {
        memory::try_reserve(&mut self.0, bytes.len()).map(|()| self.0.extend_from_slice(bytes))
    }

    pub fn word(&mut self, word: u64) -> Result<()> {
        self.raw(&word.to_ne_bytes())
    }

    /// A small one takes one byte.
    pub fn number(&mut self, mut number: usize) -> Result<()> {
        while number >= usize::from(CONTINUES) {
            self.raw(&[number as u8 | CONTINUES])?;
            number >>= 7;
        }
        self.raw(&[number as u8])
    }

    /// With their length.
    pub fn bytes(&mut self, bytes: &[u8]) -> Result<()> {
        self.number(bytes.len())?;
        self.raw(bytes)
    }
}

pub struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    fn raw(&mut self, length: usize) -> &'a [u8] {
        self.0.split_off(..length).expect("the writer wrote what the reader reads")
    }

    pub fn word(&mut self) -> u64 {
        u64::from_ne_bytes(self.raw(size_of::<u64>()).try_into().expect("that is a word's size"))
    }

    pub fn number(&mut self) -> usize {
        let (mut number, mut shift) = (0, 0);
        loop {
            let byte = self.raw(1)[0];
            number |= usize::from(byte & !CONTINUES) << shift;
            if byte & CONTINUES == 0 {
                return number;
            }
            shift += 7;
        }
    }

    pub fn bytes(&mut self) -> &'a [u8] {
        let length = self.number();
        self.raw(length)
    }
}
