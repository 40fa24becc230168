//! JSON, read straight into script values and written straight from them.
//!
//! Neither direction recurses, because a script may call them with little stack left.

mod reader;
mod syntax;
mod writer;

pub use reader::parse;
pub use writer::write;

#[cfg(test)]
mod tests;
