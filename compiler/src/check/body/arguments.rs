//! The arguments of a call: checking them, keeping their order, and saying why they do not fit.

use super::{BodyChecker, Expectation};
use crate::builtins;
use crate::check::arguments::{self, Binding, Mismatch, Parameter};
use crate::check::hir::{Expr, ExprKind};
use crate::check::report::{self, count};
use crate::check::symbols::{ConstructorId, FunctionId};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast;

/// The arguments as they are written.
pub(super) struct Arguments<'a> {
    /// A receiver that had to be checked to tell what is called. It comes before the others.
    pub receiver: Option<Expr>,
    pub positional: Vec<&'a ast::Expr>,
    pub named: &'a [ast::NamedValue],
}

impl<'a> Arguments<'a> {
    pub fn new(positional: impl IntoIterator<Item = &'a ast::Expr>, named: &'a [ast::NamedValue]) -> Self {
        Self { receiver: None, positional: positional.into_iter().collect(), named }
    }

    pub fn positional_count(&self) -> usize {
        usize::from(self.receiver.is_some()) + self.positional.len()
    }

    pub fn names(&self) -> Vec<&'a ast::Name> {
        self.named.iter().map(|named| &named.name).collect()
    }

    /// Those that are yet to be checked, in the order of their evaluation.
    pub fn unchecked(&self) -> impl Iterator<Item = &'a ast::Expr> {
        self.positional.iter().copied().chain(self.named.iter().map(|named| &named.value))
    }
}

/// Whose parameters they are, for the sake of an error.
#[derive(Clone, Copy)]
pub(super) enum Callee<'c> {
    Function(FunctionId),
    /// A function value, or an `any`.
    Value,
    Builtin(&'c str),
    Constructor(ConstructorId),
}

pub(super) fn texts<'n>(names: &[&'n ast::Name]) -> Vec<&'n str> {
    names.iter().map(|name| &*name.text).collect()
}

impl<'a> BodyChecker<'_, 'a> {
    /// Checks each argument, guided by its parameter if it has one. Nothing is coerced yet.
    pub(super) fn arguments(&mut self, arguments: Arguments<'a>, params: &[Parameter]) -> Vec<Expr> {
        let mut values = Vec::from_iter(arguments.receiver);
        for argument in arguments.positional {
            values.push(self.argument(argument, params.get(values.len())));
        }
        for ast::NamedValue { name, value } in arguments.named {
            values.push(self.argument(value, params.iter().find(|param| param.name == Some(&name.text))));
        }
        values
    }

    fn argument(&mut self, argument: &'a ast::Expr, param: Option<&Parameter>) -> Expr {
        let ty = param.and_then(|param| param.ty);
        let value = self.expr_for(argument, Expectation::of_argument(ty));
        // Its conversion is added later, but runs before the next argument.
        ty.into_iter().for_each(|ty| self.note_conversion(value.ty, ty));
        value
    }

    /// Adds to `steps` what evaluates the values in order, so that they can be used in any other.
    pub(super) fn save_all(&mut self, values: Vec<Expr>, steps: &mut Vec<Expr>) -> Vec<Expr> {
        let save = |value: Expr| match value.kind {
            ExprKind::Int(_) | ExprKind::Float(_) | ExprKind::Bool(_) | ExprKind::String(_) => value,
            _ => self.bind_temporary(value, steps),
        };
        values.into_iter().map(save).collect()
    }

    /// The last of the `given` arguments have these `names`. Reports a mismatch.
    pub(super) fn bind_arguments(
        &mut self,
        callee: Callee,
        params: &[Parameter],
        given: usize,
        names: &[&ast::Name],
        call: Span,
    ) -> Option<Binding> {
        let mismatch = match arguments::bind(params, given - names.len(), &texts(names)) {
            Ok(binding) => return Some(binding),
            Err(mismatch) => mismatch,
        };
        let (title, noun, declaration) = match callee {
            Callee::Function(id) => {
                let function = &self.symbols.functions[id];
                (report::title(function), "parameter", Some(function.span))
            }
            Callee::Value => ("this function".into(), "parameter", None),
            Callee::Builtin(name) => (format!("`{name}`"), "parameter", None),
            Callee::Constructor(id) => {
                let name = self.symbols.symbols[self.symbols.constructor_of(id).symbol].name;
                (format!("`{}`", name.text), "field", Some(name.span))
            }
        };
        let has_defaults = params.iter().any(|param| param.has_default);
        let mut error = match mismatch {
            Mismatch::UnknownName(index) => unknown_name(&title, noun, params, names[index]),
            Mismatch::Repeated(index) => {
                Diagnostic::error(names[index].span, format!("`{}` is given twice", names[index].text))
                    .help("an argument by position has already gone to it: leave out one of them")
            }
            Mismatch::Missing(position)
                if let Some(name) = params[position].name
                    && (has_defaults || !names.is_empty() || noun == "field") =>
            {
                Diagnostic::error(call, format!("{title} needs a value for its {noun} `{name}`"))
                    .help(format!("add `{name}: ...`"))
            }
            Mismatch::Missing(_) | Mismatch::TooMany => {
                let limit = if has_defaults { "at most " } else { "" };
                let takes = count(params.len(), "argument");
                Diagnostic::error(call, format!("{title} takes {limit}{takes}, but is given {given}"))
            }
        };
        if let Callee::Function(id) = callee
            && let function = &self.symbols.functions[id]
            && !function.is_library
            && builtins::overloads(function.name).any(|row| row.params.len() == given)
        {
            error = error.help("it hides the builtin of the same name: rename it to reach the builtin");
        }
        self.report(
            declaration.into_iter().fold(error, |error, span| error.secondary(span, "declared here")),
        );
        None
    }
}

fn unknown_name(title: &str, noun: &str, params: &[Parameter], name: &ast::Name) -> Diagnostic {
    let known = Vec::from_iter(params.iter().filter_map(|param| param.name));
    if known.len() < params.len() {
        return Diagnostic::error(name.span, "a function that is held as a value takes no arguments by name")
            .help("give every argument by position");
    }
    let error = Diagnostic::error(name.span, format!("{title} has no {noun} `{}`", name.text));
    report::suggest(error, &name.text, noun, &known)
}
