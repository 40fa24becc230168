//! The Commander compiler. `docs/architecture.md` walks through its stages.

pub mod builtins;
pub mod check;
pub mod cli;
pub mod codegen;
pub mod convert;
pub mod debug_info;
pub mod diagnostic;
pub mod dialects;
pub mod driver;
pub mod embedded;
pub mod format;
pub mod limits;
pub mod link;
pub mod lint;
pub mod lsp;
pub mod mir;
pub mod optimize;
pub mod pipeline;
pub mod platform;
pub mod repl;
pub mod source;
pub mod syntax;
