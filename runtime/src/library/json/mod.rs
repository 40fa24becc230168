//! JSON, read straight into script values and written straight from them.
//!
//! There are two ways in, which share one `scanner`. The `reader` makes an `any`, and words every error. The
//! `decoder` serves where that `any` would at once be converted to a type, and makes only the result.

mod blocks;
mod decoder;
mod guesses;
mod numbers;
mod plan;
mod problem;
mod reader;
mod scanner;
mod shapes;
mod skipping;
mod window;
mod writer;

pub use decoder::{decode, decode_file};
pub use reader::parse;
pub use writer::write;

#[cfg(test)]
mod tests;
