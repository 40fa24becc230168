//! Builds the runtime into the objects that the compiler embeds and links scripts with.
//!
//! | Object | Holds | Serves |
//! |---|---|---|
//! | `runtime.o` | the runtime | `--dynamic` |
//! | `static-debug.o` | that, the C start files, and what they need of libc | `-g` |
//! | `static.o` | that, without unwind tables, backtraces and local symbols | every other build |
//!
//! Invariant: the objects hold no path of this machine, and do not depend on the flags, wrappers
//! or profile settings that the compiler itself is built with.

use std::env;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

const TARGET: &str = "x86_64-unknown-linux-gnu";

/// What is kept besides the runtime's exports: the entry point, what Cranelift may call in place of
/// an instruction, and what unwind tables name.
const OTHER_ROOTS: [&str; 6] = ["_start", "memcpy", "memmove", "memset", "memcmp", "rust_eh_personality"];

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

fn main() {
    assert_eq!(variable("TARGET"), TARGET, "Commander supports only x86-64 Linux with glibc");
    let out = PathBuf::from(variable("OUT_DIR"));
    let source = PathBuf::from(variable("DEP_COMMANDER_RUNTIME_SOURCE"));
    watch(&source.join("src"));
    watch(&source.join("Cargo.toml"));

    let workspace = nested_workspace(&out);
    fs::create_dir_all(workspace.join("src")).expect("the build folder is writable");
    let lock = File::create(workspace.join("lock")).expect("the build folder is writable");
    lock.lock().expect("the build folder can be locked");

    write_workspace(&workspace, &source);
    let archive = build_archive(&workspace, &source);
    let [runtime, debug, lean] = ["runtime.o", "static-debug.o", "static.o"].map(|name| out.join(name));
    merge_runtime(&archive, &runtime);

    println!("cargo::rustc-check-cfg=cfg(static_libc)");
    if merge_libc(&runtime, &debug).is_some() {
        make_lean(&debug, &lean);
        println!("cargo::rustc-cfg=static_libc");
    } else {
        println!("cargo::warning=there is no static libc here, so this compiler will link scripts with `cc`");
    }
}

/// A folder at the top of Cargo's target folder, so that `check`, `clippy` and `build`, which may
/// each have their own `OUT_DIR`, build the runtime once between them.
fn nested_workspace(out: &Path) -> PathBuf {
    let scripts = out.ancestors().nth(2).filter(|folder| folder.ends_with("build"));
    scripts.and_then(|folder| folder.ancestors().nth(2)).unwrap_or(out).join("embedded-runtime")
}

/// Makes an empty crate that depends on the runtime, to carry our profiles and lock file.
fn write_workspace(workspace: &Path, source: &Path) {
    let manifest = format!(
        "[package]\nname = \"embedded-runtime\"\nedition = \"2024\"\n\n[workspace]\n\n\
         [dependencies]\ncommander-runtime = {{ path = '''{}''' }}\n{PROFILES}",
        source.display()
    );
    fs::write(workspace.join("Cargo.toml"), manifest).expect("the build folder is writable");
    fs::write(workspace.join("src/lib.rs"), "").expect("the build folder is writable");

    let package = PathBuf::from(variable("CARGO_MANIFEST_DIR"));
    let Some(outer) = package.ancestors().map(|folder| folder.join("Cargo.lock")).find(|lock| lock.exists())
    else {
        return;
    };
    watch(&outer);
    let nested = workspace.join("Cargo.lock");
    fs::write(&nested, fs::read(&outer).expect("the lock file is readable")).expect("the folder is writable");
    // Without `--locked`, `cargo install` downloads other versions. Those then have to do.
    if !cargo("tree", workspace).output().is_ok_and(|output| output.status.success()) {
        fs::remove_file(nested).expect("the build folder is writable");
    }
}

fn build_archive(workspace: &Path, source: &Path) -> PathBuf {
    let is_release = variable("PROFILE") == "release";
    let sysroot = run(Command::new(variable("RUSTC")).args(["--print", "sysroot"]));
    let cargo_home = env::var("CARGO_HOME").unwrap_or_else(|_| variable("HOME") + "/.cargo");
    let flags = [
        "-Ctarget-feature=+crt-static",
        "-Ctarget-cpu=x86-64-v2",
        "-Cforce-frame-pointers=yes",
        &format!("--remap-path-prefix={cargo_home}=cargo"),
        &format!("--remap-path-prefix={sysroot}=rust"),
    ];
    run(cargo("rustc", workspace)
        .env("CARGO_ENCODED_RUSTFLAGS", flags.join("\x1f"))
        .args(["--package", "commander-runtime", "--lib", "--crate-type", "staticlib"])
        .args(["--profile", if is_release { "release" } else { "dev" }, "--", "--cfg=embedded"])
        .arg(format!("--remap-path-prefix={}=runtime", source.display())));
    let profile_folder = if is_release { "release" } else { "debug" };
    workspace.join("target").join(TARGET).join(profile_folder).join("libcommander_runtime.a")
}

