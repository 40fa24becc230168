//! Arrays, tuples, maps and the bytes of strings, as loads, stores and checks.

use commander_runtime::Export;
use commander_runtime::layout::{Array, Map, Str};

use super::builder::{Builder, Place, SLOT};
use super::storage::Storage;
use crate::builtins::Intrinsic;
use crate::check::typed::Expr;
use crate::check::types::{Ty, TyKind};
use crate::mir::{
    Access, Comparison, Constant, Op, Region, Repr, Subject, Unary, Value, Values, record_offset,
};

/// A literal stores its items in runs of this many, so that a long one does not keep them all alive.
const ITEMS_AT_ONCE: usize = 8;

impl Builder<'_, '_> {
    pub fn collection_intrinsic(
        &mut self,
        intrinsic: Intrinsic,
        ty: Ty,
        operands: &[Value],
        result: Ty,
    ) -> Values {
        let value = match (intrinsic, ty) {
            (Intrinsic::TupleLength, _) => self.int(self.lowerer.checked.types.fields(ty).len() as i64),
            (Intrinsic::Length, Ty::ANY) => return self.runtime(Export::AnyLength, operands),
            (Intrinsic::Append, Ty::ANY) => {
                let no_index = self.nothing();
                let element = self.with_element_defaults(operands[0], no_index, operands[1]);
                return self.runtime(Export::AnyAppend, &[operands[0], element]);
            }
            (Intrinsic::Pop, Ty::ANY) => return self.runtime(Export::AnyPop, operands),
            (Intrinsic::HasKey, Ty::ANY) => return self.runtime(Export::AnyHasKey, operands),
            (Intrinsic::Length, _) => self.length(ty, operands[0]),
            (Intrinsic::ByteAt, _) => self.byte_at(operands[0], operands[1]),
            (Intrinsic::CharAt, _) => {
                let byte = self.byte_at(operands[0], operands[1]);
                self.unary(Unary::ByteToString, byte, Repr::String)
            }
            (Intrinsic::Append, _) => return self.append(ty, operands[0], &operands[1..]),
            (Intrinsic::Pop, _) => return self.pop(ty, operands[0], result),
            (Intrinsic::HasKey, _) => {
                let (key, _) = self.split_index(ty, &operands[1..]);
                self.find(ty, operands[0], key).0
            }
            (Intrinsic::GetOrDefault, _) => {
                let (key, default) = self.split_index(ty, &operands[1..]);
                let ((is_found, place), slots) = (self.find(ty, operands[0], key), self.slots(result));
                return self.choose(is_found, &slots, |this| this.load(place, &slots), |_| default.into());
            }
            (Intrinsic::RemoveKey, _) => {
                let (key, _) = self.split_index(ty, &operands[1..]);
                self.on_map(ty, |functions| functions.remove, operands[0], key)
            }
            (Intrinsic::EntryKey | Intrinsic::EntryValue, _) => {
                let entry = self.runtime_on(Export::MapEntry, Subject::Map(ty), operands)[0];
                if intrinsic == Intrinsic::EntryKey {
                    return self.entry_key(ty, operands[0], entry);
                }
                let place = Place { owner: operands[0], ..self.place(entry, Region::MapValues(ty), SLOT) };
                return self.read(&Storage::Memory(place), result);
            }
            _ => unreachable!("{intrinsic:?} is not about a collection"),
        };
        Values::from_slice(&[value])
    }

    pub fn length(&mut self, ty: Ty, value: Value) -> Value {
        let (region, offset) = match self.kind(ty) {
            TyKind::Array(_) => (Region::Length(ty), Array::LENGTH_OFFSET),
            TyKind::Map(..) => (Region::Table(ty), Map::LENGTH_OFFSET),
            _ if self.lowerer.checked.types.has_fields(ty) => {
                return self.int(self.lowerer.checked.types.fields(ty).len() as i64);
            }
            _ => (Region::Immutable, Str::LENGTH_OFFSET),
        };
        self.load_at(value, region, offset, Repr::Int)
    }

