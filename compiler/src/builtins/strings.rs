//! Text, patterns and JSON.

use commander_runtime::Export;

use super::Implementation::{Inline, Prelude, Runtime};
use super::Shape::{self, Any, Bool, Int, Pattern, String};
use super::{Builtin, Intrinsic, STRINGS, row};

const TEXT: (&str, Shape) = ("text", String);

#[rustfmt::skip]
pub const STRINGS_AND_TEXT: &[Builtin] = &[
    row("length", &[TEXT], Int, Inline(Intrinsic::Length), "The number of bytes.", (r#""naïve".length()"#, "6")),
    row("charAt", &[TEXT, ("position", Int)], String, Inline(Intrinsic::CharAt),
        "The byte at that position, as a string.", (r#""abc".charAt(1)"#, "b")),
    row("byteAt", &[TEXT, ("position", Int)], Int, Inline(Intrinsic::ByteAt),
        "The byte at that position, from 0 to 255.", (r#""abc".byteAt(1)"#, "98")),
    row("substring", &[TEXT, ("start", Int)], String, Prelude("substringFrom"),
        "From `start` to the end.", (r#""report.txt".substring(7)"#, "txt")),
    row("substring", &[TEXT, ("start", Int), ("end", Int)], String, Runtime(Export::Substring),
        "From `start` up to, but not including, `end`.", (r#""report.txt".substring(0, 6)"#, "report")),
    row("startsWith", &[TEXT, ("prefix", String)], Bool, Runtime(Export::StartsWith),
        "Whether the text begins that way.", (r#""--all".startsWith("--")"#, "true")),
    row("endsWith", &[TEXT, ("suffix", String)], Bool, Runtime(Export::EndsWith),
        "Whether the text ends that way.", (r#""a.log".endsWith(".txt")"#, "false")),
    row("includes", &[TEXT, ("part", String)], Bool, Runtime(Export::Includes),
        "Whether `part` occurs in the text.", (r#""disk full".includes("full")"#, "true")),
    row("indexOf", &[TEXT, ("part", String)], Int, Runtime(Export::IndexOf),
        "Where `part` first occurs, or -1.", (r#""a.b.c".indexOf(".")"#, "1")),
    row("lastIndexOf", &[TEXT, ("part", String)], Int, Runtime(Export::LastIndexOf),
        "Where `part` last occurs, or -1.", (r#""a.b.c".lastIndexOf(".")"#, "3")),
    row("replace", &[TEXT, ("old", String), ("new", String)], String, Runtime(Export::Replace),
        "Replaces the first occurrence.", (r#""a.b.c".replace(".", "/")"#, "a/b.c")),
    row("replaceAll", &[TEXT, ("old", String), ("new", String)], String, Runtime(Export::ReplaceAll),
        "Replaces every occurrence. An empty `old` changes nothing.", (r#""a.b.c".replaceAll(".", "/")"#, "a/b/c")),
    row("trim", &[TEXT], String, Runtime(Export::Trim),
        "Without white space at either end.", (r#"" done\n".trim()"#, "done")),
    row("lower", &[TEXT], String, Runtime(Export::Lower), "In lower case, by Unicode.", (r#""ÉTÉ".lower()"#, "été")),
    row("upper", &[TEXT], String, Runtime(Export::Upper), "In upper case, by Unicode.", (r#""été".upper()"#, "ÉTÉ")),
    row("split", &[TEXT, ("separator", String)], STRINGS, Runtime(Export::Split),
        "The pieces between separators. An empty separator gives the whole text.", (r#""a:b:c".split(":")"#, "[a, b, c]")),
    row("words", &[TEXT], STRINGS, Runtime(Export::Words),
        "The pieces between runs of white space.", (r#"" one  two ".words()"#, "[one, two]")),
    row("chars", &[TEXT], STRINGS, Runtime(Export::Chars), "The Unicode characters.", (r#""né".chars()"#, "[n, é]")),
    row("repeat", &[TEXT, ("times", Int)], String, Runtime(Export::Repeat),
        "The text that many times over.", (r#""ab".repeat(3)"#, "ababab")),
    row("padStart", &[TEXT, ("width", Int), ("fill", String)], String, Runtime(Export::PadStart),
        "Adds `fill` in front, up to `width` bytes.", (r#""7".padStart(3, "0")"#, "007")),
    row("padStart", &[TEXT, ("width", Int)], String, Prelude("spacesInFront"),
        "The same, with spaces.", (r#""[" + "7".padStart(2)"#, "[ 7")),
    row("padEnd", &[TEXT, ("width", Int), ("fill", String)], String, Runtime(Export::PadEnd),
        "Adds `fill` behind, up to `width` bytes.", (r#""ab".padEnd(4, ".")"#, "ab..")),
    row("padEnd", &[TEXT, ("width", Int)], String, Prelude("spacesBehind"),
        "The same, with spaces.", (r#""7".padEnd(2) + "]""#, "7 ]")),
    row("ord", &[TEXT], Int, Runtime(Export::Ord), "The code of the first Unicode character.", (r#"ord("é")"#, "233")),
    row("chr", &[("code", Int)], String, Runtime(Export::Chr), "The Unicode character with that code.", ("chr(233)", "é")),
];

#[rustfmt::skip]
pub const PATTERNS: &[Builtin] = &[
    row("matches", &[TEXT, ("pattern", Pattern)], Bool, Runtime(Export::Matches),
        "Whether the pattern matches anywhere. [The syntax](patterns.md#regular-expressions) is that of Rust's `regex` crate.",
        (r#""room 12".matches('\d+')"#, "true")),
    row("captures", &[TEXT, ("pattern", Pattern)], STRINGS, Runtime(Export::Captures),
        "The first match and then its groups, or `[]`.", (r#""k=v".captures('(\w)=(\w)')"#, "[k=v, k, v]")),
    row("findAll", &[TEXT, ("pattern", Pattern)], STRINGS, Runtime(Export::FindAll),
        "Every match.", (r#""3 of 40".findAll('\d+')"#, "[3, 40]")),
    row("replaceMatches", &[TEXT, ("pattern", Pattern), ("with", String)], String, Runtime(Export::ReplaceMatches),
        "Replaces every match. In `with`, `$1` is the first group and `$$` a dollar sign. An unknown group is an error.",
        (r#""k=v".replaceMatches('(\w)=(\w)', '$2=$1')"#, "v=k")),
];

#[rustfmt::skip]
pub const JSON: &[Builtin] = &[
    row("parseJson", &[TEXT], Any, Runtime(Export::ParseJson),
        "Gives maps, arrays, scalars, and `()` for null. A number with no fraction or exponent is an int if it fits. One that no int or float holds keeps its text until it is computed with.",
        (r#"parseJson('{"ids": [4, 5]}')["ids"][1]"#, "5")),
    row("toJson", &[("value", Any)], String, Runtime(Export::ToJson),
        "Compact JSON, with keys in order.", (r#"toJson({"id": 4, "ok": true})"#, r#"{"id":4,"ok":true}"#)),
];
