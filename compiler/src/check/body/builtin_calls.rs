//! Calls of builtins: picking a row of the table, and fitting the arguments to it.

use commander_runtime::Export;
use commander_runtime::abi::Passing;

use super::shapes::Letters;
use super::{BodyChecker, regexes};
use crate::builtins::{self, Builtin, Implementation, Shape};
use crate::check::hir::{Expr, ExprKind, Requirement};
use crate::check::report::count;
use crate::check::symbols::FunctionId;
use crate::check::types::{Ty, TyKind};
use crate::diagnostic::Diagnostic;
use crate::embedded::Contents;
use crate::source::Span;
use crate::syntax::ast;

impl BodyChecker<'_, '_> {
    /// A builtin runs the script's code if it is given a function, or stores into an `any`.
    fn note_builtin_effects(&mut self, rows: &[&Builtin], arguments: &[Expr]) {
        let shapes = || rows.iter().flat_map(|row| row.params).map(|&(_, shape)| shape);
        let is_function = |argument: &Expr| {
            matches!(self.table.kind(argument.ty), TyKind::Closure(..) | TyKind::Function(..))
        };
        if shapes().any(|shape| matches!(shape, Shape::Function(..))) || arguments.iter().any(is_function) {
            self.run_script();
        } else if arguments.first().is_some_and(|first| first.ty == Ty::ANY)
            && shapes().any(|shape| matches!(shape, Shape::Letter(_)))
        {
            self.store_through_any();
        }
    }

    pub(super) fn call_builtin(&mut self, name: &ast::Name, arguments: Vec<Expr>, span: Span) -> Expr {
        let overloads: Vec<_> = builtins::overloads(&name.text).collect();
        if overloads.is_empty() {
            return match builtins::runtime_function(&name.text) {
                _ if !self.symbols.is_library(name.span) => Expr::placeholder(Ty::ERROR, span),
                Some(export) => self.call_runtime(export, arguments, span),
                None if name.text == builtins::GOES_FIRST => self.goes_first(arguments, span),
                None => Expr::placeholder(Ty::ERROR, span),
            };
        }
        let rows: Vec<_> =
            overloads.iter().copied().filter(|row| row.params.len() == arguments.len()).collect();
        self.note_builtin_effects(&rows, &arguments);
        if !rows.is_empty() && arguments.iter().any(Expr::is_never) {
            return Expr::diverging(arguments, span);
        }
        let find = |accepts: &dyn Fn(Shape, Ty) -> bool| {
            let accepts_all =
                |row: &Builtin| row.params.iter().zip(&arguments).all(|(p, a)| accepts(p.1, a.ty));
            rows.iter().copied().find(|row| accepts_all(row))
        };
        let exact = find(&|shape, ty| self.fits(shape, ty));
        let possible = find(&|shape, ty| {
            self.fits(shape, ty) || self.table.shallow_resolve(ty) == Ty::ANY || self.table.is_unresolved(ty)
        });
        let is_unresolved = arguments.iter().any(|argument| self.table.is_unresolved(argument.ty));
        match (exact, possible) {
            (Some(row), _) => self.apply(row, arguments, span),
            (None, Some(_)) if is_unresolved && rows.len() > 1 => {
                self.undecided(arguments.iter().map(|argument| argument.ty), span)
            }
            (None, Some(row)) => {
                let dynamic = self.dynamic_form(row);
                let is_choice_open = arguments[0].ty == Ty::ANY || matches!(row.params[0].1, Shape::Int);
                match dynamic.filter(|_| is_choice_open) {
                    Some(dynamic) => self.call_prelude(&dynamic, arguments, span),
                    None => self.apply(row, arguments, span),
                }
            }
            (None, None) if let Some(error) = self.optional_argument(&rows, &arguments, name) => {
                self.fail(error)
            }
            (None, None) if rows.len() == 1 && overloads.len() == 1 => self.apply(rows[0], arguments, span),
            (None, None) => self.no_such_overload(name, &overloads, &arguments, span),
        }
    }

    /// The function of the prelude that takes the calls in which an `any` leaves the row open.
    fn dynamic_form(&self, row: &Builtin) -> Option<String> {
        let of_row =
            if let Implementation::Prelude(function) = row.implementation { Some(function) } else { None };
        let mut names = of_row.into_iter().chain([row.name]).map(|name| format!("{name}OfAny"));
        let takes_as_many =
            |function: FunctionId| self.symbols.functions[function].params.len() == row.params.len();
        names.find(|name| self.symbols.prelude_function(name).is_some_and(takes_as_many))
    }

