//! Parses a script and everything that it imports into one program.
//!
//! Invariant: the program is a function of the main script and of what the [`Reader`] answers.
//! The run cache relies on that.

use std::collections::HashMap;
use std::ffi::OsString;
use std::io;
use std::os::unix::ffi::OsStringExt;
use std::path::{Component, Path, PathBuf};

use super::{File, Language, embedding, reason};
use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Sources, Span};
use crate::syntax::ast::{self, Expr, ExprKind, Stmt, StmtKind, StringPart};
use crate::syntax::nodes::Node;
use crate::{pipeline, syntax};

/// Reads an import: [`File::read`], or something that stands in for the disk.
pub type Reader<'a> = dyn FnMut(&Path) -> io::Result<File> + 'a;

/// A main script. Its imports are in its language.
#[derive(Debug)]
pub struct Script {
    /// As the user wrote it.
    pub path: PathBuf,
    pub file: File,
    pub language: Language,
}

#[derive(Debug, Default)]
pub struct Loaded {
    pub sources: Sources,
    pub program: ast::Program,
    pub language: Language,
    pub diagnostics: Vec<Diagnostic>,
    /// The real path of each of the user's files.
    pub paths: HashMap<FileId, PathBuf>,
    pub embedded: embedding::Files,
}

impl Script {
    /// Without a `language`, the extension decides.
    pub fn read(path: &Path, language: Option<Language>) -> io::Result<Self> {
        let language = language.or_else(|| Language::of(path)).unwrap_or_default();
        Ok(Self { path: path.to_owned(), file: File::read(path)?, language })
    }

    /// What an executable calls the script: its name without a folder.
    pub fn portable_name(&self) -> &Path {
        self.path.file_name().map_or(&self.path, Path::new)
    }

    /// Parses the script alone, for its syntax errors. The program stays empty.
    pub fn parse(&self, strict: bool) -> Loaded {
        let mut loaded = Loaded { language: self.language, ..Loaded::default() };
        loaded.parse(&self.names(), &self.file, strict, None);
        loaded
    }

    /// The program with its imports, and the files that it embeds.
    pub fn load_from_disk(&self, strict: bool) -> Loaded {
        let mut loaded = self.load(strict, &mut File::read);
        loaded.embed(&mut embedding::read);
        loaded
    }

    /// [`Loaded::embed`] comes next.
    pub fn load(&self, strict: bool, read: &mut Reader) -> Loaded {
        let mut loaded = Loaded { language: self.language, ..Loaded::default() };
        let prelude = pipeline::prelude(&mut loaded.sources);
        loaded.program.modules.push(prelude);
        let (modules, open) = Default::default();
        let mut loader = Loader { loaded, modules, open, read, strict };
        loader.module(&self.names(), &self.file);
        loader.loaded
    }

    fn names(&self) -> Names {
        Names { shown: self.path.clone(), portable: self.portable_name().to_owned() }
    }
}

/// See [`SourceFile`](crate::source::SourceFile).
struct Names {
    shown: PathBuf,
    portable: PathBuf,
}

impl Names {
    fn of_import(&self, written: &Path, file: &File) -> Self {
        let is_behind_link = self.shown.is_symlink();
        let shown = if is_behind_link { file.real_path.clone() } else { beside(&self.shown, written) };
        Self { shown, portable: beside(&self.portable, written) }
    }

    fn decode(&self, sources: &mut Sources, file: &File) -> (FileId, Vec<Diagnostic>) {
        syntax::load(sources, &self.shown.to_string_lossy(), &self.portable.to_string_lossy(), &file.bytes)
    }
}

impl Loaded {
    fn parse(
        &mut self,
        names: &Names,
        file: &File,
        strict: bool,
        read: Option<&mut Reader>,
    ) -> (FileId, ast::Script) {
        let (id, undecodable) = names.decode(&mut self.sources, file);
        let paths = &mut self.paths;
        paths.insert(id, file.real_path.clone());
        let mut importer = read.map(|read| {
            move |sources: &mut Sources, path: &str, span| {
                add_import(sources, paths, read, path.as_ref(), span)
            }
        });
        let (script, diagnostics) = match undecodable.is_empty() {
            true => self.language.parse(
                &mut self.sources,
                id,
                strict,
                importer.as_mut().map(|importer| importer as _),
            ),
            false => (ast::Script::default(), undecodable),
        };
        self.diagnostics.extend(diagnostics);
        (id, script)
    }
}

