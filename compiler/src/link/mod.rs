//! Joins a script's object file with the runtime, which the build script prepared and we embed.
//!
//! Invariant: a static link reads and writes memory alone, and the same object always gives the
//! same executable.

mod runtimes;
mod slice;
mod system;

use crate::platform::Platform;

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub platform: Platform,
    /// Use the machine's shared libc, by way of its `cc`.
    pub dynamic: bool,
    /// Keep symbols, DWARF and unwind tables.
    pub debug_info: bool,
}

impl Options {
    /// Whether the link will be dynamic, which needs position-independent code. It always is for
    /// glibc if the compiler was built where there was no static one.
    pub fn is_dynamic(self) -> bool {
        self.dynamic || runtimes::find(self.platform).is_some_and(|runtime| runtime.with_libc.is_none())
    }
}

/// Whether this compiler holds the runtime for `platform`.
pub fn is_embedded(platform: Platform) -> bool {
    runtimes::find(platform).is_some()
}

/// The notices that go with an executable for `platform`.
pub fn notices(platform: Platform) -> Option<&'static str> {
    Some(runtimes::find(platform)?.notices)
}

/// The target of a build that names none.
pub fn default_platform() -> Platform {
    let preferred = [Platform::HOST_MUSL, Platform::HOST_GLIBC];
    preferred.into_iter().find(|&platform| is_embedded(platform)).unwrap_or(Platform::HOST_MUSL)
}

/// Gives the executable for an `object` that defines `main`, or says why there is none.
pub fn link(object: Vec<u8>, options: Options) -> Result<Vec<u8>, String> {
    let missing = || format!("this compiler has no such runtime for {}", options.platform);
    let runtime = runtimes::find(options.platform).ok_or_else(missing)?;
    let Some(whole) = runtime.with_libc.filter(|_| !options.dynamic) else {
        let runtime = runtime.alone.ok_or_else(missing)?;
        return system::link(runtime, &object, options.debug_info).map_err(|error| error.to_string());
    };
    // A process links once, so what is leaked here would soon be freed anyway.
    let runtime = match options.debug_info {
        true => whole,
        false => slice::needed_by(&object, whole).map_err(|error| error.to_string())?.leak(),
    };
    commander_linker::link(runtime, object, options.debug_info).map_err(|error| error.to_string())
}
