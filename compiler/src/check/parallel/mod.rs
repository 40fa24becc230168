//! What `parallelMap` and `parallelLines` ask of the function that they are given.
//!
//! Workers are forks, so a write to the caller's data would change one worker's copy, and what later items see
//! would depend on which worker gets them. [`races`] refuses such writes, and [`pieces`] decides which
//! pieces of a file can stream. Both read the core tree, and cost nothing in a script that calls neither builtin.

pub mod pieces;
mod races;

use super::Checked;
use super::symbols::Symbols;
use super::typed::{ExprKind, Instance, InstanceId};
use super::types::TyKind;
use crate::diagnostic::Diagnostic;
use crate::source::Span;

#[derive(Clone, Copy, PartialEq)]
pub enum Builtin {
    Map,
    Lines,
}

impl Builtin {
    /// Also that of its function in the prelude.
    fn name(self) -> &'static str {
        match self {
            Self::Map => "parallelMap",
            Self::Lines => "parallelLines",
        }
    }

    /// The builtin of which this is an instance, if either is.
    pub fn of(symbols: &Symbols, instance: &Instance) -> Option<Self> {
        let function = instance.key.function;
        let mut both =
            [Self::Map, Self::Lines].into_iter().filter(|_| symbols.functions[function].is_library);
        both.find(|builtin| symbols.prelude_function(builtin.name()) == Some(function))
    }
}

/// A call of one of the builtins.
#[derive(Clone, Copy)]
struct Call {
    builtin: Builtin,
    instance: InstanceId,
    /// Of the argument `f`.
    function: Span,
}

/// The errors in the calls that these instances make.
pub fn check(checked: &Checked, callers: &[InstanceId]) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    for statement in callers.iter().flat_map(|&caller| &checked.instances[caller].body) {
        statement.walk(&mut |expr| {
            if let ExprKind::Call(instance, ref operands) = expr.kind
                && let Some(builtin) = Builtin::of(&checked.symbols, &checked.instances[instance])
            {
                let call = Call { builtin, instance, function: operands[2].span };
                errors.extend(uncopyable_result(checked, call));
                errors.extend(races::find(checked, call));
            }
        });
    }
    errors
}

fn uncopyable_result(Checked { types, instances, .. }: &Checked, call: Call) -> Option<Diagnostic> {
    let TyKind::Array(result) = *types.kind(instances[call.instance].result) else { return None };
    let obstacle = types
        .first_within(result, |part| matches!(types.kind(part), TyKind::Function(..) | TyKind::Session))?;
    let noun = if *types.kind(obstacle) == TyKind::Session { "session" } else { "function" };
    let error = Diagnostic::error(call.function, format!("a parallel function cannot give back a {noun}"));
    Some(error.label(format!("this gives {}", types.display(result))).help(format!(
        "results are copied from another process: give back plain data, and make the {noun} after `{}`",
        call.builtin.name()
    )))
}
