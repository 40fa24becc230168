//! Types as scripts write them.

use super::Checker;
use super::symbols::{FunctionId, FunctionSyntax, SymbolKind};
use super::types::{Ty, TyKind};
use crate::builtins;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{Function, Type, TypeKind};

pub(super) const BUILTIN_TYPES: &[(&str, Ty)] = &[
    ("int", Ty::INT),
    ("float", Ty::FLOAT),
    ("bool", Ty::BOOL),
    ("string", Ty::STRING),
    ("void", Ty::VOID),
    ("any", Ty::ANY),
    ("session", Ty::SESSION),
];

pub(super) fn builtin_type(name: &str) -> Option<Ty> {
    BUILTIN_TYPES.iter().find(|(builtin, _)| *builtin == name).map(|&(_, ty)| ty)
}

impl Checker<'_> {
    pub(super) fn annotation(&mut self, ty: &Type) -> Ty {
        let kind = match &ty.kind {
            TypeKind::Named(name) => {
                let Some(symbol) = self.program.symbols.meaning(name) else {
                    return builtin_type(&name.text).unwrap_or(Ty::UNKNOWN);
                };
                if let Some(&known) = self.aliased_types.get(&symbol) {
                    return known;
                }
                let SymbolKind::Type(definition) = self.program.symbols.symbols[symbol].kind else {
                    unreachable!("only types are resolved in annotations")
                };
                let defined = self.annotation(definition);
                self.aliased_types.insert(symbol, defined);
                return defined;
            }
            TypeKind::Array(element) => TyKind::Array(self.annotation(element)),
            TypeKind::Tuple(fields) => {
                TyKind::Tuple(fields.iter().map(|field| self.annotation(field)).collect())
            }
            TypeKind::Map { key, value } => {
                let key_type = self.annotation(key);
                TyKind::Map(self.map_key(key_type, key.span), self.annotation(value))
            }
            TypeKind::Function { params, returns } => {
                let params = params.iter().map(|(_, param)| self.annotation(param)).collect();
                TyKind::Function(params, self.annotation(returns))
            }
            TypeKind::Error => TyKind::Unknown,
        };
        self.build_type(kind, ty.span)
    }

    pub(super) fn declared_params(&mut self, function: FunctionId) -> Vec<Option<Ty>> {
        match self.program.symbols.functions[function].syntax {
            FunctionSyntax::Written(written) => {
                written.params.iter().map(|param| param.ty.as_ref().map(|ty| self.annotation(ty))).collect()
            }
            FunctionSyntax::Builtin(name) => {
                vec![None; builtins::overloads(&name.text).next().map_or(0, |builtin| builtin.params.len())]
            }
            FunctionSyntax::Module(_) | FunctionSyntax::Alias(_) => Vec::new(),
        }
    }

    pub(super) fn declared_result(&mut self, function: FunctionId) -> Option<Ty> {
        let function = &self.program.symbols.functions[function];
        match function.syntax {
            FunctionSyntax::Written(Function { returns: Some(ty), .. }) => Some(self.annotation(ty)),
            FunctionSyntax::Alias(_) => Some(Ty::STRINGS),
            _ => (!function.returns_value).then_some(Ty::VOID),
        }
    }

    pub(super) fn map_key(&mut self, ty: Ty, span: Span) -> Ty {
        if self.is_open(ty) || [Ty::INT, Ty::BOOL, Ty::STRING, Ty::ANY].contains(&self.head(ty)) {
            return ty;
        }
        let message = format!("a map's keys cannot be of type {}", self.display(ty));
        self.fail(
            Diagnostic::error(span, message).help("keys are ints, bools or strings: try `key.toString()`"),
        )
        .ty
    }
}
