//! The text of every file in a compilation, and positions within it.
//!
//! Invariant: text is already decoded, with LF line ends, so a span is a pair of byte offsets.

use std::ops::{Index, Range};

use crate::embedded::Embedded;

/// Names a file within its [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(u32);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(file: FileId, range: Range<usize>) -> Self {
        Self { file, start: range.start as u32, end: range.end as u32 }
    }

    /// From the start of `self` to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }

    pub fn contains(self, inner: Span) -> bool {
        self.file == inner.file && self.start <= inner.start && inner.end <= self.end
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A place as people count it: from 1, and columns in characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

#[derive(Debug)]
pub struct SourceFile {
    /// The path that diagnostics show.
    pub name: String,
    /// The path that executables hold. It is relative to the main script's folder, so that where
    /// a script is built makes no difference to the result.
    pub portable_name: String,
    pub text: String,
    /// Whether the file ships inside the compiler. Errors in such a file point at the user's call.
    pub is_library: bool,
    /// Whether the file is a script in a sibling language, whose tree is generated code.
    pub is_translated: bool,
    line_starts: Vec<u32>,
}

impl SourceFile {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        let (name, text) = (name.into(), text.into());
        let after_newlines = text.match_indices('\n').map(|(at, _)| at as u32 + 1);
        let line_starts = std::iter::once(0).chain(after_newlines).collect();
        Self { portable_name: name.clone(), name, text, is_library: false, is_translated: false, line_starts }
    }

    pub fn library(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { is_library: true, ..Self::new(name, text) }
    }

    /// The line, from 1, that holds the byte at `offset`.
    pub fn line_of(&self, offset: u32) -> u32 {
        self.line_starts.partition_point(|&start| start <= offset) as u32
    }

    pub fn position(&self, offset: u32) -> Position {
        let line = self.line_of(offset);
        let before = &self.text[self.line_range(line).start..offset as usize];
        Position { line, column: before.chars().count() as u32 + 1 }
    }

    /// The bytes of a line, counted from 1, without its ending.
    pub fn line_range(&self, line: u32) -> Range<usize> {
        let next = self.line_starts.get(line as usize);
        let end = next.map_or(self.text.len(), |&start| start as usize - 1);
        self.line_starts[line as usize - 1] as usize..end
    }

    /// The bytes of `span`, kept within the text and to whole characters.
    pub fn clamp(&self, span: Span) -> Range<usize> {
        let start = self.text.floor_char_boundary(span.start as usize);
        start..self.text.ceil_char_boundary(span.end as usize).max(start)
    }
}

#[derive(Debug, Default)]
pub struct Sources {
    files: Vec<SourceFile>,
    pub embedded: Embedded,
}

impl Sources {
    pub fn add(&mut self, file: SourceFile) -> FileId {
        self.files.push(file);
        FileId(self.files.len() as u32 - 1)
    }

    pub fn mark_translated(&mut self, id: FileId) {
        self.files[id.0 as usize].is_translated = true;
    }

    pub fn text(&self, span: Span) -> &str {
        &self[span.file].text[span.range()]
    }

    pub fn iter(&self) -> impl Iterator<Item = (FileId, &SourceFile)> {
        (0..).map(FileId).zip(&self.files)
    }
}

impl Index<FileId> for Sources {
    type Output = SourceFile;

    fn index(&self, id: FileId) -> &SourceFile {
        &self.files[id.0 as usize]
    }
}
