//! From the typed tree to MIR. Only what the main script can reach is lowered.

mod builder;
mod collections;
mod comparisons;
mod cycles;
mod defaults;
mod descriptions;
mod dynamic;
mod expressions;
mod functions;
mod growth;
mod json;
mod keys;
mod layouts;
mod operators;
mod optionals;
mod readers;
mod retyping;
mod scopes;
mod statements;
mod storage;
mod sums;
mod text;
mod top_level;
mod variants;

use cranelift_entity::EntityRef;
use rustc_hash::{FxHashMap, FxHashSet};

use self::layouts::Layouts;
use super::{CallableId, FuncId, Function, Global, GlobalId, InfoId, Program, Repr, Site, Statics, StringId};
use crate::check::Checked;
use crate::check::symbols::{FunctionId, SymbolId};
use crate::check::typed::InstanceId;
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// The whole program is known.
    Script,
    /// One entry of a REPL, which shares its top-level variables with entries yet to come.
    Interactive,
}

pub fn lower(checked: &Checked, main: InstanceId, mode: Mode) -> Program {
    let program = Program {
        functions: Default::default(),
        main: FuncId::new(0),
        statics: Statics::default(),
        sites: Default::default(),
        mode,
        is_interruptible: checked.usage.is_interruptible || mode == Mode::Interactive,
    };
    let mut lowerer = Lowerer {
        checked,
        layouts: Layouts::new(checked, mode),
        program,
        instances: FxHashMap::default(),
        pending: Vec::new(),
        strings: FxHashMap::default(),
        infos: FxHashMap::default(),
        callables: FxHashMap::default(),
        descriptions: FxHashMap::default(),
        globals: FxHashMap::default(),
        shared_by_parts: FxHashSet::default(),
        default_filler: None,
        decodes_json: false,
    };
    lowerer.program.main = lowerer.function_of(main);
    while let Some((instance, id)) = lowerer.pending.pop() {
        lowerer.lower_instance(instance, id);
    }
    lowerer.prepare_start();
    lowerer.advise_decoder();
    lowerer.program
}

struct Lowerer<'c> {
    checked: &'c Checked<'c>,
    layouts: Layouts<'c>,
    program: Program,
    instances: FxHashMap<InstanceId, FuncId>,
    /// Declared, but without a body yet.
    pending: Vec<(InstanceId, FuncId)>,
    strings: FxHashMap<Vec<u8>, StringId>,
    infos: FxHashMap<descriptions::Described, InfoId>,
    callables: FxHashMap<InstanceId, CallableId>,
    descriptions: FxHashMap<FunctionId, StringId>,
    globals: FxHashMap<String, GlobalId>,
    /// Variables that several parts of a long top level use.
    shared_by_parts: FxHashSet<SymbolId>,
    /// The function that runs the defaults which a conversion has left.
    default_filler: Option<FuncId>,
    decodes_json: bool,
}

impl Lowerer<'_> {
    fn declare(&mut self, name: &str, params: &[Repr], results: Vec<Repr>, span: Span) -> FuncId {
        let function = self.program.functions.next_key();
        let site = self.program.sites.push(Site { span, function, inlined_at: None });
        self.program.functions.push(Function::new(name.into(), params, results, site))
    }

    fn string(&mut self, bytes: &[u8]) -> StringId {
        if let Some(&id) = self.strings.get(bytes) {
            return id;
        }
        let id = self.program.statics.strings.push(bytes.into());
        self.strings.insert(bytes.into(), id);
        id
    }

    fn global(&mut self, global: Global) -> GlobalId {
        *self.globals.entry(global.name.clone()).or_insert_with(|| self.program.statics.globals.push(global))
    }
}
