//! Command-line options: `flag` and `option`.
//!
//! Invariant: every option is declared, and the arguments are parsed, before any statement runs. So
//! asking for a value cannot fail.

mod help;
mod parser;

use std::cell::RefCell;

use crate::abi::Owned;
use crate::global::Global;
use crate::layout::{Kind, Object, Str};
use crate::system::{environment, output};
use crate::unwind::{self, Cause};
use parser::Stop;

const MISUSE_STATUS: u8 = 2;

struct Declaration {
    /// Without dashes. A name of one character is a short one.
    names: Vec<String>,
    help: String,
    /// `Void` for a flag.
    kind: Kind,
    default: String,
    value: Option<Value>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Value {
    Bool(bool),
    Int(i64),
    Float(f64),
    String(&'static [u8]),
}

static DECLARATIONS: Global<RefCell<Vec<Declaration>>> = Global::new(RefCell::new(Vec::new()));

/// What `--help` says of the operands and of the tool, if the script has called `usage`.
static USAGE: Global<RefCell<Option<[String; 2]>>> = Global::new(RefCell::new(None));

impl Declaration {
    fn new(names: &str, help: &str, kind: Kind, default: &str) -> Self {
        let names = names.split(',').map(|name| name.trim().trim_start_matches('-').to_owned());
        let names = names.filter(|name| !name.is_empty()).collect();
        Self { names, help: help.to_owned(), kind, default: default.to_owned(), value: None }
    }

    fn is_named(&self, wanted: &str) -> bool {
        self.names.iter().any(|name| name == wanted)
    }
}

/// As the user types it.
fn with_dashes(name: &str) -> String {
    [if is_short(name) { "-" } else { "--" }, name].concat()
}

fn is_short(name: &str) -> bool {
    name.chars().count() == 1
}

pub fn declare(names: &Str, help: &Str, kind: Kind, default: &Str) {
    let [names, help, default] = [names, help, default].map(|text| String::from_utf8_lossy(text.as_bytes()));
    DECLARATIONS.borrow_mut().push(Declaration::new(&names, &help, kind, &default));
}

pub fn describe(operands: &Str, summary: &Str) {
    USAGE
        .replace(Some([operands, summary].map(|text| String::from_utf8_lossy(text.as_bytes()).into_owned())));
}

pub fn parse() {
    let mut arguments = environment::arguments();
    let path = String::from_utf8_lossy(arguments.next().unwrap_or_default());
    let program = path.rsplit('/').next().unwrap_or_default();
    let mut declarations = DECLARATIONS.borrow_mut();
    let (written, status) = match parser::parse(&mut declarations, arguments) {
        Ok(operands) => {
            environment::OPERANDS.get_or_init(|| operands);
            return;
        }
        Err(Stop::Help) => {
            (output::print(help::text(program, USAGE.take(), &declarations).as_bytes(), false), 0)
        }
        Err(Stop::Misuse(problem)) => {
            let message = format!("error: {problem}\nTry `{program} --help`.\n");
            (output::write_error(message.as_bytes()), MISUSE_STATUS)
        }
    };
    unwind::finish(written.err().unwrap_or(Cause::Exit(status)))
}

fn value_of(option: i64) -> Option<Value> {
    DECLARATIONS.borrow().get(option as usize)?.value
}

pub fn is_given(option: i64) -> bool {
    value_of(option).is_some()
}

pub fn value(option: i64) -> Owned<Object> {
    match value_of(option) {
        Some(Value::Bool(value)) => value.into(),
        Some(Value::Int(value)) => value.into(),
        Some(Value::Float(value)) => value.into(),
        Some(Value::String(value)) => Str::new(value).into(),
        None => Object::nothing(),
    }
}
