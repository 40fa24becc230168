//! The machine code and the variables of every entry so far.
//!
//! Invariant: nothing is ever freed, since any value may point at the code or data of an old entry.

use commander_runtime::{Export, host};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{FuncOrDataId, Module, default_libcall_names};

use crate::codegen;
use crate::codegen::target::{Settings, Target};
use crate::mir::Program;
use crate::source::Sources;

pub struct Jit {
    module: JITModule,
    target: Target,
}

impl Jit {
    pub fn new() -> Self {
        let target = Target::new(Settings { optimize: true, is_jit: true, ..Settings::default() });
        let mut builder = JITBuilder::with_isa(target.isa(), default_libcall_names());
        builder.symbols(Export::ALL.iter().map(|export| (export.signature().symbol, export.address())));
        builder.symbols(host::statics());
        Self { module: JITModule::new(builder), target }
    }

    pub fn load(&mut self, program: &Program, sources: &Sources) -> host::Entry {
        let generated = codegen::generate(&mut self.module, program, sources, &self.target);
        self.module.finalize_definitions().expect("every symbol is known");
        let run = self.module.get_finalized_function(generated.run);
        // SAFETY: the code generator has made these two for a host, and the module frees nothing.
        unsafe { host::Entry::new(run, self.module.get_finalized_data(generated.sites).0) }
    }

    /// The value of a global variable that holds an int.
    pub fn read_int(&self, global: &str) -> Option<i64> {
        let FuncOrDataId::Data(data) = self.module.get_name(global)? else { return None };
        let (address, size) = self.module.get_finalized_data(data);
        // SAFETY: the data is aligned and large enough, and no entry is running.
        (size >= size_of::<i64>()).then(|| unsafe { address.cast::<i64>().read() })
    }
}
