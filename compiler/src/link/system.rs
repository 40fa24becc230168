//! Dynamic linking, by the machine's C compiler, which knows where the shared libraries are.

use std::process::{Command, Stdio};
use std::{fs, io};

pub fn link(runtime: &[u8], object: &[u8], debug_info: bool) -> io::Result<Vec<u8>> {
    // The names are relative, so that the folder's random name stays out of the executable.
    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join("script.o"), object)?;
    fs::write(folder.path().join("runtime.o"), runtime)?;
    let output = Command::new("cc")
        .args(["script.o", "runtime.o", "-o", "program", "-Wl,--gc-sections,--as-needed,-z,noexecstack"])
        .args(["-lgcc_s", "-lutil", "-lrt", "-lpthread", "-lm", "-ldl"])
        .args((!debug_info).then_some("-s"))
        .current_dir(&folder)
        .stdin(Stdio::null())
        .output()
        .map_err(|error| {
            io::Error::other(format!("dynamic linking needs `cc`, which did not start: {error}"))
        })?;
    if !output.status.success() {
        let complaint = String::from_utf8_lossy(&output.stderr);
        return Err(io::Error::other(format!("`cc` failed:\n{}", complaint.trim_end())));
    }
    fs::read(folder.path().join("program"))
}
