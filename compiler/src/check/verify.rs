//! Checks that the types of a finished tree agree. A failure here is a bug in the checker, never in a script.
//!
//! Later stages trust these types, and cannot tell one kind of reference from another. A mismatch would
//! show only when the script ran, as a wrong result or a crash.

use commander_runtime::Export;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Checked;
use super::typed::{Expr, ExprKind, InstanceId, Stmt, Variable};
use super::types::{Declaration, Ty, TyKind};
use crate::builtins::Intrinsic;

/// Panics if something that `main` can reach is ill typed.
pub fn verify(checked: &Checked, main: InstanceId) {
    // The runtime calls the defaults of fields.
    let pending = checked.types.declarations.values().flat_map(Declaration::defaults).chain([main]).collect();
    let mut verifier = Verifier { checked, instance: main, pending, temporaries: FxHashMap::default() };
    let mut seen = FxHashSet::default();
    while let Some(instance) = verifier.pending.pop() {
        if seen.insert(instance) {
            verifier.instance = instance;
            verifier.statements(&checked.instances[instance].body);
        }
    }
}

struct Verifier<'c> {
    checked: &'c Checked<'c>,
    instance: InstanceId,
    pending: Vec<InstanceId>,
    temporaries: FxHashMap<u32, Ty>,
}

impl<'c> Verifier<'c> {
    fn statements(&mut self, statements: &[Stmt]) {
        for statement in statements {
            match statement {
                Stmt::Expr(value) => self.expr(value),
                Stmt::Import(module, _) => self.pending.push(*module),
                Stmt::Return(value) => self.expect(value, self.checked.instances[self.instance].result),
                Stmt::Timeout { millis: value, .. } | Stmt::Switch { value, .. } => {
                    self.expect(value, Ty::INT)
                }
                Stmt::If { branches, .. } => {
                    branches.iter().for_each(|(test, _)| self.expect(test, Ty::BOOL))
                }
                Stmt::Loop(repeat) => self.expect(&repeat.condition, Ty::BOOL),
                _ => {}
            }
            statement.blocks().into_iter().for_each(|block| self.statements(block));
            if let Stmt::Loop(repeat) = statement {
                repeat.step.iter().for_each(|step| self.expr(step));
            }
        }
    }

    fn expect(&mut self, expr: &Expr, ty: Ty) {
        self.require(expr.ty == ty, expr);
        self.expr(expr);
    }

    fn expr(&mut self, expr: &Expr) {
        if let ExprKind::Block(statements, _) = &expr.kind {
            self.statements(statements);
        }
        let mut operands = Vec::new();
        expr.for_each_operand(|operand| {
            // A variable may be declared before it has a value, and a block may be left before its end.
            if !matches!(
                (&expr.kind, &operand.kind),
                (ExprKind::Declare(..) | ExprKind::Block(..), ExprKind::Placeholder)
            ) {
                self.expr(operand);
            }
            operands.push(operand.ty);
        });
        match expr.kind {
            ExprKind::Declare(Variable::Temporary(number), _) => _ = self.temporaries.insert(number, expr.ty),
            ExprKind::Call(instance, _) | ExprKind::WithSignature(_, instance) => self.pending.push(instance),
            _ => {}
        }
        let is_complete = !expr.ty.is_unknown() && !self.checked.types.has_vars(expr.ty);
        self.require(is_complete && self.agrees(expr, &operands), expr);
    }

    fn require(&self, holds: bool, expr: &Expr) {
        assert!(holds, "the checker let this through as {}: {expr:?}", self.checked.types.display(expr.ty));
    }

