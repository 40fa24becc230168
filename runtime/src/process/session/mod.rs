//! Programs on pseudo-terminals.

mod dialogue;
mod terminal;

pub use dialogue::{close, open, receive, send};
