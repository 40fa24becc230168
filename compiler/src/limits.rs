//! The bounds on what the compiler accepts. They lie well above what people write.
//!
//! Invariant: input past a bound gets a short refusal, so later stages may recurse over a tree.

/// The size of one source file.
pub const MAX_SOURCE_BYTES: usize = 16 << 20;

/// Brackets, blocks, bodies, prefix operators and strings within one another.
pub const MAX_NESTING: usize = 1_000;

/// The depth of an expression's tree, in which each link of an operator or method chain is a level.
pub const MAX_TREE_DEPTH: usize = 10_000;

/// The errors reported for one file before the parser stops. Warnings have the same allowance.
pub const MAX_SYNTAX_ERRORS: usize = 50;
