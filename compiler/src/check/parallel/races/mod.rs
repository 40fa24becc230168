//! Finds what a parallel function does to anything but its own data.
//!
//! It traces the builtin's body into a points-to [`graph`], with the items and the function as shared values. A
//! function is traced anew for each call, so a helper may sort a copy here and merely read an item there.
//!
//! Invariant: it errs only towards refusing. Every object that a value can be at run time is among its targets.

mod expressions;
mod graph;
mod library;
mod report;
mod variables;

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;

use self::graph::{Graph, Key, Node, Origin};
use self::variables::Versions;
use super::Call;
use crate::check::Checked;
use crate::check::symbols::{Function, SymbolId};
use crate::check::typed::{Block, InstanceId, Stmt};
use crate::check::types::Ty;
use crate::diagnostic::Diagnostic;
use crate::source::Span;

/// A frame for each call can take exponential time, and an object for each expression cubic time. Past these
/// limits, the analysis starts again with less [`Precision`].
const MOST_FRAMES: usize = 4000;
const MOST_STEPS: usize = 1_000_000;

/// What is told apart. With less, more that is harmless is refused.
#[derive(Clone, Copy, PartialEq)]
enum Precision {
    Calls,
    /// The calls of an instance share one frame, except in the prelude.
    Functions,
    /// All calls of an instance do, and one object stands for all of a type.
    Types,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct FrameId(u32);
entity_impl!(FrameId);

/// One call of an instance, and the recursive calls within it.
struct Frame {
    instance: InstanceId,
    /// An object whose fields are its variables. A closure is the frame in which it was made.
    object: Node,
    params: Vec<Node>,
    result: Node,
    /// The first frame is that of the builtin, and has none.
    caller: Option<Place>,
}

#[derive(Clone, Copy)]
struct Place {
    frame: FrameId,
    span: Span,
}

/// Something that is an error if its subject is shared, or in any case if it has none.
struct Hazard {
    action: Action,
    subject: Option<Node>,
    place: Place,
}

#[derive(Clone, Copy)]
enum Action {
    /// Its subject is the frame that holds the variable.
    Assign(SymbolId),
    Change,
    UseSession,
    CallValue,
    ChangeFolder,
    SetEnv,
    ReadInput,
    Import,
}

struct Tracer<'c> {
    checked: &'c Checked<'c>,
    precision: Precision,
    graph: Graph,
    frames: PrimaryMap<FrameId, Frame>,
    latest_frames: FxHashMap<InstanceId, FrameId>,
    objects_by_type: FxHashMap<Ty, Node>,
    hazards: Vec<Hazard>,
    /// The frame that is being traced.
    current: FrameId,
    versions: Versions,
}

pub(super) fn find(checked: &Checked, call: Call) -> Vec<Diagnostic> {
    let mut precisions = [Precision::Calls, Precision::Functions, Precision::Types].into_iter();
    let tracer = precisions.find_map(|precision| Tracer::new(checked, precision).analyse(call.instance));
    let tracer = tracer.expect("the last attempt has no limits");
    tracer.hazards.iter().filter_map(|hazard| tracer.report(hazard, call)).collect()
}

impl<'c> Tracer<'c> {
    fn new(checked: &'c Checked<'c>, precision: Precision) -> Self {
        Self {
            checked,
            precision,
            graph: Graph::default(),
            frames: PrimaryMap::new(),
            latest_frames: FxHashMap::default(),
            objects_by_type: FxHashMap::default(),
            hazards: Vec::new(),
            current: FrameId(0),
            versions: Versions::default(),
        }
    }

    /// `None` if it takes too long.
    fn analyse(mut self, builtin: InstanceId) -> Option<Self> {
        let root = self.new_frame(builtin, None);
        for (position, origin) in [Origin::Item, Origin::Function].into_iter().enumerate() {
            let shared = self.graph.shared(origin);
            self.graph.flow(shared, self.frames[root].params[position]);
        }
        // Tracing a frame adds those of its calls, so a long chain of calls takes no stack.
        while let Some(frame) = self.frames.get(self.current) {
            if self.precision == Precision::Calls && self.frames.len() > MOST_FRAMES {
                return None;
            }
            self.block(&self.checked.instances[frame.instance].body);
            self.current.0 += 1;
        }
        let most_steps = if self.precision == Precision::Types { usize::MAX } else { MOST_STEPS };
        self.graph.solve(most_steps).then_some(self)
    }

