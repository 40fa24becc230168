//! What the text before the cursor tells, where the statement that is being typed does not parse.

use crate::syntax::keywords::start_of_name;

/// The dotted names that end at `end`: `lib` and `Check` for `x = lib.Check`. Empty after `f().name`.
pub fn path_before(text: &str, mut end: usize) -> Vec<&str> {
    let mut path = Vec::new();
    loop {
        let start = start_of_name(text, end);
        if start == end {
            return Vec::new();
        }
        path.insert(0, &text[start..end]);
        if !text[..start].ends_with('.') {
            return path;
        }
        end = start - 1;
    }
}

/// If an argument starts at `start`, where the name of the callee ends.
pub fn callee_end(text: &str, start: usize) -> Option<usize> {
    let before = text[..start].trim_end();
    if !before.ends_with(['(', ',']) {
        return None;
    }
    let (mut depth, mut quote) = (0_usize, None);
    for (at, character) in before.char_indices().rev() {
        match character {
            _ if quote == Some(character) && !before[..at].ends_with('\\') => quote = None,
            _ if quote.is_some() => {}
            '"' | '\'' => quote = Some(character),
            ')' | ']' | '}' => depth += 1,
            '(' if depth == 0 => return Some(at),
            '[' | '{' | ';' if depth == 0 => return None,
            '(' | '[' | '{' => depth -= 1,
            _ => {}
        }
    }
    None
}
