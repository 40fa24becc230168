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
use crate::diagnostic::Diagnostic;
use crate::source::Span;

/// Past this many frames, all calls of an instance share one. Otherwise their number could grow exponentially.
const MOST_FRAMES: usize = 4000;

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
    graph: Graph,
    frames: PrimaryMap<FrameId, Frame>,
    latest_frames: FxHashMap<InstanceId, FrameId>,
    hazards: Vec<Hazard>,
    /// The frame that is being traced.
    current: FrameId,
    versions: Versions,
}

pub(super) fn find(checked: &Checked, call: Call) -> Vec<Diagnostic> {
    let mut tracer = Tracer {
        checked,
        graph: Graph::default(),
        frames: PrimaryMap::new(),
        latest_frames: FxHashMap::default(),
        hazards: Vec::new(),
        current: FrameId(0),
        versions: Versions::default(),
    };
    let root = tracer.new_frame(call.instance, None);
    for (position, origin) in [Origin::Item, Origin::Function].into_iter().enumerate() {
        let shared = tracer.graph.shared(origin);
        tracer.graph.flow(shared, tracer.frames[root].params[position]);
    }
    // Tracing a frame adds those of its calls, so a long chain of calls takes no stack.
    while let Some(frame) = tracer.frames.get(tracer.current) {
        tracer.block(&checked.instances[frame.instance].body);
        tracer.current.0 += 1;
    }
    tracer.graph.solve();
    tracer.hazards.iter().filter_map(|hazard| tracer.report(hazard, call)).collect()
}

impl<'c> Tracer<'c> {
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
            Some(_) if self.frames.len() < MOST_FRAMES => {
                let mut callers = self.call_stack(place).map(|place| place.frame);
                callers.find(|&frame| self.frames[frame].instance == instance)
            }
            latest => latest.copied(),
        };
        let frame = earlier.unwrap_or_else(|| self.new_frame(instance, Some(place)));
        self.store(Some(self.frames[frame].object), Key::Parent, closure);
        frame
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
