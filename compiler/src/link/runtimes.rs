//! The runtimes that the build script prepared, one for each target that this compiler holds.

use crate::platform::Platform;

pub struct Runtime {
    target: &'static str,
    /// One object with the start files and libc in it, unless the compiler was built with no static libc.
    pub with_libc: Option<&'static [u8]>,
    /// For linking against a shared libc.
    pub alone: Option<&'static [u8]>,
    /// What the licences of its parts ask to have passed on.
    pub notices: &'static str,
}

/// Embeds an object, aligned so that its tables can be read in place.
macro_rules! embedded {
    ($path:literal) => {{
        #[repr(C, align(16))]
        struct Aligned<Bytes: ?Sized>(Bytes);
        static OBJECT: &Aligned<[u8]> = &Aligned(*include_bytes!($path));
        &OBJECT.0
    }};
}

static RUNTIMES: &[Runtime] = include!(concat!(env!("OUT_DIR"), "/runtimes.rs"));

pub fn find(platform: Platform) -> Option<&'static Runtime> {
    let name = platform.to_string();
    RUNTIMES.iter().find(|runtime| runtime.target == name)
}
