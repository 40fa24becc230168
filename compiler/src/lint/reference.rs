//! The manual's page of warnings, written from the rules.

use super::{RULES, Rule};

const INTRODUCTION: &str = r#"# Warnings

<!-- Written from compiler/src/lint/. To update: COMMANDER_BLESS=1 cargo test --test manual -->

A warning points at code that is valid, but that probably does something other than it says. `check`,
`build`, the REPL and the editor show warnings, and so does `run` whenever it compiles the script. They
never change what a script does. `commander check --deny-warnings` exits with 1 if there are any.

Where the code is meant as it is, name the warning in a comment at the end of the line, or on a line of
its own above it. Commas part several names, and a reason may follow. A comment on the first or the last
line of a simple statement covers all of that statement.

```cmdr
echo 2 * 3; // allow(literal-syntax)

// allow(literal-syntax): these are prices
echo $5 or $6;
```

```text
2 * 3
$5 or $6
```

| Name | Warns of |
|---|---|
"#;

/// The text of `docs/warnings.md`.
pub fn reference() -> String {
    let row = |Rule { name, summary, .. }: &Rule| {
        format!("| [`{name}`](#{name}) | {} |\n", summary.replace('|', "\\|"))
    };
    let (rows, sections) = (RULES.iter().map(|rule| row(rule)), RULES.iter().map(|rule| section(rule)));
    std::iter::once(INTRODUCTION.to_owned()).chain(rows).chain(sections).collect()
}

fn section(Rule { name, explanation, example, .. }: &Rule) -> String {
    let block = |words: &str, text: &str| format!("\n```{}{words}\n{text}\n```\n", example.language);
    let mut section = format!("\n## {name}\n\n{explanation}\n");
    for (file, text) in example.imports {
        section += &format!("\nWith this in `{file}`:\n{}", block(&format!(",file={file}"), text));
    }
    let (wrong, fixed) = (block(",no_run", example.wrong), block(",no_run", example.fixed));
    section + &format!("\nThis warns:\n{wrong}\nWrite instead:\n{fixed}")
}
