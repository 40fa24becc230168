//! Builds one function of Cranelift IR, and declares in it what it refers to in the module.

use cranelift_codegen::ir::{self, InstBuilder, types};
use cranelift_codegen::isa::TargetIsa;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_module::DataId;
use rustc_hash::FxHashMap;

use super::symbols::{Address, Callee, Route, Symbols};

/// The namespaces in which `cranelift_module` numbers its symbols.
const FUNCTIONS: u32 = 0;
const DATA: u32 = 1;

pub struct Emitter<'e> {
    pub builder: FunctionBuilder<'e>,
    pub symbols: &'e Symbols,
    callees: FxHashMap<cranelift_module::FuncId, ir::FuncRef>,
    data: FxHashMap<(DataId, u32), ir::GlobalValue>,
}

impl<'e> Emitter<'e> {
    pub fn new(
        function: &'e mut ir::Function,
        context: &'e mut FunctionBuilderContext,
        symbols: &'e Symbols,
    ) -> Self {
        let builder = FunctionBuilder::new(function, context);
        Self { builder, symbols, callees: FxHashMap::default(), data: FxHashMap::default() }
    }

    pub fn finish(mut self, isa: &dyn TargetIsa) {
        self.builder.seal_all_blocks();
        self.builder.finalize(isa.frontend_config());
    }

    fn name(&mut self, namespace: u32, index: u32) -> ir::ExternalName {
        ir::ExternalName::user(
            self.builder.func.declare_imported_user_function(ir::UserExternalName { namespace, index }),
        )
    }

    pub fn call(&mut self, callee: &Callee, args: &[ir::Value]) -> Vec<ir::Value> {
        // A JIT may map each function anywhere.
        self.call_at_distance(callee, !self.symbols.is_runtime_far, args)
    }

    pub fn call_at_distance(&mut self, callee: &Callee, is_near: bool, args: &[ir::Value]) -> Vec<ir::Value> {
        let reference = self.callees.get(&callee.id).copied().unwrap_or_else(|| {
            let name = self.name(FUNCTIONS, callee.id.as_u32());
            let signature = self.builder.import_signature(callee.signature.clone());
            self.builder.import_function(ir::ExtFuncData {
                name,
                signature,
                colocated: is_near,
                patchable: false,
            })
        });
        self.callees.insert(callee.id, reference);
        let call = self.builder.ins().call(reference, args);
        self.builder.inst_results(call).to_vec()
    }

    pub fn call_runtime(&mut self, route: Route, args: &[ir::Value]) -> Vec<ir::Value> {
        self.call(&self.symbols.routes[&route], args)
    }

    pub fn address(&mut self, Address { data, offset }: Address) -> ir::Value {
        let symbol = self.data.get(&(data, offset)).copied().unwrap_or_else(|| {
            let (name, colocated) = (self.name(DATA, data.as_u32()), !self.symbols.is_runtime_far);
            let offset = i64::from(offset).into();
            self.builder.create_global_value(ir::GlobalValueData::Symbol {
                name,
                offset,
                colocated,
                tls: false,
            })
        });
        self.data.insert((data, offset), symbol);
        self.builder.ins().symbol_value(types::I64, symbol)
    }

    pub fn state(&mut self) -> ir::Value {
        self.address(Address { data: self.symbols.state, offset: 0 })
    }

    pub fn cold_block(&mut self) -> ir::Block {
        let block = self.builder.create_block();
        self.builder.set_cold_block(block);
        block
    }
}
