//! Makes the program for a seed, by running each piece as it is added.
//!
//! Invariant: the evaluator has seen the program end, and met nothing that the language leaves open.

mod choose;
mod declare;
mod expand;
mod grammar;
mod letters;
mod parse;
mod patterns;
mod random;

pub use choose::Generator;
pub use grammar::{Grammar, choose_alternatives, paragraphs};
pub use random::Random;

use crate::evaluate::{self, Machine, Outcome, Stop};
use crate::tree::{Kind, Node, Signature};

/// The number of rules in one piece, before only leaves are chosen.
const BUDGETS: [usize; 4] = [10, 20, 30, 50];

pub fn generate(grammar: &Grammar, seed: u64) -> (Node, Outcome) {
    let mut generator = Generator::new(grammar, seed);
    loop {
        let pieces = generator.top_level();
        let statements = generator.enclose_tail(pieces);
        let program = generator.complete(statements);
        if let Some(outcome) = evaluate::evaluate(&program) {
            return (program, outcome);
        }
    }
}

impl Generator<'_> {
    /// The pieces of a program. Each is the statements of one rule.
    fn top_level(&mut self) -> Vec<Vec<Node>> {
        // The compiler splits a long top level, so a few must be long.
        let goal = if self.random.percent(1) { 4000 } else { 200 + self.random.below(400) };
        let may_fail = self.random.percent(15);
        let (mut pieces, mut size) = (Vec::new(), 0);
        self.visible.clear();
        let mut machine = self.replay(&pieces);
        while size < goal {
            let (visible, declared) = (self.visible.len(), self.declarations.len());
            self.budget = self.random.pick(&BUDGETS);
            let mut piece = self.statements(if visible < 3 { "declaration" } else { "statement" }, &[]);
            match machine.rehearse(&[&self.declarations[declared..], &piece].concat()) {
                Ok(()) => {}
                Err(Stop::Error(_) | Stop::Exit(_)) if may_fail && size > goal * 2 / 3 => {
                    pieces.push(piece);
                    return pieces;
                }
                Err(stop) => {
                    self.visible.truncate(visible);
                    piece = vec![self.caught(piece)];
                    let is_worth_catching = matches!(stop, Stop::Error(_)) && self.random.percent(60);
                    let runs_when_caught = is_worth_catching && {
                        machine = self.replay(&pieces);
                        machine.rehearse(&piece).is_ok()
                    };
                    if !runs_when_caught {
                        self.instances.truncate(declared);
                        self.declarations.truncate(declared);
                        machine = self.replay(&pieces);
                        continue;
                    }
                }
            }
            let code = Node::new(Kind::Block, piece.clone());
            code.walk(&mut |_| size += 1);
            piece.extend(self.report(&code, &mut machine));
            pieces.push(piece);
        }
        let report = self.report(&Node::new(Kind::Block, pieces.concat()), &mut machine);
        pieces.push(Vec::from_iter(report));
        pieces
    }

    /// A machine in the state that `pieces` leave, since a rejected piece cannot be undone.
    fn replay(&self, pieces: &[Vec<Node>]) -> Machine {
        let mut machine = Machine::default();
        // What goes wrong here does so again when the whole program is evaluated, and rejects it.
        _ = machine.rehearse(&[&self.grammar.helpers[..], &self.declarations].concat());
        pieces.iter().flatten().for_each(|statement| _ = machine.rehearse(std::slice::from_ref(statement)));
        machine
    }

    fn caught(&mut self, piece: Vec<Node>) -> Node {
        let message = self.fresh_name("error");
        let report = Node::new(Kind::Block, [Node::call("report", [Node::variable(&message)])]);
        Node::new(Kind::Try(message), [Node::new(Kind::Block, piece), report])
    }

    /// Prints most of what `code` may have changed. What is never printed is open to more optimisations.
    fn report(&mut self, code: &Node, machine: &mut Machine) -> Option<Node> {
        let mentioned = code.mentions();
        let shown = self.visible.iter().filter(|variable| {
            let is_wanted =
                variable.ty.is_printable() && mentioned.contains(&&variable.name) && self.random.percent(75);
            // It may have become a cycle, or too large.
            is_wanted && machine.rehearse(&[Node::call("toString", [variable.node()])]).is_ok()
        });
        let pieces: Vec<_> =
            shown.flat_map(|variable| [Node::leaf(Kind::Text(" ".into())), variable.node()]).collect();
        (!pieces.is_empty())
            .then(|| Node::call("println", [Node::new(Kind::Interpolation, pieces[1..].to_vec())]))
    }

    /// Moves the later pieces into a function, which makes locals and cells of their globals. A piece stays
    /// whole, since a function does not inherit all narrowing.
    fn enclose_tail(&mut self, mut pieces: Vec<Vec<Node>>) -> Vec<Node> {
        if self.random.percent(50) {
            let signature = Signature { parameters: Vec::new(), result: None };
            let tail = pieces.split_off(self.random.below(pieces.len() / 2 + 1));
            let main = Node::new(
                Kind::Function("main".into(), signature.into()),
                [Node::new(Kind::Block, tail.concat())],
            );
            pieces.push(vec![main, Node::call("main", [])]);
        }
        pieces.concat()
    }

    /// Puts the helpers that are mentioned, and the declarations of types, before `statements`.
    pub fn complete(&mut self, statements: Vec<Node>) -> Node {
        self.instances.clear();
        let mut statements = [std::mem::take(&mut self.declarations), statements].concat();
        let body = Node::new(Kind::Block, statements.clone());
        let mut mentioned = body.mentions();
        for helper in self.grammar.helpers.iter().rev() {
            if mentioned.contains(&helper.declares()[0]) {
                mentioned.extend(helper.mentions());
                statements.insert(0, helper.clone());
            }
        }
        Node::new(Kind::Block, statements)
    }
}
