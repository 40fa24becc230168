//! One buffer as the main script of a program, loaded and checked however broken it is.

use lsp_types::Location;

use super::documents::{Document, Documents};
use super::positions::Lines;
use crate::check::symbols::{FunctionId, SymbolId};
use crate::check::typed::Instance;
use crate::check::types::Ty;
use crate::check::{self, Checked};
use crate::diagnostic::Diagnostic;
use crate::driver::{File, Loaded, Script, embedding};
use crate::source::{FileId, Span};
use crate::syntax::ast;
use crate::syntax::nodes::Node;

pub struct Analysis<'a> {
    documents: &'a Documents,
    pub loaded: &'a Loaded,
    pub main: &'a ast::Module,
    pub checked: Checked<'a>,
    /// After a syntax error these are mostly its echoes.
    pub type_errors: Vec<Diagnostic>,
}

impl<'a> Analysis<'a> {
    /// Analyses `text` in the place of the document's own.
    pub fn with<T>(
        documents: &Documents,
        document: &Document,
        text: &str,
        query: impl FnOnce(&Analysis) -> T,
    ) -> T {
        let file = File { real_path: document.path.clone(), bytes: text.into() };
        let script = Script { path: document.path.clone(), file, language: document.language() };
        document.imported.take();
        let mut loaded = script.load(false, &mut |path| documents.read(document, path));
        loaded.embed(&mut embedding::probe);
        let (mut checked, _, mut type_errors) = check::check(&loaded.sources, &loaded.program, false);
        if let Some(program) = loaded.with_tails_as_programs(&type_errors) {
            drop(checked);
            loaded.program = program;
            (checked, _, type_errors) = check::check(&loaded.sources, &loaded.program, false);
        }
        let main = loaded.program.modules.last().expect("the main script comes last");
        query(&Analysis { documents, loaded: &loaded, main, checked, type_errors })
    }

    pub fn lines(&self) -> Lines<'a> {
        self.lines_of(self.main.file)
    }

    fn lines_of(&self, file: FileId) -> Lines<'a> {
        let document = self.loaded.paths.get(&file).and_then(|path| self.documents.find(path));
        Lines::new(&self.loaded.sources[file].text, document.is_some_and(|(_, document)| document.has_mark()))
    }

    /// Library code has none.
    pub fn location(&self, span: Span) -> Option<Location> {
        let uri = self.documents.uri(self.loaded.paths.get(&span.file)?);
        Some(Location { uri, range: self.lines_of(span.file).range(span) })
    }

    /// The name that the cursor is in or just after, and what it means.
    pub fn symbol_at(&self, offset: u32) -> Option<(Span, SymbolId)> {
        let touched = self
            .checked
            .symbols
            .occurrences()
            .filter(|&(span, _)| span.file == self.main.file && touches(span, offset));
        touched.max()
    }

    /// The copies of a function, without those that an early round of inference left behind.
    pub fn instances(&self, function: FunctionId) -> Vec<&Instance> {
        let is_settled = |ty: &Ty| !self.checked.types.has_vars(*ty);
        let mut instances: Vec<_> = (self.checked.instances.values())
            .filter(|instance| {
                instance.key.function == function && instance.key.params.iter().all(is_settled)
            })
            .collect();
        let is_called = |instance: &&Instance| !instance.key.params.iter().any(|param| param.is_unknown());
        if instances.iter().any(is_called) {
            instances.retain(is_called);
        }
        instances
    }

    /// The expression's type in each copy of its function, as far as it is known.
    pub fn types_of_expr(&self, expr: &ast::Expr) -> Vec<Ty> {
        let types =
            self.checked.usage.expr_types.iter().filter(|&&(id, _, ty)| id == expr.id && !ty.is_unknown());
        types.map(|&(_, _, ty)| ty).collect()
    }

    /// The nodes around `offset`, outermost first.
    pub fn path_to(&self, offset: u32) -> Vec<Node<'a>> {
        let around = |nodes: Vec<_>| nodes.into_iter().rfind(|node: &Node| touches(node.span(), offset));
        std::iter::successors(around(Node::roots(&self.main.script)), |node| around(node.children()))
            .collect()
    }

    /// Those of every file, at any depth and in no order.
    pub fn statements(&self) -> impl Iterator<Item = &'a ast::Stmt> {
        let mut unseen: Vec<_> =
            self.loaded.program.modules.iter().flat_map(|module| Node::roots(&module.script)).collect();
        let nodes = std::iter::from_fn(move || unseen.pop().inspect(|node| unseen.extend(node.children())));
        nodes.filter_map(|node| if let Node::Stmt(statement) = node { Some(statement) } else { None })
    }

    /// A variable's type in each copy of its function, as far as it is known.
    pub fn types_of(&self, symbol: SymbolId) -> Vec<Ty> {
        let instances = self.instances(self.checked.symbols.symbols[symbol].owner).into_iter();
        let types = instances.filter_map(|instance| instance.variables.get(&symbol).copied());
        types.filter(|ty| !ty.is_unknown()).collect()
    }
}

pub fn touches(span: Span, offset: u32) -> bool {
    (span.start..=span.end).contains(&offset)
}
