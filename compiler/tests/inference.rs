//! Grows scripts out of random, barely typed statements, and keeps each that the checker accepts.
//!
//! No one knows what they should print, but whatever is accepted must pass the verifiers, run without a
//! crash or a leak, and print the same with and without the optimiser.
//! `COMMANDER_TEST_SEEDS=A..B` tries other seeds.

mod support;

use std::{env, fs, io};

use commander::driver::{File, Language, Script, on_large_stack};
use fastrand::Rng;
use support::{COMMANDER, Scratch, finish};

const STATEMENTS_TRIED: usize = 40;

/// `fuel` ends every recursion and every loop.
const START: &str = "fuel = 300; text = cwd(); zero = args().length(); ticks = 0;
fn coin() return ticks++ % 3 != 1;
type Node = (k: any, next: Node?);
a0 = [];\n";

/// What a template's capital letters stand for is up to [`Generator::expand`].
const LEAVES: &[&str] =
    &["V", "V", "V", "V", "V", "V", "1", "1", "text", "[]", "[]", "({})", "2.5", "()", "none"];
#[rustfmt::skip]
const EXPRESSIONS: &[&str] = &[
    "F(E)", "F(E)", "F(E)", "F(E)", "F(E)(E)", "H[0](E)", "L", "L", "L",
    "[E]", "[E]", "[E, E]", "(E, E)", "({\"k\": E})", "filled(1, E)",
    "A[0]", "A[0]", "A[zero]", "A[\"k\"]", "A.get(\"k\", E)", "A.values()", "A.copy()", "A.pop()",
    "A.map(E)", "A.filter(E)", "A.includes(E)", "A.reduce(E, fn (x, y) -> coin() ? x : E)",
    "(coin() ? E : E)", "(E + E)", "(E == E)", "(A = E)",
    "(E ?? E)", "(E ?? throw text)", "A.get(0)", "A?.k", "A.k", "(k: E)", "Node(E, E)", "(A != none ? E : E)",
];
#[rustfmt::skip]
const ACTIONS: &[&str] = &[
    "A.append(E);", "A.append(E);", "V = E;", "A[0] = E;", "A[\"k\"] = E;", "println F(E);", "println H[0](E);",
    "for (item in A) { if (fuel-- < 0) break; V = item; }", "(V, V) = E;",
    "A.k = E;", "if (A != none) V = E;", "A?.append(E);",
];
const TYPES: &[&str] = &[
    "int",
    "string",
    "any",
    "any",
    "(T)[]",
    "(T)[]",
    "(T, T)",
    "{string: T}",
    "fn (T) -> T",
    "(T)?",
    "(k: T)",
    "Node",
];

/// A name's first letter tells what it probably holds: `a` an array, `f` a function, `h` an array of
/// functions, and `p` anything.
struct Generator {
    random: Rng,
    visible: Vec<String>,
    names_made: usize,
}

impl Generator {
    fn chance(&mut self, percent: u8) -> bool {
        self.random.u8(..100) < percent
    }

    fn fresh(&mut self, letter: char) -> String {
        self.names_made += 1;
        format!("{letter}{}", self.names_made)
    }

    /// Mostly a recent one, and if possible one that starts with one of `letters`.
    fn name(&mut self, letters: &str) -> String {
        let newest_first = self.visible.iter().rev();
        let likely = newest_first.clone().filter(|name| letters.contains(&name[..1]));
        let choices: Vec<_> = likely.take(6).chain(newest_first.take(1)).collect();
        choices[self.random.usize(..choices.len())].clone()
    }

    fn expand(&mut self, templates: &[&str], depth: usize) -> String {
        let template = templates[self.random.usize(..templates.len())];
        let piece = |letter: char| match letter {
            'E' => self.expression(depth.saturating_sub(1)),
            'L' => self.lambda(depth.saturating_sub(1)),
            'T' => self.expand(&TYPES[..if depth > 0 { TYPES.len() } else { 4 }], depth.saturating_sub(1)),
            'V' => self.name("afhp"),
            'A' => self.name("ahp"),
            'F' => self.name("fp"),
            'H' => self.name("hp"),
            _ => letter.into(),
        };
        template.chars().map(piece).collect()
    }

    fn expression(&mut self, depth: usize) -> String {
        let templates = if depth == 0 || self.chance(20) { LEAVES } else { EXPRESSIONS };
        self.expand(templates, depth)
    }

    fn annotation(&mut self) -> String {
        if self.chance(12) { self.expand(&[": T"], 2) } else { String::new() }
    }

