//! Strings, collections and boxes: how they are made, read, changed and freed.

pub mod array;
mod bounds;
pub mod compare;
mod decimal;
pub mod dynamic;
pub mod map;
pub(crate) mod notation;
pub mod object;
pub mod string;
pub mod text;
pub mod types;
pub(crate) mod view;
