//! Which types convert to which, and what two types have in common. Nothing here builds a tree.

use super::infer::table::InferenceTable;
use super::typed::InstanceId;
use super::types::{Ty, TyKind};

/// How a value becomes one of another type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coercion {
    /// The types are equal.
    Identity,
    /// The types differ only where one has `any`. The value is checked at run time.
    Dynamic,
    /// Only arithmetic, comparisons and the numeric builtins ask for this.
    IntToFloat,
    /// A closure becomes a function value that calls this instance of it.
    Reify(InstanceId),
}

/// How to get from one type to the other, with inference variables bound to suit. A closure must have
/// been given its signature first, since that takes a check of its body.
pub fn coercion(table: &mut InferenceTable, from: Ty, to: Ty) -> Option<Coercion> {
    if table.unify(to, from) {
        Some(Coercion::Identity)
    } else {
        table.unify_modulo_any(to, from).then_some(Coercion::Dynamic)
    }
}

/// Gives the function type that a closure takes when it meets another function.
pub type SignatureOf<'f, 't> = dyn FnMut(&mut InferenceTable<'t>, Ty) -> Ty + 'f;

/// The least upper bound: the type to which the branches of a ternary, or the items of an array, are coerced.
pub fn join<'t>(
    table: &mut InferenceTable<'t>,
    left: Ty,
    right: Ty,
    signature_of: &mut SignatureOf<'_, 't>,
) -> Option<Ty> {
    let (left, right) = (table.shallow_resolve(left), table.shallow_resolve(right));
    match (table.kind(left), table.kind(right)) {
        (TyKind::Unknown(first), TyKind::Unknown(second)) => Some(first.max(second).into()),
        (TyKind::Unknown(_), _) => Some(right),
        (_, TyKind::Unknown(_)) => Some(left),
        _ if table.unify(left, right) => Some(left),
        (TyKind::Any, _) | (_, TyKind::Any) => Some(Ty::ANY),
        (TyKind::Closure(..), TyKind::Function(..)) => Some(right),
        (TyKind::Function(..), TyKind::Closure(..)) => Some(left),
        (TyKind::Closure(..), TyKind::Closure(..) | TyKind::Var(_)) => Some(signature_of(table, left)),
        (TyKind::Var(_), TyKind::Closure(..)) => Some(signature_of(table, right)),
        // The variable has failed the occurs check.
        (TyKind::Var(_), _) | (_, TyKind::Var(_)) => table.unify_modulo_any(left, right).then_some(Ty::ANY),
        (left, right) => {
            let pairs = left.zip(&right)?.into_iter();
            let parts =
                pairs.map(|(left, right)| join(table, left, right, signature_of)).collect::<Option<_>>()?;
            Some(table.types.intern(left.with_parts(parts)))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::check::infer::table::InferVars;
    use crate::check::testing;
    use crate::check::types::Types;

    /// Runs `test` on two types, written as in a script.
    fn between<T>(left: &str, right: &str, test: impl FnOnce(&mut InferenceTable, Ty, Ty) -> T) -> T {
        let (mut types, [left, right]): (Types, _) = testing::parse_types([left, right]);
        test(&mut InferenceTable::new(&mut types, &mut InferVars::default()), left, right)
    }

    fn joined(left: &str, right: &str) -> Option<String> {
        between(left, right, |table, left, right| {
            join(table, left, right, &mut |_, closure| closure).map(|ty| table.types.display(ty))
        })
    }

    #[test]
    fn types_convert_where_one_has_any() {
        assert_eq!(between("int[]", "int[]", coercion), Some(Coercion::Identity));
        assert_eq!(between("int", "any", coercion), Some(Coercion::Dynamic));
        assert_eq!(between("(any, int)", "(string[], any)", coercion), Some(Coercion::Dynamic));
        assert_eq!(between("(any, int)", "(any, bool)", coercion), None);
    }

    #[test]
    fn an_int_is_no_float() {
        assert_eq!(between("int", "float", coercion), None);
        assert_eq!(joined("int", "float"), None);
    }

    #[test]
    fn a_join_has_any_wherever_either_side_has() {
        assert_eq!(joined("(int, any, bool)", "(any, string, bool)").as_deref(), Some("(any, any, bool)"));
        assert_eq!(joined("any[]", "{string: any}"), None);
    }
}
