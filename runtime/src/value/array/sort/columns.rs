//! The keys of a sort, each read from the same place in every element.

use super::addresses::Regions;
use super::numbers::float_rank;
use super::radix::extremes;
use crate::value::heap::layout::{Array, Kind, Object, Slot, Str};

/// How much of a string the next few rounds of a sort are likely to read.
const FETCHED_BYTES: usize = 32;

/// Where a key is, and which way it sorts. The compiler passes a list of these as the bytes of a string.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SortKey {
    /// `Int`, `Float`, `Bool` or `String`; or `Void` for the element's position.
    pub kind: Kind,
    /// Whether it is in a table that was computed from the elements, rather than in the elements.
    pub is_extracted: bool,
    pub slot: u8,
    /// Whether the slot refers to a record, whose slot `field` has the key.
    pub is_boxed: bool,
    pub field: u8,
    pub is_descending: bool,
    /// Whether the comparator looks at the sign of a difference, which can overflow.
    pub is_subtracted: bool,
}

impl SortKey {
    /// As the last key, this makes a sort stable.
    pub const POSITION: Self = Self::of(Kind::Void);

    /// The element itself, ascending.
    pub const fn of(kind: Kind) -> Self {
        Self {
            kind,
            is_extracted: false,
            slot: 0,
            is_boxed: false,
            field: 0,
            is_descending: false,
            is_subtracted: false,
        }
    }

    pub fn to_bytes(keys: &[Self]) -> &[u8] {
        // SAFETY: every field is one byte, so there is no padding.
        unsafe { std::slice::from_raw_parts(keys.as_ptr().cast(), size_of_val(keys)) }
    }

    /// # Safety
    /// The bytes come from [`Self::to_bytes`].
    pub(super) unsafe fn from_bytes(bytes: &[u8]) -> &[Self] {
        // SAFETY: as the caller promises, and a key needs no alignment.
        unsafe { std::slice::from_raw_parts(bytes.as_ptr().cast(), bytes.len() / size_of::<Self>()) }
    }
}

#[derive(Clone, Copy)]
pub struct Column<'a> {
    slots: &'a [Slot],
    width: usize,
    /// For strings that are known by where they are, rather than by their positions.
    regions: Option<&'a Regions>,
    pub key: SortKey,
}

impl<'a> Column<'a> {
    /// # Safety
    /// The key describes the array's elements, which are made of slots. They do not change while the column is in use.
    pub unsafe fn new(array: &'a Array, key: SortKey) -> Self {
        let (bytes, width) = (array.as_bytes(), array.element_type().width as usize);
        // SAFETY: as the caller promises.
        let slots =
            unsafe { std::slice::from_raw_parts(bytes.as_ptr().cast(), bytes.len() / size_of::<Slot>()) };
        Self { slots, width, regions: None, key }
    }

    /// # Safety
    /// Each index that the column is given is the name that `regions` has for a live string.
    pub unsafe fn of_addresses(regions: &'a Regions, key: SortKey) -> Self {
        Self { slots: &[], width: 1, regions: Some(regions), key }
    }

    #[inline]
    fn slot(&self, index: usize) -> Slot {
        if let Some(regions) = self.regions {
            return regions.address(index as i64) as Slot;
        }
        let slot = self.slots[index * self.width + usize::from(self.key.slot)];
        if !self.key.is_boxed {
            return slot;
        }
        // SAFETY: the key says that the slot refers to a record with this field.
        unsafe { (*(slot as *const Object)).slots().add(self.key.field.into()).read() }
    }

    /// An int that orders as the number or the bool does.
    #[inline]
    pub fn rank(&self, index: usize) -> i64 {
        match self.key.kind {
            Kind::Float => float_rank(f64::from_bits(self.slot(index))),
            _ => self.slot(index) as i64,
        }
    }

    #[inline]
    pub fn text(&self, index: usize) -> &'a [u8] {
        assert!(self.key.kind == Kind::String);
        // SAFETY: the slot refers to a string, which the array keeps alive.
        unsafe { (*(self.slot(index) as *const Str)).as_bytes() }
    }

    /// Brings the keys of these elements into the cache. The loads are independent and lead to no branch, so the
    /// processor waits for many at once, where a sort would wait for each.
    #[inline]
    pub fn fetch(&self, indexes: impl Iterator<Item = usize>, depth: usize) {
        std::hint::black_box(match self.key.kind {
            Kind::Void => 0,
            Kind::String => indexes.fold(0, |all, index| {
                let text = self.text(index);
                let byte =
                    |position: usize| *text.get(position.min(text.len().wrapping_sub(1))).unwrap_or(&0);
                all ^ Slot::from(byte(depth) ^ byte(depth + FETCHED_BYTES))
            }),
            _ => indexes.fold(0, |all, index| all ^ self.slot(index)),
        });
    }

    /// Whether a script's operators agree with [`Self::rank`]: there is no NaN, and no difference overflows.
    pub fn is_totally_ordered(&self) -> bool {
        let slots = (0..self.slots.len() / self.width).map(|index| self.slot(index));
        match (self.key.kind, self.key.is_subtracted) {
            (Kind::Float, false) => !slots.map(f64::from_bits).any(f64::is_nan),
            (Kind::Float, true) => slots.map(f64::from_bits).all(f64::is_finite),
            (Kind::Int, true) => {
                let (lowest, highest) = extremes(slots.map(|slot| slot as i64));
                highest.checked_sub(lowest).is_some()
            }
            _ => true,
        }
    }
}
