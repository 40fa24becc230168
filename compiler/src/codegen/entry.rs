//! The small functions between the script and the world: `main`, and the stubs into the runtime.

use commander_runtime::Export;
use commander_runtime::layout::{self, State};
use cranelift_codegen::ir::{self, AbiParam, InstBuilder, MemFlagsData, Signature, types};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::FunctionBuilderContext;
use cranelift_module::{DataId, FuncId, Linkage, Module};

use super::MachineCode;
use super::blob::{Blob, new_data};
use super::emitter::Emitter;
use super::symbols::{Address, Callee, Route, Symbols, declare_local, release_and_free};
use super::target::Target;
use crate::mir::{Constant, Mode, Program};

/// Gives the C function that runs the script, and all that was defined here.
pub fn define(
    module: &mut impl Module,
    program: &Program,
    symbols: &Symbols,
    target: &Target,
    sites: DataId,
) -> (FuncId, Vec<MachineCode>) {
    let mut glue =
        Glue { module, symbols, target, context: FunctionBuilderContext::new(), defined: Vec::new() };
    for (&route, stub) in &symbols.routes {
        let (Route::Plain(export) | Route::Preserving(export)) = route;
        if stub.id != symbols.imports[&export].id {
            glue.define(stub, |emitter, params| call_runtime(emitter, export, params));
        }
    }
    let run = glue.procedure("run", |emitter| _ = emitter.call(symbols.callee(program.main), &[]));
    if program.mode == Mode::Script {
        let release_globals = glue.procedure("release_globals", |emitter| release_globals(emitter, program));
        let (description, mut blob) = (new_data(glue.module), Blob::default());
        blob.reserve(size_of::<layout::Program>());
        blob.point_at_function(layout::Program::RUN_OFFSET, run);
        blob.point_at_function(layout::Program::RELEASE_GLOBALS_OFFSET, release_globals);
        blob.point(layout::Program::SITES_OFFSET, Address { data: sites, offset: 0 });
        blob.define(glue.module, description);
        glue.main(description);
    }
    (run, glue.defined)
}

struct Glue<'g, M> {
    module: &'g mut M,
    symbols: &'g Symbols,
    target: &'g Target,
    context: FunctionBuilderContext,
    defined: Vec<MachineCode>,
}

impl<M: Module> Glue<'_, M> {
    fn define(&mut self, callee: &Callee, body: impl FnOnce(&mut Emitter, &[ir::Value]) -> Vec<ir::Value>) {
        let mut function = ir::Function::with_name_signature(Default::default(), callee.signature.clone());
        let mut emitter = Emitter::new(&mut function, &mut self.context, self.symbols);
        let entry = emitter.builder.create_block();
        emitter.builder.append_block_params_for_function_params(entry);
        emitter.builder.switch_to_block(entry);
        let params = emitter.builder.block_params(entry).to_vec();
        let results = body(&mut emitter, &params);
        emitter.builder.ins().return_(&results);
        emitter.finish(self.target.quick_isa());
        let machine = MachineCode::new(callee.id, function, self.target.quick_isa(), None);
        machine.define(self.module);
        self.defined.push(machine);
    }

    /// An `extern "C" fn()`.
    fn procedure(&mut self, name: &str, body: impl FnOnce(&mut Emitter)) -> FuncId {
        let name = (!self.target.is_jit).then(|| format!("cmdr_{name}"));
        let callee = declare_local(self.module, name, Signature::new(CallConv::SystemV));
        self.define(&callee, |emitter, _| {
            body(emitter);
            Vec::new()
        });
        callee.id
    }

    fn main(&mut self, description: DataId) {
        let mut signature = Signature::new(CallConv::SystemV);
        signature.params = vec![AbiParam::new(types::I32), AbiParam::new(types::I64)];
        signature.returns = vec![AbiParam::new(types::I32)];
        let id = self
            .module
            .declare_function("main", Linkage::Export, &signature)
            .expect("no script takes this name");
        self.define(&Callee { id, signature }, |emitter, params| {
            let count = emitter.builder.ins().sextend(types::I64, params[0]);
            let program = emitter.address(Address { data: description, offset: 0 });
            emitter.call_runtime(Route::Plain(Export::Start), &[count, params[1], program]);
            vec![emitter.builder.ins().iconst(types::I32, 0)]
        });
    }
}

/// A JIT's copy of the runtime has no frame pointers, so there the stub notes its own frame.
fn call_runtime(emitter: &mut Emitter, export: Export, params: &[ir::Value]) -> Vec<ir::Value> {
    if emitter.symbols.is_runtime_far {
        let (frame, state) = (emitter.builder.ins().get_frame_pointer(types::I64), emitter.state());
        emitter.builder.ins().store(MemFlagsData::trusted(), frame, state, State::ENTRY_FRAME_OFFSET as i32);
    }
    let import = &emitter.symbols.imports[&export];
    emitter.call_at_distance(import, !emitter.symbols.is_runtime_far, params)
}

fn release_globals(emitter: &mut Emitter, program: &Program) {
    if emitter.symbols.imports.contains_key(&Export::ForgetConversions) {
        emitter.call_runtime(Route::Plain(Export::ForgetConversions), &[]);
    }
    for (id, global) in &program.statics.globals {
        for (slot, &repr) in global.slots.iter().enumerate().filter(|(_, repr)| repr.is_counted()) {
            let address = emitter.address(emitter.symbols.address(Constant::Global(id)));
            let offset = (slot * size_of::<layout::Slot>()) as i32;
            let value = emitter.builder.ins().load(types::I64, MemFlagsData::trusted(), address, offset);
            let (release, _) = release_and_free(repr);
            emitter.call_runtime(Route::Plain(release), &[value]);
        }
    }
}
