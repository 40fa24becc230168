//! The reference manual, written from the table.

use super::SECTIONS;

const INTRODUCTION: &str = "\
# Builtins

<!-- Written from compiler/src/builtins/. To update: COMMANDER_BLESS=1 cargo test --test manual -->

`a.f(b)` is `f(a, b)`, so each of these is both a function and a method. A `number` is an int or a
float. `T`, `U`, `K` and `V` stand for any type. Positions count from 0, and one that is out of range
is a run-time error.
";

/// The text of `docs/builtins.md`.
pub fn reference() -> String {
    let cell = |text: &str| text.replace('|', "\\|");
    let code = |text: &str| {
        if text.contains('`') { format!("`` {} ``", cell(text)) } else { format!("`{}`", cell(text)) }
    };
    let mut page = String::from(INTRODUCTION);
    for (heading, rows) in SECTIONS {
        page += &format!("\n## {heading}\n\n| Builtin | Meaning | Example | Gives |\n|---|---|---|---|\n");
        for row in *rows {
            let (example, result) = row.example;
            let cells = [code(&row.to_string()), cell(row.summary), code(example), code(result)];
            page += &format!("| {} |\n", cells.join(" | "));
        }
    }
    page
}
