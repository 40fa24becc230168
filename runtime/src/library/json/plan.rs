//! What the decoder works out about a type, and what it learns from the documents that it has seen.
//!
//! Invariant: there is one plan for each type, and a bounded number of members in each. They last for ever.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::ptr;

use super::guesses::Guesses;
use crate::global::Global;
use crate::memory::bytes;
use crate::value::dynamic::{Absence, Template};
use crate::value::{Kind, TypeInfo};

/// A set of fields, with a bit for each position.
pub type FieldSet = u64;

/// By the address of the type.
static PLANS: Global<RefCell<BTreeMap<usize, &Plan>>> = Global::new(RefCell::new(BTreeMap::new()));

pub enum Plan {
    Int,
    Float,
    Bool,
    String,
    Any,
    Optional(&'static Plan),
    /// With the room that a new array gets.
    Array(&'static Plan, Cell<usize>),
    Map(&'static Plan),
    Tuple(Template, Box<[&'static Plan]>),
    Record(Box<RecordPlan>),
    Variants(Box<[RecordPlan]>),
    /// Left to the general route.
    Declined,
}

/// For a record or one variant.
pub struct RecordPlan {
    pub template: Template,
    pub first: Guesses<Member>,
    /// The fields that are not already right in the template when their key is missing.
    pub wanted: FieldSet,
    /// The keys seen so far.
    members: RefCell<Vec<&'static Member>>,
    /// Stands for each unknown key, once there are too many.
    other: &'static Member,
}

pub struct Member {
    pub next: Guesses<Member>,
    pub role: Role,
    /// Its field alone, or none for an unknown key.
    pub field: FieldSet,
    key: Box<[u8]>,
}

pub enum Role {
    Filled(&'static Plan),
    /// The script never reads the field, so the value is only checked.
    Checked(&'static Plan),
    Unknown,
}

impl Plan {
    pub fn of(info: &'static TypeInfo) -> &'static Self {
        let address = ptr::from_ref(info).addr();
        if let Some(plan) = PLANS.borrow().get(&address) {
            return plan;
        }
        let plan = Box::leak(Box::new(Self::new(info)));
        PLANS.borrow_mut().insert(address, plan);
        plan
    }

    /// The fields of a record are planned when their keys come, so a type may contain itself.
    #[cold]
    fn new(info: &'static TypeInfo) -> Self {
        match (info.kind(), info.parts()) {
            (Kind::Int, _) => Self::Int,
            (Kind::Float, _) => Self::Float,
            (Kind::Bool, _) => Self::Bool,
            (Kind::String, _) => Self::String,
            (Kind::Any, _) => Self::Any,
            (Kind::Nullable | Kind::Optional, [present]) => Self::Optional(Self::of(present)),
            (Kind::Array, [element]) => Self::Array(Self::of(element), Cell::new(0)),
            (Kind::Map, [_, value]) => Self::Map(Self::of(value)),
            (Kind::Tuple, _) if info.is_record() => {
                RecordPlan::new(info).map_or(Self::Declined, |record| Self::Record(record.into()))
            }
            (Kind::Tuple, parts) => {
                Self::Tuple(Template::new(info), parts.iter().map(|part| Self::of(part)).collect())
            }
            (Kind::Variants, variants) => {
                let plans: Option<_> = variants.iter().map(|variant| RecordPlan::new(variant)).collect();
                plans.map_or(Self::Declined, Self::Variants)
            }
            _ => Self::Declined,
        }
    }

    /// Whether a value can be checked without building it.
    fn is_checkable(&self) -> bool {
        match self {
            Self::Int | Self::Float | Self::Bool | Self::String | Self::Any => true,
            Self::Optional(inner) | Self::Array(inner, _) => inner.is_checkable(),
            _ => false,
        }
    }
}

impl RecordPlan {
    /// Keys that are data, such as ids, would otherwise fill the memory.
    const MOST_MEMBERS: usize = 200;

    /// `None` if it has too many fields, or two with one key.
    fn new(info: &'static TypeInfo) -> Option<Self> {
        let labels = info.field_labels();
        let is_repeated = |position: usize| {
            labels[..position]
                .iter()
                .any(|earlier| earlier.external_name() == labels[position].external_name())
        };
        if labels.len() > FieldSet::BITS as usize || (0..labels.len()).any(is_repeated) {
            return None;
        }
        let template = Template::new(info);
        let wanted = (0..labels.len()).filter(|&position| template.absence(position) != Absence::Preset);
        Some(Self {
            wanted: wanted.fold(0, |set, position| set | 1 << position),
            template,
            first: Guesses::new(),
            members: RefCell::default(),
            other: Member::new(b"", 0, Role::Unknown),
        })
    }

    pub fn member(&self, key: &[u8]) -> &'static Member {
        let mut members = self.members.borrow_mut();
        if let Some(member) = members.iter().find(|member| bytes::equal(&member.key, key)) {
            return member;
        }
        let info = self.template.info();
        let member = match info.field_labels().iter().position(|label| label.external_name() == key) {
            Some(position) => {
                let plan = Plan::of(info.parts()[position]);
                let is_built = info.field_labels()[position].is_read() || !plan.is_checkable();
                Member::new(
                    key,
                    1 << position,
                    if is_built { Role::Filled(plan) } else { Role::Checked(plan) },
                )
            }
            None if members.len() < Self::MOST_MEMBERS && key.len() < 256 => {
                Member::new(key, 0, Role::Unknown)
            }
            None => return self.other,
        };
        members.push(member);
        member
    }
}

impl Member {
    fn new(key: &[u8], field: FieldSet, role: Role) -> &'static Self {
        Box::leak(Box::new(Self { next: Guesses::new(), role, field, key: key.into() }))
    }
}
