use commander_runtime::Export;

use crate::check::testing::accept;
use crate::check::typed::ExprKind;

/// The calls of the runtime at the script's top level, and whether it calls any function.
fn calls(source: &str) -> (Vec<Export>, bool) {
    let outcome = accept(source);
    let (mut exports, mut calls_function) = (Vec::new(), false);
    for statement in &outcome.checked.instances[outcome.main].body {
        statement.walk(&mut |expr| match &expr.kind {
            ExprKind::Runtime(export, _) => exports.push(*export),
            ExprKind::RuntimeBatch(batch) => exports.extend(batch.iter().map(|&(export, _)| export)),
            kind => calls_function |= matches!(kind, ExprKind::Call(..)),
        });
    }
    (exports, calls_function)
}

#[test]
fn an_operator_calls_the_runtime_only_for_any_and_arrays() {
    assert_eq!(calls("x = -1.5 + 2 < 3;").0, []);
    assert_eq!(
        calls("x: any = 1; y = -x + 2 < 3;").0,
        [Export::AnyOrder, Export::AnyArithmetic, Export::AnyNegate]
    );
    assert_eq!(calls("x = [1] + [2];").0, [Export::ConcatArrays]);
}

#[test]
fn a_loop_over_a_range_or_lines_builds_no_array() {
    assert_eq!(calls("for (i in range(0, 3)) {}"), (Vec::new(), false));
    assert_eq!(
        calls("for (line in lines()) {}"),
        (vec![Export::OpenInputLines, Export::NextLine, Export::TakeLine], false)
    );
    assert_eq!(calls("x = range(0, 3);"), (Vec::new(), true));
}

#[test]
fn a_pipeline_is_handed_over_word_by_word() {
    use Export::{AddWord, AddWords, EndCommand, Pipe, RunPipeline};
    assert_eq!(
        calls("xs = [\"a\"]; ls $xs | wc;").0,
        [AddWord, AddWords, Pipe, AddWord, RunPipeline, EndCommand]
    );
}

#[test]
fn uses_that_decide_layouts_are_noted() {
    let checked = accept("a = (1, 2); a[0] = 3; b = (0.5, 1.5); i = 1; b[i]; c: any = (true,);").checked;
    let usage = &checked.usage;
    let has = |types: &rustc_hash::FxHashSet<_>, name: &str| {
        types.iter().any(|&ty| checked.types.display(ty) == name)
    };
    assert!(has(&usage.assigned_tuples, "(int, int)") && !has(&usage.assigned_tuples, "(float, float)"));
    assert!(has(&usage.indexed_tuples, "(float, float)") && !has(&usage.indexed_tuples, "(int, int)"));
    assert!(has(&usage.converted, "(bool,)") && !usage.is_interruptible);
}
