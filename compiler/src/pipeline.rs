//! The stages in their order, from a parsed program to an object file. Nothing here touches files.

use cranelift_module::default_libcall_names;
use cranelift_object::{ObjectBuilder, ObjectModule};

use crate::check::Checked;
use crate::check::facts::Facts;
use crate::check::typed::InstanceId;
use crate::codegen::target::{Listing, Settings, Target};
use crate::codegen::{self, Generated};
use crate::diagnostic::Diagnostic;
use crate::mir::calls::CallGraph;
use crate::mir::effects::Effects;
use crate::mir::{self, Mode};
use crate::platform::Processor;
use crate::source::{SourceFile, Sources};
use crate::syntax::{self, ParseOptions, ast};
use crate::{builtins, debug_info, lint, optimize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Emit {
    Mir,
    Clif,
    Asm,
    Object,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Options {
    pub processor: Processor,
    pub optimize: bool,
    pub debug_info: bool,
    pub native_cpu: bool,
    pub position_independent: bool,
    pub emit: Emit,
}

/// The module that comes first in every program.
pub fn prelude(sources: &mut Sources) -> ast::Module {
    let file = sources.add(SourceFile::library("prelude.cmdr", builtins::PRELUDE));
    let (script, diagnostics) = syntax::parse(file, builtins::PRELUDE, ParseOptions::default());
    assert!(diagnostics.is_empty(), "the prelude does not parse: {diagnostics:?}");
    ast::Module { file, script, imports: Default::default() }
}

pub fn check(sources: &Sources, program: &ast::Program, strict: bool) -> Vec<Diagnostic> {
    let (checked, _, diagnostics) = crate::check::check(sources, program, strict);
    with_warnings(sources, &program.modules, &checked, diagnostics)
}

/// The checker's `diagnostics`, and among them the warnings about `modules`.
pub fn with_warnings<'a>(
    sources: &Sources,
    modules: impl IntoIterator<Item = &'a ast::Module>,
    checked: &Checked<'a>,
    mut diagnostics: Vec<Diagnostic>,
) -> Vec<Diagnostic> {
    diagnostics.extend(lint::lint(
        sources,
        modules.into_iter().collect(),
        &Facts::new(checked, &diagnostics),
    ));
    crate::check::tidy(diagnostics)
}

/// Gives what `options.emit` asks for, unless the program has errors.
pub fn compile(
    sources: &Sources,
    program: &ast::Program,
    options: &Options,
) -> (Option<Vec<u8>>, Vec<Diagnostic>) {
    let (checked, main, diagnostics) = crate::check::check(sources, program, false);
    let diagnostics = with_warnings(sources, &program.modules, &checked, diagnostics);
    if diagnostics.iter().any(Diagnostic::is_error) {
        return (None, diagnostics);
    }
    let program = finished_mir(&checked, main, Mode::Script, options.optimize);
    if options.emit == Emit::Mir {
        return (Some(program.to_string().into()), diagnostics);
    }
    let target = Target::new(Settings {
        processor: options.processor,
        optimize: options.optimize,
        native_cpu: options.native_cpu,
        position_independent: options.position_independent,
        is_jit: false,
        listing: match options.emit {
            Emit::Clif => Some(Listing::Clif),
            Emit::Asm => Some(Listing::Assembly),
            Emit::Mir | Emit::Object => None,
        },
    });
    let builder =
        ObjectBuilder::new(target.isa(), "script", default_libcall_names()).expect("Linux uses ELF");
    let mut module = ObjectModule::new(builder);
    let generated = codegen::generate(&mut module, &program, sources, &target);
    let output = match options.emit {
        Emit::Object => {
            let mut product = module.finish();
            if options.debug_info {
                debug_info::add(&mut product, &program, sources, &generated, target.quick_isa());
            }
            product.emit().expect("the object is well formed")
        }
        emit => listing(&program, &generated, emit).into(),
    };
    (Some(output), diagnostics)
}

/// MIR that is ready for the code generator.
pub fn finished_mir(checked: &Checked, main: InstanceId, mode: Mode, should_optimize: bool) -> mir::Program {
    if mir::is_verifying() {
        crate::check::verify(checked, main);
    }
    let mut program = mir::lower(checked, main, mode);
    mir::unwinding::prune_polls(&mut program);
    if should_optimize {
        optimize::optimize(&mut program);
    }
    // Nothing from here on adds a call.
    let graph = CallGraph::new(&program);
    mir::patterns::resolve_constants(&mut program, &graph);
    for id in graph.bottom_up() {
        mir::refinements::remove(&mut program.functions[id]);
        mir::frames::evict_values(&mut program.functions[id], &mut program.statics);
    }
    if should_optimize {
        optimize::lending::lend_pieces(&mut program, &graph);
    }
    mir::unwinding::make_explicit(&mut program, &graph);
    let handovers = mir::reuse::arrange(&mut program, &graph);
    if mode == Mode::Script {
        mir::conversions::remember(&mut program, &graph, &checked.types);
    }
    let effects = Effects::new(&program, &graph);
    for id in graph.bottom_up() {
        if should_optimize {
            mir::reuse::records::sink_to_stores(&mut program.functions[id]);
        }
        mir::casts::choose_moves(&mut program.functions[id], &handovers);
        mir::ownership::count_references(&mut program.functions[id], id, &effects, &handovers);
        if should_optimize {
            mir::reuse::records::overwrite_unique(&mut program.functions[id]);
            optimize::live_ranges::split(&mut program.functions[id]);
        }
        if mir::is_verifying() {
            mir::verify(&program, id, "counting references");
        }
    }
    if should_optimize {
        mir::final_releases::mark(&mut program, &graph);
    }
    program
}

fn listing(program: &mir::Program, generated: &Generated, emit: Emit) -> String {
    let texts = generated.functions.iter().map(|function| {
        let text = function.machine.listing.as_deref().expect("the target asked for listings");
        if emit == Emit::Asm { format!("{}:\n{text}", program.name_of(function.source)) } else { text.into() }
    });
    texts.collect::<Vec<_>>().join("\n")
}
