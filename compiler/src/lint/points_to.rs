//! Which objects each value of a [`Flow`] may be: Andersen's analysis, with one object for each
//! place that makes a collection, and one field for each literal key.
//!
//! Invariant: the work is bounded by a multiple of the flow's size. Past that there is no answer.

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap, entity_impl};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::check::facts::flow::{CollectionKind, Conversion, Flow, Key, Made, Slot, Step, TypeId, Value};
use crate::source::Span;

/// The facts and constraints that the analysis may derive: some for any script, and more for each step.
const BASE_BUDGET: usize = 200_000;
const BUDGET_PER_STEP: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Object(u32);
entity_impl!(Object);

pub struct PointsTo {
    objects: SecondaryMap<Value, IndexSet<Object, FxBuildHasher>>,
    pub copies: Vec<Copied>,
}

/// An object that a conversion may make.
pub struct Copied {
    pub object: Object,
    /// What the object is a copy of: the conversion's source, or a part of it.
    pub original: Value,
    /// How many collections of the source lie around the original.
    pub depth: usize,
    pub conversion: Conversion,
}

impl PointsTo {
    pub fn solve(flow: &Flow) -> Option<Self> {
        let mut solver = Solver::new(flow);
        flow.steps.iter().for_each(|step| solver.add_step(step));
        while let Some((constraint, object)) = solver.pending.pop() {
            solver.apply(constraint, object);
            if solver.budget == 0 {
                return None;
            }
        }
        (solver.budget > 0).then_some(solver.answer)
    }

    pub fn objects(&self, value: Value) -> &IndexSet<Object, FxBuildHasher> {
        &self.objects[value]
    }
}

/// What follows for each object that a value may be.
#[derive(Clone, Copy)]
enum Constraint<'a> {
    Move(Value),
    Load(Key, Value),
    Store(Key, Value),
    /// An index into [`Solver::levels`].
    Convert(usize),
    Call {
        arguments: &'a [Option<Value>],
        result: Value,
        span: Span,
    },
}

/// A conversion, applied to its source or to a part of it.
struct Level {
    conversion: Conversion,
    depth: usize,
    source: Value,
    target: TypeId,
    result: Value,
    is_copied: bool,
}

struct Solver<'a> {
    flow: &'a Flow,
    answer: PointsTo,
    made: PrimaryMap<Object, Made>,
    constraints: SecondaryMap<Value, Vec<Constraint<'a>>>,
    moves: FxHashSet<(Value, Value)>,
    /// What was stored in an object under one key, or with `None`, under any.
    fields: FxHashMap<(Object, Option<Key>), Value>,
    levels: Vec<Level>,
    value_count: usize,
    pending: Vec<(Constraint<'a>, Object)>,
    budget: usize,
}

impl<'a> Solver<'a> {
    fn new(flow: &'a Flow) -> Self {
        Self {
            flow,
            answer: PointsTo { objects: SecondaryMap::new(), copies: Vec::new() },
            made: PrimaryMap::new(),
            constraints: SecondaryMap::new(),
            moves: FxHashSet::default(),
            fields: FxHashMap::default(),
            levels: Vec::new(),
            value_count: flow.values.len(),
            pending: Vec::new(),
            budget: BASE_BUDGET + BUDGET_PER_STEP * flow.steps.len(),
        }
    }

    fn add_step(&mut self, step: &'a Step) {
        match *step {
            Step::New { made, result } => _ = self.make(made, result),
            Step::Move { from, to } => self.add_move(from, to),
            Step::Load { collection, key, result } => {
                self.constrain(collection, Constraint::Load(key, result))
            }
            Step::Store { collection, key, value } => {
                self.constrain(collection, Constraint::Store(key, value))
            }
            Step::Write { .. } => {}
            Step::Convert(conversion) => self.add_conversion(conversion),
            Step::Call { callee, ref arguments, result } => {
                let routine = &self.flow.routines[callee];
                for (argument, &(param, _)) in arguments.iter().zip(&routine.params) {
                    argument.iter().for_each(|&argument| self.add_move(argument, param));
                }
                self.add_move(routine.result, result);
            }
            Step::CallValue { callee, ref arguments, result, span } => {
                self.constrain(callee, Constraint::Call { arguments, result, span });
            }
        }
    }

    fn make(&mut self, made: Made, result: Value) -> Object {
        let object = self.made.push(made);
        self.add_object(result, object);
        object
    }

