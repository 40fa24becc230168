//! A tree as Commander source.
//!
//! Invariant: no statement that is printed here can be taken for a command.

use std::fmt::{self, Display, Formatter};

use crate::tree::{Annotation, Binding, Field, Kind, Node, OPERATORS, Signature, named, precedence};
use crate::types::Nested;

const PREFIX: usize = OPERATORS.len();
const POSTFIX: usize = PREFIX + 1;

pub fn script(program: &Node) -> String {
    program.children.iter().map(|node| statement(node) + "\n").collect()
}

fn block(node: &Node) -> String {
    braced(&script(node))
}

fn braced(text: &str) -> String {
    let lines: String = text.lines().map(|line| format!("    {line}\n")).collect();
    format!("{{\n{lines}}}")
}

fn statement(node: &Node) -> String {
    match (&node.kind, &*node.children) {
        (Kind::Block, _) => block(node),
        (Kind::Function(name, signature), [body, defaults @ ..]) => {
            format!("fn {name}{} {}", heading(signature, defaults), block(body))
        }
        (Kind::Type(ty), [record]) => format!("type {ty} = ({});", list(&record.children)),
        (Kind::Type(ty), variants) => {
            format!("type {ty} = {};", variants.iter().map(expression).collect::<Vec<_>>().join(" | "))
        }
        (Kind::Match { is_statement: true }, [subject, arms @ ..]) => {
            let arms: String = arms.iter().map(|arm| expression(arm) + "\n").collect();
            format!("match ({}) {}", subjects(subject), braced(&arms))
        }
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
        (Kind::Unpack(names), [value]) => format!("{} = {};", pattern(names), expression(value)),
        (Kind::Constant(name), [value]) => format!("const {name} = {};", expression(value)),
        (Kind::Assert, [condition]) => format!("assert {};", expression(condition)),
        (Kind::Declare(_), _) => format!("{};", expression(node)),
        _ if node.is_jump() => format!("{};", expression(node)),
        (Kind::Chain, [call]) => statement(call),
        (Kind::Assign(_) | Kind::Step { .. } | Kind::Call | Kind::Method(_), _) if starts_with_name(node) => {
            format!("{};", expression(node))
        }
        _ => format!("({});", expression(node)),
    }
}

fn starts_with_name(node: &Node) -> bool {
    match node.kind {
        Kind::Assign(_)
        | Kind::Step { .. }
        | Kind::Call
        | Kind::Method(_)
        | Kind::Index
        | Kind::Member(_)
        | Kind::Present => starts_with_name(&node.children[0]),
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
        (Kind::Qualified(ty), [variant]) => format!("{ty}.{}", expression(variant)),
        (Kind::Interpolation, pieces) => {
            let piece = |piece: &Node| match &piece.kind {
                Kind::Text(text) => text.to_string(),
                Kind::Formatted(format) => format!("${{{}:{format}}}", operand(&piece.children[0], 0)),
                _ => format!("${{{}}}", expression(piece)),
            };
            format!("\"{}\"", pieces.iter().map(piece).collect::<String>())
        }
        (Kind::Array, items) => format!("[{}]", list(items)),
        (Kind::Tuple | Kind::Record, fields) => format!("({})", list(fields)),
        (Kind::Named(name), [value]) => format!("{name}: {}", expression(value)),
        (Kind::Map, entries) => {
            let entry = |entry: &[Node]| format!("{}: {}", operand(&entry[0], 0), expression(&entry[1]));
            format!("{{{}}}", commas(entries.chunks(2).map(entry)))
        }
        (Kind::Unary(operator), [value]) => format!("{operator}{}", operand(value, POSTFIX)),
        (Kind::Binary("??"), [left, right]) => {
            let level = precedence("??");
            format!("{} ?? {}", operand(left, level + 1), operand(right, level))
        }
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
        (Kind::Member(name), [record]) => format!("{}.{name}", operand(record, POSTFIX)),
        (Kind::Present, [value]) => format!("{}?", operand(value, POSTFIX)),
        (Kind::Chain, [chain]) => expression(chain),
        (Kind::Match { .. }, [subject, arms @ ..]) => {
            format!("match ({}) {{ {} }}", subjects(subject), list(arms))
        }
        (Kind::Arm(_), [pattern, result]) => format!("{} -> {}", expression(pattern), body(result)),
        (Kind::Arm(_), [pattern, guard, result]) => {
            format!("{} if {} -> {}", expression(pattern), operand(guard, 0), body(result))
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
        (Kind::Lambda(signature), [result]) => format!("fn {} -> {}", heading(signature, &[]), body(result)),
        (Kind::Declare(binding), [value]) => format!("{binding} = {}", expression(value)),
        (Kind::Variant(name), []) => name.to_string(),
        (Kind::Variant(name), fields) => format!("{name}({})", list(fields)),
        (Kind::Field(Field { name, external_name, ty }), default) => {
            let renaming =
                if name == external_name { String::new() } else { format!(" as \"{external_name}\"") };
            format!("{name}{renaming}: {ty}{}", initialiser(default.first()))
        }
        (Kind::Return, []) => "return".into(),
        (Kind::Return, [value]) => format!("return {}", expression(value)),
        (Kind::Throw, [message]) => format!("throw {}", operand(message, 0)),
        (Kind::Break, _) => "break".into(),
        (Kind::Continue, _) => "continue".into(),
        _ => unreachable!("not an expression: {node:?}"),
    }
}

fn subjects(subject: &Node) -> String {
    if subject.kind == Kind::Tuple { list(&subject.children) } else { expression(subject) }
}

/// What follows a `->`.
fn body(node: &Node) -> String {
    if node.kind == Kind::Block {
        return block(node);
    }
    match expression(node) {
        // A map would be read as a block.
        text if text.starts_with('{') => format!("({text})"),
        text => text,
    }
}

fn heading(signature: &Signature, defaults: &[Node]) -> String {
    let parameter = |binding: &Binding| format!("{binding}{}", initialiser(named(defaults, &binding.name)));
    format!(
        "({}){}",
        commas(signature.parameters.iter().map(parameter)),
        annotated(signature.result.as_ref())
    )
}

fn initialiser(value: Option<&Node>) -> String {
    value.map(|value| format!(" = {}", expression(value))).unwrap_or_default()
}

/// An expression, in brackets unless it binds at least as tightly as `level`.
fn operand(node: &Node, level: usize) -> String {
    let own_level = match node.kind {
        Kind::Assign(_) | Kind::Conditional | Kind::Lambda(_) => None,
        // A `return` would take the rest of the expression for its value.
        Kind::Binary("??") if node.children[1].is_jump() => None,
        Kind::Binary(operator) => Some(precedence(operator)),
        Kind::Chain
        | Kind::Match { .. }
        | Kind::Unary(_)
        | Kind::Step { .. }
        | Kind::Int(_)
        | Kind::Float(_) => Some(PREFIX),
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
