//! The words of the language, for completion to offer and for generated code to avoid.

/// The reserved words, and those that are keywords only where the grammar wants them.
#[rustfmt::skip]
pub const KEYWORDS: &[&str] = &[
    "alias", "as", "assert", "break", "catch", "const", "continue", "defer", "do", "else", "false", "fn", "for",
    "if", "import", "in", "Inf", "let", "match", "NaN", "print", "println", "read", "return", "scan", "then",
    "throw", "timeout", "to", "true", "try", "type", "while", "write",
];

pub const TYPE_NAMES: &[&str] = &["any", "bool", "float", "int", "session", "string", "void"];

pub fn is_in_name(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || letter == '_'
}

/// Where the name that ends at `end` starts. It may be empty.
pub fn start_of_name(text: &str, end: usize) -> usize {
    text[..end].trim_end_matches(is_in_name).len()
}

/// Every run of letters, digits and underscores in `text`, with its offset.
pub fn words(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let pieces = text.split(|character| !is_in_name(character)).filter(|word| !word.is_empty());
    pieces.map(move |word| (word.as_ptr().addr() - text.as_ptr().addr(), word))
}
