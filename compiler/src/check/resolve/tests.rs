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

#[test]
fn a_run_of_types_ends_at_any_other_statement() {
    accept("type As = A[]; type A = (b: B?); type B = Leaf | Branch(all: As);");
    assert_eq!(run("type A = (b: B?); x = 1; type B = (a: A);").errors, ["unknown type `B`"]);
}

#[test]
fn two_declarations_of_one_shape_are_two_types() {
    let errors = run("type A = (n: int); type B = (n: int); xs = [A(1)]; xs.append(B(1));").errors;
    assert_eq!(errors, ["expected A, found B"]);
}

#[test]
fn a_default_looks_past_locals_to_the_top_level() {
    let outcome = accept("size = 1; fn f(size) { type Box = (width: int = size); return Box(); } f(\"a\");");
    let is_captured = |symbol| outcome.checked.symbols.symbols[symbol].is_captured;
    assert_eq!(Vec::from_iter(outcome.symbols("size").into_iter().map(is_captured)), [true, false]);
}

#[test]
fn a_variable_knows_whether_another_function_assigns_it() {
    let outcome = accept("a = 1; b = 1; a = 2; fn f() b = a;");
    let is_assigned_elsewhere =
        |name| outcome.checked.symbols.symbols[outcome.symbols(name)[0]].is_assigned_elsewhere;
    assert_eq!(["a", "b"].map(is_assigned_elsewhere), [false, true]);
}

#[test]
fn an_unknown_method_may_be_a_field_but_an_unknown_function_may_not() {
    accept("fn f(job) job.work(); job = (work: fn () -> {});");
    assert_eq!(run("fn f(job) job.work();").errors, ["unknown name `work`"]);
    assert_eq!(
        run("job = (work: fn () -> {}); job.work(); work(); fn work() {}").errors,
        ["unknown name `work`"]
    );
}
