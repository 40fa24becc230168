use crate::check::testing::{accept, run};

#[test]
fn an_assignment_finds_the_nearest_variable_and_an_annotation_declares_one() {
    let outcome = accept("x = 1; y = 1; { x = 2; y: int = 2; }");
    assert_eq!((outcome.symbols("x").len(), outcome.symbols("y").len()), (1, 2));
    let is_reassigned = |name| outcome.checked.symbols.symbols[outcome.symbols(name)[0]].is_reassigned;
    assert!(is_reassigned("x") && !is_reassigned("y"));
}

#[test]
fn what_may_be_skipped_declares_nothing_outside() {
    assert_eq!(run("b = false && (x = true); println x;").errors, ["unknown name `x`"]);
}

#[test]
fn a_function_captures_locals_for_the_lambdas_within_it_but_no_globals() {
    let outcome = accept("top = 1; fn outer(local) { fn middle() return fn () -> local + top; }");
    let symbols = &outcome.checked.symbols;
    let middle = symbols.symbols[outcome.symbols("middle")[0]].fixed_function().unwrap();
    assert_eq!(Vec::from_iter(symbols.captures(middle).iter().copied()), outcome.symbols("local"));
}

#[test]
fn an_alias_sees_the_outer_type_of_its_own_name() {
    let outcome = accept("type T = int; { type T = T[]; }");
    let symbols = &outcome.checked.symbols;
    let inner = symbols.annotation(symbols.symbols[outcome.symbols("T")[1]].name);
    assert_eq!(outcome.checked.types.display(inner), "int[]");
}

#[test]
fn a_faulty_annotation_is_reported_once() {
    let errors = run("type M = {float: int}; fn f(a: M, b) return a; f(1, 2); f(1, true);").errors;
    assert_eq!(errors, ["a map's keys cannot be of type float"]);
}
