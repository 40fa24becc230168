use std::fs;

use crate::{Example, finish};

fn archives(backup: &Example) -> Vec<String> {
    let entries = fs::read_dir(backup.scratch.path("vault")).unwrap();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path().display().to_string()).collect();
    paths.sort();
    paths
}

#[test]
fn an_archive_restores_and_only_the_oldest_of_its_kind_goes() {
    let backup = Example::build("backup");
    backup.write("-my: work/deep/a b.txt", "precious");
    for name in ["-my: work-20200101T000000.000Z", "-my: work-20210101T000000.000Z", "-my: work-notes"] {
        backup.write(format!("vault/{name}.tar.gz"), "");
    }
    let before = archives(&backup);

    let finished = backup.run(&["--keep", "2", "--", "-my: work/", "vault"], "");
    let archive = finished.stdout.trim_end();
    finished.prints(&format!("{archive}\n"));
    assert_eq!(archives(&backup), [&before[1], archive, &before[2]]);
    let mut extract = backup.scratch.command("tar");
    finish(extract.args(["-xOf", archive, "./-my: work/deep/a b.txt"]), "").prints("precious");
}

#[test]
fn a_slow_or_failed_backup_leaves_nothing_and_removes_nothing() {
    let backup = Example::build("backup");
    backup.write("work/a", "");
    backup.write("vault/work-20200101T000000.000Z.tar.gz", "");
    backup.write("vault/work-20210101T000000.000Z.tar.gz", "");
    let before = archives(&backup);

    backup.mock("tar", r#"echo half > "$4"; sleep 1000"#);
    backup.run(&["-k1", "--timeout", "0.5", "work", "vault"], "").is(1, "", "error: gave up after 0.5 s\n");
    assert_eq!(archives(&backup), before);

    backup.mock("tar", r#"echo half > "$4"; exit 2"#);
    backup.run(&["-k1", "work", "vault"], "").fails(1, "status 2");
    assert_eq!(archives(&backup), before);

    backup.run(&["absent", "vault"], "").fails(1, "absent is not a folder");
    backup.run(&["work", "work/vault"], "").fails(2, "DESTINATION is inside FOLDER");
    backup.run(&["work"], "").fails(2, "expected FOLDER and DESTINATION");
}
