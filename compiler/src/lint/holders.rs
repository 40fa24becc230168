//! Whether a variable still holds the collection that an expression gives, or it is fresh.
//!
//! The search goes backwards through a [`Flow`]. It leaves a function by the call through which it
//! entered, so `same(parseJson(text))` is fresh even if `same(config)` stands elsewhere.
//!
//! Invariant: each search visits a bounded number of values.

use std::collections::VecDeque;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;

use crate::check::facts::flow::{Flow, Step, Storage, Value};

const MOST_VISITS: usize = 200;

pub struct Holders<'a> {
    flow: &'a Flow,
    /// For each value, the steps that give it an object or store into it.
    sources: SecondaryMap<Value, Vec<&'a Step>>,
    /// The values that are put in a captured variable, or in its collection.
    escaping: FxHashSet<Value>,
}

/// The collections that lie `depth` levels within `value`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Question {
    value: Value,
    depth: usize,
    /// The innermost call that the search has entered, as an index into its calls.
    call: Option<usize>,
}

impl<'a> Holders<'a> {
    pub fn new(flow: &'a Flow) -> Self {
        let (mut sources, mut escaping) = (SecondaryMap::<_, Vec<_>>::new(), FxHashSet::default());
        for step in &flow.steps {
            match *step {
                Step::Move { from: value, to: place } | Step::Store { collection: place, value, .. } => {
                    sources[place].push(step);
                    escaping.extend((flow.values[place] == Storage::Captured).then_some(value));
                }
                Step::Load { result, .. } | Step::Call { result, .. } => sources[result].push(step),
                Step::Convert(conversion) => sources[conversion.result].push(step),
                Step::New { .. } | Step::Write { .. } | Step::CallValue { .. } => {}
            }
        }
        Self { flow, sources, escaping }
    }

    /// Whether a variable may hold a collection that lies `depth` levels within `value`.
    pub fn is_held(&self, value: Value, depth: usize) -> bool {
        let mut questions = VecDeque::from([Question { value, depth, call: None }]);
        let mut asked = FxHashSet::default();
        // The arguments of each call that was entered, and the call around it.
        let mut calls: Vec<(&[Option<Value>], Option<usize>)> = Vec::new();
        while let Some(question @ Question { value, depth, call }) = questions.pop_front() {
            match (self.flow.values[value], call) {
                (Storage::Captured, _) | (Storage::Local, None) => return true,
                _ if self.escaping.contains(&value) => return true,
                _ if asked.len() == MOST_VISITS || !asked.insert(question) => continue,
                (Storage::Argument(position), Some(call)) => {
                    let (arguments, call) = calls[call];
                    let argument = arguments.get(position).copied().flatten();
                    questions.extend(argument.map(|value| Question { value, depth, call }));
                }
                _ => {}
            }
            for &step in self.sources[value].iter().take(MOST_VISITS.saturating_sub(questions.len())) {
                questions.push_back(match *step {
                    Step::Move { from, .. } => Question { value: from, ..question },
                    Step::Convert(conversion) => Question { value: conversion.source, ..question },
                    Step::Load { collection, .. } => Question { value: collection, depth: depth + 1, call },
                    Step::Store { value, .. } if depth > 0 => Question { value, depth: depth - 1, call },
                    Step::Call { callee, ref arguments, .. } => {
                        calls.push((arguments, call));
                        Question {
                            value: self.flow.routines[callee].result,
                            depth,
                            call: Some(calls.len() - 1),
                        }
                    }
                    _ => continue,
                });
            }
        }
        false
    }
}
