//! Takes any bytes as a script in the language that `COMMANDER_FUZZ_LANGUAGE` names.
//!
//! Invariant under test: every input gets a result or an error that can be shown, never a panic.
//! The script is not run, and its imports are not read.

#![no_main]

use std::sync::LazyLock;
use std::{env, io};

use clap::ValueEnum;
use commander::diagnostic::{Diagnostic, render, to_json};
use commander::driver::{File, Language, Options, Script, on_large_stack};
use commander::format::format;
use commander::pipeline::Emit;
use commander::source::Sources;
use commander::syntax::{self, ParseOptions};

static LANGUAGE: LazyLock<Language> = LazyLock::new(|| match env::var("COMMANDER_FUZZ_LANGUAGE") {
    Ok(name) => Language::from_str(&name, false).expect("the language is a value of `--lang`"),
    Err(_) => Language::Commander,
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| on_large_stack(|| {
    compiles_or_explains(bytes);
    if matches!(*LANGUAGE, Language::Commander | Language::Draft) {
        formats_faithfully(bytes);
    }
}));

fn compiles_or_explains(bytes: &[u8]) {
    let file = File { real_path: "/script".into(), bytes: bytes.to_vec() };
    let script = Script { path: "script".into(), file, language: *LANGUAGE };
    let mut loaded = script.load(false, &mut |_| Err(io::ErrorKind::NotFound.into()));
    let platform = commander::link::default_platform();
    let options = Options { platform, optimize: true, debug_info: false, native_cpu: false, dynamic: false };
    let mir = loaded.compile(options, Emit::Mir);
    assert_eq!(mir.is_none(), loaded.has_errors(), "there is either a result or an error");
    let shown = render(&loaded.diagnostics, &loaded.sources, false);
    assert_eq!(shown.is_empty(), loaded.diagnostics.is_empty(), "diagnostics are shown");
    let json = to_json(&loaded.diagnostics, &loaded.sources);
    assert_eq!(json.lines().count(), loaded.diagnostics.len(), "each diagnostic is a line of JSON");
}

fn formats_faithfully(bytes: &[u8]) {
    let mut sources = Sources::default();
    let (file, undecodable) = syntax::load(&mut sources, "script", "script", bytes);
    let text = &sources[file].text;
    let options = ParseOptions { draft: *LANGUAGE == Language::Draft, ..Default::default() };
    let (tree, diagnostics) = syntax::parse(file, text, options);
    if undecodable.iter().chain(&diagnostics).any(Diagnostic::is_error) {
        return;
    }
    let once = format(file, text, options).expect("a script without syntax errors can be formatted");
    assert!(syntax::same_tree(&tree, &syntax::parse(file, &once, options).0), "the tree changed:\n{once}");
    assert_eq!(format(file, &once, options).ok(), Some(once), "formatting again changes nothing");
}
