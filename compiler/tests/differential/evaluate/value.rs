//! The evaluator's values, and how they print and compare.

use std::cell::RefCell;
use std::rc::Rc;

use super::records::Record;
use super::{Evaluated, Scope, Stop};
use crate::print::commas;
use crate::tree::{Name, Node, Signature};

/// No array or string grows past these, which keeps programs quick.
const MAX_LENGTH: usize = 1000;
const MAX_BYTES: usize = 20_000;
pub const MAX_DEPTH: usize = 12;

pub type Items = Rc<RefCell<Vec<Value>>>;

#[derive(Clone)]
pub enum Value {
    /// Also what `none` is in an `any`.
    Void,
    None,
    Int(i64),
    Float(f64),
    Bool(bool),
    /// Always ASCII.
    Text(Name),
    Array(Items),
    Tuple(Items),
    /// Also a variant.
    Record(Rc<Record>),
    Map(Rc<Map>),
    Function(Rc<Closure>),
}

pub struct Closure {
    pub signature: Rc<Signature>,
    pub body: Node,
    pub defaults: Vec<Node>,
    pub scope: Rc<Scope>,
}

/// Entries in the order of insertion. A removed one leaves a gap, so that loops keep their place.
/// Keys are copied on the way in and out.
#[derive(Default)]
pub struct Map(pub RefCell<Vec<Option<(Value, Value)>>>);

impl Map {
    pub fn entries(&self) -> Vec<(Value, Value)> {
        self.0.borrow().iter().flatten().map(|(key, value)| (key.copy_of_key(), value.clone())).collect()
    }

    fn position(&self, key: &Value) -> Option<usize> {
        let has_key =
            |entry: &Option<_>| matches!(entry, Some((known, _)) if matches!(key.equals(known), Ok(true)));
        self.0.borrow().iter().position(has_key)
    }

    pub fn get(&self, key: &Value) -> Option<Value> {
        self.0.borrow()[self.position(key)?].clone().map(|(_, value)| value)
    }

    pub fn insert(&self, key: Value, value: Value) {
        let key = key.copy_of_key();
        match self.position(&key) {
            Some(position) => self.0.borrow_mut()[position] = Some((key, value)),
            None => self.0.borrow_mut().push(Some((key, value))),
        }
    }

    pub fn remove(&self, key: &Value) -> bool {
        self.position(key).map(|position| self.0.borrow_mut()[position] = None).is_some()
    }
}

pub fn within_limit(length: usize) -> Evaluated<usize> {
    if length <= MAX_LENGTH { Ok(length) } else { Err(Stop::Rejected) }
}

impl Value {
    pub fn text(text: &str) -> Evaluated {
        if text.len() <= MAX_BYTES { Ok(Self::Text(text.into())) } else { Err(Stop::Rejected) }
    }

    pub fn array(items: Vec<Value>) -> Evaluated {
        within_limit(items.len()).map(|_| Self::Array(Rc::new(items.into())))
    }

    pub fn tuple(fields: Vec<Value>) -> Self {
        Self::Tuple(Rc::new(fields.into()))
    }

    pub fn copy_of_key(&self) -> Self {
        let copies = |fields: &[Value]| fields.iter().map(Self::copy_of_key).collect();
        match self {
            Self::Tuple(fields) => Self::tuple(copies(&fields.borrow())),
            Self::Record(record) => Self::record(record.shape.clone(), copies(&record.fields.borrow())),
            scalar => scalar.clone(),
        }
    }

    pub fn is_none(&self) -> bool {
        matches!(self, Self::None | Self::Void)
    }

