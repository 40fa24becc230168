//! Work lists whose length the script decides, so that running out of memory is an error it can catch.

use super::reserve::exhausted;
use super::rust_heap::fallibly;
use crate::error::Result;

#[inline]
pub fn try_reserve<T>(list: &mut Vec<T>, more: usize) -> Result<()> {
    fallibly(|| list.try_reserve(more)).map_err(|_| exhausted())
}

#[inline]
pub fn try_push<T>(list: &mut Vec<T>, item: T) -> Result<()> {
    try_reserve(list, 1).map(|()| list.push(item))
}

pub fn try_collect<T>(mut items: impl Iterator<Item = T>) -> Result<Vec<T>> {
    let mut list = Vec::new();
    fallibly(|| list.try_reserve_exact(items.size_hint().0)).map_err(|_| exhausted())?;
    items.try_for_each(|item| try_push(&mut list, item))?;
    Ok(list)
}
