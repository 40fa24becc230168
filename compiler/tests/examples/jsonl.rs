use crate::Example;

const RECORDS: &str = r#"{"id": 1, "status": 200, "user": {"name": "é"}, "tags": ["a", "b"]}
{"id": 2, "status": 500.0, "user": null}

{"id": 3, "status": "500", "ok": true}
[4]
"#;

#[test]
fn filters_by_typed_comparison() {
    let jsonl = Example::build("jsonl");
    for (condition, ids) in [
        ("status=500", &["2"][..]),
        (r#"status == "500""#, &["3"]),
        ("status>=200", &["1", "2"]),
        ("status>200", &["2"]),
        ("status<500", &["1"]),
        ("status!=200", &["2", "3", "null"]),
        ("user.name=é", &["1"]),
        ("tags.1~^b", &["1"]),
        ("ok=true", &["3"]),
    ] {
        let expected: String = ids.iter().map(|id| format!("{{\"id\":{id}}}\n")).collect();
        jsonl.run(&["--where", condition, "--fields", "id"], RECORDS).prints(&expected);
    }
    jsonl.run(&["-w", "0=4"], RECORDS).prints("[4]\n");
    jsonl
        .run(&["-w", "id=1", "-f", "user.name,tags.2"], RECORDS)
        .prints("{\"user.name\":\"é\",\"tags.2\":null}\n");
    jsonl.run(&["-w", "id=9"], RECORDS).is(1, "", "");
    jsonl.run(&["--count"], "").is(1, "0\n", "");
    jsonl.run(&["-w", "id"], "").fails(2, "--where: expected FIELD");
    jsonl.run(&["-w", "id~("], "").fails(2, "--where: ");
    jsonl.run(&["absent"], "").fails(2, "absent");
}

#[test]
fn names_malformed_lines_and_goes_on() {
    let jsonl = Example::build("jsonl");
    let records: String = (0..50_000).map(|id| format!("{{\"id\":{id}}}\r\n")).collect();
    jsonl.write("long.jsonl", format!("{{\"id\":\n{}\n{records}", "[".repeat(100_000)));
    let finished = jsonl.run(&["--count", "--where", "id>=100", "long.jsonl"], "");
    let places: Vec<_> = finished.stderr.lines().map(|line| line.split(' ').next().unwrap()).collect();
    assert_eq!(places, ["long.jsonl:1:", "long.jsonl:2:"]);
    assert_eq!((finished.status, finished.stdout.as_str()), (2, "49900\n"));
}
