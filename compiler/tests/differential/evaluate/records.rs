//! Records and variants: their declarations, their construction and their fields.

use std::cell::RefCell;
use std::rc::Rc;

use super::value::Value;
use super::{Evaluated, Machine, Scope, Stop};
use crate::tree::{Field, Name, Node};
use crate::types::Type;

/// What the values of one record type, or of one variant, have in common.
#[derive(Default)]
pub struct Shape {
    /// Empty for a record with no declaration, which has no `owner` either.
    pub name: Name,
    pub owner: Option<Type>,
    /// Its position among the variants of its owner.
    pub tag: Option<usize>,
    pub fields: Vec<Field>,
    defaults: Vec<Option<Node>>,
    scope: Rc<Scope>,
}

impl Shape {
    pub fn anonymous(names: impl IntoIterator<Item = Name>) -> Rc<Self> {
        let field = |name: Name| Field { external_name: name.clone(), name, ty: Type::Any };
        Self { fields: names.into_iter().map(field).collect(), ..Self::default() }.into()
    }

    pub fn is_variant(&self) -> bool {
        self.tag.is_some()
    }

    pub fn is_like(&self, other: &Self) -> bool {
        self.name == other.name && self.field_names() == other.field_names()
    }

    pub fn field_names(&self) -> Vec<&str> {
        self.fields.iter().map(|field| &*field.name).collect()
    }

    /// Whether a construction may leave the field at `position` out.
    pub fn can_fill(&self, position: usize) -> bool {
        self.defaults[position].is_some() || self.fields[position].ty.admits_none()
    }

    fn position(&self, name: &str) -> Evaluated<usize> {
        let position = self.fields.iter().position(|field| *field.name == *name);
        position.filter(|_| !self.is_variant()).ok_or_else(Stop::failure)
    }
}

pub struct Record {
    pub shape: Rc<Shape>,
    pub fields: RefCell<Vec<Value>>,
}

impl Record {
    pub fn values(&self) -> Vec<Value> {
        self.fields.borrow().clone()
    }

    pub fn get(&self, name: &str) -> Evaluated {
        Ok(self.fields.borrow()[self.shape.position(name)?].clone())
    }
}

impl Value {
    pub fn record(shape: Rc<Shape>, fields: Vec<Value>) -> Self {
        Self::Record(Record { shape, fields: fields.into() }.into())
    }
}

impl Machine {
    pub(super) fn declare_type(&mut self, ty: &Type, variants: &[Node], scope: &Rc<Scope>) {
        for (tag, variant) in variants.iter().enumerate() {
            self.shapes.push(Rc::new(Shape {
                name: variant.declares()[0].clone(),
                owner: Some(ty.clone()),
                tag: (variants.len() > 1).then_some(tag),
                fields: variant.children.iter().map(|field| field.field().clone()).collect(),
                defaults: variant.children.iter().map(|field| field.children.first().cloned()).collect(),
                scope: scope.clone(),
            }));
        }
    }

    pub(super) fn shape(&self, name: &str) -> Option<Rc<Shape>> {
        self.shapes.iter().find(|shape| *shape.name == *name).cloned()
    }

    /// The fields that are not given take their defaults, in order.
    pub(super) fn construct(&mut self, shape: Rc<Shape>, given: Vec<Option<Value>>) -> Evaluated {
        let field = |(position, value): (usize, Option<Value>)| match value {
            Some(value) => self.convert(value, &shape.fields[position].ty),
            None => self.default_of(&shape, position),
        };
        let fields = given.into_iter().enumerate().map(field).collect::<Evaluated<_>>()?;
        Ok(Value::record(shape, fields))
    }

    pub(super) fn default_of(&mut self, shape: &Shape, position: usize) -> Evaluated {
        let value = match &shape.defaults[position] {
            Some(default) => self.value(default, &shape.scope)?,
            None if shape.can_fill(position) => Value::None,
            None => return Err(Stop::Rejected),
        };
        self.convert(value, &shape.fields[position].ty)
    }

    /// A store through an `any` may not fit the field. Rules risk that only where the record is declared.
    pub(super) fn set_field(&mut self, record: &Record, name: &str, value: Value) -> Evaluated<()> {
        let position = record.shape.position(name)?;
        let value = match record.shape.owner {
            Some(_) => self.convert(value, &record.shape.fields[position].ty)?,
            None => value,
        };
        record.fields.borrow_mut()[position] = value;
        Ok(())
    }
}
