//! What follows the keyword `type`: an alias, a record, or variants.

use super::ast::{BinaryOp, FieldDeclaration, Name, StmtKind, Type, VariantDeclaration};
use super::keywords::TYPE_NAMES;
use super::lexer::{Kind, Token};
use super::parser::{Failed, Parsed, Parser};
use crate::diagnostic::Diagnostic;
use crate::source::Span;

pub(super) const BAR: Kind = Kind::Operator(BinaryOp::BitOr);

impl Parser<'_> {
    pub(super) fn type_declaration(&mut self) -> Parsed<StmtKind> {
        let name = self.expect_name("the type's name")?;
        if !self.eat(Kind::Assign(None)) && !self.options.draft {
            let help = "write `type Name = int[];`, or for a record `type Name = (field: int);`";
            return Err(self.expected_with("`=`", |error| error.help(help)));
        }
        if self.at_variants() {
            return Ok(StmtKind::Variants { variants: self.variants(&name)?, name });
        }
        let start = self.peek().start;
        let ty = if self.at_fields() {
            let fields = self.fields()?;
            if !self.at_type_suffix() && !self.at(BAR) {
                return Ok(StmtKind::Record { name, fields });
            }
            let record = Type { kind: self.anonymous_record(fields), span: self.span_from(start) };
            self.subtree(|parser| parser.type_suffixes(record))?
        } else {
            self.ty()?
        };
        if self.at(BAR) && !self.options.draft {
            return Err(self.union_of_types(ty.span));
        }
        Ok(StmtKind::TypeAlias { name, ty })
    }

    fn at_variants(&self) -> bool {
        let first = self.peek();
        let opens_variant = || {
            let next = self.after(first);
            next.kind == BAR || next.kind == Kind::OpenParen && !next.is_on_new_line
        };
        !self.options.draft && (first.kind == BAR || first.kind == Kind::Name && opens_variant())
    }

    fn variants(&mut self, type_name: &Name) -> Parsed<Vec<VariantDeclaration>> {
        let has_leading_bar = self.eat(BAR);
        let mut variants = vec![self.variant()?];
        if has_leading_bar && self.at(Kind::End) {
            return Err(self.expected("`|` and another variant"));
        }
        while self.eat(BAR) {
            variants.push(self.variant()?);
        }
        if let [only] = variants.as_slice() {
            let help = format!(
                "add another after `|`, or declare a record: `type {} = (field: int);`",
                type_name.text
            );
            return Err(
                self.fail(Diagnostic::error(only.span, "a type needs two variants or more").help(help))
            );
        }
        self.refuse_repeats(variants.iter().map(|variant| &variant.name), "names two variants");
        Ok(variants)
    }

    fn variant(&mut self) -> Parsed<VariantDeclaration> {
        let name = self.expect_name("a variant's name")?;
        let mut fields = Vec::new();
        if self.at(Kind::OpenParen) {
            fields = self.fields()?;
            if fields.is_empty() {
                let span = self.span_from(name.span.range().start);
                let error = Diagnostic::error(span, "a variant without fields has no brackets");
                self.report(error.help(format!("write `{}`", name.text)));
            }
        } else if TYPE_NAMES.contains(&&*name.text) || self.at_type_suffix() {
            return Err(self.union_of_types(name.span));
        } else if name.text == "none" {
            let error = Diagnostic::error(name.span, "`none` cannot be a variant");
            return Err(self.fail(error.help("for a value that may be missing, write its type as `T?`")));
        }
        Ok(VariantDeclaration { span: self.span_from(name.span.range().start), name, fields })
    }

    #[cold]
    fn union_of_types(&mut self, span: Span) -> Failed {
        let help = "name each case, as in `Number(value: int) | Text(value: string)`, or use `any`";
        self.fail(Diagnostic::error(span, "`|` parts variants, and not types").help(help))
    }

    /// Whether `(name:` or `(name as` comes next.
    pub(super) fn at_fields(&self) -> bool {
        self.at(Kind::OpenParen) && self.starts_field(self.after(self.peek()))
    }

    fn starts_field(&self, token: Token) -> bool {
        self.is_label(token)
            || !self.options.draft && token.kind.is_word() && self.text_of(self.after(token)) == "as"
    }

    pub(super) fn fields(&mut self) -> Parsed<Vec<FieldDeclaration>> {
        let (fields, _) = self.list(Self::field)?;
        let errors_before = self.error_count;
        self.refuse_repeats(fields.iter().map(|field| &field.name), "names two fields");
        if self.error_count == errors_before {
            let names = fields.iter().map(|field| field.external_name.as_ref().unwrap_or(&field.name));
            self.refuse_repeats(names, "names two fields in JSON");
        }
        Ok(fields)
    }

    fn field(&mut self) -> Parsed<FieldDeclaration> {
        let first = self.peek();
        if !self.starts_field(first) {
            let error = Diagnostic::error(self.span(first.range()), "a field needs a name and a type");
            return Err(self.fail(error.help("write `name: type`, as in `port: int`")));
        }
        let name = self.expect_field_name("a field's name")?;
        let external_name = if self.eat_word("as") { Some(self.external_name()?) } else { None };
        self.expect(Kind::Colon, "`:` and the field's type")?;
        let ty = self.ty()?;
        let default = if self.eat(Kind::Assign(None)) { Some(self.expression()?) } else { None };
        Ok(FieldDeclaration { name, external_name, ty, default, span: self.span_from(first.start) })
    }

    fn external_name(&mut self) -> Parsed<Name> {
        const HELP: &str = "write `kind as \"content-type\": string`";
        if !self.at(Kind::Quote) {
            return Err(self.expected_with("a name in quotes", |error| error.help(HELP)));
        }
        let string = self.string()?;
        match string.plain_text().and_then(|bytes| String::from_utf8(bytes).ok()) {
            Some(text) => Ok(Name::new(text, string.span)),
            None => {
                let error = Diagnostic::error(string.span, "a field's name in JSON must be plain text");
                Err(self.fail(error.help("put it in single quotes, which interpolate nothing")))
            }
        }
    }
}
