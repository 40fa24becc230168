//! Puts comments back among the nodes, and keeps blank lines.
//!
//! Invariant: comments are printed in order, each at the first chance after its place in the source.
//! One that started or ended a line there does so here.

use super::printer::Printer;
use crate::source::Span;
use crate::syntax::lexer;

impl<'a> Printer<'a> {
    fn comments_before(&self, offset: u32) -> &'a [Span] {
        &self.comments[..self.comments.partition_point(|comment| comment.start < offset)]
    }

    pub fn has_comment_before(&self, offset: u32) -> bool {
        self.comments.first().is_some_and(|comment| comment.start < offset)
    }

    pub fn has_line_comment_before(&self, offset: u32) -> bool {
        self.comments_before(offset).iter().any(|&comment| self.ends_line(comment))
    }

    /// The comments before the node that starts at `offset`.
    pub fn leading_comments(&mut self, offset: u32) {
        for &comment in self.comments_before(offset) {
            self.comment(comment, false);
            self.out.space();
        }
    }

    /// The comments before the end of something.
    pub fn trailing_comments(&mut self, offset: u32) {
        for &comment in self.comments_before(offset) {
            self.comment(comment, true);
        }
    }

    /// The comments before `offset`, but for those on its line, which lead the node there.
    pub fn line_comments(&mut self, offset: u32) {
        if let Some(last) = self.comments_before(offset).iter().rfind(|&&comment| self.ends_line(comment)) {
            self.trailing_comments(last.end);
        }
    }

    /// The comment of `f(a /* this one */, b)`, for an item that ends at `offset`.
    pub fn adjoining_comment(&mut self, offset: u32) {
        if let (Some(source), Some(&comment)) = (self.source, self.comments.first())
            && comment.start >= offset
            && source[offset as usize..comment.start as usize].bytes().all(|byte| byte == b' ')
            && !self.ends_line(comment)
        {
            self.comment(comment, true);
        }
    }

    /// Passes over the comments inside text that is copied as it was written.
    pub fn skip_comments(&mut self, end: u32) {
        self.comments = &self.comments[self.comments_before(end).len()..];
    }

    /// Where the code goes on after `offset`, past comments and a comma.
    pub fn next_code(&self, offset: u32) -> u32 {
        let Some(source) = self.source else { return offset };
        let next = lexer::token_at(source, offset as usize);
        (if next.kind == lexer::Kind::Comma { lexer::token_at(source, next.end) } else { next }).start as u32
    }

    /// Whether a blank line comes before the node at `offset`, or before the comments that lead it.
    pub fn follows_blank_line(&self, offset: u32) -> bool {
        self.line_ends_before(self.comments.first().map_or(offset, |next| next.start.min(offset))) > 1
    }

    pub fn starts_line(&self, offset: u32) -> bool {
        self.line_ends_before(offset) > 0
    }

    /// How many line ends come right before `offset`. Two or more make a blank line.
    fn line_ends_before(&self, offset: u32) -> usize {
        let before = self.source.map_or("", |source| &source[..offset as usize]);
        before.bytes().rev().take_while(u8::is_ascii_whitespace).filter(|&byte| byte == b'\n').count()
    }

    fn ends_line(&self, comment: Span) -> bool {
        let after = self.source.map_or("", |source| &source[comment.end as usize..]);
        matches!(after.trim_start_matches([' ', '\t', '\r']).as_bytes(), [] | [b'\n', ..])
    }

    fn comment(&mut self, comment: Span, follows_code: bool) {
        self.comments = &self.comments[1..];
        let (text, ends_line) =
            (self.written(comment).unwrap_or_default().trim_end(), self.ends_line(comment));
        match self.line_ends_before(comment.start) {
            _ if !follows_code && !ends_line => {}
            0 => self.out.space(),
            1 => self.out.hard_line(),
            _ => self.out.blank_line(),
        }
        if ends_line { self.out.remark(text) } else { self.out.text(text) }
    }
}
