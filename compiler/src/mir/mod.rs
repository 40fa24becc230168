//! The middle representation: functions as graphs of blocks, in SSA form with block parameters.
//!
//! A value of the language is a list of machine values, so tuples and functions need no special
//! treatment here. References are not counted until [`ownership`] runs, last of all: up to then a
//! pass may copy, move or drop a reference as freely as an int.
//!
//! Invariant: an instruction that can unwind leaves its function when it does, unless it is the
//! last of a block that ends in [`Exit::Guard`].

pub mod calls;
pub mod casts;
pub mod cfg;
pub mod conversions;
pub mod effects;
pub mod final_releases;
pub mod frames;
mod function;
mod instruction;
pub mod liveness;
pub mod loops;
mod lower;
pub mod ownership;
pub mod patterns;
mod print;
pub mod refinements;
pub mod repetition;
pub mod reuse;
pub mod unwinding;
pub mod variables;
mod vector;
mod verify;

use commander_runtime::layout::{DefaultForm, Kind};
use cranelift_entity::{PrimaryMap, entity_impl};

pub use self::function::*;
pub use self::instruction::*;
pub use self::lower::{Mode, lower};
pub use self::vector::{Lane, VectorOp};
pub use self::verify::{is_verifying, verify};
use crate::source::Span;

macro_rules! entities {
    ($($name:ident = $prefix:literal,)+) => {$(
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);
        entity_impl!($name, $prefix);
    )+};
}

entities! {
    FuncId = "fn",
    Block = "b",
    Value = "v",
    Var = "var",
    StringId = "string",
    InfoId = "info",
    CallableId = "callable",
    GlobalId = "global",
    SiteId = "site",
}

pub struct Program {
    pub functions: PrimaryMap<FuncId, Function>,
    pub main: FuncId,
    pub statics: Statics,
    pub sites: Sites,
    pub mode: Mode,
    /// Whether loops and recursion must look out for timeouts and signals.
    pub is_interruptible: bool,
}

/// The data that an executable starts with.
#[derive(Default)]
pub struct Statics {
    pub strings: PrimaryMap<StringId, Vec<u8>>,
    pub infos: PrimaryMap<InfoId, Info>,
    pub callables: PrimaryMap<CallableId, Callable>,
    pub globals: PrimaryMap<GlobalId, Global>,
}

impl Statics {
    pub fn add_info(&mut self, kind: Kind, parts: Vec<InfoId>, may_cycle: bool) -> InfoId {
        let widths = kind.widths(parts.iter().map(|&part| self.infos[part].width).sum());
        self.infos.push(Info { parts, ..Info::new(kind, widths, may_cycle) })
    }
}

/// Becomes a `TypeInfo` of the runtime.
#[derive(Clone)]
pub struct Info {
    pub kind: Kind,
    pub may_cycle: bool,
    pub width: u32,
    pub record_width: u32,
    pub parts: Vec<InfoId>,
    pub dynamic_call: Option<FuncId>,
    pub adapter: Option<CallableId>,
    pub labels: Option<Labels>,
    /// For a variant, its position in its type.
    pub tag: usize,
}

impl Info {
    fn new(kind: Kind, (width, record_width): (u32, u32), may_cycle: bool) -> Self {
        Self {
            kind,
            may_cycle,
            width,
            record_width,
            parts: Vec::new(),
            dynamic_call: None,
            adapter: None,
            labels: None,
            tag: 0,
        }
    }

    /// Whether it describes a variant without fields, whose one value is static.
    pub fn is_unit(&self) -> bool {
        self.parts.is_empty() && self.labels.as_ref().is_some_and(|labels| labels.is_variant)
    }
}

/// Becomes the `Labels` of the runtime.
#[derive(Clone)]
pub struct Labels {
    pub declaration: usize,
    pub type_name: StringId,
    pub name: StringId,
    pub is_variant: bool,
    pub fields: Vec<FieldLabel>,
}

#[derive(Clone)]
pub struct FieldLabel {
    pub name: StringId,
    pub external_name: StringId,
    pub default: i64,
    pub form: DefaultForm,
    pub constant: Option<Constant>,
    pub is_unread: bool,
}

impl FieldLabel {
    fn new(name: StringId, external_name: StringId, default: i64) -> Self {
        Self { name, external_name, default, form: DefaultForm::Other, constant: None, is_unread: false }
    }
}

/// Becomes a `Callable` of the runtime.
pub struct Callable {
    pub code: FuncId,
    pub description: Option<StringId>,
}

pub struct Global {
    /// The same in every entry of a REPL.
    pub name: String,
    pub slots: Vec<Repr>,
    /// As every variable is. The flag of an import is read while it still holds zero.
    pub is_set_before_use: bool,
}

pub type Sites = PrimaryMap<SiteId, Site>;

/// Where in the source an instruction comes from.
#[derive(Clone, Copy)]
pub struct Site {
    pub span: Span,
    /// The function that it was written in.
    pub function: FuncId,
    /// The call that was inlined to bring it here.
    pub inlined_at: Option<SiteId>,
}
