//! The table of builtins. One row serves the checker, the code generator, the language server and
//! the reference manual, whose examples the tests run.

mod collections;
mod numbers;
mod reference;
mod strings;
mod system;

use std::fmt;
use std::sync::LazyLock;

use commander_runtime::Export;
use rustc_hash::FxHashMap;

pub use self::reference::reference;
use crate::embedded;

/// The builtins that are written in Commander. Its function `fOfAny` takes the calls in which an `any`
/// leaves open which row applies, where `f` is the builtin or the function that implements its first such row.
pub const PRELUDE: &str = include_str!("prelude.cmdr");

pub struct Builtin {
    pub name: &'static str,
    pub params: &'static [(&'static str, Shape)],
    pub result: Shape,
    pub implementation: Implementation,
    pub summary: &'static str,
    /// Statements, the last of which is an expression without its `;`, and how its value prints.
    pub example: (&'static str, &'static str),
}

/// What a parameter accepts.
#[derive(Clone, Copy)]
pub enum Shape {
    Int,
    Float,
    /// An int or a float, passed as a float.
    Number,
    Bool,
    String,
    /// A string that is checked as a regular expression if it is a literal.
    Pattern,
    Session,
    Any,
    /// Some type: the same one wherever the letter recurs in the row.
    Letter(char),
    /// Only as a result.
    Optional(&'static Shape),
    Array(&'static Shape),
    Map(&'static Shape, &'static Shape),
    Tuple(&'static [Shape]),
    SomeTuple,
    Function(&'static [Shape], &'static Shape),
}

#[derive(Clone, Copy)]
pub enum Implementation {
    Runtime(Export),
    Inline(Intrinsic),
    Prelude(&'static str),
    /// The argument as text.
    Text,
    /// A command-line option, which the checker gathers.
    Option,
    /// The head of `--help`, likewise.
    Usage,
    /// Files that were read at compile time, as literals.
    Embed(embedded::Kind),
}

/// An operation that the compiler expands in place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Intrinsic {
    Identity,
    Not,
    Negate,
    Abs,
    Min,
    Max,
    Sqrt,
    Floor,
    Ceil,
    Round,
    Truncate,
    IntToFloat,
    BoolToInt,
    /// Of a string, an array, a map or an `any`.
    Length,
    TupleLength,
    CharAt,
    ByteAt,
    Append,
    Pop,
    HasKey,
    GetOrDefault,
    RemoveKey,
    /// Takes a map and a cursor.
    EntryKey,
    EntryValue,
    /// Takes the text, and whether a newline follows.
    Print,
}

const T: Shape = Shape::Letter('T');
const VOID: Shape = Shape::Tuple(&[]);
const STRINGS: Shape = Shape::Array(&Shape::String);

const fn row(
    name: &'static str,
    params: &'static [(&'static str, Shape)],
    result: Shape,
    implementation: Implementation,
    summary: &'static str,
    example: (&'static str, &'static str),
) -> Builtin {
    Builtin { name, params, result, implementation, summary, example }
}

/// The rows under the headings of the reference manual.
const SECTIONS: &[(&str, &[Builtin])] = &[
    ("Any value", numbers::VALUES),
    ("Numbers", numbers::NUMBERS),
    ("Trigonometry", numbers::TRIGONOMETRY),
    ("Strings", strings::STRINGS_AND_TEXT),
    ("Patterns", strings::PATTERNS),
    ("JSON", strings::JSON),
    ("Arrays", collections::ARRAYS),
    ("Tuples", collections::TUPLES),
    ("Maps", collections::MAPS),
    ("Lookups that may miss", collections::LOOKUPS),
    ("Using every core", collections::PARALLEL),
    ("The script's process", system::PROCESS),
    ("Input", system::INPUT),
    ("Files", system::FILES),
    ("Commands", system::COMMANDS),
    ("Time", system::TIME),
];

pub fn all() -> impl Iterator<Item = &'static Builtin> {
    SECTIONS.iter().flat_map(|(_, rows)| *rows)
}

/// The rows called `name`, in the order in which calls try them.
pub fn overloads(name: &str) -> impl Iterator<Item = &'static Builtin> + use<> {
    static BY_NAME: LazyLock<FxHashMap<&str, Vec<&Builtin>>> = LazyLock::new(|| {
        let mut by_name = FxHashMap::<_, Vec<_>>::default();
        all().for_each(|row| by_name.entry(row.name).or_default().push(row));
        by_name
    });
    BY_NAME.get(name).into_iter().flatten().copied()
}

