//! Reads the text of rules: the part of Commander that they use, with holes.
//!
//! A mistake in a rule is a bug of the tester, so it panics.

use std::rc::Rc;

use crate::tree::{Annotation, Binding, Kind, Name, Node, OPERATORS, Signature, Type, precedence};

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

    pub fn ty(&mut self) -> Type {
        let mut ty = if self.eat("(") {
            let fields = self.list(")", Self::ty);
            if let [only] = &fields[..] { only.clone() } else { Type::Tuple(fields.into()) }
        } else if self.eat("{") {
            let key = self.ty();
            self.expect(":");
            let value = self.ty();
            self.expect("}");
            Type::Map([key, value].into())
        } else if self.eat("fn") {
            self.expect("(");
            let mut parts = self.list(")", Self::ty);
            self.expect("->");
            parts.push(self.ty());
            Type::Function(parts.into())
        } else {
            match &*self.name() {
                "int" => Type::Int,
                "float" => Type::Float,
                "bool" => Type::Bool,
                "string" => Type::String,
                "any" => Type::Any,
                "void" => Type::Void,
                letter => Type::Letter(letter.parse().expect("any other type is one letter")),
            }
        };
        while self.eat("[]") {
            ty = Type::Array(ty.into());
        }
        ty
    }

    fn annotation(&mut self) -> Option<Annotation> {
        let is_optional = self.eat("?:");
        (is_optional || self.eat(":")).then(|| Annotation { ty: self.ty(), is_optional })
    }

    pub fn binding(&mut self) -> Binding {
        Binding { name: self.name(), annotation: self.annotation() }
    }

    fn signature(&mut self) -> Rc<Signature> {
        self.expect("(");
        Signature { parameters: self.list(")", Self::binding), result: self.annotation() }.into()
    }

    pub fn statements(&mut self) -> Vec<Node> {
        let mut statements = Vec::new();
        while !self.rest().is_empty() && !self.rest.starts_with('}') {
            statements.push(self.statement());
            self.eat(";");
        }
        statements
    }

    fn block(&mut self) -> Node {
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
            Node::new(Kind::Function(self.name(), self.signature()), [self.block()])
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
        } else if self.eat("return") {
            Node::new(Kind::Return, (!self.rest().starts_with(';')).then(|| self.expression()))
        } else if self.eat("throw") {
            Node::new(Kind::Throw, [self.expression()])
        } else if self.eat("break") {
            Node::leaf(Kind::Break)
        } else if self.eat("continue") {
            Node::leaf(Kind::Continue)
        } else if self.eat("unpack (") {
            let names = self.list(")", Self::binding);
            self.expect("=");
            Node::new(Kind::Unpack(names), [self.expression()])
        } else {
            self.declaration_or_expression()
        }
    }

    fn declaration_or_expression(&mut self) -> Node {
        let after_name = self.rest().trim_start_matches(is_in_name);
        if !self.eat("let") && !after_name.starts_with(':') && !after_name.starts_with("?:") {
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

    fn condition(&mut self) -> Node {
        self.expect("(");
        self.expression_through(")")
    }

    fn expression_through(&mut self, end: &str) -> Node {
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
        let rest = self.rest();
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
            left = Node::new(Kind::Binary(operator), [left, self.binary(precedence(operator) + 1)]);
        }
        left
    }

    fn step(&mut self, is_prefix: bool) -> Option<Kind> {
        let token = ["++", "--"].into_iter().find(|token| self.eat(token))?;
        Some(Kind::Step { operator: &token[1..], is_prefix })
    }

    fn prefix(&mut self) -> Node {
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
        let mut node = self.primary();
        loop {
            node = if self.eat("[") {
                Node::new(Kind::Index, [node, self.expression_through("]")])
            } else if self.eat("(") {
                Node::new(Kind::Call, [node].into_iter().chain(self.list(")", Self::expression)))
            } else if self.eat(".") {
                let name = self.name();
                self.expect("(");
                Node::new(Kind::Method(name), [node].into_iter().chain(self.list(")", Self::expression)))
            } else if let Some(step) = self.step(false) {
                Node::new(step, [node])
            } else {
                return node;
            };
        }
    }

    fn primary(&mut self) -> Node {
        if self.eat("#") {
            Node::leaf(Kind::Hole(self.ty()))
        } else if self.eat("@") {
            let name = self.name();
            let arguments = if self.eat("(") { self.list(")", Self::expression) } else { Vec::new() };
            Node::new(Kind::Rule(name), arguments)
        } else if self.eat("(") {
            let fields = self.list(")", Self::expression);
            if let [only] = &fields[..] { only.clone() } else { Node::new(Kind::Tuple, fields) }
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
            let signature = self.signature();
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
            pieces.push(self.expression_through("}"));
        }
        self.expect("\"");
        if let [only] = &pieces[..] { only.clone() } else { Node::new(Kind::Interpolation, pieces) }
    }
}
