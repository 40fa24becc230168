//! From a seed to a case.
//!
//! Invariant: the stages of a pipeline run at once, so no two of them share a file or the script's
//! stderr. What a case leaves therefore never depends on which stage is quicker.

use super::case::{Action, HERE_STRINGS, List, Pipeline, Redirection, Stage, Statement, Word};
use super::folders::{INPUT, MOST_CLIMBS};
use crate::random::Random;

const FOLDERS: [&str; 20] = [
    "a",
    "a",
    "b",
    "link",
    "link",
    "link",
    "..",
    "..",
    "..",
    "a/link",
    "link/..",
    "link/../b",
    "a/b/",
    "../b",
    "./link/.",
    "-",
    "absent",
    "absent/..",
    "dangling",
    INPUT,
];
/// Those that `probe` looks at. `None` leaves the number out.
const WRITTEN: [Option<u8>; 10] =
    [None, None, Some(1), Some(2), Some(2), Some(3), Some(3), Some(4), Some(9), Some(0)];
const READ: [Option<u8>; 6] = [None, None, Some(0), Some(3), Some(4), Some(9)];
const VARIABLES: [(&str, &str); 6] =
    [("A", "one"), ("A", ""), ("A", "x=y"), ("B", "two  words"), ("B", "*"), ("B", "3")];

/// Where a list stands.
#[derive(Clone, Copy, PartialEq)]
enum Setting {
    Statement,
    Backticks,
    /// A `$(...)` whose failure the case catches.
    Substitution,
    /// A `$(...)` in a command's word, which must not fail, since dash would go on.
    Word,
}

/// Where a stage stands.
#[derive(Clone, Copy)]
struct Place {
    setting: Setting,
    /// Within its pipeline. It picks the stage's files.
    position: usize,
    pipeline_length: usize,
}

impl Place {
    fn has_neighbours(self) -> bool {
        self.pipeline_length > 1
    }

    fn is_last(self) -> bool {
        self.position + 1 == self.pipeline_length
    }

    /// dash knows only the last stage's status, where `$(...)` minds them all.
    fn must_succeed(self) -> bool {
        matches!(self.setting, Setting::Substitution | Setting::Word) && !self.is_last()
    }

    /// Without ending the case, or skipping the `||` that keeps a word from failing.
    fn may_exit(self) -> bool {
        self.has_neighbours() || matches!(self.setting, Setting::Backticks | Setting::Substitution)
    }
}

struct Generator {
    random: Random,
    climbs: usize,
    names: usize,
}

pub fn generate(seed: u64) -> Vec<Statement> {
    let mut generator = Generator { random: Random(seed), climbs: 0, names: 0 };
    (0..2 + generator.random.below(3)).map(|_| generator.statement()).collect()
}

impl Generator {
    fn statement(&mut self) -> Statement {
        match self.random.below(10) {
            0..6 => Statement::Run(self.list(Setting::Statement)),
            6..8 => Statement::Capture(self.list(Setting::Backticks)),
            _ => Statement::Substitute(self.list(Setting::Substitution)),
        }
    }

    fn list(&mut self, setting: Setting) -> List {
        let first = self.pipeline(setting);
        let rest = (0..self.random.pick(&[0, 0, 1, 1, 2, 3]))
            .map(|_| (self.random.pick(&["&&", "&&", "||"]), self.pipeline(setting)))
            .collect();
        List { first, rest }
    }

    fn pipeline(&mut self, setting: Setting) -> Pipeline {
        let length = self.random.pick(&[1, 1, 1, 1, 1, 2, 2, 3]);
        let keeps_stderr = self.random.below(length);
        let stage = |position| {
            let place = Place { setting, position, pipeline_length: length };
            let mut stage = self.stage(place);
            if position != keeps_stderr {
                let stderr = if !place.is_last() && self.random.percent(30) {
                    Redirection::Copy { descriptor: Some(2), operator: ">&", source: 1 }
                } else {
                    Redirection::File {
                        descriptor: Some(2),
                        operator: ">>",
                        path: format!("errors{position}"),
                    }
                };
                stage.redirections.insert(0, stderr);
            }
            stage
        };
        (0..length).map(stage).collect()
    }

