//! Types as scripts write them.

use super::Resolver;
use crate::check::report;
use crate::check::symbols::{Symbol, SymbolKind};
use crate::check::types::{Ty, TyKind};
use crate::diagnostic::Diagnostic;
use crate::limits::MAX_TYPE_SIZE;
use crate::source::Span;
use crate::syntax::ast::{Name, Type, TypeKind};

impl<'a> Resolver<'a, '_> {
    pub(super) fn ty(&mut self, written: &'a Type) -> Ty {
        let kind = match &written.kind {
            TypeKind::Named(name) => return self.named_type(name),
            TypeKind::Array(element) => TyKind::Array(self.ty(element)),
            TypeKind::Tuple(fields) => TyKind::Tuple(fields.iter().map(|field| self.ty(field)).collect()),
            TypeKind::Map { key, value } => TyKind::Map(self.key_type(key), self.ty(value)),
            TypeKind::Function { params, returns } => {
                TyKind::Function(params.iter().map(|(_, param)| self.ty(param)).collect(), self.ty(returns))
            }
            TypeKind::Optional(present) => TyKind::Optional(self.ty(present)),
            TypeKind::Record(fields) => {
                self.symbols.field_names.extend(fields.iter().map(|(name, _)| &*name.text));
                TyKind::Record(
                    fields.iter().map(|(name, ty)| (name.text.as_str().into(), self.ty(ty))).collect(),
                )
            }
            TypeKind::Qualified { module, name } => return self.qualified_type(module, name),
            TypeKind::Error => return Ty::ERROR,
        };
        let ty = self.types.intern(kind);
        if self.types.size(ty) > MAX_TYPE_SIZE {
            self.diagnostics.push(report::oversized_type(written.span));
            return Ty::ERROR;
        }
        ty
    }

    fn key_type(&mut self, written: &'a Type) -> Ty {
        let reported = self.diagnostics.len();
        let ty = self.ty(written);
        if let (TypeKind::Named(name), Some(error)) = (&written.kind, self.diagnostics.get_mut(reported)) {
            let record =
                format!("braces make a map's type; a record has round brackets: `({}: ...)`", name.text);
            error.help.get_or_insert(record);
        }
        match &mut self.unchecked_keys {
            Some(unchecked)
                if self
                    .types
                    .reachable_from([ty])
                    .iter()
                    .any(|&part| matches!(self.types.kind(part), TyKind::Declared(_))) =>
            {
                unchecked.push((ty, written.span));
                ty
            }
            _ => self.check_key(ty, written.span),
        }
    }

    pub(super) fn check_key(&mut self, ty: Ty, span: Span) -> Ty {
        let Some(error) = report::invalid_key(self.types, ty, span) else { return ty };
        self.diagnostics.push(error);
        Ty::ERROR
    }

    fn qualified_type(&mut self, module: &'a Name, name: &'a Name) -> Ty {
        let Some(id) = self.path(module, std::slice::from_ref(name)) else { return Ty::ERROR };
        let symbol = &self.symbols.symbols[id];
        if symbol.kind.is_type() {
            return self.symbols.annotation(symbol.name);
        }
        self.diagnostics.push(self.not_a_type(name, symbol));
        Ty::ERROR
    }

    fn not_a_type(&self, name: &Name, symbol: &Symbol) -> Diagnostic {
        match symbol.kind {
            SymbolKind::Variant(id, _) => {
                Diagnostic::error(name.span, format!("`{}` is a variant, not a type", name.text))
                    .help(format!("its type is `{}`", self.types.declarations[id].name))
            }
            _ => Diagnostic::error(name.span, format!("`{}` is not a type", name.text))
                .secondary(symbol.name.span, "it is declared here"),
        }
    }

    /// A variable does not hide a builtin type.
    fn named_type(&mut self, name: &'a Name) -> Ty {
        let found = self.find(&name.text);
        let visible = found.filter(|&id| self.symbols.symbols[id].kind.is_type());
        if let (None, Some(builtin)) = (visible, Ty::builtin(&name.text)) {
            return builtin;
        }
        if let Some(id) = visible.or_else(|| self.upcoming_types.get(&*name.text).copied()) {
            self.refer(name, id);
            return self.symbols.annotation(self.symbols.symbols[id].name);
        }
        match found.map(|id| &self.symbols.symbols[id]) {
            Some(symbol) => self.diagnostics.push(self.not_a_type(name, symbol)),
            None => self.report_unknown(name, "type", Ty::BUILTIN.iter().map(|&(name, _)| name)),
        }
        Ty::ERROR
    }

    /// Records the type that is written for a variable, or that an alias stands for.
    pub(super) fn annotate(&mut self, name: &Name, written: &'a Type) {
        let ty = self.ty(written);
        self.symbols.annotations.insert(name.id, ty);
    }
}
