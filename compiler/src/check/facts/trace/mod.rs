//! From the typed tree to its [`Flow`].
//!
//! Invariant: each instance of the script's own is traced once. The prelude's are traced anew at
//! each call, so that what one `filter` is given never seems to come out of another.

mod expressions;
mod types;
mod variables;

use std::mem;

use rustc_hash::{FxHashMap, FxHashSet};

use self::variables::Locals;
use super::flow::{Flow, Key, Made, Routine, RoutineId, Slot, Step, Storage, TypeId, Value};
use crate::check::Checked;
use crate::check::symbols::{Function, FunctionId, SymbolId};
use crate::check::typed::{Block, InstanceId, Stmt};
use crate::check::types::{Ty, TyKind};
use crate::source::Span;

struct Tracer<'a> {
    checked: &'a Checked<'a>,
    flow: Flow,
    frame: Frame,
    routines: FxHashMap<InstanceId, RoutineId>,
    pending: Vec<InstanceId>,
    reached: FxHashSet<FunctionId>,
    called: FxHashSet<RoutineId>,
    /// The instances of the prelude that are being traced.
    inlining: Vec<InstanceId>,
    /// By the variable and the instance that holds it.
    captured: FxHashMap<(SymbolId, InstanceId), Value>,
    types: FxHashMap<Ty, TypeId>,
    /// The types whose parts are being described, innermost last.
    describing: Vec<Ty>,
}

/// The function body that is being traced.
struct Frame {
    instance: InstanceId,
    arguments: Vec<Option<Value>>,
    result: Value,
    /// Within the prelude, the script's call that led there.
    call: Option<Span>,
    locals: Locals,
}

pub(super) fn is_collection(checked: &Checked, ty: Ty) -> bool {
    match *checked.types.kind(ty) {
        TyKind::Optional(present) => is_collection(checked, present),
        TyKind::Tuple(_) => ty != Ty::VOID,
        TyKind::Array(_) | TyKind::Map(..) | TyKind::Record(_) | TyKind::Declared(_) => true,
        _ => false,
    }
}

pub(super) fn trace(checked: &Checked, main: InstanceId) -> Flow {
    let mut tracer = Tracer::new(checked, main);
    tracer.trace_from(main);
    // Of a function that nothing calls, the latest instance is the one that the last round checked.
    let mut roots = Vec::new();
    for (id, instance) in checked.instances.iter().rev() {
        if !tracer.reached.contains(&instance.key.function) && !tracer.function(id).is_library {
            roots.push(tracer.trace_from(id));
        }
    }
    roots.retain(|root| !tracer.called.contains(root));
    for root in roots {
        for (param, slot) in tracer.flow.routines[root].params.clone() {
            tracer.fill_from_outside(param, slot);
        }
    }
    tracer.flow
}

impl<'a> Tracer<'a> {
    fn new(checked: &'a Checked<'a>, main: InstanceId) -> Self {
        let mut flow = Flow::default();
        let frame = Frame::new(main, Vec::new(), flow.values.push(Storage::Temporary), None);
        Self {
            checked,
            flow,
            frame,
            routines: Default::default(),
            pending: Vec::new(),
            reached: Default::default(),
            called: Default::default(),
            inlining: Vec::new(),
            captured: Default::default(),
            types: Default::default(),
            describing: Vec::new(),
        }
    }

    fn function(&self, instance: InstanceId) -> &'a Function<'a> {
        &self.checked.symbols.functions[self.checked.instances[instance].key.function]
    }

    fn trace_from(&mut self, root: InstanceId) -> RoutineId {
        let root = self.routine(root);
        while let Some(instance) = self.pending.pop() {
            let Routine { params, result } = &self.flow.routines[self.routines[&instance]];
            let arguments = params.iter().map(|&(param, _)| Some(param)).collect();
            self.frame = Frame::new(instance, arguments, *result, None);
            self.block(&self.checked.instances[instance].body);
        }
        root
    }

