//! Everything that generated code refers to, declared up front so that functions can then be
//! translated on many threads without touching the module.

use std::collections::BTreeMap;

use commander_runtime::Export;
use commander_runtime::abi::Passing;
use commander_runtime::layout;
use cranelift_codegen::ir::{AbiParam, Signature, Type, types};
use cranelift_codegen::isa::CallConv;
use cranelift_entity::SecondaryMap;
use cranelift_module::{DataId, Linkage, Module};
use rustc_hash::FxHashMap;

use super::target::Target;
use crate::mir::{Constant, FuncId, Op, Program, Repr};
use crate::platform::Processor;

/// Between script functions. It returns more values in registers than C's does.
const SCRIPT_CONVENTION: CallConv = CallConv::Tail;

/// Bytes within a data object.
#[derive(Clone, Copy)]
pub struct Address {
    pub data: DataId,
    pub offset: u32,
}

/// A function as a caller sees it.
#[derive(Clone)]
pub struct Callee {
    pub id: cranelift_module::FuncId,
    pub signature: Signature,
}

/// How generated code reaches a function of the runtime.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Route {
    Plain(Export),
    /// Through a stub that saves every register, so that a rare call costs a hot loop nothing.
    Preserving(Export),
}

pub struct Symbols {
    functions: SecondaryMap<FuncId, Option<Callee>>,
    pub routes: BTreeMap<Route, Callee>,
    /// The runtime's own functions, where they differ from the plain routes.
    pub imports: BTreeMap<Export, Callee>,
    pub state: DataId,
    pub heap: DataId,
    pub byte_strings: DataId,
    pub nothing: DataId,
    pub statics: FxHashMap<Constant, Address>,
    /// Whether the runtime is too far away for a relative address.
    pub is_runtime_far: bool,
    pub processor: Processor,
}

impl Symbols {
    pub fn declare(
        module: &mut impl Module,
        program: &Program,
        reachable: &[FuncId],
        target: &Target,
    ) -> Self {
        let mut import =
            |name| module.declare_data(name, Linkage::Import, true, false).expect("it is only ever data");
        let mut symbols = Self {
            functions: SecondaryMap::new(),
            routes: BTreeMap::new(),
            imports: BTreeMap::new(),
            state: import(layout::STATE),
            heap: import(layout::HEAP),
            byte_strings: import(layout::BYTE_STRINGS),
            nothing: import(layout::NOTHING),
            statics: FxHashMap::default(),
            is_runtime_far: target.is_jit,
            processor: target.processor,
        };
        let mut uses = FxHashMap::<&str, usize>::default();
        for &id in reachable {
            let function = &program.functions[id];
            // Debuggers and profilers show these names. The prefix keeps them apart from libc's.
            let earlier = uses.entry(program.name_of(id)).or_default();
            let suffix = if *earlier == 0 { String::new() } else { format!(".{earlier}") };
            *earlier += 1;
            let name = (!target.is_jit).then(|| format!("cmdr.{}{suffix}", program.name_of(id)));
            let signature = script_signature(&function.reprs(function.params()), &function.results);
            symbols.functions[id] = Some(declare_local(module, name, signature));
            for inst in function.insts() {
                for route in routes_of(inst.op, inst.args.first().map(|&arg| function.repr(arg))) {
                    symbols.declare_route(module, route);
                }
            }
        }
        for export in [Export::Start, Export::ReleaseString, Export::ReleaseObject, Export::ReleaseAny] {
            symbols.declare_route(module, Route::Plain(export));
        }
        symbols
    }

    fn declare_route(&mut self, module: &mut impl Module, route: Route) {
        if self.routes.contains_key(&route) {
            return;
        }
        let (Route::Plain(export) | Route::Preserving(export)) = route;
        let symbol = export.signature().symbol;
        let mut signature = runtime_signature(export);
        let id = module
            .declare_function(symbol, Linkage::Import, &signature)
            .expect("its signature never changes");
        self.imports.insert(export, Callee { id, signature: signature.clone() });
        let callee = match route {
            Route::Plain(_) if !self.is_runtime_far => Callee { id, signature },
            Route::Plain(_) => declare_local(module, None, signature),
            Route::Preserving(_) => {
                signature.call_conv = CallConv::PreserveAll;
                declare_local(
                    module,
                    (!self.is_runtime_far).then(|| format!("{symbol}.preserving")),
                    signature,
                )
            }
        };
        self.routes.insert(route, callee);
    }

