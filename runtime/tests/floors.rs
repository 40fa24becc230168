//! Holds the runtime to the floors that `lib.rs` describes. Unit tests may import what they like.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use syn::visit::{self, Visit};

/// From the bottom up.
const FLOORS: [&str; 12] = [
    "global", "error", "os", "memory", "value", "control", "io", "process", "library", "exports", "layout",
    "host",
];

/// A file's path as a module, such as `["value", "heap", "table"]`.
type Module = Vec<String>;

/// The text of every file but the crate's root and the tests.
fn sources() -> BTreeMap<Module, String> {
    fn gather(folder: &Path, parent: &[String], found: &mut BTreeMap<Module, String>) {
        for entry in fs::read_dir(folder).unwrap() {
            let path = entry.unwrap().path();
            let name = path.file_stem().unwrap().to_str().unwrap();
            let module = if name == "mod" { parent.to_vec() } else { [parent, &[name.into()]].concat() };
            if path.is_dir() {
                gather(&path, &module, found);
            } else if !["lib", "testing", "tests"].contains(&name) {
                found.insert(module, fs::read_to_string(&path).unwrap());
            }
        }
    }
    let mut found = BTreeMap::new();
    gather(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &[], &mut found);
    found
}

/// Every path that a file names, in a `use` or elsewhere.
#[derive(Default)]
struct Paths {
    found: Vec<Vec<String>>,
    use_prefix: Vec<String>,
}

impl Visit<'_> for Paths {
    fn visit_item_mod(&mut self, module: &syn::ItemMod) {
        if module.ident != "tests" {
            visit::visit_item_mod(self, module);
        }
    }

    /// `pub(in crate::value)` imports nothing.
    fn visit_visibility(&mut self, _: &syn::Visibility) {}

    fn visit_use_path(&mut self, path: &syn::UsePath) {
        self.use_prefix.push(path.ident.to_string());
        self.visit_use_tree(&path.tree);
        self.use_prefix.pop();
    }

    fn visit_use_name(&mut self, name: &syn::UseName) {
        self.found.push([&self.use_prefix[..], &[name.ident.to_string()]].concat());
    }

    fn visit_use_rename(&mut self, rename: &syn::UseRename) {
        self.visit_use_name(&syn::UseName { ident: rename.ident.clone() });
    }

    fn visit_use_glob(&mut self, _: &syn::UseGlob) {
        self.found.push(self.use_prefix.clone());
    }

    fn visit_path(&mut self, path: &syn::Path) {
        if path.segments.len() > 1 {
            self.found.push(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        }
        visit::visit_path(self, path);
    }
}

/// The other files that each file imports from.
fn imports(sources: &BTreeMap<Module, String>) -> BTreeMap<&Module, BTreeSet<&Module>> {
    let file_of = |from: &Module, path: &[String]| {
        let mut absolute = from.clone();
        for segment in path {
            match &segment[..] {
                "crate" => absolute.clear(),
                "super" => _ = absolute.pop(),
                "self" => {}
                _ => absolute.push(segment.clone()),
            }
        }
        (1..=absolute.len()).rev().find_map(|length| Some(sources.get_key_value(&absolute[..length])?.0))
    };
    let imports_of = |(module, text): (&Module, &String)| {
        let mut paths = Paths::default();
        paths.visit_file(&syn::parse_file(text).unwrap());
        paths.found.iter().filter_map(|path| file_of(module, path)).filter(|&file| file != module).collect()
    };
    sources.keys().zip(sources.iter().map(imports_of)).collect()
}

fn upward_imports(sources: &BTreeMap<Module, String>) -> Vec<String> {
    let floor = |module: &Module| FLOORS.iter().position(|&floor| floor == module[0]).expect("a known floor");
    let mut upward = Vec::new();
    for (from, targets) in imports(sources) {
        let above = targets.into_iter().filter(|to| floor(to) > floor(from));
        upward.extend(above.map(|to| format!("{} imports {}", from.join("::"), to.join("::"))));
    }
    upward
}

/// The files that are left once every file outside a circle has been taken away.
fn files_in_circles(sources: &BTreeMap<Module, String>) -> Vec<String> {
    let mut left = imports(sources);
    loop {
        let is_end = |module: &&Module| {
            left[module].iter().all(|target| !left.contains_key(target))
                || left.values().all(|targets| !targets.contains(module))
        };
        let Some(end) = left.keys().copied().find(is_end) else {
            return left.keys().map(|module| module.join("::")).collect();
        };
        left.remove(end);
    }
}

/// The files that use any of `words` outside a comment.
fn files_using(words: &[&str]) -> Vec<String> {
    let is_use = |line: &str| words.iter().any(|word| line.split("//").next().unwrap().contains(word));
    sources()
        .into_iter()
        .filter(|(_, text)| text.lines().any(is_use))
        .map(|(module, _)| module.join("::"))
        .collect()
}

#[test]
fn no_file_imports_from_a_floor_above() {
    assert_eq!(upward_imports(&sources()), [""; 0]);
}

#[test]
fn no_files_import_one_another_in_a_circle() {
    assert_eq!(files_in_circles(&sources()), [""; 0]);
}

#[test]
fn a_wrong_import_is_noticed() {
    let mut sources = sources();
    *sources.get_mut(&["os", "clock"].map(String::from)[..]).unwrap() +=
        "fn f() { crate::io::output::flush(); }";
    assert_eq!(upward_imports(&sources), ["os::clock imports io::output"]);
    assert!(files_in_circles(&sources).contains(&"io::output".into()));
}

#[test]
fn libc_and_assembly_stay_in_os() {
    let (inside, outside): (Vec<_>, Vec<_>) = files_using(&["libc", "asm!", "extern \"C\" {"])
        .into_iter()
        .partition(|file| file.starts_with("os::"));
    assert!(!inside.is_empty());
    assert_eq!(outside, [""; 0]);
}

#[test]
fn only_the_top_floors_raise() {
    assert_eq!(files_using(&["unwind::raise", "raise(cause"]), ["control::unwind", "exports::abi", "host"]);
}

/// `Global` is sound only as long as this holds.
#[test]
fn the_runtime_starts_no_thread() {
    assert_eq!(
        files_using(&["thread::spawn", "thread::scope", "thread::Builder", "pthread_create"]),
        [""; 0]
    );
}
