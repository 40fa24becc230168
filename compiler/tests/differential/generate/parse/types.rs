//! Reads types, their declarations, and the bindings that have them.

use std::rc::Rc;

use super::Parser;
use crate::tree::{Annotation, Binding, Field, Kind, Name, Node, Signature};
use crate::types::Type;

impl Parser<'_> {
    pub fn ty(&mut self) -> Type {
        let mut ty = if self.eat("(") {
            if self.is_at_label() {
                let (names, types): (Vec<_>, Vec<_>) =
                    self.list(")", Self::labelled_type).into_iter().unzip();
                Type::Record(names.into(), types.into())
            } else {
                let fields = self.list(")", Self::ty);
                if let [only] = &fields[..] { only.clone() } else { Type::Tuple(fields.into()) }
            }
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
                name => name
                    .parse()
                    .map_or_else(|_| Type::Declared(name.into(), self.type_arguments()), Type::Letter),
            }
        };
        loop {
            ty = if self.eat_touching("[]") {
                Type::Array(ty.into())
            } else if self.eat_touching("?") {
                ty.optional()
            } else {
                return ty;
            };
        }
    }

    /// The `<T, U>` after the name of a template or of one of its variants.
    pub(super) fn type_arguments(&mut self) -> Rc<[Type]> {
        if self.eat_touching("<") { self.list(">", Self::ty).into() } else { Rc::default() }
    }

    fn labelled_type(&mut self) -> (Name, Type) {
        let name = self.name();
        self.expect(":");
        (name, self.ty())
    }

    pub fn type_declaration(&mut self) -> Node {
        self.expect("type");
        let (name, letters) = (self.name(), self.type_arguments());
        self.expect("=");
        let mut variants = Vec::new();
        while variants.is_empty() || self.eat("|") {
            let name = if self.rest().starts_with('(') { name.clone() } else { self.name() };
            let fields = if self.eat("(") { self.list(")", Self::field) } else { Vec::new() };
            variants.push(Node::new(Kind::Variant(name), fields));
        }
        self.expect(";");
        Node::new(Kind::Type(Type::Declared(name, letters)), variants)
    }

    fn field(&mut self) -> Node {
        let name = self.name();
        let external_name = if self.eat("as \"") { self.text_through('"') } else { name.clone() };
        self.expect(":");
        let field = Field { name, external_name, ty: self.ty() };
        Node::new(Kind::Field(field), self.eat("=").then(|| self.expression()))
    }

    fn annotation(&mut self) -> Option<Annotation> {
        let is_optional = self.eat("?:");
        (is_optional || self.eat(":")).then(|| Annotation { ty: self.ty(), is_optional })
    }

    pub fn binding(&mut self) -> Binding {
        let is_private = self.eat("let");
        Binding { name: self.name(), annotation: self.annotation(), is_private }
    }

    /// Also gives the defaults.
    pub(super) fn signature(&mut self) -> (Rc<Signature>, Vec<Node>) {
        self.expect("(");
        let mut defaults = Vec::new();
        let parameters = self.list(")", |this| {
            let binding = this.binding();
            if this.eat("=") {
                defaults.push(Node::new(Kind::Named(binding.name.clone()), [this.expression()]));
            }
            binding
        });
        (Signature { parameters, result: self.annotation() }.into(), defaults)
    }
}
