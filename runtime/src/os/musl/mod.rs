//! Replacements for the parts of musl that are much slower than glibc's.
//!
//! A static link takes these in place of libc's, so libc and `std` call them too. The tests try them
//! under any C library, by their Rust names.

mod bytes;
#[cfg(any(embedded, test))]
mod malloc;
#[cfg(any(embedded, test))]
mod pages;
#[cfg(test)]
mod tests;
