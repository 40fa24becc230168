//! The Commander compiler. `docs/architecture.md` walks through its stages.

pub mod diagnostic;
pub mod link;
pub mod limits;
pub mod source;
pub mod syntax;
