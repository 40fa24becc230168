use crate::check::testing;

const TYPES: &str = "type Tree = Leaf | Node(left: Tree, right: Tree); type Point = (x: int, on: bool);";

/// Checks a `match` on a value of type `ty`, with an empty arm for each pattern.
fn run(ty: &str, patterns: &[impl AsRef<str>]) -> testing::Outcome {
    let arms: String = patterns.iter().map(|pattern| format!("{} -> {{}}\n", pattern.as_ref())).collect();
    testing::run(&format!("{TYPES} const yes = 1 < 2; fn f(value: {ty}) match (value) {{ {arms} }}"))
}

#[track_caller]
fn missed(ty: &str, patterns: &[&str]) -> String {
    let errors = run(ty, patterns).errors;
    assert_eq!(errors.len(), 1, "{errors:?}");
    errors[0].replace("this `match` does not cover ", "").replace('`', "")
}

/// The positions of the arms that can never run.
#[track_caller]
fn dead(ty: &str, patterns: &[impl AsRef<str>]) -> Vec<usize> {
    let outcome = run(ty, patterns);
    assert_eq!(outcome.errors, [""; 0]);
    let mut arms = Vec::from_iter(outcome.checked.usage.reachable_arms);
    arms.sort();
    arms.into_iter().enumerate().filter(|(_, (_, is_reachable))| !is_reachable).map(|(arm, _)| arm).collect()
}

#[test]
fn a_witness_is_a_value_that_no_arm_fits() {
    assert_eq!(missed("Tree", &["Leaf"]), "Node(_, _)");
    assert_eq!(missed("Tree", &["Leaf", "Node(Leaf, _)", "Node(_, Leaf)"]), "Node(Node(_, _), Node(_, _))");
    assert_eq!(missed("Point", &["Point(0 | 1, _)", "(_, true)"]), "Point(2, false)");
    assert_eq!(missed("(bool, bool)", &["(true, true)", "(false, false)"]), "(true, false) or (false, true)");
    assert_eq!(missed("(string,)", &["('',)"]), "(\"a\",)");
    assert_eq!(missed("float", &["-0.0"]), "1.0");
    assert_eq!(missed("Tree?", &["tree"]), "none");
    assert_eq!(missed("Tree?", &["none", "Node"]), "Leaf");
    assert_eq!(missed("Tree", &[]), "every value of type Tree");
}

#[test]
fn guards_constants_and_types_within_an_any_cover_nothing() {
    assert_eq!(missed("bool", &["true", "_ if yes"]), "false");
    assert_eq!(missed("bool", &["yes", "false"]), "true");
    assert_eq!(missed("any", &["true", "false", "none"]), "every value of type any");
    assert_eq!(dead("bool", &["yes", "true if yes", "true", "false"]), [0; 0]);
}

#[test]
fn an_arm_is_dead_if_those_above_take_its_values() {
    assert_eq!(dead("Tree", &["Node(Leaf, _)", "Node(Node, _)", "Node(_, Leaf)", "Leaf", "_"]), [2, 4]);
    assert_eq!(dead("int", &["1 | 2", "2 | 3", "3 | 1 if yes", "n", "4"]), [2, 4]);
    assert_eq!(dead("(bool, bool)", &["(true, _)", "(_, true)", "(false, true)", "(_, _)"]), [2]);
    assert_eq!(dead("any", &["Leaf", "Node", "Leaf", "1", "1.0", "()", "none", "_"]), [2, 6]);
}

/// A pattern for `width` bools, which tests those in `tested`.
fn bools(width: usize, tested: &[(usize, bool)]) -> String {
    let field =
        |column| tested.iter().find(|test| test.0 == column).map_or("_".into(), |test| test.1.to_string());
    format!("({})", (0..width).map(field).collect::<Vec<_>>().join(", "))
}

#[test]
fn long_and_wide_matches_stay_within_the_budget() {
    let table: Vec<_> = (0..5_000).map(|n| n.to_string()).chain(["_".into()]).collect();
    assert_eq!(dead("int", &table), [0; 0]);
    let guarded = (0..3_000).flat_map(|n| [format!("n if n == {n}"), n.to_string()]);
    assert_eq!(dead("int", &guarded.chain(["_".into()]).collect::<Vec<_>>()), [0; 0]);
    let ty = format!("({})", ["bool"; 60].join(", "));
    let pairs = (0..30).map(|pair| bools(60, &[(2 * pair, true), (2 * pair + 1, true)]));
    assert_eq!(dead(&ty, &pairs.chain(["_".into()]).collect::<Vec<_>>()), [0; 0]);
}

/// The arms say that nine pigeons cannot each have one of eight holes, which takes exponential time to prove.
#[test]
fn a_hard_match_is_refused() {
    let (pigeons, holes) = (9, 8);
    let width = pigeons * holes;
    let mut patterns = Vec::new();
    for pigeon in 0..pigeons {
        patterns.push(bools(width, &Vec::from_iter((0..holes).map(|hole| (pigeon * holes + hole, false)))));
        for (other, hole) in (0..pigeon).flat_map(|other| (0..holes).map(move |hole| (other, hole))) {
            patterns.push(bools(width, &[(pigeon * holes + hole, true), (other * holes + hole, true)]));
        }
    }
    let ty = format!("({})", vec!["bool"; width].join(", "));
    assert_eq!(run(&ty, &patterns).errors, ["this `match` has too many combinations to check"]);
}
