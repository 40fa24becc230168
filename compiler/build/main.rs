//! Builds the runtime for each target, as the objects that the compiler embeds and links scripts with.
//!
//! | Object | Holds | Serves |
//! |---|---|---|
//! | `NAME.o` | The runtime, the C start files, and what they need of libc | Static links |
//! | `NAME-dynamic.o` | The runtime alone. Only the glibc target has one | `--dynamic` |
//!
//! `NAME.txt` has the notices for what they hold. `runtimes.rs` lists them all for `link::runtimes`.
//!
//! Invariant: the objects hold no path of this machine, and do not depend on the flags, wrappers
//! or profile settings that the compiler itself is built with.

mod archive;
mod glibc;
mod musl;
mod notices;
mod targets;
mod tools;

use std::fs;
use std::path::{Path, PathBuf};

use archive::Workspace;
use targets::Libc;
use tools::variable;

fn main() {
    let out = PathBuf::from(variable("OUT_DIR"));
    let workspace = Workspace::new(&out);
    let mut list = String::new();
    for target in targets::chosen() {
        let (archive, name) = (workspace.build(&target), target.name());
        let [with_libc, alone] = [".o", "-dynamic.o"].map(|ending| out.join(format!("{name}{ending}")));
        let (has_static, has_dynamic) = match target.libc {
            Libc::Musl => {
                musl::merge(&target, &archive, &with_libc);
                (true, false)
            }
            Libc::Glibc => {
                glibc::merge_runtime(&archive, &alone);
                (glibc::merge_libc(&alone, &with_libc).is_some(), true)
            }
        };
        if !has_static {
            println!(
                "cargo::warning=there is no static glibc here, so scripts for {name} will be linked with `cc`"
            );
        }
        let (with_libc, alone) = (embedding(&with_libc, has_static), embedding(&alone, has_dynamic));
        let notices = out.join(format!("{name}.txt"));
        fs::write(&notices, notices::gather(&workspace, &target)).expect("the build folder is writable");
        list += &format!(
            "Runtime {{ target: {name:?}, with_libc: {with_libc}, alone: {alone}, \
             notices: include_str!({notices:?}) }},\n"
        );
    }
    fs::write(out.join("runtimes.rs"), format!("&[\n{list}]")).expect("the build folder is writable");
}

/// The Rust expression for an object that may be absent.
fn embedding(object: &Path, exists: bool) -> String {
    if exists { format!("Some(embedded!({object:?}))") } else { "None".into() }
}