    fn stage(&mut self, place: Place) -> Stage {
        if place.must_succeed() {
            return self.successful_stage();
        }
        if place.may_exit() && self.random.percent(3) {
            let words = vec![Word::Text(self.random.pick(&["0", "5"]).into())];
            let action = Action::Program { name: "exit", words };
            return Stage { variables: Vec::new(), action, redirections: Vec::new() };
        }
        let is_cd = self.random.percent(if place.has_neighbours() { 8 } else { 40 });
        let action = if is_cd { self.cd() } else { self.program(place) };
        let mut redirections = Vec::new();
        for _ in 0..self.random.pick(if is_cd { &[0, 0, 0, 0, 1] } else { &[0, 0, 1, 1, 2, 3, 4, 5] }) {
            redirections.push(self.redirection(place, &redirections));
        }
        let mut variables = self.variables();
        if !is_cd && self.random.percent(4) {
            variables.push(("PATH", self.random.pick(&["a", "absent:link"])));
        }
        Stage { variables, action, redirections }
    }

    fn successful_stage(&mut self) -> Stage {
        let action = Action::Program { name: "probe", words: vec![self.name(), Word::Text("0".into())] };
        Stage { variables: self.variables(), action, redirections: Vec::new() }
    }

    fn variables(&mut self) -> Vec<(&'static str, &'static str)> {
        (0..self.random.pick(&[0, 0, 0, 1, 1, 2])).map(|_| self.random.pick(&VARIABLES)).collect()
    }

    fn cd(&mut self) -> Action {
        let mut folder = self.random.pick(&FOLDERS);
        self.climbs += folder.matches("..").count();
        if self.climbs > MOST_CLIMBS && folder.contains("..") {
            folder = "link";
        }
        Action::Cd { option: self.random.pick(&[None, Some("-L"), Some("-L"), Some("-P")]), folder }
    }

    fn program(&mut self, place: Place) -> Action {
        let mut names =
            vec![(24, "probe"), (4, "echo"), (2, "./nearby"), (2, "nearby"), (1, "absent"), (1, "./input")];
        let name = self.random.draw(&mut names).unwrap();
        let mut words = vec![self.name(), Word::Text(self.random.pick(&["0", "0", "0", "3", "4"]).into())];
        if name == "echo" {
            return Action::Program { name, words };
        }
        if self.random.percent(20) {
            words.push(Word::Text(self.random.pick(&["", "@a  b", "@*", "@2>x"]).into()));
        }
        // dash expands the words of a stage only once its neighbours run, and with its pipe as stdin.
        if !place.has_neighbours() && place.setting != Setting::Word && self.random.percent(15) {
            let mut list = self.list(Setting::Word);
            list.rest.push(("||", vec![self.successful_stage()]));
            words.push(Word::Substitution(list, self.random.pick(&["", "@end"])));
        }
        Action::Program { name, words }
    }

    fn name(&mut self) -> Word {
        self.names += 1;
        Word::Text(format!("@{}", self.names))
    }

    fn redirection(&mut self, place: Place, earlier: &[Redirection]) -> Redirection {
        match self.random.below(20) {
            0..7 => Redirection::File {
                descriptor: self.random.pick(&WRITTEN),
                operator: self.random.pick(&[">", ">", ">>"]),
                path: self.path_to_write(place),
            },
            7..11 => Redirection::File {
                descriptor: self.random.pick(&READ),
                operator: "<",
                path: self.path_to_read(place),
            },
            11..17 => self.copy(earlier),
            17 => Redirection::Both {
                operator: self.random.pick(&[">", ">>"]),
                path: self.path_to_write(place),
            },
            _ => Redirection::HereString(self.random.below(HERE_STRINGS.len())),
        }
    }

    fn copy(&mut self, earlier: &[Redirection]) -> Redirection {
        let (descriptor, operator) = match self.random.percent(80) {
            true => (self.random.pick(&WRITTEN), ">&"),
            false => (self.random.pick(&READ), "<&"),
        };
        let mut sources = vec![1, 1, 2, 2, 0];
        for redirection in earlier {
            if let Redirection::File { descriptor, .. } | Redirection::Copy { descriptor, .. } = redirection {
                sources.extend([*descriptor; 3].into_iter().flatten());
            }
        }
        // One that is not open. For stderr, dash would lose its own complaint.
        sources.extend((descriptor != Some(2)).then_some(7));
        Redirection::Copy { descriptor, operator, source: self.random.pick(&sources) }
    }

    fn path_to_write(&mut self, place: Place) -> String {
        match self.random.below(12) {
            0 => self.random.pick(&[".", "absent/file", "input/file"]).into(),
            1 => "/dev/null".into(),
            _ => self.own_file(place),
        }
    }

    fn path_to_read(&mut self, place: Place) -> String {
        match self.random.below(6) {
            0 => self.own_file(place),
            1 => self.random.pick(&["absent", "link/input", "/dev/null"]).into(),
            _ => INPUT.into(),
        }
    }

    fn own_file(&mut self, place: Place) -> String {
        format!("{}{}", self.random.pick(&["f", "f", "f", "g", "g", "link/f"]), place.position)
    }
}
