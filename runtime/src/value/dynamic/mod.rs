//! Operations on `any`, checked at run time. They do what the compiler would have done, had it known
//! the types.

mod checks;
mod collection;
mod conversion;
mod converted;
mod defaults;
mod draft;
mod growth;
mod memo;
mod operator;
mod shallow;

pub use checks::{
    expect_function, expect_kind, has_kind, holds, is_tuple, string_length, to_bool, to_float, to_int,
    to_string, type_of,
};
pub use collection::{
    append, expect_length, get, get_or_nothing, has_key, items, length, pop, remove_key, set,
};
pub use conversion::{Unfilled, convert};
pub use defaults::{convert_for_element, convert_leaving_defaults, default_at, fill_default, take_converted};
pub use draft::{Absence, Draft, Fields, Hole, Template};
pub use growth::{can_grow_at, grow_at, to_text, update};
pub use memo::{convert_remembering, forget_conversions, note_change};
pub use operator::{DynamicOperator, arithmetic, negate, order};

#[cfg(test)]
mod tests;
