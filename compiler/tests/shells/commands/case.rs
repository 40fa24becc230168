//! A generated case: what it says, in neither language.

pub enum Statement {
    Run(List),
    /// Shows the stdout, the stderr and the status of backticks.
    Capture(List),
    /// Shows the value of `$(...)`, or that it failed.
    Substitute(List),
}

pub struct List {
    pub first: Pipeline,
    /// Each with the `&&` or `||` before it.
    pub rest: Vec<(&'static str, Pipeline)>,
}

pub type Pipeline = Vec<Stage>;

pub struct Stage {
    pub variables: Vec<(&'static str, &'static str)>,
    pub action: Action,
    pub redirections: Vec<Redirection>,
}

pub enum Action {
    Program { name: &'static str, words: Vec<Word> },
    Cd { option: Option<&'static str>, folder: &'static str },
}

pub enum Word {
    Text(String),
    /// `$(list)` and then some text, as one word.
    Substitution(List, &'static str),
}

pub enum Redirection {
    /// `3>> path`. With no descriptor, the operator has its usual one.
    File { descriptor: Option<u8>, operator: &'static str, path: String },
    /// `2>&1`, `<&3`
    Copy { descriptor: Option<u8>, operator: &'static str, source: u8 },
    /// `&> path`. The operator is what follows the `&`.
    Both { operator: &'static str, path: String },
    /// `<<<` and one of [`HERE_STRINGS`].
    HereString(usize),
}

pub const HERE_STRINGS: [&str; 3] = ["@here", "@two  words\n@and a line\n", ""];
