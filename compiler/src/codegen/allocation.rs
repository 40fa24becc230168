//! Making objects. Code that may run often takes their blocks off the runtime's free lists by itself.

use commander_runtime::Export;
use commander_runtime::layout::{Array, Heap, Object, Pool};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, InstBuilder, types};

use super::memory::TRUSTED;
use super::symbols::{Address, Route};
use super::translate::Translator;
use crate::mir::{Constant, InfoId, Value, record_offset};

impl Translator<'_> {
    pub fn new_record(&mut self, info: InfoId, slots: &[Value]) -> ir::Value {
        let size = record_offset(self.statics.infos[info].record_width as usize);
        let record = self.allocate(info, size).unwrap_or_else(|| {
            let info = self.constant(Constant::Info(info));
            self.emitter.call_runtime(Route::Plain(Export::NewRecord), &[info])[0]
        });
        for (position, &value) in slots.iter().enumerate() {
            let value = self.slot(value);
            self.ins().store(TRUSTED, value, record, record_offset(position) as i32);
        }
        record
    }

    /// `None` where a call of the runtime is better.
    pub fn new_array(&mut self, info: Value, capacity: Value) -> Option<ir::Value> {
        let Some(Constant::Info(info)) = self.function.as_constant(info) else { return None };
        let wanted = usize::try_from(self.function.as_int(capacity)?).ok()?;
        let element = &self.statics.infos[self.statics.infos[info].parts[0]];
        let (size, capacity) = Array::first_block(element.kind.element_size(element.width), wanted);
        let array = (capacity >= wanted).then(|| self.allocate(info, size))??;
        let [length, capacity] = [0, capacity as i64].map(|number| self.constant(Constant::Int(number)));
        let data = self.ins().iadd_imm_s(array, size_of::<Array>() as i64);
        for (offset, word) in
            [(Array::LENGTH_OFFSET, length), (Array::CAPACITY_OFFSET, capacity), (Array::DATA_OFFSET, data)]
        {
            self.ins().store(TRUSTED, word, array, offset as i32);
        }
        Some(array)
    }

    /// An object of `size` bytes with its header filled in. `None` where a call of the runtime is better.
    fn allocate(&mut self, info: InfoId, size: usize) -> Option<ir::Value> {
        let pool = if self.statics.infos[info].may_cycle { Pool::Tracked } else { Pool::Plain };
        let list = Heap::free_list_offset(pool, size).filter(|_| !self.is_rare)? as i32;
        let (slow, found) = (self.emitter.cold_block(), self.new_block());
        let object = self.emitter.builder.append_block_param(found, types::I64);

        let heap = self.heap();
        if pool == Pool::Tracked {
            let [live, limit] = [Heap::LIVE_BYTES_OFFSET, Heap::COLLECTION_LIMIT_OFFSET]
                .map(|offset| self.ins().load(types::I64, TRUSTED, heap, offset as i32));
            let (is_due, next) =
                (self.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, live, limit), self.new_block());
            self.ins().brif(is_due, slow, &[], next, &[]);
            self.emitter.builder.switch_to_block(next);
        }
        let first = self.ins().load(types::I64, TRUSTED, heap, list);
        self.ins().brif(first, found, &[first.into()], slow, &[]);

        self.emitter.builder.switch_to_block(slow);
        let args = [Constant::Info(info), Constant::Int(size as i64)].map(|arg| self.constant(arg));
        self.emitter.call_runtime(Route::of(Export::StockObjects), &args);
        let first = self.ins().load(types::I64, TRUSTED, heap, list);
        self.ins().jump(found, &[first.into()]);

        self.emitter.builder.switch_to_block(found);
        let next = self.ins().load(types::I64, TRUSTED, object, 0);
        self.ins().store(TRUSTED, next, heap, list);
        let live = self.ins().load(types::I64, TRUSTED, heap, Heap::LIVE_BYTES_OFFSET as i32);
        let live = self.ins().iadd_imm_s(live, size as i64);
        self.ins().store(TRUSTED, live, heap, Heap::LIVE_BYTES_OFFSET as i32);
        for (offset, word) in
            [(Object::COUNT_OFFSET, Constant::Int(1)), (Object::INFO_OFFSET, Constant::Info(info))]
        {
            let word = self.constant(word);
            self.ins().store(TRUSTED, word, object, offset as i32);
        }
        Some(object)
    }

    fn heap(&mut self) -> ir::Value {
        self.emitter.address(Address { data: self.emitter.symbols.heap, offset: 0 })
    }
}
