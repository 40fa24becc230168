use crate::Example;

#[test]
fn retries_only_what_failed() {
    let runner = Example::build("run-jobs");
    let jobs = "# a comment\n\necho once\nsh flaky\necho no >&2; exit 3\n";
    runner.write("flaky", "echo >> tries; wc -l < tries; [ $(wc -l < tries) = 2 ]");
    let progress = "[1/3] done: echo once
[1/3] will retry (status 1): sh flaky
[1/3] will retry (status 3): echo no >&2; exit 3
[2/3] done: sh flaky
[2/3] will retry (status 3): echo no >&2; exit 3
no
[3/3] failed (status 3): echo no >&2; exit 3
error: 1 of 3 jobs failed
";
    runner.run(&["--jobs", "1", "--delay", "1"], jobs).is(1, "once\n2\n", progress);
    runner.run(&[], "").prints("");
    runner.run(&[], "echo a\necho \0\n").is(1, "", "error: stdin:2: a command cannot hold a NUL byte\n");
    runner.run(&["--jobs", "0"], "").fails(2, "--jobs must be above 0");
}

#[test]
fn runs_as_many_at_once_as_asked() {
    let runner = Example::build("run-jobs");
    // Each of these ends only once the other has begun.
    let meet = |mine, other| format!("touch {mine}; until [ -e {other} ]; do sleep 0.01; done\n");
    runner.run(&["-qj2"], &(meet("a", "b") + &meet("b", "a"))).prints("");

    // These fail if they overlap.
    let alone = |number| format!("mkdir lock && echo {number} && rmdir lock\n");
    let numbers: String = (0..50).map(|number| format!("{number}\n")).collect();
    runner.run(&["-qj1", "-r0"], &(0..50).map(alone).collect::<String>()).prints(&numbers);
}
