//! Finds the slots, parameters, results and elements that keep one type.
//!
//! Each of them is a cell, whose type only ever rises: from `Unknown`, through one type, to `Any`.
//! Collections are shared, so two that meet get the same cells for their contents.
//!
//! Invariant: a collection that can be reached through an `Any` has `Any` contents, so a store
//! through any reference to it is always of the right type.

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;

use crate::dialects::tree::At;
use crate::source::Span;
use crate::syntax::ast::{self, TypeKind};

/// Collections within collections, of which the innermost still get a type. This also ends the
/// type of a collection that holds itself.
const DEEPEST_TYPE: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Cell(u32);
entity_impl!(Cell);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Type {
    /// No value has been seen so far.
    Unknown,
    Bool,
    Int,
    Float,
    String,
    List(Cell),
    /// With `Any` keys, the values are `Any` too, and an entry holds its key beside its value.
    Dict(Cell, Cell),
    /// Also the type of `None`.
    Any,
}

impl Type {
    pub fn is_scalar(self) -> bool {
        matches!(self, Self::Bool | Self::Int | Self::Float | Self::String)
    }
}

/// What a cell is to the piece of source that it belongs to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Role {
    Slot,
    Parameter(usize),
    Result,
    Element,
    Key,
    LoopItem,
    Choice,
}

#[derive(Clone, Copy)]
enum State {
    Holds(Type),
    SameAs(Cell),
}

#[derive(Default)]
pub struct Types {
    states: PrimaryMap<Cell, State>,
    cells: FxHashMap<(Span, Role), Cell>,
    pub has_changed: bool,
    has_given_up: bool,
}

impl Types {
    pub fn cell(&mut self, span: Span, role: Role) -> Cell {
        *self.cells.entry((span, role)).or_insert_with(|| {
            self.has_changed = true;
            self.states.push(State::Holds(if self.has_given_up { Type::Any } else { Type::Unknown }))
        })
    }

    fn find(&mut self, cell: Cell) -> (Cell, Type) {
        let mut root = cell;
        loop {
            match self.states[root] {
                State::SameAs(next) => root = next,
                State::Holds(ty) => {
                    if root != cell {
                        self.states[cell] = State::SameAs(root);
                    }
                    return (root, ty);
                }
            }
        }
    }

    pub fn of(&mut self, cell: Cell) -> Type {
        self.find(cell).1
    }

    fn set(&mut self, root: Cell, ty: Type) {
        self.states[root] = State::Holds(ty);
        self.has_changed = true;
    }

    /// Records that `cell` may hold a value of type `ty`, and gives the type that it then has.
    pub fn admit(&mut self, cell: Cell, ty: Type) -> Type {
        let (root, before) = self.find(cell);
        match (before, ty) {
            (_, Type::Unknown) => {}
            (Type::Unknown, _) => self.set(root, ty),
            (Type::Any, _) => self.release(ty),
            (Type::List(first), Type::List(second)) => self.merge(first, second),
            (Type::Dict(key, value), Type::Dict(other_key, other_value)) => {
                self.merge(key, other_key);
                self.merge(value, other_value);
            }
            _ if before == ty => {}
            _ => {
                self.set(root, Type::Any);
                self.release(before);
                self.release(ty);
            }
        }
        self.of(cell)
    }

    pub fn merge(&mut self, first: Cell, second: Cell) {
        let ((first, _), (second, ty)) = (self.find(first), self.find(second));
        if first != second {
            self.states[second] = State::SameAs(first);
            self.has_changed = true;
            self.admit(first, ty);
        }
    }

    /// Records that a value of this type becomes an `Any`.
    pub fn release(&mut self, ty: Type) {
        match ty {
            Type::List(element) => _ = self.admit(element, Type::Any),
            Type::Dict(key, value) => _ = [key, value].map(|cell| self.admit(cell, Type::Any)),
            _ => {}
        }
    }

    /// Gives up on a new collection's contents if Commander has no type for them.
    pub fn vet(&mut self, collection: Type) {
        let has_odd_keys = matches!(collection, Type::Dict(key, _) if !matches!(self.of(key), Type::Unknown | Type::Int | Type::String));
        let mut levels = std::iter::successors(Some(collection), |ty| match *ty {
            Type::List(inner) | Type::Dict(_, inner) => Some(self.of(inner)),
            _ => None,
        });
        if has_odd_keys || levels.nth(DEEPEST_TYPE + 1).is_some() {
            self.release(collection);
        }
    }

    /// Settles the cells that no value reaches. False if there are none.
    pub fn settle(&mut self) -> bool {
        let is_unknown = |state: &&mut State| matches!(state, State::Holds(Type::Unknown));
        self.states.values_mut().filter(is_unknown).map(|state| *state = State::Holds(Type::Any)).count() > 0
    }

    /// Makes everything `Any`, which is always right.
    pub fn give_up(&mut self) {
        self.states.values_mut().for_each(|state| *state = State::Holds(Type::Any));
        self.has_given_up = true;
    }

    /// Types are written out before they are vetted too, hence the bound.
    pub fn annotation(&mut self, at: At, ty: Type) -> ast::Type {
        self.annotation_within(at, ty, DEEPEST_TYPE + 2)
    }

    fn annotation_within(&mut self, at: At, ty: Type, levels: usize) -> ast::Type {
        let mut part = |cell: Cell, levels: usize| {
            let ty = self.of(cell);
            Box::new(self.annotation_within(at, ty, levels))
        };
        match ty {
            Type::Bool => at.named_type("bool"),
            Type::Int => at.named_type("int"),
            Type::Float => at.named_type("float"),
            Type::String => at.named_type("string"),
            Type::List(element) if levels > 0 => at.ty(TypeKind::Array(part(element, levels - 1))),
            Type::Dict(key, value) if levels > 0 => {
                let (key_type, mut value) = (part(key, 0), part(value, levels - 1));
                if self.of(key) == Type::Any {
                    *value = at.ty(TypeKind::Tuple(vec![at.named_type("any"); 2]));
                }
                at.ty(TypeKind::Map { key: key_type, value })
            }
            _ => at.named_type("any"),
        }
    }

    /// As part of a name: `ListOfInt`.
    pub fn spell(&mut self, ty: Type) -> String {
        fn spell(ty: &ast::Type) -> String {
            match &ty.kind {
                TypeKind::Array(element) => format!("ListOf{}", spell(element)),
                TypeKind::Map { key, value } => format!("DictOf{}To{}", spell(key), spell(value)),
                TypeKind::Named(name) => name.text[..1].to_uppercase() + &name.text[1..],
                _ => "Any".into(),
            }
        }
        spell(&self.annotation(At(Span::default()), ty))
    }
}
