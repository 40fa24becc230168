//! Cuts the part that one script needs out of the runtime's object.
//!
//! A linker spends time on every section and symbol that it is given, including those that it then
//! drops. This follows relocations from the script's imports and copies only what they reach, so a
//! library slows the links of only those scripts that use it. Unwind tables and local names are left out.
//!
//! Invariant: the runtime is one relocatable ELF object with no section groups, in which each function
//! and each datum has a section of its own.

mod reach;
mod write;

use cranelift_object::object::read::elf::{FileHeader, SectionTable, Sym, SymbolTable};
use cranelift_object::object::{self, LittleEndian, elf};

type Header = elf::FileHeader64<LittleEndian>;
type Error = Box<dyn std::error::Error>;

const ENTRY_POINT: &[u8] = b"_start";

/// An object file, read in place.
struct Object<'o> {
    bytes: &'o [u8],
    header: &'o Header,
    sections: SectionTable<'o, Header>,
    symbols: SymbolTable<'o, Header>,
}

impl<'o> Object<'o> {
    fn parse(bytes: &'o [u8]) -> object::Result<Self> {
        let header = Header::parse(bytes)?;
        let sections = header.sections(LittleEndian, bytes)?;
        let symbols = sections.symbols(LittleEndian, bytes, elf::SHT_SYMTAB)?;
        Ok(Self { bytes, header, sections, symbols })
    }

    fn imports(&self) -> impl Iterator<Item = &'o [u8]> {
        let undefined = self.symbols.iter().filter(|symbol| symbol.is_undefined(LittleEndian));
        undefined.filter_map(|symbol| self.symbols.symbol_name(LittleEndian, symbol).ok())
    }
}

/// Gives an object that can take the place of `runtime` in a link with `script`.
pub fn needed_by(script: &[u8], runtime: &[u8]) -> Result<Vec<u8>, Error> {
    let (script, runtime) = (Object::parse(script)?, Object::parse(runtime)?);
    let slice = reach::from_roots(&runtime, script.imports().chain([ENTRY_POINT]).collect())?;
    write::object(&runtime, &slice)
}
