use super::*;

const UNTIDY: &str = "x=1+2;";
const TIDY: &str = "x = 1 + 2;\n";

#[test]
fn keeps_permissions_and_links() {
    let scratch = Scratch::with(&[("a.cmdr", UNTIDY)]);
    scratch.shell("chmod 751 a.cmdr && ln -s a.cmdr link && commander fmt link && test -L link").prints("");
    scratch.shell("stat -c %a a.cmdr && ls -A").prints("751\na.cmdr\nlink\n");
    assert_eq!(scratch.read("a.cmdr"), TIDY);
}

#[test]
fn check_lists_and_changes_nothing() {
    let scratch = Scratch::with(&[("a.cmdr", UNTIDY), ("b.cmdr", TIDY)]);
    let checked = scratch.shell("commander fmt --check a.cmdr b.cmdr");
    assert_eq!((checked.status, checked.stdout.as_str()), (1, "a.cmdr\n"));
    assert_eq!(scratch.read("a.cmdr"), UNTIDY);
    scratch.shell("commander fmt --check b.cmdr").prints("");
}

#[test]
fn searches_folders_and_leaves_broken_scripts_alone() {
    let untouched = [("a.cmdr", "y=2;x = ;"), ("notes.txt", UNTIDY), (".hidden/c.cmdr", UNTIDY)];
    let scratch = Scratch::with(&untouched);
    scratch.write("deep/down/b.cmdr", UNTIDY);
    scratch.shell("ln -s .. deep/loop && commander fmt .").fails(1, "a.cmdr:1:");
    assert_eq!(scratch.read("deep/down/b.cmdr"), TIDY);
    untouched.iter().for_each(|(name, text)| assert_eq!(scratch.read(name), *text));
}

#[test]
fn does_not_touch_a_formatted_file() {
    let scratch = Scratch::with(&[("a.cmdr", TIDY)]);
    scratch.shell("touch -d @1000 a.cmdr && commander fmt a.cmdr && stat -c %Y a.cmdr").prints("1000\n");
}

#[test]
fn filters_stdin() {
    Scratch::with(&[("a.cmdr", UNTIDY)]).shell("commander fmt - < a.cmdr").prints(TIDY);
}

#[test]
fn keeps_hard_links() {
    for untidy in [UNTIDY, "x     =     1     +     2;"] {
        let scratch = Scratch::with(&[("a.cmdr", untidy)]);
        scratch.shell("ln a.cmdr other && commander fmt a.cmdr && stat -c %h a.cmdr").prints("2\n");
        assert_eq!([scratch.read("a.cmdr"), scratch.read("other")], [TIDY; 2]);
    }
}

#[test]
fn a_hard_link_that_cannot_grow_keeps_its_text() {
    let untidy = UNTIDY.repeat(80);
    let scratch = Scratch::with(&[("a.cmdr", &untidy)]);
    scratch.shell("ln a.cmdr other && prlimit --fsize=600 commander fmt a.cmdr").fails(1, "file too large");
    assert_eq!(scratch.read("other"), untidy);
}

#[test]
fn keeps_extended_attributes() {
    let scratch = Scratch::with(&[("a.cmdr", UNTIDY)]);
    let path = scratch.path("a.cmdr");
    if rustix::fs::setxattr(&path, "user.note", b"kept", rustix::fs::XattrFlags::empty()).is_err() {
        return eprintln!("skipped: this file system has no extended attributes");
    }
    scratch.shell("commander fmt a.cmdr && cat a.cmdr").prints(TIDY);
    let mut value = [0; 4];
    assert_eq!((rustix::fs::getxattr(&path, "user.note", &mut value), &value), (Ok(4), b"kept"));
}

#[test]
fn formats_a_writable_file_in_a_read_only_folder() {
    Scratch::with(&[("d/a.cmdr", UNTIDY)])
        .unprivileged_shell("chmod 555 d; commander fmt d; chmod 755 d; cat d/a.cmdr")
        .prints(TIDY);
}

#[test]
fn names_what_it_cannot_read_and_goes_on() {
    let names = ["a.cmdr", "listed/b.cmdr", "locked/c.cmdr", "z/d.cmdr"];
    let scratch = Scratch::with(&names.map(|name| (name, UNTIDY)));
    let run = scratch.unprivileged_shell("chmod 0 locked; chmod 444 listed; commander fmt .");
    scratch.shell("chmod 755 locked listed").prints("");
    run.fails(2, "cannot read `./locked`: permission denied");
    run.fails(2, "cannot read `./listed/b.cmdr`: permission denied");
    assert_eq!(names.map(|name| scratch.read(name)), [TIDY, UNTIDY, UNTIDY, TIDY]);
}
