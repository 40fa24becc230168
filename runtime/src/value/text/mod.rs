//! Writing values as text.

mod buffer;
mod decimal;
pub mod notation;
mod pending;

pub use buffer::{Text, build};
pub use pending::{
    append_to, finish, missing_key, push_bool, push_float, push_function, push_int, push_object, push_string,
    push_word, take_pending,
};