/// Serves a front end that reads its imports itself.
fn add_import(
    sources: &mut Sources,
    paths: &mut HashMap<FileId, PathBuf>,
    read: &mut Reader,
    written: &Path,
    span: Span,
) -> Result<FileId, Box<Diagnostic>> {
    let file = read(&paths[&span.file].with_file_name(written)).map_err(|error| {
        unreadable(span, written, &error).help("the path is relative to the importing file")
    })?;
    if let Some((&known, _)) = paths.iter().find(|(_, path)| **path == file.real_path) {
        return Ok(known);
    }
    let importer = &sources[span.file];
    let importer =
        Names { shown: importer.name.clone().into(), portable: importer.portable_name.clone().into() };
    let (id, undecodable) = importer.of_import(written, &file).decode(sources, &file);
    paths.insert(id, file.real_path);
    undecodable.into_iter().next().map_or(Ok(id), |problem| Err(problem.into()))
}

fn unreadable(span: Span, written: &Path, error: &io::Error) -> Diagnostic {
    Diagnostic::error(span, format!("cannot import `{}`: {}", written.display(), reason(error)))
}

struct Loader<'a, 'r> {
    loaded: Loaded,
    /// The index of each finished module, by its real path and by every path that has led to it.
    modules: HashMap<PathBuf, usize>,
    /// The chain of imports from the main script to the file in hand.
    open: Vec<(PathBuf, FileId)>,
    read: &'a mut Reader<'r>,
    strict: bool,
}

impl Loader<'_, '_> {
    fn module(&mut self, names: &Names, file: &File) -> usize {
        let (id, script) = self.loaded.parse(names, file, self.strict, Some(self.read));
        let mut imports = HashMap::new();
        self.open.push((file.real_path.clone(), id));
        for (statement, path) in find_imports(&script) {
            match self.import(path, names, file) {
                Ok(module) => _ = imports.insert(statement, module),
                Err(diagnostic) => self.loaded.diagnostics.push(*diagnostic),
            }
        }
        self.open.pop();
        let index = self.loaded.program.modules.len();
        self.loaded.program.modules.push(ast::Module { file: id, script, imports });
        self.modules.insert(file.real_path.clone(), index);
        index
    }

    fn import(&mut self, path: &Expr, names: &Names, importer: &File) -> Result<usize, Box<Diagnostic>> {
        let written = literal_path(path)?;
        // From the real folder, so that a script finds its imports when it is run through a link.
        let wanted = importer.real_path.with_file_name(&written);
        if let Some(&module) = self.modules.get(&wanted) {
            return Ok(module);
        }
        let file = (self.read)(&wanted).map_err(|error| {
            unreadable(path.span, &written, &error)
                .help("the path is relative to the importing file, and includes the extension")
        })?;
        if let Some(start) = self.open.iter().position(|(open, _)| *open == file.real_path) {
            return Err(self.cycle(path, start).into());
        }
        let module = self.modules.get(&file.real_path).copied();
        let module = module.unwrap_or_else(|| self.module(&names.of_import(&written, &file), &file));
        self.modules.insert(wanted, module);
        Ok(module)
    }

    fn cycle(&self, path: &Expr, start: usize) -> Diagnostic {
        let chain = self.open[start..].iter().chain([&self.open[start]]);
        let names: Vec<_> = chain.map(|&(_, id)| self.loaded.sources[id].name.as_str()).collect();
        Diagnostic::error(path.span, format!("this import makes a cycle: {}", names.join(" -> ")))
            .help("move what these files share into one that imports none of them")
    }
}

/// The span and the path of each `import`, in order. One may stand wherever a statement may.
pub fn find_imports(script: &ast::Script) -> Vec<(Span, &Expr)> {
    let (mut imports, mut unseen) = (Vec::new(), Node::roots(script));
    while let Some(node) = unseen.pop() {
        match node {
            Node::Stmt(Stmt { kind: StmtKind::Import { path, .. }, span }) => imports.push((*span, path)),
            _ => unseen.extend(node.children()),
        }
    }
    imports.sort_by_key(|&(span, _)| span);
    imports
}

fn literal_path(path: &Expr) -> Result<PathBuf, Box<Diagnostic>> {
    let not_literal = |span| {
        Diagnostic::error(span, "the path of an import cannot be interpolated")
            .help("imports are compiled into the executable, so write the path out")
    };
    let ExprKind::String(parts) = &path.kind else { return Err(not_literal(path.span).into()) };
    let mut bytes = Vec::new();
    for part in parts {
        match part {
            StringPart::Text(text) => bytes.extend(text),
            StringPart::Value(value) => return Err(not_literal(value.span).into()),
        }
    }
    Ok(OsString::from_vec(bytes).into())
}

/// `relative` from the folder of `file`, tidied for people to read.
fn beside(file: &Path, relative: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for component in file.with_file_name(relative).components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if tidy.file_name().is_some() => _ = tidy.pop(),
            _ => tidy.push(component),
        }
    }
    tidy
}
