//! Files and folders.
//!
//! Invariant: a path is any bytes, and every error names the path and the system's reason.

mod access;
mod glob;
mod locks;
mod path;
mod replace;

pub use access::{
    append, exists, is_dir, is_file, is_link, list_dir, make_dir, modified_time, read, real_path,
    remove_file, set_mode, size, temp_dir, write,
};
pub use glob::{escape_glob, glob};
pub use locks::{lock, unlock};
pub use path::{base_name, dir_name, join_path};
pub use replace::replace;
