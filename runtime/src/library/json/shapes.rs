//! The sequences of keys that objects have had, as a tree. The objects of one shape share their keys and their
//! index, and each shape guesses what comes next.
//!
//! Invariant: no shape has a key twice. Shapes last for ever, so there is a limit to them: keys that are data,
//! such as ids, soon meet it, and their objects become ordinary maps.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::HashMap;
use std::hash::BuildHasher;
use std::{iter, ptr};

use foldhash::fast::FixedState;

use super::guesses::Guesses;
use crate::global::Global;
use crate::value::Str;
use crate::value::map::SharedKeys;

const MOST_SHAPES: usize = 4000;
const LONGEST_KEY: usize = 100;
/// Every kind of object starts from the empty shape, while only optional members branch off from another.
const MOST_FIRST_KEYS: usize = 500;
const MOST_LATER_KEYS: usize = 16;

const HASHER: FixedState = FixedState::with_seed(0);

/// By the hash of their parent and their last key.
static SHAPES: Global<RefCell<HashMap<u64, &Shape, FixedState>>> =
    Global::new(RefCell::new(HashMap::with_hasher(HASHER)));
static EMPTY: Global<Shape> = Global::new(Shape::new(None));

pub struct Shape {
    pub next: Guesses<Shape>,
    /// For the first key of an object within the value of the last key.
    pub inner: Guesses<Shape>,
    /// The shape without its last key, and that key.
    origin: Option<(&'static Shape, &'static Str)>,
    children: Cell<usize>,
    shared: OnceCell<SharedKeys>,
}

impl Shape {
    const fn new(origin: Option<(&'static Self, &'static Str)>) -> Self {
        Self {
            next: Guesses::new(),
            inner: Guesses::new(),
            origin,
            children: Cell::new(0),
            shared: OnceCell::new(),
        }
    }

    pub fn empty() -> &'static Self {
        &EMPTY
    }

    /// `None` if there may be no such shape.
    pub fn with(&'static self, key: &[u8]) -> Option<&'static Self> {
        let (mut shapes, hash) = (SHAPES.borrow_mut(), HASHER.hash_one((ptr::from_ref(self), key)));
        if let Some(&child) = shapes.get(&hash) {
            return child
                .origin
                .is_some_and(|(parent, last)| ptr::eq(parent, self) && last.as_bytes() == key)
                .then_some(child);
        }
        let most_children = if self.origin.is_none() { MOST_FIRST_KEYS } else { MOST_LATER_KEYS };
        if shapes.len() == MOST_SHAPES || self.children.get() == most_children || key.len() > LONGEST_KEY {
            return None;
        }
        let keys = self.keys();
        if keys.len() == SharedKeys::MOST || keys.iter().any(|earlier| earlier.as_bytes() == key) {
            return None;
        }
        self.children.update(|children| children + 1);
        Some(shapes.entry(hash).or_insert(Box::leak(Box::new(Self::new(Some((self, Str::immortal(key))))))))
    }

    pub fn keys(&self) -> Vec<&'static Str> {
        let origins = iter::successors(self.origin, |(parent, _)| parent.origin);
        let mut keys: Vec<_> = origins.map(|(_, key)| key).collect();
        keys.reverse();
        keys
    }

    #[inline]
    pub fn shared_keys(&'static self) -> &'static SharedKeys {
        self.shared.get_or_init(|| SharedKeys::new(self.keys()))
    }
}
