//! Joins a script's object file with the runtime, which `build.rs` prepared and we embed.
//!
//! Invariant: a static link reads and writes memory alone, and the same object always gives the
//! same executable.

mod system;

/// Embeds an object from the build script, aligned so that its tables can be read in place.
macro_rules! embedded {
    ($name:literal) => {{
        #[repr(C, align(16))]
        struct Aligned<Bytes: ?Sized>(Bytes);
        static OBJECT: &Aligned<[u8]> = &Aligned(*include_bytes!(concat!(env!("OUT_DIR"), "/", $name)));
        &OBJECT.0
    }};
}
use embedded;

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Use the machine's shared libc, by way of its `cc`.
    pub dynamic: bool,
    /// Keep symbols, DWARF and unwind tables.
    pub debug_info: bool,
}

impl Options {
    /// Whether the link will be dynamic, which needs position-independent code. It always is if the
    /// compiler was built where there was no static libc.
    pub fn is_dynamic(self) -> bool {
        self.dynamic || !cfg!(static_libc)
    }
}

/// Gives the executable for an `object` that defines `main`, or says why there is none.
pub fn link(object: Vec<u8>, options: Options) -> Result<Vec<u8>, String> {
    #[cfg(static_libc)]
    if !options.dynamic {
        let runtime: &[u8] =
            if options.debug_info { embedded!("static-debug.o") } else { embedded!("static.o") };
        return commander_linker::link(runtime, object, options.debug_info)
            .map_err(|error| error.to_string());
    }
    system::link(&object, options.debug_info).map_err(|error| error.to_string())
}
