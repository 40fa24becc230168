//! The processor that code is generated for, and how hard Cranelift tries.

use cranelift_codegen::isa::{self, OwnedTargetIsa, TargetIsa};
use cranelift_codegen::settings::{self, Configurable};

use crate::mir::Function;
use crate::mir::cfg::Cfg;
use crate::mir::loops::Loops;
use crate::platform::Processor;

/// The single-pass allocator takes time in the square of the edges into one block, such as a handler.
const MOST_EDGES_FOR_QUICK: usize = 1_000;

#[derive(Clone, Copy, Default)]
pub struct Settings {
    pub processor: Processor,
    pub optimize: bool,
    /// Use all that this machine's processor offers, rather than its baseline.
    pub native_cpu: bool,
    pub position_independent: bool,
    /// The code runs in this process, far from the runtime's.
    pub is_jit: bool,
    pub listing: Option<Listing>,
}

/// A text to keep of each function.
#[derive(Clone, Copy, PartialEq)]
pub enum Listing {
    Clif,
    Assembly,
}

pub struct Target {
    pub processor: Processor,
    thorough: OwnedTargetIsa,
    quick: OwnedTargetIsa,
    optimize: bool,
    pub is_jit: bool,
    pub listing: Option<Listing>,
}

impl Target {
    pub fn new(settings: Settings) -> Self {
        Self {
            processor: settings.processor,
            thorough: build_isa(settings, true),
            quick: build_isa(settings, false),
            optimize: settings.optimize,
            is_jit: settings.is_jit,
            listing: settings.listing,
        }
    }

    pub fn isa(&self) -> OwnedTargetIsa {
        self.thorough.clone()
    }

    pub fn quick_isa(&self) -> &dyn TargetIsa {
        &*self.quick
    }

    pub fn isa_for(&self, function: &Function) -> &dyn TargetIsa {
        let cfg = Cfg::new(function);
        // Top-level code without a loop runs once, so time spent on it is never won back.
        let is_worth_time = self.optimize && !(function.is_top_level && Loops::new(&cfg).loops.is_empty());
        let is_crowded = cfg.predecessors.values().any(|edges| edges.len() > MOST_EDGES_FOR_QUICK);
        if is_worth_time || is_crowded { &*self.thorough } else { &*self.quick }
    }
}

fn build_isa(wanted: Settings, is_thorough: bool) -> OwnedTargetIsa {
    let switch = |is_on: bool| if is_on { "true" } else { "false" };
    let mut flags = settings::builder();
    for (name, value) in [
        // Our passes have done this work, knowing more, and its optimiser would undo our copies.
        ("opt_level", "none"),
        ("regalloc_algorithm", if is_thorough { "backtracking" } else { "single_pass" }),
        ("enable_verifier", switch(crate::mir::is_verifying())),
        ("is_pic", switch(wanted.position_independent)),
        // Errors find their position by walking the frames.
        ("preserve_frame_pointers", "true"),
        ("machine_code_cfg_info", "true"),
        ("enable_multi_ret_implicit_sret", "true"),
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
    ] {
        flags.set(name, value).expect("Cranelift has this setting");
    }
    let mut builder = isa::lookup_by_name(&format!("{}-unknown-linux", wanted.processor.name()))
        .expect("Cranelift supports both");
    if wanted.native_cpu {
        cranelift_native::infer_native_flags(&mut builder).expect("Cranelift supports the host");
    } else if wanted.processor == Processor::X86_64 {
        builder.enable(wanted.processor.baseline()).expect("Cranelift has this preset");
    }
    builder.finish(settings::Flags::new(flags)).expect("the settings agree")
}
