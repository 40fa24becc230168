//! Places a function so that its tightest loops cross as few cache lines as they can.
//!
//! A short loop that straddles two lines can take twice as long. Cranelift does not align loops, but
//! we can choose where in a line the whole function starts.

use cranelift_codegen::CompiledCode;

pub const LINE: u32 = 64;

/// In bytes. For a longer loop one line more makes little difference.
const TIGHT: u32 = 2 * LINE;

/// Entries are best aligned too, where no loop says otherwise.
const ENTRY_ALIGNMENT: u32 = 16;

/// How far into a line the function should start.
pub fn best_offset(code: &CompiledCode) -> u32 {
    let end_of = |block: u32| {
        let next = code.bb_starts.get(code.bb_starts.partition_point(|&start| start <= block));
        next.copied().unwrap_or(code.buffer.total_size())
    };
    let backward =
        code.bb_edges.iter().filter(|&&(from, to)| to <= from).map(|&(from, to)| (to, end_of(from)));
    let loops: Vec<(u32, u32)> = backward.filter(|(start, end)| end - start <= TIGHT).collect();
    // Each line too many costs a loop in proportion to how short it is.
    let cost = |offset: u32| -> u32 {
        let lines = |&(start, end): &(u32, u32)| (offset + end - 1) / LINE - (offset + start) / LINE + 1;
        loops.iter().map(|each @ (start, end)| lines(each) * TIGHT * LINE / (end - start)).sum()
    };
    let offsets = (0..LINE).step_by(code.buffer.alignment as usize);
    offsets.min_by_key(|&offset| (cost(offset), offset % ENTRY_ALIGNMENT != 0)).unwrap_or(0)
}
