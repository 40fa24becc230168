//! The pipeline that generated code is gathering, word by word.

use std::cell::RefCell;

use crate::global::Global;
use crate::value::{Array, Str};

#[repr(u8)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RedirectionKind {
    /// `< f`
    Input,
    /// `> f`
    Output,
    /// `>> f`
    AppendOutput,
    /// `2> f`
    Error,
    /// `2>> f`
    AppendError,
    /// `2>&1`
    ErrorToOutput,
    /// `>&2`
    OutputToError,
}

/// One command of a pipeline.
#[derive(Default)]
pub struct Stage {
    pub words: Vec<Vec<u8>>,
    pub redirections: Vec<(RedirectionKind, Vec<u8>)>,
}

impl Stage {
    pub fn of(argv: &Array) -> Self {
        Self { words: words_of(argv), redirections: Vec::new() }
    }
}

pub fn words_of(argv: &Array) -> Vec<Vec<u8>> {
    argv.strings().iter().map(|word| word.as_bytes().to_vec()).collect()
}

static GATHERED: Global<RefCell<Vec<Stage>>> = Global::new(RefCell::new(Vec::new()));

fn with_last_stage(change: impl FnOnce(&mut Stage)) {
    let mut stages = GATHERED.borrow_mut();
    match stages.last_mut() {
        Some(stage) => change(stage),
        None => change(stages.push_mut(Stage::default())),
    }
}

pub fn take_gathered() -> Vec<Stage> {
    with_last_stage(|_| {});
    GATHERED.take()
}

pub fn add_word(word: &Str) {
    with_last_stage(|stage| stage.words.push(word.as_bytes().to_vec()));
}

pub fn add_words(words: &Array) {
    with_last_stage(|stage| stage.words.append(&mut words_of(words)));
}

pub fn redirect(kind: RedirectionKind, path: &Str) {
    with_last_stage(|stage| stage.redirections.push((kind, path.as_bytes().to_vec())));
}

pub fn pipe() {
    with_last_stage(|_| {});
    GATHERED.borrow_mut().push(Stage::default());
}
