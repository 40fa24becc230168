//! The instances that are being checked, each on behalf of a call in the one before.

use cranelift_entity::SecondaryMap;

use crate::check::symbols::{FunctionId, Symbols};
use crate::check::typed::InstanceId;
use crate::check::types::Ty;
use crate::diagnostic::{Diagnostic, Label};
use crate::source::Span;

/// How many of the calls that led to an error are shown with it, and among how many they are sought.
const MOST_CALLS_SHOWN: usize = 3;
const MOST_CALLS_SEARCHED: usize = 100;

#[derive(Clone, Copy)]
pub struct Frame {
    pub instance: InstanceId,
    pub function: FunctionId,
    /// The call that asked for the instance.
    pub call: Span,
    /// The type that returned values must take, unless they decide it themselves.
    pub expected_result: Option<Ty>,
}

#[derive(Default)]
pub struct CallStack {
    frames: Vec<Frame>,
    frame_counts: SecondaryMap<FunctionId, usize>,
}

impl CallStack {
    pub fn push(&mut self, frame: Frame) {
        self.frame_counts[frame.function] += 1;
        self.frames.push(frame);
    }

    pub fn pop(&mut self) {
        let frame = self.frames.pop().expect("a frame was pushed");
        self.frame_counts[frame.function] -= 1;
    }

    pub fn depth(&self) -> usize {
        self.frames.len()
    }

    pub fn is_checking(&self, function: FunctionId) -> bool {
        self.frame_counts[function] > 0
    }

    /// Innermost first.
    pub fn frames_of(&self, function: FunctionId) -> impl Iterator<Item = &Frame> {
        let frames = self.frames.iter().rev().filter(move |frame| frame.function == function);
        frames.take(self.frame_counts[function])
    }

    /// The nearest calls in the script that chose the types of an error at `place`.
    pub fn generic_calls(&self, symbols: &Symbols, place: Span) -> Vec<Frame> {
        let is_elsewhere =
            |call: Span| call.file != place.file || call.end < place.end || call.start > place.start;
        let is_telling = |frame: &&Frame| {
            symbols.functions[frame.function].is_generic()
                && !symbols.is_library(frame.call)
                && is_elsewhere(frame.call)
        };
        let nearest = self.frames.iter().rev().take(MOST_CALLS_SEARCHED);
        nearest.filter(is_telling).take(MOST_CALLS_SHOWN).copied().collect()
    }

    /// Moves a diagnostic about library code to the script's own call.
    pub fn outside_the_library(&self, symbols: &Symbols, mut diagnostic: Diagnostic) -> Diagnostic {
        diagnostic.secondary.retain(|label| !symbols.is_library(label.span));
        if symbols.is_library(diagnostic.primary.span)
            && let Some(frame) = self.frames.iter().rev().find(|frame| !symbols.is_library(frame.call))
        {
            diagnostic.primary = Label { span: frame.call, text: "in this call".into() };
        }
        diagnostic
    }
}
