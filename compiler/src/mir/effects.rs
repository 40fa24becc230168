//! Which memory an instruction, a loop or a call may write.

use commander_runtime::Export;
use commander_runtime::abi::Effect;
use cranelift_entity::EntityRef;
use smallvec::SmallVec;

use super::calls::CallGraph;
use super::{Access, Inst, Mode, Op, Program, Region, Subject, VectorOp};

/// Past this many regions a set stands for all of memory, which keeps the analysis linear.
const MOST_REGIONS: usize = 64;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    #[default]
    Listed,
    /// Also every array, tuple and map.
    Collections,
    Everything,
}

#[derive(Clone, Debug, Default)]
pub struct Writes {
    pub regions: SmallVec<[Region; 3]>,
    pub reach: Reach,
}

impl Writes {
    pub fn includes(&self, region: Region) -> bool {
        match self.reach {
            Reach::Everything => region != Region::Immutable,
            _ if region == Region::Dynamic => {
                self.reach == Reach::Collections
                    || self.regions.iter().any(|region| region.is_in_collection())
            }
            Reach::Collections if region.is_in_collection() => true,
            _ => self.regions.contains(&region),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.regions.is_empty() && self.reach == Reach::Listed
    }

    pub fn add(&mut self, other: &Writes) {
        self.reach = self.reach.max(other.reach);
        for &region in &other.regions {
            if !self.includes(region) {
                self.regions.push(region);
            }
        }
        if self.regions.len() > MOST_REGIONS {
            *self = Writes { regions: SmallVec::new(), reach: Reach::Everything };
        }
    }

    pub fn of(regions: &[Region]) -> Self {
        Self { regions: regions.into(), reach: Reach::Listed }
    }
}

/// What each function may write, its callees included.
pub struct Effects {
    /// Indexed by the nodes of the call graph.
    summaries: Vec<Writes>,
}

impl Effects {
    pub fn new(program: &Program, graph: &CallGraph) -> Self {
        let mut effects = Self { summaries: vec![Writes::default(); graph.indirect() + 1] };
        for component in graph.components() {
            let mut writes = Writes::default();
            for &node in component {
                graph.callees(node).iter().for_each(|&callee| writes.add(&effects.summaries[callee]));
                match graph.function(node) {
                    Some(function) => writes.add(&effects.of_all(program.functions[function].insts())),
                    // The callee may come from an earlier entry.
                    None if program.mode == Mode::Interactive => writes.reach = Reach::Everything,
                    None => {}
                }
            }
            component.iter().for_each(|&node| effects.summaries[node] = writes.clone());
        }
        effects
    }

    pub fn of(&self, op: Op) -> Writes {
        match op {
            Op::Store(access) | Op::Initialize(access) | Op::Vector(VectorOp::Store(access), _) => {
                Writes::of(&[access.region])
            }
            Op::Call(function) => self.summaries[function.index()].clone(),
            Op::CallIndirect => self.summaries[self.summaries.len() - 1].clone(),
            Op::Runtime(export, subject) if export.signature().effect == Effect::Writes => {
                match (export, subject) {
                    (Export::GrowArray | Export::ReserveArray, Subject::Array(ty)) => {
                        Writes::of(&[Region::Buffer(ty)])
                    }
                    (_, Subject::Array(ty)) => {
                        Writes::of(&[Region::Length(ty), Region::Buffer(ty), Region::Elements(ty)])
                    }
                    (_, Subject::Map(ty)) => Writes::of(&[Region::Table(ty), Region::MapValues(ty)]),
                    (_, Subject::Unknown) => Writes { regions: SmallVec::new(), reach: Reach::Collections },
                }
            }
            _ => Writes::default(),
        }
    }

    pub fn of_all<'i>(&self, insts: impl IntoIterator<Item = &'i Inst>) -> Writes {
        let mut writes = Writes::default();
        insts.into_iter().for_each(|inst| writes.add(&self.of(inst.op)));
        writes
    }
}

/// The one region that an instruction's result depends on, besides its operands. `None` if it may
/// give something new each time.
pub fn region_read(op: Op) -> Option<Region> {
    use Export::{FindAny, FindInt, FindString, MapEntry};
    match op {
        Op::Unary(_) | Op::Binary(_) | Op::Compare(_) | Op::Select | Op::Refine(_) => Some(Region::Immutable),
        Op::ToAny | Op::FromAny => Some(Region::Immutable),
        // Reusing such a load would keep its value alive, which the frame is there to avoid.
        Op::Load(Access { region: Region::Frame, .. }) => None,
        Op::Load(Access { region: Region::Dynamic, .. }) => None,
        Op::Load(access) => Some(access.region),
        Op::Vector(VectorOp::Splat | VectorOp::Address(_), _) => Some(Region::Immutable),
        Op::Runtime(FindInt | FindString | FindAny | MapEntry, Subject::Map(ty)) => Some(Region::Table(ty)),
        Op::Runtime(export, _) if export.signature().effect == Effect::Pure => Some(Region::Immutable),
        _ => None,
    }
}
