//! The Commander compiler. `docs/architecture.md` walks through its stages.

pub mod diagnostic;
pub mod format;
pub mod limits;
pub mod link;
pub mod source;
pub mod syntax;
