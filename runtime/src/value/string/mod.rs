//! What scripts do with strings.

mod bounds;
mod edit;
mod search;
mod split;

pub use bounds::{new_bounds, range_bounds, split_bounds, word_bounds};
pub(super) use edit::join;
pub use edit::{
    chr, lower, ord, pad_end, pad_start, repeat, substring, trim, trim_end, trim_spaces, trim_start, upper,
};
pub use search::{
    compare, ends_with, equal, includes, index_of, last_index_of, replace, replace_all, starts_with,
};
pub use split::{chars, split, words};

pub use super::heap::margins::prepend;
pub use super::heap::pieces::{Window, keep};
pub use super::heap::string::{BYTE_STRINGS, append, append_byte, concat, free, release};

#[cfg(test)]
mod tests;
