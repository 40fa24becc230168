//! Reads statements.

use super::{Parser, is_in_name};
use crate::tree::{Kind, Node};

impl Parser<'_> {
    pub fn statements(&mut self) -> Vec<Node> {
        let mut statements = Vec::new();
        while !self.rest().is_empty() && !self.rest.starts_with('}') {
            statements.push(self.statement());
            self.eat(";");
        }
        statements
    }

    pub(super) fn block(&mut self) -> Node {
        if !self.eat("{") {
            let only = self.statement();
            self.eat(";");
            return Node::new(Kind::Block, [only]);
        }
        let statements = self.statements();
        self.expect("}");
        Node::new(Kind::Block, statements)
    }

    fn statement(&mut self) -> Node {
        if self.rest().starts_with('{') {
            self.block()
        } else if self.eat("fn") {
            let (name, (signature, defaults)) = (self.name(), self.signature());
            Node::new(Kind::Function(name, signature), [self.block()].into_iter().chain(defaults))
        } else if self.eat("if") {
            let (condition, then) = (self.condition(), self.block());
            let otherwise = if self.eat("else") { self.block() } else { Node::leaf(Kind::Block) };
            Node::new(Kind::If, [condition, then, otherwise])
        } else if self.eat("while") {
            Node::new(Kind::While, [self.condition(), self.block()])
        } else if self.eat("do") {
            let body = self.block();
            self.expect("while");
            Node::new(Kind::DoWhile, [body, self.condition()])
        } else if self.eat("for") {
            self.for_loop()
        } else if self.eat("try") {
            let body = self.block();
            self.expect("catch (");
            let name = self.name();
            self.expect(")");
            Node::new(Kind::Try(name), [body, self.block()])
        } else if self.eat("defer") {
            Node::new(Kind::Defer, [self.block()])
        } else if self.eat("timeout") {
            Node::new(Kind::Timeout, [self.block()])
        } else if self.eat("match") {
            self.match_rest(true)
        } else if self.eat("assert") {
            Node::new(Kind::Assert, [self.expression()])
        } else if self.eat("const") {
            let name = self.name();
            self.expect("=");
            Node::new(Kind::Constant(name), [self.expression()])
        } else if let Some(jump) = self.jump() {
            jump
        } else if self.eat("unpack (") {
            let names = self.list(")", Self::binding);
            self.expect("=");
            Node::new(Kind::Unpack(names), [self.expression()])
        } else {
            self.declaration_or_expression()
        }
    }

    pub(super) fn jump(&mut self) -> Option<Node> {
        Some(if self.eat("return") {
            Node::new(Kind::Return, (!self.rest().starts_with([';', ')', ','])).then(|| self.expression()))
        } else if self.eat("throw") {
            Node::new(Kind::Throw, [self.expression()])
        } else if self.eat("break") {
            Node::leaf(Kind::Break)
        } else if self.eat("continue") {
            Node::leaf(Kind::Continue)
        } else {
            return None;
        })
    }

    fn declaration_or_expression(&mut self) -> Node {
        let after_name = self.rest().trim_start_matches(is_in_name);
        if !self.rest.starts_with("let ") && !after_name.starts_with(':') && !after_name.starts_with("?:") {
            return self.expression();
        }
        let binding = self.binding();
        self.expect("=");
        Node::new(Kind::Declare(binding), [self.expression()])
    }

    fn for_loop(&mut self) -> Node {
        self.expect("(");
        let header = self.rest;
        let names = if self.eat("(") { self.list(")", Self::binding) } else { vec![self.binding()] };
        if self.eat("in") {
            return Node::new(Kind::Each(names), [self.expression_through(")"), self.block()]);
        }
        self.rest = header;
        let start = self.declaration_or_expression();
        self.expect(";");
        Node::new(
            Kind::For,
            [start, self.expression_through(";"), self.expression_through(")"), self.block()],
        )
    }
}
