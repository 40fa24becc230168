//! Tells the compiler's build script where this crate's source is, so that it can build the crate
//! once more as the static library that executables are linked with.

fn main() {
    let source = std::env::var("CARGO_MANIFEST_DIR").expect("Cargo names the package's folder");
    println!("cargo::metadata=source={source}");
    println!("cargo::rustc-check-cfg=cfg(embedded)");
    // The path is absolute so that moving the checkout counts as a change.
    println!("cargo::rerun-if-changed={source}/build.rs");
}
