//! Arithmetic and comparisons on the ints and floats in an `any`.

use commander_runtime::layout::{Any, DynamicOperator};

use super::attempt::{Attempt, Guess};
use crate::mir::{Binary, Comparison, Constant, Repr, Unary, Value};

impl Attempt<'_> {
    /// An int converts.
    pub fn as_float(&mut self, any: Value) -> Option<Value> {
        match self.form(any) {
            (float, Repr::Float) => Some(float),
            (int, Repr::Int) => Some(match self.emitter.function.as_int(int) {
                Some(int) => self.emitter.function.constant(Constant::Float((int as f64).to_bits())),
                None => self.emitter.unary(Unary::IntToFloat, int, Repr::Float),
            }),
            (any, Repr::Any) => {
                let is_int = self.emitter.has_tag(any, Repr::Int);
                Some(self.emitter.choose(
                    is_int,
                    |this| {
                        let int = this.untag(any, Repr::Int);
                        this.unary(Unary::IntToFloat, int, Repr::Float)
                    },
                    |this| {
                        let is_float = this.has_tag(any, Repr::Float);
                        this.guard(is_float);
                        this.untag(any, Repr::Float)
                    },
                ))
            }
            _ => None,
        }
    }

    /// Two ints, or else two floats of which at least one was a float to begin with.
    fn numbers(&mut self, left: Value, right: Value) -> Option<[Value; 2]> {
        let (left_form, right_form) = (self.form(left), self.form(right));
        match (left_form.1, right_form.1) {
            (Repr::Int, Repr::Int) => return Some([left_form.0, right_form.0]),
            (Repr::Float, _) | (_, Repr::Float) => {}
            (Repr::Any | Repr::Int, Repr::Any | Repr::Int) => {
                self.has_guessed = true;
                match (self.guess, left_form.1, right_form.1) {
                    (Guess::Int, ..) => {
                        return Some([self.unbox(left, Repr::Int)?, self.unbox(right, Repr::Int)?]);
                    }
                    (_, Repr::Int, _) => _ = self.unbox(right, Repr::Float)?,
                    (_, _, Repr::Int) => _ = self.unbox(left, Repr::Float)?,
                    _ => {
                        let words = [left_form.0, right_form.0]
                            .map(|any| self.emitter.unary(Unary::Bits, any, Repr::Int));
                        let common = self.emitter.binary(Binary::And, words[0], words[1]);
                        let are_not_both_ints = self.emitter.has_bits(common, Any::INT_TAG, 0);
                        self.emitter.guard(are_not_both_ints);
                    }
                }
            }
            _ => return None,
        }
        Some([self.as_float(left)?, self.as_float(right)?])
    }

    pub fn negate(&mut self, any: Value) -> Option<Value> {
        let (mut number, mut repr) = self.form(any);
        if !matches!(repr, Repr::Int | Repr::Float) {
            self.has_guessed = true;
            repr = if self.guess == Guess::Int { Repr::Int } else { Repr::Float };
            number = self.unbox(any, repr)?;
        }
        Some(self.emitter.unary(Unary::Negate, number, repr))
    }

    pub fn operator(&mut self, operator: Value, left: Value, right: Value) -> Option<Value> {
        use DynamicOperator::*;
        let code = self.emitter.function.as_int(operator)?;
        let inline = [Add, Subtract, Multiply, Divide, Remainder, Less, LessEqual, Greater, GreaterEqual];
        let operator = inline.into_iter().find(|&operator| operator as i64 == code)?;
        let ([left, right], emitter) = (self.numbers(left, right)?, &mut self.emitter);
        let repr = emitter.function.repr(left);
        let op = match operator {
            Less => return Some(emitter.compare(Comparison::Less, left, right)),
            LessEqual => return Some(emitter.compare(Comparison::LessEqual, left, right)),
            Greater => return Some(emitter.compare(Comparison::Less, right, left)),
            GreaterEqual => return Some(emitter.compare(Comparison::LessEqual, right, left)),
            Add => Binary::Add,
            Subtract => Binary::Subtract,
            Multiply => Binary::Multiply,
            Divide => Binary::Divide,
            Remainder if repr == Repr::Int => Binary::Remainder,
            Remainder | Power => return None,
        };
        if let Binary::Divide | Binary::Remainder = op {
            match emitter.function.as_int(right) {
                Some(0) => return None,
                Some(_) => {}
                None => {
                    let zero = emitter.function.constant(Constant::placeholder(repr));
                    let is_divisor = emitter.compare(Comparison::NotEqual, right, zero);
                    emitter.guard(is_divisor);
                }
            }
        }
        Some(emitter.binary(op, left, right))
    }

    /// In `counts[key] += n`, the left operand is usually an immediate, which cannot grow in place.
    pub fn cannot_grow(&mut self, left: Value) -> Option<Value> {
        let (any, Repr::Any) = self.form(left) else { return None };
        let word = self.emitter.unary(Unary::Bits, any, Repr::Int);
        let (tag, zero) =
            (self.emitter.with(Binary::And, word, Any::IMMEDIATE_MASK), self.emitter.function.int(0));
        let is_immediate = self.emitter.compare(Comparison::NotEqual, tag, zero);
        self.emitter.guard(is_immediate);
        Some(self.emitter.truth(false))
    }

    pub fn equal(&mut self, left: Value, right: Value) -> Option<Value> {
        let [left, right] = match (self.form(left).1, self.form(right).1) {
            (Repr::Bool, _) | (_, Repr::Bool) => {
                [self.unbox(left, Repr::Bool)?, self.unbox(right, Repr::Bool)?]
            }
            _ => self.numbers(left, right)?,
        };
        Some(self.emitter.compare(Comparison::Equal, left, right))
    }
}
