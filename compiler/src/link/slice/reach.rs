//! Finds the sections and symbols that a set of names leads to.

use cranelift_object::object::read::elf::SectionHeader;
use cranelift_object::object::{LittleEndian, SectionIndex, SymbolIndex, elf};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Error, Object};

/// Sections that count only if something refers to them, by the start of their names. Any other that is
/// loaded, such as `.init_array`, is found by its name, and so is always kept.
const FAMILIES: [&str; 7] = [".text", ".rodata", ".data.rel.ro", ".data", ".bss", ".tdata", ".tbss"];

const UNWIND_TABLES: [&str; 2] = [".eh_frame", ".gcc_except_table"];

/// Functions of `std`, by the end of their mangled names, and what is called in their place.
///
/// Through them every executable would hold `std`'s reader of DWARF and the unwinder, which cannot work
/// without unwind tables. A panic aborts, so no landing pad ever runs, and `RustHeap` sees to a failed
/// allocation before `std` hears of it.
const STAND_INS: [(&str, &str); 3] = [
    ("rust_begin_unwind", "cmdr_panic"),
    ("__rust_alloc_error_handler", "abort"),
    ("_Unwind_Resume", "abort"),
];

pub struct Section<'o> {
    pub header: &'o elf::SectionHeader64<LittleEndian>,
    /// Of its family, if it has one.
    pub name: &'o [u8],
    pub relocations: &'o [elf::Rela64<LittleEndian>],
}

pub struct Symbol<'o> {
    pub entry: &'o elf::Sym64<LittleEndian>,
    /// A position among the slice's sections.
    pub section: Option<usize>,
}

#[derive(Default)]
pub struct Slice<'o> {
    pub sections: Vec<Section<'o>>,
    pub symbols: Vec<Symbol<'o>>,
    /// For each symbol that the sections' relocations name, its position among `symbols`.
    pub positions: FxHashMap<SymbolIndex, usize>,
}

struct Search<'s, 'o> {
    object: &'s Object<'o>,
    slice: Slice<'o>,
    section_positions: FxHashMap<SectionIndex, usize>,
    /// By section, the section that holds its relocations, or the null section.
    relocations: Vec<SectionIndex>,
    stand_ins: Vec<(&'static str, SymbolIndex)>,
}

pub fn from_roots<'o>(object: &Object<'o>, roots: FxHashSet<&[u8]>) -> Result<Slice<'o>, Error> {
    let mut search = Search {
        object,
        slice: Slice::default(),
        section_positions: FxHashMap::default(),
        relocations: vec![SectionIndex(0); object.sections.len()],
        stand_ins: Vec::new(),
    };
    let (sections, symbols) = (search.survey_sections(), search.survey_globals(&roots)?);
    for section in sections {
        search.keep_section(section)?;
    }
    for symbol in symbols {
        search.keep_symbol(symbol)?;
    }
    // The list of sections is its own work list.
    let mut done = 0;
    while let Some(&Section { relocations, .. }) = search.slice.sections.get(done) {
        for symbol in relocations.iter().map(|relocation| relocation.r_sym(LittleEndian, false)) {
            search.keep_symbol(SymbolIndex(symbol as usize))?;
        }
        done += 1;
    }
    Ok(search.slice)
}

impl<'o> Search<'_, 'o> {
    /// Notes where relocations are, and gives the sections that are always kept.
    fn survey_sections(&mut self) -> Vec<SectionIndex> {
        let mut roots = Vec::new();
        for (index, header) in self.object.sections.enumerate() {
            if header.sh_type(LittleEndian) == elf::SHT_RELA {
                self.relocations[header.sh_info(LittleEndian) as usize] = index;
            } else if header.sh_flags(LittleEndian) & u64::from(elf::SHF_ALLOC) != 0 {
                let name = self.object.sections.section_name(LittleEndian, header).unwrap_or_default();
                if !FAMILIES.iter().chain(&UNWIND_TABLES).any(|start| name.starts_with(start.as_bytes())) {
                    roots.push(index);
                }
            }
        }
        roots
    }

    /// Notes where the stand-ins are, and gives the symbols that have one of `names`.
    fn survey_globals(&mut self, names: &FxHashSet<&[u8]>) -> Result<Vec<SymbolIndex>, Error> {
        let (symbols, mut roots) = (&self.object.symbols, Vec::new());
        let first_global = self.object.sections.section(symbols.section())?.sh_info(LittleEndian);
        for index in (first_global as usize..symbols.len()).map(SymbolIndex) {
            let name = symbols.symbol_name(LittleEndian, symbols.symbol(index)?)?;
            roots.extend(names.contains(name).then_some(index));
            let replaced = STAND_INS.iter().filter(|(_, stand_in)| stand_in.as_bytes() == name);
            self.stand_ins.extend(replaced.map(|&(original, _)| (original, index)));
        }
        Ok(roots)
    }

    fn keep_section(&mut self, index: SectionIndex) -> Result<usize, Error> {
        if let Some(&position) = self.section_positions.get(&index) {
            return Ok(position);
        }
        let Object { sections, bytes, .. } = self.object;
        let header = sections.section(index)?;
        let name = sections.section_name(LittleEndian, header)?;
        let family = FAMILIES.iter().map(|family| family.as_bytes()).find(|family| name.starts_with(family));
        let relocations = match self.relocations[index.0] {
            SectionIndex(0) => &[],
            table => sections.section(table)?.data_as_array(LittleEndian, *bytes)?,
        };
        self.slice.sections.push(Section { header, name: family.unwrap_or(name), relocations });
        self.section_positions.insert(index, self.slice.sections.len() - 1);
        Ok(self.slice.sections.len() - 1)
    }

    fn keep_symbol(&mut self, index: SymbolIndex) -> Result<usize, Error> {
        if let Some(&position) = self.slice.positions.get(&index) {
            return Ok(position);
        }
        let Object { sections, symbols, .. } = self.object;
        let entry = symbols.symbols().get(index.0).ok_or("a relocation names no symbol")?;
        let section = symbols.symbol_section(LittleEndian, entry, index)?;
        // A local function is referred to by its section, whose name ends in the function's.
        let name = match section {
            Some(section) if entry.st_type() == elf::STT_SECTION => {
                sections.section_name(LittleEndian, sections.section(section)?)?
            }
            _ => symbols.symbol_name(LittleEndian, entry)?,
        };
        let position = match self.stand_ins.iter().find(|(original, _)| name.ends_with(original.as_bytes())) {
            Some(&(_, stand_in)) => self.keep_symbol(stand_in)?,
            None => {
                let section = section.map(|section| self.keep_section(section)).transpose()?;
                self.slice.symbols.push(Symbol { entry, section });
                self.slice.symbols.len() - 1
            }
        };
        self.slice.positions.insert(index, position);
        Ok(position)
    }
}
