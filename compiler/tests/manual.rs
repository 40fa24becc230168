//! Holds the manual to the truth: runs the scripts in `README.md` and `docs/`, and the example of
//! every builtin and warning. `COMMANDER_BLESS=1` rewrites `docs/builtins.md` and `docs/warnings.md`.
//!
//! A block fenced as `cmdr`, `ks`, `acl` or `cscr` must run to status 0. If a `text` block follows
//! it directly, that is its output. After a comma, the fence may add:
//!
//! | Word | Means |
//! |---|---|
//! | `no_run` | It only has to build |
//! | `fails` | Building or running ends with status 1, and the `text` is stdout and then stderr |
//! | `draft` | It is in the draft syntax |
//! | `file=NAME` | It is not run, but saved for the page's other blocks to import or embed |

mod support;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::{env, fs};

use commander::{builtins, lint};
use libtest_mimic::{Arguments, Failed, Trial};
use support::{COMMANDER, Finished, Scratch, finish};

const LANGUAGES: [&str; 4] = ["cmdr", "ks", "acl", "cscr"];

fn main() -> ExitCode {
    let mut trials = vec![
        Trial::test("the builtin reference is current", || {
            is_current("docs/builtins.md", builtins::reference())
        }),
        Trial::test("the page of warnings is current", || is_current("docs/warnings.md", lint::reference())),
        Trial::test("every builtin's example holds", examples_hold),
    ];
    for rule in lint::RULES {
        trials.push(Trial::test(format!("the example of {} warns until it is fixed", rule.name), || {
            example_warns(rule)
        }));
    }
    for page in [root().join("README.md")].into_iter().chain(pages_under(&root().join("docs"))) {
        let blocks = Arc::new(blocks_of(&fs::read_to_string(&page).unwrap_or_default()));
        for (position, block) in blocks.iter().enumerate() {
            if LANGUAGES.contains(&&*block.language) && block.file_name().is_none() {
                let name = format!("{}:{}", page.strip_prefix(root()).unwrap().display(), block.line);
                let blocks = Arc::clone(&blocks);
                trials.push(Trial::test(name, move || block_holds(&blocks, position)));
            }
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn pages_under(folder: &Path) -> Vec<PathBuf> {
    let mut pages = Vec::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            pages.extend(pages_under(&path));
        } else if path.extension().is_some_and(|extension| extension == "md") {
            pages.push(path);
        }
    }
    pages.sort();
    pages
}

struct Block {
    line: usize,
    language: String,
    words: Vec<String>,
    text: String,
    /// Only empty lines come between it and the block before.
    is_adjacent: bool,
}

impl Block {
    fn says(&self, word: &str) -> bool {
        self.words.iter().any(|own| own == word)
    }

    fn file_name(&self) -> Option<&str> {
        self.words.iter().find_map(|word| word.strip_prefix("file="))
    }
}

fn blocks_of(page: &str) -> Vec<Block> {
    let (mut blocks, mut is_adjacent) = (Vec::new(), false);
    let mut lines = page.lines().zip(1..);
    while let Some((opener, line)) = lines.next() {
        let Some((indentation, header)) = opener.split_once("```").filter(|(before, _)| before.trim() == "")
        else {
            is_adjacent &= opener.trim().is_empty();
            continue;
        };
        let text = (lines.by_ref().take_while(|(line, _)| line.trim() != "```"))
            .flat_map(|(line, _)| [line.strip_prefix(indentation).unwrap_or(line), "\n"])
            .collect();
        let mut words: Vec<_> = header.split(',').map(|word| word.trim().to_owned()).collect();
        blocks.push(Block { line, language: words.remove(0), words, text, is_adjacent });
        is_adjacent = true;
    }
    blocks
}

fn block_holds(page: &[Block], position: usize) -> Result<(), Failed> {
    let (block, folder) = (&page[position], Scratch::new());
    if let Some(word) = block.words.iter().find(|word| !["no_run", "fails", "draft"].contains(&&***word)) {
        return Err(format!("the fence has the unknown word `{word}`").into());
    }
    for import in page {
        let Some(path) = import.file_name().map(|name| folder.path(name)) else { continue };
        fs::create_dir_all(path.parent().unwrap())?;
        fs::write(path, &import.text)?;
    }
    let flags: &[_] = if block.says("draft") { &["--lang", "draft"] } else { &[] };
    let mut outcome = build(&folder, &format!("script.{}", block.language), &block.text, flags);
    if outcome.status == 0 && !block.says("no_run") {
        outcome = finish(&mut Scratch::new().command(folder.path("script")), "");
    }
    let Finished { status, mut stdout, stderr } = outcome;
    if status != i32::from(block.says("fails")) {
        return Err(format!("the status is {status}\n{stdout}{stderr}").into());
    }
    if block.says("fails") {
        stdout += &stderr;
    }
    match page.get(position + 1).filter(|next| next.is_adjacent && next.language == "text") {
        Some(shown) if !block.says("no_run") && shown.text.trim_end() != stdout.trim_end() => {
            Err(format!("--- the page shows\n{}--- the script prints\n{stdout}", shown.text).into())
        }
        _ => Ok(()),
    }
}

/// Makes the executable `script` in `folder`.
fn build(folder: &Scratch, name: &str, source: &str, flags: &[&str]) -> Finished {
    fs::write(folder.path(name), source).unwrap();
    finish(folder.command(COMMANDER).args(["build", "-o", "script"]).args(flags).arg(name), "")
}

fn is_current(name: &str, reference: String) -> Result<(), Failed> {
    let page = root().join(name);
    if env::var_os("COMMANDER_BLESS").is_some_and(|value| value == "1") {
        fs::write(&page, &reference)?;
    }
    let is_current = fs::read_to_string(page)? == reference;
    is_current.then_some(()).ok_or(format!("{name} is out of date: COMMANDER_BLESS=1 rewrites it").into())
}

fn example_warns(rule: &lint::Rule) -> Result<(), Failed> {
    let (example, folder) = (&rule.example, Scratch::new());
    for (name, text) in example.imports {
        fs::write(folder.path(name), text)?;
    }
    let check = |source: &str| {
        let (name, mut command) = (format!("script.{}", example.language), folder.command(COMMANDER));
        fs::write(folder.path(&name), source).unwrap();
        match example.language {
            "repl" => finish(command.arg("repl"), source),
            _ => finish(command.args(["check", &name]), ""),
        }
    };
    let (wrong, fixed) = (check(example.wrong), check(example.fixed));
    let headings: Vec<_> = wrong.stderr.lines().filter(|line| line.starts_with("warning")).collect();
    let warns = matches!(headings[..], [only] if only.starts_with(&format!("warning[{}]", rule.name)));
    if !(wrong.status == 0 && warns && wrong.stderr.contains("= help: ")) {
        return Err(format!("the example does not give that one warning, with a hint: {wrong:#?}").into());
    }
    let is_clean = fixed.status == 0 && fixed.stderr.is_empty();
    is_clean.then_some(()).ok_or(format!("the fixed form is not clean: {fixed:#?}").into())
}

/// One executable holds them all. Each runs by itself, in an empty folder.
fn examples_hold() -> Result<(), Failed> {
    let mut source = String::new();
    for (number, builtin) in builtins::all().enumerate() {
        let example = builtin.example.0;
        let last = example.rsplit("; ").next().unwrap().trim_start_matches("} ");
        let statements = example.strip_suffix(last).unwrap();
        source += &format!("if (env(\"EXAMPLE\") == \"{number}\") {{ {statements}println {last}; }}\n");
    }
    let folder = Scratch::new();
    fs::create_dir(folder.path("pages"))?;
    fs::write(folder.path("pages/index.html"), "<h1>Hello</h1>")?;
    let built = build(&folder, "script.cmdr", &source, &[]);
    if built.status != 0 {
        return Err(built.stderr.into());
    }
    let mut faults = String::new();
    for (number, builtin) in builtins::all().enumerate() {
        let (example, result) = builtin.example;
        let run =
            finish(Scratch::new().command(folder.path("script")).env("EXAMPLE", number.to_string()), "");
        if run.status != 0 || run.stdout != format!("{result}\n") {
            faults += &format!("`{example}` should give `{result}`: {run:?}\n");
        }
    }
    if faults.is_empty() { Ok(()) } else { Err(faults.into()) }
}
