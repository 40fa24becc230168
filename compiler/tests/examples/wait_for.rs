use crate::Example;

#[test]
fn repeats_until_success_or_the_limit() {
    let wait_for = Example::build("wait-for");
    wait_for.mock("probe", "echo >> tries; wc -l < tries; echo down >&2; [ $(wc -l < tries) = 3 ]");
    wait_for.run(&["--interval", "0.01", "probe"], "").prints("3\n");
    wait_for.run(&["-t0.2", "--", "sleep", "1000"], "").is(1, "", "error: gave up after 0.2 s\n");
    wait_for.run(&["-t0.2", "-i0", "false"], "").is(1, "", "error: gave up after 0.2 s\n");
    wait_for.run(&["no-such-program"], "").fails(1, "command not found");
    wait_for.run(&[], "").fails(2, "expected a COMMAND");
}