/// Whether a builtin called `name` can be given that many arguments of type `any`.
pub fn takes_any(name: &str, count: usize) -> bool {
    use Implementation::{Embed, Option, Usage};
    let needs_literals = |row: &Builtin| matches!(row.implementation, Option | Usage | Embed(_));
    overloads(name).any(|row| row.params.len() == count && !needs_literals(row))
}

/// Whether the builtin came after the first release, whose scripts may call an `any` of the same name.
pub fn is_later_addition(name: &str) -> bool {
    collections::PARALLEL.iter().any(|row| row.name == name)
}

/// What a builtin called `name` embeds, if it is one of those.
pub fn embeds(name: &str) -> Option<embedded::Kind> {
    overloads(name).find_map(|row| match row.implementation {
        Implementation::Embed(kind) => Some(kind),
        _ => None,
    })
}

impl Builtin {
    pub fn starts_programs(&self) -> bool {
        matches!(self.params.first(), Some(("argv" | "argvs", _)))
    }
}

/// In the prelude, this tells whether the answer of `sort`'s function puts its first argument first.
pub const GOES_FIRST: &str = "__goesFirst";

/// Whether the name is one that only library code may use.
pub fn is_private(name: &str) -> bool {
    name == GOES_FIRST || runtime_function(name).is_some()
}

/// In the prelude, `__array_fill` names the runtime's `array::fill`.
pub fn runtime_function(name: &str) -> Option<Export> {
    let name = name.strip_prefix("__")?;
    Export::ALL.iter().copied().find(|export| export.signature().symbol.strip_prefix("cmdr_") == Some(name))
}

/// What to write for a name that comes from another language.
pub fn advice_for_foreign_name(name: &str) -> Option<&'static str> {
    Some(match name {
        "len" | "size" | "count" => "for the size of a string or a collection, use `length()`",
        "push" => "use `append`",
        "contains" => "use `includes`, or `has` for the keys of a map",
        "strip" => "use `trim`",
        "str" => "use `toString()`",
        "argv" => "use `args()`",
        "getenv" | "HOME" | "PATH" | "USER" | "PWD" => "environment variables are read with `env(\"NAME\")`",
        "null" | "nil" | "None" => "write `none`; a function with no result ends with `return;`",
        _ => return None,
    })
}

impl Shape {
    /// For a sentence such as "`pop` needs an array".
    pub fn noun(self) -> String {
        match self {
            Self::Number => "a number".into(),
            Self::Array(_) => "an array".into(),
            Self::Map(..) => "a map".into(),
            Self::SomeTuple => "a tuple".into(),
            Self::Function(..) => "a function".into(),
            _ => self.to_string(),
        }
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let list = |shapes: &[Shape]| shapes.iter().map(Shape::to_string).collect::<Vec<_>>().join(", ");
        match self {
            Self::Int => out.write_str("int"),
            Self::Float => out.write_str("float"),
            Self::Number => out.write_str("number"),
            Self::Bool => out.write_str("bool"),
            Self::String | Self::Pattern => out.write_str("string"),
            Self::Session => out.write_str("session"),
            Self::Any => out.write_str("any"),
            Self::Letter(letter) => write!(out, "{letter}"),
            Self::Optional(present) => write!(out, "{present}?"),
            Self::Array(element) => write!(out, "{element}[]"),
            Self::Map(key, value) => write!(out, "{{{key}: {value}}}"),
            Self::Tuple([]) => out.write_str("void"),
            Self::Tuple(fields) => write!(out, "({})", list(fields)),
            Self::SomeTuple => out.write_str("tuple"),
            Self::Function(params, result) => write!(out, "fn ({}) -> {result}", list(params)),
        }
    }
}

/// The signature, as in `repeat(text: string, times: int): string`.
impl fmt::Display for Builtin {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let params: Vec<_> = self.params.iter().map(|(name, shape)| format!("{name}: {shape}")).collect();
        write!(out, "{}({})", self.name, params.join(", "))?;
        match self.result {
            Shape::Tuple([]) => Ok(()),
            result => write!(out, ": {result}"),
        }
    }
}
