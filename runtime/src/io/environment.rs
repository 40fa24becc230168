//! What the script was started with: arguments, variables and folders.
//!
//! Invariant: variables live in the C library's own table, so commands inherit every change.

use std::cell::OnceCell;
use std::ffi::{CStr, CString};
use std::num::NonZero;
use std::os::fd::AsRawFd;

use super::descriptor;
use super::reader::Reader;
use crate::error::{Cause, Result};
use crate::global::Global;
use crate::os::descriptor::O_RDONLY;
use crate::os::environment::{self, arguments, current_folder};
use crate::os::{Attempt, Fault};
use crate::value::{Array, Owned, Str};

/// What is left of the arguments, in a script that has options.
pub static OPERANDS: Global<OnceCell<Vec<&[u8]>>> = Global::new(OnceCell::new());

pub fn args() -> Result<Owned<Array>> {
    match OPERANDS.get() {
        Some(operands) => Array::from_strings(operands.iter().copied().map(Str::new)),
        None => Array::from_strings(arguments().skip(1).map(Str::new)),
    }
}

/// The value, unless it is unset or empty.
pub fn variable(name: &CStr) -> Option<Vec<u8>> {
    environment::variable(name).filter(|value| !value.is_empty())
}

pub fn set_variable(name: &[u8], value: &[u8]) -> Attempt<()> {
    if name.is_empty() || name.contains(&b'=') {
        return Err(Fault::Invalid("the name is empty or contains `=`"));
    }
    let name = CString::new(name).map_err(|_| Fault::Invalid("the name contains a NUL byte"))?;
    let value = CString::new(value).map_err(|_| Fault::Invalid("the value contains a NUL byte"))?;
    environment::set_variable(&name, &value)
}

pub fn get(name: &Str, default: &Str) -> Owned<Str> {
    let value = CString::new(name.as_bytes()).ok().and_then(|name| environment::variable(&name));
    value.map_or_else(|| Owned::share(default), |value| Str::new(&value))
}

pub fn set(name: &Str, value: &Str) -> Result<()> {
    set_variable(name.as_bytes(), value.as_bytes())
        .map_err(|fault| fault.about("set the variable", name.as_bytes()))
}

pub fn home() -> Result<Owned<Str>> {
    let folder = home_folder().ok_or_else(|| Cause::error("cannot find the home folder: HOME is not set"))?;
    Ok(Str::new(&folder))
}

pub fn home_folder() -> Option<Vec<u8>> {
    variable(c"HOME").or_else(home_in_password_file)
}

/// `getpwuid` would need shared libraries, which a static executable cannot count on.
fn home_in_password_file() -> Option<Vec<u8>> {
    let file = descriptor::open(b"/etc/passwd", O_RDONLY).ok()?;
    let users = Reader::new(file.as_raw_fd()).read_rest().ok()?;
    let user = environment::user().to_string();
    users.split(|&byte| byte == b'\n').find_map(|line| {
        let mut fields = line.split(|&byte| byte == b':');
        (fields.nth(2)? == user.as_bytes()).then(|| fields.nth(2))?.map(<[u8]>::to_vec)
    })
}

pub fn cwd() -> Result<Owned<Str>> {
    Ok(Str::new(&current_folder().map_err(|fault| fault.during("find the current folder"))?))
}

/// Those that this process may use, which in a container can be fewer than the machine has.
pub fn cpu_count() -> i64 {
    std::thread::available_parallelism().map_or(1, NonZero::get) as i64
}
