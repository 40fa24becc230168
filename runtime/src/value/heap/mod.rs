//! How each kind of value lies in memory, and how it is counted, traced and freed.

pub mod any;
mod bulk;
mod counted_slots;
pub mod cycles;
pub mod elements;
pub mod freeing;
mod gaps;
pub mod key;
pub mod layout;
pub mod margins;
pub mod object;
pub mod offered;
pub mod owned;
pub mod pieces;
pub mod references;
mod shortcuts;
pub mod string;
pub mod table;
pub mod types;
pub mod visit;
pub mod word;

#[cfg(test)]
mod tests;
