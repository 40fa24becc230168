//! A `match` that misses some value: an arm of a cover is dropped, or given a guard.

use super::{MARK, Twins};
use crate::generate::{Generator, Grammar};
use crate::print;
use crate::tree::{Kind, Node};
use crate::types::Type;

pub fn twins(grammar: &Grammar, seed: u64) -> Twins {
    let mut generator = Generator::new(grammar, seed);
    let (ty, rows) = loop {
        let ty = subject_type(&mut generator);
        let rows = generator.random_cover(&ty);
        if rows.len() > 1 {
            break (ty, rows);
        }
    };
    generator.declare(&ty);
    let declarations = print::script(&generator.complete(Vec::new()));

    let is_statement = generator.random.percent(50);
    let body = Node::leaf(if is_statement { Kind::Block } else { Kind::Int(1) });
    let script = |arms: &[Node]| {
        let children = [&[Node::variable(&"subject".into())], arms].concat();
        let code =
            print::script(&Node::new(Kind::Block, [Node::new(Kind::Match { is_statement }, children)]));
        format!("{declarations}fn test(subject: {ty}, flag: bool) {{\n{MARK} {code}}}\n")
    };

    let mut arms: Vec<_> = rows.iter().map(|row| row.clone().arm(None, body.clone())).collect();
    let accepted = script(&arms);
    let needed: Vec<_> = (0..rows.len()).filter(|&position| !rows[position].is_dispensable).collect();
    let victim = generator.random.pick(&needed);
    if generator.random.percent(30) {
        arms[victim] = rows[victim].clone().arm(Some(Node::variable(&"flag".into())), body);
    } else {
        arms.remove(victim);
    }
    Twins { refused: script(&arms), accepted, complaint: "`match`" }
}

fn subject_type(generator: &mut Generator) -> Type {
    let [first, second] = [(); 2].map(|()| generator.palette.pick(&mut generator.random));
    // Patterns for an `any` overlap its `_`, so they would not make a cover.
    let [first, second] = [first, second].map(|ty| if ty.has_any() { Type::Bool } else { ty });
    match generator.random.below(6) {
        0 => first.optional(),
        1 => Type::Tuple([first, second].into()),
        2 => Type::Declared("Shape".into(), [first, second].into()),
        3 => Type::Declared("Tree".into(), [first].into()),
        _ => first,
    }
}
