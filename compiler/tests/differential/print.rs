//! A tree as Commander source.
//!
//! Invariant: no statement that is printed here can be taken for a command.

use std::fmt::{self, Display, Formatter};

use crate::tree::{Annotation, Binding, Kind, Node, OPERATORS, Signature, Type, precedence};

const PREFIX: usize = OPERATORS.len();
const POSTFIX: usize = PREFIX + 1;

pub fn script(program: &Node) -> String {
    program.children.iter().map(|node| statement(node) + "\n").collect()
}

fn block(node: &Node) -> String {
    let lines: String = script(node).lines().map(|line| format!("    {line}\n")).collect();
    format!("{{\n{lines}}}")
}

fn statement(node: &Node) -> String {
    match (&node.kind, &*node.children) {
        (Kind::Block, _) => block(node),
        (Kind::Function(name, signature), [body]) => format!("fn {name}{signature} {}", block(body)),
        (Kind::If, [condition, then, otherwise]) => {
            let rest = match &*otherwise.children {
                [] => String::new(),
                [only] if only.kind == Kind::If => format!(" else {}", statement(only)),
                _ => format!(" else {}", block(otherwise)),
            };
            format!("if ({}) {}{rest}", expression(condition), block(then))
        }
        (Kind::While, [condition, body]) => format!("while ({}) {}", expression(condition), block(body)),
        (Kind::DoWhile, [body, condition]) => {
            format!("do {} while ({});", block(body), expression(condition))
        }
        (Kind::For, [start, condition, step, body]) => {
            format!(
                "for ({}; {}; {}) {}",
                expression(start),
                expression(condition),
                expression(step),
                block(body)
            )
        }
        (Kind::Each(names), [source, body]) => {
            format!("for ({} in {}) {}", pattern(names), expression(source), block(body))
        }
        (Kind::Try(name), [body, caught]) => format!("try {} catch ({name}) {}", block(body), block(caught)),
        (Kind::Defer, [body]) => format!("defer {}", block(body)),
        (Kind::Timeout, [body]) => format!("timeout 3600000 \"late\" {}", block(body)),
        (Kind::Return, []) => "return;".into(),
        (Kind::Return, [value]) => format!("return {};", expression(value)),
        (Kind::Throw, [message]) => format!("throw {};", operand(message, 0)),
        (Kind::Break, _) => "break;".into(),
        (Kind::Continue, _) => "continue;".into(),
        (Kind::Unpack(names), [value]) => format!("{} = {};", pattern(names), expression(value)),
        (Kind::Declare(_), _) => format!("{};", expression(node)),
        (Kind::Assign(_) | Kind::Step { .. } | Kind::Call | Kind::Method(_), _) if starts_with_name(node) => {
            format!("{};", expression(node))
        }
        _ => format!("({});", expression(node)),
    }
}

fn starts_with_name(node: &Node) -> bool {
    match node.kind {
        Kind::Assign(_) | Kind::Step { .. } | Kind::Call | Kind::Method(_) | Kind::Index => {
            starts_with_name(&node.children[0])
        }
        _ => matches!(node.kind, Kind::Variable(_)),
    }
}

