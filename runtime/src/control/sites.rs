//! The tables that turn a return address into a place in the source, so that places cost nothing until
//! an error is reported.

use std::cell::Cell;
use std::mem::offset_of;
use std::slice;

use crate::global::Global;

/// Only the compiler makes one, and every index and range in it is in bounds.
#[repr(C)]
pub struct SiteTable {
    /// The address of each generated function.
    functions: *const usize,
    calls: *const CallSite,
    call_count: usize,
    sites: *const Site,
    text: *const u8,
}

impl SiteTable {
    pub const FUNCTIONS_OFFSET: usize = offset_of!(Self, functions);
    pub const CALLS_OFFSET: usize = offset_of!(Self, calls);
    pub const CALL_COUNT_OFFSET: usize = offset_of!(Self, call_count);
    pub const SITES_OFFSET: usize = offset_of!(Self, sites);
    pub const TEXT_OFFSET: usize = offset_of!(Self, text);
}

#[repr(C)]
#[derive(Clone, Copy)]
pub struct CallSite {
    pub function: u32,
    /// From the start of the function to the return address.
    pub offset: u32,
    pub site: u32,
}

/// A place in the user's source. Places in library code have no site: the user's call stands in.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Site {
    pub file: TextRange,
    pub source_line: TextRange,
    /// The name of the enclosing function; empty at the top level.
    pub function: TextRange,
    pub line: u32,
    pub column: u32,
    /// The site of the call that was inlined to bring this one here, or [`NO_SITE`].
    pub inlined_at: u32,
}

pub const NO_SITE: u32 = u32::MAX;

/// Bytes within the text of a [`SiteTable`].
#[repr(C)]
#[derive(Clone, Copy)]
pub struct TextRange {
    pub start: u32,
    pub length: u32,
}

/// One of the tables that describe the generated code in this process.
struct Registration {
    table: &'static SiteTable,
    earlier: Option<&'static Registration>,
}

static TABLES: Global<Cell<Option<&'static Registration>>> = Global::new(Cell::new(None));

pub fn register(table: &'static SiteTable) {
    TABLES.set(Some(Box::leak(Box::new(Registration { table, earlier: TABLES.get() }))));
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

/// The position of the call that returns to this address, then those of the calls that were inlined to bring it here. There
/// are none for a frame of the runtime or of library code.
pub(super) fn positions(return_address: usize) -> impl Iterator<Item = Position> {
    let mut next = std::iter::successors(TABLES.get(), |registration| registration.earlier)
        .find_map(|Registration { table, .. }| Some((*table, find_site(table, return_address)?)));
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
