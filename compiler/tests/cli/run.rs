use super::*;

/// Warnings come from the compiler, so this one shows whether a run was cold.
const WARNS: &str = "echo *;\n";

impl Scratch {
    #[track_caller]
    fn compiles(&self, line: &str) -> bool {
        let run = self.shell(line);
        assert_eq!((run.status, run.stdout.as_str()), (0, "*\n"), "{run:#?}");
        run.stderr.contains("warning")
    }

    fn cached_files(&self) -> Vec<fs::DirEntry> {
        fs::read_dir(self.path(".cache/commander")).unwrap().map(Result::unwrap).collect()
    }
}

#[test]
fn everything_after_the_file_is_the_scripts() {
    let scratch = Scratch::with(&[("text", "#!/usr/bin/env commander\nprintln args();\n")]);
    // A file that this process wrote may still be open in a child of another test, and so not run.
    scratch.shell("install text tool").prints("");
    for start in ["commander run tool", "commander tool", "commander -f tool", "commander -O0 tool", "./tool"]
    {
        scratch.shell(&format!("{start} --help -O0 '' build")).prints("[--help, -O0, , build]\n");
        scratch.shell(&format!("{start} -- -- -V")).prints("[--, --, -V]\n");
        scratch.shell(&format!("{start} \"$(printf '\\377')\" | od -An -tx1")).prints(" 5b ff 5d 0a\n");
    }
}

#[test]
fn the_process_becomes_the_script() {
    let script =
        "sh -c 'echo $PPID; tr \"\\\\0\" \" \" < /proc/$PPID/cmdline';\nprintln scan \"\";\nexit 7;\n";
    let scratch = Scratch::with(&[("a.cmdr", script), ("input", "typed\n")]);
    for _cold_then_warm in 0..2 {
        let run = scratch.shell("echo $$; exec commander a.cmdr word < input");
        let id = run.stdout.lines().next().unwrap();
        assert_eq!((run.status, &run.stdout), (7, &format!("{id}\n{id}\na.cmdr word typed\n")), "{run:?}");
    }
}

#[test]
fn signal_actions_are_those_of_a_built_executable() {
    let scratch = Scratch::with(&[("a.cmdr", "print read \"/proc/self/status\";\n")]);
    scratch.shell("commander build a.cmdr").prints("");
    for setting in
        ["", "--ignore-signal=PIPE", "--ignore-signal=HUP,INT,XFSZ,CHLD,SEGV", "--block-signal=USR1"]
    {
        let actions =
            |program| scratch.shell(&format!("env {setting} {program} | grep -E 'Sig(Ign|Blk)'")).stdout;
        assert!(actions("./a").contains("SigIgn"));
        assert_eq!(actions("commander a.cmdr"), actions("./a"), "{setting}");
        assert_eq!(actions("env -u HOME commander a.cmdr"), actions("./a"), "{setting}, with no cache");
    }
}

#[test]
fn descriptors_are_those_of_a_built_executable() {
    let script = r#"
        write range(0, 20).filter(fn (n) -> isLink("/proc/self/fd/$n")).toString() to "open";
        println "hello";
    "#;
    let scratch = Scratch::with(&[("a.cmdr", script)]);
    scratch.shell("commander build a.cmdr").prints("");
    for redirections in ["<&-", ">&-", "2>&-", "<&- >&- 2>&-", "3< a.cmdr 4>&1"] {
        let observe = |program| {
            let run = scratch
                .shell(&format!("rm -f open; MAKEFLAGS=--jobserver-auth=3,4 {program} {redirections}"));
            (run.status, run.stdout, run.stderr, scratch.read("open"))
        };
        for program in ["commander a.cmdr", "env -u HOME commander a.cmdr"] {
            assert_eq!(observe(program), observe("./a"), "{program} {redirections}");
        }
    }
    scratch.shell("commander a.cmdr >&-").fails(1, "cannot write");
}

#[test]
fn a_script_can_come_from_a_pipe() {
    Scratch::with(&[("a.cmdr", HELLO)]).shell("cat a.cmdr | commander /dev/stdin").prints("hello\n");
}

