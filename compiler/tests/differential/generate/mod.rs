//! Makes the program for a seed, by running each piece as it is added.
//!
//! Invariant: the evaluator has seen the program end, and met nothing that the language leaves open.

mod choose;
mod expand;
mod grammar;
mod letters;
mod parse;
mod random;

use choose::Generator;
pub use grammar::Grammar;

use crate::evaluate::{self, Machine, Outcome, Stop};
use crate::tree::{Kind, Node, Signature};

/// The number of rules in one piece, before only leaves are chosen.
const BUDGETS: [usize; 4] = [10, 20, 30, 50];

pub fn generate(grammar: &Grammar, seed: u64) -> (Node, Outcome) {
    let mut generator = Generator::new(grammar, seed);
    loop {
        let statements = generator.top_level();
        let statements = generator.enclose_tail(statements);
        let program = with_helpers(grammar, statements);
        if let Some(outcome) = evaluate::evaluate(&program) {
            return (program, outcome);
        }
    }
}

impl Generator<'_> {
    fn top_level(&mut self) -> Vec<Node> {
        // The compiler splits a long top level, so a few must be long.
        let goal = if self.random.percent(1) { 4000 } else { 200 + self.random.below(400) };
        let may_fail = self.random.percent(15);
        let (mut statements, mut size) = (Vec::new(), 0);
        self.visible.clear();
        let mut machine = self.replay(&statements);
        while size < goal {
            let visible = self.visible.len();
            self.budget = self.random.pick(&BUDGETS);
            let mut piece = self.statements(if visible < 3 { "declaration" } else { "statement" }, &[]);
            match machine.rehearse(&piece) {
                Ok(()) => {}
                Err(Stop::Error(_) | Stop::Exit(_)) if may_fail && size > goal * 2 / 3 => {
                    return [statements, piece].concat();
                }
                Err(stop) => {
                    self.visible.truncate(visible);
                    machine = self.replay(&statements);
                    if !matches!(stop, Stop::Error(_)) || self.random.percent(40) {
                        continue;
                    }
                    piece = vec![self.caught(piece)];
                    if machine.rehearse(&piece).is_err() {
                        machine = self.replay(&statements);
                        continue;
                    }
                }
            }
            let piece = Node::new(Kind::Block, piece);
            piece.walk(&mut |_| size += 1);
            statements.extend(piece.children.iter().cloned());
            statements.extend(self.report(&piece));
        }
        statements.extend(self.report(&Node::new(Kind::Block, statements.clone())));
        statements
    }

    /// A machine in the state that `statements` leave, since a rejected piece cannot be undone.
    fn replay(&self, statements: &[Node]) -> Machine {
        let mut machine = Machine::default();
        // Should a report be too long to print, the whole program is rejected in the end.
        _ = machine.rehearse(&self.grammar.helpers);
        statements.chunks(1).for_each(|statement| _ = machine.rehearse(statement));
        machine
    }

    fn caught(&mut self, piece: Vec<Node>) -> Node {
        let message = self.fresh_name("error");
        let report = Node::new(Kind::Block, [Node::call("report", [Node::variable(&message)])]);
        Node::new(Kind::Try(message), [Node::new(Kind::Block, piece), report])
    }

    /// Prints most of what `code` may have changed. What is never printed is open to more optimisations.
    fn report(&mut self, code: &Node) -> Option<Node> {
        let mentioned = code.mentions();
        let shown = self.visible.iter().filter(|variable| {
            variable.ty.is_printable() && mentioned.contains(&&variable.name) && self.random.percent(75)
        });
        let pieces: Vec<_> =
            shown.flat_map(|variable| [Node::leaf(Kind::Text(" ".into())), variable.node()]).collect();
        (!pieces.is_empty())
            .then(|| Node::call("println", [Node::new(Kind::Interpolation, pieces[1..].to_vec())]))
    }

    /// Moves the later statements into a function, which makes locals and cells of their globals.
    fn enclose_tail(&mut self, mut statements: Vec<Node>) -> Vec<Node> {
        let start = self.random.below(statements.len() / 2 + 1);
        let is_function = |node: &Node| matches!(node.kind, Kind::Function(..));
        if self.random.percent(50) && !is_function(&statements[start]) {
            let signature = Signature { parameters: Vec::new(), result: None };
            let body = Node::new(Kind::Block, statements.split_off(start));
            statements.push(Node::new(Kind::Function("main".into(), signature.into()), [body]));
            statements.push(Node::call("main", []));
        }
        statements
    }
}

fn with_helpers(grammar: &Grammar, mut statements: Vec<Node>) -> Node {
    let body = Node::new(Kind::Block, statements.clone());
    let mut mentioned = body.mentions();
    for helper in grammar.helpers.iter().rev() {
        if mentioned.contains(&helper.declares()[0]) {
            mentioned.extend(helper.mentions());
            statements.insert(0, helper.clone());
        }
    }
    Node::new(Kind::Block, statements)
}
