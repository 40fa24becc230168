//! Reading, writing, listing and asking about one path.

use std::ffi::{OsStr, c_int};
use std::fs::{self, Permissions};
use std::os::fd::{AsRawFd, RawFd};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use super::path;
use crate::control::{blocking, poll};
use crate::error::Result;
use crate::io::descriptor::{self, CHUNK};
use crate::io::{environment, input, output};
use crate::memory;
use crate::os::descriptor::{
    Interest, O_APPEND, O_CREAT, O_RDONLY, O_TRUNC, O_WRONLY, STDERR, STDIN, STDOUT, close,
};
use crate::os::errno::ENOMEM;
use crate::os::files::{self, FileType};
use crate::os::{self, Attempt, Fault, c_path};
use crate::value::{Array, Owned, Str};

/// The most that one read asks for, so that a timeout is noticed within a huge file.
const LARGEST_READ: usize = 16 << 20;

/// Does `work`, and words its failure as "cannot ACTION "PATH": REASON".
pub(super) fn attempt<T>(action: &str, path: &Str, work: impl FnOnce(&[u8]) -> Attempt<T>) -> Result<T> {
    work(path.as_bytes()).map_err(|fault| fault.about(action, path.as_bytes()))
}

pub(super) fn system_path(path: &[u8]) -> Attempt<&Path> {
    c_path(path).map(|_| Path::new(OsStr::from_bytes(path)))
}

pub fn read(path: &Str) -> Result<Owned<Str>> {
    if descriptor::named_by(path.as_bytes()) == Some(STDIN) {
        return input::read_all();
    }
    attempt("read", path, |path| {
        let file = descriptor::open(path, O_RDONLY)?;
        let (file, mut bytes) = (file.as_raw_fd(), Vec::new());
        // Only a hint: the file may grow or shrink, and those in `/proc` claim to be empty.
        let size = files::status(file)?.size as usize;
        if size > CHUNK {
            let (whole, count) =
                Str::filled_in(size, |room| read_into(file, room)).map_err(|_| Fault::System(ENOMEM))?;
            let count = count?;
            if descriptor::read_onto(file, &mut bytes, CHUNK)? == 0 && count == size {
                return Ok(whole);
            }
            memory::try_reserve(&mut bytes, count)?;
            bytes.splice(..0, whole.as_bytes()[..count].iter().copied());
        }
        while descriptor::read_onto(file, &mut bytes, CHUNK)? > 0 {
            poll()?;
        }
        Ok(Str::from_vec(bytes)?)
    })
}

/// Gives how many bytes it has read, which is less than there is room for only if the file ends.
fn read_into(file: RawFd, room: &mut [u8]) -> Attempt<usize> {
    let mut count = 0;
    while count < room.len() {
        let end = room.len().min(count + LARGEST_READ);
        match blocking::transfer(file, Interest::Read, || {
            os::descriptor::read_into(file, &mut room[count..end])
        })? {
            0 => break,
            more => count += more,
        }
        poll()?;
    }
    Ok(count)
}

pub fn write(text: &Str, path: &Str) -> Result<()> {
    store(text, path, O_TRUNC)
}

pub fn append(text: &Str, path: &Str) -> Result<()> {
    store(text, path, O_APPEND)
}

fn store(text: &Str, path: &Str, flag: c_int) -> Result<()> {
    match descriptor::named_by(path.as_bytes()) {
        Some(STDOUT) => output::print_string(text, false).and_then(|()| output::flush()),
        Some(STDERR) => output::print_error(text, false),
        _ => attempt("write", path, |path| {
            let file = descriptor::open(path, O_WRONLY | O_CREAT | flag)?;
            blocking::write_all(file.as_raw_fd(), &mut text.as_bytes())?;
            close(file)
        }),
    }
}

pub fn exists(path: &Str) -> bool {
    files::status_of(path.as_bytes()).is_ok()
}

pub fn is_file(path: &Str) -> bool {
    files::type_of(path.as_bytes()) == Some(FileType::Regular)
}

pub fn is_dir(path: &Str) -> bool {
    files::type_of(path.as_bytes()) == Some(FileType::Folder)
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
    attempt("get the size of", path, |path| Ok(files::status_of(path)?.size))
}

pub fn modified_time(path: &Str) -> Result<i64> {
    attempt("get the modification time of", path, |path| Ok(files::status_of(path)?.modified))
}

pub fn list_dir(path: &Str) -> Result<Owned<Array>> {
    sorted(attempt("list", path, |path| {
        fs::read_dir(system_path(path)?)?.map(|entry| Ok(entry?.file_name().into_vec())).collect()
    })?)
}

pub(super) fn sorted(mut names: Vec<Vec<u8>>) -> Result<Owned<Array>> {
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

/// Follows symbolic links, as `chmod` does.
pub fn set_mode(path: &Str, mode: i64) -> Result<()> {
    attempt("set the mode of", path, |path| match mode {
        0..=0o7777 => Ok(fs::set_permissions(system_path(path)?, Permissions::from_mode(mode as u32))?),
        _ => Err(Fault::Invalid("a mode has twelve bits, so is from 0 to 4095")),
    })
}

/// Also removes an empty folder.
pub fn remove_file(path: &Str) -> Result<()> {
    attempt("remove", path, files::remove)
}

/// A new folder that only this user may enter.
pub fn temp_dir() -> Result<Owned<Str>> {
    let parent = environment::variable(c"TMPDIR").unwrap_or_else(|| b"/tmp".to_vec());
    let folder = files::make_unique_folder(&path::join(&parent, b"commander-"));
    Ok(Str::new(&folder.map_err(|fault| fault.about("make a temporary folder in", &parent))?))
}
