//! Types as scripts write them.

use super::Resolver;
use crate::check::report;
use crate::check::symbols::{Symbol, SymbolKind};
use crate::check::types::{Ty, TyKind};
use crate::diagnostic::Diagnostic;
use crate::limits::MAX_TYPE_SIZE;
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
            _ => return Ty::ERROR,
        };
        let ty = self.types.intern(kind);
        if self.types.size(ty) > MAX_TYPE_SIZE {
            self.diagnostics.push(report::oversized_type(written.span));
            return Ty::ERROR;
        }
        ty
    }

    fn key_type(&mut self, written: &'a Type) -> Ty {
        let ty = self.ty(written);
        if !self.types.is_key(ty) {
            self.diagnostics.push(report::invalid_key(&self.types.display(ty), written.span));
            return Ty::ERROR;
        }
        ty
    }

    /// A variable does not hide a builtin type.
    fn named_type(&mut self, name: &'a Name) -> Ty {
        match self.find(&name.text).map(|id| (id, &self.symbols.symbols[id])) {
            Some((id, &Symbol { kind: SymbolKind::Type(_), name: declared, .. })) => {
                self.refer(name, id);
                return self.symbols.annotation(declared);
            }
            _ if let Some(builtin) = Ty::builtin(&name.text) => return builtin,
            Some((_, symbol)) => self.diagnostics.push(
                Diagnostic::error(name.span, format!("`{}` is not a type", name.text))
                    .secondary(symbol.name.span, "it is declared here"),
            ),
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
