//! Makes a failing program small.
//!
//! Invariant: an edit puts an expression only where one of its type stood, and leaves no name
//! undeclared. It is kept only if the evaluator accepts the result and the symptom is the same.

use std::collections::HashSet;

use crate::compare::{Bench, Failure};
use crate::evaluate::evaluate;
use crate::print;
use crate::tree::{Kind, Name, Node};
use crate::types::Type;

const MAX_BUILDS: usize = 1500;

struct Shrinker<'a> {
    bench: &'a Bench,
    program: Node,
    failure: Failure,
    /// The names that need no declaration.
    builtins: HashSet<Name>,
    tried: HashSet<String>,
}

pub fn shrink(bench: &Bench, program: Node, failure: Failure) -> (Node, Failure) {
    // Dropping the test against `none` would keep the symptom, and make the refusal right.
    if failure.symptom.contains("may be `none`") {
        return (program, failure);
    }
    let mut shrinker =
        Shrinker { bench, builtins: undeclared(&program), program, failure, tried: HashSet::new() };
    // Statements first: each that goes saves trying all of its expressions.
    while shrinker.visit(&mut Vec::new(), fewer_statements)
        || shrinker.visit(&mut Vec::new(), simpler_expressions)
    {}
    (shrinker.program, shrinker.failure)
}

impl Shrinker<'_> {
    /// Tries `edits` on the node at `path` and on all below it. Tells whether any was kept.
    fn visit(&mut self, path: &mut Vec<usize>, edits: fn(&Node) -> Vec<Node>) -> bool {
        let mut has_shrunk = false;
        while edits(self.node(path)).into_iter().any(|edit| self.attempt(replaced(&self.program, path, edit)))
        {
            has_shrunk = true;
        }
        for position in (0..self.node(path).children.len()).rev() {
            path.push(position);
            has_shrunk |= self.visit(path, edits);
            path.pop();
        }
        has_shrunk
    }

    fn node(&self, path: &[usize]) -> &Node {
        path.iter().fold(&self.program, |node, &position| &node.children[position])
    }

    fn attempt(&mut self, candidate: Node) -> bool {
        if self.tried.len() >= MAX_BUILDS || !undeclared(&candidate).is_subset(&self.builtins) {
            return false;
        }
        let Some(expected) = evaluate(&candidate) else { return false };
        let script = print::script(&candidate);
        if !self.tried.insert(script.clone()) {
            return false;
        }
        match self.bench.compare(&script, &expected, &[self.failure.setting]) {
            Err(failure) if failure.symptom == self.failure.symptom => {
                (self.program, self.failure) = (candidate, failure);
                true
            }
            _ => false,
        }
    }
}

fn replaced(node: &Node, path: &[usize], replacement: Node) -> Node {
    let Some((&position, rest)) = path.split_first() else { return replacement };
    let mut children = node.children.to_vec();
    children[position] = replaced(&children[position], rest, replacement);
    node.with_children(children)
}

fn undeclared(program: &Node) -> HashSet<Name> {
    let mut names: HashSet<_> = program.mentions().into_iter().cloned().collect();
    program.walk(&mut |node| node.declares().into_iter().for_each(|name| _ = names.remove(name)));
    names
}

/// A block without some of its statements, the longest runs first, or with one's body in its stead.
fn fewer_statements(node: &Node) -> Vec<Node> {
    if node.kind != Kind::Block {
        return Vec::new();
    }
    let statements = &node.children;
    let splice = |start: usize, end: usize, middle: &[Node]| {
        node.with_children([&statements[..start], middle, &statements[end..]].concat())
    };
    let mut edits = Vec::new();
    for length in (0..8).rev().map(|power| 1 << power) {
        let ends = (length..=statements.len()).rev().step_by(length);
        edits.extend(ends.map(|end| splice(end - length, end, &[])));
    }
    for (position, statement) in statements.iter().enumerate() {
        let arms = statement.children.iter().filter(|part| matches!(part.kind, Kind::Arm(_)));
        let parts =
            [statement].into_iter().chain(&*statement.children).chain(arms.flat_map(|arm| &*arm.children));
        let bodies = parts.filter(|part| part.kind == Kind::Block);
        edits.extend(bodies.map(|body| splice(position, position + 1, &body.children)));
        if let Kind::Function(name, _) = &statement.kind
            && statements.get(position + 1) == Some(&Node::call(name, []))
        {
            edits.push(splice(position, position + 2, &statement.children[0].children));
        }
    }
    edits
}

/// Smaller expressions of the same type.
fn simpler_expressions(node: &Node) -> Vec<Node> {
    let mut edits = Vec::new();
    if let Some(ty) = &node.ty {
        let is_variable = matches!(node.kind, Kind::Variable(_));
        edits.extend(
            simplest(ty).filter(|simple| size(simple) < size(node) || is_variable && size(simple) == 1),
        );
        for child in node.children.iter() {
            child.walk(&mut |inner| edits.extend((inner.ty == node.ty).then(|| inner.clone())));
        }
    }
    let count = node.children.len();
    // The build tells if the arm was needed to cover the subject.
    if matches!(node.kind, Kind::Match { .. }) && count > 2 {
        let without = |arm| [&node.children[..arm], &node.children[arm + 1..]].concat();
        edits.extend((1..count).map(|arm| node.with_children(without(arm))));
    }
    if matches!(node.kind, Kind::Array | Kind::Interpolation) && count > 1 {
        let halves = [&node.children[..count / 2], &node.children[count / 2..], &node.children[1..]];
        edits.extend(halves.map(|kept| node.with_children(kept.to_vec())));
    }
    edits
}

fn simplest(ty: &Type) -> Option<Node> {
    let kind = match ty {
        Type::Int => Kind::Int(1),
        Type::Float => Kind::Float(1.0),
        Type::Bool => Kind::Bool(true),
        Type::String => Kind::Text("a".into()),
        Type::Array(_) => Kind::Array,
        Type::Tuple(_) => Kind::Tuple,
        Type::Map(_) => Kind::Map,
        Type::Record(..) => Kind::Record,
        Type::Optional(_) => Kind::Conditional,
        _ => return None,
    };
    let parts = ty.parts().iter().map(simplest).collect::<Option<Vec<_>>>()?;
    let children = match ty {
        Type::Record(names, _) => names
            .iter()
            .zip(parts)
            .map(|(name, value)| Node::new(Kind::Named(name.clone()), [value]))
            .collect(),
        Type::Optional(_) => {
            [Node::leaf(Kind::Bool(true)), parts[0].clone(), Node::variable(&"none".into())].into()
        }
        _ => parts.into(),
    };
    Some(Node { kind, children, ty: Some(ty.clone()) })
}

fn size(node: &Node) -> usize {
    1 + node.children.iter().map(size).sum::<usize>()
}
