//! What the scripts in `tests/` cannot show of the sibling languages and of `convert`.

mod any_input;
mod command_line;
mod globals;
#[path = "../support/mod.rs"]
mod support;

use std::path::PathBuf;
use std::{fs, io};

use commander::convert::convert;
use commander::diagnostic::render;
use commander::driver::{File, Language, Script, on_large_stack};
use support::{COMMANDER, Finished, Scratch, finish};

impl Scratch {
    fn commander(&self, arguments: &[&str]) -> Finished {
        finish(self.command(COMMANDER).args(arguments), "")
    }

    fn build(&self, name: &str, source: &str) -> PathBuf {
        fs::write(self.path(name), source).unwrap();
        let built = self.commander(&["build", name]);
        assert_eq!(built.status, 0, "{built:?}");
        self.path(name).with_extension("")
    }
}

/// What `convert` gives for a script without imports, or its diagnostics.
///
/// Panics if a script that the front end accepts does not pass the checker.
fn converted(name: &str, bytes: &[u8]) -> Result<String, String> {
    let language = Language::of(name.as_ref()).unwrap();
    let script =
        Script { path: name.into(), file: File { real_path: name.into(), bytes: bytes.into() }, language };
    on_large_stack(|| {
        let mut loaded = script.load(false, &mut |_| Err(io::ErrorKind::NotFound.into()));
        if loaded.has_errors() {
            return Err(render(&loaded.diagnostics, &loaded.sources, false));
        }
        loaded.check(false);
        assert!(!loaded.has_errors(), "{}", render(&loaded.diagnostics, &loaded.sources, false));
        convert(&loaded, language).map_err(|error| render(&[*error], &loaded.sources, false))
    })
}
