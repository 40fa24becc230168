//! Strings, collections and boxes: how they are made, read, changed and freed.

pub mod array;
pub mod object;
pub mod string;
pub mod text;
pub mod types;
