//! Buffered reading of lines from a descriptor.
//!
//! Invariant: the buffer grows only to fit the longest line. A reader that shares its descriptor
//! with other programs can always hand back what it has not used.

use std::ops::Range;
use std::os::fd::{AsRawFd, RawFd};

use super::descriptor::{CHUNK, read_onto};
use super::encoding::Encoding;
use super::output;
use crate::control::{blocking, poll};
use crate::memory::padded::{BLOCK, Padded};
use crate::memory::{self, lanes};
use crate::os::descriptor::{self, Interest, Watch};
use crate::os::files::{self, FileType};
use crate::os::{Attempt, Fault, terminal};

/// How to read without taking what belongs to the next reader.
#[derive(Clone, Copy, PartialEq)]
enum Method {
    /// A stream that the script has to itself.
    Freely,
    /// A terminal gives no more than a line at a time.
    ByLine,
    /// A file: read ahead, and seek back.
    Seeking,
    /// Copy the contents, and take out later what was used.
    PeekingPipe,
    PeekingSocket,
    /// What is left of a range of a file. Other processes read other ranges through the same descriptor.
    Within {
        offset: usize,
        end: usize,
    },
}

pub struct Reader {
    descriptor: RawFd,
    is_shared: bool,
    /// Chosen at the first read.
    method: Option<Method>,
    can_block: bool,
    buffer: Vec<u8>,
    /// Where the unused bytes start.
    start: usize,
    /// How many bytes at the end of the buffer are still in the pipe or socket.
    peeked: usize,
    /// The latest line, without its ending.
    line: Range<usize>,
    /// Known from the first line on.
    encoding: Option<Encoding>,
    /// Whether that is known, and lines need no decoding.
    is_plain: bool,
    /// Otherwise, the latest line in UTF-8. The buffer stays as it was read, so that it can be handed back.
    decoded: Vec<u8>,
    is_at_end: bool,
}

impl Reader {
    pub const fn new(descriptor: RawFd) -> Self {
        Self {
            descriptor,
            is_shared: false,
            method: None,
            can_block: true,
            buffer: Vec::new(),
            start: 0,
            peeked: 0,
            line: 0..0,
            encoding: None,
            is_plain: false,
            decoded: Vec::new(),
            is_at_end: false,
        }
    }

    /// The range starts after any byte order mark.
    pub fn of_range(file: RawFd, range: Range<usize>, encoding: Encoding) -> Self {
        Self {
            method: Some(Method::Within { offset: range.start, end: range.end }),
            can_block: false,
            encoding: Some(encoding),
            is_plain: encoding.unit_size() == 1,
            ..Self::new(file)
        }
    }

    /// `duplicate` is another descriptor for the same input.
    pub fn moved_to(self, duplicate: RawFd) -> Self {
        Self { descriptor: duplicate, ..self }
    }

    /// A reader for whatever this one leaves in the descriptor.
    pub fn successor(&self) -> Self {
        Self { is_shared: self.is_shared, ..Self::new(self.descriptor) }
    }

    pub fn share(&mut self) {
        if !self.is_shared {
            (self.is_shared, self.method) = (true, None);
        }
    }

    /// Moves to the next line. False at the end.
    #[inline]
    pub fn advance(&mut self) -> Attempt<bool> {
        if self.advance_in_buffer() { Ok(true) } else { self.read_line() }
    }

    /// Moves to the next line if that takes no reading.
    #[inline]
    pub fn advance_in_buffer(&mut self) -> bool {
        let length = memchr::memchr(b'\n', &self.buffer[self.start..]).filter(|_| self.is_plain);
        length.map(|length| self.end_line_at(self.start + length)).is_some()
    }

