use std::fs;

use super::*;

fn hello() -> Scratch {
    Scratch::with(&[("hello.cmdr", HELLO)])
}

fn contains(bytes: &[u8], text: &str) -> bool {
    bytes.windows(text.len()).any(|window| window == text.as_bytes())
}

#[test]
fn needs_no_other_program() {
    let scratch = hello();
    finish(scratch.command(COMMANDER).args(["build", "hello.cmdr"]).env_clear().env("PATH", ""), "")
        .prints("");
    scratch.shell("./hello").prints("hello\n");
}

#[test]
fn every_option_gives_a_working_executable() {
    let scratch = hello();
    for options in ["-O0", "-g", "--dynamic", "--dynamic -g", "--target-cpu native", "--lang draft"] {
        scratch
            .shell(&format!("commander build {options} hello.cmdr -o out && ./out && rm out"))
            .prints("hello\n");
    }
}

#[test]
fn executables_are_static_and_stripped_with_a_stack_that_cannot_run() {
    let scratch = hello();
    let headers = |options| {
        scratch.shell(&format!("commander build {options} hello.cmdr && readelf -lSW hello")).stdout
    };
    let (plain, debug, dynamic) = (headers(""), headers("-g"), headers("--dynamic"));
    assert!(!plain.contains("INTERP") && !plain.contains(".symtab"), "{plain}");
    assert!(!debug.contains("INTERP") && debug.contains(".symtab"), "{debug}");
    assert!(dynamic.contains("INTERP") && !dynamic.contains(".symtab"), "{dynamic}");
    for headers in [plain, debug, dynamic] {
        assert!(headers.lines().any(|line| line.contains("GNU_STACK") && line.contains(" RW ")), "{headers}");
    }
}

#[test]
fn executables_do_not_depend_on_the_folder_or_the_machine() {
    let files = [
        ("tool/main.cmdr", "import \"../shared/pick.cmdr\";\nprintln pick(args().length());\n"),
        ("shared/pick.cmdr", "fn pick(index: int) { return [1, 2][index]; }\n"),
    ];
    let (first, second) = (Scratch::with(&files), Scratch::with(&files));
    for options in ["", "-g", "--dynamic"] {
        first.shell(&format!("commander build {options} tool/main.cmdr -o out")).prints("");
        second
            .shell(&format!("cd shared && commander build {options} \"$HOME/tool/main.cmdr\" -o ../out"))
            .prints("");
        let executable = fs::read(first.path("out")).unwrap();
        assert!(executable == fs::read(second.path("out")).unwrap(), "they differ with {options:?}");
        let checkout =
            env!("CARGO_MANIFEST_DIR").strip_suffix("compiler").unwrap_or(env!("CARGO_MANIFEST_DIR"));
        for path in [first.root.to_str().unwrap(), checkout, "/.cargo/", "/.rustup/"] {
            assert!(!contains(&executable, path), "{path} is inside with {options:?}");
        }
    }
}

#[test]
fn emits_text_to_stdout_and_an_object_to_a_file() {
    let scratch = hello();
    for stage in ["mir", "clif", "asm"] {
        let text = scratch.shell(&format!("commander build --emit {stage} hello.cmdr")).stdout;
        scratch.shell(&format!("commander build --emit {stage} hello.cmdr -o text")).prints("");
        assert!(!text.is_empty() && text == scratch.read("text"), "{stage}");
    }
    scratch.shell("commander build --emit obj hello.cmdr && ls").prints("hello.cmdr\nhello.o\ntext\n");
    assert!(fs::read(scratch.path("hello.o")).unwrap().starts_with(b"\x7fELF"));
}

#[test]
fn a_failed_build_leaves_the_output_alone() {
    for script in [BROKEN, ILL_TYPED] {
        let scratch = Scratch::with(&[("tool.cmdr", script), ("tool", "old")]);
        scratch.shell("commander build tool.cmdr").fails(1, "tool.cmdr:1:");
        scratch.shell("cat tool; ls -A").prints("oldtool\ntool.cmdr\n");
    }
}

