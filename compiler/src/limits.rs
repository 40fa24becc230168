//! The bounds on what the compiler accepts. They lie well above what people write.
//!
//! Invariant: input past a bound gets a short refusal, so later stages may recurse over a tree.

/// The size of one source file.
pub const MAX_SOURCE_BYTES: usize = 16 << 20;

/// All that one program embeds. Code must stay within 2 GiB of the data that it addresses.
pub const MAX_EMBEDDED_BYTES: usize = 1 << 30;

/// The files and folders below one embedded folder. Links can make a small tree lead to billions.
pub const MAX_EMBEDDED_ENTRIES: usize = 100_000;

/// Brackets, blocks, bodies, prefix operators and strings within one another.
pub const MAX_NESTING: usize = 1_000;

/// The depth of an expression's tree, in which each link of an operator or method chain is a level.
pub const MAX_TREE_DEPTH: usize = 10_000;

/// The errors reported for one file before the parser stops.
pub const MAX_SYNTAX_ERRORS: usize = 50;

/// The errors reported for the names and types of one program. Warnings have the same allowance.
pub const MAX_TYPE_ERRORS: usize = 100;

/// The types that it takes to write one type out.
pub const MAX_TYPE_SIZE: u32 = 2_000;

/// Calls within calls, each to a function or a copy that no earlier call has reached.
pub const MAX_CALL_DEPTH: usize = 20_000;

/// Copies of generic functions, beyond one for each function written.
pub const MAX_SPECIALISATIONS: usize = 20_000;

/// The source text of those copies, taken together.
pub const MAX_COPIED_BYTES: usize = 4 << 20;

/// Passes over the program to settle the types that depend on later code.
pub const MAX_INFERENCE_ROUNDS: usize = 100;

/// How often a script is read again to settle the ends of its lists. One error can hide the next.
pub const MAX_REREADINGS: usize = 16;

/// The steps that checking what a `match` covers may take, for each part of its patterns.
pub const MAX_WORK_PER_PATTERN: usize = 2_000;