    pub fn expect_length(&mut self, ty: Ty, array: Value, expected: Value) -> Values {
        let length = self.length(ty, array);
        let is_right = self.compare(Comparison::Equal, length, expected);
        self.check(is_right, Export::FailLength, &[length, expected]);
        Values::new()
    }

    fn check_index(&mut self, ty: Ty, value: Value, index: Value) {
        let length = self.length(ty, value);
        let is_within = self.compare(Comparison::Below, index, length);
        self.check(is_within, Export::FailIndex, &[index, length]);
    }

    fn byte_at(&mut self, string: Value, index: Value) -> Value {
        self.check_index(Ty::STRING, string, index);
        let base = self.load_at(string, Region::Immutable, Str::DATA_OFFSET, Repr::Pointer);
        let access = Access { stride: 1, is_byte: true, ..Access::slot(Region::Immutable, 0) };
        self.load(Place { owner: string, base, index, access }, &[Repr::Int])[0]
    }

    pub fn field(&mut self, tuple: &[Value], ty: Ty, position: usize) -> Values {
        if self.lowerer.layouts.is_flat(ty) {
            return tuple[self.lowerer.layouts.field_range(ty, position)].into();
        }
        let storage = self.field_storage(tuple[0], ty, position);
        self.read(&storage, self.lowerer.checked.types.fields(ty)[position])
    }

    pub fn field_storage(&mut self, tuple: Value, ty: Ty, position: usize) -> Storage {
        let first = self.lowerer.layouts.field_range(ty, position).start;
        let field = if self.lowerer.layouts.is_indexed(ty) { Region::ANY_FIELD } else { first as u32 };
        Storage::Memory(self.place(tuple, Region::Field(ty, field), record_offset(first)))
    }

    pub fn element(&mut self, ty: Ty, collection: Value, index: Value, result: Ty) -> Values {
        let storage = match self.kind(ty) {
            TyKind::Any => return self.runtime(Export::AnyGet, &[collection, index]),
            TyKind::Map(..) => {
                let (is_found, place) = self.find(ty, collection, index);
                let (found, missing) = (self.new_block(), self.cold_block());
                self.branch(is_found, found, missing);
                self.block = missing;
                let key = self.kind(ty).parts()[0];
                let shown =
                    if matches!(self.function.repr(index), Repr::Object | Repr::Any) { Ty::ANY } else { key };
                self.push_text(shown, &[index]);
                self.runtime(Export::FailMissingKey, &[]);
                self.block = found;
                Storage::Memory(place)
            }
            _ => self.element_storage(ty, collection, index),
        };
        self.read(&storage, result)
    }

    /// In a map, this adds the key if it is absent.
    pub fn element_storage(&mut self, ty: Ty, collection: Value, index: Value) -> Storage {
        if let TyKind::Map(..) = self.kind(ty) {
            let (is_found, place) = self.find(ty, collection, index);
            let insert =
                |this: &mut Self| Values::from_slice(&[this.on_map(ty, |map| map.insert, collection, index)]);
            let base =
                self.choose(is_found, &[Repr::Pointer], |_| Values::from_slice(&[place.base]), insert)[0];
            return Storage::Memory(Place { base, ..place });
        }
        self.check_index(ty, collection, index);
        Storage::Memory(match self.kind(ty) {
            TyKind::Tuple(_) | TyKind::Record(_) | TyKind::Declared(_) => {
                let stride = (self.slots(self.lowerer.checked.types.fields(ty)[0]).len() * SLOT) as u32;
                let access =
                    Access { stride, ..Access::slot(Region::Field(ty, Region::ANY_FIELD), record_offset(0)) };
                Place { owner: collection, base: collection, index, access }
            }
            _ => self.array_place(ty, collection, index),
        })
    }

