//! Loads, stores and reference counts as Cranelift instructions.
//!
//! Every access is aligned and follows its check, so none can trap. None is marked as movable: the
//! check is all that makes it safe.

use commander_runtime::layout::{Any, Slot};
use cranelift_codegen::ir::{self, InstBuilder, InstructionData, MemFlagsData, Opcode, types};

use super::symbols::{Address, Route, machine_type, release_and_free};
use super::translate::Translator;
use crate::mir::{Access, Constant, Repr, Value};

pub const TRUSTED: MemFlagsData = MemFlagsData::trusted();

impl Translator<'_> {
    /// A base and a displacement.
    pub fn address(&mut self, access: Access, args: &[Value]) -> (ir::Value, i32) {
        let (base, offset) = match self.function.as_constant(args[1]) {
            // All globals share one base, and so one register.
            Some(global @ Constant::Global(_)) => {
                let Address { data, offset } = self.emitter.symbols.address(global);
                (self.emitter.address(Address { data, offset: 0 }), (offset + access.offset) as i32)
            }
            _ => (self.value(args[1]), access.offset as i32),
        };
        let (index, constant) = self.split_index(args[2]);
        let bytes = constant.checked_mul(access.stride.into()).and_then(|bytes| i32::try_from(bytes).ok());
        let (index, offset) = match bytes.and_then(|bytes| offset.checked_add(bytes)) {
            Some(total) => (index, total),
            None => (Some(self.value(args[2])), offset),
        };
        let Some(index) = index else { return (base, offset) };
        let bytes = self.scale(index, access.stride);
        (self.ins().iadd(base, bytes), offset)
    }

    /// An address can multiply by a slot for free. The rest is shared by the fields of an element.
    fn scale(&mut self, index: ir::Value, stride: u32) -> ir::Value {
        const SLOT: u32 = size_of::<Slot>() as u32;
        if stride <= SLOT {
            return self.multiply_by(index, stride.into());
        }
        let slots = self
            .scaled
            .get(&(index, stride))
            .copied()
            .unwrap_or_else(|| self.multiply_by(index, (stride / SLOT).into()));
        self.scaled.insert((index, stride), slots);
        self.multiply_by(slots, SLOT.into())
    }

    /// An index as a variable part and a constant one, which can go into the displacement.
    fn split_index(&mut self, index: Value) -> (Option<ir::Value>, i64) {
        if let Some(constant) = self.function.as_int(index) {
            return (None, constant);
        }
        let index = self.value(index);
        if let Some(InstructionData::Binary { opcode: Opcode::Iadd, args: [variable, addend] }) =
            self.definition(index)
            && let Some(InstructionData::UnaryImm { imm, .. }) = self.definition(addend)
        {
            return (Some(variable), imm.bits());
        }
        (Some(index), 0)
    }

    pub fn load(&mut self, access: Access, args: &[Value], repr: Repr) -> ir::Value {
        let (base, offset) = self.address(access, args);
        match repr {
            Repr::Int if access.is_byte => self.ins().uload8(types::I64, TRUSTED, base, offset),
            // The low byte of a slot comes first, so a bool reads the same from either size.
            _ => self.ins().load(machine_type(repr), TRUSTED, base, offset),
        }
    }

    pub fn store(&mut self, access: Access, args: &[Value]) {
        let value = if access.is_byte { self.value(args[3]) } else { self.slot(args[3]) };
        let (base, offset) = self.address(access, args);
        self.ins().store(TRUSTED, value, base, offset);
    }

    /// The value, widened to fill a slot.
    pub fn slot(&mut self, value: Value) -> ir::Value {
        let translated = self.value(value);
        if self.function.repr(value) == Repr::Bool {
            self.ins().uextend(types::I64, translated)
        } else {
            translated
        }
    }

    fn add_to_count(&mut self, reference: ir::Value, change: i64) -> ir::Value {
        let count = self.ins().load(types::I64, TRUSTED, reference, 0);
        let count = self.ins().iadd_imm_s(count, change);
        self.ins().store(TRUSTED, count, reference, 0);
        count
    }

    /// Between an `any` and the string or the object in it.
    pub fn cast(&mut self, value: Value, to: Repr) -> ir::Value {
        let word = self.value(value);
        match (self.function.repr(value), to) {
            (Repr::String, _) => self.ins().iadd_imm_s(word, Any::STRING_TAG as i64),
            (_, Repr::String) => self.ins().iadd_imm_s(word, -(Any::STRING_TAG as i64)),
            _ => word,
        }
    }

    /// Goes to `immediate` unless the `any` holds a reference, and gives the address of its count.
    fn untag_reference(&mut self, any: ir::Value, immediate: ir::Block) -> ir::Value {
        let (tag, counted) = (self.ins().band_imm_s(any, Any::IMMEDIATE_MASK as i64), self.new_block());
        self.ins().brif(tag, immediate, &[], counted, &[]);
        self.emitter.builder.switch_to_block(counted);
        self.ins().band_imm_s(any, !Any::TAG_MASK as i64)
    }

    pub fn retain(&mut self, value: Value) {
        let reference = self.value(value);
        if self.function.repr(value) != Repr::Any {
            self.add_to_count(reference, 1);
            return;
        }
        let next = self.new_block();
        let counted = self.untag_reference(reference, next);
        self.add_to_count(counted, 1);
        self.ins().jump(next, &[]);
        self.emitter.builder.switch_to_block(next);
    }

    pub fn release(&mut self, value: Value) {
        let reference = self.value(value);
        let (release, free) = release_and_free(self.function.repr(value));
        if self.is_rare && !self.is_in_quiet_loop {
            self.emitter.call_runtime(Route::Plain(release), &[reference]);
            return;
        }
        let (next, last) = (self.new_block(), self.emitter.cold_block());
        let is_any = self.function.repr(value) == Repr::Any;
        let counted = if is_any { self.untag_reference(reference, next) } else { reference };
        let count = self.add_to_count(counted, -1);
        self.ins().brif(count, next, &[], last, &[]);
        self.emitter.builder.switch_to_block(last);
        // A loop that calls nothing allocates nothing, so it seldom frees.
        let route = if self.is_in_quiet_loop { Route::Preserving(free) } else { Route::Plain(free) };
        let reference = self.copy(reference);
        self.emitter.call_runtime(route, &[reference]);
        self.ins().jump(next, &[]);
        self.emitter.builder.switch_to_block(next);
    }
}
