//! Remembers the copies that conversions have made, so that passing `document["values"]` to an `int[]` parameter
//! in a loop copies it twice, rather than every time.
//!
//! Invariant: a remembered copy equals the one that would be made now, and no script can tell the two apart. The
//! compiler sees to both (`mir::conversions`): the copy is only read, and [`note_change`] comes before every write
//! to an array or a map of `any`. A copy of any other collection is not remembered.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ptr;

use foldhash::fast::FixedState;

use super::conversion::{Conversion, convert};
use crate::error::Result;
use crate::global::Global;
use crate::memory::fallibly;
use crate::value::heap::any::Any;
use crate::value::heap::layout::{Kind, Slot, TypeInfo};
use crate::value::heap::owned::Owned;
use crate::value::view::{Place, Value};

/// Copying fewer elements is as quick as looking the copy up.
const FEWEST_ELEMENTS: usize = 32;
/// Values that contain themselves never look dead, so there has to be a limit.
const MOST_COPIES: usize = 1 << 12;
const RECENT_SLOTS: usize = 256;

static MEMO: Global<RefCell<Option<Box<Memo>>>> = Global::new(RefCell::new(None));

struct Memo {
    /// By the value and the type that it was converted to.
    copies: HashMap<(Slot, *const TypeInfo), Copy, FixedState>,
    /// The collections that they were made from. Holding each keeps its address from being used again.
    watched: HashMap<Slot, Owned<Any>, FixedState>,
    /// Most values are converted once, so a copy is kept only if its value is found here.
    recent: [Slot; RECENT_SLOTS],
    /// In all the copies, now and after the last sweep.
    elements: usize,
    elements_kept: usize,
}

struct Copy {
    value: Owned<Any>,
    sources: Vec<Slot>,
    elements: usize,
}

pub fn convert_remembering(value: &Any, target: &'static TypeInfo) -> Result<Owned<Any>> {
    if value.info() == target || is_surely_small(Value::of(value), target) {
        return convert(value, target);
    }
    let mut memo = MEMO.borrow_mut();
    let (memo, key) = (memo.get_or_insert_with(Memo::new), (value.word(), ptr::from_ref(target)));
    if let Some(copy) = memo.copies.get(&key) {
        return Ok(copy.value.clone());
    }
    let recent = &mut memo.recent[(key.0.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 56) as usize % RECENT_SLOTS];
    if std::mem::replace(recent, key.0) != key.0 {
        return convert(value, target);
    }
    let mut conversion = Conversion::listing_sources();
    let copy = conversion.run(Place::of_any(&value), target)?.place().to_any();
    memo.remember(key, &copy, conversion.sources.unwrap_or_default());
    Ok(copy)
}

/// Forgets every copy if one was made from this collection.
pub fn note_change(collection: &Any) {
    if let Some(memo) = &mut *MEMO.borrow_mut()
        && !memo.watched.is_empty()
        && memo.watched.contains_key(&collection.word())
    {
        memo.clear();
    }
}

pub fn forget_conversions() {
    MEMO.take();
}

fn is_surely_small(value: Value, target: &TypeInfo) -> bool {
    let is_scalar = |part: &&TypeInfo| part.parts().is_empty();
    element_count(value).is_none_or(|count| count < FEWEST_ELEMENTS && target.parts().iter().all(is_scalar))
}

/// `None` unless every change to the collection is noted.
fn element_count(value: Value) -> Option<usize> {
    match value {
        Value::Array(array) if array.element_type().kind == Kind::Any => Some(array.length.get()),
        Value::Map(map) if map.value_type().kind == Kind::Any => Some(map.length.get()),
        _ => None,
    }
}

impl Memo {
    fn new() -> Box<Self> {
        let (copies, watched) = Default::default();
        Box::new(Self { copies, watched, recent: [0; RECENT_SLOTS], elements: 0, elements_kept: 0 })
    }

    fn remember(&mut self, key: (Slot, *const TypeInfo), copy: &Any, sources: Vec<Owned<Any>>) {
        let counts = sources.iter().map(|source| element_count(Value::of(source)));
        let Some(elements) = counts.sum::<Option<usize>>().filter(|&sum| sum >= FEWEST_ELEMENTS) else {
            return;
        };
        if self.copies.len() == MOST_COPIES {
            self.clear();
        } else if self.elements + elements > 2 * self.elements_kept {
            self.sweep();
        }
        let (mut words, count) = (Vec::new(), sources.len());
        if fallibly(|| words.try_reserve_exact(count).and(self.watched.try_reserve(count))).is_ok() {
            words.extend(sources.iter().map(|source| source.word()));
            self.watched.extend(sources.into_iter().map(|source| (source.word(), source)));
            self.copies.insert(key, Copy { value: Owned::share(copy), sources: words, elements });
            self.elements += elements;
        }
    }

    /// Forgets the copies of values that the script has let go of.
    fn sweep(&mut self) {
        let is_in_use =
            |word: &Slot| self.watched[word].as_object().is_some_and(|object| object.count.get() > 1);
        self.copies.retain(|(word, _), _| is_in_use(word));
        let mut before = std::mem::take(&mut self.watched);
        let needed = self.copies.values().flat_map(|copy| &copy.sources);
        self.watched.extend(needed.filter_map(|word| before.remove_entry(word)));
        self.elements = self.copies.values().map(|copy| copy.elements).sum();
        self.elements_kept = self.elements;
    }

    fn clear(&mut self) {
        (self.copies, self.watched, self.elements, self.elements_kept) = Default::default();
    }
}
