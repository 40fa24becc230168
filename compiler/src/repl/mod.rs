//! The REPL: reads entries, compiles each to native code in this process, and runs it.
//!
//! Invariant: entries run on the main thread, which is where the kernel delivers Ctrl-C.

mod completion;
mod entry;
mod imports;
mod jit;
mod session;
mod terminal;

use std::io::{self, IsTerminal};
use std::mem::ManuallyDrop;

use commander_runtime::host::{self, Outcome};

use self::session::Session;
use self::terminal::Terminal;
use crate::diagnostic::Diagnostic;
use crate::driver::on_large_stack;
use crate::source::Sources;
use crate::syntax::{self, ParseOptions};

/// Shows diagnostics to the user.
pub type Reporter = fn(&[Diagnostic], &Sources);

/// Runs entries until the input ends or one of them exits, and gives the status.
pub fn run(report: Reporter) -> io::Result<u8> {
    let mut terminal = io::stdin().is_terminal().then(Terminal::open).transpose()?;
    // The process ends next, which frees the session without recursing over its trees.
    let mut session = ManuallyDrop::new(on_large_stack(|| Session::new(report)));
    let mut has_failed = false;
    let status = loop {
        let entry = match &mut terminal {
            Some(terminal) => terminal.read_entry(session.names()),
            None => read_piped_entry(),
        };
        match entry.map(|entry| entry.map(|bytes| session.run(&bytes))) {
            Err(error) => break Err(error),
            Ok(None) => break Ok(u8::from(has_failed && terminal.is_none())),
            Ok(Some(Outcome::Exited(status))) => break Ok(status),
            Ok(Some(Outcome::Failed | Outcome::Interrupted)) => has_failed = true,
            Ok(Some(Outcome::Finished)) => {}
        }
    };
    host::shut_down();
    status
}

/// Takes no more than the entry's own lines: those after it are for `scan` and for commands.
fn read_piped_entry() -> io::Result<Option<Vec<u8>>> {
    let Some(mut entry) = host::read_line()? else { return Ok(None) };
    while is_unfinished(&String::from_utf8_lossy(&entry))
        && let Some(line) = host::read_line()?
    {
        entry.push(b'\n');
        entry.extend(line);
    }
    Ok(Some(entry))
}

fn is_unfinished(text: &str) -> bool {
    on_large_stack(|| syntax::is_unfinished(text, ParseOptions::default()))
}
