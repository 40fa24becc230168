//! SplitMix64. It is written out so that a seed means the same program whatever crates are updated.

pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ mixed >> 31) % limit as u64) as usize
    }

    pub fn percent(&mut self, chance: usize) -> bool {
        self.below(100) < chance
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    /// Takes one out, each in proportion to its weight.
    pub fn draw<T>(&mut self, weighted: &mut Vec<(usize, T)>) -> Option<T> {
        let mut ticket = self.below(weighted.iter().map(|(weight, _)| weight).sum::<usize>().max(1));
        let winner = weighted.iter().position(|&(weight, _)| {
            let wins = ticket < weight;
            ticket = ticket.saturating_sub(weight);
            wins
        })?;
        Some(weighted.swap_remove(winner).1)
    }
}