    fn kind(&self, ty: Ty) -> &'c TyKind {
        self.checked.types.kind(ty)
    }

    /// Whether the expression's type follows from those of its operands.
    fn agrees(&self, expr: &Expr, operands: &[Ty]) -> bool {
        let (ty, types, usage) = (expr.ty, &self.checked.types, &self.checked.usage);
        let is_closure_of = |closure: Ty, instance: InstanceId| {
            let key = &self.checked.instances[instance].key;
            key.parent.is_some_and(|parent| *self.kind(closure) == TyKind::Closure(key.function, parent))
        };
        match (&expr.kind, operands) {
            (ExprKind::Array(_), _) => operands.iter().all(|&item| *self.kind(ty) == TyKind::Array(item)),
            (ExprKind::Map(_), _) => {
                operands.chunks(2).all(|entry| *self.kind(ty) == TyKind::Map(entry[0], entry[1]))
            }
            (ExprKind::Tuple(_), _) => types.has_fields(ty) && types.fields(ty) == operands,
            (&ExprKind::Variant(tag, _), _) => self.has_variants(ty) && types.payload(ty, tag) == operands,
            (ExprKind::Tag(_), &[value]) => self.has_variants(value) && ty == Ty::INT,
            (&ExprKind::Payload(_, tag, position), &[value]) => {
                self.has_variants(value) && types.payload(value, tag).get(position) == Some(&ty)
            }
            (ExprKind::None, _) => matches!(self.kind(ty), TyKind::Optional(_)),
            (ExprKind::Some(_), &[present]) => *self.kind(ty) == TyKind::Optional(present),
            (ExprKind::Unwrap(_), &[optional]) => *self.kind(optional) == TyKind::Optional(ty),
            (ExprKind::IsSome(_), &[value]) => {
                ty == Ty::BOOL && matches!(self.kind(value), TyKind::Optional(_) | TyKind::Any)
            }
            (ExprKind::Holds(_, held), &[value]) => {
                (value, ty) == (Ty::ANY, Ty::BOOL) && usage.converted.contains(held)
            }
            (&ExprKind::Param(position), _) => {
                ty == self.checked.instances[self.instance].key.params[position]
            }
            (&ExprKind::Variable(variable), _) => self.type_of(variable) == Some(ty),
            (&ExprKind::Declare(variable, _), &[value]) => value == ty && self.type_of(variable) == Some(ty),
            (&ExprKind::Field(_, position), &[tuple]) => {
                types.has_fields(tuple) && types.fields(tuple).get(position) == Some(&ty)
            }
            (ExprKind::Index(..), &[collection, index]) => match self.kind(collection) {
                TyKind::Tuple(fields) => {
                    index == Ty::INT
                        && usage.indexed_tuples.contains(&collection)
                        && fields.iter().all(|&field| field == ty)
                }
                _ => self.entry_types(collection) == Some((index, ty)),
            },
            (ExprKind::Assign(target, _), &[place, value]) => {
                let is_shared = |tuple: &Expr| usage.assigned_tuples.contains(&tuple.ty);
                (place, value) == (ty, ty)
                    && !matches!(&target.kind, ExprKind::Field(tuple, _) if !is_shared(tuple))
            }
            (ExprKind::Sequence(_) | ExprKind::Block(..), &[.., last]) => last == ty,
            (ExprKind::Conditional(_), _) => operands == [Ty::BOOL, ty, ty],
            (ExprKind::Binary(..), &[left, right]) => left == right && [left, Ty::BOOL].contains(&ty),
            (ExprKind::Convert(_), &[from]) => [from, ty].iter().all(|end| usage.converted.contains(end)),
            (&ExprKind::WithSignature(_, id), &[closure]) => {
                let instance = &self.checked.instances[id];
                is_closure_of(closure, id)
                    && *self.kind(ty) == TyKind::Function(instance.key.params.clone(), instance.result)
            }
            (&ExprKind::Call(id, _), &[closure, ref arguments @ ..]) => {
                let instance = &self.checked.instances[id];
                is_closure_of(closure, id) && (arguments, ty) == (&instance.key.params[..], instance.result)
            }
            (ExprKind::CallValue(_), &[Ty::ANY, ..]) => {
                ty == Ty::ANY && operands.iter().all(|&each| each == ty)
            }
            (ExprKind::CallValue(_), &[callee, ref arguments @ ..]) => {
                *self.kind(callee) == TyKind::Function(arguments.into(), ty)
            }
            (&ExprKind::Intrinsic(intrinsic, _), &[first, ref rest @ ..]) => {
                self.entry_types(first).is_none_or(|(key, value)| match intrinsic {
                    Intrinsic::Append => rest == [value],
                    Intrinsic::Pop | Intrinsic::EntryValue => ty == value,
                    Intrinsic::EntryKey => ty == key,
                    Intrinsic::HasKey | Intrinsic::RemoveKey => rest == [key],
                    Intrinsic::GetOrDefault => rest == [key, value] && ty == value,
                    _ => true,
                })
            }
            (ExprKind::Runtime(Export::ConcatArrays, _), _) => operands == [ty, ty],
            (ExprKind::Runtime(Export::SliceArray, _), &[array, ..]) => array == ty,
            (kind, _) => !matches!(kind, ExprKind::Placeholder),
        }
    }

    fn has_variants(&self, ty: Ty) -> bool {
        matches!(self.kind(ty), TyKind::Declared(_)) && !self.checked.types.has_fields(ty)
    }

    fn type_of(&self, variable: Variable) -> Option<Ty> {
        match variable {
            Variable::Named(symbol) => Some(self.checked.type_of(symbol, self.instance)),
            Variable::Temporary(number) => self.temporaries.get(&number).copied(),
        }
    }

    /// What indexes a collection, and what that gives.
    fn entry_types(&self, collection: Ty) -> Option<(Ty, Ty)> {
        match *self.kind(collection) {
            TyKind::Array(element) => Some((Ty::INT, element)),
            TyKind::Map(key, value) => Some((key, value)),
            TyKind::Any => Some((Ty::ANY, Ty::ANY)),
            _ => None,
        }
    }
}
