//! Whether control can reach the end of a block.

use commander_runtime::abi::Effect;

use super::hir::{Block, Ending, Expr, ExprKind, Stmt};
use super::typed::InstanceId;
use super::types::Ty;
use crate::builtins::{Builtin, Implementation};

/// `never_returns` tells the same of the functions that the block calls.
pub fn can_finish(block: &[Stmt], never_returns: &dyn Fn(InstanceId) -> bool) -> bool {
    let can_finish = |block: &Block| can_finish(block, never_returns);
    block.iter().all(|statement| match statement {
        Stmt::Expr(value) => !diverges(value, never_returns),
        Stmt::Block(body) => can_finish(body),
        Stmt::If { branches, otherwise } => {
            branches.iter().any(|(_, body)| can_finish(body)) || can_finish(otherwise)
        }
        Stmt::Match(choice) => choice.arms.iter().any(|arm| can_finish(&arm.body)),
        Stmt::Try { body, caught, .. } => can_finish(body) || can_finish(caught),
        Stmt::Loop(repeat) => {
            let reaches_test = repeat.tests_first || repeat.jumps.has_continue || can_finish(&repeat.body);
            repeat.jumps.has_break || (reaches_test && !matches!(repeat.condition.kind, ExprKind::Bool(true)))
        }
        Stmt::Assert { condition, .. } => !matches!(condition.kind, ExprKind::Bool(false)),
        Stmt::Command(_, ending) => !matches!(ending, Ending::Exit),
        Stmt::ForEach(_) | Stmt::Functions(_) | Stmt::Import(..) | Stmt::Timeout { .. } | Stmt::Defer(..) => {
            true
        }
    })
}

/// Whether the expression is a jump, or a call that never returns.
pub fn diverges(expr: &Expr, never_returns: &dyn Fn(InstanceId) -> bool) -> bool {
    match &expr.kind {
        _ if expr.ty == Ty::NEVER => true,
        ExprKind::Extern(export, _)
        | ExprKind::Builtin(Builtin { implementation: Implementation::Runtime(export), .. }, _) => {
            export.signature().effect == Effect::Fails
        }
        ExprKind::Sequence(steps) => steps.iter().any(|step| diverges(step, never_returns)),
        ExprKind::Call(callee, _) => never_returns(*callee),
        _ => false,
    }
}
