//! The C library, from the places where Debian's and Fedora's families keep a package's licence.

use std::process::Command;

use super::{Notice, first_of, missing};
use crate::targets::{Libc, Target};

/// Debian's, unchanged. Rust's musl targets come with the library but without its notice.
const MUSL_COPYRIGHT: &str = include_str!("musl-copyright.txt");

const GLIBC_SOURCE: &str = "https://sourceware.org/glibc/";

const GLIBC_DUTIES: &str = "\
A static executable for this target contains parts of the GNU C Library, which is
covered by the GNU Lesser General Public License, version 2.1 or later. Section 6
asks whoever distributes the executable to:

- say that it uses the library, and include the licence, which is below;
- supply the source of this version of the library, or a written offer of it;
- let recipients relink it with another version. The script, or the object file
  of `commander build --emit obj`, together with Commander's source, allows that.

An executable that is built with `--dynamic` uses the library of the machine that
runs it, and so needs only the first.";

pub(super) fn notice(target: &Target) -> Notice {
    match target.libc {
        Libc::Musl => {
            let installed = first_of(["/usr/share/doc/musl/copyright", "/usr/share/licenses/musl/COPYRIGHT"]);
            Notice { title: "musl (MIT)".into(), texts: vec![installed.unwrap_or(MUSL_COPYRIGHT.into())] }
        }
        Libc::Glibc => {
            let copyright =
                first_of(["/usr/share/doc/libc6/copyright", "/usr/share/licenses/glibc/LICENSES"]);
            let licence = first_of([
                "/usr/share/common-licenses/LGPL-2.1",
                "/usr/share/licenses/glibc/COPYING.LIB",
                "/usr/share/licenses/spdx/LGPL-2.1-or-later.txt",
            ]);
            Notice {
                title: format!("{} (LGPL-2.1-or-later)", glibc_version().as_deref().unwrap_or("glibc")),
                texts: vec![
                    GLIBC_DUTIES.into(),
                    copyright.unwrap_or_else(|| missing("glibc's notice", GLIBC_SOURCE)),
                    licence.unwrap_or_else(|| missing("the text of the LGPL 2.1", GLIBC_SOURCE)),
                ],
            }
        }
    }
}

/// As in `glibc 2.36`.
fn glibc_version() -> Option<String> {
    let output = Command::new("getconf").arg("GNU_LIBC_VERSION").output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().into())
}