    pub fn callee(&self, function: FuncId) -> &Callee {
        self.functions[function].as_ref().expect("whatever is called is reachable")
    }

    pub fn function(&self, function: FuncId) -> cranelift_module::FuncId {
        self.callee(function).id
    }

    pub fn address(&self, constant: Constant) -> Address {
        match constant {
            Constant::Nothing(_) => Address { data: self.nothing, offset: 0 },
            _ => self.statics[&constant],
        }
    }
}

pub fn declare_local(module: &mut impl Module, name: Option<String>, signature: Signature) -> Callee {
    let id = match name {
        Some(name) => module.declare_function(&name, Linkage::Local, &signature),
        None => module.declare_anonymous_function(&signature),
    };
    Callee { id: id.expect("names are unique"), signature }
}

/// The calls that an instruction may turn into. `operand` is its first.
fn routes_of(op: Op, operand: Option<Repr>) -> Vec<Route> {
    match op {
        Op::Runtime(Export::NewArray, _) => {
            vec![Route::Plain(Export::NewArray), Route::of(Export::StockObjects)]
        }
        Op::Runtime(export @ Export::ConvertRemembering, _) => {
            vec![Route::of(export), Route::Plain(Export::ForgetConversions)]
        }
        Op::Runtime(export, _) => vec![Route::of(export)],
        Op::Check(export) => vec![Route::Plain(export)],
        Op::NewRecord(_) => vec![Route::Plain(Export::NewRecord), Route::of(Export::StockObjects)],
        Op::Poll => vec![Route::of(Export::Poll)],
        Op::CheckStack => vec![Route::Plain(Export::FailStack)],
        Op::Release => {
            let (release, free) = release_and_free(operand.expect("a release has an operand"));
            vec![Route::Plain(release), Route::Plain(free), Route::Preserving(free)]
        }
        _ => Vec::new(),
    }
}

/// The functions that give up a reference, and that free its value once the count is zero.
pub fn release_and_free(repr: Repr) -> (Export, Export) {
    match repr {
        Repr::String => (Export::ReleaseString, Export::FreeString),
        Repr::Any => (Export::ReleaseAny, Export::FreeAny),
        _ => (Export::ReleaseObject, Export::FreeObject),
    }
}

impl Route {
    pub fn of(export: Export) -> Self {
        match export {
            Export::GrowArray | Export::Poll | Export::StockObjects => Self::Preserving(export),
            _ => Self::Plain(export),
        }
    }
}

pub fn machine_type(repr: Repr) -> Type {
    match repr {
        Repr::Float => types::F64,
        Repr::Bool => types::I8,
        Repr::Vector => types::I64X2,
        Repr::Int | Repr::Pointer | Repr::String | Repr::Object | Repr::Any => types::I64,
    }
}

pub fn script_signature(params: &[Repr], results: &[Repr]) -> Signature {
    let convert = |reprs: &[Repr]| reprs.iter().map(|&repr| AbiParam::new(machine_type(repr))).collect();
    Signature { params: convert(params), returns: convert(results), call_conv: SCRIPT_CONVENTION }
}

fn runtime_signature(export: Export) -> Signature {
    // Rust expects the caller to have widened a small argument. A tag comes as a whole int.
    let convert = |&passing: &Passing| match passing {
        Passing::Bool => AbiParam::new(types::I8).uext(),
        _ => AbiParam::new(machine_type(Repr::of(passing))),
    };
    let signature = export.signature();
    let returns =
        signature.result.iter().map(|&passing| AbiParam::new(machine_type(Repr::of(passing)))).collect();
    Signature {
        params: signature.params.iter().map(convert).collect(),
        returns,
        call_conv: CallConv::SystemV,
    }
}
