//! What this process inherited and Rust's start-up code or the compiler would change: signal actions,
//! and standard descriptors that are closed.
//!
//! Invariant: a script that this process becomes finds both as our caller left them.

use std::ffi::c_int;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use libc::{SIG_DFL, SIG_IGN, sighandler_t};

/// The actions that the compiler needs. A closed pipe and a limit on file size then give errors that
/// it can report, and it can wait for `cc`.
const OUR_ACTIONS: [(c_int, sighandler_t); 3] =
    [(libc::SIGPIPE, SIG_IGN), (libc::SIGXFSZ, SIG_IGN), (libc::SIGCHLD, SIG_DFL)];

static INHERITED_ACTIONS: [AtomicUsize; OUR_ACTIONS.len()] = [const { AtomicUsize::new(SIG_DFL) }; _];

/// Before `main`, Rust ignores SIGPIPE and opens `/dev/null` on closed standard descriptors, so we must
/// get there first.
#[used]
#[unsafe(link_section = ".init_array")]
static BEFORE_RUST_STARTS: extern "C" fn() = {
    extern "C" fn record() {
        for ((signal, _), inherited) in OUR_ACTIONS.into_iter().zip(&INHERITED_ACTIONS) {
            inherited.store(action_of(signal), Relaxed);
        }
        reserve_closed_descriptors();
    }
    record
};

pub fn use_our_signal_actions() {
    OUR_ACTIONS.into_iter().for_each(|(signal, action)| set_action(signal, action));
}

pub fn restore_signal_actions() {
    for ((signal, _), inherited) in OUR_ACTIONS.into_iter().zip(&INHERITED_ACTIONS) {
        set_action(signal, inherited.load(Relaxed));
    }
}

/// No handler survives the `exec` that started us, so this is to ignore or the default.
fn action_of(signal: c_int) -> sighandler_t {
    // SAFETY: all zeros are a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action);
        action.sa_sigaction
    }
}

fn set_action(signal: c_int, action: sighandler_t) {
    // SAFETY: the action is to ignore or the default, so no code of ours runs as a handler.
    unsafe { libc::signal(signal, action) };
}

/// Keeps our own files off the numbers 0 to 2. Each stand-in is open the wrong way round, so using it
/// fails as on a closed descriptor, and `exec` closes it again.
fn reserve_closed_descriptors() {
    for (descriptor, wrong_way) in [(0, libc::O_WRONLY), (1, libc::O_RDONLY), (2, libc::O_RDONLY)] {
        // SAFETY: the path is a C string, and `open` takes the lowest free number, which nothing owns.
        unsafe {
            if libc::fcntl(descriptor, libc::F_GETFD) < 0 {
                libc::open(c"/dev/null".as_ptr(), wrong_way | libc::O_CLOEXEC);
            }
        }
    }
}