    fn array_place(&mut self, ty: Ty, array: Value, index: Value) -> Place {
        let element = self.kind(ty).parts()[0];
        let is_byte = element == Ty::BOOL;
        let stride = if is_byte { 1 } else { (self.slots(element).len() * SLOT) as u32 };
        let base = self.load_at(array, Region::Buffer(ty), Array::DATA_OFFSET, Repr::Pointer);
        Place {
            owner: array,
            base,
            index,
            access: Access { region: Region::Elements(ty), offset: 0, stride, is_byte },
        }
    }

    fn set_length(&mut self, ty: Ty, array: Value, length: Value) {
        let place = self.place(array, Region::Length(ty), Array::LENGTH_OFFSET);
        self.write(Op::Store, place, &[length]);
    }

    pub fn array(&mut self, literal: &Expr, items: &[Expr]) -> Value {
        let (info, capacity) = (self.type_info(literal.ty), self.int(items.len() as i64));
        let array = self.runtime(Export::NewArray, &[info, capacity])[0];
        for (start, run) in (0..).step_by(ITEMS_AT_ONCE).zip(items.chunks(ITEMS_AT_ONCE)) {
            let run: Vec<Values> = run.iter().map(|item| self.operands(literal, [item])).collect();
            let length = self.int(start + run.len() as i64);
            let end = self.array_place(literal.ty, array, length);
            for (position, item) in (start..).zip(run) {
                let place = Place { index: self.int(position), ..end };
                self.write(Op::Initialize, place, &item);
            }
            self.set_length(literal.ty, array, length);
        }
        array
    }

    fn append(&mut self, ty: Ty, array: Value, item: &[Value]) -> Values {
        let length = self.length(ty, array);
        let capacity = self.load_at(array, Region::Buffer(ty), Array::CAPACITY_OFFSET, Repr::Int);
        let has_room = self.compare(Comparison::Less, length, capacity);
        let (ready, full) = (self.new_block(), self.cold_block());
        self.branch(has_room, ready, full);
        self.block = full;
        self.runtime_on(Export::GrowArray, Subject::Array(ty), &[array]);
        self.fall_into(ready);
        let place = self.array_place(ty, array, length);
        self.write(Op::Initialize, place, item);
        let longer = self.add(length, 1);
        self.set_length(ty, array, longer);
        Values::new()
    }

    fn pop(&mut self, ty: Ty, array: Value, element: Ty) -> Values {
        let (length, zero) = (self.length(ty, array), self.int(0));
        let has_items = self.compare(Comparison::Less, zero, length);
        self.check(has_items, Export::FailEmptyPop, &[]);
        let last = self.add(length, -1);
        let (place, slots) = (self.array_place(ty, array, last), self.slots(element));
        let item = self.load(place, &slots);
        if slots.iter().any(|slot| slot.is_counted()) {
            // Overwriting the slot is what takes the array's count away.
            let placeholders = self.placeholders(&slots);
            self.write(Op::Store, place, &placeholders);
        }
        self.set_length(ty, array, last);
        item
    }

    pub fn map(&mut self, literal: &Expr, entries: &[(Expr, Expr)]) -> Value {
        let info = self.type_info(literal.ty);
        let map = self.runtime(Export::NewMap, &[info])[0];
        for (key, value) in entries {
            let values = self.operands(key, [key, value]);
            let (key, value) = self.split_index(literal.ty, &values);
            let address = self.on_map(literal.ty, |functions| functions.insert, map, key);
            let place = self.map_value(literal.ty, map, address);
            self.write(Op::Store, place, value);
        }
        map
    }

    /// Whether the key is there, and where its value is if so.
    fn find(&mut self, ty: Ty, map: Value, key: Value) -> (Value, Place) {
        let (address, null) =
            (self.on_map(ty, |functions| functions.find, map, key), self.constant(Constant::Null));
        let is_found = self.compare(Comparison::NotEqual, address, null);
        (is_found, self.map_value(ty, map, address))
    }

    pub fn map_value(&mut self, ty: Ty, map: Value, address: Value) -> Place {
        Place { owner: map, ..self.place(address, Region::MapValues(ty), 0) }
    }
}
