//! The rules in `rules/`, of which programs are made.
//!
//! A rule is `WEIGHT [leaf] HEAD [with NEEDS] => BODY`, and may go on over indented lines. Its head is
//! a type, or `@name(parameters)`. Only leaves are chosen once a program is deep or long enough. Its
//! body is Commander, whose declarations get new names at each use, with these additions:
//!
//! | In a body | Stands for |
//! |---|---|
//! | `#int[]` | An expression from a rule for that type |
//! | `@name(arguments)` | An expression or statements from a rule of that name |
//! | `` `a\b\c` `` | One of these texts |
//! | `x: int = 1` | A variable that other rules may use |
//! | `x?: int = 1` | The same, but the program may leave the type out |
//! | `let x = 1`, `let x: int = 1` | A variable that other rules do not see |
//! | `Pair<T, int>`, `Leaf<T>` | A type from a template of `types.rules`, or one of its constructors |
//! | `match (#T) { ... -> body }` | Random arms that cover the subject, each with such a body |
//! | `unpack (a, b) = pair`, `timeout { }` | Short forms of those statements |
//!
//! | Need | Is met by |
//! |---|---|
//! | `xs: T[]` | A variable in scope. A rule for statements declares one if there is none |
//! | `var n: int` | One that may be assigned |
//! | `call f: fn (T) -> U` | A function, even a generic one |
//! | `return T` | Being in a function with that result |
//! | `loop` | Being in a loop |
//!
//! A capital letter is a type, the same throughout one use of the rule. `letters.rs` says which.
//!
//! Invariant: what fills a hole has exactly the hole's type, since programs leave types to inference. So
//! `#int?` is never a bare `1` or `none`, and only a variable that other rules do not see is ever narrowed.

use super::parse::Parser;
use super::random::Random;
use crate::tree::{Binding, Name, Node};
use crate::types::Type;

const FILES: &[&str] = &[
    include_str!("../rules/scalars.rules"),
    include_str!("../rules/collections.rules"),
    include_str!("../rules/statements.rules"),
    include_str!("../rules/loops.rules"),
    include_str!("../rules/functions.rules"),
    include_str!("../rules/idioms.rules"),
    include_str!("../rules/reuse.rules"),
    include_str!("../rules/dynamic.rules"),
    include_str!("../rules/parallel.rules"),
    include_str!("../rules/fast_paths.rules"),
    include_str!("../rules/records.rules"),
    include_str!("../rules/variants.rules"),
    include_str!("../rules/optionals.rules"),
    include_str!("../rules/narrowing.rules"),
    include_str!("../rules/text.rules"),
    include_str!("../rules/json.rules"),
    include_str!("../rules/pieces.rules"),
    include_str!("../rules/sorting.rules"),
    include_str!("../rules/vectors.rules"),
];

pub struct Grammar {
    pub rules: Vec<Rule>,
    /// Declarations that come first in each program that mentions them.
    pub helpers: Vec<Node>,
    /// Declarations of types, with letters.
    pub templates: Vec<Node>,
}

pub struct Rule {
    pub weight: usize,
    pub is_leaf: bool,
    pub head: Head,
    pub needs: Vec<Need>,
    pub body: &'static str,
}

pub enum Head {
    Type(Type),
    Named(Name, Vec<Binding>),
}

pub enum Need {
    Variable(Usage, Name, Type),
    Return(Type),
    Loop,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Usage {
    Read,
    Assign,
    Call,
}

impl Grammar {
    pub fn load() -> Self {
        let rules = FILES.iter().copied().flat_map(paragraphs).map(Rule::parse).collect();
        let helpers = paragraphs(include_str!("../rules/helpers.rules"));
        let templates = paragraphs(include_str!("../rules/types.rules"));
        Self {
            rules,
            helpers: helpers.into_iter().flat_map(|text| Parser::new(text).statements()).collect(),
            templates: templates.into_iter().map(|text| Parser::new(text).type_declaration()).collect(),
        }
    }
}

/// Each line that is not a comment, together with the indented lines after it.
pub fn paragraphs(file: &str) -> Vec<&str> {
    let breaks = file.match_indices('\n').map(|(position, _)| position + 1);
    let starts: Vec<_> =
        [0].into_iter().chain(breaks.filter(|&start| !file[start..].starts_with(' '))).collect();
    let all = starts.windows(2).map(|bounds| file[bounds[0]..bounds[1]].trim());
    all.filter(|text| !text.is_empty() && !text.starts_with("//")).collect()
}

impl Rule {
    fn parse(text: &'static str) -> Self {
        let mut parser = Parser::new(text);
        let weight = parser.name().parse().expect("a rule starts with its weight");
        let is_leaf = parser.eat("leaf");
        let head = if parser.eat("@") {
            Head::Named(
                parser.name(),
                if parser.eat("(") { parser.list(")", Parser::binding) } else { Vec::new() },
            )
        } else {
            Head::Type(parser.ty())
        };
        parser.eat("with");
        Self { weight, is_leaf, head, needs: parser.list("=>", Need::parse), body: parser.rest() }
    }
}

/// `text` with one of each set of alternatives.
pub fn choose_alternatives(text: &str, random: &mut Random) -> String {
    let choose = |(position, piece): (usize, &str)| match position % 2 {
        0 => piece.to_string(),
        _ => random.pick(&piece.split('\\').collect::<Vec<_>>()).to_string(),
    };
    text.split('`').enumerate().map(choose).collect()
}

impl Need {
    fn parse(parser: &mut Parser) -> Self {
        if parser.eat("loop") {
            return Self::Loop;
        }
        if parser.eat("return") {
            return Self::Return(parser.ty());
        }
        let marked =
            [("var", Usage::Assign), ("call", Usage::Call)].into_iter().find(|(mark, _)| parser.eat(mark));
        let name = parser.name();
        parser.expect(":");
        Self::Variable(marked.map_or(Usage::Read, |(_, usage)| usage), name, parser.ty())
    }
}
