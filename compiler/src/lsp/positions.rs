//! Between byte offsets in decoded text and the protocol's lines and UTF-16 columns.
//!
//! Invariant: decoding drops only a byte-order mark and the CR of each CRLF, so lines keep their
//! numbers. A position that is out of range moves to the nearest one that is not.

use lsp_types::{Position, Range};

use crate::source::Span;

pub struct Lines<'t> {
    text: &'t str,
    starts: Vec<usize>,
    /// Whether the editor counts a byte-order mark as the first column.
    has_mark: bool,
}

impl<'t> Lines<'t> {
    pub fn new(text: &'t str, has_mark: bool) -> Self {
        // For the protocol, a lone CR ends a line too.
        let starts =
            std::iter::once(0).chain(text.match_indices(['\n', '\r']).map(|(at, _)| at + 1)).collect();
        Self { text, starts, has_mark }
    }

    fn hidden_columns(&self, line: usize) -> u32 {
        u32::from(self.has_mark && line == 0)
    }

    pub fn position(&self, offset: u32) -> Position {
        let offset = self.text.floor_char_boundary(offset as usize);
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        let column = self.text[self.starts[line]..offset].encode_utf16().count() as u32;
        Position::new(line as u32, column + self.hidden_columns(line))
    }

    pub fn range(&self, span: Span) -> Range {
        Range::new(self.position(span.start), self.position(span.end))
    }

    pub fn offset(&self, position: Position) -> u32 {
        let line = position.line as usize;
        let Some(&start) = self.starts.get(line) else { return self.text.len() as u32 };
        let end = self.starts.get(line + 1).map_or(self.text.len(), |next| next - 1);
        let (wanted, mut columns) =
            (position.character.saturating_sub(self.hidden_columns(line)) as usize, 0);
        let found = self.text[start..end].char_indices().find(|(_, letter)| {
            columns += letter.len_utf16();
            columns > wanted
        });
        found.map_or(end, |(at, _)| start + at) as u32
    }
}
