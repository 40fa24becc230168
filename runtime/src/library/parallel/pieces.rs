//! Cutting a file at line ends, and reading the pieces.
//!
//! Invariant: the pieces, one after another, have just the lines that `lines` gives.

use std::cell::RefCell;
use std::os::fd::{AsRawFd, OwnedFd, RawFd};
use std::ptr;

use crate::control::{blocking, poll};
use crate::error::Result;
use crate::global::Global;
use crate::io::descriptor::{self, CHUNK};
use crate::io::encoding::Encoding;
use crate::io::input;
use crate::io::lines::{self, Source};
use crate::io::reader::Reader;
use crate::os::descriptor::{O_RDONLY, STDIN, duplicate, read_at_onto};
use crate::os::files::{self, FileType};
use crate::os::{Attempt, Fault};
use crate::value::array::ArrayBuilder;
use crate::value::string::Window;
use crate::value::{Array, Owned, Str};

/// Each piece costs a result to copy and to combine, so there is one for each worker unless it would be larger than
/// this. The limit bounds the output that has to wait for its turn, and how far a slow worker can lag.
const LARGEST_PIECE: usize = 64 << 20;
const LONGEST_MARK: usize = 4;

pub struct Pieces {
    path: Vec<u8>,
    file: OwnedFd,
    plan: Plan,
    /// The empty array that stands for the current piece, and the position of that piece.
    stand_in: Option<(Owned<Array>, usize)>,
}

enum Plan {
    /// Where each piece starts. The last goes on to wherever the file ends by then.
    Cut { starts: Vec<usize>, encoding: Encoding },
    /// A pipe can only be read in order, so it is one piece. It has no reader if it is empty, or has been read.
    Whole(Option<Reader>),
}

/// In a worker of `parallelLines`.
static PIECES: Global<RefCell<Option<Pieces>>> = Global::new(RefCell::new(None));

impl Pieces {
    pub fn of(path: &[u8], workers: usize) -> Result<Self> {
        let (file, plan) = open(path, workers).map_err(|fault| fault.about("read", path))?;
        Ok(Self { path: path.to_vec(), file, plan, stand_in: None })
    }

    pub fn count(&self) -> usize {
        match &self.plan {
            Plan::Cut { starts, .. } => starts.len(),
            Plan::Whole(reader) => reader.iter().len(),
        }
    }

    pub fn keep_for_worker(self) {
        PIECES.replace(Some(self));
    }

    /// With the descriptor that it reads.
    fn reader(&mut self, position: usize) -> Attempt<(Reader, OwnedFd)> {
        let file = duplicate(self.file.as_raw_fd())?;
        let reader = match &mut self.plan {
            Plan::Cut { starts, encoding } => {
                let end = starts.get(position + 1).copied().unwrap_or(usize::MAX);
                Reader::of_range(file.as_raw_fd(), starts[position]..end, *encoding)
            }
            Plan::Whole(reader) => {
                reader.take().ok_or(Fault::Invalid("it has been read"))?.moved_to(file.as_raw_fd())
            }
        };
        Ok((reader, file))
    }

    fn all_lines(&mut self, position: usize) -> Attempt<Owned<Array>> {
        let (mut reader, _file) = self.reader(position)?;
        let mut lines = ArrayBuilder::of_strings(0)?;
        while reader.advance()? {
            lines.push(Str::try_new(reader.line())?)?;
        }
        Ok(lines.finish())
    }
}

/// The lines of a piece. If the script does nothing with them but loop, the array stays empty, and [`open_piece`]
/// knows what it stands for.
pub fn piece(position: i64, is_streamed: bool, is_read_once: bool) -> Result<Owned<Array>> {
    let mut pieces = PIECES.borrow_mut();
    let pieces = pieces.as_mut().expect("this is a worker");
    if is_streamed && (is_read_once || matches!(pieces.plan, Plan::Cut { .. })) {
        let stand_in = ArrayBuilder::of_strings(0)?.finish();
        pieces.stand_in = Some((stand_in.clone(), position as usize));
        return Ok(stand_in);
    }
    pieces.all_lines(position as usize).map_err(|fault| fault.about("read", &pieces.path))
}

/// Starts a loop that may be over a piece. Another call of the same function may pass any array of strings.
pub fn open_piece(array: &Array) -> Result<()> {
    if let Some(pieces) = &mut *PIECES.borrow_mut()
        && let Some((stand_in, position)) = &pieces.stand_in
        && ptr::eq(&**stand_in, array)
    {
        let (reader, file) = pieces.reader(*position).map_err(|fault| fault.about("read", &pieces.path))?;
        lines::open_reader(reader, &pieces.path, file);
    } else {
        lines::open(Elements { array: Owned::share(array), next: 0, line: Str::empty() });
    }
    Ok(())
}

struct Elements {
    array: Owned<Array>,
    next: usize,
    line: Owned<Str>,
}

impl Source for Elements {
    fn advance(&mut self) -> Result<bool> {
        let Some(line) = self.array.strings().get(self.next) else { return Ok(false) };
        (self.line, self.next) = (line.clone(), self.next + 1);
        Ok(true)
    }

    fn line(&self) -> Result<Owned<Str>> {
        Ok(self.line.clone())
    }

    fn show_next(&mut self, window: &Window) -> bool {
        window.show(None)
    }
}

fn open(path: &[u8], workers: usize) -> Attempt<(OwnedFd, Plan)> {
    let (file, mut reader) = if descriptor::named_by(path) == Some(STDIN) {
        (duplicate(STDIN)?, input::take_rest())
    } else {
        let file = descriptor::open(path, O_RDONLY)?;
        let status = files::status(file.as_raw_fd())?;
        // The files in `/proc` claim to be empty.
        if status.file_type == FileType::Regular && status.size > 0 {
            return cut(file.as_raw_fd(), status.size as usize, workers).map(|plan| (file, plan));
        }
        let reader = Reader::new(file.as_raw_fd());
        (file, reader)
    };
    Ok((file, Plan::Whole((!reader.is_exhausted()?).then_some(reader))))
}

fn cut(file: RawFd, size: usize, workers: usize) -> Attempt<Plan> {
    let encoding = Encoding::of(&read_at(file, 0, LONGEST_MARK)?);
    let (mut starts, mut start) = (Vec::new(), encoding.mark.len());
    for pieces_left in (1..=size.div_ceil(LARGEST_PIECE).next_multiple_of(workers)).rev() {
        if start >= size {
            break;
        }
        starts.push(start);
        if pieces_left > 1 {
            let units = (size - start) / encoding.unit_size() / pieces_left;
            start = end_of_line(file, start + units.saturating_sub(1) * encoding.unit_size(), encoding)?;
        }
    }
    Ok(Plan::Cut { starts, encoding })
}

/// The offset after the first newline from `offset` on. Without one, it is the largest number.
fn end_of_line(file: RawFd, mut offset: usize, encoding: Encoding) -> Attempt<usize> {
    let unit_size = encoding.unit_size();
    loop {
        poll()?;
        let bytes = read_at(file, offset, CHUNK)?;
        match encoding.find_newline(&bytes) {
            Some(found) => return Ok(offset + found + unit_size),
            None if bytes.len() < unit_size => return Ok(usize::MAX),
            None => offset += bytes.len() / unit_size * unit_size,
        }
    }
}

fn read_at(file: RawFd, offset: usize, limit: usize) -> Attempt<Vec<u8>> {
    let mut bytes = Vec::with_capacity(limit);
    blocking::retry(|| read_at_onto(file, offset, &mut bytes, limit)).map(|_| bytes)
}
