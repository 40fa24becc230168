//! What scripts do with arrays of any type.

pub(super) mod builder;
mod edit;
mod sort;

pub use builder::{ArrayBuilder, new};
pub use edit::{concat, fill, join, move_element, reverse, slice};
pub use sort::sort;

pub use super::heap::elements::{grow, reserve};

#[cfg(test)]
mod tests;
