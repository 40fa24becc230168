//! Builds the runtime as a static library, by a nested run of Cargo.

use std::env;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::targets::Target;
use crate::tools::{run, sysroot, variable, watch};

/// Settings of the outer build. The nested one inherits none of them.
const OUTER_SETTINGS: [&str; 7] = [
    "CARGO_BUILD_",
    "CARGO_CFG_",
    "CARGO_FEATURE_",
    "CARGO_INCREMENTAL",
    "CARGO_PROFILE_",
    "CLIPPY_",
    "RUSTFLAGS",
];

/// The development profile builds quickly and keeps the runtime's assertions.
const PROFILES: &str = r#"
[profile.release]
opt-level = 3
lto = true
codegen-units = 1
panic = "abort"

[profile.dev]
opt-level = 1
debug = false
panic = "abort"

[profile.dev.package."*"]
debug-assertions = false
overflow-checks = false

[profile.dev.package.commander-runtime]
debug-assertions = true
overflow-checks = true
"#;

/// An empty crate that depends on the runtime, to carry our profiles and lock file.
pub struct Workspace {
    folder: PathBuf,
    /// The runtime's package.
    source: PathBuf,
    _keeps_other_builds_out: File,
}

impl Workspace {
    pub fn new(out: &Path) -> Self {
        let source = PathBuf::from(variable("DEP_COMMANDER_RUNTIME_SOURCE"));
        watch(&source.join("src"));
        watch(&source.join("Cargo.toml"));

        let folder = shared_folder(out);
        fs::create_dir_all(folder.join("src")).expect("the build folder is writable");
        let lock = File::create(folder.join("lock")).expect("the build folder is writable");
        lock.lock().expect("the build folder can be locked");
        let manifest = format!(
            "[package]\nname = \"embedded-runtime\"\nedition = \"2024\"\n\n[workspace]\n\n\
             [dependencies]\ncommander-runtime = {{ path = '''{}''' }}\n{PROFILES}",
            source.display()
        );
        fs::write(folder.join("Cargo.toml"), manifest).expect("the build folder is writable");
        fs::write(folder.join("src/lib.rs"), "").expect("the build folder is writable");

        let workspace = Self { folder, source, _keeps_other_builds_out: lock };
        if let Err(reason) = workspace.adopt_lock_file() {
            _ = fs::remove_file(workspace.folder.join("Cargo.lock"));
            println!(
                "cargo::warning=the runtime is built with whichever versions of its dependencies have been \
                 downloaded, since {reason}"
            );
        }
        workspace
    }

    fn adopt_lock_file(&self) -> Result<(), &'static str> {
        let package = PathBuf::from(variable("CARGO_MANIFEST_DIR"));
        let outer = package.ancestors().map(|folder| folder.join("Cargo.lock")).find(|lock| lock.exists());
        let outer = outer.ok_or("there is no Cargo.lock")?;
        watch(&outer);
        let text = fs::read(&outer).expect("the lock file is readable");
        fs::write(self.folder.join("Cargo.lock"), text).expect("the build folder is writable");
        // Without `--locked`, `cargo install` downloads other versions.
        let is_usable =
            self.cargo("tree", &variable("TARGET")).output().is_ok_and(|tree| tree.status.success());
        is_usable.then_some(()).ok_or("those in Cargo.lock have not: `--locked` asks for them")
    }

    /// Gives the library's path.
    pub fn build(&self, target: &Target) -> PathBuf {
        let is_release = variable("PROFILE") == "release";
        let cargo_home = env::var("CARGO_HOME").unwrap_or_else(|_| variable("HOME") + "/.cargo");
        let flags = [
            "-Ctarget-feature=+crt-static",
            if target.processor == "x86_64" { "-Ctarget-cpu=x86-64-v2" } else { "-Ctarget-cpu=generic" },
            "-Cforce-frame-pointers=yes",
            &format!("--remap-path-prefix={cargo_home}=cargo"),
            &format!("--remap-path-prefix={}=rust", sysroot().display()),
        ];
        run(self
            .cargo("rustc", &target.triple())
            .env("CARGO_ENCODED_RUSTFLAGS", flags.join("\x1f"))
            .args(["--package", "commander-runtime", "--lib", "--crate-type", "staticlib"])
            .args(["--profile", if is_release { "release" } else { "dev" }, "--", "--cfg=embedded"])
            .arg(format!("--remap-path-prefix={}=runtime", self.source.display())));
        let profile_folder = if is_release { "release" } else { "debug" };
        self.folder.join("target").join(target.triple()).join(profile_folder).join("libcommander_runtime.a")
    }

    /// What `cargo metadata` says of the packages that `target` uses.
    pub fn metadata(&self, target: &Target) -> String {
        run(self.cargo("metadata", &target.triple()).arg("--format-version=1"))
    }

    fn cargo(&self, subcommand: &str, triple: &str) -> Command {
        let mut cargo = Command::new(variable("CARGO"));
        for (name, _) in env::vars_os() {
            if OUTER_SETTINGS.iter().any(|prefix| name.as_encoded_bytes().starts_with(prefix.as_bytes())) {
                cargo.env_remove(name);
            }
        }
        // Set rather than removed, to override configuration files too.
        cargo.envs([("RUSTC_WRAPPER", ""), ("RUSTC_WORKSPACE_WRAPPER", "")]);
        cargo.envs(
            ["CARGO_TARGET_DIR", "CARGO_BUILD_BUILD_DIR"].map(|name| (name, self.folder.join("target"))),
        );
        let target_option = if subcommand == "metadata" { "--filter-platform" } else { "--target" };
        cargo.args([subcommand, "--offline", target_option, triple, "--manifest-path"]);
        cargo.arg(self.folder.join("Cargo.toml"));
        cargo
    }
}

/// A folder at the top of Cargo's target folder, so that `check`, `clippy` and `build`, which may
/// each have their own `OUT_DIR`, build the runtime once between them.
fn shared_folder(out: &Path) -> PathBuf {
    let scripts = out.ancestors().nth(2).filter(|folder| folder.ends_with("build"));
    let top = scripts.and_then(|folder| folder.ancestors().nth(2)).unwrap_or(out);
    // With `--target`, Cargo works one folder further down.
    let top = if top.ends_with(variable("TARGET")) { top.parent().unwrap_or(top) } else { top };
    top.join("embedded-runtime")
}
