//! Carries what gimli writes into the object file, where the linker fills in the addresses.

use cranelift_module::FuncId;
use cranelift_object::ObjectProduct;
use cranelift_object::object::{self, RelocationEncoding, RelocationFlags, RelocationKind, SectionKind};
use gimli::write::{Address, EndianVec, RelocateWriter, Relocation, RelocationTarget, Sections};
use gimli::{LittleEndian, SectionId};

#[derive(Clone)]
pub struct Section {
    bytes: EndianVec<LittleEndian>,
    relocations: Vec<Relocation>,
}

impl Default for Section {
    fn default() -> Self {
        Self { bytes: EndianVec::new(LittleEndian), relocations: Vec::new() }
    }
}

impl RelocateWriter for Section {
    type Writer = EndianVec<LittleEndian>;

    fn writer(&self) -> &Self::Writer {
        &self.bytes
    }

    fn writer_mut(&mut self) -> &mut Self::Writer {
        &mut self.bytes
    }

    fn relocate(&mut self, relocation: Relocation) {
        self.relocations.push(relocation);
    }
}

pub fn address(function: FuncId, offset: u32) -> Address {
    Address::Symbol { symbol: function.as_u32() as usize, addend: offset.into() }
}

pub fn add_to(product: &mut ObjectProduct, sections: &Sections<Section>) {
    use SectionId::{DebugAbbrev, DebugInfo, DebugLine, DebugRanges, EhFrame};
    let written = [DebugAbbrev, DebugInfo, DebugLine, DebugRanges, EhFrame].map(|id| {
        let section = sections.get(id).expect("gimli writes this section");
        let (kind, alignment) =
            if id == EhFrame { (SectionKind::ReadOnlyData, 8) } else { (SectionKind::Debug, 1) };
        let place = product.object.add_section(Vec::new(), id.name().into(), kind);
        product.object.append_section_data(place, section.bytes.slice(), alignment);
        (id, place, section)
    });
    for (_, place, section) in written {
        for &Relocation { offset, size, target, addend, eh_pe } in &section.relocations {
            let symbol = match target {
                RelocationTarget::Symbol(function) => {
                    product.function_symbol(FuncId::from_u32(function as u32))
                }
                RelocationTarget::Section(wanted) => {
                    let found = written.iter().find(|(id, ..)| *id == wanted);
                    product.object.section_symbol(found.expect("no other section is used").1)
                }
            };
            let kind = if eh_pe.is_some() { RelocationKind::Relative } else { RelocationKind::Absolute };
            let flags =
                RelocationFlags::Generic { kind, encoding: RelocationEncoding::Generic, size: size * 8 };
            let relocation = object::write::Relocation { offset: offset as u64, symbol, addend, flags };
            product.object.add_relocation(place, relocation).expect("ELF has this relocation");
        }
    }
}
