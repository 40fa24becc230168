//! Marks the objects that a walk is inside of, so that the walk can tell when it has come full circle.

use std::cell::Cell;

use super::layout::{IMMORTAL, Object};

/// The mark is a bit of the object's count, far above any real count.
pub struct Visit<'a>(Option<&'a Cell<i64>>);

impl<'a> Visit<'a> {
    const MARK: i64 = IMMORTAL >> 1;

    /// None if a visit to the object has begun already.
    pub fn begin(object: Option<&'a Object>) -> Option<Self> {
        // An object that may be in a cycle is never static, so its count is a real one.
        let Some(object) = object.filter(|object| object.info.may_cycle) else { return Some(Self(None)) };
        let was_marked = object.count.replace(object.count.get() | Self::MARK) & Self::MARK != 0;
        (!was_marked).then(|| Self(Some(&object.count)))
    }
}

impl Drop for Visit<'_> {
    fn drop(&mut self) {
        if let Some(count) = self.0 {
            count.update(|count| count & !Self::MARK);
        }
    }
}
