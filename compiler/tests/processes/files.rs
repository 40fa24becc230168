//! Locking and replacing files that other processes use too.

use std::fs::{self, File, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};

use rustix::fs::{XattrFlags, getxattr, setxattr};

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
    // Only root may give a file away.
    let _ = chown(&path, Some(1234), Some(1234));
    fs::set_permissions(&path, Permissions::from_mode(0o7750)).unwrap();
    let rights = || fs::metadata(&path).map(|file| (file.uid(), file.gid(), file.mode())).unwrap();
    let before = rights();
    script.run().assert_prints("");
    assert_eq!((script.read("f"), rights()), ("new".to_owned(), before));
}

#[test]
fn a_lock_holds_while_its_file_is_replaced() {
    let script = Script::new(
        r#"
        lockFile("f"); replaceFile("one", "f"); replaceFile("two", "./f");
        println "replaced"; scan ""; unlockFile("f"); println "unlocked"; scan "";
        "#,
    );
    let original = File::create(script.path("f")).unwrap();
    let running = script.start_with_keyboard();
    let are_free = || [&original, &File::open(script.path("f")).unwrap()].map(|file| file.try_lock().is_ok());
    running.expect("replaced\n");
    assert_eq!(are_free(), [false, false]);
    running.type_in("\n").expect("unlocked\n");
    assert_eq!(are_free(), [true, true]);
}

#[test]
fn counters_that_lock_what_they_replace_lose_no_update() {
    let script = Script::new(
        r#"
        for (round in range(0, 30)) {
            lockFile("count");
            for (step in range(0, 2)) replaceFile("${parseInt("0" + read("count")) + 1}", "count");
            unlockFile("count");
        }
        "#,
    );
    [(); 3].map(|()| script.start()).into_iter().for_each(|running| running.finish().assert_prints(""));
    assert_eq!(script.read("count"), "180");
}

#[test]
fn writers_without_a_lock_each_leave_a_whole_file() {
    let script = Script::new(
        r#"
        text = "${randomInt(0, 9)}".repeat(5000);
        for (round in range(0, 40)) {
            replaceFile(text, "f");
            found = read("f");
            assert found == found.charAt(0).repeat(5000), "torn";
        }
        "#,
    );
    [(); 3].map(|()| script.start()).into_iter().for_each(|running| running.finish().assert_prints(""));
    let names = fs::read_dir(script.path(".")).unwrap().map(|entry| entry.unwrap().file_name());
    assert_eq!(names.filter(|name| name.as_encoded_bytes().starts_with(b".f.")).count(), 0);
}

#[test]
fn a_replaced_file_keeps_its_acl_and_gains_none() {
    const ACL: &str = "system.posix_acl_access";
    let script = Script::new(r#"replaceFile("new", "d/shared"); replaceFile("new", "d/plain");"#);
    fs::create_dir(script.path("d")).unwrap();
    let [shared, plain] = ["d/shared", "d/plain"].map(|name| script.path(name));
    [&shared, &plain].into_iter().for_each(|path| fs::write(path, "old").unwrap());
    // In the kernel's form: a version, then the owner, one more user, the group, the mask and the others.
    let user = fs::metadata(&plain).unwrap().uid();
    let entry = |(tag, rights): (u16, u16)| {
        [&tag.to_le_bytes()[..], &rights.to_le_bytes(), &user.to_le_bytes()].concat()
    };
    let acl = [2_u32.to_le_bytes().to_vec(), [(1, 6), (2, 6), (4, 0), (16, 6), (32, 0)].map(entry).concat()]
        .concat();
    if setxattr(&shared, ACL, &acl, XattrFlags::empty()).is_err() {
        return eprintln!("skipped: this file system has no ACLs");
    }
    setxattr(script.path("d"), "system.posix_acl_default", &acl, XattrFlags::empty()).unwrap();
    let rights = |path| {
        let mut value = [0; 100];
        (getxattr(path, ACL, &mut value), value, fs::metadata(path).unwrap().mode())
    };
    let before = [&shared, &plain].map(rights);
    script.run().assert_prints("");
    assert_eq!((script.read("d/shared"), [&shared, &plain].map(rights)), ("new".to_owned(), before));
}
