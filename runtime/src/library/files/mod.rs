//! Files and folders.
//!
//! Invariant: a path is any bytes, and every error names the path and the system's reason.

mod path;
mod sharing;
mod wildcard;

use std::ffi::{OsStr, c_int};
use std::fs;
use std::os::fd::AsRawFd;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::Path;

use crate::Result;
use crate::abi::Owned;
use crate::layout::{Array, Str};
use crate::system::descriptor::{self, CHUNK};
use crate::system::fault::{Attempt, Fault, c_path, check};
use crate::system::{environment, input, output};
use crate::unwind::handlers::poll;
pub use path::{base_name, dir_name, join_path};
pub use sharing::{lock, replace, unlock};
pub use wildcard::glob;

/// The most that one read asks for, so that a timeout is noticed within a huge file.
const LARGEST_READ: usize = 16 << 20;

/// Does `work`, and words its failure as "cannot ACTION "PATH": REASON".
fn attempt<T>(action: &str, path: &Str, work: impl FnOnce(&[u8]) -> Attempt<T>) -> Result<T> {
    work(path.as_bytes()).map_err(|fault| fault.about(action, path.as_bytes()))
}

fn system_path(path: &[u8]) -> Attempt<&Path> {
    c_path(path).map(|_| Path::new(OsStr::from_bytes(path)))
}

pub fn read(path: &Str) -> Result<Owned<Str>> {
    if descriptor::named_by(path.as_bytes()) == Some(libc::STDIN_FILENO) {
        return input::read_all();
    }
    attempt("read", path, |path| {
        let file = descriptor::open(path, libc::O_RDONLY)?;
        // Only a hint: the file may grow, and those in `/proc` claim to be empty.
        let size = descriptor::status(file.as_raw_fd())?.st_size as usize;
        let mut bytes = Vec::new();
        crate::memory::fallibly(|| bytes.try_reserve_exact(size + CHUNK))
            .map_err(|_| Fault::System(libc::ENOMEM))?;
        loop {
            let wanted = size.saturating_sub(bytes.len()).clamp(CHUNK, LARGEST_READ);
            if descriptor::read_onto(file.as_raw_fd(), &mut bytes, wanted)? == 0 {
                return Ok(Str::try_new(&bytes)?);
            }
            poll()?;
        }
    })
}

pub fn write(text: &Str, path: &Str) -> Result<()> {
    store(text, path, libc::O_TRUNC)
}

pub fn append(text: &Str, path: &Str) -> Result<()> {
    store(text, path, libc::O_APPEND)
}

fn store(text: &Str, path: &Str, flag: c_int) -> Result<()> {
    match descriptor::named_by(path.as_bytes()) {
        Some(libc::STDOUT_FILENO) => output::print_string(text, false).and_then(|()| output::flush()),
        Some(libc::STDERR_FILENO) => output::print_error(text, false),
        _ => attempt("write", path, |path| {
            let file = descriptor::open(path, libc::O_WRONLY | libc::O_CREAT | flag)?;
            descriptor::write_all(file.as_raw_fd(), &mut text.as_bytes())?;
            descriptor::close(file)
        }),
    }
}

pub fn exists(path: &Str) -> bool {
    descriptor::status_of(path.as_bytes()).is_ok()
}

pub fn is_file(path: &Str) -> bool {
    descriptor::type_of(path.as_bytes()) == Some(libc::S_IFREG)
}

pub fn is_dir(path: &Str) -> bool {
    descriptor::type_of(path.as_bytes()) == Some(libc::S_IFDIR)
}

pub fn is_link(path: &Str) -> bool {
    system_path(path.as_bytes())
        .is_ok_and(|path| fs::symlink_metadata(path).is_ok_and(|found| found.is_symlink()))
}

pub fn real_path(path: &Str) -> Result<Owned<Str>> {
    let resolved = attempt("resolve", path, |path| Ok(fs::canonicalize(system_path(path)?)?))?;
    Ok(Str::new(&resolved.into_os_string().into_vec()))
}

pub fn size(path: &Str) -> Result<i64> {
    attempt("get the size of", path, |path| Ok(descriptor::status_of(path)?.st_size))
}

pub fn modified_time(path: &Str) -> Result<i64> {
    attempt("get the modification time of", path, |path| Ok(descriptor::status_of(path)?.st_mtime))
}

pub fn list_dir(path: &Str) -> Result<Owned<Array>> {
    sorted(attempt("list", path, |path| {
        fs::read_dir(system_path(path)?)?.map(|entry| Ok(entry?.file_name().into_vec())).collect()
    })?)
}

fn sorted(mut names: Vec<Vec<u8>>) -> Result<Owned<Array>> {
    names.sort_unstable();
    names.dedup();
    Array::from_strings(names.iter().map(|name| Str::new(name)))
}

pub fn make_dir(path: &Str) -> Result<()> {
    attempt("make the folder", path, |path| match path {
        [] => Err(Fault::Invalid("the path is empty")),
        _ => Ok(fs::create_dir_all(system_path(path)?)?),
    })
}

/// Also removes an empty folder.
pub fn remove_file(path: &Str) -> Result<()> {
    attempt("remove", path, |path| {
        let path = c_path(path)?;
        // SAFETY: the path is a C string.
        check(unsafe { libc::remove(path.as_ptr()) }).map(drop)
    })
}

/// A new folder that only this user may enter.
pub fn temp_dir() -> Result<Owned<Str>> {
    let parent = environment::variable(c"TMPDIR").unwrap_or_else(|| b"/tmp".to_vec());
    let mut template = path::join(&parent, b"commander-XXXXXX\0");
    // SAFETY: the template is a C string, which the call changes in place.
    if unsafe { libc::mkdtemp(template.as_mut_ptr().cast()) }.is_null() {
        return Err(Fault::last().about("make a temporary folder in", &parent));
    }
    Ok(Str::new(&template[..template.len() - 1]))
}
