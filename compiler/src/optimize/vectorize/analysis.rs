//! Reads a loop's body into a plan, or refuses it.
//!
//! Branches within the body become masks. A check, a way out of the loop and a way into a cold block are *events*,
//! which the vector loop stops short of.

use rustc_hash::{FxHashMap, FxHashSet};

use super::plan::{Carried, Linear, Mask, Node, NodeId, Nodes, Plan, Touch};
use super::setup::Setup;
use super::shapes::{Shape, Shapes};
use crate::mir::loops::Loop;
use crate::mir::{Access, Block, Comparison, Edge, Exit, Function, Inst, Op, Region, Repr, Unary, Value};
use crate::optimize::definitions::Definitions;
use crate::optimize::hoist::{is_always_readable, is_placeholder};

struct Analysis<'a, 'f> {
    each: &'a Loop,
    shapes: Shapes<'f>,
    varying: FxHashSet<Value>,
    known: FxHashMap<Value, Shape>,
    /// The edges whose blocks have yet to be read, and the back edges.
    open: Vec<(Mask, Edge)>,
    /// Of the block being read.
    mask: Mask,
    touches: Vec<Touch>,
    stores: Vec<(usize, NodeId)>,
    fixed_stores: Vec<Inst>,
    events: Option<NodeId>,
}

pub fn analyse<'f>(
    function: &'f mut Function,
    definitions: &Definitions,
    each: &Loop,
    entry: Edge,
) -> Option<(Plan, Setup<'f>)> {
    let edges = each.blocks.iter().flat_map(|&block| function.blocks[block].exit.edges());
    let back_edges: Vec<Edge> = edges.filter(|edge| edge.to == each.header).cloned().collect();
    let params = function.blocks[each.header].params.clone();
    let mut known = FxHashMap::default();
    for (position, &param) in params.iter().enumerate() {
        let mut nexts = back_edges.iter().map(|edge| definitions.as_offset(function, edge.args[position]));
        let (base, step) = nexts.next()?;
        let shape = match function.repr(param) {
            Repr::Int if base == param && nexts.all(|next| next == (base, step)) => {
                Shape::Linear(Linear { base: entry.args[position], offset: 0, step })
            }
            Repr::Int => Shape::Partial(position, Vec::new()),
            _ => return None,
        };
        known.insert(param, shape);
    }
    let (varying, site) = (each.definitions(function), each.insts(function).next()?.site);
    let mut this = Analysis {
        each,
        shapes: Shapes { setup: Setup::new(function, site), nodes: Nodes::default() },
        varying,
        known,
        open: Vec::new(),
        mask: None,
        touches: Vec::new(),
        stores: Vec::new(),
        fixed_stores: Vec::new(),
        events: None,
    };
    this.read_block(each.header)?;
    each.blocks[1..].iter().try_for_each(|&block| this.enter(block))?;

    let carried = params.iter().enumerate().map(|(position, &param)| this.carried(position, param));
    let carried = carried.collect::<Option<_>>()?;
    let is_passed =
        |value: Value, position: usize| back_edges.iter().all(|edge| edge.args[position] == value);
    let mirrors = this.fixed_stores.into_iter().map(|store| {
        (0..params.len())
            .find(|&position| is_passed(store.args[3], position))
            .map(|position| (store, position))
    });
    let mirrors = mirrors.collect::<Option<_>>()?;
    let Analysis { shapes: Shapes { setup, nodes }, touches, stores, events, .. } = this;
    Some((Plan { entry, carried, nodes, touches, stores, mirrors, events }, setup))
}

impl Analysis<'_, '_> {
    fn shape(&self, value: Value) -> Option<Shape> {
        if self.varying.contains(&value) {
            self.known.get(&value).cloned()
        } else {
            Some(Shape::Fixed(value))
        }
    }

    /// What the edges pass for one parameter.
    fn merge(&mut self, edges: &[(Mask, Edge)], position: usize) -> Option<Shape> {
        let passed: Vec<Shape> =
            edges.iter().map(|(_, edge)| self.shape(edge.args[position])).collect::<Option<_>>()?;
        self.shapes.merge(&edges.iter().map(|&(mask, _)| mask).zip(&passed).collect::<Vec<_>>())
    }

    fn carried(&mut self, position: usize, param: Value) -> Option<Carried> {
        match (self.shape(param)?, self.merge(&self.open.clone(), position)?) {
            (Shape::Linear(linear), _) => Some(Carried::Steps(linear.step)),
            (_, Shape::Partial(own, updates)) if own == position => {
                let join = updates.first()?.join();
                updates.iter().all(|update| update.join() == join).then_some(Carried::Accumulates(updates))
            }
            _ => None,
        }
    }

    fn enter(&mut self, block: Block) -> Option<()> {
        let edges: Vec<_> = self.open.extract_if(.., |(_, edge)| edge.to == block).collect();
        if edges.is_empty() {
            return Some(());
        }
        for (position, param) in
            self.shapes.setup.function.blocks[block].params.clone().into_iter().enumerate()
        {
            let shape = self.merge(&edges, position)?;
            self.known.insert(param, shape);
        }
        // If no edge goes round the block, every iteration runs it.
        self.mask = None;
        if !self.open.is_empty() {
            for (mask, _) in edges {
                self.mask = Some(self.shapes.nodes.or(self.mask, mask?));
            }
        }
        self.read_block(block)
    }

