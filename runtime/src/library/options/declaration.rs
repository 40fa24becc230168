//! One option.

use crate::value::Kind;

pub struct Declaration {
    /// Without dashes. A name of one character is a short one.
    pub names: Vec<String>,
    pub help: String,
    /// `Void` for a flag.
    pub kind: Kind,
    pub default: String,
    pub value: Option<Value>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    Bool(bool),
    Int(i64),
    Float(f64),
    String(&'static [u8]),
}

impl Declaration {
    pub fn new(names: &str, help: &str, kind: Kind, default: &str) -> Self {
        let names = names.split(',').map(|name| name.trim().trim_start_matches('-').to_owned());
        let names = names.filter(|name| !name.is_empty()).collect();
        Self { names, help: help.to_owned(), kind, default: default.to_owned(), value: None }
    }

    pub fn is_named(&self, wanted: &str) -> bool {
        self.names.iter().any(|name| name == wanted)
    }
}

/// As the user types it.
pub fn with_dashes(name: &str) -> String {
    [if is_short(name) { "-" } else { "--" }, name].concat()
}

pub fn is_short(name: &str) -> bool {
    name.chars().count() == 1
}