    fn new_object(&mut self, ty: Ty) -> Node {
        match self.precision {
            Precision::Types => *self.objects_by_type.entry(ty).or_insert_with(|| self.graph.object()),
            _ => self.graph.object(),
        }
    }

    fn function(&self, frame: FrameId) -> &'c Function<'c> {
        &self.checked.symbols.functions[self.checked.instances[self.frames[frame].instance].key.function]
    }

    /// The place, and then the calls that have led to it.
    fn call_stack(&self, place: Place) -> impl Iterator<Item = Place> {
        std::iter::successors(Some(place), |place| self.frames[place.frame].caller)
    }

    fn new_frame(&mut self, instance: InstanceId, caller: Option<Place>) -> FrameId {
        let params = self.checked.instances[instance].key.params.iter().map(|_| self.graph.node()).collect();
        let (object, result) = (self.graph.object(), self.graph.node());
        let frame = self.frames.push(Frame { instance, object, params, result, caller });
        self.latest_frames.insert(instance, frame);
        frame
    }

    /// The frame for a call at `span`, which is yet to get its arguments.
    fn enter(&mut self, instance: InstanceId, closure: Option<Node>, span: Span) -> FrameId {
        let place = Place { frame: self.current, span };
        let earlier = match self.latest_frames.get(&instance) {
            Some(&latest) if self.has_frame_for_each_call(latest) => {
                let mut callers = self.call_stack(place).map(|place| place.frame);
                callers.find(|&frame| self.frames[frame].instance == instance)
            }
            latest => latest.copied(),
        };
        let frame = earlier.unwrap_or_else(|| self.new_frame(instance, Some(place)));
        self.store(Some(self.frames[frame].object), Key::Parent, closure);
        frame
    }

    fn has_frame_for_each_call(&self, frame: FrameId) -> bool {
        match self.precision {
            Precision::Calls => true,
            Precision::Functions => self.function(frame).is_library,
            Precision::Types => false,
        }
    }

    fn note(&mut self, action: Action, subject: Option<Node>, span: Span) {
        self.hazards.push(Hazard { action, subject, place: Place { frame: self.current, span } });
    }

    /// A value that has no node is nobody's, so there is no hazard.
    fn note_use(&mut self, action: Action, subject: Option<Node>, span: Span) {
        if subject.is_some() {
            self.note(action, subject, span);
        }
    }

    fn block(&mut self, block: &Block) {
        self.nested(|this| block.iter().for_each(|statement| this.statement(statement)));
    }

    fn statement(&mut self, statement: &Stmt) {
        match statement {
            Stmt::Expr(value) | Stmt::Switch { value, .. } | Stmt::Timeout { millis: value, .. } => {
                self.expr(value);
            }
            Stmt::Return(value) => {
                let value = self.expr(value);
                self.flow(value, self.frames[self.current].result);
            }
            Stmt::If { branches, .. } => {
                branches.iter().for_each(|(condition, _)| _ = self.nested(|this| this.expr(condition)));
            }
            Stmt::Loop(repeat) => {
                repeat
                    .step
                    .iter()
                    .chain([&repeat.condition])
                    .for_each(|part| _ = self.nested(|this| this.expr(part)));
            }
            Stmt::Defer(body, _) => return self.deferred(|this| this.block(body)),
            &Stmt::Import(_, span) => self.note(Action::Import, None, span),
            _ => {}
        }
        statement.blocks().into_iter().for_each(|block| self.block(block));
    }

    fn flow(&mut self, from: Option<Node>, to: Node) {
        from.into_iter().for_each(|from| self.graph.flow(from, to));
    }

    fn load(&mut self, holder: Option<Node>, key: Key) -> Option<Node> {
        Some(self.graph.load(holder?, key))
    }

    fn store(&mut self, holder: Option<Node>, key: Key, value: Option<Node>) {
        if let (Some(holder), Some(value)) = (holder, value) {
            self.graph.store(holder, key, value);
        }
    }

    fn union(&mut self, values: impl IntoIterator<Item = Option<Node>>) -> Option<Node> {
        let union = self.graph.node();
        values.into_iter().for_each(|value| self.flow(value, union));
        Some(union)
    }
}
