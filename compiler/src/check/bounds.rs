//! Keeps the work of checking in proportion to the script.
//!
//! Invariant: once a round has refused the program, it does no more work, and the refusal is its
//! only diagnostic.

use super::Checker;
use super::symbols::{FunctionId, FunctionSyntax};
use super::types::{Ty, TyKind};
use crate::diagnostic::Diagnostic;
use crate::limits::{MAX_CALL_DEPTH, MAX_COPIED_BYTES, MAX_SPECIALISATIONS, MAX_TYPE_SIZE};
use crate::source::Span;

/// What a round has used of its allowance.
#[derive(Clone, Default)]
pub(super) struct Spending {
    copies: usize,
    copied_bytes: usize,
    /// A type outgrew the limit where there was no place to blame. Its statement takes the blame.
    has_oversized_type: bool,
    pub refusal: Option<Diagnostic>,
}

impl Checker<'_> {
    pub(super) fn has_given_up(&self) -> bool {
        self.round.spending.refusal.is_some() || self.round.spending.has_oversized_type
    }

    fn refuse(&mut self, error: Diagnostic) {
        if self.round.spending.refusal.is_none() {
            self.round.spending.refusal = Some(self.outside_the_library(error));
        }
    }

    /// Interns a type, unless it has grown past the limit.
    pub(super) fn bounded_type(&mut self, kind: TyKind) -> Ty {
        let ty = self.program.types.intern(kind);
        if self.program.types.size(ty) <= MAX_TYPE_SIZE {
            return ty;
        }
        self.round.spending.has_oversized_type = true;
        Ty::UNKNOWN
    }

    pub(super) fn build_type(&mut self, kind: TyKind, span: Span) -> Ty {
        let ty = self.bounded_type(kind);
        self.refuse_oversized_type(span);
        ty
    }

    pub(super) fn refuse_oversized_type(&mut self, span: Span) {
        if self.round.spending.has_oversized_type {
            let message = format!("a type here is too large: it has more than {MAX_TYPE_SIZE} parts");
            self.refuse(Diagnostic::error(span, message).help("use an array, or declare the value as `any`"));
        }
    }

    /// Accounts for one more instance of `function`. False if there is no room for it.
    pub(super) fn spend_on_instance(&mut self, function: FunctionId, call: Span) -> bool {
        let spending = &mut self.round.spending;
        if self.round.called.contains(&function) {
            spending.copies += 1;
            if let FunctionSyntax::Written(written) = self.program.symbols.functions[function].syntax {
                spending.copied_bytes += written.span.range().len();
            }
        }
        let too_much =
            |message| Diagnostic::error(call, message).help("give some parameters a type, if only `any`");
        let error = if self.frames.len() > MAX_CALL_DEPTH {
            Diagnostic::error(call, format!("functions call one another more than {MAX_CALL_DEPTH} deep"))
        } else if spending.copies > MAX_SPECIALISATIONS {
            too_much(format!("generic functions need more than {MAX_SPECIALISATIONS} extra copies"))
        } else if spending.copied_bytes > MAX_COPIED_BYTES {
            too_much(format!(
                "the copies of generic functions come to more than {} MiB",
                MAX_COPIED_BYTES >> 20
            ))
        } else {
            return !self.has_given_up();
        };
        self.refuse(error);
        false
    }
}
