//! Scripts as people's editors save them: each runs as the clean file does, or the error names the cause.

mod support;

use std::fs;

use support::{COMMANDER, Finished, Scratch, finish};

const SCRIPT: &str = "\
#!/usr/bin/env commander
// Greets the café.
place = \"café\";
println \"two
lines at the $place\";
echo continued \\
    here;
";
const OUTPUT: &str = "two\nlines at the café\ncontinued here\n";

/// Runs the bytes as a script and as an import, which must agree, from a path with spaces and accents.
fn run(bytes: impl AsRef<[u8]>) -> Finished {
    let scratch = Scratch::new();
    fs::create_dir(scratch.path("mes scripts")).unwrap();
    fs::write(scratch.path("mes scripts/été 1.cmdr"), bytes).unwrap();
    fs::write(scratch.path("main.cmdr"), "import \"mes scripts/été 1.cmdr\";").unwrap();
    let [direct, imported] = ["mes scripts/été 1.cmdr", "main.cmdr"]
        .map(|path| finish(scratch.command(COMMANDER).args(["run", path]), ""));
    assert_eq!(format!("{direct:?}"), format!("{imported:?}"));
    direct
}

#[track_caller]
fn assert_runs(bytes: impl AsRef<[u8]>) {
    let run = run(bytes);
    assert_eq!((run.status, &*run.stdout, &*run.stderr), (0, OUTPUT, ""));
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, cause: &str) {
    let run = run(bytes);
    let is_explained = run.stderr.contains(cause) && run.stderr.contains("été 1.cmdr:");
    assert!(run.status == 1 && run.stdout.is_empty() && is_explained, "{run:?}");
}

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

#[test]
fn byte_order_marks() {
    let marked = format!("\u{feff}{SCRIPT}");
    assert_runs(&marked);
    assert_runs(utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes));
    assert_runs(utf16(&marked, u16::to_be_bytes));
}

#[test]
fn line_endings() {
    assert_runs(SCRIPT.replace('\n', "\r\n"));
    assert_runs(SCRIPT.trim_end());
    assert_runs(SCRIPT.replace('\n', "\r"));
}

#[test]
fn other_encodings() {
    assert_refused(utf16(SCRIPT, u16::to_le_bytes), "UTF-16");
    assert_refused(
        SCRIPT.chars().flat_map(|letter| u32::from(letter).to_le_bytes()).collect::<Vec<_>>(),
        "UTF-32",
    );
    assert_refused(SCRIPT.chars().map(|letter| letter as u8).collect::<Vec<_>>(), "UTF-8");
}

#[test]
fn characters_from_word_processors() {
    assert_refused(SCRIPT.replace("place = ", "place\u{a0}= "), "no-break space");
    assert_refused(SCRIPT.replace("echo continued", "echo\u{a0}continued"), "no-break space");
    assert_refused(SCRIPT.replace("\"café\"", "“café”"), "typographic");
    assert_refused(SCRIPT.replace("continued", "“continued”"), "typographic");
}
