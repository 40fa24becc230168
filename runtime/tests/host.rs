//! Entries run by a host, written as the compiler would generate them.
//!
//! This is one test in a process of its own, because a host takes over the signal handlers.

use commander_runtime::Result;
use commander_runtime::host::{self, Entry, Outcome};
use commander_runtime::library::clock;
use commander_runtime::unwind::{self, failure, handlers};

fn call(result: Result<()>) {
    result.unwrap_or_else(unwind::raise);
}

fn run(entry: extern "C" fn()) -> Outcome {
    // SAFETY: it is a function of this program, which has no table of sites.
    host::run(|| Some(unsafe { Entry::new(entry as *const u8, std::ptr::null()) }))
}

#[test]
fn however_an_entry_ends_the_next_one_runs() {
    extern "C" fn finishes() {
        call(clock::sleep(1));
    }
    extern "C" fn fails() {
        call(failure::division());
    }
    extern "C" fn exits() {
        call(failure::exit(3));
    }
    extern "C" fn is_interrupted() {
        // SAFETY: `kill` takes plain numbers. The signal may go to the harness's own thread.
        unsafe { libc::kill(libc::getpid(), libc::SIGINT) };
        call(clock::sleep(i64::MAX));
    }
    extern "C" fn times_out() {
        handlers::enter_timeout(1);
        call(clock::sleep(i64::MAX));
        if !handlers::leave_timeout() {
            call(failure::exit(1));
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
}
