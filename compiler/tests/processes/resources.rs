//! Zombies, descriptors and pids.

use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::process::Command;

use crate::support::{Finished, Running, Script, before_exec, child_count, wait_until};

fn descriptor_count(pid: u32) -> usize {
    fs::read_dir(format!("/proc/{pid}/fd")).unwrap().count()
}

#[track_caller]
fn assert_leaves_nothing(work: &str) {
    // The first read of a shared pipe opens descriptors of its own, after its prompt has shown.
    let script = Script::new(&format!("scan \"\"; scan \"before \";\n{work}\nscan \"after\";"));
    let running = script.start_with_keyboard();
    let descriptors = descriptor_count(running.type_in("\n").expect("before").pid());
    running.type_in("\n").expect("after");
    wait_until("every child to be reaped", || child_count(running.pid()) == 0);
    assert_eq!(descriptor_count(running.pid()), descriptors);
    running.type_in("\n");
    running.finish().assert_prints("before after");
}

#[test]
fn ten_thousand_foreground_commands_leave_nothing() {
    assert_leaves_nothing(
        r#"for (i in range(0, 2500)) { "true" > /dev/null; "true" | "true"; assert `"true"`[2] == 0, "status"; }"#,
    );
}

#[test]
fn ten_thousand_background_commands_leave_nothing() {
    assert_leaves_nothing(r#"for (i in range(0, 10000)) { "true" &; }"#);
}

#[test]
fn ten_thousand_parallel_commands_leave_nothing() {
    assert_leaves_nothing(r#"assert runAll(filled(10000, ["true"]), 8).length() == 10000, "count";"#);
}

#[test]
fn workers_leave_nothing() {
    assert_leaves_nothing(
        r#"for (i in range(0, 100)) try { parallelLines("script.cmdr", fn (piece) -> 1 / (i % 2), 3); } catch (_) { }"#,
    );
}

#[test]
fn streams_sessions_and_failures_leave_nothing() {
    assert_leaves_nothing(
        r#"
        for (i in range(0, 50)) {
            for (line in outputLines(["yes"])) break;
            session(["cat"]).close();
            no-such-program < script.cmdr 2> /dev/null | cat;
            try { for (line in lines("script.cmdr")) throw "left"; } catch (error) { }
            timeout 1 "" sleep 1000 | cat;
        }
        "#,
    );
}

#[test]
fn background_commands_are_reaped_while_the_script_computes() {
    let script =
        Script::new(r#"for (i in range(0, 20)) { sleep 0.1 &; } eprintln("started"); while (true) { }"#);
    let running = script.start();
    running.expect("started");
    wait_until("every child to be reaped", || child_count(running.pid()) == 0);
    running.signal(libc::SIGTERM);
    assert_eq!(running.finish().status.signal(), Some(libc::SIGTERM));
}

#[test]
fn run_all_copes_with_a_low_descriptor_limit() {
    let script = Script::new(
        r#"
        argvs = range(0, 300).map(fn (i) -> ["printf", "$i"]);
        println runAll(argvs, 200).map(fn (result) -> parseInt(result[0])) == range(0, 300);
        "#,
    );
    let run_with = |limit| {
        let mut command = script.command();
        // SAFETY: the limit is valid, and the other call takes plain numbers.
        before_exec(&mut command, move || unsafe {
            libc::syscall(libc::SYS_close_range, 3, u32::MAX, libc::CLOSE_RANGE_CLOEXEC);
            libc::setrlimit(libc::RLIMIT_NOFILE, &libc::rlimit { rlim_cur: limit, rlim_max: limit })
        });
        Running::start(command).finish()
    };
    run_with(32).assert_prints("true\n");
    run_with(9).assert_prints("true\n");
    run_with(5).assert_fails("Too many open files", 3);
}

/// Makes the process die of `SIGSYS` if it signals another.
fn forbid_signalling(command: &mut Command) {
    let step = |code: u32, jt, k| libc::sock_filter { code: code as u16, jt, jf: 0, k };
    let if_call = |call: i64, skip| step(libc::BPF_JMP | libc::BPF_JEQ | libc::BPF_K, skip, call as u32);
    let filter = [
        step(libc::BPF_LD | libc::BPF_W | libc::BPF_ABS, 0, 0),
        if_call(libc::SYS_kill, 2),
        if_call(libc::SYS_pidfd_send_signal, 1),
        step(libc::BPF_RET, 0, libc::SECCOMP_RET_ALLOW),
        step(libc::BPF_RET, 0, libc::SECCOMP_RET_KILL_PROCESS),
    ];
    // SAFETY: the program points at the filter, which the kernel only reads.
    before_exec(command, move || unsafe {
        let program = libc::sock_fprog { len: filter.len() as u16, filter: filter.as_ptr().cast_mut() };
        libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1_u64, 0_u64, 0_u64, 0_u64);
        libc::prctl(libc::PR_SET_SECCOMP, u64::from(libc::SECCOMP_MODE_FILTER), &program)
    });
}

#[test]
fn no_pid_is_signalled_after_it_was_reaped() {
    let run = |source: &str| {
        let script = Script::new(source);
        let mut command = script.command();
        forbid_signalling(&mut command);
        Running::start(command).finish()
    };
    run(r#"
        fn untilReaped(pid: string) { while (exists("/proc/$pid")) sleep(1); }
        "true" &;
        announce = ["sh", "-c", 'echo $$'];
        for (pid in outputLines(announce)) { untilReaped(pid); break; }
        for (i in range(0, 2)) {
            program = session(announce);
            untilReaped(program.receive("\n").trim());
            if (i == 0) program.close();
        }
        timeout 3000 "late" { "true" | "true"; runAll([announce], 1); sleep(1000000); }
        "#)
    .assert_prints("late\n");
    // The filter does catch a signal to a command that still runs.
    assert_eq!(run(r#"for (line in outputLines(["yes"])) break;"#).status.signal(), Some(libc::SIGSYS));
}

fn run_under_limit(source: &str, resource: libc::__rlimit_resource_t, bytes: u64) -> Finished {
    let script = Script::new(source);
    let mut command = script.command();
    // SAFETY: the limit is valid.
    before_exec(&mut command, move || unsafe {
        libc::setrlimit(resource, &libc::rlimit { rlim_cur: bytes, rlim_max: bytes })
    });
    Running::start(command).finish()
}

#[test]
fn a_limit_on_files_does_not_hold_for_pipes() {
    let source = r#"
        big = "x".repeat(3000000);
        echo $big | wc -c;
        wc -c <<< $big;
        print run(["wc", "-c"], big).out;
        echo $big | head -c 2;
        wait();
        try { write big to "file"; } catch (error) { println error; }
    "#;
    let expected = "3000001\n3000001\n3000000\nxxcannot write \"file\": File too large\n";
    run_under_limit(source, libc::RLIMIT_FSIZE, 1024).assert_prints(expected);
}

#[test]
fn a_limit_on_data_leaves_room_for_the_heap() {
    let source = r#"println "x".repeat(50000000 + args().length()).length();"#;
    run_under_limit(source, libc::RLIMIT_DATA, 280_000 << 10).assert_prints("50000000\n");
}

#[test]
fn setting_a_variable_frees_its_old_value() {
    let source = r#"for (i = 0; i < 200000; i++) setEnv("NAME", "$i".padStart(1000)); println $(printenv NAME).trim();"#;
    run_under_limit(source, libc::RLIMIT_DATA, 64 << 20).assert_prints("199999\n");
}
