use crate::check::testing::{Outcome, accept};
use crate::check::types::Ty;

fn first_parameters(outcome: &Outcome, function: &str) -> Vec<String> {
    outcome
        .instances(function)
        .iter()
        .map(|instance| outcome.checked.types.display(instance.key.params[0]))
        .collect()
}

#[test]
fn a_function_has_one_instance_for_each_argument_type() {
    let outcome = accept("fn same(x) return x; same(1); same(\"a\"); same(2);");
    assert_eq!(first_parameters(&outcome, "same"), ["int", "string"]);
}

#[test]
fn an_uncalled_function_is_checked_with_its_declared_types() {
    let outcome = accept("fn idle(a, b: int) return a + b;");
    assert_eq!(outcome.instances("idle")[0].key.params, [Ty::UNCALLED, Ty::INT]);
}

#[test]
fn an_argument_that_grows_with_each_call_is_widened() {
    let outcome = accept("fn nest(x, n: int): int return n == 0 ? 0 : nest([x], n - 1); nest(1, 5);");
    assert_eq!(first_parameters(&outcome, "nest"), ["int", "int[]", "any"]);
}

#[test]
fn a_function_that_is_given_itself_takes_any() {
    assert_eq!(first_parameters(&accept("fn f(g) return 1; f(f);"), "f"), ["any"]);
}

#[test]
fn rolling_back_drops_later_instances_and_restores_types() {
    let Outcome { checked: mut program, main, .. } = accept("x = 1;");
    let (snapshot, count) = (program.instances.snapshot(), program.instances.values().count());
    let mut key = program.instances[main].key.clone();
    key.params.push(Ty::INT);
    program.instances.intern(&program.types, key);
    program.instances[main].variables.clear();
    program.instances.roll_back(snapshot);
    assert_eq!(program.instances.values().count(), count);
    assert_eq!(Vec::from_iter(program.instances[main].variables.values()), [&Ty::INT]);
}
