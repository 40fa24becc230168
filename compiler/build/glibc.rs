//! Merges the runtime with this machine's glibc, by this machine's binutils.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::tools::{run, watch};

/// What is kept besides the runtime's exports: the entry point, what Cranelift may call in place of
/// an instruction, and what unwind tables name.
const OTHER_ROOTS: [&str; 6] = ["_start", "memcpy", "memmove", "memset", "memcmp", "rust_eh_personality"];

/// Turns the archive into one object that holds only what the runtime's exports reach.
pub fn merge_runtime(archive: &Path, runtime: &Path) {
    run(partial_link(runtime, archive).arg(archive));
    run(objcopy(&[".llvm*", ".comment"]).arg("--strip-debug").arg(runtime));
}

/// Gives `None` if this machine has no static libc.
pub fn merge_libc(runtime: &Path, merged: &Path) -> Option<()> {
    let find = |names: &[&str]| names.iter().copied().map(toolchain_file).collect::<Option<Vec<_>>>();
    run(partial_link(merged, runtime)
        .args(find(&["crt1.o", "crti.o"])?)
        .arg(runtime)
        .arg("--start-group")
        .args(find(&["libm.a", "libc.a", "libgcc.a", "libgcc_eh.a"])?)
        .arg("--end-group")
        .args(find(&["crtn.o"])?));
    let unused = [".comment", ".gnu.warning*", ".gnu.glibc-stub*", ".note.stapsdt", ".note.gnu.property"];
    run(objcopy(&unused).arg("--strip-debug").arg(merged));
    Some(())
}

/// An `ld -r` that keeps what a script can reach, given the exports that `runtime` defines. Sections
/// stay apart, so that the final link can drop each that its script does not reach.
fn partial_link(output: &Path, runtime: &Path) -> Command {
    let symbols = run(Command::new("readelf").args(["--symbols", "--wide"]).arg(runtime));
    let exports = symbols.split_whitespace().filter(|name| name.starts_with("cmdr_"));
    let mut ld = Command::new("ld");
    ld.args(["-r", "--gc-sections", "--force-group-allocation", "-z", "noexecstack", "-o"]).arg(output);
    ld.args([".text*", ".rodata*", ".data*", ".bss*"].map(|sections| format!("--unique={sections}")));
    ld.args(exports.chain(OTHER_ROOTS).map(|root| format!("--undefined={root}")));
    ld
}

fn objcopy(remove: &[&str]) -> Command {
    let mut objcopy = Command::new("objcopy");
    objcopy.args(remove.iter().map(|sections| format!("--remove-section={sections}")));
    objcopy
}

fn toolchain_file(name: &str) -> Option<PathBuf> {
    let path = PathBuf::from(run(Command::new("cc").arg(format!("-print-file-name={name}"))));
    path.is_absolute().then(|| watch(&path))?;
    Some(path)
}
