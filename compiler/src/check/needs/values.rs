//! Follows the expression that names a program back to its literals.
//!
//! Invariant: a variable is followed only if it is never assigned again. An array can also change through
//! another name, so each use of its variable must be one that is known to leave the program alone.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::Checked;
use crate::check::symbols::SymbolId;
use crate::syntax::ast::{BinaryOp, Body, Expr, ExprKind, Name, Program, Stmt, StmtKind, StringPart};
use crate::syntax::nodes::Node;

/// What an expression stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Role {
    /// A program's name.
    Name,
    /// An array that starts with one.
    Argv,
    /// Either of those, as the `$tool` of a command may be.
    Word,
    /// An array of such arrays.
    Argvs,
}

/// What a use of a variable may do to an array in it.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Effect {
    #[default]
    Nothing,
    /// It may add items, or hand them out. That can change an array of arrays, but not a first string.
    KeepsFirstItem,
    Anything,
}

pub struct Values<'a> {
    checked: &'a Checked<'a>,
    initialisers: FxHashMap<SymbolId, &'a Expr>,
    /// The worst of each variable's uses.
    effects: FxHashMap<SymbolId, Effect>,
}

impl<'a> Values<'a> {
    pub fn new(program: &'a Program, checked: &'a Checked<'a>) -> Self {
        let mut values = Self { checked, initialisers: FxHashMap::default(), effects: FxHashMap::default() };
        let mut unseen =
            Vec::from_iter(program.modules.iter().flat_map(|module| Node::roots(&module.script)));
        while let Some(node) = unseen.pop() {
            if let Some((name, value)) = initialisation(node)
                && let Some(symbol) = checked.symbols.meaning(name)
                && checked.symbols.declares(name, symbol)
                && !checked.symbols.symbols[symbol].is_reassigned
            {
                values.initialisers.insert(symbol, value);
            }
            let children = node.children();
            values.note_uses(node, &children);
            unseen.extend(children);
        }
        values
    }

    fn note_uses(&mut self, parent: Node, children: &[Node]) {
        let symbols = &self.checked.symbols;
        for (position, child) in children.iter().enumerate() {
            if let Node::Expr(used) = child
                && let Some(name) = symbols.name_in(used)
                && let Some(symbol) = symbols.meaning(name).filter(|&symbol| !symbols.declares(name, symbol))
            {
                let effect = self.effect_of(parent, position);
                let worst = self.effects.entry(symbol).or_default();
                *worst = effect.max(*worst);
            }
        }
    }

    /// Of `parent` on its child at `position`.
    fn effect_of(&self, parent: Node, position: usize) -> Effect {
        match parent {
            Node::Stmt(statement) => match statement.kind {
                StmtKind::Command(_) | StmtKind::Alias { .. } | StmtKind::Print { .. } => Effect::Nothing,
                StmtKind::ForEach { .. } => Effect::KeepsFirstItem,
                _ => Effect::Anything,
            },
            Node::Expr(call) if self.checked.usage.launches.contains(&call.span) => Effect::Nothing,
            Node::Expr(expr) => match &expr.kind {
                ExprKind::Capture(_) | ExprKind::Substitution(_) | ExprKind::String(_) => Effect::Nothing,
                ExprKind::Binary { operator: BinaryOp::Add, .. } => Effect::KeepsFirstItem,
                ExprKind::MethodCall { name, .. } if position == 0 && self.is_builtin(name) => {
                    match &*name.text {
                        "join" | "length" => Effect::Nothing,
                        "append" => Effect::KeepsFirstItem,
                        _ => Effect::Anything,
                    }
                }
                _ => Effect::Anything,
            },
            Node::Function(_) | Node::Arm(_) => Effect::Anything,
        }
    }

    /// Whether a method of this name can be neither the script's own function nor a record's field.
    fn is_builtin(&self, name: &Name) -> bool {
        self.checked.symbols.meaning(name).is_none()
            && !self.checked.symbols.field_names.contains(&*name.text)
    }

    /// Each name that `expr` may give. `None` stands for one that is computed.
    pub fn programs(&self, expr: &'a Expr, role: Role) -> Vec<Option<Vec<u8>>> {
        let (mut names, mut seen) = (Vec::new(), FxHashSet::default());
        // With each goes the worst that may have been done to its value on the way.
        let mut unseen = vec![(expr, role, Effect::Nothing)];
        while let Some((expr, role, effect)) = unseen.pop() {
            let expr = expr.ungrouped();
            if !seen.insert((expr.id, role, effect as u8)) {
                continue;
            }
            let (may_be_name, may_be_argv) = (
                matches!(role, Role::Name | Role::Word),
                matches!(role, Role::Argv | Role::Word) && effect <= Effect::KeepsFirstItem,
            );
            let may_be_argvs = role == Role::Argvs && effect == Effect::Nothing;
            match &expr.kind {
                ExprKind::String(parts) if may_be_name => match &parts[..] {
                    [StringPart::Value(only)] => unseen.push((only, Role::Name, effect)),
                    _ => names.push(expr.plain_text()),
                },
                ExprKind::Array(items) if may_be_argv && !items.is_empty() => {
                    unseen.push((&items[0], Role::Name, Effect::Nothing));
                }
                ExprKind::Binary { operator: BinaryOp::Add, left, .. } if may_be_argv => {
                    unseen.push((left, Role::Argv, Effect::Nothing));
                }
                ExprKind::Array(items) if may_be_argvs => {
                    unseen.extend(items.iter().map(|argv| (argv, Role::Argv, effect)));
                }
                _ if may_be_argvs && let Some(argv) = self.mapped_to(expr) => {
                    unseen.push((argv, Role::Argv, effect));
                }
                ExprKind::Conditional { then, otherwise, .. } => {
                    unseen.extend([(&**then, role, effect), (&**otherwise, role, effect)]);
                }
                _ if let Some(symbol) = self.checked.symbols.named_by(expr)
                    && let Some(value) = self.initialisers.get(&symbol) =>
                {
                    let own = self.effects.get(&symbol).copied().unwrap_or_default();
                    unseen.push((value, role, effect.max(own)));
                }
                _ => names.push(None),
            }
        }
        names
    }

    /// The `["gzip", file]` of `files.map(fn (file) -> ["gzip", file])`.
    fn mapped_to(&self, expr: &'a Expr) -> Option<&'a Expr> {
        let (_, arguments) =
            expr.as_named_call().filter(|(name, _)| name.text == "map" && self.is_builtin(name))?;
        let ExprKind::Lambda(function) = &arguments.last()?.kind else { return None };
        if let Body::Expr(result) = &function.body { Some(result) } else { None }
    }
}

/// The two sides of `name = value;`, with or without `let`, `const` or a type.
fn initialisation(node: Node<'_>) -> Option<(&Name, &Expr)> {
    let Node::Stmt(Stmt { kind, .. }) = node else { return None };
    match kind {
        StmtKind::Declare { binding, value, .. } => Some((&binding.name, value.as_ref()?)),
        StmtKind::Expr(Expr { kind: ExprKind::Assign { operator: None, target, value }, .. }) => {
            if let ExprKind::Name(name) = &target.kind {
                Some((name, value))
            } else {
                None
            }
        }
        _ => None,
    }
}
