//! Arithmetic, calls and checks as Cranelift instructions.

use commander_runtime::Export;
use commander_runtime::abi::Effect;
use commander_runtime::layout::{ByteString, State};
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData, types};

use super::symbols::{Address, Route, machine_type, script_signature};
use super::translate::{Translator, UNREACHABLE};
use crate::mir::{Binary, Comparison, Edge, Inst, Op, Repr, Unary, Value};

impl Translator<'_> {
    /// Gives the instruction's results. If it unwinds, it goes to `handler`.
    pub fn inst(&mut self, inst: &Inst, handler: Option<&Edge>) -> Vec<ir::Value> {
        let args = &inst.args;
        let is_float = args.first().is_some_and(|&arg| self.function.repr(arg) == Repr::Float);
        match inst.op {
            Op::Unary(Unary::Bits | Unary::FromBits) => vec![self.with_same_bits(args[0], inst.results[0])],
            Op::Held => vec![self.value(args[1])],
            Op::Unary(op) => vec![self.unary(op, args[0], is_float)],
            Op::Binary(op) if is_float => {
                let (x, y) = (self.value(args[0]), self.value(args[1]));
                vec![self.float_binary(op, x, y)]
            }
            Op::Binary(op) => vec![self.int_binary(op, args[0], args[1])],
            Op::Compare(comparison) => {
                let (x, y) = (self.value(args[0]), self.value(args[1]));
                vec![self.compare(comparison, x, y, is_float)]
            }
            Op::Select => {
                let values = self.values(args);
                vec![self.ins().select(values[0], values[1], values[2])]
            }
            Op::ToAny | Op::FromAny | Op::Move => {
                vec![self.cast(args[0], self.function.repr(inst.results[0]))]
            }
            Op::Load(access) => vec![self.load(access, args, self.function.repr(inst.results[0]))],
            Op::Vector(op, lane) => self.vector_inst(op, lane, args).into_iter().collect(),
            Op::NewRecord(info) => vec![self.new_record(info, args)],
            Op::Lend => vec![self.lend(args[0], args[1], args[2])],
            Op::Runtime(Export::NewArray, _) if let Some(array) = self.new_array(args[0], args[1]) => {
                vec![array]
            }
            Op::Call(_) | Op::CallIndirect | Op::Runtime(..) => self.call(inst, handler),
            _ => {
                self.action(inst, handler);
                Vec::new()
            }
        }
    }

    fn action(&mut self, inst: &Inst, handler: Option<&Edge>) {
        match inst.op {
            Op::Store(access) | Op::Initialize(access) => self.store(access, &inst.args),
            Op::Retain => self.retain(inst.args[0]),
            Op::Release => self.release(inst.args[0]),
            Op::Check(failure) => {
                let holds = self.value(inst.args[0]);
                self.check(holds, failure, &inst.args[1..], handler);
            }
            Op::CheckStack => {
                let (state, offset) = (self.emitter.state(), State::STACK_LIMIT_OFFSET as i32);
                let limit = self.ins().load(types::I64, MemFlagsData::trusted(), state, offset);
                let top = self.ins().get_stack_pointer(types::I64);
                let has_room = self.ins().icmp(IntCC::UnsignedGreaterThan, top, limit);
                self.check(has_room, Export::FailStack, &[], handler);
            }
            Op::Poll => self.poll(handler),
            op => unreachable!("{op:?} does not reach the code generator"),
        }
    }

    fn call(&mut self, inst: &Inst, handler: Option<&Edge>) -> Vec<ir::Value> {
        let args = self.values(&inst.args);
        let results = match inst.op {
            Op::Call(callee) => self.emitter.call(self.emitter.symbols.callee(callee), &args),
            Op::Runtime(export, _) => self.emitter.call_runtime(Route::of(export), &args),
            _ => {
                let signature = script_signature(
                    &self.function.reprs(&inst.args[1..]),
                    &self.function.reprs(&inst.results),
                );
                let signature = self.emitter.builder.import_signature(signature);
                let call = self.ins().call_indirect(signature, args[0], &args[1..]);
                self.emitter.builder.inst_results(call).to_vec()
            }
        };
        handler.into_iter().for_each(|handler| self.leave_if_unwinding(handler));
        results
    }

    fn check(&mut self, holds: ir::Value, failure: Export, details: &[Value], handler: Option<&Edge>) {
        debug_assert_eq!(failure.signature().effect, Effect::Fails);
        let (next, failed) = (self.new_block(), self.emitter.cold_block());
        self.ins().brif(holds, next, &[], failed, &[]);
        self.emitter.builder.switch_to_block(failed);
        let details: Vec<_> = self.values(details).into_iter().map(|detail| self.copy(detail)).collect();
        self.emitter.call_runtime(Route::Plain(failure), &details);
        match handler {
            Some(handler) => self.jump(handler),
            None => _ = self.ins().trap(UNREACHABLE),
        }
        self.emitter.builder.switch_to_block(next);
    }

    fn poll(&mut self, handler: Option<&Edge>) {
        // A signal handler sets the flag, so the load must be one that Cranelift never moves or drops.
        // On aarch64 that is an acquiring load, which is more than is needed: the handler runs on this thread.
        let flag = Address { data: self.emitter.symbols.state, offset: State::IS_INTERRUPTED_OFFSET as u32 };
        let flag = self.emitter.address(flag);
        let is_interrupted = self.ins().atomic_load(types::I8, MemFlagsData::trusted(), flag);
        let (interrupted, next) = (self.emitter.cold_block(), self.new_block());
        self.ins().brif(is_interrupted, interrupted, &[], next, &[]);
        self.emitter.builder.switch_to_block(interrupted);
        self.emitter.call_runtime(Route::of(Export::Poll), &[]);
        handler.into_iter().for_each(|handler| self.leave_if_unwinding(handler));
        self.ins().jump(next, &[]);
        self.emitter.builder.switch_to_block(next);
    }

    fn unary(&mut self, op: Unary, operand: Value, is_float: bool) -> ir::Value {
        let x = self.value(operand);
        match op {
            Unary::Not => self.negation(x),
            Unary::Negate | Unary::Abs | Unary::Sqrt => self.arithmetic_unary(op, x, is_float),
            Unary::Floor => self.ins().floor(x),
            Unary::Ceil => self.ins().ceil(x),
            Unary::IntToFloat => self.ins().fcvt_from_sint(types::F64, x),
            Unary::FloatToInt => self.ins().fcvt_to_sint(types::I64, x),
            Unary::BoolToInt => self.ins().uextend(types::I64, x),
            Unary::Bits | Unary::FromBits => unreachable!("it takes the type of its result"),
            Unary::Copy if self.function.as_constant(operand).is_some() => x,
            Unary::Copy => self.copy(x),
            Unary::ByteToString => {
                let table =
                    self.emitter.address(Address { data: self.emitter.symbols.byte_strings, offset: 0 });
                let offset = self.multiply_by(x, size_of::<ByteString>() as i64);
                self.ins().iadd(table, offset)
            }
        }
    }

    fn with_same_bits(&mut self, operand: Value, result: Value) -> ir::Value {
        let [from, to] = [operand, result].map(|value| machine_type(self.function.repr(value)));
        let bits = self.value(operand);
        if from == to { bits } else { self.ins().bitcast(to, MemFlagsData::new(), bits) }
    }

    /// This and the other functions on Cranelift's values also take vectors.
    pub fn arithmetic_unary(&mut self, op: Unary, x: ir::Value, is_float: bool) -> ir::Value {
        match op {
            Unary::Negate if is_float => self.ins().fneg(x),
            Unary::Negate => self.ins().ineg(x),
            Unary::Abs if is_float => self.ins().fabs(x),
            Unary::Abs => self.ins().iabs(x),
            Unary::Sqrt => self.ins().sqrt(x),
            _ => unreachable!("{op:?} is not arithmetic"),
        }
    }

    pub fn float_binary(&mut self, op: Binary, x: ir::Value, y: ir::Value) -> ir::Value {
        match op {
            Binary::Add => self.ins().fadd(x, y),
            Binary::Subtract => self.ins().fsub(x, y),
            Binary::Multiply => self.ins().fmul(x, y),
            Binary::Divide => self.ins().fdiv(x, y),
            Binary::CopySign => self.ins().fcopysign(x, y),
            _ => unreachable!("{op:?} is not for floats"),
        }
    }

    fn int_binary(&mut self, op: Binary, left: Value, right: Value) -> ir::Value {
        let (x, y) = (self.value(left), self.value(right));
        match op {
            Binary::Multiply if let Some(factor) = self.function.as_int(right) => self.multiply_by(x, factor),
            Binary::Divide | Binary::Remainder | Binary::DivideUnsigned | Binary::RemainderUnsigned => {
                self.divide(op, left, right)
            }
            _ => self.plain_int_binary(op, x, y),
        }
    }

    pub fn plain_int_binary(&mut self, op: Binary, x: ir::Value, y: ir::Value) -> ir::Value {
        match op {
            Binary::Add => self.ins().iadd(x, y),
            Binary::Subtract => self.ins().isub(x, y),
            Binary::Multiply => self.ins().imul(x, y),
            Binary::Min => self.ins().smin(x, y),
            Binary::Max => self.ins().smax(x, y),
            Binary::And => self.ins().band(x, y),
            Binary::Or => self.ins().bor(x, y),
            Binary::Xor => self.ins().bxor(x, y),
            Binary::ShiftLeft => self.ins().ishl(x, y),
            Binary::ShiftRight => self.ins().sshr(x, y),
            Binary::RotateLeft => self.ins().rotl(x, y),
            _ => unreachable!("{op:?} is not one instruction on ints"),
        }
    }

    pub fn compare(
        &mut self,
        comparison: Comparison,
        x: ir::Value,
        y: ir::Value,
        is_float: bool,
    ) -> ir::Value {
        let (on_ints, on_floats) = match comparison {
            Comparison::Equal => (IntCC::Equal, FloatCC::Equal),
            Comparison::NotEqual => (IntCC::NotEqual, FloatCC::NotEqual),
            Comparison::Less => (IntCC::SignedLessThan, FloatCC::LessThan),
            Comparison::LessEqual => (IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
            Comparison::Below => return self.ins().icmp(IntCC::UnsignedLessThan, x, y),
        };
        if is_float { self.ins().fcmp(on_floats, x, y) } else { self.ins().icmp(on_ints, x, y) }
    }
}
