//! A use of `x` as a `T` where it could be `none`, made from the rules in `rules/hazards.rules`.
//!
//! These programs are never run, so their rules are plain text: `[leaf] @name => TEXT`.
//!
//! | In the text | Stands for |
//! |---|---|
//! | `@name`, `@name(argument)` | The text of a rule of that name |
//! | `%` | The argument |
//! | `#` | A number that no other use of a rule has, to make names with |
//! | `` `a\b\c` `` | One of these texts |
//! | `«a¦b»` | `a` in the program that is refused, and `b` in its twin |
//! | `TYPE`, `VALUE`, `NEED` | The `T`, a value of it, and what can follow a `T` but not a `T?` |
//! | `HERE` | The line of the error |

use super::{MARK, Twins};
use crate::generate::{Random, choose_alternatives, paragraphs};

/// How deep rules are used before only leaves are.
const MAX_DEPTH: usize = 6;

/// `TYPE`, `VALUE` and `NEED`.
const PAYLOADS: [[&str; 3]; 9] = [
    ["int", "1", " + 1"],
    ["float", "0.5", " * 2.0"],
    ["bool", "true", " && true"],
    ["string", "\"a\"", ".length()"],
    ["string", "\"a\"", " + \"b\""],
    ["int[]", "[1]", "[0]"],
    ["(int, string)", "(1, \"a\")", "[1]"],
    ["Point", "Point(1)", ".across"],
    ["(fn (int) -> int)", "double", "(1)"],
];

struct Rule {
    is_leaf: bool,
    name: &'static str,
    text: &'static str,
}

impl Rule {
    fn parse(paragraph: &'static str) -> Self {
        let (head, text) = paragraph.split_once("=>").expect("a rule has a `=>`");
        let (mark, name) = head.split_once('@').expect("a rule has a name");
        Self { is_leaf: mark == "leaf ", name: name.trim(), text: text.trim() }
    }
}

struct Expander {
    rules: Vec<Rule>,
    random: Random,
    uses: usize,
}

pub fn twins(seed: u64) -> Twins {
    let rules = paragraphs(include_str!("../rules/hazards.rules")).into_iter().map(Rule::parse).collect();
    let mut expander = Expander { rules, random: Random(seed), uses: 0 };
    let [ty, value, need] = expander.random.pick(&PAYLOADS);
    let text = expander.expand("@program", 0).split_whitespace().collect::<Vec<_>>().join(" ");
    let text = text.replace("TYPE", ty).replace("VALUE", value).replace("NEED", need).replace("HERE", MARK);
    let text = text.replace("; ", ";\n").replace("{ ", "{\n") + "\n";
    Twins { refused: side(&text, 0), accepted: side(&text, 1), complaint: "??" }
}

/// `text` with the first or the second part of each `«a¦b»`.
fn side(text: &str, side: usize) -> String {
    let pieces = text.split(['«', '»']);
    pieces
        .map(|piece| piece.split_once('¦').map_or(piece, |(refused, accepted)| [refused, accepted][side]))
        .collect()
}

impl Expander {
    fn expand(&mut self, mut text: &str, depth: usize) -> String {
        let mut expanded = String::new();
        while let Some((before, call)) = text.split_once('@') {
            let (name, rest) =
                call.split_at(call.find(|next: char| !next.is_alphabetic()).unwrap_or(call.len()));
            let argument;
            (argument, text) = split_argument(rest);
            let body = self.choose(name, depth).replace('%', argument);
            expanded += before;
            expanded += &self.expand(&body, depth + 1);
        }
        expanded + text
    }

    fn choose(&mut self, name: &str, depth: usize) -> String {
        let mut candidates: Vec<_> = self.rules.iter().filter(|rule| rule.name == name).collect();
        assert!(!candidates.is_empty(), "no rule is named @{name}");
        if (depth > MAX_DEPTH || self.random.percent(40)) && candidates.iter().any(|rule| rule.is_leaf) {
            candidates.retain(|rule| rule.is_leaf);
        }
        self.uses += 1;
        let text = self.random.pick(&candidates).text;
        choose_alternatives(text, &mut self.random).replace('#', &self.uses.to_string())
    }
}

/// What is within the brackets that `text` starts with, if it does, and what follows them.
fn split_argument(text: &str) -> (&str, &str) {
    if !text.starts_with('(') {
        return ("", text);
    }
    let mut open = 0;
    let closes_all = |next| {
        open += i32::from(next == '(') - i32::from(next == ')');
        open == 0
    };
    let end = text.find(closes_all).expect("brackets match");
    (&text[1..end], &text[end + 1..])
}
