//! Asking what an `any` holds, and reading the array or the tuple in it.

use commander_runtime::Export;
use commander_runtime::layout::{Any, Array, Kind, Map, Object, Shortcuts, Slot, Str, TypeInfo};

use super::attempt::Attempt;
use super::emitter::Emitter;
use crate::mir::{Access, Binary, Comparison, Constant, Op, Region, Repr, Value, record_offset};

impl Attempt<'_> {
    pub fn on_collection(&mut self, export: Export, args: &[Value]) -> Option<Value> {
        let (subject, known) = self.form(args[0]);
        let constant = args.get(1).and_then(|&arg| self.emitter.function.as_int(arg));
        Some(match export {
            Export::AnyGet => {
                let (object, index) = (self.unbox(args[0], Repr::Object)?, self.unbox(args[1], Repr::Int)?);
                self.emitter.element(object, index)
            }
            Export::AnyLength if known == Repr::Any => self.emitter.length(subject),
            Export::AnyLength if known == Repr::String => self.emitter.string_length(subject),
            Export::AnyLength => {
                let object = self.unbox(args[0], Repr::Object)?;
                self.emitter.sequence_length(object)
            }
            Export::ExpectLength => {
                let object = self.unbox(args[0], Repr::Object)?;
                let length = self.emitter.sequence_length(object);
                self.guard_equal(length, constant?)
            }
            Export::AnyItems | Export::ExpectKind => {
                let object = self.unbox(args[0], Repr::Object)?;
                let kind = self.emitter.kind(object);
                self.guard_equal(kind, constant.unwrap_or(Kind::Array as i64));
                object
            }
            Export::ConvertAny => {
                let object = self.unbox(args[0], Repr::Object)?;
                let info = self.emitter.info(object);
                let has_type = self.emitter.compare(Comparison::Equal, info, args[1]);
                self.emitter.guard(has_type);
                object
            }
            _ if known != Repr::Any => return None,
            Export::AnyStringLength => {
                let is_string = self.emitter.has_tag(subject, Repr::String);
                let length = |this: &mut Emitter| {
                    let string = this.untag(subject, Repr::String);
                    this.string_length(string)
                };
                self.emitter.choose(is_string, length, |this| this.function.int(-1))
            }
            Export::AnyHasKind => self.emitter.has_kind(subject, constant?),
            Export::AnyIsTuple => {
                let count = u8::try_from(constant?).ok().filter(|&count| count > 0)?;
                self.emitter.is_object_and(subject, |this, object| {
                    let length = this.shortcut(object, Shortcuts::TUPLE_LENGTH_OFFSET);
                    this.equals(length, count.into())
                })
            }
            _ => unreachable!("{export:?} starts no run"),
        })
    }

    fn guard_equal(&mut self, int: Value, wanted: i64) -> Value {
        let is_equal = self.emitter.equals(int, wanted as u64);
        self.emitter.guard(is_equal);
        int
    }
}

