//! The header of a lent piece, which each `Lend` writes in a stack slot of its own.

use commander_runtime::layout::{Piece, Str};
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData, StackSlotData, StackSlotKind, types};

use super::translate::Translator;
use crate::mir::Value;

impl Translator<'_> {
    pub fn lend(&mut self, parent: Value, start: Value, length: Value) -> ir::Value {
        let [parent, start, length] = [parent, start, length].map(|value| self.value(value));
        let bytes = self.ins().load(types::I64, MemFlagsData::trusted(), parent, Str::DATA_OFFSET as i32);
        let (data, count) = (self.ins().iadd(bytes, start), self.ins().iconst(types::I64, Piece::LENT));
        let (size, alignment) = (size_of::<Piece>() as u32, align_of::<Piece>().ilog2() as u8);
        let slot = StackSlotData::new(StackSlotKind::ExplicitSlot, size, alignment);
        let slot = self.emitter.builder.create_sized_stack_slot(slot);
        let header = self.ins().stack_addr(types::I64, slot, 0);
        let fields = [
            (Str::COUNT_OFFSET, count),
            (Str::LENGTH_OFFSET, length),
            (Str::DATA_OFFSET, data),
            (Piece::PARENT_OFFSET, parent),
        ];
        for (offset, value) in fields {
            self.ins().store(MemFlagsData::trusted(), value, header, offset as i32);
        }
        header
    }
}
