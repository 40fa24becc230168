//! Patterns: what each tests, and the types of the variables that it binds.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::BodyChecker;
use crate::check::hir::{Comparisons, Expr, ExprKind};
use crate::check::matching::{Constructor, Pattern, PatternKind};
use crate::check::report::count;
use crate::check::symbols::{SymbolId, SymbolKind};
use crate::check::typed::Variable;
use crate::check::types::{DeclarationId, Ty, TyKind};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{self, BinaryOp, MatchPattern};

/// What checking the patterns of one `match` gathers.
#[derive(Default)]
pub(super) struct Gathered {
    /// The variables of the current arm, each with the temporary that its pattern saves the value in.
    pub bindings: IndexMap<SymbolId, (Variable, Ty), FxBuildHasher>,
    pub comparisons: Comparisons,
    pub has_none: bool,
    /// Some pattern is wrong or has no type yet, so nothing can be said of what the arms cover.
    pub is_incomplete: bool,
    /// The arms would fit other values if a type were optional that is not, as it may be in another instance.
    pub depends_on_optionality: bool,
}

/// Where a pattern stands. It decides whether a name takes an optional value as it is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Position {
    /// A name sees the `T` of a `T?`.
    Subject,
    /// The whole of `match (a, b)`, whose elements are subjects.
    Subjects,
    Field,
}

