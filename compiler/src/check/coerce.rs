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
    /// From `T` to `T?`.
    Wrap,
    /// From the type of `none` to any optional type.
    FromNone,
    /// There is no value to convert.
    FromNever,
}

/// For a value that is not optional and goes to a `T?`, that `T`. The value is coerced to it, and then wrapped.
pub fn type_to_wrap(table: &InferenceTable, from: Ty, to: Ty) -> Option<Ty> {
    let TyKind::Optional(present) = *table.types.kind(table.shallow_resolve(to)) else { return None };
    let is_plain = !matches!(table.kind(from), TyKind::Optional(_) | TyKind::Any | TyKind::Never)
        && !table.is_unresolved(from);
    is_plain.then_some(present)
}

/// How to get from one type to the other in one step, with inference variables bound to suit. A closure must
/// have been given its signature first, since that takes a check of its body.
pub fn coercion(table: &mut InferenceTable, from: Ty, to: Ty) -> Option<Coercion> {
    let (from, to) = (table.shallow_resolve(from), table.shallow_resolve(to));
    if from == to {
        return Some(Coercion::Identity);
    }
    match (table.kind(from), table.kind(to)) {
        (TyKind::Never, _) => Some(Coercion::FromNever),
        (_, TyKind::Optional(_)) if from == Ty::NONE => Some(Coercion::FromNone),
        // Both a `T` and a `T?` would do, so there is nothing to learn yet.
        (TyKind::Var(_), TyKind::Optional(_)) => Some(Coercion::Identity),
        _ if table.unify(to, from) => Some(Coercion::Identity),
        _ if table.unify_modulo_any(to, from) => {
            admit_anything(table, from, to);
            Some(Coercion::Dynamic)
        }
        _ => None,
    }
}

/// After `x = none; x = parseJson(text);`, `x` has to hold more than `none`.
fn admit_anything(table: &mut InferenceTable, from: Ty, to: Ty) {
    let mut open = Vec::new();
    table.any_unbound_var(to, &mut |var| {
        if table.is_of_none(var) && !table.any_unbound_var(from, &mut |other| other == var) {
            open.push(var);
        }
        false
    });
    for var in open {
        let var = table.types.intern(TyKind::Var(var));
        table.unify(var, Ty::ANY);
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
        (TyKind::Never, _) => Some(right),
        (_, TyKind::Never) => Some(left),
        (TyKind::Unknown(first), TyKind::Unknown(second)) => Some(first.max(second).into()),
        (TyKind::Unknown(_), _) => Some(right),
        (_, TyKind::Unknown(_)) => Some(left),
        (TyKind::Optional(_), _) | (_, TyKind::Optional(_)) => {
            join_optional(table, left, right, signature_of)
        }
        _ if table.unify(left, right) => Some(left),
        (TyKind::Any, _) | (_, TyKind::Any) => Some(Ty::ANY),
        (TyKind::Closure(..), TyKind::Function(..)) => Some(right),
        (TyKind::Function(..), TyKind::Closure(..)) => Some(left),
        // A literal can stand for the declared record. Any other value is refused when it is coerced.
        (TyKind::Record(_), TyKind::Declared(_)) if table.types.has_fields(right) => Some(right),
        (TyKind::Declared(_), TyKind::Record(_)) if table.types.has_fields(left) => Some(left),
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

/// At least one of the types is optional, and so is the result.
fn join_optional<'t>(
    table: &mut InferenceTable<'t>,
    left: Ty,
    right: Ty,
    signature_of: &mut SignatureOf<'_, 't>,
) -> Option<Ty> {
    let present = |ty: Ty, other: Ty| match *table.types.kind(ty) {
        TyKind::Optional(present) => present,
        // It may turn out to be either a `T` or a `T?`, so it must not be bound to the other's `T`.
        TyKind::Var(_) if other != Ty::NONE => Ty::NEVER,
        _ => ty,
    };
    let (left, right) = (present(left, right), present(right, left));
    let mut joined = join(table, left, right, signature_of)?;
    if let TyKind::Closure(..) = table.kind(joined) {
        joined = signature_of(table, joined);
    }
    Some(table.types.intern(TyKind::Optional(joined)))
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
    fn a_value_is_wrapped_but_never_unwrapped() {
        assert_eq!(between("int", "int?", |table, from, to| type_to_wrap(table, from, to)), Some(Ty::INT));
        assert_eq!(between("any", "int?", coercion), Some(Coercion::Dynamic));
        assert_eq!(between("int?", "int", coercion), None);
        assert_eq!(between("int[]", "int?[]", coercion), None);
    }

    #[test]
    fn a_join_is_optional_if_either_side_is() {
        assert_eq!(joined("int", "int?").as_deref(), Some("int?"));
        assert_eq!(joined("int?", "any").as_deref(), Some("any"));
        assert_eq!(joined("int?", "string"), None);
    }

    #[test]
    fn records_match_by_their_names_in_order() {
        assert_eq!(between("(a: int, b: any)[]", "(a: any, b: int)[]", coercion), Some(Coercion::Dynamic));
        assert_eq!(between("(a: int, b: int)[]", "(b: int, a: int)[]", coercion), None);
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
