use cranelift_entity::EntityRef;

use super::*;

#[test]
fn the_constants_name_their_kinds() {
    let types = Types::default();
    for &(name, ty) in Ty::BUILTIN {
        assert_eq!(types.display(ty), name);
    }
    assert_eq!(types.kind(Ty::NEVER), &TyKind::Never);
    assert_eq!(types.kind(Ty::STRINGS), &TyKind::Array(Ty::STRING));
    for reason in [Unknown::Pending, Unknown::Uncalled, Unknown::Error] {
        assert_eq!(types.kind(reason.into()), &TyKind::Unknown(reason));
    }
}

#[test]
fn an_unknown_part_makes_the_whole_unknown_and_an_error_wins() {
    let mut types = Types::default();
    assert_eq!(types.intern(TyKind::Array(Ty::PENDING)), Ty::PENDING);
    assert_eq!(types.intern(TyKind::Tuple(vec![Ty::PENDING, Ty::ERROR, Ty::INT])), Ty::ERROR);
}

#[test]
fn zip_pairs_the_parts_of_one_constructor() {
    let (pair, map) = (TyKind::Tuple(vec![Ty::INT, Ty::BOOL]), TyKind::Map(Ty::INT, Ty::BOOL));
    let other = TyKind::Tuple(vec![Ty::ANY, Ty::BOOL]);
    assert_eq!(pair.zip(&other), Some(vec![(Ty::INT, Ty::ANY), (Ty::BOOL, Ty::BOOL)]));
    assert_eq!(pair.zip(&map), None);
    assert_eq!(pair.zip(&TyKind::Tuple(vec![Ty::INT])), None);
}

#[test]
fn zip_tells_identities_apart() {
    let closure = |function| TyKind::Closure(FunctionId::new(function), InstanceId::new(0));
    assert_eq!(closure(1).zip(&closure(1)), Some(Vec::new()));
    assert_eq!(closure(1).zip(&closure(2)), None);
}

#[test]
fn display_brackets_functions_and_cuts_long_lists() {
    let mut types = Types::default();
    let function = types.intern(TyKind::Function(vec![Ty::INT], Ty::STRINGS));
    let functions = types.intern(TyKind::Array(function));
    assert_eq!(types.display(functions), "(fn (int) -> string[])[]");
    let wide = types.intern(TyKind::Tuple(vec![Ty::INT; 1000]));
    assert!(types.display(wide).ends_with("int, ...)") && types.display(wide).len() < 300);
}
