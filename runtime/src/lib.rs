//! The library that compiled Commander scripts link against.

pub mod layout;
