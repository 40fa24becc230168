//! The data that a program starts with: literals, type descriptions, function values and globals.
//!
//! It all shares one writable object, since counts are kept even for static values.

use std::mem::offset_of;

use commander_runtime::layout::{self, Callable, Str, TypeInfo};
use cranelift_module::{DataDescription, DataId, Linkage, Module};

use super::symbols::{Address, Symbols};
use crate::mir::{Constant, Global, Mode, Program};

const WORD: usize = size_of::<usize>();

/// A data object under construction.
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

pub fn define(module: &mut impl Module, program: &Program, symbols: &mut Symbols) {
    let (data, statics) = (new_data(module), &program.statics);
    let at = |offset: usize| Address { data, offset: offset as u32 };
    let mut blob = Blob::default();

    for (id, global) in &statics.globals {
        let address = match program.mode {
            Mode::Script => at(add_global(&mut blob, global, symbols)),
            Mode::Interactive => lasting(module, &global.name, |blob| add_global(blob, global, symbols)),
        };
        symbols.statics.insert(Constant::Global(id), address);
    }
    for (id, bytes) in &statics.strings {
        symbols.statics.insert(Constant::String(id), at(add_string(&mut blob, bytes)));
    }
    for (id, callable) in &statics.callables {
        let start = blob.reserve(size_of::<Callable>());
        blob.point_at_function(start + offset_of!(Callable, code), symbols.function(callable.code));
        if let Some(text) = callable.description {
            let description = match program.mode {
                Mode::Script => symbols.address(Constant::String(text)),
                // Its address is the function's identity.
                Mode::Interactive => {
                    let written_at = program.sites[program.functions[callable.code].site].span;
                    lasting(module, &format!("{written_at:?}"), |blob| {
                        add_string(blob, &statics.strings[text])
                    })
                }
            };
            blob.point(start + offset_of!(Callable, description), description);
        }
        symbols.statics.insert(Constant::Callable(id), at(start));
    }
    // The parts of a type come before it.
    for (id, info) in &statics.infos {
        let (start, parts) = (blob.reserve(size_of::<TypeInfo>()), blob.reserve(info.parts.len() * WORD));
        blob.write(start + offset_of!(TypeInfo, kind), &[info.kind as u8]);
        blob.write(start + offset_of!(TypeInfo, may_cycle), &[info.may_cycle.into()]);
        blob.write(start + offset_of!(TypeInfo, width), &info.width.to_ne_bytes());
        blob.write(start + offset_of!(TypeInfo, record_width), &info.record_width.to_ne_bytes());
        blob.write(start + offset_of!(TypeInfo, part_count), &(info.parts.len() as u32).to_ne_bytes());
        blob.point(start + offset_of!(TypeInfo, parts), at(parts));
        for (position, &part) in info.parts.iter().enumerate() {
            blob.point(parts + position * WORD, symbols.address(Constant::Info(part)));
        }
        if let Some((call, adapter)) = info.dynamic_call.zip(info.adapter) {
            blob.point_at_function(start + offset_of!(TypeInfo, dynamic_call), symbols.function(call));
            blob.point(start + offset_of!(TypeInfo, adapter), symbols.address(Constant::Callable(adapter)));
        }
        symbols.statics.insert(Constant::Info(id), at(start));
    }
    blob.define(module, data);
}

fn add_string(blob: &mut Blob, bytes: &[u8]) -> usize {
    let start = blob.reserve(size_of::<Str>() + bytes.len());
    blob.write(start + offset_of!(Str, count), &layout::IMMORTAL.to_ne_bytes());
    blob.write(start + offset_of!(Str, length), &bytes.len().to_ne_bytes());
    blob.write(start + offset_of!(Str, bytes), bytes);
    start
}

fn add_global(blob: &mut Blob, global: &Global, symbols: &Symbols) -> usize {
    let start = blob.reserve(global.slots.len() * WORD);
    for (slot, &repr) in global.slots.iter().enumerate().filter(|(_, repr)| repr.is_counted()) {
        blob.point(start + slot * WORD, symbols.address(Constant::Nothing(repr)));
    }
    start
}

/// Data that later entries of the REPL find again by its name. Only the first to ask fills it.
fn lasting(module: &mut impl Module, name: &str, fill: impl FnOnce(&mut Blob) -> usize) -> Address {
    let is_new = module.get_name(name).is_none();
    let data = module.declare_data(name, Linkage::Local, true, false).expect("this name is only ever data");
    if is_new {
        let mut blob = Blob::default();
        fill(&mut blob);
        blob.define(module, data);
    }
    Address { data, offset: 0 }
}
