//! Keys that many maps have in common, as the objects in a document of JSON do.

use super::typed::MapBuilder;
use crate::memory::reserve;
use crate::value::heap::any::Any;
use crate::value::heap::layout::{Map, Str};
use crate::value::heap::owned::Owned;
use crate::value::heap::table::Table;
use crate::value::heap::{object, types};

pub struct SharedKeys {
    keys: Box<[&'static Str]>,
    index: Box<[u32]>,
}

impl SharedKeys {
    pub const MOST: usize = 64;

    /// There is at least one key. They are immortal, and all differ.
    #[cold]
    pub fn new(keys: Vec<&'static Str>) -> Self {
        let model = reserve::insist(|| {
            let mut model = MapBuilder::new();
            keys.iter().try_for_each(|key| model.insert(key, Any::nothing())).ok().map(|()| model.finish())
        });
        assert!(
            (1..=Self::MOST).contains(&keys.len())
                && model.length.get() == keys.len()
                && keys.iter().all(|key| key.is_immortal())
        );
        Self { keys: keys.into(), index: Table::of(&model).copy_index() }
    }

    /// A `{string: any}` with one of these values for each key. It takes one block, and hashes nothing.
    #[inline]
    pub fn with(&'static self, values: std::vec::Drain<Owned<Any>>) -> Owned<Map> {
        assert!(values.len() == self.keys.len());
        let entries = self
            .keys
            .iter()
            .zip(values)
            .map(|(&key, value)| [std::ptr::from_ref(key) as _, value.into_slot()]);
        // SAFETY: the object becomes a table at once. The index is that of these keys, which need no counts.
        unsafe {
            let header = object::allocate(&types::STRING_TO_ANY, Table::size_with(self.keys.len()));
            Table::start_borrowing(header, &self.index, entries)
        }
    }
}
