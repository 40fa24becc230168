//! The compilation unit: its table of lines, and its functions with the calls inlined into them.

use std::ops::Range;

use gimli::write::{
    self, Address, AttributeValue, DwarfUnit, LineProgram, LineString, RangeList, UnitEntryId,
};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::places::{Stretch, stretches};
use super::sections::address;
use crate::codegen::Compiled;
use crate::mir::{FuncId, Program, SiteId};
use crate::source::{FileId, Sources, Span};

const ENCODING: gimli::Encoding =
    gimli::Encoding { format: gimli::Format::Dwarf32, version: 4, address_size: 8 };
const PRODUCER: &str = concat!("Commander ", env!("CARGO_PKG_VERSION"));

struct Describer<'p> {
    program: &'p Program,
    sources: &'p Sources,
    dwarf: DwarfUnit,
    files: FxHashMap<FileId, write::FileId>,
    /// The entry that all the inlined copies of a function refer to.
    origins: FxHashMap<FuncId, UnitEntryId>,
}

pub fn describe(program: &Program, sources: &Sources, functions: &[Compiled]) -> DwarfUnit {
    let main = sources.iter().map(|(_, file)| file).find(|file| !file.is_library);
    let name = &*main.expect("a program has a script").portable_name;
    let mut dwarf = DwarfUnit::new(ENCODING);
    let [folder, file] = [".", name].map(|text| LineString::String(text.into()));
    dwarf.unit.line_program = LineProgram::new(ENCODING, Default::default(), folder, None, file, None);
    let mut describer =
        Describer { program, sources, dwarf, files: Default::default(), origins: Default::default() };
    let code = functions.iter().filter_map(|function| describer.function(function)).collect();

    let unit = &mut describer.dwarf.unit;
    let code = unit.ranges.add(RangeList(code));
    let root = unit.get_mut(unit.root());
    root.set(gimli::DW_AT_producer, AttributeValue::String(PRODUCER.into()));
    // Debuggers know no Commander, and of the languages that they know, C asks least of them.
    root.set(gimli::DW_AT_language, AttributeValue::Language(gimli::DW_LANG_C99));
    root.set(gimli::DW_AT_name, AttributeValue::String(name.into()));
    root.set(gimli::DW_AT_comp_dir, AttributeValue::String(".".into()));
    root.set(gimli::DW_AT_low_pc, AttributeValue::Address(Address::Constant(0)));
    root.set(gimli::DW_AT_ranges, AttributeValue::RangeListRef(code));
    describer.dwarf
}

