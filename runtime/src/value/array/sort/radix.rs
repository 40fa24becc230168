//! A most-significant-digit radix sort of ints, in place but for a small spare buffer.
//!
//! Each level takes its digit from the top of the range that its words span, so bits that they share cost nothing.
//!
//! Invariant: at every poll the slice holds the words that it started with.

use crate::error::Result;
use crate::memory::try_reserve;

/// Called now and then in a long sort, which stops if it fails. `None` if nothing could interrupt.
pub type Poll = Option<fn() -> Result<()>>;

const LONGEST_INSERTED: usize = 16;
const LONGEST_COMPARED: usize = 96;
/// A longer slice is first partitioned in place, so that it and the spare buffer fit in the cache.
const LONGEST_SCATTERED: usize = u16::MAX as usize;

/// The widths of a digit.
const PARTITION_BITS: u32 = 8;
const SCATTER_BITS: u32 = 12;

pub fn sort(words: &mut [i64], poll: Poll) -> Result<()> {
    Sorter::new(poll).sort(words, 0)
}

pub struct Sorter {
    spare: Vec<i64>,
    poll: Poll,
}

/// The top bits of a word's distance from the lowest word.
#[derive(Clone, Copy)]
struct Digit {
    lowest: i64,
    shift: u32,
}

impl Digit {
    #[inline]
    fn of<const BITS: u32>(self, word: i64) -> usize {
        // The mask changes nothing, but spares a bounds check.
        (word.wrapping_sub(self.lowest) as u64 >> self.shift) as usize & ((1 << BITS) - 1)
    }
}

/// The lowest and the highest.
#[inline]
pub fn extremes(numbers: impl Iterator<Item = i64>) -> (i64, i64) {
    numbers.fold((i64::MAX, i64::MIN), |(lowest, highest), number| (lowest.min(number), highest.max(number)))
}

/// The bits that it takes to tell apart the numbers from `lowest` to `highest`.
#[inline]
pub fn bits_between(lowest: i64, highest: i64) -> u32 {
    u64::BITS - highest.abs_diff(lowest).leading_zeros()
}

impl Sorter {
    pub fn new(poll: Poll) -> Self {
        Self { spare: Vec::new(), poll }
    }

    pub fn poll(&self) -> Result<()> {
        self.poll.map_or(Ok(()), |poll| poll())
    }

    /// Words that differ only in their `ignored` lowest bits end up side by side, in any order.
    pub fn sort(&mut self, words: &mut [i64], ignored: u32) -> Result<()> {
        if words.len() <= LONGEST_COMPARED {
            words.sort_unstable();
            return Ok(());
        }
        self.poll()?;
        if words.is_sorted_by_key(|word| word >> ignored) {
            return Ok(());
        }
        let (lowest, highest) = extremes(words.iter().map(|word| word >> ignored));
        let digit = |bits: u32| Digit {
            lowest: lowest << ignored,
            shift: ignored + bits_between(lowest, highest).saturating_sub(bits),
        };
        if words.len() > LONGEST_SCATTERED {
            let mut start = 0;
            for end in partition(words, digit(PARTITION_BITS)) {
                self.sort(&mut words[start..end], ignored)?;
                start = end;
            }
            return Ok(());
        }
        let bits = SCATTER_BITS.min(words.len().ilog2() + 2);
        self.scatter(words, digit(bits), bits, ignored)
    }

    /// A counting sort by the digit. Most buckets get a word or two, which one insertion sort puts right.
    fn scatter(&mut self, words: &mut [i64], digit: Digit, bits: u32, ignored: u32) -> Result<()> {
        let mut next = [0u16; 1 << SCATTER_BITS];
        words.iter().for_each(|&word| next[digit.of::<SCATTER_BITS>(word)] += 1);
        let (mut total, mut largest) = (0, 0);
        for count in &mut next[..1 << bits] {
            largest = largest.max(*count);
            total += std::mem::replace(count, total);
        }
        self.spare.clear();
        try_reserve(&mut self.spare, words.len())?;
        self.spare.extend_from_slice(words);
        for &word in &self.spare {
            let next = &mut next[digit.of::<SCATTER_BITS>(word)];
            words[usize::from(*next)] = word;
            *next += 1;
        }
        if digit.shift == ignored {
            return Ok(());
        }
        let mut unsorted = 0;
        if usize::from(largest) > LONGEST_INSERTED {
            let mut start = 0;
            for end in next[..1 << bits].iter().map(|&end| usize::from(end)) {
                if end - start > LONGEST_INSERTED {
                    insertion_sort(&mut words[unsorted..start]);
                    self.sort(&mut words[start..end], ignored)?;
                    unsorted = end;
                }
                start = end;
            }
        }
        insertion_sort(&mut words[unsorted..]);
        Ok(())
    }
}

/// An American flag sort by the digit. Gives where each bucket ends.
fn partition(words: &mut [i64], digit: Digit) -> [usize; 1 << PARTITION_BITS] {
    let mut ends = [0; 1 << PARTITION_BITS];
    words.iter().for_each(|&word| ends[digit.of::<PARTITION_BITS>(word)] += 1);
    let (mut next, mut total) = (ends, 0);
    for (next, end) in next.iter_mut().zip(&mut ends) {
        (*next, total) = (total, total + *end);
        *end = total;
    }
    // Each swap puts one word in its bucket. The word that comes back waits for the next sweep, so that
    // no swap has to wait for the one before it.
    while next != ends {
        for bucket in 0..ends.len() {
            for position in next[bucket]..ends[bucket] {
                let next = &mut next[digit.of::<PARTITION_BITS>(words[position])];
                words.swap(position, *next);
                *next += 1;
            }
        }
    }
    ends
}

/// Swaps neighbours without a branch, and branches only for a word that has further to go.
fn insertion_sort(words: &mut [i64]) {
    let Some(&(mut highest)) = words.first() else { return };
    for next in 1..words.len() {
        let (word, mut position) = (highest.min(words[next]), next - 1);
        highest = highest.max(words[next]);
        while position > 0 && words[position - 1] > word {
            words[position] = words[position - 1];
            position -= 1;
        }
        words[position] = word;
    }
    words[words.len() - 1] = highest;
}
