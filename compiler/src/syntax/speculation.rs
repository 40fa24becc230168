//! Trying a reading of the text ahead, where a few tokens cannot tell it from another.
//!
//! Invariant: a trial leaves no trace, and each question is answered once. Otherwise trials within
//! trials, as in nested blocks or strings, would take exponential time.

use super::parser::{Parsed, Parser};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Question {
    /// Is this statement a command, as `LANG=C sort;` is and `n=a -b;` is not?
    SetsVariables,
    /// Is this operand of a list a statement, as `return 1` is and `return $?` is not?
    IsTail,
    /// Is this `enum Name {` no command either?
    IsForeignType,
    /// Do the arms of this `match`, which is a lambda's body, give values?
    ArmsGiveValues,
}

impl Parser<'_> {
    /// Answers `question` for the current position, with `decide` if it is asked for the first time.
    pub(super) fn ask(&mut self, question: Question, decide: impl FnOnce(&mut Self) -> bool) -> bool {
        let key = (self.position, question);
        if let Some(&answer) = self.answers.get(&key) {
            return answer;
        }
        let answer = decide(self);
        self.answers.insert(key, answer);
        answer
    }

    /// Where `rule` would end, if it would succeed from here and report no error.
    pub(super) fn end_of<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Option<usize> {
        let errors_before = self.error_count;
        self.try_ahead(|parser| {
            (rule(parser).is_ok() && parser.error_count == errors_before).then_some(parser.position)
        })
    }

    /// Runs `rule`, and then takes back what it consumed and reported.
    pub(super) fn try_ahead<T>(&mut self, rule: impl FnOnce(&mut Self) -> T) -> T {
        let Self {
            position,
            lambda_end,
            multiline_string,
            shell_blocks,
            deepest,
            error_count,
            ran_out,
            has_given_up,
            ..
        } = *self;
        let (comment_count, diagnostic_count) = (self.comments.len(), self.diagnostics.len());
        let result = rule(self);
        self.comments.truncate(comment_count);
        self.diagnostics.truncate(diagnostic_count);
        (self.position, self.lambda_end, self.multiline_string) = (position, lambda_end, multiline_string);
        (self.shell_blocks, self.deepest) = (shell_blocks, deepest);
        (self.error_count, self.ran_out, self.has_given_up) = (error_count, ran_out, has_given_up);
        result
    }
}