#[test]
fn the_cache_is_keyed_by_contents_flags_and_compiler() {
    let scratch = Scratch::with(&[("a.cmdr", WARNS)]);
    assert!(scratch.compiles("commander a.cmdr"));
    assert!(!scratch.compiles("touch a.cmdr && commander run ./a.cmdr"));
    assert!(scratch.compiles("commander -O0 a.cmdr"));
    assert!(scratch.compiles("ln -s a.cmdr b.cmdr && commander b.cmdr"));
    assert!(scratch.compiles("echo >> a.cmdr && commander a.cmdr"));
    assert!(scratch.compiles("cp \"$(command -v commander)\" other && ./other a.cmdr"));
    assert!(scratch.compiles("XDG_CACHE_HOME=~/elsewhere commander a.cmdr && test -d elsewhere/commander"));
}

#[test]
fn the_cache_follows_imports() {
    let scratch = Scratch::with(&[
        ("a.cmdr", "import \"b.cmdr\";\n"),
        ("b.cmdr", "import \"c.cmdr\";\n"),
        ("c.cmdr", WARNS),
    ]);
    assert!(scratch.compiles("commander a.cmdr"));
    assert!(!scratch.compiles("commander a.cmdr"));
    scratch.write("c.cmdr", HELLO);
    scratch.shell("commander a.cmdr").prints("hello\n");
    scratch.shell("rm c.cmdr && commander a.cmdr").fails(1, "cannot import `c.cmdr`");
}

#[test]
fn runs_may_race() {
    let scratch = Scratch::with(&[("a.cmdr", "import \"b.cmdr\";\n"), ("b.cmdr", HELLO)]);
    scratch.shell("for _ in $(seq 12); do commander a.cmdr & done; wait").prints(&"hello\n".repeat(12));
    assert_eq!(scratch.cached_files().len(), 2);
}

#[test]
fn a_damaged_cache_is_mended() {
    let scratch = Scratch::with(&[("a.cmdr", "import \"b.cmdr\";\n"), ("b.cmdr", WARNS)]);
    assert!(scratch.compiles("commander a.cmdr"));
    for pattern in ["a.cmdr-*", "*.imports"] {
        assert!(scratch.compiles(&format!("truncate -s 0 .cache/commander/{pattern} && commander a.cmdr")));
        assert!(!scratch.compiles("commander a.cmdr"));
    }
}

#[test]
fn the_cache_is_optional() {
    let scratch = Scratch::with(&[("a.cmdr", HELLO), ("file", "")]);
    scratch.shell("XDG_CACHE_HOME=~/file/cache commander a.cmdr").prints("hello\n");
    scratch.shell("env -u HOME commander a.cmdr && ls -A").prints("hello\na.cmdr\nfile\n");
}

#[test]
fn the_cache_is_private_or_unused() {
    let scratch = Scratch::with(&[("a.cmdr", WARNS)]);
    assert!(scratch.compiles("umask 0 && commander a.cmdr"));
    scratch.shell("stat -c %a .cache/commander .cache/commander/*").prints("700\n700\n");
    assert!(scratch.compiles("chmod 777 .cache/commander && commander a.cmdr"));
}

#[test]
fn the_cache_is_bounded_and_keeps_what_is_used() {
    let scratch = Scratch::with(&[("a.cmdr", WARNS), ("b.cmdr", HELLO), ("c.cmdr", HELLO)]);
    assert!(scratch.compiles("commander a.cmdr"));
    let fill = "cd .cache/commander && touch -d @1 * && touch -d @2 $(seq 600) && cd";
    assert!(!scratch.compiles(&format!("{fill} && commander a.cmdr")));
    scratch.shell("commander b.cmdr").prints("hello\n");
    assert!(scratch.cached_files().len() <= 512);

    let left_by_a_kill = ".cache/commander/.commander123456";
    scratch.shell(&format!("truncate -s 300M {left_by_a_kill} && touch -d @3 {left_by_a_kill}")).prints("");
    scratch.shell("commander c.cmdr").prints("hello\n");
    assert!(!scratch.path(left_by_a_kill).exists());
    assert!(!scratch.compiles("commander a.cmdr"));
}
