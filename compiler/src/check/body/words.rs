//! The words of a command, and the aliases that stand for some.

use super::BodyChecker;
use crate::check::hir::{Expr, ExprKind};
use crate::check::symbols::SymbolId;
use crate::check::types::{Ty, TyKind};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{self, Command, EnvironmentVariable, Word, WordPiece};

impl<'a> BodyChecker<'_, 'a> {
    /// The body of an alias.
    pub(super) fn alias_words(&mut self, command: &'a Command) -> Expr {
        let span = command.span;
        if let Some(redirection) = command.redirections.first() {
            let error = Diagnostic::error(redirection.span, "an alias cannot redirect");
            self.report(error.help("redirect where the alias is used"));
        }
        let mut words = self.variables_as_words(command);
        words.extend(self.words(command));
        Expr::new(ExprKind::Words(words), Ty::STRINGS, span)
    }

    /// An alias is only words, so `env` sets its variables.
    fn variables_as_words(&mut self, command: &'a Command) -> Vec<Expr> {
        let env = command.variables.first().map(|first| Expr::string("env", first.name.span));
        let settings = command.variables.iter().map(|EnvironmentVariable { name, value }| {
            let pieces = vec![Expr::string(format!("{}=", name.text), name.span), self.single_word(value)];
            self.text(pieces, value.span)
        });
        env.into_iter().chain(settings).collect()
    }

    pub(super) fn expand_alias(&mut self, alias: SymbolId, span: Span) -> Expr {
        let closure = self.variable(alias, span);
        self.call_value(closure, Vec::new(), &[], span)
    }

    pub(super) fn alias_of(&self, command: &Command) -> Option<SymbolId> {
        let [WordPiece::Bare(name)] = &command.words.first()?.pieces[..] else { return None };
        self.symbols.meaning(name)
    }

    /// Each is a `string` or a `string[]`.
    pub(super) fn words(&mut self, command: &'a Command) -> Vec<Expr> {
        let alias = self.alias_of(command).map(|alias| self.expand_alias(alias, command.words[0].span));
        let rest = &command.words[usize::from(alias.is_some())..];
        alias.into_iter().chain(rest.iter().map(|word| self.word(word))).collect()
    }

    fn word(&mut self, word: &'a Word) -> Expr {
        let [WordPiece::Value(written)] = &word.pieces[..] else { return self.single_word(word) };
        let value = self.word_value(written);
        match self.table.kind(value.ty) {
            TyKind::Array(element) if self.table.unify_modulo_any(element, Ty::STRING) => {
                self.coerce(value, Ty::STRINGS)
            }
            TyKind::Any => self.call_prelude("wordsOfValue", vec![value], word.span),
            _ => self.string_piece(value, written),
        }
    }

    pub(super) fn single_word(&mut self, word: &'a Word) -> Expr {
        let pieces = word.pieces.iter().map(|piece| match piece {
            WordPiece::Bare(text) => Expr::string(&*text.text, text.span),
            WordPiece::Quoted(string) => self.word_value(string),
            WordPiece::Home => Expr::new(ExprKind::Home, Ty::STRING, word.span),
            WordPiece::Value(written) => {
                let value = self.word_value(written);
                self.string_piece(value, written)
            }
        });
        let pieces = pieces.collect();
        self.text(pieces, word.span)
    }

    /// A value within a word. It must not be optional even in quotes, or `rm -r "/tmp/$dir";` could remove `/tmp/none`.
    fn word_value(&mut self, written: &'a ast::Expr) -> Expr {
        if let ast::ExprKind::String(parts) = &written.ungrouped().kind {
            return self.string(parts, written.ungrouped().span, Self::word_value);
        }
        if let ast::ExprKind::Formatted { value, format, format_span } = &written.kind {
            let value = self.word_value(value);
            return self.formatted(value, *format, *format_span);
        }
        let value = self.expr(written);
        self.refuse_optional([&value], || "a command's word needs a value".into()).unwrap_or(value)
    }

    fn string_piece(&mut self, value: Expr, written: &ast::Expr) -> Expr {
        if self.table.is_unresolved(value.ty) {
            return Expr { ty: Ty::STRING, ..value };
        }
        self.try_coerce(value, Ty::STRING).unwrap_or_else(|value| {
            let found = self.describe(value.ty);
            let help = match &written.kind {
                _ if let Some(advice) = self.missing_step_advice(value.ty) => advice.into(),
                _ if self.table.resolve(value.ty) == Ty::STRINGS => {
                    "a `string[]` must be a word of its own".into()
                }
                ast::ExprKind::Name(name) => format!("to pass it as text, quote it: \"${}\"", name.text),
                _ => "to pass it as text, quote it: \"${...}\"".into(),
            };
            let error =
                Diagnostic::error(value.span, format!("a command's word must be a string, not {found}"));
            self.fail(error.label(format!("this is {found}")).help(help))
        })
    }
}
