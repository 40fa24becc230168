//! The syntax of a comment that silences warnings.

/// The names in `allow(first, second)`, if the text of a comment starts so. A reason may follow,
/// but not a `;`, which marks a call that was commented out.
pub fn allowed_names(comment: &str) -> impl Iterator<Item = &str> {
    let directive = comment.trim_start().strip_prefix("allow(").and_then(|rest| rest.split_once(')'));
    let names = directive.filter(|(_, after)| !after.starts_with(';')).map(|(names, _)| names);
    names.into_iter().flat_map(|names| names.split(',')).map(str::trim)
}
