//! Chooses the targets to embed: all that this machine can build, or those that `COMMANDER_TARGETS` lists.

use std::env;
use std::path::PathBuf;

use crate::tools::{rustlib, variable, watch};

const PROCESSORS: [&str; 2] = ["x86_64", "aarch64"];
const LIST: &str = "COMMANDER_TARGETS";

#[derive(Clone, Copy, PartialEq)]
pub enum Libc {
    Musl,
    Glibc,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Target {
    pub processor: &'static str,
    pub libc: Libc,
}

impl Target {
    /// As `--target` has it.
    pub fn name(&self) -> String {
        format!("{}-linux{}", self.processor, if self.libc == Libc::Glibc { "-gnu" } else { "" })
    }

    /// As Rust has it.
    pub fn triple(&self) -> String {
        format!("{}-unknown-linux-{}", self.processor, if self.libc == Libc::Glibc { "gnu" } else { "musl" })
    }

    /// Where a musl target keeps libc, the start files and the unwinder.
    pub fn c_files(&self) -> PathBuf {
        rustlib().join(self.triple()).join("lib/self-contained")
    }

    fn can_be_built(&self) -> bool {
        match self.libc {
            Libc::Musl => self.c_files().join("libc.a").exists(),
            // It takes this machine's glibc, and serves a compiler that runs on the same processor.
            Libc::Glibc => {
                self.triple() == variable("HOST") && self.processor == variable("CARGO_CFG_TARGET_ARCH")
            }
        }
    }
}

pub fn chosen() -> Vec<Target> {
    let is_supported = PROCESSORS.contains(&&*variable("CARGO_CFG_TARGET_ARCH"));
    assert!(
        is_supported && variable("CARGO_CFG_TARGET_OS") == "linux",
        "Commander runs on x86-64 and aarch64 Linux"
    );

    println!("cargo::rerun-if-env-changed={LIST}");
    let list = env::var(LIST).unwrap_or_default();
    let names: Vec<_> = list.split([',', ' ']).filter(|name| !name.is_empty()).collect();
    if names.is_empty() {
        // Setting a target up adds a folder here.
        watch(&rustlib());
        return all().filter(Target::can_be_built).collect();
    }
    for name in &names {
        let Some(target) = all().find(|target| target.name() == *name) else {
            let known: Vec<_> = all().map(|target| target.name()).collect();
            panic!("{LIST} has `{name}`, but the targets are {}", known.join(", "));
        };
        let remedy = match target.libc {
            Libc::Musl => "run `scripts/targets` first",
            Libc::Glibc => "a glibc target is built only on a machine of its own kind",
        };
        assert!(target.can_be_built(), "{LIST} has `{name}`, which cannot be built here: {remedy}");
    }
    all().filter(|target| names.contains(&&*target.name())).collect()
}

fn all() -> impl Iterator<Item = Target> {
    [Libc::Musl, Libc::Glibc]
        .into_iter()
        .flat_map(|libc| PROCESSORS.map(|processor| Target { processor, libc }))
}
