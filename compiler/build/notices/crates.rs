//! The runtime and the crates that it links, as Cargo resolves them for a target.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::{Notice, applies, first_of, missing};
use crate::archive::Workspace;
use crate::targets::Target;

const RUNTIME: &str = "commander-runtime";

pub(super) fn notices(workspace: &Workspace, target: &Target) -> Vec<Notice> {
    let metadata: Value = serde_json::from_str(&workspace.metadata(target)).expect("Cargo prints JSON");
    let mut packages = linked(&metadata);
    packages.sort_by_key(|package| (package["name"] != RUNTIME, text(&package["name"])));
    packages.into_iter().map(notice).collect()
}

/// What the root depends on at run time. Build scripts and macros leave none of their code behind.
fn linked(metadata: &Value) -> Vec<&Value> {
    let root = &metadata["resolve"]["root"];
    let (mut packages, mut seen, mut unseen) = (Vec::new(), BTreeSet::new(), vec![root]);
    while let Some(id) = unseen.pop() {
        let package = with_id(&metadata["packages"], id);
        let is_macro = items(&package["targets"]).any(|target| target["kind"][0] == "proc-macro");
        if is_macro || !seen.insert(text(id)) {
            continue;
        }
        packages.extend((id != root).then_some(package));
        let is_normal = |edge: &&Value| items(&edge["dep_kinds"]).any(|kind| kind["kind"].is_null());
        let edges = items(&with_id(&metadata["resolve"]["nodes"], id)["deps"]);
        unseen.extend(edges.filter(is_normal).map(|edge| &edge["pkg"]));
    }
    packages
}

fn notice(package: &Value) -> Notice {
    let [name, version, licence] = ["name", "version", "license"].map(|key| text(&package[key]));
    let folder = Path::new(text(&package["manifest_path"])).parent().expect("a manifest is in a folder");
    // Data that a crate has taken over, such as Unicode's tables, has its licence beside it in `src`.
    let mut files = entries(folder);
    files.extend(files_under(&folder.join("src")));
    files.retain(|file| file.file_name().is_some_and(|name| applies(&name.to_string_lossy(), licence)));
    files.retain(|file| file.extension().is_none_or(|extension| extension != "rs"));
    let mut texts = Vec::from_iter(files.iter().filter_map(|file| first_of([file])));
    if texts.is_empty() {
        texts.push(missing(&format!("the licence of {name}"), "that crate's repository"));
    }
    Notice { title: format!("{name} {version} ({licence})"), texts }
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths =
        Vec::from_iter(fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()));
    paths.sort();
    paths
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    entries(folder)
        .into_iter()
        .flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] })
        .collect()
}

fn with_id<'v>(list: &'v Value, id: &Value) -> &'v Value {
    items(list).find(|item| item["id"] == *id).expect("Cargo describes each package that it names")
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}
