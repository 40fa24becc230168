//! CommaScript's own functions, and those of Python's that `^` offers.

use std::ops::RangeInclusive;

use super::lowering::{Lowering, Value};
use super::operators::as_float;
use super::types::{Role, Type};
use crate::diagnostic::Diagnostic;
use crate::dialects::tree::At;
use crate::dialects::{Parsed, count};
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind, StringPart};
use BuiltIn::*;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BuiltIn {
    P,
    I,
    Rnd,
    A,
    Rm,
    Rmv,
    L,
    Print,
    Input,
    Len,
    All,
    Any,
    Sorted,
    Sum,
    Min,
    Max,
    Abs,
    Round,
    Str,
    Int,
    Float,
    Bool,
    Range,
    List,
    Reversed,
    Chr,
    Ord,
}

const MANY: usize = usize::MAX;

/// Each name, and how many arguments it takes.
#[rustfmt::skip]
const TABLE: [(&str, BuiltIn, RangeInclusive<usize>); 31] = [
    ("p", P, 0..=MANY), ("i", I, 0..=1), ("rnd", Rnd, 2..=2), ("l", L, 1..=1),
    ("cs", Str, 1..=1), ("ci", Int, 1..=1), ("cf", Float, 1..=1), ("cb", Bool, 1..=1),
    ("a", A, 2..=3), ("rm", Rm, 2..=2), ("rmv", Rmv, 2..=2),
    ("^print", Print, 0..=MANY), ("^input", Input, 0..=1), ("^len", Len, 1..=1),
    ("^all", All, 1..=1), ("^any", Any, 1..=1), ("^sorted", Sorted, 1..=1), ("^sum", Sum, 1..=2),
    ("^min", Min, 1..=MANY), ("^max", Max, 1..=MANY), ("^abs", Abs, 1..=1), ("^round", Round, 1..=2),
    ("^str", Str, 0..=1), ("^int", Int, 0..=2), ("^float", Float, 0..=1), ("^bool", Bool, 0..=1),
    ("^range", Range, 1..=3), ("^list", List, 0..=1), ("^reversed", Reversed, 1..=1),
    ("^chr", Chr, 1..=1), ("^ord", Ord, 1..=1),
];

impl BuiltIn {
    pub fn takes_slot(self) -> bool {
        !matches!(self, P | A | Rm | Rmv)
    }
}

pub fn find(name: &str, span: Span) -> Parsed<(BuiltIn, RangeInclusive<usize>)> {
    if let Some((_, built_in, counts)) = TABLE.iter().find(|(known, ..)| *known == name) {
        return Ok((*built_in, counts.clone()));
    }
    let error = Diagnostic::error(span, format!("unknown function `{name:.60}`"));
    Err(Box::new(match name {
        "e" => Diagnostic::error(span, "this `e` follows no `?`").help("put no comma between `;` and `e`"),
        "r" | "s" => Diagnostic::error(span, format!("`{name}` starts a statement, and gives no value")),
        "True" | "False" => Diagnostic::error(span, format!("`{name}` is written `{}`", &name[..1])),
        _ if name.starts_with('^') => {
            let offered: Vec<_> = TABLE.iter().filter_map(|(name, ..)| name.strip_prefix('^')).collect();
            error.help(format!("`^` offers {}", offered.join(", ")))
        }
        _ => error.help("values have no names: `m0` reads a slot, and `^len` is one of Python's functions"),
    }))
}

pub fn check_count(name: &str, counts: RangeInclusive<usize>, given: usize, span: Span) -> Parsed<()> {
    let expected = match counts.into_inner() {
        (fewest, most) if (fewest..=most).contains(&given) => return Ok(()),
        (fewest, most) if fewest == most => count(most, "argument"),
        (fewest, _) if given < fewest => format!("at least {}", count(fewest, "argument")),
        (_, most) => format!("at most {}", count(most, "argument")),
    };
    Err(Diagnostic::error(span, format!("`{name}` takes {expected}, but is given {given}")).into())
}