fn expression(node: &Node) -> String {
    match (&node.kind, &*node.children) {
        (Kind::Int(value), _) => value.to_string(),
        (Kind::Float(value), _) => format!("{value:?}").replace("inf", "Inf"),
        (Kind::Bool(value), _) => value.to_string(),
        (Kind::Text(text), _) => format!("\"{text}\""),
        (Kind::Variable(name), _) => name.to_string(),
        (Kind::Interpolation, pieces) => {
            let piece = |piece: &Node| match &piece.kind {
                Kind::Text(text) => text.to_string(),
                _ => format!("${{{}}}", expression(piece)),
            };
            format!("\"{}\"", pieces.iter().map(piece).collect::<String>())
        }
        (Kind::Array, items) => format!("[{}]", list(items)),
        (Kind::Tuple, fields) => format!("({})", list(fields)),
        (Kind::Map, entries) => {
            let entry = |entry: &[Node]| format!("{}: {}", operand(&entry[0], 0), expression(&entry[1]));
            format!("{{{}}}", commas(entries.chunks(2).map(entry)))
        }
        (Kind::Unary(operator), [value]) => format!("{operator}{}", operand(value, POSTFIX)),
        (Kind::Binary(operator), [left, right]) => {
            let level = precedence(operator);
            let chains = !matches!(*operator, "**" | "==" | "!=");
            let left = operand(left, if chains { level } else { level + 1 });
            format!("{left} {operator} {}", operand(right, level + 1))
        }
        (Kind::Conditional, [condition, then, otherwise]) => {
            format!("{} ? {} : {}", operand(condition, 0), operand(then, 0), operand(otherwise, 0))
        }
        (Kind::Index, [collection, index]) => {
            format!("{}[{}]", operand(collection, POSTFIX), expression(index))
        }
        (Kind::Call, [callee, arguments @ ..]) => {
            format!("{}({})", operand(callee, POSTFIX), list(arguments))
        }
        (Kind::Method(name), [receiver, arguments @ ..]) => {
            format!("{}.{name}({})", operand(receiver, POSTFIX), list(arguments))
        }
        (Kind::Assign(operator), [target, value]) => {
            format!("{} {}= {}", expression(target), operator.unwrap_or_default(), expression(value))
        }
        (Kind::Step { operator, is_prefix: true }, [target]) => operator.repeat(2) + &expression(target),
        (Kind::Step { operator, is_prefix: false }, [target]) => expression(target) + &operator.repeat(2),
        (Kind::Lambda(signature), [body]) => {
            let body = match body.kind {
                Kind::Block => block(body),
                // A body that starts with a map would be read as a block.
                _ => match expression(body) {
                    text if text.starts_with('{') => format!("({text})"),
                    text => text,
                },
            };
            format!("fn {signature} -> {body}")
        }
        (Kind::Declare(binding), [value]) => format!("{binding} = {}", expression(value)),
        _ => unreachable!("not an expression: {node:?}"),
    }
}

/// An expression, in brackets unless it binds at least as tightly as `level`.
fn operand(node: &Node, level: usize) -> String {
    let own_level = match node.kind {
        Kind::Assign(_) | Kind::Conditional | Kind::Lambda(_) => None,
        Kind::Binary(operator) => Some(precedence(operator)),
        Kind::Unary(_) | Kind::Step { .. } | Kind::Int(_) | Kind::Float(_) => Some(PREFIX),
        _ => Some(POSTFIX),
    };
    if own_level >= Some(level) { expression(node) } else { format!("({})", expression(node)) }
}

fn pattern(bindings: &[Binding]) -> String {
    match bindings {
        [only] => only.name.to_string(),
        _ => format!("({})", commas(bindings.iter().map(|binding| &binding.name))),
    }
}

fn list(nodes: &[Node]) -> String {
    commas(nodes.iter().map(expression))
}

pub fn commas(items: impl IntoIterator<Item = impl ToString>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

fn annotated(annotation: Option<&Annotation>) -> String {
    annotation.map(|annotation| format!(": {}", Nested(&annotation.ty))).unwrap_or_default()
}

impl Display for Binding {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write!(out, "{}{}", self.name, annotated(self.annotation.as_ref()))
    }
}

impl Display for Signature {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write!(out, "({}){}", commas(&self.parameters), annotated(self.result.as_ref()))
    }
}

/// A type where a `[]` or a `->` may follow.
struct Nested<'a>(&'a Type);

impl Display for Nested<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self.0 {
            Type::Function(_) => write!(out, "({})", self.0),
            other => write!(out, "{other}"),
        }
    }
}

impl Display for Type {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self {
            Self::Int => write!(out, "int"),
            Self::Float => write!(out, "float"),
            Self::Bool => write!(out, "bool"),
            Self::String => write!(out, "string"),
            Self::Any => write!(out, "any"),
            Self::Void => write!(out, "void"),
            Self::Array(item) => write!(out, "{}[]", Nested(item)),
            Self::Map(parts) => write!(out, "{{{}: {}}}", parts[0], parts[1]),
            Self::Tuple(fields) => write!(out, "({})", commas(fields.iter())),
            Self::Function(parts) => {
                let (result, parameters) = parts.split_last().expect("a function has a result");
                write!(out, "fn ({}) -> {}", commas(parameters), Nested(result))
            }
            Self::Letter(letter) => write!(out, "{letter}"),
        }
    }
}
