//! Where an error arose: return addresses from the frame-pointer chain, and their source positions.
//!
//! Invariant: taking a trace allocates nothing and reads only the script's own stack. Addresses
//! become positions only for a report, so an error that is caught never pays for that.

use std::arch::asm;
use std::cell::Cell;
use std::slice;
use std::sync::atomic::Ordering::Relaxed;

use super::STATE;
use crate::global::Global;
use crate::layout::{NO_SITE, SiteTable, TextRange};
use crate::system::stack;

/// How many frames are kept from each end of a deep stack.
const INNERMOST: usize = 16;
const OUTERMOST: usize = 6;

/// One of the tables that describe the generated code in this process.
pub(crate) struct Registration {
    pub table: &'static SiteTable,
    pub earlier: Option<&'static Registration>,
}

pub(crate) static TABLES: Global<Cell<Option<&'static Registration>>> = Global::new(Cell::new(None));

#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub return_address: usize,
    /// How many more frames follow with the same address.
    pub repeats: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct Trace {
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
        let mut frame = STATE.entry_frame.load(Relaxed);
        if frame == 0 {
            // SAFETY: this only copies a register.
            unsafe { asm!("mov {}, rbp", out(reg) frame, options(nomem, nostack, preserves_flags)) };
        }
        let mut trace = Self::EMPTY;
        let mut unvisited = stack::bounds();
        for _ in 0..limit {
            if !unvisited.contains(&frame) || unvisited.end - frame < 16 || !frame.is_multiple_of(8) {
                break;
            }
            // SAFETY: these sixteen bytes are aligned, and within the mapped stack.
            let [caller, return_address] = unsafe { (frame as *const [usize; 2]).read() };
            trace.push(return_address);
            unvisited.start = frame + 16;
            frame = caller;
        }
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

    /// The frames before the gap and those after it, innermost first.
    pub(super) fn parts(&self) -> (&[Frame], &[Frame]) {
        self.frames[..self.length].split_at(if self.has_gap { INNERMOST } else { self.length })
    }
}

/// A place in the user's source.
#[derive(PartialEq)]
pub(super) struct Position {
    pub file: &'static [u8],
    pub source_line: &'static [u8],
    pub function: &'static [u8],
    pub line: u32,
    pub column: u32,
}

impl Frame {
    /// The call's own position, then those of the calls that were inlined to bring it here. There
    /// are none for a frame of the runtime or of library code.
    pub fn positions(self) -> impl Iterator<Item = Position> {
        let mut next = std::iter::successors(TABLES.get(), |registration| registration.earlier)
            .find_map(|Registration { table, .. }| Some((*table, find_site(table, self.return_address)?)));
        std::iter::from_fn(move || {
            let (table, index) = next.filter(|&(_, index)| index != NO_SITE)?;
            // SAFETY: the compiler wrote the table, and its indexes and ranges are in bounds.
            let site = unsafe { &*table.sites.add(index as usize) };
            // SAFETY: as above.
            let text = |range: TextRange| unsafe {
                slice::from_raw_parts(table.text.add(range.start as usize), range.length as usize)
            };
            next = Some((table, site.inlined_at));
            Some(Position {
                file: text(site.file),
                source_line: text(site.source_line),
                function: text(site.function),
                line: site.line,
                column: site.column,
            })
        })
    }
}

fn find_site(table: &SiteTable, return_address: usize) -> Option<u32> {
    (0..table.call_count).find_map(|index| {
        // SAFETY: the table has `call_count` calls, and each names one of its functions.
        let (call, start) = unsafe {
            let call = table.calls.add(index).read();
            (call, table.functions.add(call.function as usize).read())
        };
        (start + call.offset as usize == return_address).then_some(call.site)
    })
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
