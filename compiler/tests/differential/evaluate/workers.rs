//! `parallelMap`: what `map` gives, except that each result is a copy with the sharing of its original.

use std::cell::RefCell;
use std::rc::Rc;

use super::records::Record;
use super::value::{Items, Map, Value};
use super::{Evaluated, Machine, Stop};

impl Machine {
    pub(super) fn parallel_map(&mut self, items: &Items, function: &Value) -> Evaluated {
        let items = items.borrow().clone();
        let results = items.into_iter().map(|item| Copies::default().of(&self.call(function, vec![item])?));
        Value::array(results.collect::<Evaluated<_>>()?)
    }
}

/// Each collection that has been met, by its address, with its copy.
#[derive(Default)]
struct Copies(Vec<(*const (), Value)>);

impl Copies {
    fn of(&mut self, value: &Value) -> Evaluated {
        let (address, copy) = match value {
            Value::Array(items) => (Rc::as_ptr(items).cast(), Value::Array(Rc::default())),
            Value::Tuple(fields) => (Rc::as_ptr(fields).cast(), Value::Tuple(Rc::default())),
            Value::Map(map) => (Rc::as_ptr(map).cast(), Value::Map(Rc::<Map>::default())),
            Value::Record(record) => {
                let empty = Record { shape: record.shape.clone(), fields: RefCell::default() };
                (Rc::as_ptr(record).cast(), Value::Record(empty.into()))
            }
            Value::Function(_) => return Err(Stop::failure()),
            _ => return Ok(value.clone()),
        };
        if let Some((_, earlier)) = self.0.iter().find(|(known, _)| *known == address) {
            return Ok(earlier.clone());
        }
        self.0.push((address, copy.clone()));
        match (value, &copy) {
            (Value::Array(from), Value::Array(to)) | (Value::Tuple(from), Value::Tuple(to)) => {
                self.fill(from, to)?
            }
            (Value::Record(from), Value::Record(to)) => self.fill(&from.fields, &to.fields)?,
            (Value::Map(from), Value::Map(to)) => {
                for (key, value) in from.entries() {
                    to.insert(key, self.of(&value)?);
                }
            }
            _ => unreachable!("a copy is of the same kind"),
        }
        Ok(copy)
    }

    fn fill(&mut self, from: &RefCell<Vec<Value>>, to: &RefCell<Vec<Value>>) -> Evaluated<()> {
        to.replace(from.borrow().iter().map(|part| self.of(part)).collect::<Evaluated<_>>()?);
        Ok(())
    }
}
