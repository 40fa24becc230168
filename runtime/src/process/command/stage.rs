//! The pipeline that generated code is gathering, word by word.

use std::cell::RefCell;
use std::ffi::CStr;

use crate::global::Global;
use crate::io::environment;
use crate::value::{Array, Str};

#[repr(u8)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Redirection {
    /// `N< path`
    Read,
    /// `N> path`
    Write,
    /// `N>> path`
    Append,
    /// `N>&M`. The target is the digit `M`, or `-` to close the descriptor.
    Duplicate,
    /// `<<< text`. A newline follows the text.
    Text,
}

pub struct Redirect {
    pub kind: Redirection,
    /// From 0 to 9.
    pub descriptor: usize,
    pub target: Vec<u8>,
}

impl Redirect {
    /// How a complaint names it. A here-string may hold a secret.
    pub fn subject(&self) -> &[u8] {
        if self.kind == Redirection::Text { b"<<<" } else { &self.target }
    }
}

/// One command of a pipeline.
#[derive(Default)]
pub struct Stage {
    pub words: Vec<Vec<u8>>,
    /// Whether an empty array stood among the words, as when a `glob` found nothing.
    pub has_lost_words: bool,
    /// The names and values of `NAME=value cmd`. No name comes twice.
    pub variables: Vec<(Vec<u8>, Vec<u8>)>,
    pub redirects: Vec<Redirect>,
}

impl Stage {
    pub fn of(argv: &Array) -> Self {
        Self { words: words_of(argv), ..Self::default() }
    }

    /// The program, as the script wrote it.
    pub fn name(&self) -> &[u8] {
        self.words.first().map_or(&[], Vec::as_slice)
    }

    /// The stage's own value, or else the script's. An empty one counts as none.
    pub fn variable(&self, name: &CStr) -> Option<Vec<u8>> {
        match self.variables.iter().find(|(own, _)| own == name.to_bytes()) {
            Some((_, value)) => Some(value.clone()).filter(|value| !value.is_empty()),
            None => environment::variable(name),
        }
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

/// There is at least one stage.
pub fn take_gathered() -> Vec<Stage> {
    with_last_stage(|_| {});
    GATHERED.take()
}

pub fn add_word(word: &Str) {
    with_last_stage(|stage| stage.words.push(word.as_bytes().to_vec()));
}

pub fn add_words(words: &Array) {
    with_last_stage(|stage| {
        stage.has_lost_words |= words.strings().is_empty();
        stage.words.append(&mut words_of(words));
    });
}

pub fn add_variable(name: &Str, value: &Str) {
    with_last_stage(|stage| {
        stage.variables.retain(|(earlier, _)| earlier != name.as_bytes());
        stage.variables.push((name.as_bytes().to_vec(), value.as_bytes().to_vec()));
    });
}

pub fn redirect(kind: Redirection, descriptor: i64, target: &Str) {
    let redirect = Redirect { kind, descriptor: descriptor as usize, target: target.as_bytes().to_vec() };
    with_last_stage(|stage| stage.redirects.push(redirect));
}

pub fn pipe() {
    with_last_stage(|_| {});
    GATHERED.borrow_mut().push(Stage::default());
}
