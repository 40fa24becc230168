//! The options that this script has declared, and the values that it was given.

use std::cell::RefCell;

use super::declaration::{Declaration, Value};
use super::help;
use super::parser::{self, Stop};
use crate::control::unwind;
use crate::error::Cause;
use crate::global::Global;
use crate::io::{environment, output};
use crate::os::environment::arguments;
use crate::value::{Any, Kind, Owned, Str};

const MISUSE_STATUS: u8 = 2;

static DECLARATIONS: Global<RefCell<Vec<Declaration>>> = Global::new(RefCell::new(Vec::new()));

/// What `--help` says of the operands and of the tool, if the script has called `usage`.
static USAGE: Global<RefCell<Option<[String; 2]>>> = Global::new(RefCell::new(None));

pub fn declare(names: &Str, help: &Str, kind: Kind, default: &Str) {
    let [names, help, default] = [names, help, default].map(|text| String::from_utf8_lossy(text.as_bytes()));
    DECLARATIONS.borrow_mut().push(Declaration::new(&names, &help, kind, &default));
}

pub fn describe(operands: &Str, summary: &Str) {
    USAGE
        .replace(Some([operands, summary].map(|text| String::from_utf8_lossy(text.as_bytes()).into_owned())));
}

pub fn parse() {
    let mut arguments = arguments();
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

pub fn value(option: i64) -> Owned<Any> {
    match value_of(option) {
        Some(Value::Bool(value)) => value.into(),
        Some(Value::Int(value)) => value.into(),
        Some(Value::Float(value)) => value.into(),
        Some(Value::String(value)) => Str::new(value).into(),
        None => Any::nothing(),
    }
}
