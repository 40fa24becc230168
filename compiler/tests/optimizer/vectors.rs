//! Which loops get a vector loop.

use super::listing;

/// The loops of a function `f(xs, ys, k)` with this body, for arrays of this type.
fn loops(element: &str, body: &str) -> String {
    let function = format!("fn f(xs: {element}[], ys: {element}[], k: {element}) {{ {body} }}");
    listing(&format!("{function} println f(parseJson(text), parseJson(text), parseJson(text));"), true)
        .loops()
}

fn sweep(element: &str, statement: &str) -> String {
    loops(element, &format!("t = 0; for (i = 1; i < xs.length(); i++) {{ {statement} }} return t;"))
}

#[test]
fn element_wise_loops_run_four_vectors_at_a_time() {
    for (element, statement, instruction) in [
        ("float", "xs[i] += k * ys[i];", "vector float multiply"),
        ("float", "xs[i] = k / ys[i];", "vector float store"),
        ("float", "xs[i] = ys[i] < k ? k : ys[i];", "vector float select"),
        ("int", "xs[i] = k;", "vector int store"),
        ("int", "xs[i - 1] = xs[i];", "vector int store"),
        ("int", "if (xs[i] < 0) xs[i] = i;", "vector int select"),
        ("bool", "xs[i] = !ys[i];", "vector byte store"),
    ] {
        let (loops, expected) = (sweep(element, statement), if statement.contains('/') { 2 } else { 4 });
        assert_eq!(loops.matches(instruction).count(), expected, "{statement}\n{loops}");
    }
}

#[test]
fn ints_are_accumulated_in_vectors() {
    for (element, statement, instruction) in [
        ("int", "t += xs[i];", "vector int add"),
        ("int", "if (xs[i] > t) t = xs[i];", "vector int max"),
        ("float", "if (xs[i] > k && xs[i] < 9.0) t++;", "vector float less"),
        ("bool", "if (xs[i]) t++;", "vector byte sum_bytes"),
    ] {
        let loops = sweep(element, statement);
        assert!(loops.contains(instruction), "{statement}\n{loops}");
    }
}

#[test]
fn other_shapes_of_loop_qualify() {
    for (body, instruction) in [
        ("r = []; for (x in xs) r.append(x + k); return r;", "vector int store"),
        (
            "for (j = xs.length() - 1; j >= k; j--) xs[j] = max(xs[j], xs[j - k] + 1); return 0;",
            "vector int max",
        ),
        ("for (j = 0; j < xs.length(); j++) if (xs[j] == k) return j; return -1;", "vector int any"),
        ("j = k; while (text.charAt(j) != \";\") j++; return j;", "vector byte any"),
        ("t = 0; timeout 100 \"late\" { for (x in xs) t += x; } return t;", "vector int add"),
    ] {
        let loops = loops("int", body);
        assert!(loops.contains(instruction), "{body}\n{loops}");
    }
}

#[test]
fn an_iteration_that_needs_the_one_before_stays_scalar() {
    for loops in [
        loops("float", "for (x in xs) k += x; return k;"),
        sweep("int", "xs[i] += xs[i - 1];"),
        sweep("int", "t += xs[i]; ys[i] = t;"),
        sweep("int", "t = xs[i] - t;"),
    ] {
        assert!(!loops.contains("vector"), "{loops}");
    }
}