    /// Its body is traced later, so that a long chain of calls takes no stack.
    fn routine(&mut self, instance: InstanceId) -> RoutineId {
        if let Some(&routine) = self.routines.get(&instance) {
            return routine;
        }
        let key = &self.checked.instances[instance].key;
        let params = (key.params.iter().enumerate())
            .map(|(position, &ty)| (self.flow.values.push(Storage::Argument(position)), self.slot(ty)))
            .collect();
        let result = self.temporary();
        let routine = self.flow.routines.push(Routine { params, result });
        self.routines.insert(instance, routine);
        self.reached.insert(key.function);
        self.pending.push(instance);
        routine
    }

    fn called_routine(&mut self, instance: InstanceId) -> RoutineId {
        let routine = self.routine(instance);
        self.called.insert(routine);
        routine
    }

    fn call(&mut self, instance: InstanceId, arguments: Vec<Option<Value>>, span: Span) -> Value {
        let result = self.temporary();
        if !self.function(instance).is_library {
            let callee = self.called_routine(instance);
            self.flow.steps.push(Step::Call { callee, arguments, result });
        } else if !self.inlining.contains(&instance) {
            let frame = Frame::new(instance, arguments, result, Some(self.place(span)));
            let caller = mem::replace(&mut self.frame, frame);
            self.inlining.push(instance);
            self.block(&self.checked.instances[instance].body);
            self.inlining.pop();
            self.frame = caller;
        }
        result
    }

    /// Where the script does what the tree has at `span`.
    fn place(&self, span: Span) -> Span {
        self.frame.call.unwrap_or(span)
    }

    fn block(&mut self, block: &Block) {
        block.iter().for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, statement: &Stmt) {
        match statement {
            Stmt::Expr(value) => _ = self.expr(value),
            Stmt::Return(value) => {
                let value = self.expr(value);
                self.move_into(value, self.frame.result);
            }
            Stmt::Import(top_level, _) => _ = self.called_routine(*top_level),
            Stmt::Block(body) | Stmt::Labelled(_, body) | Stmt::ReadingLines(body) => self.block(body),
            Stmt::Switch { value, .. } => {
                self.expr(value);
                self.alternatives(statement.blocks(), Self::block);
            }
            Stmt::If { branches, .. } => {
                branches.iter().for_each(|(condition, _)| _ = self.expr(condition));
                self.alternatives(statement.blocks(), Self::block);
            }
            Stmt::Loop(repeat) => self.repeatedly(|this| {
                this.expr(&repeat.condition);
                this.block(&repeat.body);
                repeat.step.iter().for_each(|step| _ = this.expr(step));
            }),
            Stmt::Timeout { millis, .. } => {
                self.expr(millis);
                self.alternatives(statement.blocks(), Self::block);
            }
            Stmt::Try { .. } | Stmt::Defer(..) => self.alternatives(statement.blocks(), Self::block),
            Stmt::Functions(_) | Stmt::Break | Stmt::Continue | Stmt::Leave(_) => {}
        }
    }

    fn temporary(&mut self) -> Value {
        self.flow.values.push(Storage::Temporary)
    }

    fn move_into(&mut self, from: Option<Value>, to: Value) {
        self.flow.steps.extend(from.map(|from| Step::Move { from, to }));
    }

    /// Gives `value` an object that the script has not made. An `any` is taken to be parsed JSON.
    fn fill_from_outside(&mut self, value: Value, slot: Slot) {
        match slot {
            Slot::Scalar => {}
            Slot::Open => {
                self.flow.steps.push(Step::New { made: Made::Json, result: value });
                self.store(Some(value), Key::Unknown, Some(value));
            }
            Slot::Collection(id) => {
                self.flow.steps.push(Step::New { made: Made::Collection(id), result: value });
                for (key, slot) in self.flow.types[id].parts.clone() {
                    if !matches!(slot, Slot::Scalar) {
                        let part = self.temporary();
                        self.fill_from_outside(part, slot);
                        self.store(Some(value), key, Some(part));
                    }
                }
            }
        }
    }

    fn store(&mut self, collection: Option<Value>, key: Key, value: Option<Value>) {
        if let (Some(collection), Some(value)) = (collection, value) {
            self.flow.steps.push(Step::Store { collection, key, value });
        }
    }
}

impl Frame {
    fn new(instance: InstanceId, arguments: Vec<Option<Value>>, result: Value, call: Option<Span>) -> Self {
        Self { instance, arguments, result, call, locals: Locals::default() }
    }
}
