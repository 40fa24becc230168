//! The report of an error that nothing caught.
//!
//! Invariant: writing it allocates nothing and cannot fail, so it serves when memory has run out.

use std::cell::Cell;

use super::sites::Position;
use super::trace::Trace;
use super::{blocking, hooks};
use crate::error::is_continuation;
use crate::global::Global;
use crate::os::descriptor::STDERR;

/// How many characters of a long line are shown on each side of the caret.
const CONTEXT: usize = 60;

static FIRST_PRINT: Global<Cell<Trace>> = Global::new(Cell::new(Trace::EMPTY));

/// Notes where to point if the flush at exit fails, when no statement is running any more.
pub fn note_first_print() {
    FIRST_PRINT.set(Trace::innermost());
}

pub(super) fn first_print() -> Trace {
    FIRST_PRINT.get()
}

pub fn error(message: &[u8], trace: &Trace) {
    // The error at hand matters more than a failure to write what came before it.
    let _ = hooks::FLUSH_OUTPUT.call(());
    let mut report = Report { buffer: [0; 2048], length: 0 };
    report.write(&[b"error: ", message, b"\n"]);
    report.write_trace(trace);
    report.flush();
}

struct Report {
    buffer: [u8; 2048],
    length: usize,
}

impl Report {
    fn write_trace(&mut self, trace: &Trace) {
        let (inner, outer) = trace.parts();
        let mut callee: Option<Position> = None;
        let (mut has_shown_source, mut has_shown_call) = (false, false);
        // Recursion shows as equal frames, or as equal positions where it has been inlined.
        let mut repeats = 0;
        for (index, frame) in inner.iter().chain(outer).enumerate() {
            if index == inner.len() {
                self.write_repeats(&mut repeats);
                self.write(&[b"  ...\n"]);
                callee = None;
            }
            for position in frame.positions() {
                match &callee {
                    None if !has_shown_source => self.write_source(&position),
                    Some(callee) if *callee == position && has_shown_call => repeats += 1,
                    Some(callee) if !callee.function.is_empty() => {
                        self.write_repeats(&mut repeats);
                        self.write(&[b"  in ", callee.function, b", called at "]);
                        self.write_location(&position);
                        has_shown_call = true;
                    }
                    _ => {}
                }
                (callee, has_shown_source) = (Some(position), true);
            }
            repeats += frame.repeats * frame.positions().count();
        }
        self.write_repeats(&mut repeats);
    }

    fn write_repeats(&mut self, repeats: &mut usize) {
        match std::mem::take(repeats) {
            0 => {}
            1 => self.write(&[b"  ... and 1 more such call\n"]),
            count => self.write(&[
                b"  ... and ",
                itoa::Buffer::new().format(count).as_bytes(),
                b" more such calls\n",
            ]),
        }
    }

    fn write_location(&mut self, position: &Position) {
        self.write(&[position.file, b":", itoa::Buffer::new().format(position.line).as_bytes()]);
        self.write(&[b":", itoa::Buffer::new().format(position.column).as_bytes(), b"\n"]);
    }

    fn write_source(&mut self, position: &Position) {
        self.write(&[b" --> "]);
        self.write_location(position);

        let line = position.source_line.trim_ascii_end();
        let offset = |column: usize| character_starts(line).nth(column).unwrap_or(line.len());
        let column = (position.column as usize).saturating_sub(1);
        let (start, caret, end) =
            (offset(column.saturating_sub(CONTEXT)), offset(column), offset(column + CONTEXT));
        let ellipsis = |is_clipped: bool| if is_clipped { &b"..."[..] } else { b"" };
        let mut digits = itoa::Buffer::new();
        let number = digits.format(position.line).as_bytes();
        self.write(&[
            number,
            b" | ",
            ellipsis(start > 0),
            &line[start..end],
            ellipsis(end < line.len()),
            b"\n",
        ]);

        number.iter().for_each(|_| self.write(&[b" "]));
        self.write(&[b" | ", if start > 0 { b"   " } else { b"" }]);
        for index in character_starts(&line[start..caret]) {
            self.write(&[if line[start + index] == b'\t' { b"\t" } else { b" " }]);
        }
        self.write(&[b"^\n"]);
    }

    #[inline(never)]
    fn write(&mut self, pieces: &[&[u8]]) {
        for &byte in pieces.iter().copied().flatten() {
            if self.length == self.buffer.len() {
                self.flush();
            }
            self.buffer[self.length] = byte;
            self.length += 1;
        }
    }

    fn flush(&mut self) {
        // There is nowhere left to say that standard error cannot be written.
        let _ = blocking::write_all(STDERR, &mut &self.buffer[..self.length]);
        self.length = 0;
    }
}

fn character_starts(text: &[u8]) -> impl Iterator<Item = usize> {
    (0..text.len()).filter(|&index| !is_continuation(text[index]))
}