    /// The error for an optional argument that no row takes.
    fn optional_argument(
        &mut self,
        rows: &[&Builtin],
        arguments: &[Expr],
        name: &ast::Name,
    ) -> Option<Diagnostic> {
        let (position, argument) = arguments.iter().enumerate().find(|&(position, argument)| {
            self.is_optional(argument.ty)
                && !rows.iter().any(|row| self.fits(row.params[position].1, argument.ty))
        })?;
        let is_receiver = position == 0 && argument.span.start < name.span.start;
        (!rows.is_empty()).then(|| match is_receiver {
            true => self.maybe_none_before_dot(argument, &name.text),
            false => self.maybe_none(argument, &format!("`{}` needs a value", name.text)),
        })
    }

    fn apply(&mut self, row: &'static Builtin, arguments: Vec<Expr>, span: Span) -> Expr {
        if let Some(error) = regexes::literal_error(row, &arguments) {
            return self.fail(error);
        }
        if row.starts_programs() {
            self.round.launches.insert(span);
        }
        let mut letters = Letters::default();
        let mut operands = Vec::new();
        for (&(_, shape), argument) in row.params.iter().zip(arguments) {
            // The `none` of `filled(3, none)` makes room for other values, for this call alone.
            let is_bare_none = argument.ty == Ty::NONE
                && matches!(shape, Shape::Letter(letter) if letters.get(letter).is_none());
            let argument = if is_bare_none { self.coerce_to_storable(argument) } else { argument };
            self.bind_letters(shape, argument.ty, &mut letters);
            operands.push(self.fit_argument(row, shape, argument, &letters));
            if let Shape::Array(Shape::Letter(letter)) | Shape::Map(Shape::Letter(letter), _) = shape
                && operands[0].ty == Ty::ANY
            {
                letters.bind(*letter, Ty::ANY);
            }
        }
        // With an `any` for its collection, a builtin has only `any` to give back.
        let result = match row.result {
            Shape::Array(Shape::Letter(_)) if operands[0].ty == Ty::ANY => Ty::ANY,
            result => self.shape_type(result, &letters).unwrap_or(Ty::PENDING),
        };
        match row.implementation {
            Implementation::Runtime(_) | Implementation::Inline(_) => {
                Expr::new(ExprKind::Builtin(row, operands), result, span)
            }
            Implementation::Text => self.text(operands, span),
            Implementation::Usage => self.usage(&operands, span),
            Implementation::Embed(_) => self.embedded(row, operands[0].span, span),
            Implementation::Option => self.option(operands, span),
            Implementation::Prelude(name) => self.call_prelude(name, operands, span),
        }
    }

    fn fit_argument(&mut self, row: &Builtin, shape: Shape, argument: Expr, letters: &Letters) -> Expr {
        let (ty, span) = (self.table.shallow_resolve(argument.ty), argument.span);
        match (self.shape_type(shape, letters), shape) {
            (Some(ty), _) => self.coerce(argument, ty),
            (None, _) if self.table.is_unresolved(ty) => self.undecided([ty], span),
            (None, Shape::Number) if ty.is_number() || ty == Ty::ANY => self.coerce_to_float(argument),
            (None, Shape::Array(_) | Shape::Map(..)) if ty == Ty::ANY => {
                let mut steps = Vec::new();
                let collection = self.bind_temporary(argument, &mut steps);
                let requirement =
                    if let Shape::Array(_) = shape { Requirement::IsArray } else { Requirement::IsMap };
                steps.push(Expr::require(requirement, collection.clone()));
                Expr::after(steps, collection)
            }
            (None, _) if ty == Ty::ANY || self.fits(shape, ty) => argument,
            (None, _) => {
                let found = self.describe(ty);
                let error =
                    Diagnostic::error(span, format!("`{}` needs {}, not {found}", row.name, shape.noun()));
                self.fail(error.label(format!("this is {found}")).help(format!("it is called as `{row}`")))
            }
        }
    }

    fn no_such_overload(
        &mut self,
        name: &ast::Name,
        overloads: &[&Builtin],
        arguments: &[Expr],
        call: Span,
    ) -> Expr {
        let receivers = usize::from(call.start < name.span.start);
        let given: Vec<_> = arguments.iter().map(|argument| self.describe(argument.ty)).collect();
        let message = if overloads.iter().any(|row| row.params.len() == arguments.len()) {
            format!("`{}` does not take ({})", name.text, given.join(", "))
        } else {
            format!("`{}` does not take {}", name.text, count(arguments.len() - receivers, "argument"))
        };
        let forms: Vec<_> =
            overloads.iter().map(|row| format!("`{}`", call_form(row, receivers > 0))).collect();
        let help =
            arguments.iter().find_map(|argument| self.missing_step_advice(argument.ty)).map(String::from);
        let help = help.unwrap_or_else(|| format!("it is called as {}", forms.join(" or ")));
        self.fail(Diagnostic::error(name.span, message).help(help))
    }

