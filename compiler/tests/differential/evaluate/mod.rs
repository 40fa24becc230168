//! Works out what a program prints and how it ends, by walking its tree.
//!
//! Invariant: it never guesses. A program that runs too long, is ill typed, or does what the language
//! leaves open is rejected.

mod calls;
mod convert;
mod expressions;
mod format;
mod json;
mod library;
mod matching;
mod operators;
mod records;
mod statements;
mod value;
mod workers;

use std::cell::RefCell;
use std::rc::Rc;

use records::Shape;
use value::Value;

use crate::tree::{Kind, Name, Node};

const FUEL_FOR_PIECE: usize = 6000;
const FUEL_FOR_PROGRAM: usize = 500_000;

#[derive(PartialEq)]
pub struct Outcome {
    pub stdout: String,
    pub status: i32,
}

/// Why code did not reach its end.
pub enum Stop {
    Break,
    Continue,
    Return(Value),
    /// A `?.` met `none`, and skips the rest of its chain.
    Absent,
    Error(Name),
    Exit(i32),
    Rejected,
}

impl Stop {
    /// An error of the runtime's own. Programs never print its wording.
    fn failure() -> Self {
        Self::Error("failure".into())
    }
}

type Evaluated<T = Value> = Result<T, Stop>;

pub fn evaluate(program: &Node) -> Option<Outcome> {
    let mut machine = Machine::default();
    machine.fuel = FUEL_FOR_PROGRAM;
    let status = match machine.run(program, &Rc::default()) {
        Ok(()) => 0,
        Err(Stop::Error(_)) => 1,
        Err(Stop::Exit(status)) => status,
        Err(_) => return None,
    };
    Some(Outcome { stdout: std::mem::take(&mut machine.output), status })
}

#[derive(Default)]
pub struct Machine {
    output: String,
    fuel: usize,
    call_depth: usize,
    top_level: Rc<Scope>,
    /// Each declared record and variant.
    shapes: Vec<Rc<Shape>>,
    /// Every cycle of closures passes through one of these.
    captured: Vec<Rc<Scope>>,
}

impl Machine {
    /// Runs further statements of a top level whose end, and so whose `defer`s, are yet to come.
    pub fn rehearse(&mut self, statements: &[Node]) -> Evaluated<()> {
        self.fuel = FUEL_FOR_PIECE;
        let scope = self.top_level.clone();
        statements.iter().filter(|node| node.kind != Kind::Defer).try_for_each(|node| self.run(node, &scope))
    }

    fn spend(&mut self, fuel: usize) -> Evaluated<()> {
        self.fuel = self.fuel.checked_sub(fuel).ok_or(Stop::Rejected)?;
        Ok(())
    }
}

impl Drop for Machine {
    fn drop(&mut self) {
        self.captured.iter().for_each(|scope| drop(scope.variables.take()));
    }
}

#[derive(Default)]
pub struct Scope {
    variables: RefCell<Vec<(Name, Value)>>,
    outer: Option<Rc<Scope>>,
}

impl Scope {
    fn inner(self: &Rc<Self>) -> Rc<Self> {
        Rc::new(Self { variables: RefCell::default(), outer: Some(self.clone()) })
    }

    fn declare(&self, name: &Name, value: Value) {
        self.variables.borrow_mut().push((name.clone(), value));
    }

    fn with<T>(&self, name: &Name, access: impl FnOnce(&mut Value) -> T) -> Option<T> {
        match self.variables.borrow_mut().iter_mut().rev().find(|(known, _)| known == name) {
            Some((_, value)) => Some(access(value)),
            None => self.outer.as_ref()?.with(name, access),
        }
    }

    fn get(&self, name: &Name) -> Option<Value> {
        self.with(name, |value| value.clone())
    }

    fn assign(&self, name: &Name, value: &Value) -> Option<()> {
        self.with(name, |variable| *variable = value.clone())
    }
}
