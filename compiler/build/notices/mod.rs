//! Gathers what `commander licences` prints, from the crates, the toolchain and the C library that go into
//! a target's runtime.
//!
//! Invariant: a text that cannot be found is never passed over. The build warns, and the notices say what
//! is missing and where to get it.

mod crates;
mod libc;
mod rust;

use std::fs;
use std::path::Path;

use crate::archive::Workspace;
use crate::targets::Target;

/// One work that an executable may contain.
struct Notice {
    title: String,
    texts: Vec<String>,
}

pub fn gather(workspace: &Workspace, target: &Target) -> String {
    let mut notices = crates::notices(workspace, target);
    notices.extend(rust::notices(target));
    notices.push(libc::notice(target));

    let mut page = format!(
        "An executable that Commander builds for {} may contain parts of these works.\n\
         Their licences ask that these notices go with each copy.\n\n",
        target.name()
    );
    page.extend(notices.iter().map(|notice| format!("  {}\n", notice.title)));
    let rule = "=".repeat(79);
    for Notice { title, texts } in notices {
        page += &format!("\n{rule}\n{title}\n{rule}\n");
        page.extend(texts.iter().map(|text| format!("\n{}\n", text.trim_matches('\n').trim_end())));
    }
    page
}

/// The text of the first of `paths` that is there.
fn first_of(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Option<String> {
    let bytes = paths.into_iter().find_map(|path| fs::read(path).ok())?;
    Some(String::from_utf8_lossy(&bytes).into_owned())
}

/// Stands in for a text that this machine lacks.
fn missing(what: &str, source: &str) -> String {
    println!("cargo::warning=`commander licences` will lack {what}, which is not on this machine");
    format!("MISSING: {what} was not on the machine that built this compiler. Add it from {source}.")
}

/// Of a work's licence files, those that apply. `licence` is an SPDX expression.
///
/// Where it offers a choice, as `MIT OR Apache-2.0` does, we take MIT.
fn applies(file_name: &str, licence: &str) -> bool {
    let name = file_name.to_uppercase();
    let is_notice = ["LICENSE", "LICENCE", "COPYING", "COPYRIGHT", "NOTICE", "UNLICENSE"]
        .iter()
        .any(|start| name.starts_with(start));
    let offers_mit = licence.contains("MIT") && !licence.contains("AND");
    is_notice && !(offers_mit && (name.contains("APACHE") || name.starts_with("UNLICENSE")))
}
