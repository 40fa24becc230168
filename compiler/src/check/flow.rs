//! Where control can go in a typed block.

use commander_runtime::abi::Effect;

use super::typed::{Block, Expr, ExprKind, InstanceId, Stmt};

/// Whether the end of the block can be reached.
pub(super) fn can_finish(block: &Block, never_returns: &dyn Fn(InstanceId) -> bool) -> bool {
    let can_finish = |block| can_finish(block, never_returns);
    block.iter().all(|statement| match statement {
        Stmt::Expr(value) => gives_value(value, never_returns),
        Stmt::Break | Stmt::Continue | Stmt::Return(_) => false,
        Stmt::Block(_) | Stmt::ReadingLines(_) | Stmt::If { .. } | Stmt::Try { .. } => {
            statement.blocks().into_iter().any(can_finish)
        }
        Stmt::Loop(repeat) => {
            let reaches_test = repeat.tests_first
                || can_finish(&repeat.body)
                || has_jump(&repeat.body, |jump| matches!(jump, Stmt::Continue));
            (reaches_test && !matches!(repeat.condition.kind, ExprKind::Bool(true)))
                || has_jump(&repeat.body, |jump| matches!(jump, Stmt::Break))
        }
        Stmt::Functions(_) | Stmt::Import(..) | Stmt::Timeout { .. } | Stmt::Defer(..) => true,
    })
}

fn gives_value(expr: &Expr, never_returns: &dyn Fn(InstanceId) -> bool) -> bool {
    match &expr.kind {
        ExprKind::Runtime(export, _) => export.signature().effect != Effect::Fails,
        ExprKind::Sequence(steps) => steps.iter().all(|step| gives_value(step, never_returns)),
        ExprKind::Call(callee, _) => !never_returns(*callee),
        _ => true,
    }
}

/// Whether a loop's body has such a jump of its own, outside any inner loop.
fn has_jump(body: &Block, is_jump: fn(&Stmt) -> bool) -> bool {
    body.iter().any(|statement| match statement {
        Stmt::Loop(_) => false,
        _ => is_jump(statement) || statement.blocks().into_iter().any(|block| has_jump(block, is_jump)),
    })
}

pub(super) fn has_return(block: &Block) -> bool {
    block.iter().any(|statement| {
        matches!(statement, Stmt::Return(_)) || statement.blocks().into_iter().any(has_return)
    })
}

pub(super) fn returned_values<'t>(block: &'t mut Block, values: &mut Vec<&'t mut Expr>) {
    for statement in block {
        match statement {
            Stmt::Return(value) => values.push(value),
            _ => statement.blocks_mut().into_iter().for_each(|block| returned_values(block, values)),
        }
    }
}
