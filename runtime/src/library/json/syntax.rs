//! What reading and writing JSON share.

/// How many bytes at the start of `text` stand for themselves in a JSON string.
#[inline]
pub fn plain_length(text: &[u8]) -> usize {
    text.iter().position(|byte| matches!(byte, b'"' | b'\\' | ..b' ')).unwrap_or(text.len())
}
