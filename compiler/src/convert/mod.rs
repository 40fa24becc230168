//! Writes a program in any language as one formatted Commander script.
//!
//! Invariant: the script that comes out has been parsed and checked, and imports nothing.

mod imports;
mod renaming;

use crate::diagnostic::Diagnostic;
use crate::driver::{Language, Loaded};
use crate::source::{SourceFile, Sources, Span};
use crate::syntax::ast::{Module, Program, Script, Stmt, StmtKind};
use crate::syntax::{self, ParseOptions};
use crate::{format, pipeline};

/// `loaded` has been checked, and has no errors.
pub fn convert(loaded: &Loaded, language: Language) -> Result<String, Box<Diagnostic>> {
    let main = loaded.program.modules.last().expect("there is a main script");
    if let Some(&call) = loaded.sources.embedded.keys().min() {
        let error =
            Diagnostic::error(call, "a script that embeds files cannot be written as one Commander file");
        return Err(error.help("`commander build` gives one executable that holds them").into());
    }
    let text = if language.is_commander() { imports::inline(loaded) } else { print(&loaded.sources, main) };
    let options = ParseOptions { draft: language == Language::Draft, ..Default::default() };
    format::format(main.file, &text, options).and_then(checked).map_err(|diagnostics| {
        let reason =
            diagnostics.iter().find(|diagnostic| diagnostic.is_error()).map_or("", |first| &first.message);
        let error = Diagnostic::error(
            Span::new(main.file, 0..0),
            "this script cannot be written as one Commander file",
        );
        error.help(format!("the result would be refused: {reason}")).into()
    })
}

/// Support code is copied, so that it keeps its comments.
fn print(sources: &Sources, module: &Module) -> String {
    let is_support = |statement: &Stmt| sources[statement.span.file].is_library;
    let (support, own) =
        module.script.statements.split_at(module.script.statements.partition_point(is_support));
    let mut text = String::new();
    for definition in support {
        let file = &sources[definition.span.file];
        let above = (1..file.line_of(definition.span.start)).rev().map(|line| file.line_range(line));
        let comments = above.take_while(|line| file.text[line.clone()].starts_with("//"));
        let start = comments.last().map_or(definition.span.range().start, |line| line.start);
        let is_function = matches!(definition.kind, StmtKind::Function { .. });
        text.extend([
            if is_function { "\n" } else { "" },
            &file.text[start..definition.span.range().end],
            "\n",
        ]);
    }
    if !support.is_empty() {
        text += "\n// The script itself starts here.\n\n";
    }
    text + &format::print(&Script { statements: own.to_vec(), comments: Vec::new() })
}

fn checked(text: String) -> Result<String, Vec<Diagnostic>> {
    let mut sources = Sources::default();
    let prelude = pipeline::prelude(&mut sources);
    let file = sources.add(SourceFile::new("", text.as_str()));
    let (script, diagnostics) = syntax::parse(file, &text, ParseOptions::default());
    let program = Program { modules: vec![prelude, Module { file, script, imports: Default::default() }] };
    let mut loaded = Loaded { sources, program, diagnostics, ..Loaded::default() };
    loaded.check(false);
    if loaded.has_errors() { Err(loaded.diagnostics) } else { Ok(text) }
}
