//! Entries run by a host, written as the compiler would generate them.
//!
//! This is one test in a process of its own, because a host takes over the signal handlers.

use commander_runtime::Export;
use commander_runtime::host::{self, Entry, Outcome};

/// Calls an export whose parameters are ints.
macro_rules! call {
    ($export:ident($($argument:expr),*) $(-> $result:ty)?) => {{
        // SAFETY: each use gives the types of the export's row, and runs within an entry.
        let function = unsafe {
            std::mem::transmute::<*const u8, extern "C" fn($(call!(@int $argument)),*) $(-> $result)?>(
                Export::$export.address(),
            )
        };
        function($($argument),*)
    }};
    (@int $argument:expr) => { i64 };
}

fn run(entry: extern "C" fn()) -> Outcome {
    // SAFETY: it is a function of this program, which has no table of sites.
    host::run(|| Some(unsafe { Entry::new(entry as *const u8, std::ptr::null()) }))
}

#[test]
fn however_an_entry_ends_the_next_one_runs() {
    extern "C" fn finishes() {
        call!(Sleep(1));
    }
    extern "C" fn fails() {
        call!(FailDivision());
    }
    extern "C" fn exits() {
        call!(Exit(3));
    }
    extern "C" fn is_interrupted() {
        // SAFETY: `kill` takes plain numbers. The signal may go to the harness's own thread.
        unsafe { libc::kill(libc::getpid(), libc::SIGINT) };
        call!(Sleep(i64::MAX));
    }
    extern "C" fn times_out() {
        call!(EnterTimeout(1));
        call!(Sleep(i64::MAX));
        if !call!(LeaveTimeout() -> bool) {
            call!(Exit(1));
        }
    }
    // SAFETY: `signal` takes plain numbers. A shell ignores this one for its background jobs.
    unsafe { libc::signal(libc::SIGINT, libc::SIG_DFL) };
    for (entry, outcome) in [
        (fails as extern "C" fn(), Outcome::Failed),
        (exits, Outcome::Exited(3)),
        (is_interrupted, Outcome::Interrupted),
        (times_out, Outcome::Finished),
    ] {
        assert_eq!(run(entry), outcome);
        assert_eq!(run(finishes), Outcome::Finished);
    }
    assert!(std::thread::spawn(|| run(finishes)).join().is_err(), "a second thread got in");
}
