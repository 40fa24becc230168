//! What scripts do with arrays of any type.

pub(super) mod builder;
mod edit;
mod reuse;
mod sort;

pub use builder::{ArrayBuilder, new};
pub use edit::{check_slice, concat, concat_slice, fill, join, move_last, remove, reverse, slice};
pub use reuse::{extend, extend_with, narrow, splice};
pub use sort::{SortKey, has_sort_keys, sort, sort_by_keys};

pub use super::heap::elements::{grow, reserve};

#[cfg(test)]
mod end_tests;
#[cfg(test)]
mod tests;