    /// `flag(name, help)` or `option(name, default, help)`.
    fn option(&mut self, mut operands: Vec<Expr>, span: Span) -> Expr {
        let default = (operands.len() == 3).then(|| operands.remove(1));
        let default =
            default.map(|value| Box::new(Expr { ty: self.table.shallow_resolve(value.ty), ..value }));
        let ty = default.as_ref().map_or(Ty::BOOL, |default| default.ty);
        if self.table.is_unresolved(ty) {
            return self.undecided([ty], span);
        }
        match self.round.command_line.declare(&operands[0], &operands[1], default.as_deref()) {
            Ok(number) => Expr::new(ExprKind::Option { number, default }, ty, span),
            Err(error) => self.fail(*error),
        }
    }

    fn usage(&mut self, operands: &[Expr], span: Span) -> Expr {
        match self.round.command_line.describe(&operands[0], &operands[1], span) {
            Ok(()) => Expr::void(span),
            Err(error) => self.fail(*error),
        }
    }

    /// The driver has read the files of every call whose path is a literal.
    fn embedded(&mut self, row: &Builtin, path: Span, span: Span) -> Expr {
        let string = |bytes: &Vec<u8>| Expr::string(bytes.clone(), span);
        let strings = |items| Expr::new(ExprKind::Array(items), Ty::STRINGS, span);
        match self.symbols.embedded.get(&span).map(|contents| &**contents) {
            Some(Contents::File(bytes)) => string(bytes),
            // Two arrays compile faster than a map, which takes a call for each entry.
            Some(Contents::Folder(files)) => {
                let (paths, contents) =
                    files.iter().map(|(path, bytes)| (string(path), string(bytes))).unzip();
                self.call_prelude("embeddedFolder", vec![strings(paths), strings(contents)], span)
            }
            None => {
                let error = Diagnostic::error(path, format!("the path of `{}` must be a literal", row.name));
                self.fail(error.help(
                    "it is read when the script is compiled, so write it out in the call; \
                     to choose a file as the script runs, index the map of `embedDir`, or use `read`",
                ))
            }
        }
    }

    fn goes_first(&mut self, mut answer: Vec<Expr>, span: Span) -> Expr {
        match self.table.shallow_resolve(answer[0].ty) {
            Ty::ANY => self.call_prelude("goesFirstOfAny", answer, span),
            ty if ty.is_number() => {
                self.binary(ast::BinaryOp::Less, answer.remove(0), Expr::int(0, span), span)
            }
            _ => self.coerce(answer.remove(0), Ty::BOOL),
        }
    }

    /// The prelude's own way into the runtime. Objects are passed as they are, and come back `any`.
    fn call_runtime(&mut self, export: Export, arguments: Vec<Expr>, span: Span) -> Expr {
        let type_of = |passing: Passing| match passing {
            Passing::Int | Passing::Tag => Some(Ty::INT),
            Passing::Float => Some(Ty::FLOAT),
            Passing::Bool => Some(Ty::BOOL),
            Passing::BorrowedString | Passing::OwnedString => Some(Ty::STRING),
            Passing::Pointer | Passing::BorrowedObject | Passing::OwnedObject => None,
            Passing::BorrowedAny | Passing::OwnedAny => None,
        };
        let signature = export.signature();
        assert_eq!(signature.params.len(), arguments.len(), "the prelude miscalls {export:?}");
        let operands = (signature.params.iter().zip(arguments))
            .map(|(&passing, argument)| match type_of(passing) {
                Some(ty) => self.coerce(argument, ty),
                None => argument,
            })
            .collect();
        let result = signature.result.map_or(Ty::VOID, |passing| type_of(passing).unwrap_or(Ty::ANY));
        Expr::new(ExprKind::Extern(export, operands), result, span)
    }
}

/// The row as a call would be written: `repeat(text: string, times: int)` or `string.repeat(times: int)`.
fn call_form(row: &Builtin, is_method: bool) -> String {
    let (receiver, params) = match row.params {
        [(_, receiver), rest @ ..] if is_method => (format!("{receiver}."), rest),
        params => (String::new(), params),
    };
    let params: Vec<_> = params.iter().map(|(name, shape)| format!("{name}: {shape}")).collect();
    format!("{receiver}{}({})", row.name, params.join(", "))
}
