//! `embed` and `embedDir`: what arrives in the executable, and what is refused.

use super::*;

const LIST: &str = "for ((path, text) in embedDir(\"site\")) println \"$path=$text\";\n";

#[test]
fn any_bytes_arrive_unchanged() {
    let scratch = Scratch::with(&[("a.cmdr", "print embed(\"data\");\n")]);
    // More than a source file may hold, with a byte order mark, CR LF and every other byte.
    let mut bytes = b"\xef\xbb\xbf\r\n".to_vec();
    bytes.extend((0..=255).cycle().take(17 << 20));
    fs::write(scratch.path("data"), bytes).unwrap();
    scratch.shell("commander build a.cmdr && mv data kept && ./a | cmp - kept").prints("");
}

#[test]
fn a_path_starts_at_the_file_that_holds_the_call() {
    let scratch = Scratch::with(&[
        ("tool/main.cmdr", "import \"lib/lib.cmdr\";\nprintln \"note\".embed() + theirs();\n"),
        ("tool/note", "main's "),
        ("tool/lib/lib.cmdr", "fn theirs() { return embed(path: \"note\"); }\n"),
        ("tool/lib/note", "lib's"),
        ("note", "the current folder's"),
    ]);
    scratch.shell("ln -s tool/main.cmdr link.cmdr && commander link.cmdr").prints("main's lib's\n");
    let entries = "import \"tool/lib/lib.cmdr\";\ntheirs()\nembed(\"note\")\n";
    finish(scratch.command(COMMANDER).arg("repl"), entries).prints("lib's\nthe current folder's\n");
}

#[test]
fn a_folder_gives_every_file_in_order_and_follows_links() {
    let scratch = Scratch::with(&[
        ("a.cmdr", LIST),
        ("site/b/c", "1"),
        ("site/b.txt", "2"),
        ("site/.hidden", ""),
        ("site/$x 'y'", "3"),
        ("shared/d", "4"),
    ]);
    let links = "mkdir site/empty && ln -s ../shared site/folder && ln -s b/c site/link";
    let odd_name = "printf 5 > \"site/$(printf 'z\\n\\377')\"";
    scratch
        .shell(&format!("{links} && {odd_name} && commander a.cmdr"))
        .prints("$x 'y'=3\n.hidden=\nb.txt=2\nb/c=1\nfolder/d=4\nlink=1\nz\n\u{fffd}=5\n");
}

#[test]
fn changing_a_result_leaves_the_next_one_alone() {
    let script = r#"for (_ in range(0, 2)) {
        let files = embedDir("site");
        files["a"] += "!";
        let text = embed("site/a");
        text += "?";
        println files["a"] + text;
    }"#;
    Scratch::with(&[("a.cmdr", script), ("site/a", "x")]).shell("commander a.cmdr").prints("x!x?\nx!x?\n");
}

#[test]
fn the_cache_sees_a_changed_added_renamed_or_removed_file() {
    let scratch = Scratch::with(&[
        ("a.cmdr", &format!("{LIST}println embed(\"one\");\n")),
        ("site/a", "1"),
        ("one", "x"),
    ]);
    let after = |change: &str| scratch.shell(&format!("{change} && commander a.cmdr"));
    after("true").prints("a=1\nx\n");
    after("ls -i .cache/commander > before").prints("a=1\nx\n");
    scratch.shell("ls -i .cache/commander | cmp - before").prints("");
    after("printf y > one").prints("a=1\ny\n");
    after("printf 2 > site/a").prints("a=2\ny\n");
    after("mkdir site/b && : > site/b/c").prints("a=2\nb/c=\ny\n");
    after("mv site/b site/d").prints("a=2\nd/c=\ny\n");
    after("rm site/a").prints("d/c=\ny\n");
    after("rm site/d/c").prints("y\n");
    after("rm one").fails(1, "cannot embed `one`");
}

#[test]
fn only_names_and_bytes_reach_the_executable() {
    let first = Scratch::with(&[("a.cmdr", LIST), ("site/a", "1"), ("site/b", "2"), ("site/c", "3")]);
    let second =
        Scratch::with(&[("deep/a.cmdr", LIST), ("deep/site/c", "3"), ("deep/site/b", "2"), ("one", "1")]);
    first.shell("commander build a.cmdr").prints("");
    second.shell("ln -s ../../one deep/site/a && touch -d @0 one && commander build deep/a.cmdr").prints("");
    assert!(fs::read(first.path("a")).unwrap() == fs::read(second.path("a")).unwrap());
}

