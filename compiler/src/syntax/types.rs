//! Type annotations.

use super::ast::{FieldDeclaration, Name, Type, TypeKind};
use super::lexer::{Keyword, Kind};
use super::parser::{Parsed, Parser};
use crate::diagnostic::Diagnostic;

type Params = Vec<(Option<Name>, Type)>;

impl Parser<'_> {
    pub(super) fn ty(&mut self) -> Parsed<Type> {
        self.type_with(self.options.draft)
    }

    /// The arrow after a lambda's result type is the lambda's own, in the draft syntax too.
    pub(super) fn lambda_result_type(&mut self) -> Parsed<Type> {
        self.type_with(false)
    }

    /// `bare_functions` allows the draft's `(int) -> int`, without `fn`.
    fn type_with(&mut self, bare_functions: bool) -> Parsed<Type> {
        self.subtree(|parser| {
            let start = parser.peek().start;
            let ty = Type { kind: parser.type_kind(bare_functions)?, span: parser.span_from(start) };
            parser.type_suffixes(ty)
        })
    }

    /// Whether `[]` or `?` comes next.
    pub(super) fn at_type_suffix(&self) -> bool {
        match self.peek().kind {
            Kind::OpenBracket => self.after(self.peek()).kind == Kind::CloseBracket,
            Kind::Question | Kind::Coalesce => !self.options.draft,
            _ => false,
        }
    }

    pub(super) fn type_suffixes(&mut self, mut ty: Type) -> Parsed<Type> {
        let start = ty.span.range().start;
        while self.at_type_suffix() {
            self.deepen()?;
            let kind = match (self.bump().kind, ty.kind) {
                (Kind::OpenBracket, kind) => {
                    self.bump();
                    TypeKind::Array(Box::new(Type { kind, span: ty.span }))
                }
                // `T??` is `T?`.
                (_, optional @ TypeKind::Optional(_)) => optional,
                (_, kind) => TypeKind::Optional(Box::new(Type { kind, span: ty.span })),
            };
            ty = Type { kind, span: self.span_from(start) };
        }
        Ok(ty)
    }

    fn type_name(&mut self) -> Parsed<TypeKind> {
        let first = self.expect_name("a type")?;
        // With a space before it, the dot of `fn f(): void .hidden;` starts a command.
        let dot = self.peek();
        if self.options.draft || dot.kind != Kind::Dot || !dot.touches || self.after(dot).kind != Kind::Name {
            return Ok(TypeKind::Named(first));
        }
        self.bump();
        Ok(TypeKind::Qualified { module: first, name: self.expect_name("a type")? })
    }

    /// The type that `fields` make where they declare no record.
    pub(super) fn anonymous_record(&mut self, fields: Vec<FieldDeclaration>) -> TypeKind {
        for field in &fields {
            let external_name = field.external_name.as_ref().map(|name| (name.span, "a second name"));
            let default = field.default.as_ref().map(|default| (default.span, "a default"));
            if let Some((span, what)) = external_name.or(default) {
                let error =
                    Diagnostic::error(span, format!("only a declared record's field can have {what}"));
                self.report(
                    error.help("declare the record with `type Name = (...);`, and write its name here"),
                );
            }
        }
        TypeKind::Record(fields.into_iter().map(|field| (field.name, field.ty)).collect())
    }

    fn type_kind(&mut self, bare_functions: bool) -> Parsed<TypeKind> {
        match self.peek().kind {
            Kind::Name => self.type_name(),
            Kind::OpenBrace => self.bracketed(|parser| {
                let key = Box::new(parser.ty()?);
                parser.expect(Kind::Colon, "`:` and the type of the map's values")?;
                let value = Box::new(parser.ty()?);
                if parser.at(Kind::Comma) || parser.at(Kind::Semicolon) {
                    let help =
                        "braces make a map's type; a record has round brackets: `(name: string, size: int)`";
                    return Err(parser.expected_with("`}`", |error| error.help(help)));
                }
                Ok(TypeKind::Map { key, value })
            }),
            Kind::Keyword(Keyword::Fn) => {
                self.bump();
                if !self.at(Kind::OpenParen) {
                    return Err(self.expected("`(`"));
                }
                let (params, _) = self.list(Self::parameter_type)?;
                self.function_type(params, bare_functions)
            }
            Kind::OpenParen if self.at_fields() => self.fields().map(|fields| self.anonymous_record(fields)),
            Kind::OpenParen => {
                let (items, has_comma) = self.list(Self::parameter_type)?;
                if bare_functions && self.at_arrow() {
                    self.function_type(items, bare_functions)
                } else {
                    self.tuple_type(items, has_comma)
                }
            }
            Kind::OpenBracket => {
                Err(self.expected_with("a type", |error| error.help("an array's type is written `int[]`")))
            }
            _ => Err(self.expected("a type")),
        }
    }

    fn parameter_type(&mut self) -> Parsed<(Option<Name>, Type)> {
        let mut name = None;
        if self.at(Kind::Name) && self.after(self.peek()).kind == Kind::Colon {
            name = Some(self.expect_name("a name")?);
            self.bump();
        }
        Ok((name, self.ty()?))
    }

    fn function_type(&mut self, params: Params, bare_functions: bool) -> Parsed<TypeKind> {
        if !self.at_arrow() {
            return Err(self.expected_with("`->`", |error| {
                error.help("a function's type is written `fn (int) -> void`")
            }));
        }
        self.bump();
        let returns = Box::new(self.nested(|parser| parser.type_with(bare_functions))?);
        Ok(TypeKind::Function { params, returns })
    }

    fn tuple_type(&mut self, items: Params, has_comma: bool) -> Parsed<TypeKind> {
        if let Some(name) = items.iter().find_map(|(name, _)| name.as_ref()) {
            let error = Diagnostic::error(name.span, "the elements of a tuple have no names");
            let help = match self.options.draft {
                true => "remove the name, or for a function's type add `->` and its result",
                false => "for a record, name every field; a function's type starts with `fn`",
            };
            return Err(self.fail(error.help(help)));
        }
        let mut types: Vec<Type> = items.into_iter().map(|(_, ty)| ty).collect();
        Ok(match types.pop_if(|_| !has_comma) {
            Some(only) => only.kind,
            None => TypeKind::Tuple(types),
        })
    }

    pub(super) fn at_arrow(&self) -> bool {
        self.at(Kind::Arrow) || self.options.draft && self.at(Kind::FatArrow)
    }
}
