//! What every name in a program means. Names are settled once, before any type is known.

use cranelift_entity::{PrimaryMap, entity_impl};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::source::Span;
use crate::syntax::ast;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SymbolId(u32);
entity_impl!(SymbolId, "symbol");

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct FunctionId(u32);
entity_impl!(FunctionId, "function");

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct GroupId(u32);
entity_impl!(GroupId, "group");

/// Identifies a node of the syntax tree, which stays put for as long as it is borrowed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeKey(usize);

impl NodeKey {
    pub fn of<T>(node: &T) -> Self {
        Self(std::ptr::from_ref(node).addr())
    }
}

#[derive(Clone)]
pub struct Symbol<'a> {
    pub name: &'a ast::Name,
    pub kind: SymbolKind<'a>,
    /// The function, or the file's top level, that declares it.
    pub owner: FunctionId,
    /// Declared in a file's outermost scope, so there is only ever one of it.
    pub is_top_level: bool,
    /// Used outside its owner.
    pub is_captured: bool,
    pub is_reassigned: bool,
    /// An earlier entry of the REPL has run with this name standing for one particular function.
    pub is_sealed: bool,
}

#[derive(Clone, Copy)]
pub enum SymbolKind<'a> {
    Variable,
    Constant,
    Function(FunctionId),
    Alias(FunctionId),
    Type(&'a ast::Type),
}

impl Symbol<'_> {
    /// The function that this name always stands for. Such a name needs no storage of its own.
    pub fn fixed_function(&self) -> Option<FunctionId> {
        match self.kind {
            SymbolKind::Function(function) | SymbolKind::Alias(function) if !self.is_reassigned => {
                Some(function)
            }
            _ => None,
        }
    }
}

/// Anything with a body that runs when called.
#[derive(Clone)]
pub struct Function<'a> {
    /// Empty for a file's top level.
    pub name: &'a str,
    pub span: Span,
    pub syntax: FunctionSyntax<'a>,
    pub parent: Option<FunctionId>,
    pub group: GroupId,
    pub returns_value: bool,
    pub is_library: bool,
}

impl Function<'_> {
    /// A lambda has no name, so its span is all of it.
    pub fn is_lambda(&self) -> bool {
        matches!(self.syntax, FunctionSyntax::Written(written) if written.span == self.span)
    }
}

#[derive(Clone, Copy)]
pub enum FunctionSyntax<'a> {
    Module(&'a [ast::Stmt]),
    Written(&'a ast::Function),
    /// Gives its words as a `string[]`, so that they are expanded anew at each use.
    Alias(&'a ast::Command),
    /// A builtin used as a value.
    Builtin(&'a ast::Name),
}

/// A lambda, or functions declared in one unbroken run. They share one environment, and so call
/// themselves and each other without holding references to each other.
#[derive(Clone, Default)]
pub struct Group {
    /// Never top-level names: those are global.
    pub captures: IndexSet<SymbolId, FxBuildHasher>,
}

#[derive(Clone, Default)]
pub struct Symbols<'a> {
    pub symbols: PrimaryMap<SymbolId, Symbol<'a>>,
    pub functions: PrimaryMap<FunctionId, Function<'a>>,
    pub groups: PrimaryMap<GroupId, Group>,
    /// For each name in the tree, whether it uses the symbol or declares it.
    pub(super) meanings: FxHashMap<NodeKey, (Span, SymbolId)>,
    /// For each lambda, and each name that is a builtin used as a value.
    pub(super) anonymous: FxHashMap<NodeKey, FunctionId>,
    /// In each pipeline that starts with a visible name, what its bare words would mean in an expression.
    pub(super) namesakes: FxHashMap<Span, SymbolId>,
    pub(super) import_clashes: Vec<Clash>,
    /// For each `import`, the file's top level.
    pub(super) imports: FxHashMap<Span, FunctionId>,
    pub(super) modules: Vec<ModuleNames<'a>>,
}

#[derive(Clone)]
pub(super) struct ModuleNames<'a> {
    pub top_level: FunctionId,
    pub offered: FxHashMap<&'a str, SymbolId>,
    /// For an entry of the REPL, the index of the entry before it.
    pub continues: Option<usize>,
}

/// A file uses a name that one of its imports has taken over from another.
#[derive(Clone)]
pub(super) struct Clash {
    pub import: Span,
    pub hidden: SymbolId,
    pub used: SymbolId,
    pub first_use: Span,
}

impl<'a> Symbols<'a> {
    /// `None` for a builtin, for `_`, and for a name that has been reported as unknown.
    pub fn meaning(&self, name: &ast::Name) -> Option<SymbolId> {
        self.meanings.get(&NodeKey::of(name)).map(|&(_, symbol)| symbol)
    }

    /// Whether this very occurrence of the name is its declaration.
    pub fn declares(&self, name: &ast::Name, symbol: SymbolId) -> bool {
        std::ptr::eq(self.symbols[symbol].name, name)
    }

    /// Every occurrence of a name, in no order.
    pub fn occurrences(&self) -> impl Iterator<Item = (Span, SymbolId)> {
        self.meanings.values().copied()
    }

    pub fn captures(&self, function: FunctionId) -> &IndexSet<SymbolId, FxBuildHasher> {
        &self.groups[self.functions[function].group].captures
    }

    /// A function of the prelude, which is always the first module.
    pub(super) fn prelude_function(&self, name: &str) -> Option<FunctionId> {
        self.symbols[*self.modules[0].offered.get(name)?].fixed_function()
    }
}
