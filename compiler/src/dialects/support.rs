//! A language's support code: Commander files of functions and variables, of which a script gets
//! only those that it needs.
//!
//! Invariant: support code uses only public builtins, since `convert` prints it. Its variables
//! start as literals, and no local of it is named like one of its definitions.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Names;
use crate::source::{SourceFile, Sources};
use crate::syntax::ast::{ExprKind, Script, Stmt, StmtKind};
use crate::syntax::keywords::words;
use crate::syntax::nodes::Node;
use crate::syntax::{self, ParseOptions};

/// A file's name and text.
pub type SupportFile = (&'static str, &'static str);

pub const INTEGERS: SupportFile = ("integers.cmdr", include_str!("integers.cmdr"));

pub struct Support {
    definitions: Vec<(Stmt, &'static str)>,
    positions: FxHashMap<String, usize>,
    words: FxHashSet<&'static str>,
}

impl Support {
    pub fn load(sources: &mut Sources, files: &[SupportFile]) -> Self {
        let mut definitions = Vec::new();
        for &(name, text) in files {
            let file = sources.add(SourceFile::library(name, text));
            let (script, diagnostics) = syntax::parse(file, text, ParseOptions::default());
            assert!(diagnostics.is_empty(), "{name} does not parse: {diagnostics:?}");
            let texts: Vec<_> =
                script.statements.iter().map(|statement| &text[statement.span.range()]).collect();
            definitions.extend(script.statements.into_iter().zip(texts));
        }
        // Variables first, so that the functions make one run and can all call each other.
        definitions.sort_by_key(|(statement, _)| matches!(statement.kind, StmtKind::Function { .. }));
        let positions = definitions.iter().map(|(statement, _)| defined_name(statement)).zip(0..).collect();
        let words = definitions.iter().flat_map(|(_, text)| words(text)).map(|(_, word)| word).collect();
        Self { definitions, positions, words }
    }

    /// Names that stay clear of the definitions.
    pub fn names(&self) -> Names {
        let mut names = Names::default();
        self.positions.keys().for_each(|name| names.reserve(name));
        names
    }

    /// A script's function may join the run of the support functions. They would then see it, and
    /// take an assignment to a local of the same name for one to the function.
    pub fn function_name(&self, names: &mut Names, wanted: &str) -> String {
        names.fresh_unless(wanted, |name| self.words.contains(name))
    }

    /// `statements`, behind all the support code that they reach.
    pub fn before(self, statements: Vec<Stmt>) -> Script {
        let mut pending = called_names(&statements);
        let mut is_needed = vec![false; self.definitions.len()];
        while let Some(name) = pending.pop() {
            if let Some(&position) = self.positions.get(name)
                && !std::mem::replace(&mut is_needed[position], true)
            {
                let text = self.definitions[position].1;
                pending.extend(
                    words(text).filter(|&(at, word)| self.is_use(text, at, word)).map(|(_, word)| word),
                );
            }
        }
        let needed = self.definitions.into_iter().zip(is_needed).filter(|(_, is_needed)| *is_needed);
        let statements = needed.map(|((definition, _), _)| definition).chain(statements).collect();
        Script { statements, comments: Vec::new() }
    }

    /// A function's name in a comment or a message is no use of it.
    fn is_use(&self, text: &str, at: usize, word: &str) -> bool {
        self.positions.get(word).is_some_and(|&position| {
            !matches!(self.definitions[position].0.kind, StmtKind::Function { .. })
                || text[at + word.len()..].starts_with('(')
        })
    }
}

fn defined_name(definition: &Stmt) -> String {
    match &definition.kind {
        StmtKind::Function { name, .. } | StmtKind::TypeAlias { name, .. } => name.text.clone(),
        StmtKind::Declare { binding, .. } => binding.name.text.clone(),
        _ => unreachable!("support code only defines"),
    }
}

fn called_names(statements: &[Stmt]) -> Vec<&str> {
    let (mut names, mut unseen) = (Vec::new(), Vec::from_iter(statements.iter().map(Node::Stmt)));
    while let Some(node) = unseen.pop() {
        if let Node::Expr(expression) = node {
            match &expression.kind {
                ExprKind::Call { callee, .. } if let ExprKind::Name(name) = &callee.kind => {
                    names.push(&*name.text)
                }
                ExprKind::MethodCall { name, .. } => names.push(&name.text),
                _ => {}
            }
        }
        unseen.extend(node.children());
    }
    names
}