#[test]
fn never_overwrites_a_source_file() {
    let files = [("main", "import \"part\";\n"), ("part", HELLO), ("other.cmdr", HELLO)];
    let scratch = Scratch::with(&files);
    scratch.shell("ln -s part soft && ln part hard && ln -s other.cmdr alias").prints("");
    for output in ["main", "./main", "part", "soft", "hard", "other.cmdr", "alias"] {
        scratch.shell(&format!("commander build main -o {output}")).fails(2, "is a source file");
    }
    scratch.shell("commander build main && ./main.out").prints("hello\n");
    files.iter().for_each(|(name, text)| assert_eq!(scratch.read(name), *text));
}

#[test]
fn replaces_a_script_of_another_language_only_when_told_to() {
    let original = "#!/bin/sh\necho hello\n";
    let scratch = Scratch::with(&[("tool.cmdr", HELLO), ("tool", original)]);
    scratch.shell("commander build tool.cmdr").fails(2, "is a source file");
    assert_eq!(scratch.read("tool"), original);
    scratch
        .shell("commander build tool.cmdr -o tool && commander build tool.cmdr && ./tool")
        .prints("hello\n");
}

#[test]
fn writes_through_a_fifo_or_a_link() {
    let scratch = hello();
    scratch
        .shell("mkfifo fifo; cat fifo > copy & commander build hello.cmdr -o fifo; wait; test -p fifo")
        .prints("");
    scratch.shell("ln -s real link && commander build hello.cmdr -o link && ./real").prints("hello\n");
    scratch.shell("commander build hello.cmdr -o link && test -L link && cmp real copy").prints("");
}

#[test]
fn says_why_the_output_cannot_be_written() {
    let scratch = hello();
    scratch
        .shell("commander build hello.cmdr -o a/b")
        .fails(1, "cannot write `a/b`: no such file or directory\n");
    scratch
        .shell("mkdir hello && commander build hello.cmdr")
        .fails(1, "cannot write `hello`: it is a folder");
}

#[test]
fn a_descriptor_is_written_where_it_stands() {
    let scratch = hello();
    let text = scratch.shell("ln -s /dev/stdout link && commander build --emit mir hello.cmdr").stdout;
    for output in
        ["-", "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1", "link", "/dev/stderr 2>&1", "/dev/fd/7 7>&1"]
    {
        let build = format!("commander build --emit mir hello.cmdr -o {output}");
        scratch
            .shell(&format!("{{ echo first; {build}; echo second; }} > log; {{ {build}; }} >> log"))
            .prints("");
        assert_eq!(scratch.read("log"), format!("first\n{text}second\n{text}"), "{output}");
    }
    scratch
        .shell("echo first > log; exec >> log; commander build --emit mir hello.cmdr -o /proc/$$/fd/1; true")
        .prints("");
    assert_eq!(scratch.read("log"), format!("first\n{text}"));
}

#[test]
fn a_dash_is_stdout() {
    let scratch = hello();
    scratch
        .shell("commander build hello.cmdr -o - > tool && ./tool && ls")
        .prints("hello\nhello.cmdr\ntool\n");
    scratch.shell("commander build hello.cmdr -o - | cmp - tool").prints("");
    scratch.shell("commander build hello.cmdr -o - >> hello.cmdr").fails(2, "is a source file");
    scratch.shell("commander build hello.cmdr -o ./- && ./-").prints("hello\n");
}

#[test]
fn needs_no_second_process_or_thread() {
    let large: String = (0..400).map(|n| format!("if (args().length() > {n}) println {n};\n")).collect();
    let deep = format!("println {}1{};\n", "(".repeat(900), ")".repeat(900));
    let scratch = Scratch::with(&[("a.cmdr", &(large + &deep))]);
    scratch
        .unprivileged_shell(
            "commander build a.cmdr -o free && (ulimit -u 1 && exec commander build a.cmdr) && cmp a free &&
             ulimit -u 2 && exec commander run a.cmdr",
        )
        .prints("1\n");
}

#[test]
fn a_limit_on_file_size_is_reported_and_leaves_nothing() {
    let scratch = hello();
    scratch.shell("ulimit -f 1; commander build hello.cmdr").fails(1, "cannot write `hello`: file too large");
    scratch.shell("ls -A").prints("hello.cmdr\n");
}

#[test]
fn links_dynamically_while_sigchld_is_ignored() {
    hello()
        .shell("env --ignore-signal=CHLD commander build --dynamic hello.cmdr && ./hello")
        .prints("hello\n");
}
