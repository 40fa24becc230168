//! What every name in a program means. Names are settled once, before any type is known.

mod snapshot;

use std::collections::BTreeSet;

use cranelift_entity::{EntityRef, PrimaryMap, entity_impl};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

pub(super) use self::snapshot::Snapshot;
use super::arguments::Parameter;
use super::types::{DeclarationId, Ty, TyKind, Types};
use crate::diagnostic::Diagnostic;
use crate::embedded::Embedded;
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
    /// Assigned outside its owner.
    pub is_assigned_elsewhere: bool,
    /// An earlier entry of the REPL has run with this name standing for a value that no other could replace.
    pub sealed: Option<Sealed>,
    /// For a variant, an earlier one of the same name in the same scope.
    pub rival: Option<SymbolId>,
    /// For a constant, its value if that is a literal. A pattern treats the two alike.
    pub literal: Option<&'a ast::Expr>,
}

#[derive(Clone, Copy)]
pub enum SymbolKind<'a> {
    Variable,
    Constant,
    Function(FunctionId),
    Alias(FunctionId),
    /// An alias of a type.
    Type(&'a ast::Type),
    /// A record, or a type of variants.
    Declared(DeclarationId),
    /// With its tag.
    Variant(DeclarationId, usize),
    /// The name of an `import ... as`, with the index of its module.
    Module(usize),
}

#[derive(Clone, Copy)]
pub enum Sealed {
    Function,
    None,
}

impl SymbolKind<'_> {
    pub fn is_type(self) -> bool {
        matches!(self, Self::Type(_) | Self::Declared(_))
    }

    /// Whether it needs nothing at run time, and so is never captured.
    pub fn is_static(self) -> bool {
        !matches!(self, Self::Variable | Self::Constant | Self::Function(_) | Self::Alias(_))
    }
}

/// A declared record, whose tag is 0, or a variant.
pub type ConstructorId = (DeclarationId, usize);

pub(super) struct Constructor<'a> {
    pub symbol: SymbolId,
    pub params: Vec<Parameter<'a>>,
    /// Each default that is written, with the position of its field.
    pub defaults: Vec<(usize, FunctionId)>,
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
    /// A builtin or a constructor that is used as a value.
    Builtin(&'a ast::Name),
    FieldDefault(&'a ast::Expr),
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
    /// For each lambda, and each name of a builtin or a constructor that is used as a value.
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
    /// For each declared type, by tag.
    pub(super) constructors: PrimaryMap<DeclarationId, Vec<Constructor<'a>>>,
    /// The names that are written after a qualifier, as `Skip` is in `Check.Skip`.
    pub(super) qualified: FxHashSet<NodeId>,
    /// Of all records, declared or not.
    pub(super) field_names: FxHashSet<&'a str>,
    /// The error for each `a.f()` where no `f` is visible. It stands unless some record has a field `f`.
    pub(super) unknown_methods: Vec<(&'a str, Diagnostic)>,
    /// Where each variable is assigned, apart from its declaration.
    pub(super) assignments: BTreeSet<(Span, SymbolId)>,
    /// Whether the default of some field does more than name or build a value.
    pub(super) has_computed_defaults: bool,
    /// What the calls of `embed` and `embedDir` stand for.
    pub embedded: Embedded,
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

    /// The symbol that the expression names, bare or qualified.
    pub fn named_by(&self, expr: &ast::Expr) -> Option<SymbolId> {
        self.meaning(self.name_in(expr)?)
    }

    /// The last name of `x` or `Check.Skip`. A field is not a name.
    pub fn name_in<'e>(&self, expr: &'e ast::Expr) -> Option<&'e ast::Name> {
        match &expr.kind {
            ast::ExprKind::Name(name) => Some(name),
            ast::ExprKind::Field { name, .. } if self.is_qualified(name) => Some(name),
            _ => None,
        }
    }

    pub fn is_qualified(&self, name: &ast::Name) -> bool {
        self.qualified.contains(&name.id)
    }

    /// Whether it is the builtin `none`.
    pub fn is_none(&self, name: &ast::Name) -> bool {
        name.text == "none" && self.meaning(name).is_none() && !self.is_qualified(name)
    }

    /// What a call of the symbol makes, if it is a variant, a record or an alias of a record.
    pub fn constructor(&self, types: &Types, symbol: SymbolId) -> Option<ConstructorId> {
        let Symbol { kind, name, .. } = self.symbols[symbol];
        match kind {
            SymbolKind::Variant(id, tag) => Some((id, tag)),
            _ if kind.is_type()
                && let TyKind::Declared(id) = *types.kind(self.annotation(name)) =>
            {
                types.declarations[id].is_record.then_some((id, 0))
            }
            _ => None,
        }
    }

    /// What can follow the symbol and a dot: the names of a module, or the variants of a type.
    pub fn members(&self, types: &Types, owner: SymbolId) -> Vec<SymbolId> {
        match (self.symbols[owner].kind, self.variants_of(types, owner)) {
            (SymbolKind::Module(module), _) => self.modules[module]
                .offered
                .values()
                .copied()
                .filter(|&id| self.is_member(module, id))
                .collect(),
            (_, Some(id)) => self.constructors[id].iter().map(|constructor| constructor.symbol).collect(),
            (_, None) => Vec::new(),
        }
    }

    /// Whether `import ... as` reaches a symbol that the module offers.
    pub(super) fn is_member(&self, module: usize, symbol: SymbolId) -> bool {
        let Symbol { owner, name, kind, .. } = self.symbols[symbol];
        owner == self.modules[module].top_level
            && !name.text.starts_with('_')
            && !matches!(kind, SymbolKind::Module(_))
    }

    /// The declaration behind a type of variants, or behind an alias of one.
    pub(super) fn variants_of(&self, types: &Types, symbol: SymbolId) -> Option<DeclarationId> {
        let symbol = &self.symbols[symbol];
        let ty = symbol.kind.is_type().then(|| self.annotation(symbol.name))?;
        let TyKind::Declared(id) = *types.kind(ty) else { return None };
        (!types.declarations[id].is_record).then_some(id)
    }

    /// Whether callers choose some type within the function.
    pub(super) fn is_within_generic(&self, function: FunctionId) -> bool {
        let mut around = std::iter::successors(Some(function), |&inner| self.functions[inner].parent);
        around.any(|function| self.functions[function].is_generic())
    }

    pub(super) fn constructor_of(&self, (id, tag): ConstructorId) -> &Constructor<'a> {
        &self.constructors[id][tag]
    }

    /// Once all modules are resolved, the errors about methods that are no record's field either.
    pub(super) fn take_unknown_methods(&mut self) -> Vec<Diagnostic> {
        let unknown = self.unknown_methods.drain(..).filter(|(name, _)| !self.field_names.contains(name));
        unknown.map(|(_, error)| error).collect()
    }

    /// The variables that are assigned there, each as often as it is.
    pub(super) fn assigned_within(&self, region: Span) -> impl Iterator<Item = SymbolId> {
        let from_start = self.assignments.range((Span { end: region.start, ..region }, SymbolId::new(0))..);
        from_start
            .take_while(move |(name, _)| name.file == region.file && name.start < region.end)
            .map(|&(_, variable)| variable)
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
    pub fn prelude_function(&self, name: &str) -> Option<FunctionId> {
        self.symbols[*self.modules[0].offered.get(name)?].fixed_function()
    }
}
