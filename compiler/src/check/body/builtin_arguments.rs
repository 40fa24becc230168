//! The arguments of a builtin, which are checked before its overload is known.

use super::arguments::{Arguments, Callee, texts};
use super::shapes::Letters;
use super::{BodyChecker, Expectation};
use crate::builtins::{self, Builtin, Shape};
use crate::check::arguments::{self, Binding, Parameter};
use crate::check::hir::Expr;
use crate::check::types::Ty;
use crate::source::Span;
use crate::syntax::ast;

/// A row of the table, and how the arguments of a call go to its parameters.
type BoundRow = (&'static Builtin, Binding);

impl<'a> BodyChecker<'_, 'a> {
    /// Checks the arguments as written, and then the call.
    pub(super) fn call_builtin_written(
        &mut self,
        name: &'a ast::Name,
        mut written: Arguments<'a>,
        span: Span,
    ) -> Expr {
        let (names, positional) = (written.names(), written.positional_count());
        let rows = Vec::from_iter(builtins::overloads(&name.text).filter_map(|row| {
            Some((row, arguments::bind(&parameters(row), positional, &texts(&names)).ok()?))
        }));
        let mut values = Vec::from_iter(written.receiver.take());
        for argument in written.unchecked() {
            let expected = self.expected_by_builtin(&rows, &values, argument);
            values.push(self.expr_for(argument, Expectation::of_argument(expected)));
        }
        if names.is_empty() {
            return self.call_builtin(name, values, span);
        }
        let Some((_, binding)) = self.guiding_row(&rows, &values).or(rows.first()) else {
            return self.misnamed_argument(name, values.len(), &names, span);
        };
        let mut steps = Vec::new();
        if !binding.is_in_order() {
            values = binding.arrange(self.save_all(values, &mut steps));
        }
        Expr::after(steps, self.call_builtin(name, values, span))
    }

    /// The first argument picks the row that guides the literals among the rest.
    fn guiding_row<'r>(&self, rows: &'r [BoundRow], earlier: &[Expr]) -> Option<&'r BoundRow> {
        match (earlier.first(), rows) {
            (None, [only]) => Some(only),
            (None, _) => None,
            (Some(first), _) => {
                rows.iter().find(|(row, binding)| self.fits(row.params[binding.positions[0]].1, first.ty))
            }
        }
    }

    /// The type for the `argument` that follows those `earlier`.
    fn expected_by_builtin(
        &mut self,
        rows: &[BoundRow],
        earlier: &[Expr],
        argument: &ast::Expr,
    ) -> Option<Ty> {
        let shape_in = |(row, binding): &BoundRow, index: usize| row.params[binding.positions[index]].1;
        let guided = self.guiding_row(rows, earlier).and_then(|row| {
            let mut letters = Letters::default();
            earlier
                .first()
                .into_iter()
                .for_each(|first| self.bind_letters(shape_in(row, 0), first.ty, &mut letters));
            self.shape_type(shape_in(row, earlier.len()), &letters)
        });
        // An item that goes into an `any` may mix types. A name needs no guidance, and may be a builtin's.
        let goes_into_any =
            earlier.first().is_some_and(|first| self.table.shallow_resolve(first.ty) == Ty::ANY)
                && !matches!(argument.kind, ast::ExprKind::Name(_))
                && rows.iter().any(|row| matches!(shape_in(row, earlier.len()), Shape::Letter('T' | 'V')));
        guided.or(goes_into_any.then_some(Ty::ANY))
    }

    /// No row takes these names. Reports what is wrong for the row that comes nearest.
    fn misnamed_argument(
        &mut self,
        name: &ast::Name,
        given: usize,
        names: &[&ast::Name],
        span: Span,
    ) -> Expr {
        let nearness = |row: &&Builtin| {
            let unknown = names.iter().filter(|name| row.params.iter().all(|param| param.0 != name.text));
            (unknown.count(), row.params.len().abs_diff(given))
        };
        if let Some(row) = builtins::overloads(&name.text).min_by_key(nearness) {
            self.bind_arguments(Callee::Builtin(row.name), &parameters(row), given, names, span);
        }
        Expr::placeholder(Ty::ERROR, span)
    }
}

fn parameters(row: &Builtin) -> Vec<Parameter<'static>> {
    row.params.iter().map(|&(name, _)| Parameter::named(name)).collect()
}
