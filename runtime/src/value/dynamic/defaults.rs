//! Conversions to records whose fields have defaults.
//!
//! A default is the script's own code, which the runtime never calls: it may change anything, or fail. So a
//! conversion leaves such fields unfilled and gives a list of them, and generated code fills each before it
//! takes the value. The list is an array like any other, so unwinding frees it.

use super::collection::element_type;
use super::conversion::{Conversion, Unfilled, convert_place, fields_of};
use crate::error::Result;
use crate::value::array::builder::with_capacity;
use crate::value::heap::any::Any;
use crate::value::heap::layout::{Array, FieldLabel, Kind, TypeInfo};
use crate::value::heap::owned::Owned;
use crate::value::heap::types::{ANY, INT};
use crate::value::view::Place;

/// An array of [`Entry`]. The last has no default, and holds the converted value.
static LIST: TypeInfo = TypeInfo::new(Kind::Array, &[&ENTRY]);
static ENTRY: TypeInfo = TypeInfo::new(Kind::FlatTuple, &[&ANY, &INT, &INT]);

#[repr(C)]
struct Entry {
    object: Owned<Any>,
    position: usize,
    default: i64,
}

pub fn convert_leaving_defaults(value: &Any, target: &'static TypeInfo) -> Result<Owned<Array>> {
    let mut conversion = Conversion::with_defaults();
    let converted = conversion.run(Place::of_any(&value), target)?.place().to_any();
    list_of(conversion.unfilled.unwrap_or_default().into_iter(), converted)
}

pub(super) fn list_of(
    unfilled: impl ExactSizeIterator<Item = Unfilled>,
    converted: Owned<Any>,
) -> Result<Owned<Array>> {
    let list = with_capacity(&LIST, unfilled.len() + 1)?;
    let entries = unfilled.map(|Unfilled { record, position, default }| Entry {
        object: record.into(),
        position,
        default,
    });
    for entry in entries.chain([Entry { object: converted, position: 0, default: FieldLabel::NO_DEFAULT }]) {
        // SAFETY: the list has room, and an entry is laid out as its elements are.
        unsafe { list.address(list.length.get()).cast::<Entry>().write(entry) };
        list.length.update(|length| length + 1);
    }
    Ok(list)
}

/// For a value that is about to be stored through an `any`.
pub fn convert_for_element(collection: &Any, index: &Any, value: &Any) -> Result<Owned<Array>> {
    convert_leaving_defaults(value, element_type(collection, index))
}

fn entry(list: &Array, index: i64) -> &Entry {
    assert!(std::ptr::eq(list.object.info, &LIST) && (index as usize) < list.length.get());
    // SAFETY: it is such a list, and has that entry.
    unsafe { &*list.address(index as usize).cast() }
}

pub fn default_at(list: &Array, index: i64) -> i64 {
    entry(list, index).default
}

/// # Safety
/// The converted value has yet to be taken, so that nothing else can see the record.
pub unsafe fn fill_default(list: &Array, index: i64, value: &Any) -> Result<()> {
    let Entry { object, position, .. } = entry(list, index);
    let record = object.as_object().expect("a field belongs to a record");
    let field = fields_of(record).nth(*position).expect("the record has that field");
    // SAFETY: as the caller promises, and the value is converted to the field's type.
    unsafe { convert_place(Place::of_any(&value), field.info)?.store(field) };
    Ok(())
}

/// # Safety
/// Every field on the list has been filled.
pub unsafe fn take_converted(list: &Array) -> Owned<Any> {
    entry(list, list.length.get() as i64 - 1).object.clone()
}
