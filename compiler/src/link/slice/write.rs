//! Writes a slice as an object file of its own.
//!
//! The writer works in two passes, which must go over the parts of the file in the same order: one
//! reserves their room, and the other fills it.

use cranelift_object::object::read::elf::{FileHeader as _, SectionHeader as _, Sym as _};
use cranelift_object::object::write::StringId;
use cranelift_object::object::write::elf::{FileHeader, Rel, SectionHeader, SectionIndex, Sym, Writer};
use cranelift_object::object::{Endianness, LittleEndian, SymbolIndex, elf};

use super::reach::{Section, Slice};
use super::{Error, Object};

/// Enough for the linker to read a section in place. Its alignment in memory is in its header.
const FILE_ALIGNMENT: usize = 8;

/// The room that was reserved for a section.
struct Place<'o> {
    index: SectionIndex,
    name: StringId,
    data: &'o [u8],
    data_offset: usize,
    relocations_offset: usize,
}

pub fn object(source: &Object, slice: &Slice) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    let mut writer = Writer::new(Endianness::Little, true, &mut bytes);
    writer.reserve_file_header();
    let places: Result<Vec<_>, _> =
        slice.sections.iter().map(|section| reserve(&mut writer, source, section)).collect();
    let places = places?;

    // ELF wants the local symbols first.
    let (mut order, globals): (Vec<_>, Vec<_>) =
        (0..slice.symbols.len()).partition(|&position| slice.symbols[position].entry.is_local());
    let local_count = order.len();
    order.extend(globals);
    let (mut numbers, mut symbols) = (vec![0; order.len()], Vec::new());
    writer.reserve_null_symbol_index();
    for position in order {
        let (entry, section) = (slice.symbols[position].entry, slice.symbols[position].section);
        let section = section.map(|section| places[section].index);
        numbers[position] = writer.reserve_symbol_index(section).0;
        let name = source.symbols.symbol_name(LittleEndian, entry)?;
        symbols.push(Sym {
            name: (!entry.is_local()).then(|| writer.add_string(name)),
            section,
            st_info: entry.st_info(),
            st_other: entry.st_other(),
            st_shndx: entry.st_shndx(LittleEndian),
            st_value: entry.st_value(LittleEndian),
            st_size: entry.st_size(LittleEndian),
        });
    }
    let relocations_name = writer.add_section_name(b".rela");
    let symbol_table = reserve_tables(&mut writer);

    writer.write_file_header(&FileHeader {
        os_abi: source.header.e_ident().os_abi,
        abi_version: 0,
        e_type: elf::ET_REL,
        e_machine: source.header.e_machine(LittleEndian),
        e_entry: 0,
        e_flags: source.header.e_flags(LittleEndian),
    })?;
    for (section, place) in slice.sections.iter().zip(&places) {
        writer.pad_until(place.data_offset);
        writer.write(place.data);
        writer.pad_until(place.relocations_offset);
        for relocation in section.relocations {
            let symbol = SymbolIndex(relocation.r_sym(LittleEndian, false) as usize);
            let renumbered = Rel {
                r_offset: relocation.r_offset.get(LittleEndian),
                r_sym: numbers[slice.positions[&symbol]],
                r_type: relocation.r_type(LittleEndian, false),
                r_addend: relocation.r_addend.get(LittleEndian),
            };
            writer.write_relocation(true, &renumbered);
        }
    }
    writer.write_null_symbol();
    symbols.iter().for_each(|symbol| writer.write_symbol(symbol));
    writer.write_symtab_shndx();
    writer.write_strtab();
    writer.write_shstrtab();

    writer.write_null_section_header();
    for (section, place) in slice.sections.iter().zip(&places) {
        writer.write_section_header(&header(section, place));
        if let count @ 1.. = section.relocations.len() {
            let offset = place.relocations_offset;
            writer.write_relocation_section_header(
                relocations_name,
                place.index,
                symbol_table,
                offset,
                count,
                true,
            );
        }
    }
    writer.write_symtab_section_header(1 + local_count as u32);
    writer.write_symtab_shndx_section_header();
    writer.write_strtab_section_header();
    writer.write_shstrtab_section_header();
    Ok(bytes)
}

fn reserve<'o>(
    writer: &mut Writer<'o>,
    source: &Object<'o>,
    section: &Section<'o>,
) -> Result<Place<'o>, Error> {
    let (index, name) = (writer.reserve_section_index(), writer.add_section_name(section.name));
    if !section.relocations.is_empty() {
        writer.reserve_section_index();
    }
    let data = section.header.data(LittleEndian, source.bytes)?;
    let data_offset = writer.reserve(data.len(), FILE_ALIGNMENT);
    let relocations_offset = writer.reserve_relocations(section.relocations.len(), true);
    Ok(Place { index, name, data, data_offset, relocations_offset })
}

/// Gives the section of the symbols.
fn reserve_tables(writer: &mut Writer) -> SectionIndex {
    let symbol_table = writer.reserve_symtab_section_index();
    if writer.symtab_shndx_needed() {
        writer.reserve_symtab_shndx_section_index();
    }
    writer.reserve_strtab_section_index();
    writer.reserve_shstrtab_section_index();
    writer.reserve_symtab();
    writer.reserve_symtab_shndx();
    writer.reserve_strtab();
    writer.reserve_shstrtab();
    writer.reserve_section_headers();
    symbol_table
}

fn header(Section { header, .. }: &Section, place: &Place) -> SectionHeader {
    SectionHeader {
        name: Some(place.name),
        sh_type: header.sh_type(LittleEndian),
        // Merging equal strings would save few bytes, and the linker needs the names of local symbols for it.
        sh_flags: header.sh_flags(LittleEndian) & !u64::from(elf::SHF_MERGE | elf::SHF_STRINGS),
        sh_addr: 0,
        sh_offset: place.data_offset as u64,
        sh_size: header.sh_size(LittleEndian),
        sh_link: 0,
        sh_info: 0,
        sh_addralign: header.sh_addralign(LittleEndian),
        sh_entsize: 0,
    }
}
