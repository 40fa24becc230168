//! The compiler's diagnostics as an editor shows them.
//!
//! Invariant: each is placed in the buffer that was checked, so no other buffer's are touched.

use lsp_types::{DiagnosticRelatedInformation, DiagnosticSeverity, NumberOrString};

use super::analysis::Analysis;
use crate::diagnostic::{Diagnostic, Label};
use crate::pipeline;
use crate::source::{FileId, Span};

pub fn collect(analysis: &Analysis) -> Vec<lsp_types::Diagnostic> {
    let (loaded, lines) = (analysis.loaded, analysis.lines());
    let checked = match loaded.has_errors() {
        true => Vec::new(),
        false => pipeline::with_warnings(
            &loaded.sources,
            &loaded.program.modules,
            &analysis.checked,
            analysis.type_errors.clone(),
        ),
    };
    let is_here = |label: &&Label| label.span.file == analysis.main.file;
    let related = |span: Span, message: &str| {
        Some(DiagnosticRelatedInformation { location: analysis.location(span)?, message: message.into() })
    };
    let convert = |diagnostic: &Diagnostic| {
        let Diagnostic { primary, secondary, help, .. } = diagnostic;
        let mut message = diagnostic.message.clone();
        let mut notes: Vec<_> =
            secondary.iter().filter_map(|label| related(label.span, &label.text)).collect();
        let mut span = primary.span;
        if !is_here(&primary) {
            let source = &loaded.sources[span.file];
            notes.splice(0..0, related(span, &message));
            message = format!("{}:{}: {message}", source.portable_name, source.line_of(span.start));
            // A call from here may be what gave a generic function its types.
            span = secondary
                .iter()
                .rfind(is_here)
                .map_or_else(|| import_of(analysis, span.file), |call| call.span);
        }
        message.extend(help.iter().map(|help| format!("\nhelp: {help}")));
        lsp_types::Diagnostic {
            range: lines.range(span),
            severity: Some(if diagnostic.is_error() {
                DiagnosticSeverity::ERROR
            } else {
                DiagnosticSeverity::WARNING
            }),
            code: diagnostic.name.map(|name| NumberOrString::String(name.into())),
            source: Some("commander".into()),
            message,
            related_information: (!notes.is_empty()).then_some(notes),
            ..Default::default()
        }
    };
    let is_relevant = |diagnostic: &&Diagnostic| diagnostic.is_error() || is_here(&&diagnostic.primary);
    loaded.diagnostics.iter().chain(&checked).filter(is_relevant).map(convert).collect()
}

/// The first `import` in the buffer that leads to `file`.
fn import_of(analysis: &Analysis, file: FileId) -> Span {
    // A module comes after those that it imports.
    let mut leads_there = Vec::new();
    for module in &analysis.loaded.program.modules {
        leads_there
            .push(module.file == file || module.imports.values().any(|&imported| leads_there[imported]));
    }
    let imports = analysis.main.imports.iter().filter(|&(_, &module)| leads_there[module]);
    imports.map(|(&statement, _)| statement).min().unwrap_or(Span::new(analysis.main.file, 0..0))
}
