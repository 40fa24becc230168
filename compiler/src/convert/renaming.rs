//! Chooses names with which the files of a program can share one scope.
//!
//! A top-level name is changed if another file uses the same word for something else. Where two
//! top-level names clash, the main script keeps its own. A record or a variant always keeps its name, since it
//! prints with it.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use rustc_hash::FxHashSet;

use crate::builtins;
use crate::check::symbols::{SymbolId, SymbolKind};
use crate::check::types::TyKind;
use crate::dialects::Names;
use crate::driver::Loaded;
use crate::source::{FileId, Span};
use crate::syntax::keywords::words;
use crate::syntax::lexer;

/// One occurrence of a top-level name.
pub struct Occurrence {
    /// Its name in the result.
    pub name: String,
    /// Where it is declared.
    pub declaration: Span,
    pub is_variable: bool,
}

pub struct Renaming {
    pub occurrences: BTreeMap<Span, Occurrence>,
    /// The `lib.` of each `lib.name`.
    pub qualifiers: BTreeSet<Span>,
    /// Gives names that the program has no use for.
    pub names: Names,
}

/// The statements of a `rearranged` file move, so its names must not clash even within it.
pub fn rename(loaded: &Loaded, rearranged: &FxHashSet<FileId>) -> Renaming {
    let (checked, main, _) = crate::check::check(&loaded.sources, &loaded.program, false);
    let symbols = &checked.symbols.symbols;
    let main_file = loaded.program.modules.last().expect("there is a main script").file;
    // A variable does not hide a builtin from a call, unless it can be called itself.
    let means_builtin = |span: Span, symbol: SymbolId| {
        let (before, after) = loaded.sources[span.file].text.split_at(span.range().end);
        let is_callable = || match checked.types.kind(checked.type_of(symbol, main)) {
            TyKind::Closure(..) | TyKind::Function(..) => true,
            TyKind::Any => !before[..span.range().start].trim_end().ends_with('.'),
            _ => false,
        };
        symbols[symbol].is_top_level
            && symbols[symbol].fixed_function().is_none()
            && after.trim_start().starts_with('(')
            && !before[..span.range().start].ends_with('$')
            && builtins::overloads(loaded.sources.text(span)).next().is_some()
            && !is_callable()
    };
    let (modules, meanings): (BTreeMap<_, _>, BTreeMap<_, _>) = (checked.symbols.occurrences())
        .filter(|&(span, symbol)| !loaded.sources[span.file].is_library && !means_builtin(span, symbol))
        .partition(|&(_, symbol)| matches!(symbols[symbol].kind, SymbolKind::Module(_)));
    let uses_of_modules = modules.into_iter().filter(|&(span, symbol)| span != symbols[symbol].name.span);
    let qualifiers = uses_of_modules.map(|(span, _)| {
        let text = &loaded.sources[span.file].text;
        let dot = lexer::token_at(text, span.range().end);
        Span::new(span.file, span.range().start..lexer::token_at(text, dot.end).start)
    });
    let is_printed =
        |id: SymbolId| matches!(symbols[id].kind, SymbolKind::Declared(_) | SymbolKind::Variant(..));

    let mut names = Names::default();
    let mut uses = HashMap::<&str, FxHashSet<(FileId, Option<SymbolId>)>>::new();
    for (file, source) in loaded.sources.iter().filter(|(_, source)| !source.is_library) {
        for (at, word) in words(&source.text) {
            names.reserve(word);
            uses.entry(word)
                .or_default()
                .insert((file, meanings.get(&Span::new(file, at..at + word.len())).copied()));
        }
    }
    let mut spelling = |id: SymbolId| {
        let (name, home) = (&symbols[id].name.text, symbols[id].name.span.file);
        // A word with no symbol is a builtin, a type, a program, or mere text.
        let hides_plain_word = !matches!(
            symbols[id].kind,
            SymbolKind::Variable | SymbolKind::Constant | SymbolKind::Function(_)
        ) || builtins::overloads(name).next().is_some()
            || name == "none";
        let clashes = uses.get(&**name).into_iter().flatten().any(|&(file, meaning)| {
            let is_other = meaning.map_or(hides_plain_word, |other| {
                other != id && !(home == main_file && symbols[other].is_top_level && !is_printed(other))
            });
            is_other && (file != home || rearranged.contains(&home))
        });
        if clashes && !is_printed(id) { names.fresh(name) } else { name.clone() }
    };
    let mut spellings = HashMap::new();
    let occurrences = meanings.iter().filter(|&(_, &id)| symbols[id].is_top_level).map(|(&span, &id)| {
        let name = spellings.entry(id).or_insert_with(|| spelling(id)).clone();
        let is_variable = matches!(symbols[id].kind, SymbolKind::Variable | SymbolKind::Constant);
        (span, Occurrence { name, declaration: symbols[id].name.span, is_variable })
    });
    Renaming { occurrences: occurrences.collect(), qualifiers: qualifiers.collect(), names }
}
