//! How commands start, and what is said when they cannot.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use crate::support::{Running, Script, before_exec};

#[test]
fn commands_inherit_what_the_script_did_and_nothing_of_the_runtime() {
    let script = Script::new(
        r#"
        write "line\n" to "file";
        lockFile("lock");
        for (line in lines("file")) timeout 1000000 "" {
            for (mask in $(grep -E "^Sig(Blk|Ign)" /proc/self/status).findAll('\w{16}')) println mask.substring(12);
            sh -c 'ls /proc/$$/fd; true' | cat;
            print `sh -c 'ls /proc/$$/fd; true'`[0];
            sh -c "exit 3";
            println status();
        }
        "#,
    );
    let mut command = script.command();
    // SAFETY: all zeros are the empty set, and the other calls take plain numbers.
    before_exec(&mut command, || unsafe {
        for signal in [libc::SIGHUP, libc::SIGQUIT, libc::SIGPIPE, libc::SIGALRM, libc::SIGCHLD] {
            libc::signal(signal, libc::SIG_IGN);
        }
        let mut blocked = std::mem::zeroed();
        libc::sigaddset(&mut blocked, libc::SIGUSR1);
        libc::sigprocmask(libc::SIG_BLOCK, &blocked, std::ptr::null_mut());
        // Whatever the test's own runner has left open is not to count.
        libc::close_range(3, u32::MAX, libc::CLOSE_RANGE_CLOEXEC as i32);
        libc::dup2(0, 77)
    });
    // HUP is 1, QUIT 4 and ALRM 2000. PIPE would be 1000.
    Running::start(command).finish().assert_prints("0000\n2005\n0\n1\n2\n77\n0\n1\n2\n77\n3\n");
}

#[test]
fn a_redirection_reaches_inherited_descriptors_but_not_those_of_the_runtime() {
    let script = Script::new(
        r#"
        write "kept\n" to "file";
        for (line in lines("file")) {
            echo lost >&3;
            echo lost > /dev/fd/3;
            println status();
        }
        echo shown >&7;
        sh -c 'echo swapped >&7' 8>&2 7>&1 2>&8;
        cat file;
        "#,
    );
    let mut command = script.command();
    // SAFETY: both calls take plain numbers.
    before_exec(&mut command, || unsafe {
        libc::close_range(3, 9, libc::CLOSE_RANGE_CLOEXEC as i32);
        libc::dup2(1, 7)
    });
    let finished = Running::start(command).finish();
    assert_eq!(finished.output, "1\nshown\nswapped\nkept\n");
    assert_eq!(finished.errors, "3: Bad file descriptor\n/dev/fd/3: Bad file descriptor\n");
}

#[test]
fn a_program_is_looked_up_afresh_each_time() {
    let script = Script::new(
        r##"
        mkdir early late;
        setEnv("PATH", "${cwd()}/early:${cwd()}/late:${env("PATH")}");
        fn install(folder: string) {
            write "#!/bin/sh\necho $folder\n" to "$folder/tool";
            chmod +x $folder/tool;
        }
        install("late");
        tool;
        install("early");
        tool;
        PATH=late tool;
        rm early/tool;
        tool;
        "##,
    );
    script.run().assert_prints("late\nearly\nlate\nlate\n");
}

#[test]
fn stages_may_wait_for_one_another_at_a_fifo() {
    let script = Script::new(
        r#"
        mkfifo fifo other;
        head -n 1 < fifo | sh -c 'echo first; cat > seen' > fifo;
        cat seen;
        echo second > fifo | cat < fifo;
        big = "x".repeat(1000000);
        println $(echo $big > other | wc -c < other);
        println `absent < fifo | "true" > fifo`.err.trim();
        "#,
    );
    script.run().assert_prints("first\nsecond\n1000001\nabsent: command not found\n");
}

