//! Finds the outside programs that a script may run.
//!
//! It visits the code that the main script can reach by name, so an import's unused functions count for
//! nothing. What a program starts in its turn, as `sh -c` and `xargs` do, is beyond it.
//!
//! Invariant: each place that starts a program is accounted for. Where the name is not certain, the place is
//! listed as computed.

mod values;

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use self::values::{Role, Values};
use super::Checked;
use super::symbols::{FunctionId, FunctionSyntax, SymbolKind};
use crate::dialects;
use crate::source::Span;
use crate::syntax::ast::{Command, Expr, ExprKind, Name, Program, Stmt, StmtKind, Word, WordPiece};
use crate::syntax::nodes::Node;

/// The runtime carries these out itself.
const BUILT_IN_COMMANDS: [&[u8]; 3] = [b"cd", b"echo", b"exit"];

#[derive(Default)]
pub struct Needs {
    /// Each name as the script has it, and the places that run it.
    pub programs: BTreeSet<(Vec<u8>, Span)>,
    /// The places whose program is known only at run time.
    pub computed: BTreeSet<Span>,
}

/// `checked` came from `program`, and has no errors.
pub fn needs<'a>(program: &'a Program, checked: &'a Checked<'a>) -> Needs {
    let mut search = Search {
        checked,
        values: Values::new(program, checked),
        reached: FxHashSet::default(),
        unseen: Vec::new(),
        needs: Needs::default(),
    };
    search.reach(checked.symbols.last_top_level());
    while let Some(node) = search.unseen.pop() {
        search.visit(node);
    }
    search.needs
}

/// Whether `cd`, `echo` and `exit` are the runtime's at a place, or programs like any other.
#[derive(Clone, Copy, PartialEq)]
enum BuiltIns {
    Apply,
    DoNotApply,
}

struct Search<'a> {
    checked: &'a Checked<'a>,
    values: Values<'a>,
    reached: FxHashSet<FunctionId>,
    unseen: Vec<Node<'a>>,
    needs: Needs,
}

impl<'a> Search<'a> {
    fn reach(&mut self, function: FunctionId) {
        if !self.reached.insert(function) {
            return;
        }
        match self.checked.symbols.functions[function].syntax {
            FunctionSyntax::Module(statements) => self.unseen.extend(statements.iter().map(Node::Stmt)),
            FunctionSyntax::Written(function) => self.unseen.push(Node::Function(function)),
            // Its own program counts where it is used. A `$(...)` among its words runs even for `toString`.
            FunctionSyntax::Alias(command) => {
                self.reach_alias(command);
                let pieces = command.all_words().flat_map(|word| &word.pieces);
                self.unseen.extend(pieces.filter_map(|piece| match piece {
                    WordPiece::Quoted(value) | WordPiece::Value(value) => Some(Node::Expr(value)),
                    WordPiece::Bare(_) | WordPiece::Home => None,
                }));
            }
            FunctionSyntax::Builtin(_) | FunctionSyntax::FieldDefault(_) => {}
        }
    }

    fn reach_named(&mut self, name: &Name) -> Option<FunctionId> {
        let symbols = &self.checked.symbols;
        let (SymbolKind::Function(function) | SymbolKind::Alias(function)) =
            symbols.symbols[symbols.meaning(name)?].kind
        else {
            return None;
        };
        self.reach(function);
        Some(function)
    }

