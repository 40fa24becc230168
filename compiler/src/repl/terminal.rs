//! Reading entries from a person: line editing and history.
//!
//! Invariant: the history is a convenience, so whatever goes wrong with its file, we go on without.

use std::env;
use std::fs::DirBuilder;
use std::io::{self, Write};
use std::os::unix::fs::DirBuilderExt;
use std::path::PathBuf;

use commander_runtime::host;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor};

use super::completion::Assistant;

const PROMPT: &str = ">> ";
const GREETING: &str =
    concat!("Commander ", env!("CARGO_PKG_VERSION"), ". Tab completes; `exit` or Ctrl-D leaves.");
const HISTORY_LENGTH: usize = 5_000;

pub struct Terminal {
    editor: Editor<Assistant, FileHistory>,
    history: Option<PathBuf>,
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
        Ok(Self { editor, history })
    }

    /// Ctrl-C gives an empty entry, and Ctrl-D none.
    pub fn read_entry(&mut self, names: Vec<String>) -> io::Result<Option<Vec<u8>>> {
        self.editor.set_helper(Some(Assistant { names }));
        self.leave_partial_line()?;
        match self.editor.readline(PROMPT) {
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

    /// The prompt would erase output that has no final newline. A row of spaces wraps only then.
    fn leave_partial_line(&mut self) -> io::Result<()> {
        let Some((columns, _)) = self.editor.dimensions() else { return Ok(()) };
        write!(io::stdout(), "{:1$}\r", "", usize::from(columns))?;
        io::stdout().flush()
    }
}

fn history_path() -> Option<PathBuf> {
    let absolute = |variable| env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    let folder = absolute("XDG_STATE_HOME")
        .or_else(|| Some(absolute("HOME")?.join(".local/state")))?
        .join("commander");
    DirBuilder::new().recursive(true).mode(0o700).create(&folder).ok()?;
    Some(folder.join("history"))
}
