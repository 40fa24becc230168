//! For a test that needs something which a machine may lack.

use std::io::{self, Write};
use std::{env, thread};

/// Says that the test is skipped. Under `COMMANDER_TEST_EVERYTHING`, which CI sets, it fails instead.
#[track_caller]
pub fn skip(reason: &str) {
    assert!(env::var_os("COMMANDER_TEST_EVERYTHING").is_none(), "this test may not be skipped, but {reason}");
    // Not by `eprintln`, whose output the harness hides when a test passes.
    _ = writeln!(io::stderr(), "SKIPPED {}: {reason}", thread::current().name().unwrap_or_default());
}
