//! The Commander compiler. `docs/architecture.md` walks through its stages.

pub mod diagnostic;
pub mod source;
pub mod syntax;
