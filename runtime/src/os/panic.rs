//! What a panic does in an executable that was built without `-g`.
//!
//! The compiler's `link::slice` puts this in the place of `std`'s handler, which with its backtraces would
//! be most of a small executable.

use std::fmt::{self, Write};

use super::descriptor::{self, STDERR};

struct StandardError;

impl Write for StandardError {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        descriptor::write(STDERR, text.as_bytes()).map(drop).map_err(|_| fmt::Error)
    }
}

/// It has the signature of a `#[panic_handler]`.
#[unsafe(export_name = "cmdr_panic")]
fn report_and_abort(panic: &core::panic::PanicInfo) -> ! {
    _ = writeln!(StandardError, "error: a bug in Commander's runtime: {panic}");
    std::process::abort()
}
