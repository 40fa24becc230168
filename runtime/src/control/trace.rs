//! Where an error arose: return addresses from the frame-pointer chain.
//!
//! Invariant: taking a trace allocates nothing and reads only the script's own stack. Addresses
//! become positions only for a report, so an error that is caught never pays for that.

use std::sync::atomic::Ordering::Relaxed;

use super::sites::{self, Position};
use super::stack;
use super::state::STATE;
use crate::error::Result;
use crate::os;
use crate::value::transfer::wire::{Reader, Writer};

/// How many frames are kept from each end of a deep stack.
const INNERMOST: usize = 16;
const OUTERMOST: usize = 6;

#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub return_address: usize,
    /// How many more frames follow with the same address.
    pub repeats: usize,
}

impl Frame {
    pub fn positions(self) -> impl Iterator<Item = Position> {
        sites::positions(self.return_address)
    }
}

#[derive(Clone, Copy)]
pub struct Trace {
    frames: [Frame; INNERMOST + OUTERMOST],
    length: usize,
    /// Whether frames are missing after the innermost ones.
    has_gap: bool,
}

impl Trace {
    pub const EMPTY: Self = Self {
        frames: [Frame { return_address: 0, repeats: 0 }; INNERMOST + OUTERMOST],
        length: 0,
        has_gap: false,
    };

    pub fn whole() -> Self {
        Self::take(usize::MAX)
    }

    /// In constant time, however deep the stack is.
    pub fn innermost() -> Self {
        Self::take(INNERMOST)
    }

    #[inline(never)]
    fn take(limit: usize) -> Self {
        let frame = match STATE.entry_frame.load(Relaxed) {
            0 => os::frame_pointer(),
            frame => frame,
        };
        let mut trace = Self::EMPTY;
        stack::return_addresses(frame).take(limit).for_each(|address| trace.push(address));
        trace
    }

    fn push(&mut self, return_address: usize) {
        if let Some(last) = self.frames[..self.length].last_mut()
            && last.return_address == return_address
        {
            last.repeats += 1;
            return;
        }
        if self.length == self.frames.len() {
            self.frames.copy_within(INNERMOST + 1.., INNERMOST);
            self.length -= 1;
            self.has_gap = true;
        }
        self.frames[self.length] = Frame { return_address, repeats: 0 };
        self.length += 1;
    }

    pub(super) fn pack(&self, out: &mut Writer) -> Result<()> {
        let frames = self.frames.iter().flat_map(|frame| [frame.return_address, frame.repeats]);
        frames.chain([self.length, self.has_gap.into()]).try_for_each(|number| out.number(number))
    }

    pub(super) fn unpack(input: &mut Reader) -> Self {
        let frames =
            Self::EMPTY.frames.map(|_| Frame { return_address: input.number(), repeats: input.number() });
        Self { frames, length: input.number(), has_gap: input.number() != 0 }
    }

    /// The frames before the gap and those after it, innermost first.
    pub(super) fn parts(&self) -> (&[Frame], &[Frame]) {
        self.frames[..self.length].split_at(if self.has_gap { INNERMOST } else { self.length })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn addresses(frames: &[Frame]) -> Vec<usize> {
        frames.iter().map(|frame| frame.return_address).collect()
    }

    #[test]
    fn a_deep_stack_keeps_both_ends() {
        let mut trace = Trace::EMPTY;
        (0..1000).for_each(|address| trace.push(address));
        let (inner, outer) = trace.parts();
        assert_eq!(addresses(inner), Vec::from_iter(0..INNERMOST));
        assert_eq!(addresses(outer), Vec::from_iter(1000 - OUTERMOST..1000));
    }

    #[test]
    fn plain_recursion_takes_one_frame() {
        let mut trace = Trace::EMPTY;
        [1, 2, 2, 2, 3].into_iter().for_each(|address| trace.push(address));
        let (inner, outer) = trace.parts();
        assert_eq!((addresses(inner), inner[1].repeats, outer.len()), (vec![1, 2, 3], 2, 0));
    }
}
