//! The text of `--help`.

use super::declaration::{Declaration, is_short, with_dashes};
use crate::value::Kind;

pub fn text(program: &str, about: Option<[String; 2]>, declarations: &[Declaration]) -> String {
    // The script may have taken either name for itself.
    let is_free = |name: &&str| !declarations.iter().any(|declaration| declaration.is_named(name));
    let help_names: Vec<_> = ["h", "help"].into_iter().filter(is_free).collect();
    let help = Declaration::new(&help_names.join(","), "Show this help", Kind::Void, "");

    let mut rows: Vec<(String, &Declaration)> = Vec::new();
    for declaration in declarations.iter().chain([&help]).filter(|declaration| !declaration.names.is_empty())
    {
        if rows.iter().all(|(_, listed)| listed.names != declaration.names) {
            rows.push((usage(declaration), declaration));
        }
    }
    let width = rows.iter().map(|(usage, _)| usage.chars().count()).max().unwrap_or(0);
    let [operands, summary] = about.unwrap_or_else(|| ["[ARGUMENTS]".into(), String::new()]);
    let call = format!("Usage: {program} [OPTIONS] {operands}");
    let paragraphs =
        [call.trim_end(), &summary, "Options:\n"].into_iter().filter(|paragraph| !paragraph.is_empty());
    let mut text = paragraphs.collect::<Vec<_>>().join("\n\n");
    for (usage, Declaration { help, kind, default, .. }) in rows {
        let has_default = *kind != Kind::Void && !default.is_empty();
        let default = if has_default { format!(" (default: {default})") } else { String::new() };
        let help = help.replace('\n', &format!("\n  {:width$}  ", ""));
        text += format!("  {usage:width$}  {help}{default}").trim_end();
        text += "\n";
    }
    text
}

/// Such as `-n, --count INT`. Long names line up whether or not a short one comes before them.
fn usage(declaration: &Declaration) -> String {
    let (short, long): (Vec<_>, Vec<_>) = declaration.names.iter().partition(|name| is_short(name));
    let names: Vec<_> = short.iter().chain(&long).map(|name| with_dashes(name)).collect();
    let value = match declaration.kind {
        Kind::Void => "",
        Kind::Int => " INT",
        Kind::Float => " NUMBER",
        Kind::Bool => " true|false",
        _ => " TEXT",
    };
    [if short.is_empty() { "    " } else { "" }, &names.join(", "), value].concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_line_up() {
        let declarations = [
            Declaration::new("count,n", "How many", Kind::Int, "1"),
            Declaration::new("loud", "Shout", Kind::Void, ""),
        ];
        let expected = "Usage: tool [OPTIONS] [ARGUMENTS]\n\nOptions:\n  \
            -n, --count INT  How many (default: 1)\n      --loud       Shout\n  -h, --help       Show this help\n";
        assert_eq!(text("tool", None, &declarations), expected);
    }
}
