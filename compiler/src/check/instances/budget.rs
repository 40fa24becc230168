//! Keeps the work of specialisation in proportion to the script.

use crate::check::symbols::{Function, FunctionSyntax};
use crate::diagnostic::Diagnostic;
use crate::limits::{MAX_CALL_DEPTH, MAX_COPIED_BYTES, MAX_SPECIALISATIONS};
use crate::source::Span;

/// What a round has spent on instances. The first instance of each function is free.
#[derive(Default)]
pub struct Budget {
    copies: usize,
    copied_bytes: usize,
}

impl Budget {
    pub fn spend_on_copy(&mut self, function: &Function) {
        self.copies += 1;
        if let FunctionSyntax::Written(written) = function.syntax {
            self.copied_bytes += written.span.range().len();
        }
    }

    /// The refusal of a `call` that lies within `depth` others, if it goes past a limit.
    pub fn overdraft(&self, depth: usize, call: Span) -> Option<Diagnostic> {
        if depth > MAX_CALL_DEPTH {
            let message = format!("functions call one another more than {MAX_CALL_DEPTH} deep");
            return Some(Diagnostic::error(call, message));
        }
        let message = if self.copies > MAX_SPECIALISATIONS {
            format!("generic functions need more than {MAX_SPECIALISATIONS} extra copies")
        } else if self.copied_bytes > MAX_COPIED_BYTES {
            format!("the copies of generic functions come to more than {} MiB", MAX_COPIED_BYTES >> 20)
        } else {
            return None;
        };
        Some(Diagnostic::error(call, message).help("give some parameters a type, if only `any`"))
    }
}
