//! Facts about records, variants, optional values and arguments by name.

use rustc_hash::FxHashMap;

use super::Facts;
use crate::builtins;
use crate::check::fields;
use crate::check::symbols::SymbolKind;
use crate::check::typed::InstanceId;
use crate::check::types::{Ty, TyKind};
use crate::syntax::ast::{Arm, Expr, Name};

impl<'a> Facts<'a> {
    /// Whether the name follows a module or a type, and not a value.
    pub fn is_qualified(&self, name: &Name) -> bool {
        self.checked.symbols.is_qualified(name)
    }

    pub fn is_unreachable(&self, arm: &Arm) -> bool {
        self.checked.usage.reachable_arms.get(&arm.span) == Some(&false)
    }

    pub fn variant_names(&self) -> impl Iterator<Item = &'a str> {
        let declarations =
            self.checked.types.declarations.values().filter(|declaration| !declaration.is_record);
        declarations.flat_map(|declaration| &declaration.variants).map(|variant| &*variant.name)
    }

    /// The names of the fields, if `constructor` is a record or a variant.
    pub fn field_names(&self, constructor: &Name) -> Option<Vec<&'a str>> {
        let (symbols, types) = (&self.checked.symbols, &self.checked.types);
        let (id, tag) = symbols.constructor(types, symbols.meaning(constructor)?)?;
        Some(types.declarations[id].variants[tag].fields.iter().map(|field| &*field.name).collect())
    }

    /// The names of the variants that the expression's value may be.
    pub fn variants_of(&self, expr: &Expr) -> Vec<&'a str> {
        let types = &self.checked.types;
        let declaration = |&(_, ty): &(InstanceId, Ty)| {
            let ty = if let TyKind::Optional(present) = *types.kind(ty) { present } else { ty };
            let TyKind::Declared(id) = *types.kind(ty) else { return None };
            Some(&types.declarations[id]).filter(|declaration| !declaration.is_record)
        };
        let variants =
            self.types_of(expr).iter().find_map(declaration).into_iter().flat_map(|found| &found.variants);
        variants.map(|variant| &*variant.name).collect()
    }

    /// The expression's type as a script writes it, if no caller can make it one that holds `none`.
    pub fn type_without_none(&self, expr: &Expr) -> Option<String> {
        let (checked, &(instance, ty)) = (self.checked, self.types_of(expr).first()?);
        let is_open = matches!(
            checked.types.kind(ty),
            TyKind::Optional(_) | TyKind::Any | TyKind::Never | TyKind::Unknown(_)
        );
        let is_generic = checked.symbols.is_within_generic(checked.instances[instance].key.function);
        (!is_open && !is_generic).then(|| checked.types.display(ty))
    }

    /// In a generic function, one copy of it is enough.
    pub fn is_optional_string(&self, expr: &Expr) -> bool {
        self.types_of(expr)
            .iter()
            .any(|&(_, ty)| *self.checked.types.kind(ty) == TyKind::Optional(Ty::STRING))
    }

    /// In a generic function, one copy of it is enough.
    pub fn has_field(&self, expr: &Expr, name: &str) -> bool {
        let types = &self.checked.types;
        self.types_of(expr).iter().any(|&(_, ty)| {
            let ty = if let TyKind::Optional(present) = *types.kind(ty) { present } else { ty };
            types.named_fields(ty).iter().any(|field| field.0 == name)
                || fields::of(types.kind(ty)).iter().any(|field| field.name == name)
        })
    }

    /// Whether a call of `callee` can be given an argument by this name.
    pub fn has_parameter(&self, callee: &Name, name: &str) -> bool {
        if self.calls_builtin(callee) {
            return builtins::overloads(&callee.text).flat_map(|row| row.params).any(|param| param.0 == name);
        }
        let symbols = &self.checked.symbols;
        let Some(symbol) = symbols.meaning(callee) else { return false };
        let params = match (symbols.symbols[symbol].kind, symbols.constructor(&self.checked.types, symbol)) {
            (SymbolKind::Function(function), _) => &symbols.functions[function].params,
            (_, Some(id)) => &symbols.constructor_of(id).params,
            _ => return false,
        };
        params.iter().any(|param| param.name == Some(name))
    }

    fn types_of(&self, expr: &Expr) -> &[(InstanceId, Ty)] {
        let index = || {
            let mut by_node = FxHashMap::<_, Vec<_>>::default();
            for &(node, instance, ty) in &self.checked.usage.expr_types {
                by_node.entry(node).or_default().push((instance, ty));
            }
            by_node
        };
        self.expr_types.get_or_init(index).get(&expr.id).map_or(&[], Vec::as_slice)
    }
}
