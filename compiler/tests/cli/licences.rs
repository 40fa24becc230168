//! `commander licences`.

use super::*;

#[test]
fn each_target_has_the_notices_of_what_it_links() {
    let scratch = Scratch::new();
    let manifest = Path::new(env!("CARGO_MANIFEST_DIR"));
    let lock =
        manifest.ancestors().find_map(|folder| fs::read_to_string(folder.join("Cargo.lock")).ok()).unwrap();
    let memchr = lock.split("name = \"memchr\"\nversion = \"").nth(1).unwrap().split('"').next().unwrap();
    for target in scratch.targets() {
        let Finished { status, stdout: notices, stderr } =
            scratch.shell(&format!("commander licences --target {target}"));
        assert_eq!((status, &*stderr), (0, ""));
        let is_glibc = target.ends_with("-gnu");
        // The last of these is a dependency of a dependency.
        for part in
            [&target, "commander-runtime", &format!("memchr {memchr} ("), "Andrew Gallant", "aho-corasick"]
        {
            assert!(notices.contains(part), "{part} is not in the notices for {target}");
        }
        assert!(!notices.contains("cranelift") && !notices.contains("serde"), "executables hold no compiler");
        assert_eq!((notices.contains("musl (MIT)"), notices.contains("(LGPL-2.1")), (!is_glibc, is_glibc));
        if let Some(gap) = notices.lines().find(|line| line.starts_with("MISSING")) {
            skip(gap);
            continue;
        }
        let of_libc = if is_glibc { "GNU LESSER GENERAL PUBLIC LICENSE" } else { "Rich Felker" };
        for part in ["The Rust Project Developers", "hashbrown", "UNICODE LICENSE", of_libc] {
            assert!(notices.contains(part), "{part} is not in the notices for {target}");
        }
        assert!(!notices.contains("windows") && !notices.contains("</"), "{notices}");
    }
    scratch.shell("commander licences --target vax").fails(2, "there is no target `vax`");
}
