//! One iteration of a loop, as operations that can be done on many at once.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::mir::{Access, Binary, Comparison, Edge, Inst, Repr, Unary, Value};

/// `base + offset` in the first iteration, and `step` more in each that follows.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Linear {
    pub base: Value,
    pub offset: i64,
    pub step: i64,
}

pub type NodeId = usize;

/// A value with a lane for each iteration. A bool is a *mask*: its lane is all ones or all zeros.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Node {
    Splat(Value),
    Ramp(Linear),
    /// By its position among the plan's touches.
    Load(usize),
    Unary(Unary, NodeId),
    Binary(Binary, NodeId, NodeId),
    /// Every lane shifts by the same amount.
    Shift(Binary, NodeId, Value),
    Compare(Comparison, NodeId, NodeId),
    Select(NodeId, NodeId, NodeId),
}

/// The iterations in which something happens. `None` is all of them.
pub type Mask = Option<NodeId>;

/// A load or a store. Its index has a step of zero if it is the same place in every iteration.
pub struct Touch {
    pub access: Access,
    pub owner: Value,
    pub base: Value,
    pub index: Linear,
    pub is_store: bool,
    pub mask: Mask,
}

/// One update of an accumulator, such as `total += x`.
#[derive(Clone, Copy, PartialEq)]
pub struct Update {
    pub op: Binary,
    pub operand: NodeId,
    pub mask: Mask,
}

impl Update {
    /// The operation that joins two accumulators.
    pub fn join(self) -> Binary {
        if self.op == Binary::Subtract { Binary::Add } else { self.op }
    }
}

/// What an iteration does to a parameter of the loop's header.
pub enum Carried {
    Steps(i64),
    /// There is at least one update, and all are joined alike.
    Accumulates(Vec<Update>),
}

pub struct Plan {
    /// The way into the scalar loop.
    pub entry: Edge,
    pub carried: Vec<Carried>,
    pub nodes: Nodes,
    /// In the order of the loop's body.
    pub touches: Vec<Touch>,
    /// The elements that are stored: a touch, and its value.
    pub stores: Vec<(usize, NodeId)>,
    /// Stores that keep a fixed place, such as an array's length, equal to a parameter. Only the last has to be done.
    pub mirrors: Vec<(Inst, usize)>,
    /// The iterations that only their data shows to be eventful, as where a search finds what it looks for.
    pub events: Option<NodeId>,
}

/// Each comes after its operands.
#[derive(Default)]
pub struct Nodes(IndexSet<(Node, Repr), FxBuildHasher>);

impl Nodes {
    pub fn add(&mut self, node: Node, repr: Repr) -> NodeId {
        self.0.insert_full((node, repr)).0
    }

    pub fn get(&self, id: NodeId) -> (Node, Repr) {
        self.0[id]
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn not(&mut self, mask: NodeId) -> NodeId {
        let opposite = match self.get(mask).0 {
            Node::Unary(Unary::Not, inner) => return inner,
            Node::Compare(Comparison::NotEqual, x, y) => Node::Compare(Comparison::Equal, x, y),
            _ => Node::Unary(Unary::Not, mask),
        };
        self.add(opposite, Repr::Bool)
    }

    pub fn and(&mut self, mask: Mask, other: NodeId) -> NodeId {
        mask.map_or(other, |mask| self.add(Node::Binary(Binary::And, mask, other), Repr::Bool))
    }

    pub fn or(&mut self, first: Option<NodeId>, second: NodeId) -> NodeId {
        first.map_or(second, |first| self.add(Node::Binary(Binary::Or, first, second), Repr::Bool))
    }

    /// A guess: a loop that ends at an equal element tends to be long, and one that ends at a greater one short.
    pub fn is_rare(&self, mask: NodeId) -> bool {
        match self.get(mask).0 {
            Node::Compare(Comparison::Equal, ..) => true,
            Node::Binary(Binary::And, left, right) => self.is_rare(right) || self.is_rare(left),
            Node::Binary(Binary::Or, left, right) => self.is_rare(left) && self.is_rare(right),
            _ => false,
        }
    }
}