impl Describer<'_> {
    /// Gives the function's addresses, unless it holds nothing that the user wrote.
    fn function(&mut self, function: &Compiled) -> Option<write::Range> {
        let stretches = stretches(self.program, self.sources, function);
        if stretches.is_empty() {
            return None;
        }
        let size = function.machine.code.code_buffer().len() as u32;
        let entry = self.declaration(function.source);
        let described = self.dwarf.unit.get_mut(entry);
        described.set(gimli::DW_AT_low_pc, AttributeValue::Address(address(function.machine.id, 0)));
        described.set(gimli::DW_AT_high_pc, AttributeValue::Udata(size.into()));
        self.lines(function, &stretches, size);
        self.inlined_calls(function, entry, &stretches);
        Some(range(function, 0..size))
    }

    /// Where the user wrote the function.
    fn heading(&self, function: FuncId) -> Option<Span> {
        let span = self.program.sites[self.program.functions[function].site].span;
        (!self.sources[span.file].is_library).then_some(span)
    }

    fn declaration(&mut self, function: FuncId) -> UnitEntryId {
        let place = self.heading(function).map(|span| self.locate(span));
        let unit = &mut self.dwarf.unit;
        let id = unit.add(unit.root(), gimli::DW_TAG_subprogram);
        let entry = unit.get_mut(id);
        entry.set(gimli::DW_AT_name, AttributeValue::String(self.program.name_of(function).into()));
        // Otherwise a function of the same name in the C library would win.
        entry.set(gimli::DW_AT_external, AttributeValue::FlagPresent);
        if let Some((file, line)) = place {
            entry.set(gimli::DW_AT_decl_file, AttributeValue::FileIndex(Some(file)));
            entry.set(gimli::DW_AT_decl_line, AttributeValue::Udata(line));
        }
        id
    }

    fn locate(&mut self, span: Span) -> (write::FileId, u64) {
        let (source, lines) = (&self.sources[span.file], &mut self.dwarf.unit.line_program);
        let file = self.files.entry(span.file).or_insert_with(|| {
            lines.add_file(
                LineString::String(source.portable_name.as_str().into()),
                lines.default_directory(),
                None,
            )
        });
        (*file, source.line_of(span.start).into())
    }

    /// The prologue belongs to the heading. A debugger stops a call at the row that follows it.
    fn lines(&mut self, function: &Compiled, stretches: &[Stretch], size: u32) {
        let program = self.program;
        let heading = self.heading(function.source);
        let mut rows = Vec::from_iter(heading.map(|heading| (0, self.locate(heading), None)));
        for stretch in stretches {
            let site = program.sites[stretch.sites[stretch.sites.len() - 1]];
            rows.push((stretch.code.start, self.locate(site.span), Some(site.inlined_at)));
        }
        rows.dedup_by_key(|&mut (_, place, call)| (place, call));

        let lines = &mut self.dwarf.unit.line_program;
        lines.begin_sequence(Some(address(function.machine.id, 0)));
        for (number, (offset, (file, line), _)) in rows.into_iter().enumerate() {
            let row = lines.row();
            (row.address_offset, row.file, row.line, row.prologue_end) =
                (offset.into(), file, line, number == heading.iter().len());
            lines.generate_row();
        }
        lines.end_sequence(size.into());
    }

    fn inlined_calls(&mut self, function: &Compiled, entry: UnitEntryId, stretches: &[Stretch]) {
        let mut calls = IndexMap::<_, (UnitEntryId, Vec<Range<u32>>)>::new();
        for stretch in stretches {
            let (mut parent, mut caller) = (entry, None);
            for &id in &stretch.sites {
                let site = self.program.sites[id];
                if let Some(call) = site.inlined_at {
                    let (copy, code) = calls
                        .entry((parent, call, site.function))
                        .or_insert_with(|| (self.inlined_call(parent, site.function, caller), Vec::new()));
                    match code.last_mut() {
                        Some(last) if last.end == stretch.code.start => last.end = stretch.code.end,
                        _ => code.push(stretch.code.clone()),
                    }
                    parent = *copy;
                }
                caller = Some(id);
            }
        }
        let unit = &mut self.dwarf.unit;
        for (copy, code) in calls.into_values() {
            let code =
                unit.ranges.add(RangeList(code.into_iter().map(|code| range(function, code)).collect()));
            unit.get_mut(copy).set(gimli::DW_AT_ranges, AttributeValue::RangeListRef(code));
        }
    }

    /// If library code made the call, the callee's heading stands in: gdb shows no frame without a place.
    fn inlined_call(&mut self, parent: UnitEntryId, callee: FuncId, caller: Option<SiteId>) -> UnitEntryId {
        let origin = self.origins.get(&callee).copied().unwrap_or_else(|| self.declaration(callee));
        self.origins.insert(callee, origin);
        let place = caller.map(|site| self.program.sites[site].span).or(self.heading(callee));
        let place = place.map(|span| self.locate(span));
        let unit = &mut self.dwarf.unit;
        unit.get_mut(origin).set(gimli::DW_AT_inline, AttributeValue::Inline(gimli::DW_INL_inlined));
        let id = unit.add(parent, gimli::DW_TAG_inlined_subroutine);
        let entry = unit.get_mut(id);
        entry.set(gimli::DW_AT_abstract_origin, AttributeValue::UnitRef(origin));
        if let Some((file, line)) = place {
            entry.set(gimli::DW_AT_call_file, AttributeValue::FileIndex(Some(file)));
            entry.set(gimli::DW_AT_call_line, AttributeValue::Udata(line));
        }
        id
    }
}

fn range(function: &Compiled, code: Range<u32>) -> write::Range {
    write::Range::StartEnd {
        begin: address(function.machine.id, code.start),
        end: address(function.machine.id, code.end),
    }
}
