//! Reading entries from a person: line editing and history.
//!
//! Invariant: the history is a convenience, so whatever goes wrong with its file, we go on without.

use std::fs::DirBuilder;
use std::io::{self, Write};
use std::os::unix::fs::DirBuilderExt;
use std::path::PathBuf;

use commander_runtime::host;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor};

use super::completion::Assistant;
use crate::driver::user_folder;

const PROMPT: &str = ">> ";
const GREETING: &str =
    concat!("Commander ", env!("CARGO_PKG_VERSION"), ". Tab completes; `exit` or Ctrl-D leaves.");
const HISTORY_LENGTH: usize = 5_000;
const LONGEST_TERMINAL_LINE: usize = 4_096;

pub struct Terminal {
    editor: Editor<Assistant, FileHistory>,
    history: Option<PathBuf>,
    typed_ahead: String,
}

impl Terminal {
    pub fn open() -> io::Result<Self> {
        host::ignore_interrupts_between_entries();
        let config = Config::builder().completion_type(CompletionType::List).max_history_size(HISTORY_LENGTH);
        let mut editor =
            config.and_then(|config| Editor::with_config(config.build())).map_err(io::Error::other)?;
        let history = history_path();
        if let Some(path) = &history {
            _ = editor.load_history(path);
        }
        _ = writeln!(io::stderr(), "{GREETING}");
        Ok(Self { editor, history, typed_ahead: String::new() })
    }

    /// Ctrl-C gives an empty entry, and Ctrl-D none.
    pub fn read_entry(&mut self, names: Vec<String>) -> io::Result<Option<Vec<u8>>> {
        self.editor.set_helper(Some(Assistant { names }));
        self.leave_partial_line()?;
        match self.read_typed() {
            Ok(entry) => {
                if let (Ok(true), Some(path)) = (self.editor.add_history_entry(&entry), &self.history) {
                    _ = self.editor.append_history(path);
                }
                Ok(Some(entry.into()))
            }
            Err(ReadlineError::Interrupted) => Ok(Some(Vec::new())),
            Err(ReadlineError::Eof) => Ok(None),
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                _ = writeln!(io::stderr(), "\nerror: the terminal sent text that is not UTF-8");
                Ok(Some(Vec::new()))
            }
            Err(error) => Err(io::Error::other(error)),
        }
    }

    /// The editor would take every line that was typed ahead, and drop all but the first entry.
    fn read_typed(&mut self) -> rustyline::Result<String> {
        loop {
            let mut ends = self.typed_ahead.match_indices('\n').map(|(at, _)| at);
            if let Some(end) = ends.find(|&end| !super::is_unfinished(&self.typed_ahead[..end])) {
                let mut entry: String = self.typed_ahead.drain(..=end).collect();
                write!(io::stdout(), "{PROMPT}{entry}")?;
                entry.pop();
                return Ok(entry);
            }
            match read_waiting_line() {
                None => break,
                Some(line) if line.is_empty() => return Err(ReadlineError::Eof),
                // What came while the terminal was raw has its CRs still.
                Some(line) => self.typed_ahead += &String::from_utf8_lossy(&line).replace('\r', "\n"),
            }
        }
        self.editor.readline_with_initial(PROMPT, (&std::mem::take(&mut self.typed_ahead), ""))
    }

    /// The prompt would erase output that has no final newline. A row of spaces wraps only then.
    fn leave_partial_line(&mut self) -> io::Result<()> {
        let Some((columns, _)) = self.editor.dimensions() else { return Ok(()) };
        write!(io::stdout(), "{:1$}\r", "", usize::from(columns))?;
        io::stdout().flush()
    }
}

/// One read of a terminal gives one line, and so leaves the next for whoever the entry starts.
fn read_waiting_line() -> Option<Vec<u8>> {
    let mut input = libc::pollfd { fd: libc::STDIN_FILENO, events: libc::POLLIN, revents: 0 };
    let mut line = vec![0; LONGEST_TERMINAL_LINE];
    // SAFETY: the list has one entry, and the buffer has this length.
    let length = unsafe {
        (libc::poll(&mut input, 1, 0) > 0).then(|| libc::read(input.fd, line.as_mut_ptr().cast(), line.len()))
    };
    line.truncate(length?.try_into().ok()?);
    Some(line)
}

fn history_path() -> Option<PathBuf> {
    let folder = user_folder("XDG_STATE_HOME", ".local/state")?.join("commander");
    DirBuilder::new().recursive(true).mode(0o700).create(&folder).ok()?;
    Some(folder.join("history"))
}
