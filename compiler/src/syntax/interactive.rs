//! Entries of the REPL, where `x + 1` is a sum although in a script it would be a command.

use super::ParseOptions;
use super::ast::{Script, Stmt};
use super::lexer::Kind;
use super::parser::Parser;
use super::statements::expression_statement;
use crate::diagnostic::Diagnostic;
use crate::source::FileId;

/// Parses one entry. `a | b`, `a > b` and `a -b` read both as commands and as expressions; they are
/// expressions if `is_value` says so of their first name. A lone name is always left a command.
pub fn parse_entry(
    file: FileId,
    text: &str,
    options: ParseOptions,
    is_value: impl Fn(&str) -> bool,
) -> (Script, Vec<Diagnostic>) {
    let options = ParseOptions { interactive: true, ..options };
    let mut parser = Parser::new(file, text, options);
    let first = parser.peek();
    let is_command = first.kind == Kind::Name && parser.at_command() && {
        matches!(parser.after(first).kind, Kind::End | Kind::Semicolon) || !is_value(parser.text_of(first))
    };
    if !is_command && let Some(statement) = parser.whole_expression() {
        return parser.finish(vec![statement]);
    }
    super::parse(file, text, options)
}

/// Whether the only thing wrong with an entry is that it stops too soon, so more should be read.
pub fn is_unfinished(text: &str, options: ParseOptions) -> bool {
    let new_parser = || Parser::new(FileId::default(), text, ParseOptions { interactive: true, ..options });
    let (mut as_script, mut as_expression) = (new_parser(), new_parser());
    as_script.script();
    as_script.error_count > 0
        && as_expression.whole_expression().is_none()
        && (as_script.ran_out || as_expression.ran_out)
}

impl Parser<'_> {
    fn whole_expression(&mut self) -> Option<Stmt> {
        let start = self.peek().start;
        if self.at_keyword_statement() || self.at_let() {
            return None;
        }
        let kind = expression_statement(self.expression().ok()?);
        self.eat(Kind::Semicolon);
        (self.at(Kind::End) && self.error_count == 0).then(|| Stmt { kind, span: self.span_from(start) })
    }
}