    /// Moves to the next line and gives it, if it can be lent from the buffer. That holds for all but a few lines
    /// at either end of the buffer, and for none so long that a copy of it might fail.
    #[inline(always)]
    pub fn lend_next(&mut self) -> Option<Padded<'_>> {
        let rest = Padded::within(&self.buffer, self.start..self.buffer.len()).filter(|_| self.is_plain)?;
        let newline = (0..rest.len().min(CHUNK) / BLOCK).map(|block| block * BLOCK).find_map(|start| {
            let marks = rest.part(start..start + BLOCK).marks(0, |lanes| lanes::equal(lanes, b'\n'));
            (marks != 0).then(|| start + marks.trailing_zeros() as usize)
        })?;
        let length = newline - usize::from(rest[..newline].ends_with(b"\r"));
        self.line = self.start..self.start + length;
        self.start += newline + 1;
        Some(rest.part(0..length))
    }

    #[inline]
    pub fn line(&self) -> &[u8] {
        if self.is_plain { &self.buffer[self.line.clone()] } else { &self.decoded }
    }

    #[inline]
    fn end_line_at(&mut self, newline: usize) {
        let has_return = newline > self.start && self.buffer[newline - 1] == b'\r';
        self.line = self.start..newline - usize::from(has_return);
        self.start = newline + 1;
    }

    #[cold]
    fn read_line(&mut self) -> Attempt<bool> {
        let encoding = self.encoding()?;
        let Encoding { newline, carriage_return, .. } = encoding;
        let mut searched = 0;
        let length = loop {
            if let Some(offset) = encoding.find_newline(&self.buffer[self.start + searched..]) {
                break Some(searched + offset);
            }
            searched = self.unused() / newline.len() * newline.len();
            if !self.fill()? {
                break None;
            }
        };
        self.line = self.start..length.map_or(self.buffer.len(), |length| self.start + length);
        self.start = self.buffer.len().min(self.line.end + newline.len());
        if length.is_some() && self.buffer[self.line.clone()].ends_with(carriage_return) {
            self.line.end -= carriage_return.len();
        }
        if !self.is_plain {
            self.decoded.clear();
            encoding.decode_onto(&self.buffer[self.line.clone()], &mut self.decoded)?;
        }
        Ok(length.is_some() || !self.line.is_empty())
    }

    /// The first call reads the byte order mark, if there is one.
    fn encoding(&mut self) -> Attempt<Encoding> {
        if let Some(encoding) = self.encoding {
            return Ok(encoding);
        }
        while Encoding::is_undecided(&self.buffer[self.start..]) && self.fill()? {}
        let encoding = Encoding::of(&self.buffer[self.start..]);
        self.start += encoding.mark.len();
        self.is_plain = encoding.unit_size() == 1;
        Ok(*self.encoding.insert(encoding))
    }

    /// At a terminal, the end of the input lasts only until the next question.
    pub fn forget_typed_end(&mut self) {
        self.is_at_end = self.is_at_end && !terminal::is_terminal(self.descriptor);
    }

    pub fn is_exhausted(&mut self) -> Attempt<bool> {
        if self.unused() == 0 && !self.is_at_end && self.method()? == Method::ByLine {
            // A line cannot be put back in a terminal, so look for one without reading it.
            output::flush()?;
            blocking::wait_for_any(&mut [Watch::new(self.descriptor, Interest::Read)], None)?;
            if descriptor::available(self.descriptor) > 0 {
                return Ok(false);
            }
        }
        Ok(self.unused() == 0 && !self.fill()?)
    }

    /// Everything that is left.
    pub fn read_rest(&mut self) -> Attempt<Vec<u8>> {
        let method = self.method()?;
        self.method = Some(Method::Freely);
        let mut has_more = Ok(true);
        while let Ok(true) = has_more {
            has_more = self.fill();
        }
        self.method = Some(method);
        has_more?;
        self.discard_used();
        Ok(std::mem::take(&mut self.buffer))
    }

    /// Leaves the descriptor just after the last byte that was used.
    pub fn hand_back(&mut self) {
        let unused = self.unused();
        let returned = match self.method {
            Some(Method::Seeking) if unused > 0 => {
                descriptor::seek_back(self.descriptor, unused).map_or(0, |()| unused)
            }
            Some(Method::PeekingPipe | Method::PeekingSocket) => {
                let returned = unused.min(self.peeked);
                self.peeked -= returned;
                // If the pipe cannot be read, the next use of it says so.
                let _ = self.take_peeked();
                returned
            }
            _ => 0,
        };
        self.buffer.truncate(self.buffer.len() - returned);
        self.is_at_end = false;
    }

    fn unused(&self) -> usize {
        self.buffer.len() - self.start
    }

    fn discard_used(&mut self) {
        self.buffer.drain(..self.start);
        (self.start, self.line) = (0, 0..0);
    }

    /// Called only when every byte in the buffer is wanted. False at the end.
    fn fill(&mut self) -> Attempt<bool> {
        if self.is_at_end {
            return Ok(false);
        }
        poll()?;
        let method = self.method()?;
        if self.can_block {
            output::flush()?;
        }
        self.take_peeked()?;
        self.discard_used();
        let count = match method {
            Method::Freely | Method::ByLine | Method::Seeking => {
                read_onto(self.descriptor, &mut self.buffer, CHUNK)
            }
            Method::PeekingPipe => self.peek_pipe(),
            Method::PeekingSocket => self.peek_socket(),
            Method::Within { offset, end } => self.read_within(offset, end),
        }?;
        self.is_at_end = count == 0;
        Ok(count > 0)
    }

    fn method(&mut self) -> Attempt<Method> {
        if let Some(method) = self.method {
            return Ok(method);
        }
        let file_type = files::status(self.descriptor)?.file_type;
        self.can_block = file_type != FileType::Regular;
        Ok(*self.method.insert(match file_type {
            FileType::Regular | FileType::BlockDevice => Method::Seeking,
            _ if !self.is_shared => Method::Freely,
            FileType::Fifo => Method::PeekingPipe,
            FileType::Socket => Method::PeekingSocket,
            _ => Method::ByLine,
        }))
    }

    fn read_within(&mut self, offset: usize, end: usize) -> Attempt<usize> {
        memory::try_reserve(&mut self.buffer, CHUNK)?;
        let limit = CHUNK.min(end - offset);
        let count =
            blocking::retry(|| descriptor::read_at_onto(self.descriptor, offset, &mut self.buffer, limit))?;
        self.method = Some(Method::Within { offset: offset + count, end });
        Ok(count)
    }

    fn peek_socket(&mut self) -> Attempt<usize> {
        memory::try_reserve(&mut self.buffer, CHUNK)?;
        let peek = || descriptor::peek_onto(self.descriptor, &mut self.buffer, CHUNK);
        self.peeked = blocking::transfer(self.descriptor, Interest::Read, peek)?;
        Ok(self.peeked)
    }

    fn peek_pipe(&mut self) -> Attempt<usize> {
        let source = self.descriptor;
        let copy = descriptor::pipe().and_then(|(reader, writer)| {
            let tee = || descriptor::tee(source, writer.as_raw_fd(), CHUNK);
            Ok((reader, blocking::transfer(source, Interest::Read, tee)?))
        });
        match copy {
            Ok((_, 0)) => Ok(0),
            Ok((reader, count)) => {
                self.peeked = read_onto(reader.as_raw_fd(), &mut self.buffer, count)?;
                Ok(self.peeked)
            }
            Err(fault @ Fault::Unwind(_)) => Err(fault),
            // There is no descriptor to spare, or a sandbox forbids `tee`.
            Err(_) => read_onto(source, &mut self.buffer, 1),
        }
    }

    fn take_peeked(&mut self) -> Attempt<()> {
        let count = std::mem::take(&mut self.peeked);
        if count == 0 {
            return Ok(());
        }
        // A command that runs alongside may have taken them first, and then a read would block.
        read_onto(self.descriptor, &mut Vec::new(), count.min(descriptor::available(self.descriptor)))
            .map(drop)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::process::command::holding;

    fn lines_of(text: &[u8]) -> Vec<Vec<u8>> {
        let source = holding(text).unwrap();
        let mut reader = Reader::new(source.as_raw_fd());
        std::iter::from_fn(|| reader.advance().unwrap().then(|| reader.line().to_vec())).collect()
    }

    #[test]
    fn endings_and_a_leading_mark_are_dropped() {
        let _turn = crate::testing::lock();
        assert_eq!(lines_of(b"\xef\xbb\xbfa\r\n\nb\rc\nlast"), [&b"a"[..], b"", b"b\rc", b"last"]);
        assert!(lines_of(b"\xef\xbb\xbf").is_empty());
    }

    #[test]
    fn utf_16_lines_end_only_at_whole_units() {
        let _turn = crate::testing::lock();
        // In either byte order, the two bytes of a newline stand side by side across these characters.
        let long = "é".repeat(CHUNK);
        let text = format!("\u{feff}\u{a05}\u{100}\u{a05}\r\n\n{long}\nlast");
        let expected = ["\u{a05}\u{100}\u{a05}", "", &long, "last"].map(str::as_bytes);
        for bytes in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_eq!(lines_of(&text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()), expected);
        }
    }

    #[test]
    fn a_line_may_be_longer_than_the_buffer() {
        let _turn = crate::testing::lock();
        let long = vec![b'x'; 3 * CHUNK - 1];
        assert_eq!(lines_of(&[&long[..], b"\r\nend\n"].concat()), [long, b"end".to_vec()]);
    }

    #[test]
    fn a_shared_pipe_or_file_keeps_what_was_not_used() {
        let _turn = crate::testing::lock();
        for rest in [b"rest\n".repeat(2), b"rest\n".repeat(2000)] {
            let source = holding(&[b"first\n", &rest[..]].concat()).unwrap();
            let mut reader = Reader::new(source.as_raw_fd());
            reader.share();
            assert!(reader.advance().unwrap());
            reader.hand_back();
            assert_eq!(Reader::new(source.as_raw_fd()).read_rest().unwrap(), rest);
        }
    }
}
