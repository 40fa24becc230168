//! What is reused in place. That loops are then linear is for `linear.rs`.

use super::listing;

fn loops(body: &str) -> String {
    let function = format!("fn f(m: {{int: (int, int)}}, n: int) {{ for (i in range(0, n)) {{ {body} }} }}");
    listing(&format!("{function} m = {{0: (0, 0)}}; m[0][1] = n; f(m, n); println m;"), true).loops()
}

#[test]
fn a_record_is_written_over_the_one_that_it_replaces() {
    let listed = loops("(sum, count) = m.get(i % 3, (0, 0)); m[i % 3] = (sum + i, count + 1);");
    assert_eq!(listed.matches("initialize").count(), 2, "{listed}");
}

#[test]
fn a_record_that_is_stored_twice_is_made_once() {
    let listed = loops("pair = (i, i); m[0] = pair; m[1] = pair;");
    assert_eq!(listed.matches("initialize").count(), 0, "{listed}");
}
