//! Where a reference may come from, looking through block parameters and casts. It only guides choices, so it may miss some.

use commander_runtime::Export;
use commander_runtime::layout::DynamicOperator;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::handovers::Handover;
use crate::mir::{Function, Inst, Op, Region, Repr, Value};

/// A search gives up after this many values, which keeps the pass linear.
const MOST_VISITED: usize = 48;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// By its position.
    Param(usize),
    Loaded(Region),
    /// An int, a float or a bool in an `any`.
    Scalar,
    Computed,
}

pub struct Origins {
    defined: FxHashMap<Value, Origin>,
    /// What the edges pass for each block parameter, and the operand of each cast.
    incoming: FxHashMap<Value, SmallVec<[Value; 2]>>,
    /// Where each is stored. A later load from there may have been replaced by the value itself.
    stored: FxHashMap<Value, SmallVec<[Region; 1]>>,
}

impl Origins {
    pub fn new(function: &Function) -> Self {
        let is_counted = |value: Value| function.repr(value).is_counted();
        let params = function.params().iter().enumerate();
        let mut defined: FxHashMap<_, _> = params.map(|(at, &param)| (param, Origin::Param(at))).collect();
        let mut incoming = FxHashMap::<_, SmallVec<_>>::default();
        let mut stored = FxHashMap::<_, SmallVec<_>>::default();
        for inst in function.insts() {
            if let Op::Store(access) = inst.op
                && is_counted(inst.args[3])
            {
                stored.entry(inst.args[3]).or_default().push(access.region);
            }
            for &result in inst.results.iter().filter(|&&result| is_counted(result)) {
                match inst.op {
                    Op::ToAny | Op::FromAny | Op::Runtime(Export::AnyToText | Export::AnyToString, _) => {
                        incoming.entry(result).or_default().push(inst.args[0])
                    }
                    Op::Runtime(Export::IntToAny | Export::FloatToAny | Export::BoolToAny, _) => {
                        _ = defined.insert(result, Origin::Scalar)
                    }
                    Op::Load(access) => _ = defined.insert(result, Origin::Loaded(access.region)),
                    _ => _ = defined.insert(result, Origin::Computed),
                }
            }
        }
        for edge in function.blocks.values().flat_map(|block| block.exit.edges()) {
            for (&param, &arg) in function.blocks[edge.to].params.iter().zip(&edge.args) {
                if is_counted(param) {
                    incoming.entry(param).or_default().push(arg);
                }
            }
        }
        Self { defined, incoming, stored }
    }

    /// A constant has none.
    pub fn of(&self, value: Value) -> impl Iterator<Item = Origin> {
        self.sources(value).into_iter().filter_map(|value| self.defined.get(&value).copied())
    }

    /// The regions that may hold it too.
    pub fn places(&self, value: Value) -> impl Iterator<Item = Region> {
        self.sources(value).into_iter().flat_map(|value| {
            let loaded = match self.defined.get(&value) {
                Some(&Origin::Loaded(region)) if region != Region::Immutable => Some(region),
                _ => None,
            };
            loaded.into_iter().chain(self.stored.get(&value).into_iter().flatten().copied())
        })
    }

    /// The value itself, and then the others that it may be.
    pub fn sources(&self, value: Value) -> SmallVec<[Value; 8]> {
        let mut found: SmallVec<[Value; 8]> = smallvec![value];
        let mut next = 0;
        while let Some(value) = found.get(next) {
            for &arg in self.incoming.get(value).into_iter().flatten().take(MOST_VISITED) {
                if found.len() < MOST_VISITED && !found.contains(&arg) {
                    found.push(arg);
                }
            }
            next += 1;
        }
        found
    }

    /// Whether the call is arithmetic on `any` that cannot lengthen a string or an array.
    pub fn is_on_numbers(&self, function: &Function, call: &Inst) -> bool {
        let is_scalar = |&term: &Value| self.of(term).all(|origin| origin == Origin::Scalar);
        matches!(call.op, Op::Runtime(Export::AnyArithmetic, _))
            && (function.as_int(call.args[0]) != Some(DynamicOperator::Add as i64)
                || call.args[1..].iter().any(is_scalar))
    }

    /// False if something that outlives it surely holds it too. `own` is how the function gets its parameters.
    pub fn may_be_unique(&self, function: &Function, value: Value, own: Handover) -> bool {
        match self.defined.get(&value) {
            Some(Origin::Computed) => true,
            Some(Origin::Scalar) => false,
            Some(&Origin::Param(position)) => own.takes(position),
            // A variant or a record may die once its field has been read.
            Some(Origin::Loaded(Region::Immutable | Region::Field(..))) => function.repr(value) != Repr::Any,
            Some(Origin::Loaded(_)) => false,
            None => self.incoming.contains_key(&value),
        }
    }
}
