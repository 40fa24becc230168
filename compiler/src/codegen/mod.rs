//! From MIR to machine code, by way of Cranelift. It works on any `cranelift_module::Module`, so
//! object files and the REPL share it.

mod alignment;
mod allocation;
mod blob;
mod division;
mod emitter;
mod entry;
mod instructions;
mod memory;
mod pieces;
mod sites;
mod statics;
mod symbols;
pub mod target;
mod translate;
mod vectors;

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::TargetIsa;
use cranelift_codegen::{CompiledCode, Context, ir};
use cranelift_frontend::FunctionBuilderContext;
use cranelift_module::{DataId, Module, ModuleReloc};
use rayon::ThreadPoolBuilder;
use rayon::prelude::*;

use self::symbols::Symbols;
use self::target::{Listing, Target};
use crate::mir::calls::CallGraph;
use crate::mir::{FuncId, Program};
use crate::platform::Processor;
use crate::source::Sources;

/// Below this many instructions, starting threads costs more than they save.
const WORTH_THREADS: usize = 1_000;

/// What a host needs to run the generated code.
pub struct Generated {
    /// An `extern "C" fn()` that runs the script.
    pub run: cranelift_module::FuncId,
    /// The runtime's `SiteTable`.
    pub sites: DataId,
    pub functions: Vec<Compiled>,
    /// The functions that have no source, such as `main`.
    pub stubs: Vec<MachineCode>,
}

/// One function of the script. In its code, each source location is the number of a site.
pub struct Compiled {
    pub source: FuncId,
    pub machine: MachineCode,
}

/// What is kept of a function. Its Cranelift IR takes many times the memory.
pub struct MachineCode {
    pub id: cranelift_module::FuncId,
    pub code: CompiledCode,
    relocations: Vec<ModuleReloc>,
    /// If the target asks for one.
    pub listing: Option<String>,
}

/// Defines the program's functions and data in the module, and for a script, `main`.
pub fn generate(
    module: &mut impl Module,
    program: &Program,
    sources: &Sources,
    target: &Target,
) -> Generated {
    let graph = CallGraph::new(program);
    let reachable: Vec<FuncId> = program.functions.keys().filter(|&id| graph.is_reachable(id)).collect();
    let mut symbols = Symbols::declare(module, program, &reachable, target);
    statics::define(module, program, &mut symbols);

    let compile = |builder: &mut FunctionBuilderContext, &source: &FuncId| {
        let isa = target.isa_for(&program.functions[source]);
        let function = translate::translate(program, source, &symbols, isa, builder);
        Compiled {
            source,
            machine: MachineCode::new(symbols.function(source), function, isa, target.listing),
        }
    };
    let size: usize = reachable.iter().map(|&id| program.functions[id].insts().count()).sum();
    // Under a limit on processes the threads may not start, and this one does all the work.
    let pool = (size >= WORTH_THREADS).then(|| ThreadPoolBuilder::new().build().ok()).flatten();
    let functions: Vec<Compiled> = if let Some(pool) = pool {
        pool.install(|| reachable.par_iter().map_init(FunctionBuilderContext::new, compile).collect())
    } else {
        let mut builder = FunctionBuilderContext::new();
        reachable.iter().map(|source| compile(&mut builder, source)).collect()
    };
    for Compiled { machine, .. } in &functions {
        if !target.is_jit {
            pad(module, target.processor, alignment::best_offset(&machine.code));
        }
        machine.define(module);
    }

    let sites = sites::define(module, program, sources, &functions);
    let (run, stubs) = entry::define(module, program, &symbols, target, sites);
    Generated { run, sites, functions, stubs }
}

impl MachineCode {
    fn new(
        id: cranelift_module::FuncId,
        function: ir::Function,
        isa: &dyn TargetIsa,
        listing: Option<Listing>,
    ) -> Self {
        let mut context = Context::for_function(function);
        context.set_disasm(listing == Some(Listing::Assembly));
        if let Err(error) = context.compile(isa, &mut ControlPlane::default()) {
            panic!("Cranelift refused our code: {:?}\n{}", error.inner, error.func.display());
        }
        let mut code = context.take_compiled_code().expect("the function has been compiled");
        let relocations = code.buffer.relocs().iter();
        let relocations =
            relocations.map(|reloc| ModuleReloc::from_mach_reloc(reloc, &context.func, id)).collect();
        let listing = if listing == Some(Listing::Clif) {
            Some(context.func.display().to_string())
        } else {
            code.vcode.take()
        };
        Self { id, code, relocations, listing }
    }

    fn define(&self, module: &mut impl Module) {
        let Self { id, code, relocations, .. } = self;
        module
            .define_function_bytes(*id, code.buffer.alignment.into(), code.code_buffer(), relocations)
            .expect("each function is declared, and defined once");
    }
}

/// Moves on to this offset within a fresh cache line. Functions are laid out as they are defined.
fn pad(module: &mut impl Module, processor: Processor, offset: u32) {
    // `int3`, and a quarter of `udf #0`.
    let trap = match processor {
        Processor::X86_64 => 0xcc,
        Processor::Aarch64 => 0x00,
    };
    let filler =
        module.declare_anonymous_function(&module.make_signature()).expect("it clashes with nothing");
    module
        .define_function_bytes(filler, alignment::LINE.into(), &vec![trap; offset as usize], &[])
        .expect("it is defined once");
}
