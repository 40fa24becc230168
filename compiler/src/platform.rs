//! What `--target` names: a processor and a C library, always under Linux.

use std::fmt::{self, Display, Formatter};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Processor {
    X86_64,
    Aarch64,
}

impl Processor {
    /// The one that this compiler runs on.
    pub const HOST: Self = if cfg!(target_arch = "aarch64") { Self::Aarch64 } else { Self::X86_64 };

    pub fn name(self) -> &'static str {
        match self {
            Self::X86_64 => "x86_64",
            Self::Aarch64 => "aarch64",
        }
    }

    /// The oldest kind that an executable runs on, as `--target-cpu` calls it.
    pub fn baseline(self) -> &'static str {
        match self {
            Self::X86_64 => "x86-64-v2",
            Self::Aarch64 => "armv8-a",
        }
    }
}

impl Default for Processor {
    fn default() -> Self {
        Self::HOST
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Libc {
    Musl,
    Glibc,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Platform {
    pub processor: Processor,
    pub libc: Libc,
}

impl Platform {
    pub const HOST_MUSL: Self = Self { processor: Processor::HOST, libc: Libc::Musl };
    pub const HOST_GLIBC: Self = Self { processor: Processor::HOST, libc: Libc::Glibc };

    /// All that a compiler for this processor can hold. glibc is taken from the machine that builds it.
    pub const ALL: [Self; 3] = [
        Self { processor: Processor::X86_64, libc: Libc::Musl },
        Self { processor: Processor::Aarch64, libc: Libc::Musl },
        Self::HOST_GLIBC,
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|platform| platform.to_string() == name)
    }
}

impl Display for Platform {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let suffix = if self.libc == Libc::Glibc { "-gnu" } else { "" };
        out.pad(&format!("{}-linux{suffix}", self.processor.name()))
    }
}
