//! The keys of maps, which the runtime takes as one slot each.
//!
//! Invariant: a script never holds a tuple or a record that is part of a key in a map. The runtime copies
//! keys on their way in, and this code on their way out.

use super::builder::Builder;
use crate::check::typed::InstanceId;
use crate::check::types::{Ty, TyKind};
use crate::mir::{Constant, Region, Repr, Subject, Unary, Value, Values, record_offset};
use commander_runtime::Export;

/// The runtime's functions for the maps of one key type.
pub struct MapFunctions {
    pub find: Export,
    pub insert: Export,
    pub remove: Export,
}

impl Builder<'_, '_> {
    fn key_type(&self, map: Ty) -> Ty {
        self.kind(map).parts()[0]
    }

    /// Takes an index or a key off the front of `operands`, as one value.
    pub fn split_index<'v>(&mut self, collection: Ty, operands: &'v [Value]) -> (Value, &'v [Value]) {
        if let TyKind::Map(key, _) = *self.kind(collection)
            && self.lowerer.layouts.is_flat(key)
        {
            let (slots, rest) = operands.split_at(self.slots(key).len());
            return (self.as_object(slots, key), rest);
        }
        (operands[0], &operands[1..])
    }

    pub fn on_map(&mut self, ty: Ty, pick: fn(MapFunctions) -> Export, map: Value, mut key: Value) -> Value {
        use Export::*;
        let functions = match self.function.repr(key) {
            Repr::String => MapFunctions { find: FindString, insert: InsertString, remove: RemoveString },
            Repr::Object | Repr::Any => MapFunctions { find: FindAny, insert: InsertAny, remove: RemoveAny },
            _ => MapFunctions { find: FindInt, insert: InsertInt, remove: RemoveInt },
        };
        // Lookups of one object are taken to find the same entry, which a change to the object would belie.
        if self.is_changeable(self.key_type(ty)) {
            key = self.runtime(CopyKey, &[key])[0];
        }
        if self.function.repr(key) == Repr::Bool {
            key = self.unary(Unary::BoolToInt, key, Repr::Int);
        }
        self.runtime_on(pick(functions), Subject::Map(ty), &[map, key])[0]
    }

    /// Whether a key of this type may be, or hold, a tuple or a record that can be assigned to.
    fn is_changeable(&self, key: Ty) -> bool {
        let types = &self.lowerer.checked.types;
        let is_assignable =
            |ty| ty == Ty::ANY || (types.has_fields(ty) && self.lowerer.layouts.is_assignable(ty));
        ![Ty::INT, Ty::BOOL, Ty::STRING].contains(&key)
            && types.reachable_from([key]).into_iter().any(is_assignable)
    }

    /// The runtime does `keys` and `values`, in a call that the optimiser can shorten.
    pub fn list_entries(&mut self, callee: InstanceId, operands: &[Value], array: Ty) -> Option<Values> {
        let checked = self.lowerer.checked;
        let callee = &checked.instances[callee].key;
        let (&[map], TyKind::Array(element)) = (&callee.params[..], self.kind(array)) else { return None };
        let (key, value, subject) = match *self.kind(map) {
            TyKind::Map(key, value) => (key, value, Subject::Map(map)),
            // The caller has checked that it holds a map.
            TyKind::Any => (Ty::ANY, Ty::ANY, Subject::Unknown),
            _ => return None,
        };
        let calls = |name| checked.symbols.prelude_function(name) == Some(callee.function);
        let (export, details) = if *element == key && calls("keys") {
            let is_changeable = Constant::Bool(self.is_changeable(key));
            (Export::MapKeys, vec![self.constant(is_changeable)])
        } else if *element == value && calls("values") {
            (Export::MapValues, Vec::new())
        } else {
            return None;
        };
        let args = [vec![operands[0], self.type_info(array), self.int(i64::MAX)], details].concat();
        Some(self.runtime_on(export, subject, &args))
    }

    /// The key of the entry at `entry`, for the script to keep.
    pub fn entry_key(&mut self, ty: Ty, map: Value, entry: Value) -> Values {
        let (key, place) = (self.key_type(ty), self.map_value(ty, map, entry));
        let (is_flat, slots) = (self.lowerer.layouts.is_flat(key), self.slots(key));
        let mut stored = self.load(place, if is_flat { &[Repr::Object] } else { &slots });
        if self.is_changeable(key) {
            let copy = self.runtime(Export::CopyKey, &stored)[0];
            stored[0] = self.cast(copy, self.function.repr(stored[0]));
        }
        if !is_flat {
            return stored;
        }
        let fields = self.place(stored[0], Region::Immutable, record_offset(0));
        self.load(fields, &slots)
    }
}