impl<'a> BodyChecker<'_, 'a> {
    pub(super) fn pattern(
        &mut self,
        written: &'a MatchPattern,
        ty: Ty,
        position: Position,
        gathered: &mut Gathered,
    ) -> Pattern {
        let ty = self.table.resolve(ty);
        gathered.is_incomplete |= self.table.is_unresolved(ty);
        let name = written.path().last();
        let symbol = name.and_then(|name| self.symbols.meaning(name));
        let is_variable =
            symbol.is_some_and(|symbol| matches!(self.symbols.symbols[symbol].kind, SymbolKind::Variable));
        match (&written.kind, self.table.kind(ty)) {
            (ast::PatternKind::Wildcard, _) => Pattern::wildcard(ty),
            (ast::PatternKind::Or(alternatives), _) => {
                let alternatives = alternatives.iter().map(|part| self.pattern(part, ty, position, gathered));
                Pattern { kind: PatternKind::Or(alternatives.collect()), ty }
            }
            (ast::PatternKind::Path(path), _) if matches!(&path[..], [only] if self.symbols.is_none(only)) => {
                self.none_pattern(ty, gathered)
            }
            (_, TyKind::Optional(_)) if is_variable && position == Position::Field => {
                self.present_pattern(written, ty, position, gathered)
            }
            (_, TyKind::Optional(_))
                if let Some(constant) = symbol.filter(|&symbol| self.is_optional_constant(symbol)) =>
            {
                self.constant_pattern(constant, ty, written.span, gathered)
            }
            (_, TyKind::Optional(present)) => {
                let inner = self.present_pattern(written, present, position, gathered);
                match present {
                    Ty::NEVER => Pattern::never(ty),
                    _ => Pattern::constructed(Constructor::Some, vec![inner], ty),
                }
            }
            _ => {
                gathered.depends_on_optionality |= is_variable && position == Position::Subject;
                self.present_pattern(written, ty, position, gathered)
            }
        }
    }

    fn is_optional_constant(&self, symbol: SymbolId) -> bool {
        matches!(self.symbols.symbols[symbol].kind, SymbolKind::Constant)
            && matches!(self.table.kind(self.type_of(symbol)), TyKind::Optional(_))
    }

    fn none_pattern(&mut self, ty: Ty, gathered: &mut Gathered) -> Pattern {
        gathered.has_none = true;
        match self.table.kind(ty) {
            TyKind::Any => Pattern::constructed(Constructor::HoldsNone, Vec::new(), ty),
            TyKind::Optional(present) if present != Ty::NEVER => {
                Pattern::constructed(Constructor::None, Vec::new(), ty)
            }
            kind => {
                gathered.depends_on_optionality = true;
                if let TyKind::Optional(_) = kind { Pattern::wildcard(ty) } else { Pattern::never(ty) }
            }
        }
    }

    /// A pattern other than `_`, `none` and `a | b`.
    fn present_pattern(
        &mut self,
        written: &'a MatchPattern,
        ty: Ty,
        position: Position,
        gathered: &mut Gathered,
    ) -> Pattern {
        let name = written.path().last();
        let symbol = name.and_then(|name| self.symbols.meaning(name));
        let kind = symbol.map(|symbol| self.symbols.symbols[symbol].kind);
        match (&written.kind, name.zip(symbol), kind) {
            (ast::PatternKind::Literal(value), ..) => self.literal_pattern(value, ty, written.span, gathered),
            (ast::PatternKind::Tuple(_), ..) => self.tuple_pattern(written, ty, position, gathered),
            (_, Some((name, symbol)), Some(SymbolKind::Variable)) => {
                self.binding_pattern(name, symbol, ty, gathered)
            }
            (_, Some((_, symbol)), Some(SymbolKind::Constant)) => {
                self.constant_pattern(symbol, ty, written.span, gathered)
            }
            _ if let Some((id, tag)) =
                symbol.and_then(|symbol| self.symbols.constructor(self.table.types, symbol)) =>
            {
                self.constructor_pattern(written, id, tag, ty, gathered)
            }
            _ => self.unchecked_pattern(written, Ty::ERROR, gathered),
        }
    }

    /// Gives types to the variables within a pattern that cannot be checked.
    fn unchecked_pattern(&mut self, written: &'a MatchPattern, ty: Ty, gathered: &mut Gathered) -> Pattern {
        gathered.is_incomplete |= ty != Ty::NEVER;
        let unknown = if ty == Ty::NEVER { ty } else { self.undecided([ty], written.span).ty };
        for part in written.parts() {
            self.pattern(part, unknown, Position::Field, gathered);
        }
        Pattern::wildcard(ty)
    }

    fn binding_pattern(
        &mut self,
        name: &ast::Name,
        symbol: SymbolId,
        ty: Ty,
        gathered: &mut Gathered,
    ) -> Pattern {
        if let TyKind::Declared(id) = self.table.kind(ty)
            && let declaration = &self.table.types.declarations[id]
            && !declaration.is_record
            && declaration.variants.iter().any(|variant| variant.name == name.text)
        {
            let message = format!(
                "`{}` is a variant of {}, but here it would be a new variable",
                name.text, declaration.name
            );
            let help = format!(
                "name the variant in full, as in `{0}.{1}` or `module.{1}`",
                declaration.name, name.text
            );
            self.report(Diagnostic::error(name.span, message).label("this would fit every value").help(help));
            gathered.is_incomplete = true;
        }
        let (temporary, earlier) =
            *gathered.bindings.entry(symbol).or_insert_with(|| (self.new_temporary(), ty));
        if !self.table.unify(earlier, ty) {
            let (earlier, found) = (self.describe(earlier), self.describe(ty));
            self.report(
                Diagnostic::error(
                    name.span,
                    format!("`{}` has different types in the alternatives", name.text),
                )
                .label(format!("this is {found}"))
                .secondary(self.symbols.symbols[symbol].name.span, format!("this is {earlier}"))
                .help("give each alternative an arm of its own"),
            );
        }
        Pattern { kind: PatternKind::Binding(temporary), ty }
    }

    fn literal_pattern(&mut self, value: &ast::Expr, ty: Ty, span: Span, gathered: &mut Gathered) -> Pattern {
        // Adding zero takes the sign off a zero.
        let float = |value: f64| (Constructor::Float((value + 0.0).to_bits()), Ty::FLOAT);
        let (constructor, own) = match value.kind {
            ast::ExprKind::Int(value) if ty == Ty::FLOAT => float(value as f64),
            ast::ExprKind::Int(value) => (Constructor::Int(value), Ty::INT),
            ast::ExprKind::Float(value) => float(value),
            ast::ExprKind::Bool(value) => (Constructor::Bool(value), Ty::BOOL),
            _ if let Some(bytes) = value.plain_text() => (Constructor::String(bytes), Ty::STRING),
            _ => (Constructor::Product(None), Ty::ERROR),
        };
        self.fit_pattern(Pattern::constructed(constructor, Vec::new(), own), ty, span, gathered)
    }

    fn constant_pattern(&mut self, symbol: SymbolId, ty: Ty, span: Span, gathered: &mut Gathered) -> Pattern {
        if let Some(value) = self.symbols.symbols[symbol].literal {
            return self.literal_pattern(value, ty, span, gathered);
        }
        let constant = self.variable(symbol, span);
        if ty == Ty::NEVER {
            return Pattern::wildcard(ty);
        }
        // Within an `any`, only a value of the constant's own type can fit.
        let is_exact =
            matches!(self.table.kind(constant.ty), TyKind::Int | TyKind::Float | TyKind::Declared(_));
        let compared = if ty == Ty::ANY && is_exact { constant.ty } else { ty };
        let operand = self.new_temporary();
        let value = Expr::new(ExprKind::Variable(operand), compared, span);
        let is_equal = self.binary(BinaryOp::Equal, value, constant, span);
        let is_equal = self.coerce(is_equal, Ty::BOOL);
        gathered.comparisons.insert((symbol, compared), (operand, is_equal));
        self.fit_pattern(
            Pattern::constructed(Constructor::Constant(symbol), Vec::new(), compared),
            ty,
            span,
            gathered,
        )
    }

    fn tuple_pattern(
        &mut self,
        written: &'a MatchPattern,
        ty: Ty,
        position: Position,
        gathered: &mut Gathered,
    ) -> Pattern {
        let length = written.parts().len();
        let (constructor, types) = match self.table.kind(ty) {
            TyKind::Any if length == 0 => (Constructor::HoldsNone, Vec::new()),
            TyKind::Any => (Constructor::HoldsTuple(length), vec![Ty::ANY; length]),
            TyKind::Unknown(_) | TyKind::Var(_) | TyKind::Never => {
                return self.unchecked_pattern(written, ty, gathered);
            }
            kind if self.table.types.has_fields(ty) && self.table.types.fields(ty).len() == length => {
                let declaration = if let TyKind::Declared(id) = kind { Some(id) } else { None };
                (Constructor::Product(declaration), self.table.types.fields(ty))
            }
            _ => {
                self.report_misfit(&format!("a tuple of {}", count(length, "element")), ty, written.span);
                return self.unchecked_pattern(written, Ty::ERROR, gathered);
            }
        };
        let inner = if position == Position::Subjects { Position::Subject } else { Position::Field };
        let fields =
            written.parts().iter().zip(types).map(|(field, ty)| self.pattern(field, ty, inner, gathered));
        Pattern::constructed(constructor, fields.collect(), ty)
    }

    fn constructor_pattern(
        &mut self,
        written: &'a MatchPattern,
        id: DeclarationId,
        tag: usize,
        ty: Ty,
        gathered: &mut Gathered,
    ) -> Pattern {
        let own = self.table.types.declared(id);
        let (declaration, types) = (&self.table.types.declarations[id], self.table.types.payload(own, tag));
        let constructor = if declaration.is_record {
            Constructor::Product(Some(id))
        } else {
            Constructor::Variant(id, tag)
        };
        let fields = match &written.kind {
            ast::PatternKind::Constructor { fields, .. } if fields.len() != types.len() => {
                let variant = &declaration.variants[tag];
                let names: Vec<_> = variant.fields.iter().map(|field| &*field.name).collect();
                let message = format!(
                    "`{}` has {}, but this pattern has {}",
                    variant.name,
                    count(types.len(), "field"),
                    fields.len()
                );
                let help = match &names[..] {
                    [] => format!("write `{}`", variant.name),
                    _ => format!(
                        "write `{}({})`, with `_` for any field to skip",
                        variant.name,
                        names.join(", ")
                    ),
                };
                self.report(Diagnostic::error(written.span, message).help(help));
                return self.unchecked_pattern(written, Ty::ERROR, gathered);
            }
            ast::PatternKind::Constructor { fields, .. } => fields
                .iter()
                .zip(types)
                .map(|(field, ty)| self.pattern(field, ty, Position::Field, gathered))
                .collect(),
            _ => types.into_iter().map(Pattern::wildcard).collect(),
        };
        self.fit_pattern(Pattern::constructed(constructor, fields, own), ty, written.span, gathered)
    }

    /// Makes a pattern with a type of its own one for values of type `ty`.
    fn fit_pattern(&mut self, pattern: Pattern, ty: Ty, span: Span, gathered: &mut Gathered) -> Pattern {
        let is_open = self.table.is_unresolved(ty) || ty == Ty::NEVER || pattern.ty.is_unknown();
        match ty {
            _ if is_open => {}
            _ if pattern.ty == ty => return pattern,
            Ty::ANY => return Pattern::constructed(Constructor::Holds(pattern.ty), vec![pattern], ty),
            _ => {
                let own = self.display(pattern.ty);
                self.report_misfit(&own, ty, span);
            }
        }
        gathered.is_incomplete |= ty != Ty::NEVER;
        Pattern::wildcard(ty)
    }

    fn report_misfit(&mut self, pattern: &str, ty: Ty, span: Span) {
        let found = self.describe(ty);
        let help = match self.table.kind(ty) {
            _ if self.table.types.has_fields(ty) => {
                format!(
                    "it has {}: write a pattern for each, in brackets",
                    count(self.table.types.fields(ty).len(), "field")
                )
            }
            TyKind::Declared(id) => {
                let names = self.table.types.declarations[id]
                    .variants
                    .iter()
                    .map(|variant| format!("`{}`", variant.name));
                format!("use one of its variants, such as {}", names.take(2).collect::<Vec<_>>().join(" or "))
            }
            TyKind::Int | TyKind::Float | TyKind::Bool | TyKind::String => {
                format!("write a literal of type {found}, a name or `_`")
            }
            _ => "only a name or `_` fits it; test the rest in a guard: `x if condition -> ...`".to_owned(),
        };
        let error =
            Diagnostic::error(span, format!("this pattern is for {pattern}, but the value is {found}"));
        self.report(error.help(help));
    }
}
