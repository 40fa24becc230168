//! A data object under construction: bytes, and the addresses that the linker fills in among them.

use cranelift_module::{DataDescription, DataId, Module};

use super::symbols::Address;

pub const WORD: usize = size_of::<usize>();

#[derive(Default)]
pub struct Blob {
    bytes: Vec<u8>,
    pointers: Vec<(usize, Address)>,
    functions: Vec<(usize, cranelift_module::FuncId)>,
}

impl Blob {
    /// Adds zeroed, aligned room, and gives its offset.
    pub fn reserve(&mut self, size: usize) -> usize {
        let start = self.bytes.len();
        self.bytes.resize(start + size.next_multiple_of(WORD), 0);
        start
    }

    pub fn append(&mut self, bytes: &[u8]) -> usize {
        let start = self.reserve(bytes.len());
        self.write(start, bytes);
        start
    }

    pub fn write(&mut self, offset: usize, bytes: &[u8]) {
        self.bytes[offset..offset + bytes.len()].copy_from_slice(bytes);
    }

    pub fn point(&mut self, offset: usize, target: Address) {
        self.pointers.push((offset, target));
    }

    pub fn point_at_function(&mut self, offset: usize, function: cranelift_module::FuncId) {
        self.functions.push((offset, function));
    }

    pub fn define(mut self, module: &mut impl Module, id: DataId) {
        // The runtime may read a word at a time past the end of a string.
        self.reserve(2 * WORD);
        let mut description = DataDescription::new();
        description.define(self.bytes.into());
        description.set_align(WORD as u64);
        for (offset, target) in self.pointers {
            let data = module.declare_data_in_data(target.data, &mut description);
            description.write_data_addr(offset as u32, data, target.offset.into());
        }
        for (offset, function) in self.functions {
            let function = module.declare_func_in_data(function, &mut description);
            description.write_function_addr(offset as u32, function);
        }
        module.define_data(id, &description).expect("each data object is defined once");
    }
}

pub fn new_data(module: &mut impl Module) -> DataId {
    module.declare_anonymous_data(true, false).expect("an anonymous object clashes with nothing")
}
