//! What the script was started with: arguments, variables, folders and the search path.
//!
//! Invariant: variables live in the C library's own table, so commands inherit every change.

use std::cell::{Cell, OnceCell};
use std::ffi::{CStr, CString, c_char};
use std::num::NonZero;
use std::os::fd::AsRawFd;
use std::os::unix::ffi::OsStringExt;

use super::descriptor;
use super::fault::{Attempt, Fault, c_path, check};
use super::reader::Reader;
use crate::Result;
use crate::abi::Owned;
use crate::global::Global;
use crate::layout::{Array, Str};
use crate::unwind::Cause;

const DEFAULT_PATH: &[u8] = b"/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin";

static ARGUMENTS: Global<Cell<&[*const c_char]>> = Global::new(Cell::new(&[]));
/// What is left of the arguments, in a script that has options.
pub(crate) static OPERANDS: Global<OnceCell<Vec<&[u8]>>> = Global::new(OnceCell::new());

/// # Safety
/// Each pointer is to a C string that lasts as long as the process.
pub(super) unsafe fn set_arguments(arguments: &'static [*const c_char]) {
    ARGUMENTS.set(arguments);
}

/// The program's own name comes first.
pub(crate) fn arguments() -> impl Iterator<Item = &'static [u8]> {
    // SAFETY: `set_arguments` was promised lasting C strings.
    ARGUMENTS.get().iter().map(|&argument| unsafe { CStr::from_ptr(argument) }.to_bytes())
}

pub fn args() -> Result<Owned<Array>> {
    match OPERANDS.get() {
        Some(operands) => Array::from_strings(operands.iter().copied().map(Str::new)),
        None => Array::from_strings(arguments().skip(1).map(Str::new)),
    }
}

/// `look` must not set a variable.
pub(super) fn with_variable<T>(name: &CStr, look: impl FnOnce(Option<&[u8]>) -> T) -> T {
    // SAFETY: `getenv` gives null, or a C string that lasts until the variable changes.
    look(unsafe { libc::getenv(name.as_ptr()).as_ref().map(|value| CStr::from_ptr(value).to_bytes()) })
}

/// The value, unless it is unset or empty.
pub(crate) fn variable(name: &CStr) -> Option<Vec<u8>> {
    with_variable(name, |value| value.filter(|value| !value.is_empty()).map(<[u8]>::to_vec))
}

pub(super) fn set_variable(name: &[u8], value: &[u8]) -> Attempt<()> {
    if name.is_empty() || name.contains(&b'=') {
        return Err(Fault::Invalid("the name is empty or contains `=`"));
    }
    let name = CString::new(name).map_err(|_| Fault::Invalid("the name contains a NUL byte"))?;
    let value = CString::new(value).map_err(|_| Fault::Invalid("the value contains a NUL byte"))?;
    // SAFETY: both are C strings, and no other thread is using the environment.
    check(unsafe { libc::setenv(name.as_ptr(), value.as_ptr(), 1) }).map(drop)
}

pub fn get(name: &Str, default: &Str) -> Owned<Str> {
    let value =
        CString::new(name.as_bytes()).ok().and_then(|name| with_variable(&name, |value| value.map(Str::new)));
    value.unwrap_or_else(|| Owned::share(default))
}

pub fn set(name: &Str, value: &Str) -> Result<()> {
    set_variable(name.as_bytes(), value.as_bytes())
        .map_err(|fault| fault.about("set the variable", name.as_bytes()))
}

pub fn home() -> Result<Owned<Str>> {
    let folder = home_folder().ok_or_else(|| Cause::error("cannot find the home folder: HOME is not set"))?;
    Ok(Str::new(&folder))
}

pub(super) fn home_folder() -> Option<Vec<u8>> {
    variable(c"HOME").or_else(home_in_password_file)
}

/// `getpwuid` would need shared libraries, which a static executable cannot count on.
fn home_in_password_file() -> Option<Vec<u8>> {
    let file = descriptor::open(b"/etc/passwd", libc::O_RDONLY).ok()?;
    let users = Reader::new(file.as_raw_fd()).read_rest().ok()?;
    // SAFETY: `getuid` has no preconditions.
    let user = unsafe { libc::getuid() }.to_string();
    users.split(|&byte| byte == b'\n').find_map(|line| {
        let mut fields = line.split(|&byte| byte == b':');
        (fields.nth(2)? == user.as_bytes()).then(|| fields.nth(2))?.map(<[u8]>::to_vec)
    })
}

pub fn cwd() -> Result<Owned<Str>> {
    Ok(Str::new(&current_folder().map_err(|fault| fault.during("find the current folder"))?))
}

pub(super) fn current_folder() -> Attempt<Vec<u8>> {
    Ok(std::env::current_dir()?.into_os_string().into_vec())
}

pub fn which(name: &Str) -> Owned<Str> {
    match find_program(name.as_bytes()) {
        Ok(path) => Str::new(path.as_bytes()),
        Err(_) => Str::empty(),
    }
}

/// The file that a command of this name runs. `EACCES` if there is one but it may not be run.
pub(super) fn find_program(name: &[u8]) -> Attempt<CString> {
    if name.contains(&b'/') {
        return executable(name);
    }
    with_variable(c"PATH", |search_path| {
        let mut refusal = libc::ENOENT;
        for folder in search_path.unwrap_or(DEFAULT_PATH).split(|&byte| byte == b':') {
            let candidate = [if folder.is_empty() { b"." } else { folder }, b"/", name].concat();
            match executable(&candidate) {
                Ok(path) => return Ok(path),
                // The same code comes from a folder that may not be searched.
                Err(Fault::System(libc::EACCES)) if descriptor::status_of(&candidate).is_ok() => {
                    refusal = libc::EACCES;
                }
                Err(_) => {}
            }
        }
        Err(Fault::System(refusal))
    })
}

fn executable(path: &[u8]) -> Attempt<CString> {
    if descriptor::file_type(&descriptor::status_of(path)?) == libc::S_IFDIR {
        return Err(Fault::System(libc::EISDIR));
    }
    let path = c_path(path)?;
    // SAFETY: the path is a C string.
    check(unsafe { libc::access(path.as_ptr(), libc::X_OK) })?;
    Ok(path)
}

/// Those that this process may use, which in a container can be fewer than the machine has.
pub fn cpu_count() -> i64 {
    std::thread::available_parallelism().map_or(1, NonZero::get) as i64
}
