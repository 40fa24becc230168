//! The table that turns a return address into a place in the source.

use commander_runtime::layout::{self, CallSite, NO_SITE, SiteTable, TextRange};
use cranelift_module::{DataId, Module};
use rustc_hash::FxHashMap;

use super::Compiled;
use super::blob::{Blob, WORD, new_data};
use super::symbols::Address;
use crate::mir::{Program, SiteId};
use crate::source::{FileId, Sources};

struct Table<'p> {
    program: &'p Program,
    sources: &'p Sources,
    sites: Vec<layout::Site>,
    numbers: FxHashMap<SiteId, u32>,
    text: Vec<u8>,
    names: FxHashMap<&'p str, TextRange>,
    /// For each line, its text, and the column of the latest offset that was asked for.
    lines: FxHashMap<(FileId, u32), (TextRange, usize, u32)>,
}

pub fn define(
    module: &mut impl Module,
    program: &Program,
    sources: &Sources,
    functions: &[Compiled],
) -> DataId {
    let (sites, numbers, text, names, lines) = Default::default();
    let mut table = Table { program, sources, sites, numbers, text, names, lines };
    let mut calls = Vec::new();
    for (function, compiled) in (0..).zip(functions) {
        let buffer = &compiled.machine.code.buffer;
        let locations = buffer.get_srclocs_sorted();
        for call in buffer.call_sites() {
            let location = locations.get(locations.partition_point(|location| location.end < call.ret_addr));
            let Some(location) = location.filter(|location| location.start < call.ret_addr) else { continue };
            let site = table.number(Some(SiteId::from_u32(location.loc.bits())));
            if site != NO_SITE {
                calls.push(CallSite { function, offset: call.ret_addr, site });
            }
        }
    }

    let (data, mut blob) = (new_data(module), Blob::default());
    let (header, addresses) = (blob.reserve(size_of::<SiteTable>()), blob.reserve(functions.len() * WORD));
    for (position, compiled) in functions.iter().enumerate() {
        blob.point_at_function(addresses + position * WORD, compiled.machine.id);
    }
    blob.write(header + SiteTable::CALL_COUNT_OFFSET, &calls.len().to_ne_bytes());
    // SAFETY: both types are `repr(C)` and made of `u32`s alone, so they have no padding.
    let (calls, sites) = unsafe { (calls.align_to::<u8>().1, table.sites.align_to::<u8>().1) };
    for (field, start) in [
        (SiteTable::FUNCTIONS_OFFSET, addresses),
        (SiteTable::CALLS_OFFSET, blob.append(calls)),
        (SiteTable::SITES_OFFSET, blob.append(sites)),
        (SiteTable::TEXT_OFFSET, blob.append(&table.text)),
    ] {
        blob.point(header + field, Address { data, offset: start as u32 });
    }
    blob.define(module, data);
    data
}

impl<'p> Table<'p> {
    /// A site in library code stands for the user's call that it was inlined into, if any.
    fn number(&mut self, id: Option<SiteId>) -> u32 {
        let Some(id) = id else { return NO_SITE };
        let site = self.program.sites[id];
        let file = &self.sources[site.span.file];
        if file.is_library {
            return self.number(site.inlined_at);
        }
        if let Some(&number) = self.numbers.get(&id) {
            return number;
        }
        let (line, source_line, column) = self.locate(site.span.file, site.span.start);
        let entry = layout::Site {
            file: self.name(&file.portable_name),
            source_line,
            function: self.name(&self.program.functions[site.function].name),
            line,
            column,
            inlined_at: self.number(site.inlined_at),
        };
        self.sites.push(entry);
        self.numbers.insert(id, self.sites.len() as u32 - 1);
        self.sites.len() as u32 - 1
    }

    /// Columns are counted from the previous site on the line, which keeps a huge line linear.
    fn locate(&mut self, id: FileId, offset: u32) -> (u32, TextRange, u32) {
        let file = &self.sources[id];
        let (line, offset) = (file.line_of(offset), offset as usize);
        let (text, previous, column) = self.lines.entry((id, line)).or_insert_with(|| {
            let range = file.line_range(line);
            (add_text(&mut self.text, &file.text[range.clone()]), range.start, 1)
        });
        let distance = file.text[offset.min(*previous)..offset.max(*previous)].chars().count() as u32;
        *column = if offset < *previous { *column - distance } else { *column + distance };
        *previous = offset;
        (line, *text, *column)
    }

    fn name(&mut self, name: &'p str) -> TextRange {
        *self.names.entry(name).or_insert_with(|| add_text(&mut self.text, name))
    }
}

fn add_text(all: &mut Vec<u8>, text: &str) -> TextRange {
    all.extend_from_slice(text.as_bytes());
    TextRange { start: (all.len() - text.len()) as u32, length: text.len() as u32 }
}
