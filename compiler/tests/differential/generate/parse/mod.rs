//! Reads the text of rules: the part of Commander that they use, with holes.
//!
//! A mistake in a rule is a bug of the tester, so it panics.

mod expressions;
mod patterns;
mod statements;
mod types;

use crate::tree::Name;

pub struct Parser<'a> {
    whole: &'a str,
    rest: &'a str,
}

fn is_in_name(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { whole: text, rest: text }
    }

    pub fn rest(&mut self) -> &'a str {
        self.rest = self.rest.trim_start();
        self.rest
    }

    pub fn eat(&mut self, token: &str) -> bool {
        let splits_name = |rest: &str| token.ends_with(is_in_name) && rest.starts_with(is_in_name);
        let rest = self.rest().strip_prefix(token).filter(|rest| !splits_name(rest));
        self.rest = rest.unwrap_or(self.rest);
        rest.is_some()
    }

    pub fn expect(&mut self, token: &str) {
        assert!(self.eat(token), "expected `{token}` at `{}` in: {}", self.rest, self.whole);
    }

    fn take_while(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        let (taken, rest) =
            self.rest.split_at(self.rest.find(|next| !belongs(next)).unwrap_or(self.rest.len()));
        self.rest = rest;
        taken
    }

    fn text_through(&mut self, end: char) -> Name {
        let text = self.take_while(|next| next != end);
        self.expect(&end.to_string());
        text.into()
    }

    pub fn name(&mut self) -> Name {
        assert!(self.rest().starts_with(is_in_name), "expected a name at `{}` in: {}", self.rest, self.whole);
        self.take_while(is_in_name).into()
    }

    /// Items with commas between them, through `end`.
    pub fn list<T>(&mut self, end: &str, mut item: impl FnMut(&mut Self) -> T) -> Vec<T> {
        let mut items = Vec::new();
        while !self.eat(end) {
            if !items.is_empty() {
                self.expect(",");
            }
            items.push(item(self));
        }
        items
    }

    /// Like `eat`, but with no space before the token.
    fn eat_touching(&mut self, token: &str) -> bool {
        self.rest.starts_with(token) && self.eat(token)
    }

    /// Whether `name:` comes next.
    fn is_at_label(&mut self) -> bool {
        self.rest().starts_with(char::is_alphabetic)
            && self.rest.trim_start_matches(is_in_name).starts_with(':')
    }
}
