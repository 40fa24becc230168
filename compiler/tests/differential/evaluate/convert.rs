//! What becomes of a value that meets a declared type: it is shared if it fits, and otherwise copied.
//!
//! Collections here do not know their type, so one fits if its contents do. The compiler would copy an
//! `any[]` of ints into an `int[]`; rules never keep the original of such a conversion.

use std::rc::Rc;

use super::records::Shape;
use super::value::{Map, Value};
use super::{Evaluated, Machine, Stop};
use crate::tree::Annotation;
use crate::types::Type;

fn fits(value: &Value, ty: &Type) -> bool {
    let all_fit = |values: &[Value], types: &[Type]| {
        values.len() == types.len() && values.iter().zip(types).all(|(value, ty)| fits(value, ty))
    };
    match (value, ty) {
        (_, Type::Any)
        | (Value::None, Type::Optional(_))
        | (Value::Void, Type::Void)
        | (Value::Int(_), Type::Int)
        | (Value::Float(_), Type::Float)
        | (Value::Bool(_), Type::Bool)
        | (Value::Text(_), Type::String)
        | (Value::Function(_), Type::Function(_)) => true,
        (_, Type::Optional(present)) => fits(value, present),
        (Value::Array(items), Type::Array(ty)) => items.borrow().iter().all(|item| fits(item, ty)),
        (Value::Tuple(fields), Type::Tuple(types)) => all_fit(&fields.borrow(), types),
        (Value::Map(map), Type::Map(types)) => {
            map.entries().into_iter().all(|entry| all_fit(&<[_; 2]>::from(entry), types))
        }
        (Value::Record(record), Type::Record(..)) => record.shape.owner.is_none(),
        (Value::Record(record), Type::Declared(..)) => record.shape.owner.as_ref() == Some(ty),
        _ => false,
    }
}

/// An error's message starts with its path, and a `:`.
fn misfit(path: &str) -> Stop {
    Stop::Error(format!("{path}: failure").into())
}

impl Machine {
    pub(super) fn annotated(&mut self, value: Value, annotation: Option<&Annotation>) -> Evaluated {
        match annotation {
            Some(annotation) => self.convert(value, &annotation.ty),
            None => Ok(value),
        }
    }

    pub(super) fn convert(&mut self, value: Value, ty: &Type) -> Evaluated {
        self.convert_at("", value, ty)
    }

    fn convert_at(&mut self, path: &str, value: Value, ty: &Type) -> Evaluated {
        match (&value, ty) {
            (Value::None, Type::Any) => Ok(Value::Void),
            _ if fits(&value, ty) => Ok(value),
            (Value::Void, Type::Optional(_)) => Ok(Value::None),
            (_, Type::Optional(present)) => self.convert_at(path, value, present),
            (&Value::Int(number), Type::Float) => Ok(Value::Float(number as f64)),
            (Value::Array(items), Type::Array(ty)) => {
                Value::array(self.convert_items(path, items.borrow().clone(), std::iter::repeat(&**ty))?)
            }
            (Value::Array(items), Type::Tuple(types)) if items.borrow().len() == types.len() => {
                Ok(Value::tuple(self.convert_items(path, items.borrow().clone(), types.iter())?))
            }
            (Value::Map(map), Type::Map(types)) => {
                let copy = Map::default();
                for (key, value) in map.entries() {
                    let path = format!("{path}.{}", key.show()?);
                    copy.insert(self.convert_key(key, &types[0])?, self.convert_at(&path, value, &types[1])?);
                }
                Ok(Value::Map(copy.into()))
            }
            (Value::Map(object), Type::Record(names, types)) => {
                let field = |(name, ty): (_, &Type)| match object.get(&Value::Text(Rc::clone(name))) {
                    Some(value) => self.convert_at(&format!("{path}.{name}"), value, ty),
                    None => self.convert_at(path, Value::Void, ty),
                };
                let fields = names.iter().zip(types.iter()).map(field).collect::<Evaluated<_>>()?;
                Ok(Value::record(Shape::anonymous(names.to_vec()), fields))
            }
            (_, Type::Declared(..)) => self.convert_to_declared(path, value, ty),
            _ => Err(misfit(path)),
        }
    }

    fn convert_items<'a>(
        &mut self,
        path: &str,
        items: Vec<Value>,
        types: impl Iterator<Item = &'a Type>,
    ) -> Evaluated<Vec<Value>> {
        let convert = |(position, (item, ty))| self.convert_at(&format!("{path}[{position}]"), item, ty);
        items.into_iter().zip(types).enumerate().map(convert).collect()
    }

    /// JSON has only strings for keys.
    fn convert_key(&mut self, key: Value, ty: &Type) -> Evaluated {
        match (&key, ty) {
            (Value::Text(text), Type::Int) => text.parse().map(Value::Int).map_err(|_| Stop::failure()),
            (Value::Text(text), Type::Bool) => text.parse().map(Value::Bool).map_err(|_| Stop::failure()),
            _ => self.convert(key, ty),
        }
    }

    fn convert_to_declared(&mut self, path: &str, value: Value, ty: &Type) -> Evaluated {
        let variant = |name: &str| {
            self.shape(name).filter(|shape| shape.is_variant() && shape.owner.as_ref() == Some(ty))
        };
        match (&value, self.shape(&ty.to_string())) {
            (Value::Map(object), Some(shape)) => self.convert_object(path, object, shape),
            // A literal that stands for the record.
            (Value::Record(literal), Some(shape)) if literal.shape.owner.is_none() => {
                let given = shape.fields.iter().map(|field| literal.get(&field.name).ok()).collect();
                self.construct(shape, given)
            }
            (Value::Text(name), None) => match variant(name) {
                Some(shape) if shape.fields.is_empty() => self.construct(shape, Vec::new()),
                Some(_) => Err(Stop::Rejected),
                None => Err(misfit(path)),
            },
            (Value::Map(object), None) => match &object.entries()[..] {
                [(Value::Text(name), Value::Map(fields))] => {
                    let shape = variant(name).ok_or_else(|| misfit(path))?;
                    self.convert_object(&format!("{path}.{name}"), fields, shape)
                }
                _ => Err(misfit(path)),
            },
            _ => Err(misfit(path)),
        }
    }

    fn convert_object(&mut self, path: &str, object: &Map, shape: Rc<Shape>) -> Evaluated {
        let mut fields = Vec::new();
        for (position, field) in shape.fields.iter().enumerate() {
            fields.push(match object.get(&Value::Text(field.external_name.clone())) {
                Some(value) => {
                    self.convert_at(&format!("{path}.{}", field.external_name), value, &field.ty)?
                }
                None if shape.can_fill(position) => self.default_of(&shape, position)?,
                None => return Err(misfit(path)),
            });
        }
        Ok(Value::record(shape, fields))
    }
}
