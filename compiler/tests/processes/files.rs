//! Locking and replacing files that other processes use too.

use std::fs::{self, File, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};

use crate::support::Script;

#[test]
fn output_is_flushed_before_a_lock_is_awaited_or_given_up() {
    let script =
        Script::new(r#"println "waiting"; lockFile("f"); println "held"; unlockFile("f"); while (true) { }"#);
    let file = File::create(script.path("f")).unwrap();
    file.lock().unwrap();
    let running = script.start();
    running.expect("waiting\n");
    file.unlock().unwrap();
    running.expect("held\n");
}

#[test]
fn a_lock_can_be_given_up_after_its_file_was_replaced_or_removed() {
    let script = Script::new(
        r#"
        lockFile("f"); replaceFile("new", "f"); unlockFile("f");
        lockFile("f"); removeFile("f"); unlockFile("f");
        try { unlockFile("f"); } catch (error) { println error; }
        "#,
    );
    script.run().assert_prints("cannot unlock \"f\": this script does not hold its lock\n");
}

#[test]
fn a_folder_can_be_locked() {
    let script = Script::new(r#"lockFile("."); println "held"; sleep(1000000);"#);
    let running = script.start();
    running.expect("held\n");
    assert!(File::open(script.path(".")).unwrap().try_lock().is_err());
}

#[test]
fn a_file_with_the_longest_name_can_be_replaced() {
    let script = Script::new(r#"name = "n".repeat(255); replaceFile("new", name); print read(name);"#);
    script.run().assert_prints("new");
}

#[test]
fn a_replaced_file_keeps_its_owner_and_mode() {
    let script = Script::new(r#"replaceFile("new", "f");"#);
    let path = script.path("f");
    fs::write(&path, "old").unwrap();
    fs::set_permissions(&path, Permissions::from_mode(0o640)).unwrap();
    // Only root may give a file away.
    let _ = chown(&path, Some(1234), Some(1234));
    let rights = || fs::metadata(&path).map(|file| (file.uid(), file.gid(), file.mode())).unwrap();
    let before = rights();
    script.run().assert_prints("");
    assert_eq!((script.read("f"), rights()), ("new".to_owned(), before));
}
