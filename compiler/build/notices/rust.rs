//! Rust's standard library and the crates within it, from the page of notices that comes with `rustc`.

use std::process::Command;

use super::{Notice, applies, first_of, missing};
use crate::targets::Target;
use crate::tools::{run, rustlib, sysroot, variable};

const SOURCE: &str = "https://github.com/rust-lang/rust";

pub(super) fn notices(target: &Target) -> Vec<Notice> {
    let folder = sysroot().join("share/doc/rust");
    let page = first_of([folder.join("COPYRIGHT-library.html")]).unwrap_or_default();
    let licence = |id: &str| {
        first_of([folder.join(format!("licenses/{id}.txt"))])
            .unwrap_or_else(|| missing(&format!("Rust's copy of the {id} licence"), SOURCE))
    };
    let own = between(&page, "Longer version</h2>", "<h2 id=\"out-of-tree-dependencies\">")
        .map_or_else(|| missing("the standard library's notice", SOURCE), plain);
    let version = run(Command::new(variable("RUSTC")).arg("--version"));
    let version = version.split(' ').nth(1).unwrap_or_default();

    let mut notices = vec![Notice {
        title: format!("Rust's standard library {version} (MIT OR Apache-2.0)"),
        texts: vec![own, licence("MIT"), licence("Unicode-3.0")],
    }];
    notices.extend(page.split("<h3>").skip(1).filter_map(|section| dependency(section, target)));
    notices.push(Notice {
        title: "LLVM's compiler-rt and libunwind, as Rust ships them (Apache-2.0 WITH LLVM-exception)".into(),
        texts: vec![licence("Apache-2.0"), licence("LLVM-exception")],
    });
    notices
}

/// The page covers every system, so a crate counts only if the target has a library of its name.
fn dependency(section: &str, target: &Target) -> Option<Notice> {
    let package = section.split_once("</h3>")?.0.split(' ').next_back()?;
    let (name, version) = package.rsplit_once('-')?;
    let start = format!("lib{}-", name.replace('-', "_"));
    let mut libraries = rustlib().join(target.triple()).join("lib").read_dir().ok()?.flatten();
    libraries.find(|library| library.file_name().to_string_lossy().starts_with(&start))?;

    let licence = plain(between(section, "<b>License:</b>", "</p>")?);
    let files = section.split("<details>").skip(1);
    let files =
        files.filter(|file| between(file, "<code>", "</code>").is_some_and(|name| applies(name, &licence)));
    Some(Notice {
        title: format!("{name} {version}, in Rust's standard library ({licence})"),
        texts: files.filter_map(|file| between(file, "<pre>", "</pre>")).map(plain).collect(),
    })
}

fn between<'t>(text: &'t str, start: &str, end: &str) -> Option<&'t str> {
    Some(text.split_once(start)?.1.split_once(end)?.0)
}

/// Drops the tags, the indentation and the runs of empty lines.
fn plain(html: &str) -> String {
    let mut text: String =
        html.split('<').map(|piece| piece.split_once('>').map_or(piece, |(_, after)| after)).collect();
    for character in ['"', '\'', '<', '>', '&'] {
        text = text.replace(&format!("&#{};", character as u32), &character.to_string());
    }
    let mut lines = Vec::from_iter(text.trim().lines().map(str::trim));
    lines.dedup_by(|line, previous| line.is_empty() && previous.is_empty());
    lines.join("\n")
}