#[test]
fn a_command_that_cannot_run_says_why() {
    let script = Script::new(
        r#"
        fn show(result: (string, string, int)) { print "${result[2]} ${result[1]}"; }
        show(run(["printf", "a" + chr(0) + "b"]));
        show(run(["printf", "x".repeat(10000000)]));
        nothing: string[] = [];
        show(run(nothing));
        show(`no-such-program`);
        show(`./missing/program`);
        show(`./script.cmdr`);
        show(`./no-shebang`);
        show(`./no-interpreter`);
        show(`/`);
        show(`printf text > missing/file`);
        show(`cat < missing/file`);
        show(`cd missing`);
        show(`cd script.cmdr`);
        "#,
    );
    for (name, text) in [("no-shebang", "echo text\n"), ("no-interpreter", "#!/no/such/shell\n")] {
        fs::write(script.path(name), text).unwrap();
        fs::set_permissions(script.path(name), fs::Permissions::from_mode(0o755)).unwrap();
    }
    script.run().assert_prints(
        "126 printf: an argument contains a NUL byte\n\
         126 printf: Argument list too long\n\
         127 the command is empty\n\
         127 no-such-program: command not found\n\
         127 ./missing/program: No such file or directory\n\
         126 ./script.cmdr: Permission denied\n\
         126 ./no-shebang: not a program, nor a script that starts with `#!`\n\
         126 ./no-interpreter: its interpreter was not found\n\
         126 /: Is a directory\n\
         1 missing/file: No such file or directory\n\
         1 missing/file: No such file or directory\n\
         1 cd: missing: No such file or directory\n\
         1 cd: script.cmdr: Not a directory\n",
    );
}

#[test]
fn writing_into_a_missing_folder_is_an_error() {
    let script = Script::new(r#"write "text" to "missing/file";"#);
    script.run().assert_fails(r#"cannot write "missing/file": No such file or directory"#, 1);
}

#[test]
fn redirections_apply_from_left_to_right() {
    let script = Script::new(
        r#"
        both = ["sh", "-c", "echo out; echo err >&2"];
        $both 2>&1 > first;
        $both > second 2>&1;
        $both 2>&1 | wc -l;
        no-such-program 2>&1 | wc -l;
        echo unseen > third | wc -l;
        cat first second third;
        "#,
    );
    script.run().assert_prints("err\n2\n1\n0\nout\nout\nerr\nunseen\n");
}

#[test]
fn cd_and_exit_affect_the_script_only_when_alone() {
    let script = Script::new(
        r#"
        top = cwd();
        makeDir("inner");
        cd inner | cat;
        cat | exit 4;
        println (status(), `exit 5`[2], `cd inner`[2], cwd() == top);
        cd inner;
        println (baseName(cwd()), env("PWD") == cwd());
        cd -;
        println cwd() == top;
        "false" || exit 6;
        "#,
    );
    let finished = script.run();
    assert_eq!(
        (finished.status.code(), &*finished.output),
        (Some(6), "(4, 5, 0, true)\n(inner, true)\ntrue\n")
    );
}

#[test]
fn fail_fast_names_the_program_and_its_status() {
    let source = "failFast(true);\nyes | head -n 1;\nsh -c 'exit 3' | cat;";
    Script::new(source).run().assert_fails("command `sh` failed with status 3", 3);
    let source = "failFast(true);\nfor (line in outputLines([\"false\"])) println line;";
    Script::new(source).run().assert_fails("command `false` failed with status 1", 2);
}

#[test]
fn a_background_command_may_wait_for_a_fifo_that_the_script_opens() {
    let script = Script::new("mkfifo fifo;\ncat < fifo > copy &;\necho through > fifo;\nwait();\ncat copy;");
    script.run().assert_prints("through\n");
}

#[test]
fn a_background_command_outlives_the_script() {
    let script = Script::new(r#"sh -c 'echo unseen; echo $$ > pid; exec sleep 1000' &;"#);
    script.run().assert_prints("");
    assert!(script.process("pid").is_running());
}

#[test]
fn leaving_a_stream_ends_its_command() {
    for exit in ["break;", "throw \"left\";", "exit(0);"] {
        let script = Script::new(&format!(
            r#"
            argv = ["sh", "-c", 'sleep 1000 & echo $! > pid; echo line; wait'];
            try {{ for (line in outputLines(argv)) {exit} }} catch (error) {{ }}
            "#
        ));
        script.run().assert_prints("");
        assert!(!script.process("pid").is_running(), "{exit}");
    }
}

#[test]
fn run_all_starts_a_command_as_soon_as_another_ends() {
    // The first closes its outputs at once, but ends only after the third has run.
    let script = Script::new(
        r#"
        patient = ["sh", "-c", "exec >&- 2>&-; until test -e third; do sleep 0.01; done; exit 1"];
        results = runAll([patient, ["sh", "-c", "exit 2"], ["touch", "third"]], 2);
        println results.map(fn (result) -> result[2]);
        "#,
    );
    script.run().assert_prints("[1, 2, 0]\n");
}