    /// The parameter, and what `body` makes while it is in sight.
    fn with_parameter(&mut self, body: impl FnOnce(&mut Self) -> String) -> (String, String) {
        let (parameter, outside) = (self.fresh('p'), self.visible.len());
        self.visible.push(parameter.clone());
        let body = body(self);
        self.visible.truncate(outside);
        (parameter + &self.annotation(), body)
    }

    fn lambda(&mut self, depth: usize) -> String {
        let (parameter, body) = self.with_parameter(|this| this.body(depth));
        format!("(fn ({parameter}) -> {body})")
    }

    fn body(&mut self, depth: usize) -> String {
        let mut body = String::from("{ if (fuel-- < 0) throw \"spent\"; ");
        for _ in 0..self.random.usize(..5).saturating_sub(2) {
            body += &if self.chance(35) {
                self.expand(&["if (coin()) return E;"], depth + 1)
            } else {
                self.statement(depth)
            };
        }
        body + &self.expand(&["return E; }"], depth + 1)
    }

    fn statement(&mut self, depth: usize) -> String {
        match self.random.u8(..13) {
            0..3 => {
                let (letter, template) = [
                    ('p', "E"),
                    ('p', "E"),
                    ('a', "[]"),
                    ('a', "[E]"),
                    ('f', "L"),
                    ('h', "[L]"),
                    ('h', "[F]"),
                ][self.random.usize(..7)];
                let (value, name) = (self.expand(&[template], depth + 1), self.fresh(letter));
                self.visible.push(name.clone());
                format!("{name}{} = {value};", self.annotation())
            }
            3..6 if depth > 0 => {
                let names: Vec<_> = (0..self.random.usize(1..=2)).map(|_| self.fresh('f')).collect();
                self.visible.extend(names.clone());
                let define = |name: String| {
                    let (parameter, body) = self.with_parameter(|this| this.body(depth - 1));
                    format!("fn {name}({parameter}) {body} ")
                };
                names.into_iter().map(define).collect()
            }
            _ => format!("try {{ {} }} catch (_) {{}}", self.expand(ACTIONS, depth + 1)),
        }
    }
}

fn is_accepted(source: &str) -> bool {
    let file = File { real_path: "/script".into(), bytes: source.into() };
    let script = Script { path: "script".into(), file, language: Language::Commander };
    let mut loaded = script.load(false, &mut |_| Err(io::ErrorKind::NotFound.into()));
    loaded.check(false);
    !loaded.has_errors()
}

fn grow(seed: u64) -> String {
    let mut generator = Generator { random: Rng::with_seed(seed), visible: vec!["a0".into()], names_made: 0 };
    let mut source = String::from(START);
    for _ in 0..STATEMENTS_TRIED {
        let (known, depth) = (generator.visible.len(), generator.random.usize(1..=3));
        let longer = format!("{source}{}\n", generator.statement(depth));
        if is_accepted(&longer) { source = longer } else { generator.visible.truncate(known) }
    }
    // To print a generic function is to use it with `any`, which not all can bear.
    let printing = generator.visible.iter().map(|name| format!("println {name};\n"));
    printing.fold(
        source,
        |source, line| if is_accepted(&(source.clone() + &line)) { source + &line } else { source },
    )
}

fn try_script(source: &str) -> Result<(), String> {
    let scratch = Scratch::new();
    fs::write(scratch.path("script.cmdr"), source).unwrap();
    let run = |level: &str| {
        let built = finish(scratch.command(COMMANDER).args(["build", level, "script.cmdr"]), "");
        if built.status != 0 {
            return Err(format!("with {level} it does not build: {}", built.stderr));
        }
        let capped = "ulimit -v 1000000; COMMANDER_CHECK_MEMORY=1 exec ./script";
        let done = finish(scratch.command("sh").args(["-c", capped]), "");
        match done.status {
            0 | 1 => Ok((done.status, done.stdout)),
            status => Err(format!("with {level} it ends with {status}: {}", done.stderr)),
        }
    };
    if run("-O0")? == run("-O2")? { Ok(()) } else { Err("the two builds differ".into()) }
}

#[test]
fn whatever_is_accepted_runs_soundly() {
    let seeds = env::var("COMMANDER_TEST_SEEDS").unwrap_or("0..100".into());
    let (start, end) = seeds.split_once("..").expect("the seeds are written A..B");
    let (mut failures, mut lines) = (0, Vec::new());
    for seed in start.parse().unwrap()..end.parse().unwrap() {
        let source = on_large_stack(|| grow(seed));
        lines.push(source.lines().count());
        if let Err(problem) = try_script(&source) {
            println!("seed {seed}: {problem:.600}\n{source}");
            failures += 1;
        }
    }
    assert_eq!(failures, 0);
    assert!(
        lines.iter().sum::<usize>() > 15 * lines.len(),
        "the checker accepts too little for this to be a test"
    );
}