#[test]
fn what_cannot_be_embedded_is_an_error_at_its_place() {
    let cases = [
        ("true", "embed(\"absent\")", "cannot embed `absent`: no such file", "relative to this source file"),
        ("true", "embed(\"site\")", "`site`: it is a folder", "`embedDir`"),
        ("true", "embedDir(\"site/a\")", "`site/a`: it is a file", "`embed`"),
        ("true", "embed(\"/dev/zero\")", "it is a device", "`read` it"),
        ("mkfifo site/f", "embedDir(\"site\")", "`site/f`: it is a device, a FIFO", "move it away"),
        ("ln -s absent site/l", "embedDir(\"site\")", "`site/l`: it is a link that leads nowhere", "mend"),
        ("ln -s l l", "embed(\"l\")", "`l`: its links lead round in a circle", "mend"),
        (
            "mkdir site/d && ln -s .. site/d/up",
            "embedDir(\"site\")",
            "`site/d/up`: its links lead round",
            "mend",
        ),
        ("truncate -s 2G huge", "embed(\"huge\")", "at most 1024 MiB", "beside the executable"),
        ("true", "embed(\"site/\" + \"a\")", "the path of `embed` must be a literal", "`embedDir`"),
        ("true", "embedDir(\"${args()[0]}\")", "the path of `embedDir` must be a literal", "write it out"),
        ("true", "[\"site/a\"].map(embed)", "must be a literal", "write it out"),
    ];
    for (preparation, call, problem, advice) in cases {
        let script = format!("println 1;\nprintln {call};\n");
        let scratch = Scratch::with(&[("a.cmdr", &script), ("site/a", ""), ("a", "earlier")]);
        scratch.shell(preparation).prints("");
        for subcommand in ["check", "build"] {
            let refusal = scratch.shell(&format!("commander {subcommand} a.cmdr"));
            [problem, advice, "a.cmdr:2:"].iter().for_each(|part| refusal.fails(1, part));
        }
        assert_eq!(scratch.read("a"), "earlier");
    }
}

#[test]
fn an_unreadable_file_is_not_left_out() {
    let scratch = Scratch::with(&[("a.cmdr", LIST), ("site/secret", "")]);
    let refusal = scratch.unprivileged_shell("chmod 0 site/secret && commander check a.cmdr");
    refusal.fails(1, "cannot embed `site/secret`: permission denied");
}

#[test]
fn links_cannot_multiply_a_folder_without_end() {
    let scratch = Scratch::with(&[("a.cmdr", "embedDir(\"0\");\n")]);
    for level in 0..3 {
        fs::create_dir(scratch.path(level.to_string())).unwrap();
        for link in 0..100 {
            std::os::unix::fs::symlink(format!("../{}", level + 1), scratch.path(format!("{level}/{link}")))
                .unwrap();
        }
    }
    scratch.shell("mkdir 3 && commander check a.cmdr").fails(1, "at most 100000 files and folders");
}

#[test]
fn the_output_is_never_among_the_embedded_files() {
    let scratch =
        Scratch::with(&[("a.cmdr", &format!("{LIST}embed(\"a\");\n")), ("site/b/c", ""), ("a", "kept")]);
    for options in ["", "-o site/b/new", "-o site/b/c"] {
        scratch
            .shell(&format!("commander build a.cmdr {options}"))
            .fails(2, "among the files that the script embeds");
    }
    assert_eq!(scratch.read("a"), "kept");
    scratch.shell("commander convert a.cmdr").fails(1, "a script that embeds files cannot be written as one");
}

#[test]
fn a_script_keeps_its_own_meaning_of_the_names() {
    let script = r#"
        fn viaAny(embed: any) { return "${embed("absent")} ${"absent".embed()}"; }
        println viaAny(fn (path: string) -> path.upper());
        println (embed: fn (path: string) -> path + "!").embed("absent");
        fn embedDir(path: string) { return path.length(); }
        println embedDir("/dev");
        embed absent 2> /dev/null;
        println status();
    "#;
    Scratch::with(&[("a.cmdr", script)]).shell("commander a.cmdr").prints("ABSENT ABSENT\nabsent!\n4\n127\n");
}
