//! Files and folders.
//!
//! Invariant: a path is any bytes, and every error names the path and the system's reason.

mod access;
mod path;
mod sharing;
mod wildcard;

pub use access::{
    append, exists, is_dir, is_file, is_link, list_dir, make_dir, modified_time, read, real_path,
    remove_file, size, temp_dir, write,
};
pub use path::{base_name, dir_name, join_path};
pub use sharing::{lock, replace, unlock};
pub use wildcard::glob;
