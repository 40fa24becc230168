//! Types, and the declarations of records and variants.

use super::document::Group;
use super::printer::{List, Printer};
use crate::syntax::ast::{FieldDeclaration, Name, Type, TypeKind, VariantDeclaration};

impl<'a> Printer<'a> {
    pub fn ty(&mut self, ty: &'a Type) {
        self.leading_comments(ty.span.start);
        match &ty.kind {
            TypeKind::Named(name) => self.name(name),
            TypeKind::Qualified { module, name } => self.path([module, name]),
            TypeKind::Array(element) => self.suffixed(element, "[]"),
            TypeKind::Optional(inner) => self.suffixed(inner, "?"),
            TypeKind::Record(fields) => {
                let span = |(name, ty): &(Name, Type)| name.span.to(ty.span);
                self.list(List::new(["(", ")"], ty.span.end), fields, span, |printer, (name, ty)| {
                    printer.name(name);
                    printer.annotation(Some(ty));
                });
            }
            TypeKind::Tuple(elements) => {
                self.list(List::tuple(ty.span.end), elements, |ty| ty.span, Self::ty)
            }
            TypeKind::Map { key, value } => {
                self.out.text("{");
                self.ty(key);
                self.annotation(Some(value));
                self.out.text("}");
            }
            TypeKind::Function { params, returns } => {
                self.word("fn");
                let span = |(name, ty): &(Option<Name>, Type)| {
                    name.as_ref().map_or(ty.span, |name| name.span.to(ty.span))
                };
                self.list(List::new(["(", ")"], returns.span.start), params, span, |printer, (name, ty)| {
                    if let Some(name) = name {
                        printer.name(name);
                        printer.word(":");
                    }
                    printer.ty(ty);
                });
                self.infix("->");
                self.ty(returns);
            }
            TypeKind::Error => self.out.text("/* error */"),
        }
    }

    fn suffixed(&mut self, ty: &'a Type, suffix: &'a str) {
        self.parenthesised_if(matches!(ty.kind, TypeKind::Function { .. }), |printer| printer.ty(ty));
        self.out.text(suffix);
    }

    fn type_head(&mut self, name: &'a Name) {
        self.word("type");
        self.name(name);
        self.infix("=");
    }

    pub fn type_alias(&mut self, name: &'a Name, ty: &'a Type) {
        self.type_head(name);
        // Without the extra brackets, this would declare a record.
        self.parenthesised_if(matches!(ty.kind, TypeKind::Record(_)), |printer| printer.ty(ty));
    }

    pub fn record_declaration(&mut self, name: &'a Name, fields: &'a [FieldDeclaration]) {
        self.type_head(name);
        self.fields(name, fields);
    }

    /// On one line, or each on its own after a `|`. They stay spread out if they were written so.
    pub fn variants(&mut self, name: &'a Name, variants: &'a [VariantDeclaration]) {
        self.type_head(name);
        self.group(Group::Indented, |printer| {
            let mut previous = name.span;
            for (index, variant) in variants.iter().enumerate() {
                if printer.has_line_end(previous.end, variant.span.start) {
                    printer.out.force_break();
                }
                printer.line_comments(variant.span.start);
                printer.out.line();
                if index == 0 {
                    printer.out.if_broken("| ")
                } else {
                    printer.word("|")
                }
                printer.name(&variant.name);
                if !variant.fields.is_empty() {
                    printer.fields(&variant.name, &variant.fields);
                }
                previous = variant.span;
            }
        });
    }

    /// They stay spread out if the first was written on a later line than their `owner`.
    fn fields(&mut self, owner: &Name, fields: &'a [FieldDeclaration]) {
        let must_break =
            fields.first().is_some_and(|first| self.has_line_end(owner.span.end, first.span.start));
        let end = fields.last().map_or(0, |last| self.next_code(last.span.end));
        self.list(List { must_break, ..List::new(["(", ")"], end) }, fields, |field| field.span, Self::field);
    }

    fn field(&mut self, field: &'a FieldDeclaration) {
        self.name(&field.name);
        if let Some(external) = &field.external_name {
            self.infix("as");
            self.leading_comments(external.span.start);
            self.quoted_name(external);
        }
        self.annotation(Some(&field.ty));
        self.initialiser(field.default.as_ref());
    }
}
