//! Regular expressions. They match bytes, so text need not be UTF-8, and each is compiled once.
//!
//! A computed pattern is looked up in a cache. The functions for literals take a pattern that the compiler has
//! resolved, and a slot of the script's in which to keep its matcher.

mod alphabet;
mod automata;
mod backtracker;
mod byte_set;
mod cache;
mod matcher;
mod operations;
mod program;
mod resolved;
mod template;
#[cfg(test)]
mod tests;

use std::cell::RefCell;

use self::cache::Cache;
use self::matcher::Matcher;
use self::resolved::Resolved;
use self::template::GroupNames;
use crate::error::Result;
use crate::global::Global;
use crate::value::{Array, Owned, Slot, Str, string};

static CACHE: Global<RefCell<Cache>> = Global::new(RefCell::new(Cache::new()));

/// For the compiler: why a pattern is not valid.
pub fn pattern_problem(pattern: &[u8]) -> Option<String> {
    Resolved::parse(pattern).err()
}

/// For the compiler: why `with` cannot replace the matches of a valid pattern.
pub fn replacement_problem(pattern: &[u8], with: &[u8]) -> Option<String> {
    template::parse(with, &GroupNames::of(&Resolved::parse(pattern).ok()?.tree)).err()
}

/// For the compiler: what the functions for literals take in place of a valid pattern.
pub fn resolve_pattern(pattern: &[u8]) -> Option<Vec<u8>> {
    Resolved::parse(pattern).ok().map(|resolved| resolved.encode())
}

pub fn matches(text: &Str, pattern: &Str) -> Result<bool> {
    CACHE.borrow_mut().with(pattern.as_bytes(), |matcher| matcher.is_match(text.as_bytes()))
}

pub fn captures(text: &Str, pattern: &Str) -> Result<Owned<Array>> {
    CACHE.borrow_mut().with(pattern.as_bytes(), |matcher| operations::captures(matcher, text.as_bytes()))
}

/// # Safety
/// As for [`string::range_bounds`].
pub unsafe fn group_bounds(table: &Array, text: &Str, pattern: &Str) -> Result<*mut Slot> {
    CACHE.borrow_mut().with(pattern.as_bytes(), |matcher| {
        // SAFETY: as the caller promises.
        unsafe { string::range_bounds(table, matcher.first_match(text.as_bytes())?.ranges()) }
    })
}

pub fn find_all(text: &Str, pattern: &Str) -> Result<Owned<Array>> {
    CACHE.borrow_mut().with(pattern.as_bytes(), |matcher| operations::find_all(matcher, text.as_bytes()))
}

pub fn replace(text: &Str, pattern: &Str, with: &Str) -> Result<Owned<Str>> {
    let replace = |matcher: &mut Matcher| operations::replace(matcher, text.as_bytes(), with.as_bytes());
    CACHE.borrow_mut().with(pattern.as_bytes(), replace)
}

/// # Safety
/// `home` starts as zero, and only this function writes to it. Each result is dropped before the next call.
#[inline(always)]
unsafe fn literal<'a>(resolved: &Str, home: *mut Slot) -> Result<&'a mut Matcher> {
    #[cold]
    fn compile(resolved: &Str) -> Result<*mut Matcher> {
        Ok(Box::into_raw(Matcher::new(resolved.as_bytes(), |bytes| Ok(Resolved::decode(bytes)))?.into()))
    }
    // SAFETY: as the caller promises, and the matcher is never freed.
    unsafe {
        let home = &mut *home.cast::<*mut Matcher>();
        if home.is_null() {
            *home = compile(resolved)?;
        }
        Ok(&mut **home)
    }
}

/// # Safety
/// As for [`literal`].
pub unsafe fn matches_literal(text: &Str, resolved: &Str, home: *mut Slot) -> Result<bool> {
    // SAFETY: as the caller promises.
    unsafe { literal(resolved, home) }?.is_match(text.as_bytes())
}

/// # Safety
/// As for [`literal`].
pub unsafe fn captures_literal(text: &Str, resolved: &Str, home: *mut Slot) -> Result<Owned<Array>> {
    // SAFETY: as the caller promises.
    operations::captures(unsafe { literal(resolved, home) }?, text.as_bytes())
}

/// # Safety
/// As for [`literal`].
pub unsafe fn find_all_literal(text: &Str, resolved: &Str, home: *mut Slot) -> Result<Owned<Array>> {
    // SAFETY: as the caller promises.
    operations::find_all(unsafe { literal(resolved, home) }?, text.as_bytes())
}

/// # Safety
/// As for [`literal`].
pub unsafe fn replace_literal(text: &Str, resolved: &Str, with: &Str, home: *mut Slot) -> Result<Owned<Str>> {
    // SAFETY: as the caller promises.
    operations::replace(unsafe { literal(resolved, home) }?, text.as_bytes(), with.as_bytes())
}

/// # Safety
/// As for [`literal`] and [`string::range_bounds`].
pub unsafe fn literal_group_bounds(
    table: &Array,
    text: &Str,
    resolved: &Str,
    home: *mut Slot,
) -> Result<*mut Slot> {
    // SAFETY: as the caller promises.
    unsafe { string::range_bounds(table, literal(resolved, home)?.first_match(text.as_bytes())?.ranges()) }
}