    pub fn truth(&self) -> Evaluated<bool> {
        if let Self::Bool(truth) = self { Ok(*truth) } else { Err(Stop::Rejected) }
    }

    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Int(number) => Some(number as f64),
            Self::Float(number) => Some(number),
            _ => None,
        }
    }

    pub fn kind(&self) -> &'static str {
        match self {
            Self::Void | Self::None => "void",
            Self::Int(_) => "int",
            Self::Float(_) => "float",
            Self::Bool(_) => "bool",
            Self::Text(_) => "string",
            Self::Array(_) => "array",
            Self::Tuple(_) => "tuple",
            Self::Record(record) if record.shape.is_variant() => "variant",
            Self::Record(_) => "record",
            Self::Map(_) => "map",
            Self::Function(_) => "function",
        }
    }

    pub fn equals(&self, other: &Self) -> Evaluated<bool> {
        self.equals_at(other, 0)
    }

    fn equals_at(&self, other: &Self, depth: usize) -> Evaluated<bool> {
        let all_equal = |pairs: Vec<(Value, Value)>| {
            pairs.iter().try_fold(true, |all, (left, right)| Ok(all && left.equals_at(right, depth + 1)?))
        };
        match (self, other) {
            _ if depth > MAX_DEPTH => Err(Stop::Rejected),
            (Self::None | Self::Void, _) | (_, Self::None | Self::Void) => {
                Ok(self.is_none() && other.is_none())
            }
            (Self::Function(_), _) => Err(Stop::Rejected),
            (Self::Record(left), Self::Record(right)) => {
                let pairs = left.values().into_iter().zip(right.values()).collect();
                Ok(left.shape.is_like(&right.shape) && all_equal(pairs)?)
            }
            (Self::Int(left), Self::Int(right)) => Ok(left == right),
            (Self::Bool(left), Self::Bool(right)) => Ok(left == right),
            (Self::Text(left), Self::Text(right)) => Ok(left == right),
            (Self::Array(left), Self::Array(right)) | (Self::Tuple(left), Self::Tuple(right)) => {
                let (left, right) = (left.borrow().clone(), right.borrow().clone());
                Ok(left.len() == right.len() && all_equal(left.into_iter().zip(right).collect())?)
            }
            (Self::Map(left), Self::Map(right)) => {
                let entries = left.entries();
                let pairs = entries.iter().map(|(key, value)| Some((value.clone(), right.get(key)?)));
                let pairs = pairs.collect::<Option<_>>().filter(|_| entries.len() == right.entries().len());
                pairs.map_or(Ok(false), all_equal)
            }
            _ => Ok(self.number().is_some() && self.number() == other.number()),
        }
    }

    pub fn show(&self) -> Evaluated<String> {
        self.show_at(0)
    }

    fn show_at(&self, depth: usize) -> Evaluated<String> {
        let show = |value: &Value| value.show_at(depth + 1);
        let list =
            |items: &Items| Ok(items.borrow().iter().map(show).collect::<Evaluated<Vec<_>>>()?.join(", "));
        let text = match self {
            _ if depth > MAX_DEPTH => return Err(Stop::Rejected),
            Self::Function(_) => return Err(Stop::Rejected),
            Self::Void => "()".into(),
            Self::None => "none".into(),
            Self::Record(record) => {
                let fields = record.shape.fields.iter().zip(record.values());
                let fields = fields.map(|(field, value)| Ok(format!("{}: {}", field.name, show(&value)?)));
                match &fields.collect::<Evaluated<Vec<_>>>()?[..] {
                    [] => record.shape.name.to_string(),
                    fields => format!("{}({})", record.shape.name, commas(fields)),
                }
            }
            Self::Int(number) => number.to_string(),
            Self::Float(number) => fixed(*number, 6),
            Self::Bool(truth) => truth.to_string(),
            Self::Text(text) => text.to_string(),
            Self::Array(items) => format!("[{}]", list(items)?),
            Self::Tuple(fields) => format!("({})", list(fields)?),
            Self::Map(map) => {
                let entry = |(key, value)| Ok(format!("{}: {}", show(&key)?, show(&value)?));
                format!(
                    "{{{}}}",
                    map.entries().into_iter().map(entry).collect::<Evaluated<Vec<_>>>()?.join(", ")
                )
            }
        };
        if text.len() <= MAX_BYTES { Ok(text) } else { Err(Stop::Rejected) }
    }
}

pub fn fixed(number: f64, digits: usize) -> String {
    format!("{number:.digits$}").replace("inf", "Inf")
}
