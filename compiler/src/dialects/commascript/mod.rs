//! CommaScript, whose values are Python's and whose variables are numbered slots.

mod built_ins;
mod collections;
mod expressions;
mod lowering;
mod operators;
mod parser;
mod statements;
mod syntax;
mod types;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::support::{INTEGERS, Support, SupportFile};
use super::{Parsed, Translation, finish};
use crate::diagnostic::{Diagnostic, allowed_names};
use crate::source::{FileId, Sources, Span};

/// The name of the warning for an `r` outside a function.
pub const STRAY_RETURN: &str = "stray-return";

const SUPPORT: [SupportFile; 5] = [
    INTEGERS,
    ("numbers.cmdr", include_str!("support/numbers.cmdr")),
    ("text.cmdr", include_str!("support/text.cmdr")),
    ("operators.cmdr", include_str!("support/operators.cmdr")),
    ("collections.cmdr", include_str!("support/collections.cmdr")),
];

/// Adds to the sources the file that an import names, given its path and where that is written.
/// The same file always gets the same answer.
pub type Importer<'a> = dyn FnMut(&mut Sources, &str, Span) -> Parsed<FileId> + 'a;

/// A main script, which comes first, and all that it imports.
struct Program {
    files: IndexMap<FileId, File>,
    /// The file of each import, by the span of its path.
    imports: FxHashMap<Span, FileId>,
}

struct File {
    /// Fit to start a name.
    stem: String,
    statements: Vec<syntax::Statement>,
}

/// Without an `importer`, only the syntax is checked.
pub fn translate(sources: &mut Sources, main: FileId, importer: Option<&mut Importer>) -> Translation {
    sources.mark_translated(main);
    let program = match importer {
        Some(importer) => load(sources, main, importer).map(Some),
        None => parser::parse(main, &sources[main].text).map(|_| None),
    };
    match program {
        Ok(Some(program)) => {
            let support = Support::load(sources, &SUPPORT);
            let (statements, mut diagnostics) = lowering::lower(&program, &support);
            diagnostics.retain(|diagnostic| !is_allowed(sources, diagnostic));
            finish(support.before(statements), diagnostics)
        }
        Ok(None) => Translation::default(),
        Err(error) => (Default::default(), vec![*error]),
    }
}

/// Whether a `# allow(NAME) #` on the warning's line, or alone on the line above, silences it.
fn is_allowed(sources: &Sources, diagnostic: &Diagnostic) -> bool {
    /// A longer line is not searched, since it may have a warning every few bytes.
    const LONGEST_LINE: usize = 1000;
    let source = &sources[diagnostic.primary.span.file];
    let line = source.line_of(diagnostic.primary.span.start);
    let text_of =
        |line| Some(&source.text[source.line_range(line)]).filter(|text| text.len() <= LONGEST_LINE);
    let above = text_of((line - 1).max(1)).filter(|text| text.trim_start().starts_with('#'));
    let comments = text_of(line).into_iter().chain(above).flat_map(|text| text.split('#').skip(1));
    comments.flat_map(allowed_names).any(|name| Some(name) == diagnostic.name)
}

fn load(sources: &mut Sources, main: FileId, importer: &mut Importer) -> Parsed<Program> {
    let mut program = Program { files: IndexMap::new(), imports: FxHashMap::default() };
    let mut pending = vec![main];
    while let Some(file) = pending.pop() {
        if program.files.contains_key(&file) {
            continue;
        }
        let (statements, imports) = parser::parse(file, &sources[file].text)?;
        program.files.insert(file, File { stem: stem(&sources[file].portable_name), statements });
        for (path, span) in imports {
            let extension = if path.to_ascii_lowercase().ends_with(".cscr") { "" } else { ".cscr" };
            let imported = importer(sources, &format!("{path}{extension}"), span)?;
            program.imports.insert(span, imported);
            pending.push(imported);
        }
    }
    Ok(program)
}

fn stem(path: &str) -> String {
    let name = path.rsplit('/').next().unwrap_or(path).trim_end_matches(".cscr");
    let stem: String =
        name.chars().filter(char::is_ascii_alphanumeric).skip_while(char::is_ascii_digit).collect();
    if stem.is_empty() { "imported".into() } else { stem }
}
