//! Reads a `match`. A pattern binds with `name: T` or `let name`; any other name in it is known already.

use super::Parser;
use crate::tree::{Binding, Kind, Node};

impl Parser<'_> {
    /// What follows the keyword.
    pub(super) fn match_rest(&mut self, is_statement: bool) -> Node {
        let mut children = vec![self.condition()];
        self.expect("{");
        while !self.eat("}") {
            children.push(self.arm());
            self.eat(",");
        }
        Node::new(Kind::Match { is_statement }, children)
    }

    fn arm(&mut self) -> Node {
        let mut bindings = Vec::new();
        let pattern = (!self.eat("...")).then(|| self.pattern(&mut bindings));
        let guard = self.eat("if").then(|| self.expression());
        self.expect("->");
        let is_block = self.rest().starts_with('{');
        let body = if is_block { self.block() } else { self.jump().unwrap_or_else(|| self.expression()) };
        let kind = if pattern.is_some() { Kind::Arm(bindings) } else { Kind::Arms };
        Node::new(kind, [pattern, guard, Some(body)].into_iter().flatten())
    }

    fn pattern(&mut self, bindings: &mut Vec<Binding>) -> Node {
        let mut pattern = self.alternative(bindings);
        while self.eat("|") {
            pattern = Node::new(Kind::Binary("|"), [pattern, self.alternative(bindings)]);
        }
        pattern
    }

    fn alternative(&mut self, bindings: &mut Vec<Binding>) -> Node {
        if self.is_at_label() || self.rest.starts_with("let ") {
            let binding = self.binding();
            let variable = Node::variable(&binding.name);
            bindings.push(binding);
            return variable;
        }
        if self.eat("(") {
            return Node::new(Kind::Tuple, self.list(")", |this| this.pattern(bindings)));
        }
        if !self.rest.starts_with(char::is_uppercase) {
            return self.prefix();
        }
        let constructor = self.primary();
        if !self.eat("(") {
            return constructor;
        }
        Node::new(Kind::Call, [constructor].into_iter().chain(self.list(")", |this| this.pattern(bindings))))
    }
}