fn cargo(subcommand: &str, workspace: &Path) -> Command {
    let mut cargo = Command::new(variable("CARGO"));
    for (name, _) in env::vars_os() {
        if OUTER_SETTINGS.iter().any(|prefix| name.as_encoded_bytes().starts_with(prefix.as_bytes())) {
            cargo.env_remove(name);
        }
    }
    // Set rather than removed, to override configuration files too.
    cargo.envs([("RUSTC_WRAPPER", ""), ("RUSTC_WORKSPACE_WRAPPER", "")]);
    cargo.envs(["CARGO_TARGET_DIR", "CARGO_BUILD_BUILD_DIR"].map(|name| (name, workspace.join("target"))));
    cargo.args([subcommand, "--offline", "--target", TARGET, "--manifest-path"]);
    cargo.arg(workspace.join("Cargo.toml"));
    cargo
}

/// Turns the archive into one object that holds only what the runtime's exports reach.
fn merge_runtime(archive: &Path, runtime: &Path) {
    run(partial_link(runtime, archive).arg(archive));
    run(objcopy(&[".llvm*", ".comment"]).arg("--strip-debug").arg(runtime));
}

/// Gives `None` if this machine has no static libc.
fn merge_libc(runtime: &Path, merged: &Path) -> Option<()> {
    let find = |names: &[&str]| names.iter().copied().map(toolchain_file).collect::<Option<Vec<_>>>();
    run(partial_link(merged, runtime)
        .args(find(&["crt1.o", "crti.o"])?)
        .arg(runtime)
        .arg("--start-group")
        .args(find(&["libm.a", "libc.a", "libgcc.a", "libgcc_eh.a"])?)
        .arg("--end-group")
        .args(find(&["crtn.o"])?));
    let unused = [".comment", ".gnu.warning*", ".gnu.glibc-stub*", ".note.stapsdt", ".note.gnu.property"];
    run(objcopy(&unused).arg("--strip-debug").arg(merged));
    Some(())
}

/// Drops what only a debugger or a Rust backtrace would read.
fn make_lean(merged: &Path, lean: &Path) {
    let stripped = lean.with_extension("tmp");
    let mut strip = objcopy(&[".eh_frame", ".gcc_except_table*"]);
    // Without unwind tables a panic cannot print a backtrace, yet the code for that is a sixth of
    // a small executable. It all hangs on one `fmt` method, which now just returns `Ok(())`.
    let sections = run(Command::new("objdump").arg("--section-headers").arg(merged));
    let prints_backtrace = |name: &&str| name.starts_with(".text.") && name.contains("DisplayBacktrace");
    if let Some(section) =
        sections.split_whitespace().filter(prints_backtrace).find(|name| name.ends_with("3fmt"))
    {
        const XOR_EAX_EAX_RET: [u8; 3] = [0x31, 0xc0, 0xc3];
        fs::write(lean, XOR_EAX_EAX_RET).expect("the build folder is writable");
        strip.arg(format!("--update-section={section}={}", lean.display()));
        strip.arg(format!("--remove-relocations={section}"));
    }
    run(strip.args([merged, &stripped]));
    run(partial_link(lean, &stripped).arg(&stripped));
    run(objcopy(&[]).arg("--strip-unneeded").arg(lean));
}

/// An `ld -r` that keeps what a script can reach, given the exports that `runtime` defines. Sections
/// stay apart, so that the final link can drop each that its script does not reach.
fn partial_link(output: &Path, runtime: &Path) -> Command {
    let symbols = run(Command::new("readelf").args(["--symbols", "--wide"]).arg(runtime));
    let exports = symbols.split_whitespace().filter(|name| name.starts_with("cmdr_"));
    let mut ld = Command::new("ld");
    ld.args(["-r", "--gc-sections", "--force-group-allocation", "-z", "noexecstack", "-o"]).arg(output);
    ld.args([".text*", ".rodata*", ".data*", ".bss*"].map(|sections| format!("--unique={sections}")));
    ld.args(exports.chain(OTHER_ROOTS).map(|root| format!("--undefined={root}")));
    ld
}

fn objcopy(remove: &[&str]) -> Command {
    let mut objcopy = Command::new("objcopy");
    objcopy.args(remove.iter().map(|sections| format!("--remove-section={sections}")));
    objcopy
}

fn toolchain_file(name: &str) -> Option<PathBuf> {
    let path = PathBuf::from(run(Command::new("cc").arg(format!("-print-file-name={name}"))));
    path.is_absolute().then(|| watch(&path))?;
    Some(path)
}

/// Runs `command` to success, and gives what it printed.
fn run(command: &mut Command) -> String {
    let program = command.get_program().display().to_string();
    let output = command.output().unwrap_or_else(|error| panic!("cannot run `{program}`: {error}"));
    assert!(output.status.success(), "`{program}` failed:\n{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).trim().to_owned()
}

fn watch(path: &Path) {
    println!("cargo::rerun-if-changed={}", path.display());
}

fn variable(name: &str) -> String {
    env::var(name).unwrap_or_else(|error| panic!("{name}: {error}"))
}
