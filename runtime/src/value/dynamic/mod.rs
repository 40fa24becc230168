//! Operations on `any`, checked at run time. They do what the compiler would have done, had it known
//! the types.

mod checks;
mod collection;
mod conversion;
mod operator;

pub use checks::{expect_function, expect_kind, to_bool, to_float, to_int, to_string, type_of};
pub use collection::{append, expect_length, get, has_key, items, length, pop, remove_key, set};
pub use conversion::convert;
pub use operator::{DynamicOperator, arithmetic, negate, order};

#[cfg(test)]
mod tests;
