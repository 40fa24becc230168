//! What the process was started with: its arguments, variables, folder and user.

use std::cell::{Cell, RefCell};
use std::ffi::{CStr, CString, c_char};
use std::os::fd::{OwnedFd, RawFd};
use std::os::unix::ffi::OsStringExt;
use std::ptr;

use super::descriptor;
use super::fault::{Attempt, c_path, check};
use crate::global::Global;

static ARGUMENTS: Global<Cell<&[*const c_char]>> = Global::new(Cell::new(&[]));

/// The `NAME=value` entries that the script has set, and that libc's list points at. `setenv` would make
/// its own copies, and never free one.
static OWN_ENTRIES: Global<RefCell<Vec<CString>>> = Global::new(RefCell::new(Vec::new()));

unsafe extern "C" {
    static mut environ: *const *const c_char;
}

/// # Safety
/// Each pointer is to a C string that lasts as long as the process.
pub unsafe fn set_arguments(arguments: &'static [*const c_char]) {
    ARGUMENTS.set(arguments);
}

/// The program's own name comes first.
pub fn arguments() -> impl Iterator<Item = &'static [u8]> {
    // SAFETY: `set_arguments` was promised lasting C strings.
    ARGUMENTS.get().iter().map(|&argument| unsafe { CStr::from_ptr(argument) }.to_bytes())
}

/// A copy, since setting a variable may free its old value.
pub fn variable(name: &CStr) -> Option<Vec<u8>> {
    // SAFETY: `getenv` gives null, or a C string that lasts until a variable is set.
    unsafe { libc::getenv(name.as_ptr()).as_ref().map(|value| CStr::from_ptr(value).to_bytes().to_vec()) }
}

/// `name` is not empty, and has no `=`.
pub fn set_variable(name: &CStr, value: &CStr) -> Attempt<()> {
    assert!(!name.is_empty() && name_in(name) == name.to_bytes());
    let entry = c_path(&[name.to_bytes(), b"=", value.to_bytes()].concat())?;
    let mut entries = OWN_ENTRIES.borrow_mut();
    // SAFETY: no other thread is using the environment. The entry is kept for as long as it is in the list,
    // and the one that it replaces there is dropped only afterwards.
    check(unsafe { libc::putenv(entry.as_ptr().cast_mut()) })?;
    entries.retain(|earlier| name_in(earlier) != name.to_bytes());
    entries.push(entry);
    Ok(())
}

pub fn unset_variable(name: &CStr) {
    // SAFETY: the name is a C string, and no other thread is using the environment.
    unsafe { libc::unsetenv(name.as_ptr()) };
}

fn name_in(entry: &CStr) -> &[u8] {
    entry.to_bytes().split(|&byte| byte == b'=').next().unwrap_or_default()
}

/// The `NAME=value` entries, ending in null. The list holds until a variable is set.
pub(super) fn list() -> *const *const c_char {
    // SAFETY: no other thread is using the environment.
    unsafe { environ }
}

/// As [`list`], with `entries` in place of those of the same names.
pub(super) fn list_with(entries: &[CString]) -> Vec<*const c_char> {
    // SAFETY: a list that is not null holds C strings, up to its null.
    let inherited = (0..).map_while(|index| unsafe {
        let entry = if list().is_null() { ptr::null() } else { list().add(index).read() };
        (!entry.is_null()).then(|| CStr::from_ptr(entry))
    });
    let kept = inherited.filter(|old| entries.iter().all(|new| name_in(new) != name_in(old)));
    kept.chain(entries.iter().map(CString::as_c_str)).map(CStr::as_ptr).chain([ptr::null()]).collect()
}

/// With every link followed.
pub fn current_folder() -> Attempt<Vec<u8>> {
    Ok(std::env::current_dir()?.into_os_string().into_vec())
}

pub fn change_folder(path: &[u8]) -> Attempt<()> {
    let path = c_path(path)?;
    // SAFETY: the path is a C string.
    check(unsafe { libc::chdir(path.as_ptr()) }).map(drop)
}

/// It serves only for [`change_to_open_folder`], so the folder need not be readable.
pub fn open_current_folder() -> Attempt<OwnedFd> {
    descriptor::open(b".", libc::O_PATH, 0)
}

pub fn change_to_open_folder(folder: RawFd) -> Attempt<()> {
    // SAFETY: `fchdir` takes a plain number.
    check(unsafe { libc::fchdir(folder) }).map(drop)
}

pub fn user() -> u32 {
    // SAFETY: `getuid` has no preconditions.
    unsafe { libc::getuid() }
}

/// Bits that differ from run to run, and cost no system call.
pub fn random_bits() -> u64 {
    // SAFETY: Linux gives every process the address of sixteen random bytes.
    let [low, high] = unsafe { (libc::getauxval(libc::AT_RANDOM) as *const [u64; 2]).read_unaligned() };
    low ^ high
}
