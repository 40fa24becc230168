//! Andersen's points-to analysis, with fields: which objects each value may be.
//!
//! Only the objects that the parallel function makes are told apart. Everything else is [`Target::Shared`], and
//! so is whatever is read out of that.

use cranelift_entity::{PrimaryMap, entity_impl};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::check::symbols::SymbolId;
use crate::check::typed::Variable;

/// A value: the result of an expression, a variable, or what a field holds.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Node(u32);
entity_impl!(Node);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Target {
    /// Every object that one expression makes, known by the node of that expression.
    Own(Node),
    Shared(Origin),
}

/// The way by which the caller's data came into the function.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Origin {
    Item,
    /// The argument `f` itself.
    Function,
    Variable(SymbolId),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Key {
    /// An element of an array, or a computed key, which may equal any position or name.
    Unknown,
    /// Only for loads: as `Unknown`, but it finds nothing in a map.
    Element,
    Position(usize),
    /// The hash of a field's name, or of a key that is a literal.
    Name(u64),
    /// Of a call's frame.
    Variable(Variable),
    /// Of a call's frame, that in which its function was written.
    Parent,
    /// Of a function value.
    Parameter(usize),
    Result,
}

#[derive(Default)]
struct Constraints {
    targets: IndexSet<Target, FxBuildHasher>,
    successors: Vec<Node>,
    loads: Vec<(Key, Node)>,
    stores: Vec<(Key, Node)>,
}

#[derive(Default)]
pub struct Graph {
    nodes: PrimaryMap<Node, Constraints>,
    edges: FxHashSet<(Node, Node)>,
    /// By object. Under `None` is the union of its elements and fields.
    fields: FxHashMap<(Node, Option<Key>), Node>,
    /// The objects that are known to be maps.
    pub maps: FxHashSet<Node>,
    /// The targets whose consequences have yet to be drawn.
    pending: Vec<(Node, Target)>,
    steps: usize,
}

impl Graph {
    pub fn node(&mut self) -> Node {
        self.nodes.push(Constraints::default())
    }

    pub fn object(&mut self) -> Node {
        let node = self.node();
        self.add(node, Target::Own(node));
        node
    }

    pub fn shared(&mut self, origin: Origin) -> Node {
        let node = self.node();
        self.add(node, Target::Shared(origin));
        node
    }

    pub fn flow(&mut self, from: Node, to: Node) {
        self.steps += 1;
        if self.edges.insert((from, to)) {
            self.nodes[from].successors.push(to);
            self.nodes[from].targets.clone().into_iter().for_each(|target| self.add(to, target));
        }
    }

    pub fn load(&mut self, holder: Node, key: Key) -> Node {
        let result = self.node();
        self.nodes[holder].loads.push((key, result));
        result
    }

    pub fn store(&mut self, holder: Node, key: Key, value: Node) {
        self.nodes[holder].stores.push((key, value));
    }

    /// Comes after the last load and store. False if it has given up.
    pub fn solve(&mut self, most_steps: usize) -> bool {
        while let Some((node, target)) = self.pending.pop() {
            if self.steps > most_steps {
                return false;
            }
            self.nodes[node].successors.clone().into_iter().for_each(|successor| self.add(successor, target));
            self.nodes[node]
                .loads
                .clone()
                .into_iter()
                .for_each(|(key, result)| self.read(target, key, result));
            let Target::Own(object) = target else { continue };
            for (key, value) in self.nodes[node].stores.clone() {
                let is_part = matches!(key, Key::Unknown | Key::Position(_) | Key::Name(_));
                for key in [Some(key)].into_iter().chain(is_part.then_some(None)) {
                    let field = self.field(object, key);
                    self.flow(value, field);
                }
            }
        }
        true
    }

    /// Where the value may have come from, if it may not be the function's own.
    pub fn origin(&self, node: Node) -> Option<Origin> {
        self.nodes[node].targets.iter().find_map(|&target| match target {
            Target::Shared(origin) => Some(origin),
            Target::Own(_) => None,
        })
    }

    fn add(&mut self, node: Node, target: Target) {
        self.steps += 1;
        if self.nodes[node].targets.insert(target) {
            self.pending.push((node, target));
        }
    }

    fn read(&mut self, holder: Target, key: Key, result: Node) {
        let object = match (holder, key) {
            (Target::Own(object), _) => object,
            (_, Key::Variable(Variable::Named(symbol))) => {
                return self.add(result, Target::Shared(Origin::Variable(symbol)));
            }
            _ => return self.add(result, holder),
        };
        let keys: &[_] = match key {
            Key::Element if self.maps.contains(&object) => &[],
            Key::Unknown | Key::Element => &[None],
            Key::Position(_) | Key::Name(_) => &[Some(key), Some(Key::Unknown)],
            _ => &[Some(key)],
        };
        for &key in keys {
            let field = self.field(object, key);
            self.flow(field, result);
        }
    }

    fn field(&mut self, object: Node, key: Option<Key>) -> Node {
        *self.fields.entry((object, key)).or_insert_with(|| self.nodes.push(Constraints::default()))
    }
}
