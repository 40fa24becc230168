//! Which pieces of `parallelLines` can stream.
//!
//! A piece is a `string[]`. If its function only loops over it, or hands it to functions that do no more, then no
//! array has to be made, and those loops read from the file. Any other use, such as `piece.length()`, gets an array.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Builtin;
use crate::check::Checked;
use crate::check::symbols::SymbolId;
use crate::check::typed::{Block, Expr, ExprKind, InstanceId, Stmt, Variable};

/// What the elaborator needs to know of one instance.
#[derive(Default)]
pub struct Streaming {
    /// The variables that may hold a piece that streams.
    pub variables: Vec<SymbolId>,
    /// In `parallelLines` itself, whether the piece is read at most once, as a pipe has to be.
    pub is_read_once: bool,
}

/// For each instance that has to be elaborated again.
pub fn plan(checked: &Checked, instances: &[InstanceId]) -> FxHashMap<InstanceId, Streaming> {
    let mut plan = FxHashMap::<_, Streaming>::default();
    for &root in instances {
        if Builtin::of(&checked.symbols, &checked.instances[root]) != Some(Builtin::Lines) {
            continue;
        }
        let is_piece = |&symbol: &SymbolId| checked.symbols.symbols[symbol].name.text == "piece";
        let piece = checked.instances[root].variables.keys().copied().find(is_piece);
        let mut search = Search { checked, holders: FxHashSet::default(), is_read_once: true };
        if piece.is_some_and(|piece| search.only_loops_over(root, piece)) {
            for (instance, variable) in search.holders {
                plan.entry(instance).or_default().variables.push(variable);
            }
            plan.entry(root).or_default().is_read_once = search.is_read_once;
        }
    }
    plan
}

struct Search<'c> {
    checked: &'c Checked<'c>,
    /// The variables that the piece reaches.
    holders: FxHashSet<(InstanceId, SymbolId)>,
    is_read_once: bool,
}

impl Search<'_> {
    fn only_loops_over(&mut self, instance: InstanceId, variable: SymbolId) -> bool {
        if !self.holders.insert((instance, variable)) {
            return true;
        }
        let Checked { symbols, instances, usage, .. } = self.checked;
        let body = &instances[instance].body;
        let (mut uses, mut loops, mut parameters) = (0, 0, Vec::new());
        let mut visit = |expr: &Expr| match expr.kind {
            _ if is_use(expr, variable) => {
                uses += 1;
                loops += usize::from(usage.looped_strings.contains(&expr.span));
            }
            ExprKind::Call(callee, ref operands) => {
                let positions = (0..operands.len() - 1).filter(|at| is_use(&operands[at + 1], variable));
                parameters.extend(positions.map(|position| (callee, position)));
            }
            _ => {}
        };
        body.iter().for_each(|statement| statement.walk(&mut visit));
        // The builtin's own loop takes a new piece each time.
        let is_builtin = Builtin::of(symbols, &instances[instance]) == Some(Builtin::Lines);
        self.is_read_once &= uses <= 1 && (is_builtin || !may_repeat_use(body, variable));
        !symbols.symbols[variable].is_captured
            && uses == loops + parameters.len()
            && parameters.into_iter().all(|(callee, position)| {
                parameter(&instances[callee].body, position)
                    .is_some_and(|it| self.only_loops_over(callee, it))
            })
    }
}

fn is_use(expr: &Expr, variable: SymbolId) -> bool {
    matches!(expr.kind, ExprKind::Variable(Variable::Named(symbol)) if symbol == variable)
}

/// The variable that takes this argument as it is.
fn parameter(body: &Block, position: usize) -> Option<SymbolId> {
    body.iter().find_map(|statement| match statement {
        Stmt::Expr(Expr { kind: ExprKind::Declare(Variable::Named(symbol), value), .. }) => {
            matches!(value.kind, ExprKind::Param(given) if given == position).then_some(*symbol)
        }
        _ => None,
    })
}

/// Whether the variable is used within a loop. A block within an expression counts as one.
fn may_repeat_use(block: &Block, variable: SymbolId) -> bool {
    block.iter().any(|statement| {
        let mut is_found = false;
        statement.walk(&mut |expr| match expr.kind {
            ExprKind::Block(..) => expr.walk(&mut |inner| is_found |= is_use(inner, variable)),
            _ => is_found |= matches!(statement, Stmt::Loop(_)) && is_use(expr, variable),
        });
        is_found || statement.blocks().into_iter().any(|inner| may_repeat_use(inner, variable))
    })
}
