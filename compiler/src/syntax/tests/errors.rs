//! What people see when text is wrong. In each snapshot, one mistake gives one error.

use super::errors;
use crate::diagnostic::render;
use crate::source::{FileId, Sources};
use crate::syntax::{ParseOptions, dump, load, parse};

fn rendered(lines: &[&str]) -> String {
    let mut sources = Sources::default();
    let (file, _) = load(&mut sources, "script.cmdr", "script.cmdr", lines.join("\n").as_bytes());
    render(&parse(file, &sources[file].text, ParseOptions::default()).1, &sources, false)
}

#[test]
fn shell_blocks() {
    insta::assert_snapshot!(rendered(&[
        "if [ -d out ]; then",
        "    echo one;",
        "elif true; then",
        "    echo two;",
        "else",
        "    echo three;",
        "fi",
        "for name in a b",
        "do",
        "    echo $name;",
        "done",
        "function tidy {",
        "    rm -r out;",
        "}",
        "tidy() {",
        "    rm -r out;",
        "}",
        "case $name in",
        "    a) echo one;;",
        "esac",
    ]));
}

#[test]
fn shell_statements() {
    insta::assert_snapshot!(rendered(&[
        "# it's a comment",
        "total = $((1 + 2));",
        "echo `date`;",
        "export PATH=/bin;",
        "local total = 0;",
        "[[ -f log ]] && cat log;",
        "println $?;",
        "println $total;",
        "cat <<END;",
        "make 2>&-;",
        "false || echo no;",
        "fi",
    ]));
}

#[test]
fn pasted_text() {
    insta::assert_snapshot!(rendered(&[
        "echo “hello” it’s;",
        "a = ‘b’;",
        "a =\u{a0}1;",
        "ls\u{200b} -l;",
        "a = 2 − 1;",
        "café = 1;",
        "println f\"{a}\";",
    ]));
}

#[test]
fn punctuation() {
    insta::assert_snapshot!(rendered(&[
        "rm -r build",
        "a = 1",
        "b = max(a,",
        "    [2, 3);",
        "if (a) { echo yes }",
        "if a > b { println a; } else { println b; }",
        "c = (x) => x;",
        "xs.foreach(fn (x) -> echo $x);",
        "type = 1;",
        "d = \"\\d\" + .5;",
        "while (a) {",
        "    a--;",
    ]));
}

#[test]
fn missing_quote() {
    insta::assert_snapshot!(rendered(&["println \"one;", "println \"two\";", "println \"three\";"]));
}

#[test]
fn control_characters_are_refused_everywhere() {
    for text in ["a = '\x07';", "// \x1b", "a\0b = 1;", "echo \u{85};"] {
        assert!(
            matches!(&errors(text)[..], [only] if only.message.contains("control character")),
            "{text:?}"
        );
    }
}

#[test]
fn broken_statements_still_declare_their_names() {
    let text = "a = 1 +;\nfn f(x y) { return x; }\ntype T = 3;\n{ ) b(); c(); }";
    let (script, diagnostics) = parse(FileId::default(), text, ParseOptions::default());
    assert_eq!(diagnostics.len(), 4);
    assert_eq!(
        dump(&script),
        "(= a (error))\n(declare (const f) (error))\n(type T (error))\n(block (error) (call c))\n"
    );
}
