//! Reads expressions.

use super::Parser;
use crate::tree::{Kind, Node, OPERATORS, precedence};

impl Parser<'_> {
    pub(super) fn condition(&mut self) -> Node {
        self.expect("(");
        self.expression_through(")")
    }

    pub(super) fn expression_through(&mut self, end: &str) -> Node {
        let expression = self.expression();
        self.expect(end);
        expression
    }

    pub fn expression(&mut self) -> Node {
        let left = self.binary(0);
        if self.eat("?") {
            return Node::new(Kind::Conditional, [left, self.expression_through(":"), self.expression()]);
        }
        let operator = self.next_operator();
        match self.rest[operator.map_or(0, str::len)..].strip_prefix('=') {
            Some(rest) if !rest.starts_with('>') => {
                self.rest = rest;
                Node::new(Kind::Assign(operator), [left, self.expression()])
            }
            _ => left,
        }
    }

    fn next_operator(&mut self) -> Option<&'static str> {
        let rest = Some(self.rest()).filter(|rest| !rest.starts_with("->"))?;
        let operators = OPERATORS.into_iter().flatten().copied();
        operators.filter(|operator| rest.starts_with(operator)).max_by_key(|operator| operator.len())
    }

    fn binary(&mut self, level: usize) -> Node {
        let mut left = self.prefix();
        while let Some(operator) = self.next_operator()
            && precedence(operator) >= level
            && !self.rest[operator.len()..].starts_with('=')
        {
            self.expect(operator);
            let right = match operator {
                "??" => self.jump().unwrap_or_else(|| self.binary(precedence(operator))),
                _ => self.binary(precedence(operator) + 1),
            };
            left = Node::new(Kind::Binary(operator), [left, right]);
        }
        left
    }

    fn step(&mut self, is_prefix: bool) -> Option<Kind> {
        let token = ["++", "--"].into_iter().find(|token| self.eat(token))?;
        Some(Kind::Step { operator: &token[1..], is_prefix })
    }

    pub(super) fn prefix(&mut self) -> Node {
        if let Some(step) = self.step(true) {
            Node::new(step, [self.prefix()])
        } else if self.rest.trim_start_matches('-').starts_with(|next: char| next.is_ascii_digit()) {
            let number = self.take_while(|next| next.is_ascii_digit() || "-.e".contains(next));
            let as_float = |_| Kind::Float(number.parse().expect("a number is an int or a float"));
            Node::leaf(number.parse().map_or_else(as_float, Kind::Int))
        } else if let Some(operator) = ["-", "!"].into_iter().find(|token| self.eat(token)) {
            Node::new(Kind::Unary(operator), [self.prefix()])
        } else {
            self.postfix()
        }
    }

    fn postfix(&mut self) -> Node {
        let (mut node, mut is_optional) = (self.primary(), false);
        loop {
            if self.rest.starts_with("?.") {
                self.expect("?");
                (node, is_optional) = (Node::new(Kind::Present, [node]), true);
            }
            node = if self.eat("[") {
                Node::new(Kind::Index, [node, self.expression_through("]")])
            } else if self.eat("(") {
                Node::new(Kind::Call, [node].into_iter().chain(self.list(")", Self::argument)))
            } else if self.eat(".") {
                let name = self.name();
                if self.eat("(") {
                    Node::new(Kind::Method(name), [node].into_iter().chain(self.list(")", Self::argument)))
                } else {
                    Node::new(Kind::Member(name), [node])
                }
            } else if let Some(step) = self.step(false) {
                Node::new(step, [node])
            } else {
                return if is_optional { Node::new(Kind::Chain, [node]) } else { node };
            };
        }
    }

    fn argument(&mut self) -> Node {
        if !self.is_at_label() {
            return self.expression();
        }
        Node::new(Kind::Named(self.text_through(':')), [self.expression()])
    }

    pub(super) fn primary(&mut self) -> Node {
        if self.eat("#") {
            Node::leaf(Kind::Hole(self.ty()))
        } else if self.eat("@") {
            let name = self.name();
            let arguments = if self.eat("(") { self.list(")", Self::expression) } else { Vec::new() };
            Node::new(Kind::Rule(name), arguments)
        } else if self.eat("(") {
            if self.is_at_label() {
                return Node::new(Kind::Record, self.list(")", Self::argument));
            }
            let fields = self.list(")", Self::expression);
            if let [only] = &fields[..] { only.clone() } else { Node::new(Kind::Tuple, fields) }
        } else if self.eat("match") {
            self.match_rest(false)
        } else if self.eat("[") {
            Node::new(Kind::Array, self.list("]", Self::expression))
        } else if self.eat("{") {
            Node::new(
                Kind::Map,
                self.list("}", |this| [this.expression_through(":"), this.expression()]).concat(),
            )
        } else if self.eat("\"") {
            self.string()
        } else if self.eat("fn") {
            let (signature, _) = self.signature();
            self.expect("->");
            let body = if self.rest().starts_with('{') { self.block() } else { self.expression() };
            Node::new(Kind::Lambda(signature), [body])
        } else {
            let name = self.name();
            Node::leaf(match &*name {
                "true" => Kind::Bool(true),
                "false" => Kind::Bool(false),
                "NaN" => Kind::Float(f64::NAN),
                "Inf" => Kind::Float(f64::INFINITY),
                _ if name.starts_with(char::is_uppercase) => Kind::Instance(name, self.type_arguments()),
                _ => Kind::Variable(name),
            })
        }
    }

    fn string(&mut self) -> Node {
        let mut pieces = Vec::new();
        loop {
            pieces.push(Node::leaf(Kind::Text(self.take_while(|next| !"\"$".contains(next)).into())));
            if !self.eat("${") {
                break;
            }
            let value = self.expression();
            pieces.push(match self.text_through('}').strip_prefix(':') {
                Some(format) => Node::new(Kind::Formatted(format.into()), [value]),
                None => value,
            });
        }
        self.expect("\"");
        if let [only] = &pieces[..] { only.clone() } else { Node::new(Kind::Interpolation, pieces) }
    }
}
