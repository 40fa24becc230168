//! Moves elements to their sorted positions, without counting references and without a copy of a long array.

use crate::error::Result;
use crate::memory::try_collect;
use crate::value::heap::layout::Slot;

/// Following one cycle of the permutation would wait for memory at every step, so several walks take turns.
const WALKS: usize = 16;

/// In place of a source, for a position that has its element or is about to get it. Lower numbers say that the
/// position's first element was set aside, and where.
const TAKEN: i64 = -1;

/// `sources` has, for each position, the index of the element that belongs there.
pub fn apply(slots: &mut [Slot], width: usize, mut sources: Vec<i64>) -> Result<()> {
    if width == 1 {
        sources.iter_mut().for_each(|source| *source = slots[*source as usize] as i64);
        slots.iter_mut().zip(sources).for_each(|(slot, element)| *slot = element as Slot);
        return Ok(());
    }
    // A walk starts by setting an element aside, which leaves a hole. Filling a hole makes another, until the
    // element that is wanted is one that was set aside. The next walk then reuses its room.
    let mut aside = try_collect(std::iter::repeat_n(0, WALKS * width))?;
    let mut walks = [(0, 0); WALKS];
    let (mut rooms, mut active, mut start): ([usize; WALKS], _, _) = (std::array::from_fn(|room| room), 0, 0);
    loop {
        while active < WALKS && start < sources.len() {
            if sources[start] >= 0 {
                let room = rooms[active];
                aside[room * width..][..width].copy_from_slice(&slots[start * width..][..width]);
                walks[active] =
                    (start, std::mem::replace(&mut sources[start], TAKEN - 1 - room as i64) as usize);
                active += 1;
            }
            start += 1;
        }
        if active == 0 {
            return Ok(());
        }
        for walk in (0..active).rev() {
            let (hole, source) = walks[walk];
            let onward = std::mem::replace(&mut sources[source], TAKEN);
            if onward >= 0 {
                (0..width).for_each(|slot| slots[hole * width + slot] = slots[source * width + slot]);
                walks[walk] = (source, onward as usize);
            } else {
                let room = (TAKEN - 1 - onward) as usize;
                slots[hole * width..][..width].copy_from_slice(&aside[room * width..][..width]);
                active -= 1;
                (walks[walk], rooms[active]) = (walks[active], room);
            }
        }
    }
}
