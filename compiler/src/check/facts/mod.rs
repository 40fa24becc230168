//! What the checker tells `lint` about a program.
//!
//! Invariant: answers are plain data about places in the source. They name no symbol, type or
//! instance of the checker, so its insides can change without any rule changing.

mod data;
mod entries;
pub mod flow;
mod trace;

use std::cell::OnceCell;

use rustc_hash::{FxHashMap, FxHashSet};

use self::flow::Flow;
use super::Checked;
use super::symbols::{SymbolId, SymbolKind};
use super::typed::{self, Instance, InstanceId, Variable};
use super::types::{Ty, TyKind};
use crate::builtins;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind, Name, NodeId, Stmt};

pub struct Facts<'a> {
    checked: &'a Checked<'a>,
    /// The main script's top level. Absent if the program has errors.
    main: Option<InstanceId>,
    shapes: OnceCell<FxHashSet<(Span, Shape)>>,
    function_variables: OnceCell<FxHashSet<SymbolId>>,
    expr_types: OnceCell<FxHashMap<NodeId, Vec<(InstanceId, Ty)>>>,
}

/// What a name stands for. Two names mean the same thing if their bindings are equal.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Binding {
    pub declaration: Span,
    pub kind: BindingKind,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum BindingKind {
    /// Constants and parameters too.
    Variable,
    Function,
    Alias,
    /// Variants too.
    Type,
    Module,
}

/// A file uses a name that one of its imports has taken over from an earlier one.
pub struct ImportClash {
    pub import: Span,
    /// The declaration that the earlier import offers.
    pub hidden: Span,
    pub first_use: Span,
    pub is_function: bool,
}

/// The kinds of type that rules ask about.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Shape {
    Array,
    Map,
    /// `(string, string, int)`, which is what a command gives.
    Outcome,
}

impl<'a> Facts<'a> {
    /// `diagnostics` are those that came with `checked`.
    pub fn new(checked: &'a Checked<'a>, diagnostics: &[Diagnostic]) -> Self {
        let main = checked.symbols.modules.last().filter(|_| !diagnostics.iter().any(Diagnostic::is_error));
        let main = main.map(|module| checked.instances.top_level(module.top_level));
        Self {
            checked,
            main,
            shapes: OnceCell::new(),
            function_variables: OnceCell::new(),
            expr_types: OnceCell::new(),
        }
    }

    /// After an error, names are still reliable but types are not.
    pub fn knows_types(&self) -> bool {
        self.main.is_some()
    }

    /// `None` for a builtin, a program and an unknown name.
    pub fn binding(&self, name: &Name) -> Option<Binding> {
        self.checked.symbols.meaning(name).map(|symbol| self.binding_of(symbol))
    }

    /// What a name within a command's bare words would mean in an expression. It is known only in a
    /// pipeline that starts with a visible name.
    pub fn namesake(&self, name: Span) -> Option<Binding> {
        self.checked.symbols.namesakes.get(&name).map(|&symbol| self.binding_of(symbol))
    }

    pub fn import_clashes(&self) -> impl Iterator<Item = ImportClash> {
        self.checked.symbols.import_clashes.iter().map(|clash| ImportClash {
            import: clash.import,
            hidden: self.binding_of(clash.hidden).declaration,
            first_use: clash.first_use,
            is_function: self.holds_function(clash.used),
        })
    }

    fn binding_of(&self, symbol: SymbolId) -> Binding {
        let symbol = &self.checked.symbols.symbols[symbol];
        let kind = match symbol.kind {
            SymbolKind::Variable | SymbolKind::Constant => BindingKind::Variable,
            SymbolKind::Function(_) => BindingKind::Function,
            SymbolKind::Alias(_) => BindingKind::Alias,
            SymbolKind::Type(_) | SymbolKind::Declared(_) | SymbolKind::Variant(..) => BindingKind::Type,
            SymbolKind::Module(_) => BindingKind::Module,
        };
        Binding { declaration: symbol.name.span, kind }
    }

    /// Whether a call of this name reaches a builtin. Only a function hides one.
    pub fn calls_builtin(&self, callee: &Name) -> bool {
        builtins::overloads(&callee.text).next().is_some()
            && !self.is_qualified(callee)
            && self.checked.symbols.meaning(callee).is_none_or(|symbol| !self.holds_function(symbol))
    }

    fn holds_function(&self, symbol: SymbolId) -> bool {
        let find_all = || {
            let variables = self.own_instances().flat_map(|instance| &instance.variables);
            let is_function =
                |ty| matches!(self.checked.types.kind(ty), TyKind::Closure(..) | TyKind::Function(..));
            variables.filter(|&(_, &ty)| is_function(ty)).map(|(&symbol, _)| symbol).collect()
        };
        match self.binding_of(symbol).kind {
            BindingKind::Function => true,
            BindingKind::Variable => self.function_variables.get_or_init(find_all).contains(&symbol),
            BindingKind::Alias | BindingKind::Type | BindingKind::Module => false,
        }
    }

    /// Whether the expression has this shape. In a generic function, one copy of it is enough.
    pub fn has_shape(&self, expr: &Expr, shape: Shape) -> bool {
        let span = match &expr.kind {
            ExprKind::Group(inner) => return self.has_shape(inner, shape),
            ExprKind::Binary { operator_span, .. } => *operator_span,
            _ => expr.span,
        };
        self.shapes.get_or_init(|| self.find_shapes()).contains(&(span, shape))
    }

    fn find_shapes(&self) -> FxHashSet<(Span, Shape)> {
        let mut shapes = FxHashSet::default();
        for statement in self.own_instances().flat_map(|instance| &instance.body) {
            statement.walk(&mut |expr| {
                let shape = match self.checked.types.kind(expr.ty) {
                    TyKind::Array(_) => Shape::Array,
                    TyKind::Map(..) => Shape::Map,
                    TyKind::Tuple(fields) if fields[..] == [Ty::STRING, Ty::STRING, Ty::INT] => {
                        Shape::Outcome
                    }
                    _ => return,
                };
                // The checker's own steps, such as a loop's fetch of an item, borrow their operand's span.
                let mut is_written = !matches!(expr.kind, typed::ExprKind::Variable(Variable::Temporary(_)));
                expr.for_each_operand(|operand| is_written &= operand.span != expr.span);
                shapes.extend(is_written.then_some((expr.span, shape)));
            });
        }
        shapes
    }

    /// Whether this is a list's `return` whose value goes nowhere.
    pub fn drops_value(&self, tail: &Stmt) -> bool {
        self.checked.usage.dropped_results.contains(&tail.span)
    }

    /// How collections move through the program. `None` if it converts none.
    pub fn flow(&self) -> Option<Flow> {
        let converts = self.checked.usage.converted.iter().any(|&ty| trace::is_collection(self.checked, ty));
        self.main.filter(|_| converts).map(|main| trace::trace(self.checked, main))
    }

    /// Those that are not of the prelude.
    fn own_instances(&self) -> impl Iterator<Item = &'a Instance> {
        let Checked { instances, symbols, .. } = self.checked;
        instances.values().filter(|instance| !symbols.functions[instance.key.function].is_library)
    }
}
