use serde_json::{Value, json};

use crate::Example;

const LOG: &str = r#"10.0.0.1 - - [01/May/2026:10:00:00 +0000] "GET /a?page=2 HTTP/1.1" 404 1024
::1 - some user [01/May/2026:10:00:01 +0000] "GET /a HTTP/1.1" 200 512 "-" "agent \"x\" 500 9"
10.0.0.1 - - [01/May/2026:10:00:02 +0000] "GET /b
::1 - - [01/May/2026:10:00:03 +0000] "\x16\x03\x01" 400 -
"#;

#[test]
fn reports_on_both_formats_and_skips_malformed_lines() {
    let report = Example::build("access-report");
    let expected = "Requests: 3
Sent: 1.5 KiB

Statuses
        1  200
        1  400
        1  404

Paths
        2  /a
        1  -

Clients
        2  ::1
        1  10.0.0.1
";
    report.run(&[], LOG).is(0, expected, "warning: malformed lines skipped: 1\n");
    report.run(&["--strict"], LOG).is(1, "", "error: stdin:3: not in the Common Log Format\n");
    report.run(&[], "").prints("Requests: 0\nSent: 0 B\n");
    report.run(&["absent.log"], "").fails(1, "absent.log");
}

#[test]
fn sums_a_long_log_with_bytes_that_are_not_utf_8() {
    let report = Example::build("access-report");
    let line = |n| format!("host{} - - [now] \"GET /{} HTTP/2\" 200 100000\n", n % 3, n % 1000);
    report.write("long.log", (0..50_000).map(line).collect::<String>());
    report.write("latin.log", b"host1 - - [now] \"GET /caf\xe9 HTTP/2\" 500 1\n");
    let finished = report.run(&["--json", "-n1", "long.log", "latin.log"], "");
    assert_eq!((finished.status, finished.stderr.as_str()), (0, ""));
    let expected = json!({
        "requests": 50_001,
        "bytes": 5_000_000_001_i64,
        "malformed": 0,
        "statuses": [["200", 50_000], ["500", 1]],
        "paths": [["/0", 50]],
        "clients": [["host1", 16_668]],
    });
    assert_eq!(serde_json::from_str::<Value>(&finished.stdout).unwrap(), expected);
}
