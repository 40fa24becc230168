//! JSON, read straight into script values and written straight from them.
//!
//! Neither direction recurses, because a script may call them with little stack left.

mod reader;
mod writer;

pub use reader::parse;
pub use writer::write;

/// How many bytes at the start of `text` stand for themselves in a JSON string.
#[inline]
fn plain_length(text: &[u8]) -> usize {
    text.iter().position(|byte| matches!(byte, b'"' | b'\\' | ..b' ')).unwrap_or(text.len())
}

#[cfg(test)]
mod tests;
