//! A program reduced to what it does with collections and function values: the input of a
//! points-to analysis.
//!
//! Invariant: the steps have no order, and their spans are never in the prelude. Each call of a
//! builtin has steps of its own, at the span of that call.

use cranelift_entity::{PrimaryMap, entity_impl};

use crate::source::Span;

/// The result of an expression, or a variable from one assignment to the next.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Value(u32);
entity_impl!(Value);

/// A function of the script, for one combination of argument types.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct RoutineId(u32);
entity_impl!(RoutineId);

/// Equal types have equal ids.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct TypeId(u32);
entity_impl!(TypeId);

#[derive(Default)]
pub struct Flow {
    pub values: PrimaryMap<Value, Storage>,
    pub routines: PrimaryMap<RoutineId, Routine>,
    pub types: PrimaryMap<TypeId, CollectionType>,
    pub steps: Vec<Step>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Storage {
    /// The script has no name for it.
    Temporary,
    /// The argument at this position, on its way into the parameter's variable.
    Argument(usize),
    /// A variable that ends with the call of its function.
    Local,
    /// A variable that other functions see.
    Captured,
}

pub struct Routine {
    pub params: Vec<(Value, Slot)>,
    pub result: Value,
}

pub struct CollectionType {
    pub kind: CollectionKind,
    /// The fields of a tuple or a record. An array or a map has one part, under [`Key::Unknown`].
    pub parts: Vec<(Key, Slot)>,
    /// `any[]` or `{string: any}`, the two types that `parseJson` makes.
    pub is_json: bool,
    /// How many collection types it takes to write this one out.
    pub size: u32,
    /// As a script writes it.
    pub name: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CollectionKind {
    Array,
    Map,
    Tuple,
    /// Or a variant. Its fields are known by their names, as the entries of a map are.
    Record,
}

/// What the type of a parameter or an element asks of the values that go into it.
#[derive(Clone, Copy)]
pub enum Slot {
    /// A number, a string or the like, which has no flow.
    Scalar,
    /// An `any` or a function, which takes a value as it is.
    Open,
    Collection(TypeId),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Key {
    /// It may equal any other.
    Unknown,
    Field(usize),
    /// The hash of a string literal.
    Text(u64),
}

/// What a new object is at run time.
#[derive(Clone, Copy)]
pub enum Made {
    Collection(TypeId),
    /// An `any[]` or a `{string: any}`.
    Json,
    /// A collection that only the compiler's own code sees.
    Hidden,
    Function(RoutineId),
}

pub enum Step {
    New {
        made: Made,
        result: Value,
    },
    Move {
        from: Value,
        to: Value,
    },
    Load {
        collection: Value,
        key: Key,
        result: Value,
    },
    /// Also how a new collection gets its contents, so it is no write by itself.
    Store {
        collection: Value,
        key: Key,
        value: Value,
    },
    Write {
        collection: Value,
        span: Span,
    },
    Convert(Conversion),
    /// An argument is absent if it is a scalar.
    Call {
        callee: RoutineId,
        arguments: Vec<Option<Value>>,
        result: Value,
    },
    CallValue {
        callee: Value,
        arguments: Vec<Option<Value>>,
        result: Value,
        span: Span,
    },
}

/// Shares a collection that has the type `target` at run time, and copies any other.
#[derive(Clone, Copy)]
pub struct Conversion {
    pub source: Value,
    pub target: TypeId,
    pub result: Value,
    pub span: Span,
    /// The source is a call of `copy`.
    pub is_explicit: bool,
}
