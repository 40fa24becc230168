//! The terminal's modes before a command started. One that is killed cannot put them back itself, and would
//! leave the user typing blind.

use std::cell::OnceCell;
use std::os::fd::{IntoRawFd, RawFd};

use crate::global::Global;
use crate::os::descriptor::{self, O_RDONLY, STDERR, STDIN, STDOUT};
use crate::os::terminal::{self, Modes};

static TERMINAL: Global<OnceCell<Option<RawFd>>> = Global::new(OnceCell::new());

fn terminal() -> Option<RawFd> {
    *TERMINAL.get_or_init(|| {
        let standard = [STDIN, STDOUT, STDERR].into_iter().find(|&stream| terminal::is_terminal(stream));
        standard.or_else(|| descriptor::open(b"/dev/tty", O_RDONLY, 0).ok().map(IntoRawFd::into_raw_fd))
    })
}

/// `None` if the script has no terminal.
pub fn current() -> Option<Modes> {
    Modes::of(terminal()?).ok()
}

pub fn restore(modes: Modes) {
    // In a shell's background the terminal is another job's, and touching it would stop the script.
    if let Some(terminal) = terminal().filter(|&terminal| !terminal::is_held_by_another_job(terminal)) {
        let _ = modes.apply(terminal);
    }
}
