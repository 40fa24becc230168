//! Fields, as in `result.ok`. Only the result of a command has any.

use super::types::{Ty, TyKind};

/// The elements of the tuple that backticks and `run` give.
pub const COMMAND_RESULT: [Ty; 3] = [Ty::STRING, Ty::STRING, Ty::INT];

pub struct Field {
    pub name: &'static str,
    pub ty: Ty,
    pub summary: &'static str,
    /// The element of the tuple that it is read from.
    pub(super) position: usize,
}

static COMMAND_FIELDS: [Field; 4] = [
    Field { name: "out", ty: Ty::STRING, summary: "What the command wrote to stdout.", position: 0 },
    Field { name: "err", ty: Ty::STRING, summary: "What the command wrote to stderr.", position: 1 },
    Field { name: "status", ty: Ty::INT, summary: "The command's exit status.", position: 2 },
    Field { name: "ok", ty: Ty::BOOL, summary: "Whether the command's status is 0.", position: 2 },
];

/// The fields of every type that has some.
pub fn all() -> &'static [Field] {
    &COMMAND_FIELDS
}

pub fn of(kind: &TyKind) -> &'static [Field] {
    match kind {
        TyKind::Tuple(elements) if *elements == COMMAND_RESULT => &COMMAND_FIELDS,
        _ => &[],
    }
}
