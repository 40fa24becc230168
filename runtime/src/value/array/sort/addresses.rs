//! Short names for the addresses of strings, so that an array of them can be its own list of indexes.
//!
//! Strings lie in a few regions of memory. A name is the number of a region, above an offset within it.

use crate::value::heap::layout::Str;

const REGION_BITS: u32 = 26;
const ALIGNMENT_BITS: u32 = align_of::<Str>().ilog2();
const OFFSET_BITS: u32 = REGION_BITS - ALIGNMENT_BITS;
/// With more, names would leave an entry too few bits for a key.
const MOST_REGIONS: usize = 64;

pub struct Regions {
    starts: [i64; MOST_REGIONS],
    count: usize,
}

fn region_of(address: i64) -> i64 {
    address >> REGION_BITS << REGION_BITS
}

impl Regions {
    /// `None` if the addresses are too far apart.
    pub fn of(addresses: &[i64]) -> Option<Self> {
        let mut regions = Self { starts: [0; MOST_REGIONS], count: 0 };
        for &address in addresses {
            if regions.number_of(address) == regions.count {
                *regions.starts.get_mut(regions.count)? = region_of(address);
                regions.count += 1;
            }
        }
        Some(regions)
    }

    #[inline]
    fn number_of(&self, address: i64) -> usize {
        self.starts[..self.count].iter().take_while(|&&start| start != region_of(address)).count()
    }

    pub fn highest_name(&self) -> usize {
        (self.count.max(1) << OFFSET_BITS) - 1
    }

    #[inline]
    pub fn name(&self, address: i64) -> i64 {
        (self.number_of(address) as i64) << OFFSET_BITS | (address - region_of(address)) >> ALIGNMENT_BITS
    }

    #[inline]
    pub fn address(&self, name: i64) -> i64 {
        self.starts[(name >> OFFSET_BITS) as usize % MOST_REGIONS]
            | (name & ((1 << OFFSET_BITS) - 1)) << ALIGNMENT_BITS
    }
}
