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
