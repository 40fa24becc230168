//! Runs a `match`, by trying each arm in turn.

use std::rc::Rc;

use super::value::Value;
use super::{Evaluated, Machine, Scope, Stop};
use crate::tree::{Binding, Kind, Name, Node};
use crate::types::Type;

/// One try of an arm's pattern.
struct Attempt<'a> {
    bindings: &'a [Binding],
    /// Within an `any`, the pattern of a tuple fits no record.
    is_dynamic: bool,
    /// The arm's own. What a later alternative binds hides what an earlier one did.
    scope: Rc<Scope>,
}

impl Attempt<'_> {
    fn binds(&self, name: &Name) -> bool {
        self.bindings.iter().any(|binding| binding.name == *name)
    }
}

impl Machine {
    pub(super) fn select(&mut self, subject: &Node, arms: &[Node], scope: &Rc<Scope>) -> Evaluated {
        let is_dynamic = subject.ty.as_ref().is_some_and(Type::has_any);
        let is_list = subject.kind == Kind::Tuple;
        let subject = self.value(subject, scope)?;
        for arm in arms {
            let (Kind::Arm(bindings), [pattern, guard @ .., body]) = (&arm.kind, &*arm.children) else {
                unreachable!("a `match` holds arms")
            };
            let attempt = Attempt { bindings, is_dynamic, scope: scope.inner() };
            if !self.matches_subject(pattern, &subject, is_list, &attempt)? {
                continue;
            }
            let before = subject.show().ok();
            if guard.first().map_or(Ok(true), |guard| self.holds(guard, &attempt.scope))? {
                return self.body(body, &attempt.scope);
            }
            // Whether later arms see what a guard did to the subject is left open.
            if !matches!(subject, Value::Function(_)) && (before.is_none() || before != subject.show().ok()) {
                break;
            }
        }
        Err(Stop::Rejected)
    }

    /// A name fits a field that is `none`, but not such a subject. `match (a, b)` has a list of subjects.
    fn matches_subject(
        &mut self,
        pattern: &Node,
        value: &Value,
        is_list: bool,
        attempt: &Attempt,
    ) -> Evaluated<bool> {
        match (&pattern.kind, &*pattern.children, value) {
            (Kind::Variable(name), _, Value::None) if attempt.binds(name) => Ok(false),
            (Kind::Binary("|"), [left, right], _) => Ok(self
                .matches_subject(left, value, is_list, attempt)?
                || self.matches_subject(right, value, is_list, attempt)?),
            (Kind::Tuple, patterns, Value::Tuple(values)) if is_list => {
                patterns.iter().zip(&*values.borrow()).try_fold(true, |all, (pattern, value)| {
                    Ok(all && self.matches_subject(pattern, value, false, attempt)?)
                })
            }
            _ => self.matches(pattern, value, attempt),
        }
    }

    fn matches(&mut self, pattern: &Node, value: &Value, attempt: &Attempt) -> Evaluated<bool> {
        match (&pattern.kind, &*pattern.children, value) {
            (Kind::Variable(name), ..) if &**name == "_" => Ok(true),
            (Kind::Variable(name), ..) if attempt.binds(name) => {
                attempt.scope.declare(name, value.clone());
                Ok(true)
            }
            (Kind::Variable(name), ..) if self.shape(name).is_some() => Ok(is_named(value, name)),
            (Kind::Qualified(_), [variant], _) => self.matches(variant, value, attempt),
            (Kind::Binary("|"), [left, right], _) => {
                Ok(self.matches(left, value, attempt)? || self.matches(right, value, attempt)?)
            }
            (Kind::Call, [constructor, fields @ ..], Value::Record(record)) => {
                Ok(self.matches(constructor, value, attempt)?
                    && self.all_match(fields, &record.values(), attempt)?)
            }
            (Kind::Tuple, fields, Value::Tuple(values)) => self.all_match(fields, &values.borrow(), attempt),
            (Kind::Tuple, fields, Value::Record(record)) if !attempt.is_dynamic => {
                self.all_match(fields, &record.values(), attempt)
            }
            (Kind::Call | Kind::Tuple, ..) => Ok(false),
            _ => {
                let constant = self.value(pattern, &attempt.scope)?;
                Ok(constant.kind() == value.kind() && constant.equals(value)?)
            }
        }
    }

    fn all_match(&mut self, patterns: &[Node], values: &[Value], attempt: &Attempt) -> Evaluated<bool> {
        let mut pairs = patterns.iter().zip(values);
        pairs.try_fold(patterns.len() == values.len(), |all, (pattern, value)| {
            Ok(all && self.matches(pattern, value, attempt)?)
        })
    }
}

fn is_named(value: &Value, name: &Name) -> bool {
    matches!(value, Value::Record(record) if record.shape.name == *name)
}