    /// The definition of the alias that `command` starts with.
    fn reach_alias(&mut self, command: &Command) -> Option<&'a Command> {
        let [WordPiece::Bare(name)] = &command.words[0].pieces[..] else { return None };
        match self.checked.symbols.functions[self.reach_named(name)?].syntax {
            FunctionSyntax::Alias(definition) => Some(definition),
            _ => None,
        }
    }

    fn visit(&mut self, node: Node<'a>) {
        match node {
            Node::Stmt(Stmt { kind: StmtKind::Function { .. } | StmtKind::Alias { .. }, .. }) => return,
            Node::Stmt(Stmt { kind: StmtKind::Import { .. }, span }) => {
                self.checked.symbols.imports.get(span).into_iter().for_each(|&file| self.reach(file));
            }
            Node::Stmt(Stmt { kind: StmtKind::Command(list), .. })
            | Node::Expr(Expr { kind: ExprKind::Capture(list) | ExprKind::Substitution(list), .. }) => {
                list.pipelines().flat_map(|pipeline| &pipeline.stages).for_each(|stage| self.command(stage));
            }
            Node::Expr(call) if let Some((argv, role, built_ins)) = self.launch(call) => {
                self.note(self.values.programs(argv, role), built_ins, argv.span);
                // The name that is called is passed over. Its code would only repeat this place, as computed.
                let arguments = call.as_named_call().into_iter().flat_map(|(_, arguments)| arguments);
                return self.unseen.extend(arguments.map(Node::Expr));
            }
            // As in `argvs.map(run)`.
            Node::Expr(Expr { kind: ExprKind::Name(name), .. })
                if self.checked.usage.launches.contains(&name.span) =>
            {
                self.needs.computed.insert(name.span);
            }
            Node::Expr(Expr {
                kind: ExprKind::Name(name) | ExprKind::MethodCall { name, .. } | ExprKind::Field { name, .. },
                ..
            }) => _ = self.reach_named(name),
            _ => {}
        }
        self.unseen.extend(node.children());
    }

    /// For a call that starts programs, the argument that names them.
    fn launch(&self, call: &'a Expr) -> Option<(&'a Expr, Role, BuiltIns)> {
        let (name, mut arguments) = call.as_named_call()?;
        if self.checked.usage.launches.contains(&call.span) {
            let argv = call.argument_named(&["argv", "argvs"]).or(arguments.next())?;
            return Some(match &*name.text {
                "runAll" => (argv, Role::Argvs, BuiltIns::Apply),
                "session" => (argv, Role::Argv, BuiltIns::DoNotApply),
                _ => (argv, Role::Argv, BuiltIns::Apply),
            });
        }
        let symbols = &self.checked.symbols;
        let is_support = symbols.is_library(symbols.symbols[symbols.meaning(name)?].name.span);
        (is_support && dialects::LAUNCHERS.contains(&&*name.text)).then_some(())?;
        Some((arguments.next()?, Role::Argv, BuiltIns::DoNotApply))
    }

    fn command(&mut self, mut command: &'a Command) {
        let (place, mut built_ins) = (command.words[0].span, BuiltIns::Apply);
        while let Some(definition) = self.reach_alias(command) {
            // An alias is only words, so `env` sets its variables and starts the rest.
            if !definition.variables.is_empty() {
                self.needs.programs.insert((b"env".into(), place));
                built_ins = BuiltIns::DoNotApply;
            }
            command = definition;
        }
        let names = match &command.words[0].pieces[..] {
            [WordPiece::Value(value)] => self.values.programs(value, Role::Word),
            [WordPiece::Quoted(value)] => self.values.programs(value, Role::Name),
            _ => vec![literal_word(&command.words[0])],
        };
        self.note(names, built_ins, place);
    }

    fn note(&mut self, names: Vec<Option<Vec<u8>>>, built_ins: BuiltIns, place: Span) {
        for name in names {
            match name {
                Some(name) if built_ins == BuiltIns::Apply && BUILT_IN_COMMANDS.contains(&&name[..]) => {}
                Some(name) => _ = self.needs.programs.insert((name, place)),
                None => _ = self.needs.computed.insert(place),
            }
        }
    }
}

fn literal_word(word: &Word) -> Option<Vec<u8>> {
    let pieces = word.pieces.iter().map(|piece| match piece {
        WordPiece::Bare(name) => Some(name.text.clone().into_bytes()),
        WordPiece::Home => Some(b"~".into()),
        WordPiece::Quoted(value) | WordPiece::Value(value) => value.plain_text(),
    });
    Some(pieces.collect::<Option<Vec<_>>>()?.concat())
}
