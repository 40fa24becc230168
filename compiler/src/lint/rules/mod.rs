//! The rules, one to a file.

mod assigned_argument;
mod capital_binding;
mod changed_in_loop;
mod comment_in_command;
mod continued_command;
mod decimal_mode;
mod dropped_value;
mod early_defer;
mod field_in_text;
mod import_clash;
mod literal_syntax;
mod lost_write;
mod misspelt_variant;
mod negative_index;
mod never_none;
mod none_in_path;
mod not_a_command;
mod outer_write;
mod replaced_name;
mod shell_builtin;
mod stray_return;
mod swapped_field;
mod text_as_path;
mod unchecked_capture;
mod unknown_allow;
mod unreachable_arm;
mod whole_result;
mod wrapped_number;

use super::Rule;

pub const RULES: &[&Rule] = &[
    &assigned_argument::RULE,
    &capital_binding::RULE,
    &changed_in_loop::RULE,
    &comment_in_command::RULE,
    &continued_command::RULE,
    &decimal_mode::RULE,
    &dropped_value::RULE,
    &early_defer::RULE,
    &field_in_text::RULE,
    &import_clash::RULE,
    &literal_syntax::RULE,
    &lost_write::RULE,
    &misspelt_variant::RULE,
    &negative_index::RULE,
    &never_none::RULE,
    &none_in_path::RULE,
    &not_a_command::RULE,
    &outer_write::RULE,
    &replaced_name::RULE,
    &shell_builtin::RULE,
    &stray_return::RULE,
    &swapped_field::RULE,
    &text_as_path::RULE,
    &unchecked_capture::RULE,
    &unknown_allow::RULE,
    &unreachable_arm::RULE,
    &whole_result::RULE,
    &wrapped_number::RULE,
];
