//! Diagnostics for people to read.
//!
//! Invariant: the output is short whatever the source. Only the text near a label is shown, and a
//! label that covers several lines marks its first.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet, Title};
use anstream::adapter::strip_str;

use super::{Diagnostic, Label, Severity};
use crate::source::{FileId, SourceFile, Sources};

/// A line with more bytes than this is shown only around its label.
const LONG_LINE: usize = 400;
/// The bytes shown before a label on a long line, after it, and of the label itself.
const MARGIN: usize = 40;
/// Labels further apart than this many bytes are shown in separate excerpts.
const NEARBY: usize = 16 << 10;
const CUT: &str = "...";

/// Each diagnostic with its place as `FILE:LINE:COLUMN` and its source, and a blank line after it.
pub fn render(diagnostics: &[Diagnostic], sources: &Sources, colour: bool) -> String {
    let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
    let mut output = String::new();
    for diagnostic in diagnostics {
        let rendered = renderer.render(&[group(diagnostic, sources)]);
        // A cut excerpt names its place separately, which leaves it an empty heading.
        let is_empty_heading = |line: &str| strip_str(line).to_string().trim() == ":::";
        output.extend(rendered.lines().filter(|line| !is_empty_heading(line)).flat_map(|line| [line, "\n"]));
        output.push('\n');
    }
    output
}

fn group<'a>(diagnostic: &'a Diagnostic, sources: &'a Sources) -> Group<'a> {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
    };
    let mut excerpts = vec![Excerpt::new(&diagnostic.primary, AnnotationKind::Primary, sources)];
    for label in &diagnostic.secondary {
        let excerpt = Excerpt::new(label, AnnotationKind::Context, sources);
        match excerpts.iter_mut().find(|earlier| earlier.is_near(&excerpt)) {
            Some(earlier) => earlier.absorb(excerpt),
            None => excerpts.push(excerpt),
        }
    }
    let title = level.primary_title(&diagnostic.message);
    let title = Group::with_title(diagnostic.name.into_iter().fold(title, Title::id));
    let group = excerpts.into_iter().fold(title, |group, excerpt| excerpt.add_to(group));
    group.elements(diagnostic.help.as_ref().map(|help| Level::HELP.message(help)))
}

struct Mark<'a> {
    kind: AnnotationKind,
    range: Range<usize>,
    text: &'a str,
}

/// A stretch of one file, and the labels in it.
struct Excerpt<'a> {
    file: FileId,
    source: &'a SourceFile,
    range: Range<usize>,
    /// Part of a long line, rather than whole lines.
    is_cut: bool,
    marks: Vec<Mark<'a>>,
}

impl<'a> Excerpt<'a> {
    fn new(label: &'a Label, kind: AnnotationKind, sources: &'a Sources) -> Self {
        let source = &sources[label.span.file];
        let mut marked = source.clamp(label.span);
        let mut range = source.line_range(source.line_of(marked.start as u32));
        marked.end = marked.end.min(range.end);
        let is_cut = range.len() > LONG_LINE;
        if is_cut {
            let boundary =
                |offset: usize| source.text.floor_char_boundary(offset.clamp(range.start, range.end));
            marked.end = marked.end.min(boundary(marked.start + MARGIN));
            range = boundary(marked.start.saturating_sub(MARGIN))..boundary(marked.end + MARGIN);
        }
        Self {
            file: label.span.file,
            source,
            range,
            is_cut,
            marks: vec![Mark { kind, range: marked, text: &label.text }],
        }
    }

    fn joined_range(&self, other: &Self) -> Range<usize> {
        self.range.start.min(other.range.start)..self.range.end.max(other.range.end)
    }

    fn is_near(&self, other: &Self) -> bool {
        self.file == other.file && !self.is_cut && !other.is_cut && self.joined_range(other).len() <= NEARBY
    }

    fn absorb(&mut self, other: Self) {
        self.range = self.joined_range(&other);
        self.marks.extend(other.marks);
    }

    fn add_to(self, group: Group<'a>) -> Group<'a> {
        let Self { source, range, .. } = &self;
        let line = source.line_of(range.start as u32);
        let whole_line = source.line_range(line);
        let before = if range.start > whole_line.start { CUT } else { "" };
        let after = if range.end < whole_line.end { CUT } else { "" };
        let shift = |offset: usize| offset - range.start + before.len();
        let annotations = self.marks.iter().map(|mark| {
            let text = Some(mark.text).filter(|text| !text.is_empty());
            mark.kind.span(shift(mark.range.start)..shift(mark.range.end)).label(text)
        });
        let text = format!("{before}{}{after}\n", &source.text[range.clone()]);
        let snippet = Snippet::source(text).line_start(line as usize).annotations(annotations);
        if !self.is_cut {
            return group.element(snippet.path(&source.name));
        }
        // The renderer would count the column from the cut.
        let column = source.position(self.marks[0].range.start as u32).column;
        group
            .element(Origin::path(&source.name).line(line as usize).char_column(column as usize))
            .element(snippet)
    }
}
