//! Maps that keep their insertion order.

mod keys;
mod listing;
mod shared;
mod typed;
mod untyped;

pub use keys::copy_key;
pub use listing::{keys, length, values};
pub use shared::SharedKeys;
pub use typed::{
    MapBuilder, entry, find_any, find_int, find_string, insert_any, insert_int, insert_string, new,
    remove_any, remove_int, remove_string, seek,
};
pub(super) use untyped::{get, insert, remove};

#[cfg(test)]
mod tests;
