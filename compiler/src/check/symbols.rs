//! What every name in a program means. Names are settled once, before any type is known.

use cranelift_entity::{EntityRef, PrimaryMap, entity_impl};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::arguments::Parameter;
use super::types::Ty;
use crate::source::{FileId, Span};
use crate::syntax::ast::{self, NodeId};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SymbolId(u32);
entity_impl!(SymbolId, "symbol");

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct FunctionId(u32);
entity_impl!(FunctionId, "function");

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct GroupId(u32);
entity_impl!(GroupId, "group");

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
    pub(super) params: Vec<Parameter<'a>>,
    /// The type that is written for its result.
    pub result: Option<Ty>,
    pub returns_value: bool,
    pub is_library: bool,
}

impl<'a> Function<'a> {
    /// The type of the result, unless the body decides it.
    pub fn declared_result(&self) -> Option<Ty> {
        self.result.or((!self.returns_value).then_some(Ty::VOID))
    }

    /// Whether its callers choose any of its types.
    pub fn is_generic(&self) -> bool {
        self.params.iter().any(|param| param.ty.is_none())
    }

    /// The parameters for a call with `count` arguments. A builtin takes any number, which then picks its overload.
    pub(super) fn params_for(&self, count: usize) -> Vec<Parameter<'a>> {
        match self.syntax {
            FunctionSyntax::Builtin(_) => vec![Parameter::GENERIC; count],
            _ => self.params.clone(),
        }
    }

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

type ByNode<T> = IndexMap<NodeId, T, FxBuildHasher>;

#[derive(Default)]
pub struct Symbols<'a> {
    pub symbols: PrimaryMap<SymbolId, Symbol<'a>>,
    pub functions: PrimaryMap<FunctionId, Function<'a>>,
    pub groups: PrimaryMap<GroupId, Group>,
    /// For each name in the tree, whether it uses the symbol or declares it.
    pub(super) meanings: ByNode<(Span, SymbolId)>,
    /// For each lambda, and each name that is a builtin used as a value.
    pub(super) anonymous: ByNode<FunctionId>,
    /// For each name that is declared with a type, or as one, that type.
    pub(super) annotations: ByNode<Ty>,
    /// In each pipeline that starts with a visible name, what its bare words would mean in an expression.
    pub(super) namesakes: FxHashMap<Span, SymbolId>,
    pub(super) import_clashes: Vec<Clash>,
    /// For each `import`, the file's top level.
    pub(super) imports: FxHashMap<Span, FunctionId>,
    pub(super) modules: Vec<ModuleNames<'a>>,
    pub(super) library_files: Vec<FileId>,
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
        self.meanings.get(&name.id).map(|&(_, symbol)| symbol)
    }

    /// Whether this very occurrence of the name is its declaration.
    pub fn declares(&self, name: &ast::Name, symbol: SymbolId) -> bool {
        self.symbols[symbol].name.id == name.id
    }

    /// Every occurrence of a name, in no order.
    pub fn occurrences(&self) -> impl Iterator<Item = (Span, SymbolId)> {
        self.meanings.values().copied()
    }

    pub fn captures(&self, function: FunctionId) -> &IndexSet<SymbolId, FxBuildHasher> {
        &self.groups[self.functions[function].group].captures
    }

    pub(super) fn annotation(&self, declared: &ast::Name) -> Ty {
        self.annotations[&declared.id]
    }

    pub(super) fn is_library(&self, span: Span) -> bool {
        self.library_files.contains(&span.file)
    }

    /// Of the module that was added last.
    pub(super) fn last_top_level(&self) -> FunctionId {
        self.modules.last().expect("a module has been added").top_level
    }

    /// A function of the prelude, which is always the first module.
    pub(super) fn prelude_function(&self, name: &str) -> Option<FunctionId> {
        self.symbols[*self.modules[0].offered.get(name)?].fixed_function()
    }
}

/// The state of [`Symbols`] between two modules.
pub(super) struct Snapshot<'a> {
    /// A later module may change what is known of them, by capturing or assigning them.
    symbols: PrimaryMap<SymbolId, Symbol<'a>>,
    function_count: usize,
    group_count: usize,
    meaning_count: usize,
    anonymous_count: usize,
    annotation_count: usize,
    clash_count: usize,
    module_count: usize,
}

impl Snapshot<'_> {
    pub fn symbol_count(&self) -> usize {
        self.symbols.len()
    }
}

impl<'a> Symbols<'a> {
    pub(super) fn snapshot(&self) -> Snapshot<'a> {
        Snapshot {
            symbols: self.symbols.clone(),
            function_count: self.functions.len(),
            group_count: self.groups.len(),
            meaning_count: self.meanings.len(),
            anonymous_count: self.anonymous.len(),
            annotation_count: self.annotations.len(),
            clash_count: self.import_clashes.len(),
            module_count: self.modules.len(),
        }
    }

    pub(super) fn roll_back(&mut self, snapshot: Snapshot<'a>) {
        self.symbols = snapshot.symbols;
        truncate(&mut self.functions, snapshot.function_count);
        truncate(&mut self.groups, snapshot.group_count);
        self.meanings.truncate(snapshot.meaning_count);
        self.anonymous.truncate(snapshot.anonymous_count);
        self.annotations.truncate(snapshot.annotation_count);
        self.import_clashes.truncate(snapshot.clash_count);
        self.modules.truncate(snapshot.module_count);
        self.namesakes.retain(|_, &mut symbol| self.symbols.is_valid(symbol));
        self.imports.retain(|_, &mut top_level| self.functions.is_valid(top_level));
    }
}

fn truncate<K: EntityRef, V>(map: &mut PrimaryMap<K, V>, length: usize) {
    *map = std::mem::take(map).into_iter().take(length).map(|(_, value)| value).collect();
}
