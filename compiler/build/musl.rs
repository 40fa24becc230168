//! Merges the runtime with musl. The tools come with Rust, and handle every processor's objects.

use std::path::Path;
use std::process::Command;

use crate::targets::Target;
use crate::tools::{run, rustlib, variable};

/// Makes one object of the members of `archive` and of libc that the runtime's exports need.
pub fn merge(target: &Target, archive: &Path, merged: &Path) {
    let (tools, c_files) = (rustlib().join(variable("HOST")).join("bin"), target.c_files());
    run(Command::new(tools.join("rust-lld"))
        .args(["-flavor", "gnu", "--relocatable", "--force-group-allocation"])
        .args(["--undefined-glob=cmdr_*", "--undefined=rust_eh_personality", "-o"])
        .arg(merged)
        .args(["crt1.o", "crti.o"].map(|name| c_files.join(name)))
        // Before libc, so that the runtime's own `malloc` and `memcpy` are the ones that are taken.
        .arg(archive)
        .args(["libunwind.a", "libc.a", "crtn.o"].map(|name| c_files.join(name))));
    let unused = [".llvm*", ".comment", ".note.gnu.property"];
    run(Command::new(tools.join("rust-objcopy"))
        // musl has no other unwind tables, and under `-g` a debugger needs them to get out of a system call.
        .args(["--strip-debug", "--keep-section=.debug_frame", "--wildcard"])
        .args(unused.map(|sections| format!("--remove-section={sections}")))
        .arg(merged));
}
