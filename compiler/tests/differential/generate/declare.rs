//! Declares the instances of the templates in `rules/types.rules`, as rules come to use them.
//!
//! Invariant: a default mentions nothing but helpers and types, so all declarations can open the program
//! in one unbroken run.

use std::mem;

use super::choose::{Generator, Meanings};
use crate::tree::{Field, Kind, Name, Node};
use crate::types::{Type, instance_name};

impl Generator<'_> {
    /// Declares each record or variant type within `ty` that is new.
    pub fn declare(&mut self, ty: &Type) {
        ty.parts().iter().for_each(|part| self.declare(part));
        if !matches!(ty, Type::Declared(..)) || self.instances.contains(ty) {
            return;
        }
        self.instances.push(ty.clone());
        let mut meanings = Meanings::default();
        let fits = |template: &&Node| matches!(&template.kind, Kind::Type(pattern) if meanings.letters.unify(pattern, ty));
        let template =
            self.grammar.templates.iter().find(fits).unwrap_or_else(|| panic!("no template for {ty}"));
        let outer = (mem::take(&mut self.visible), mem::take(&mut self.place), mem::take(&mut self.budget));
        let variants: Vec<_> =
            template.children.iter().map(|variant| self.variant(variant, ty, &mut meanings)).collect();
        (self.visible, self.place, self.budget) = outer;
        self.declarations.push(Node::new(Kind::Type(ty.clone()), variants));
    }

    fn variant(&mut self, template: &Node, ty: &Type, meanings: &mut Meanings) -> Node {
        let field = |template: &Node| {
            let field =
                Field { ty: self.resolve(&template.field().ty, meanings), ..template.field().clone() };
            Node::new(Kind::Field(field), self.expand_all(&template.children, meanings))
        };
        let name = instance_name(template.declares()[0], ty.parts());
        Node::new(Kind::Variant(name), template.children.iter().map(field))
    }

    /// The constructor or the variant that a rule writes as `name<arguments>`.
    pub fn constructor(&mut self, name: &Name, arguments: &[Type]) -> Node {
        let has_it = |template: &&Node| template.children.iter().any(|variant| variant.declares() == [name]);
        let Some(Kind::Type(Type::Declared(template, _))) =
            self.grammar.templates.iter().find(has_it).map(|template| &template.kind)
        else {
            panic!("no template declares {name}")
        };
        let ty = Type::Declared(template.clone(), arguments.into());
        self.declare(&ty);
        self.qualified_at_times(&ty, &instance_name(name, arguments))
    }

    /// `Red`, or now and then `Colour.Red`.
    pub fn qualified_at_times(&mut self, ty: &Type, variant: &Name) -> Node {
        let name = Node::variable(variant);
        let is_record = ty.to_string() == **variant;
        if !is_record && self.random.percent(10) {
            Node::new(Kind::Qualified(ty.clone()), [name])
        } else {
            name
        }
    }

    pub fn variants_of(&mut self, ty: &Type) -> Vec<Node> {
        self.declare(ty);
        let declaration =
            self.declarations.iter().find(|declaration| declaration.kind == Kind::Type(ty.clone()));
        declaration.expect("no default has a `match`").children.to_vec()
    }
}
