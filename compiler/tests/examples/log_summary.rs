use crate::Example;

#[test]
fn counts_levels_and_groups_problems() {
    let summary = Example::build("log-summary");
    summary.write("a b.log", b"09:00 [WARNING] disk 91% full\r\n09:01 ERROR: job 7 failed\n\xff\xfe\n");
    let stdin = "09:02 ERROR: job 812 failed\n09:03 INFO ERRORS: none";
    summary.run(&["a b.log", "-"], stdin).prints(
        "Lines: 5

Levels
        2  ERROR
        1  WARN
        1  other
        1  INFO

Problems
        2  ERROR job N failed
        1  WARN disk N% full
",
    );
    summary.run(&["--top", "0"], "FATAL x\n").prints("Lines: 1\n\nLevels\n        1  FATAL\n");
    summary.run(&[], "").prints("Lines: 0\n");
    summary.run(&["absent.log"], "").fails(1, "absent.log");
    summary.run(&["--top", "-1"], "").fails(2, "cannot be negative");
}
