//! Sorting arguments into options and operands, in the manner of GNU `getopt_long`.
//!
//! Invariant: names match exactly, never by prefix, so adding an option cannot change an old call.

use super::declaration::{Declaration, Value, is_short, with_dashes};
use crate::error::{excerpt, is_continuation};
use crate::value::Kind;

type Argument = &'static [u8];

/// Why the script will not run.
#[derive(Debug, PartialEq)]
pub enum Stop {
    Help,
    Misuse(String),
}

/// Fills in the declarations' values, and gives the operands.
pub fn parse(
    declarations: &mut [Declaration],
    arguments: impl Iterator<Item = Argument>,
) -> Result<Vec<Argument>, Stop> {
    let mut parser = Parser { declarations, arguments };
    let mut operands = Vec::new();
    while let Some(argument) = parser.arguments.next() {
        match argument {
            b"--" => operands.extend(&mut parser.arguments),
            [b'-', b'-', option @ ..] => parser.parse_long(option)?,
            [b'-', group @ ..] if !group.is_empty() && !parser.is_number(group) => {
                parser.parse_group(group)?
            }
            _ => operands.push(argument),
        }
    }
    Ok(operands)
}

struct Parser<'a, I> {
    declarations: &'a mut [Declaration],
    arguments: I,
}

impl<I: Iterator<Item = Argument>> Parser<'_, I> {
    /// `-5` is an operand, unless the script has an option of that name.
    fn is_number(&self, text: &[u8]) -> bool {
        let Ok(text) = str::from_utf8(text) else { return false };
        text.starts_with(|first: char| first.is_ascii_digit())
            && text.parse::<f64>().is_ok()
            && self.find(&text[..1]).is_none()
    }

    fn parse_long(&mut self, option: Argument) -> Result<(), Stop> {
        let (name, value) = match option.iter().position(|&byte| byte == b'=') {
            Some(equals) => (&option[..equals], Some(&option[equals + 1..])),
            None => (option, None),
        };
        let name = String::from_utf8_lossy(name);
        self.give(&name, &format!("--{name}"), value)
    }

    /// Flags, then at most one option with a value: `-vn5`.
    fn parse_group(&mut self, mut group: Argument) -> Result<(), Stop> {
        while !group.is_empty() {
            let length = 1 + group[1..].iter().take_while(|&&byte| is_continuation(byte)).count();
            let name = String::from_utf8_lossy(&group[..length]);
            group = &group[length..];
            let takes_value = self.find(&name).is_some_and(|declaration| declaration.kind != Kind::Void);
            if let Some(value) =
                group.strip_prefix(b"=").or((takes_value && !group.is_empty()).then_some(group))
            {
                return self.give(&name, &format!("-{name}"), Some(value));
            }
            self.give(&name, &format!("-{name}"), None)?;
        }
        Ok(())
    }

    fn find(&self, name: &str) -> Option<&Declaration> {
        self.declarations.iter().find(|declaration| declaration.is_named(name))
    }

    fn give(&mut self, name: &str, spelling: &str, attached: Option<Argument>) -> Result<(), Stop> {
        let misuse = |problem: &str| Stop::Misuse(format!("option `{spelling}` {problem}"));
        let text = match self.find(name).map(|declaration| declaration.kind) {
            None if name == "h" || name == "help" => return Err(Stop::Help),
            None => {
                return Err(Stop::Misuse(format!("unknown option `{spelling}`{}", self.suggestion(name))));
            }
            Some(Kind::Void) if attached.is_some() => return Err(misuse("takes no value")),
            Some(Kind::Void) => b"true",
            Some(_) => attached.or_else(|| self.arguments.next()).ok_or_else(|| misuse("needs a value"))?,
        };
        // A script may ask for the same option in several places.
        for declaration in self.declarations.iter_mut().filter(|declaration| declaration.is_named(name)) {
            let value = convert(text, declaration.kind);
            declaration.value =
                Some(value.map_err(|wanted| misuse(&format!("needs {wanted}, not {}", excerpt(text))))?);
        }
        Ok(())
    }

    fn suggestion(&self, typed: &str) -> String {
        let names = self.declarations.iter().flat_map(|declaration| &declaration.names).map(String::as_str);
        let distance = |name: &str| if name.starts_with(typed) { 1 } else { edit_distance(typed, name) };
        let nearest = names.chain(["help"]).filter(|name| !is_short(name)).min_by_key(|name| distance(name));
        match nearest {
            Some(name) if typed.len() > 1 && distance(name) <= 2 => {
                format!("; did you mean `{}`?", with_dashes(name))
            }
            _ => String::new(),
        }
    }
}

/// The value, or what it should have been.
fn convert(text: Argument, kind: Kind) -> Result<Value, &'static str> {
    let word = str::from_utf8(text).unwrap_or_default();
    match kind {
        Kind::Void | Kind::Bool => word.parse().map(Value::Bool).map_err(|_| "true or false"),
        Kind::Int => word.parse().map(Value::Int).map_err(|_| "an int"),
        Kind::Float => word.parse().map(Value::Float).map_err(|_| "a number"),
        _ => Ok(Value::String(text)),
    }
}

fn edit_distance(left: &str, right: &str) -> usize {
    let mut row: Vec<usize> = (0..=right.len()).collect();
    for left_byte in left.bytes() {
        let mut diagonal = row[0];
        row[0] += 1;
        for (index, right_byte) in right.bytes().enumerate() {
            let replaced = diagonal + usize::from(left_byte != right_byte);
            diagonal = row[index + 1];
            row[index + 1] = replaced.min(diagonal + 1).min(row[index] + 1);
        }
    }
    row[right.len()]
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The values of `--verbose` and `--count`, and the operands.
    fn call(line: &'static str) -> Result<([Option<Value>; 2], Vec<Argument>), Stop> {
        let mut declarations = [
            Declaration::new("v,verbose", "", Kind::Void, ""),
            Declaration::new("n,count", "", Kind::Int, ""),
        ];
        let operands = parse(&mut declarations, line.split(' ').map(str::as_bytes))?;
        Ok((declarations.map(|declaration| declaration.value), operands))
    }

    #[test]
    fn every_spelling_gives_the_same_values() {
        for line in [
            "-v -n -5 a",
            "-vn-5 a",
            "a -vn -5",
            "-n=-5 -v a",
            "--count -5 a --verbose",
            "--count=1 --count=-5 -v a",
        ] {
            assert_eq!(
                call(line),
                Ok(([Some(Value::Bool(true)), Some(Value::Int(-5))], vec![&b"a"[..]])),
                "{line}"
            );
        }
    }

    #[test]
    fn a_dash_a_negative_number_and_all_after_two_dashes_are_operands() {
        assert_eq!(call("- -2.5 -- -v --"), Ok(([None, None], vec![&b"-"[..], b"-2.5", b"-v", b"--"])));
    }

    #[test]
    fn misuse_is_named() {
        for (line, problem) in [
            ("--verbos", "unknown option `--verbos`; did you mean `--verbose`?"),
            ("-vx", "unknown option `-x`"),
            ("--count", "option `--count` needs a value"),
            ("-n 1.5", "option `-n` needs an int, not \"1.5\""),
            ("--verbose=yes", "option `--verbose` takes no value"),
        ] {
            assert_eq!(call(line), Err(Stop::Misuse(problem.into())));
        }
        assert_eq!(call("a -vh"), Err(Stop::Help));
    }
}