impl Emitter<'_> {
    fn info(&mut self, object: Value) -> Value {
        self.load(object, Region::Immutable, Object::INFO_OFFSET, Repr::Pointer)
    }

    /// One byte of an object's type description.
    fn info_byte(&mut self, object: Value, offset: usize, index: Value) -> Value {
        let (info, access) = (self.info(object), Access::slot(Region::Immutable, offset));
        self.emit(Op::Load(Access { stride: 1, is_byte: true, ..access }), &[info, info, index], Repr::Int)
    }

    fn kind(&mut self, object: Value) -> Value {
        let zero = self.function.int(0);
        self.info_byte(object, TypeInfo::KIND_OFFSET, zero)
    }

    fn shortcut(&mut self, object: Value, offset: usize) -> Value {
        let zero = self.function.int(0);
        self.info_byte(object, TypeInfo::SHORTCUTS_OFFSET + offset, zero)
    }

    fn is_object_and(&mut self, any: Value, test: impl FnOnce(&mut Self, Value) -> Value) -> Value {
        let is_object = self.has_tag(any, Repr::Object);
        self.and(is_object, |this| {
            let object = this.untag(any, Repr::Object);
            test(this, object)
        })
    }

    fn has_kind(&mut self, any: Value, kind: i64) -> Value {
        let is_such_an_object = |this: &mut Self| {
            this.is_object_and(any, |this, object| {
                let found = this.kind(object);
                let has_kind = this.equals(found, kind as u64);
                if kind != Kind::Tuple as i64 {
                    return has_kind;
                }
                this.and(has_kind, |this| {
                    let (info, null) = (this.info(object), this.function.constant(Constant::Null));
                    let labels = this.load(info, Region::Immutable, TypeInfo::LABELS_OFFSET, Repr::Pointer);
                    this.compare(Comparison::Equal, labels, null)
                })
            })
        };
        let tagged = [
            (Kind::Int, Repr::Int),
            (Kind::Float, Repr::Float),
            (Kind::Bool, Repr::Bool),
            (Kind::String, Repr::String),
        ];
        match tagged.into_iter().find(|&(tagged, _)| tagged as i64 == kind) {
            // A number may also be in a box.
            Some((_, repr @ (Repr::Int | Repr::Float))) => {
                let has_tag = self.has_tag(any, repr);
                self.choose(has_tag, |this| this.truth(true), is_such_an_object)
            }
            Some((_, repr)) => self.has_tag(any, repr),
            None => is_such_an_object(self),
        }
    }

    fn string_length(&mut self, string: Value) -> Value {
        self.load(string, Region::Immutable, Str::LENGTH_OFFSET, Repr::Int)
    }

    fn length(&mut self, any: Value) -> Value {
        let is_object = self.has_tag(any, Repr::Object);
        let of_object = |this: &mut Self| {
            let object = this.untag(any, Repr::Object);
            this.length_or(object, |this, kind| {
                let is_map = this.equals(kind, Kind::Map as u64);
                let of_map =
                    |this: &mut Self| this.load(object, Region::Dynamic, Map::LENGTH_OFFSET, Repr::Int);
                this.choose(is_map, of_map, |this| this.tuple_length(object))
            })
        };
        self.choose(is_object, of_object, |this| {
            let is_string = this.has_tag(any, Repr::String);
            this.guard(is_string);
            let string = this.untag(any, Repr::String);
            this.string_length(string)
        })
    }

    /// Of an array or a tuple.
    fn sequence_length(&mut self, object: Value) -> Value {
        self.length_or(object, |this, _| this.tuple_length(object))
    }

    /// The length of an array. For any other object, `otherwise` is given its kind.
    fn length_or(&mut self, object: Value, otherwise: impl FnOnce(&mut Self, Value) -> Value) -> Value {
        let kind = self.kind(object);
        let is_array = self.equals(kind, Kind::Array as u64);
        self.choose(is_array, |this| this.array_length(object), |this| otherwise(this, kind))
    }

    fn array_length(&mut self, array: Value) -> Value {
        self.load(array, Region::Dynamic, Array::LENGTH_OFFSET, Repr::Int)
    }

    fn tuple_length(&mut self, object: Value) -> Value {
        let (length, zero) = (self.shortcut(object, Shortcuts::TUPLE_LENGTH_OFFSET), self.function.int(0));
        let is_known = self.compare(Comparison::NotEqual, length, zero);
        self.guard(is_known);
        length
    }

    /// An element of an array or a field of a tuple, borrowed from it.
    fn element(&mut self, object: Value, index: Value) -> Value {
        let last = self.function.int(Shortcuts::LAST_POSITION as i64);
        let position = match self.function.as_int(index) {
            Some(index) => self.function.int((index as usize).min(Shortcuts::LAST_POSITION) as i64),
            None => {
                let is_listed = self.compare(Comparison::Below, index, last);
                self.emit(Op::Select, &[is_listed, index, last], Repr::Int)
            }
        };
        let code = self.info_byte(object, TypeInfo::SHORTCUTS_OFFSET + Shortcuts::ELEMENTS_OFFSET, position);
        let slot_at = |this: &mut Self, base: Value, offset: usize| {
            let access = Access { stride: size_of::<Slot>() as u32, ..Access::slot(Region::Dynamic, offset) };
            this.emit(Op::Load(access), &[object, base, index], Repr::Int)
        };
        let is_field = self.has_flag(code, Shortcuts::IN_TUPLE);
        let slot = self.choose(
            is_field,
            |this| slot_at(this, object, record_offset(0)),
            |this| {
                let is_element = this.has_flag(code, Shortcuts::IN_ARRAY);
                this.guard(is_element);
                let length = this.array_length(object);
                let is_within = this.compare(Comparison::Below, index, length);
                this.guard(is_within);
                let data = this.load(object, Region::Dynamic, Array::DATA_OFFSET, Repr::Pointer);
                slot_at(this, data, 0)
            },
        );
        let is_int = self.has_bits(code, Any::INT_TAG, Any::INT_TAG);
        let word = self.choose(
            is_int,
            |this| this.int_word(slot),
            |this| {
                let tag = this.with(Binary::And, code, Any::TAG_MASK);
                this.binary(Binary::Add, slot, tag)
            },
        );
        self.emit(Op::Held, &[object, word], Repr::Any)
    }

    fn has_flag(&mut self, code: Value, flag: u8) -> Value {
        self.has_bits(code, flag.into(), flag.into())
    }
}