    fn add_object(&mut self, value: Value, object: Object) {
        if self.answer.objects[value].insert(object) && self.spend(self.constraints[value].len()) {
            self.pending.extend(self.constraints[value].iter().map(|&constraint| (constraint, object)));
        }
    }

    fn constrain(&mut self, value: Value, constraint: Constraint<'a>) {
        self.constraints[value].push(constraint);
        if self.spend(self.answer.objects[value].len()) {
            self.pending.extend(self.answer.objects[value].iter().map(|&object| (constraint, object)));
        }
    }

    fn spend(&mut self, work: usize) -> bool {
        self.budget = self.budget.saturating_sub(work + 1);
        self.budget > 0
    }

    fn add_move(&mut self, from: Value, to: Value) {
        if self.moves.insert((from, to)) {
            self.constrain(from, Constraint::Move(to));
        }
    }

    fn add_conversion(&mut self, conversion: Conversion) {
        let Conversion { source, target, result, .. } = conversion;
        self.add_level(Level { conversion, depth: 0, source, target, result, is_copied: false });
    }

    fn add_level(&mut self, level: Level) {
        self.constrain(level.source, Constraint::Convert(self.levels.len()));
        self.levels.push(level);
    }

    fn new_value(&mut self) -> Value {
        self.value_count += 1;
        Value::new(self.value_count - 1)
    }

    fn field(&mut self, object: Object, key: Option<Key>) -> Value {
        self.fields.get(&(object, key)).copied().unwrap_or_else(|| {
            let field = self.new_value();
            self.fields.insert((object, key), field);
            field
        })
    }

    fn apply(&mut self, constraint: Constraint<'a>, object: Object) {
        match constraint {
            Constraint::Move(to) => self.add_object(to, object),
            Constraint::Load(key, result) => {
                let matches: &[_] =
                    if key == Key::Unknown { &[None] } else { &[Some(key), Some(Key::Unknown)] };
                for &key in matches {
                    let field = self.field(object, key);
                    self.add_move(field, result);
                }
            }
            Constraint::Store(key, value) => {
                for key in [Some(key), None] {
                    let field = self.field(object, key);
                    self.add_move(value, field);
                }
            }
            Constraint::Convert(level) => self.convert(level, object),
            Constraint::Call { arguments, result, span } => {
                let Made::Function(callee) = self.made[object] else { return };
                let routine = &self.flow.routines[callee];
                // A call through an `any` converts its arguments at run time.
                for (&argument, &(param, slot)) in arguments.iter().zip(&routine.params) {
                    match (argument, slot) {
                        (Some(source), Slot::Collection(target)) => self.add_conversion(Conversion {
                            source,
                            target,
                            result: param,
                            span,
                            is_explicit: false,
                        }),
                        (Some(source), _) => self.add_move(source, param),
                        (None, _) => {}
                    }
                }
                self.add_move(routine.result, result);
            }
        }
    }

    /// An object of the wrong kind fails to convert, and so goes no further.
    fn convert(&mut self, level: usize, object: Object) {
        let Level { target, result, .. } = self.levels[level];
        let wanted = &self.flow.types[target];
        match self.made[object] {
            Made::Collection(found) if found == target => self.add_object(result, object),
            Made::Json if wanted.is_json => self.add_object(result, object),
            Made::Collection(found) if converts(self.flow.types[found].kind, wanted.kind) => self.copy(level),
            Made::Json => self.copy(level),
            _ => {}
        }
    }

    /// Makes the level's copy, whose elements are converted in their turn.
    fn copy(&mut self, level: usize) {
        let Level { conversion, depth, source, target, result, ref mut is_copied } = self.levels[level];
        if std::mem::replace(is_copied, true) {
            return;
        }
        let object = self.make(Made::Collection(target), result);
        self.answer.copies.push(Copied { object, original: source, depth, conversion });
        for &(key, slot) in
            self.flow.types[target].parts.iter().filter(|(_, slot)| !matches!(slot, Slot::Scalar))
        {
            let mut part = self.new_value();
            self.constrain(source, Constraint::Load(key, part));
            if let Slot::Collection(target) = slot {
                let result = self.new_value();
                self.add_level(Level {
                    conversion,
                    depth: depth + 1,
                    source: part,
                    target,
                    result,
                    is_copied: false,
                });
                part = result;
            }
            self.apply(Constraint::Store(key, part), object);
        }
    }
}

fn converts(from: CollectionKind, to: CollectionKind) -> bool {
    use CollectionKind::{Array, Map, Record, Tuple};
    from == to || matches!((from, to), (Array, Tuple) | (Map, Record))
}