    fn read_block(&mut self, block: Block) -> Option<()> {
        let data = self.shapes.setup.function.blocks[block].clone();
        data.insts.iter().try_for_each(|inst| self.read(inst))?;
        let blocks = &self.shapes.setup.function.blocks;
        let stays = |edge: &Edge| self.each.blocks.contains(&edge.to) && !blocks[edge.to].is_cold;
        match data.exit {
            Exit::Jump(edge) | Exit::Guard([edge, _]) if stays(&edge) => self.open.push((self.mask, edge)),
            Exit::Branch(condition, [then, otherwise]) if stays(&then) && stays(&otherwise) => {
                let mask = self.shapes.lanes(&self.shape(condition)?)?;
                for (mask, edge) in [(mask, then), (self.shapes.nodes.not(mask), otherwise)] {
                    self.open.push((Some(self.shapes.nodes.and(self.mask, mask)), edge));
                }
            }
            Exit::Branch(condition, edges) => {
                let position = edges.iter().position(stays)?;
                if let Some(event) = self.assume(condition, position == 0)? {
                    self.shapes.nodes.is_rare(event).then_some(())?;
                }
                self.open.push((self.mask, edges[position].clone()));
            }
            _ => return None,
        }
        Some(())
    }

    /// It is an event unless the condition has this truth. Gives the event's mask, if it takes one.
    fn assume(&mut self, condition: Value, truth: bool) -> Option<Option<NodeId>> {
        let shape = self.shape(condition)?;
        let setup = &mut self.shapes.setup;
        let is_settled = match (&shape, truth) {
            (&Shape::Fixed(condition), _) => {
                let opposite =
                    (!truth).then(|| setup.compute(Op::Unary(Unary::Not), &[condition], Repr::Bool));
                setup.require(opposite.unwrap_or(condition));
                Some(())
            }
            (&Shape::Comparison(comparison, left, right), true) => setup.limit(comparison, left, right),
            (&Shape::Comparison(comparison, left, right), false) => match comparison {
                Comparison::Less => setup.limit(Comparison::LessEqual, right, left),
                Comparison::LessEqual => setup.limit(Comparison::Less, right, left),
                Comparison::Equal => setup.limit(Comparison::NotEqual, left, right),
                _ => None,
            },
            _ => None,
        };
        if is_settled.is_some() {
            return Some(None);
        }
        let (holds, nodes) = (self.shapes.lanes(&shape)?, &mut self.shapes.nodes);
        let fails = if truth { nodes.not(holds) } else { holds };
        let event = nodes.and(self.mask, fails);
        self.events = Some(nodes.or(self.events, event));
        Some(Some(event))
    }

    fn read(&mut self, inst: &Inst) -> Option<()> {
        let args: Vec<Shape> = inst.args.iter().map(|&arg| self.shape(arg)).collect::<Option<_>>()?;
        let shape = match inst.op {
            Op::Poll => return Some(()),
            Op::Check(_) => return self.assume(inst.args[0], true).map(drop),
            Op::Store(access) | Op::Initialize(access) => return self.store(inst, access, &args),
            Op::Load(access) => self.load(inst, access, &args)?,
            _ if !self.shapes.setup.function.is_speculatable(inst) => return None,
            op => self.repeat(inst, &args).or_else(|| {
                let repr = self.shapes.setup.function.repr(inst.results[0]);
                self.shapes.compute(op, &args, repr)
            })?,
        };
        self.known.insert(inst.results[0], shape);
        Some(())
    }

    /// Runs the instruction before the loop, if its operands are fixed.
    fn repeat(&mut self, inst: &Inst, args: &[Shape]) -> Option<Shape> {
        let fixed = |shape: &Shape| if let Shape::Fixed(value) = *shape { Some(value) } else { None };
        let (args, setup) = (args.iter().map(fixed).collect::<Option<Vec<_>>>()?, &mut self.shapes.setup);
        Some(Shape::Fixed(setup.compute(inst.op, &args, setup.function.repr(inst.results[0]))))
    }

    /// Notes an access to a fixed place, or to one element after another. `repr` is what it loads or stores.
    fn touch(&mut self, access: Access, args: &[Shape], repr: Repr) -> Option<&Touch> {
        let [Shape::Fixed(owner), Shape::Fixed(base), ref index, ..] = *args else { return None };
        let index = self.shapes.linear(index)?;
        let is_dense = matches!(access.region, Region::Elements(_) | Region::Immutable)
            && matches!(
                (access.stride, access.is_byte, repr),
                (1, true, _) | (8, false, Repr::Int | Repr::Float)
            );
        let is_fit = index.step == 0 || (is_dense && matches!(index.step, 1 | -1));
        (is_fit && !is_placeholder(self.shapes.setup.function, owner)).then_some(())?;
        self.touches.push(Touch { access, owner, base, index, is_store: args.len() > 3, mask: self.mask });
        self.touches.last()
    }

    fn load(&mut self, inst: &Inst, access: Access, args: &[Shape]) -> Option<Shape> {
        let repr = self.shapes.setup.function.repr(inst.results[0]);
        if self.touch(access, args, repr)?.index.step != 0 {
            return Some(Shape::Lanes(self.shapes.nodes.add(Node::Load(self.touches.len() - 1), repr)));
        }
        let is_sure_to_run = self.mask.is_none() && self.events.is_none();
        (is_sure_to_run || is_always_readable(self.shapes.setup.function, inst, access)).then_some(())?;
        self.repeat(inst, args)
    }

    fn store(&mut self, inst: &Inst, access: Access, args: &[Shape]) -> Option<()> {
        let repr = self.shapes.setup.function.repr(inst.args[3]);
        let &Touch { owner, base, index, mask, .. } = self.touch(access, args, repr)?;
        if index.step != 0 {
            self.stores.push((self.touches.len() - 1, self.shapes.lanes(&args[3])?));
        } else if mask.is_none() && access.stride == 0 {
            let args = [owner, base, index.base, inst.args[3]][..].into();
            self.fixed_stores.push(Inst { args, ..inst.clone() });
        } else {
            return None;
        }
        Some(())
    }
}