/// The text that `p` prints if `expands`, and else `^print`.
pub fn printed(at: At, values: Vec<Value>, expands: bool) -> Expr {
    let expanded = |text: Expr| match &text.kind {
        _ if !expands => text,
        ExprKind::String(parts) if let [StringPart::Text(literal)] = &parts[..] => {
            let pieces = String::from_utf8_lossy(literal).split(r"\\").map(expand_piece).collect::<Vec<_>>();
            at.string(&pieces.join(r"\"))
        }
        _ => at.call("expandEscapes", [text]),
    };
    // A later argument may change a collection, so those are all worked out before any is written.
    if values.iter().rev().skip(1).any(|value| !value.ty.is_scalar()) {
        return expanded(
            at.call("textOfAll", [at.array(values.into_iter().map(|value| value.expr).collect())]),
        );
    }
    let texts = values.into_iter().map(|value| match value.ty {
        Type::Bool | Type::Int | Type::Float => value.text(),
        _ => expanded(value.text()),
    });
    let mut texts: Vec<_> = texts.collect();
    if texts.len() == 1 { texts.remove(0) } else { at.interpolation(texts, " ", "") }
}

fn expand_piece(piece: &str) -> String {
    piece.replace(r"\n", "\n").replace(r"\t", "\t")
}

impl Lowering<'_> {
    pub fn built_in(&mut self, at: At, built_in: BuiltIn, mut arguments: Vec<Value>) -> Value {
        let call = |name: &str, arguments: Vec<Expr>, ty: Type| Value::new(at.call(name, arguments), ty);
        let integers = |values: Vec<Value>| values.into_iter().map(Value::integer).collect::<Vec<_>>();
        match (built_in, arguments.len()) {
            (P | Print, _) => call("printLine", vec![printed(at, arguments, built_in == P)], Type::Any),
            (I | Input, _) => call("readLine", vec![printed(at, arguments, built_in == I)], Type::String),
            (Rnd, _) => call("randomBetween", integers(arguments), Type::Int),
            (Chr, _) => call("chr", integers(arguments), Type::String),
            (A, 2) => self.dynamic(at, "appendTo", arguments),
            (A, _) => self.dynamic(at, "addAt", arguments),
            (Rm, _) => self.dynamic(at, "removeFrom", arguments),
            (Rmv, _) => self.dynamic(at, "removeMatch", arguments),
            (Range, count) => {
                let mut bounds = integers(arguments);
                bounds.splice(..0, (count == 1).then(|| at.int(0)));
                self.new_list(
                    at,
                    at.call(if count == 3 { "steppedRange" } else { "range" }, bounds),
                    Type::Int,
                )
            }
            (Str, 0) => Value::new(at.string(""), Type::String),
            (Int, 0) => Value::new(at.int(0), Type::Int),
            (Float, 0) => Value::new(at.float(0.0), Type::Float),
            (Bool, 0) => Value::new(at.bool(false), Type::Bool),
            (List, 0) => self.new_list(at, at.array(Vec::new()), Type::Unknown),
            (Min | Max, 2..) => {
                let types: Vec<_> = arguments.iter().map(|argument| argument.ty).collect();
                let array = at.array(arguments.into_iter().map(|argument| argument.expr).collect());
                let cell = self.types.cell(at.0, Role::Element);
                types.into_iter().for_each(|ty| _ = self.types.admit(cell, ty));
                let list = self.with_own_type(Value::new(array, Type::List(cell)));
                self.of_items(at, built_in, list)
            }
            (Sum, 1) => self.sum(at, arguments.remove(0), Value::new(at.int(0), Type::Int)),
            (_, 1) => self.of_one(at, built_in, arguments.remove(0)),
            _ => {
                let (second, first) = (arguments.remove(1), arguments.remove(0));
                match built_in {
                    Sum => self.sum(at, first, second),
                    Int => call("intInBase", vec![first.expr, second.integer()], Type::Int),
                    _ => self.round_to(at, first.numeric(), second.numeric()),
                }
            }
        }
    }

    fn of_one(&mut self, at: At, built_in: BuiltIn, value: Value) -> Value {
        let value = if matches!(built_in, Int | Float | Abs | Round) { value.numeric() } else { value };
        let (name, ty) = match (built_in, value.ty) {
            (Str, _) => return Value::new(value.text(), Type::String),
            (Bool, _) => return Value::new(value.truth(), Type::Bool),
            (Int | Round, Type::Int) | (Abs, Type::Unknown) => return value,
            (Float, Type::Int | Type::Float) => return Value::new(as_float(value), Type::Float),
            (L | Len, Type::List(_) | Type::Dict(..)) => {
                return Value::new(at.method(value.expr, "length", []), Type::Int);
            }
            (L | Len, Type::String) => ("characterCount", Type::Int),
            (L, _) => ("printedLength", Type::Int),
            (Len, _) => ("lengthOf", Type::Int),
            (Int, Type::Float) => ("floatToInt", Type::Int),
            (Int, Type::String) => ("decimalToInt", Type::Int),
            (Int, _) => ("toInt", Type::Int),
            (Float, Type::String) => ("textToFloat", Type::Float),
            (Float, _) => ("toFloat", Type::Float),
            (Abs, Type::Int) => ("intMagnitude", Type::Int),
            (Abs, Type::Float) => ("abs", Type::Float),
            (Abs, _) => ("magnitudeOf", Type::Any),
            (Round, Type::Float) => ("roundHalfToEven", Type::Int),
            (Round, _) => ("rounded", Type::Int),
            (Ord, _) => ("codeOf", Type::Int),
            _ => return self.of_items(at, built_in, value),
        };
        Value::new(at.call(name, [value.expr]), ty)
    }

    fn of_items(&mut self, at: At, built_in: BuiltIn, source: Value) -> Value {
        let (items, element) = self.items(source);
        let is_plain = matches!(element, Type::Int | Type::String);
        let array = match built_in {
            All => return Value::new(at.call("allAreTrue", [items]), Type::Bool),
            Any => return Value::new(at.call("someIsTrue", [items]), Type::Bool),
            Min | Max => {
                let name = if is_plain || element == Type::Float { "plainExtreme" } else { "extreme" };
                return Value::new(
                    at.call(name, [items, at.string(if built_in == Min { "min" } else { "max" })]),
                    element,
                );
            }
            Sorted if is_plain => at.method(at.method(items, "copy", []), "sort", []),
            Sorted => at.call("sortedItems", [items]),
            Reversed => at.method(at.method(items, "copy", []), "reverse", []),
            _ => at.method(items, "copy", []),
        };
        self.new_list(at, array, element)
    }

    fn sum(&mut self, at: At, source: Value, start: Value) -> Value {
        let (items, element) = self.items(source);
        match (element, start.ty) {
            (Type::Unknown, _) | (_, Type::Unknown) => Value::unknown(at),
            (Type::Int, Type::Int) => Value::new(at.call("intTotal", [items, start.expr]), Type::Int),
            (Type::Int | Type::Float, Type::Float) => {
                Value::new(at.call("floatTotal", [items, start.expr]), Type::Float)
            }
            _ => self.dynamic(at, "totalOf", [Value::new(items, element), start]),
        }
    }

    fn round_to(&mut self, at: At, number: Value, digits: Value) -> Value {
        match (number.ty, digits.ty) {
            (Type::Int, Type::Int) => Value::new(at.call("roundInt", [number.expr, digits.expr]), Type::Int),
            (Type::Float, Type::Int) => {
                Value::new(at.call("roundFloat", [number.expr, digits.expr]), Type::Float)
            }
            _ => self.dynamic(at, "roundedTo", [number, digits]),
        }
    }
}
