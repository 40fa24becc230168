//! Instructions, and what each may do.

use commander_runtime::abi::{Effect, Passing};
use commander_runtime::{Export, layout};
use smallvec::SmallVec;

use super::{CallableId, FuncId, GlobalId, InfoId, Lane, SiteId, StringId, Value, Var, VectorOp};
use crate::check::symbols::SymbolId;
use crate::check::types::Ty;

pub type Values = SmallVec<[Value; 4]>;

/// What a machine value holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Repr {
    Int,
    Float,
    Bool,
    /// An address that is not counted.
    Pointer,
    String,
    Object,
    /// A tagged word, which is counted only if it holds a string or an object. See [`layout::Any`].
    Any,
    /// 128 bits. See [`VectorOp`].
    Vector,
}

impl Repr {
    pub fn is_counted(self) -> bool {
        matches!(self, Self::String | Self::Object | Self::Any)
    }

    pub fn of(passing: Passing) -> Self {
        match passing {
            Passing::Int | Passing::Tag => Self::Int,
            Passing::Float => Self::Float,
            Passing::Bool => Self::Bool,
            Passing::Pointer => Self::Pointer,
            Passing::BorrowedString | Passing::OwnedString => Self::String,
            Passing::BorrowedObject | Passing::OwnedObject => Self::Object,
            Passing::BorrowedAny | Passing::OwnedAny => Self::Any,
        }
    }
}

/// A value that no instruction defines, and that is usable anywhere in its function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    Int(i64),
    /// By its bits, so that it can be hashed.
    Float(u64),
    Bool(bool),
    Null,
    String(StringId),
    /// The runtime's immortal placeholder.
    Nothing(Repr),
    /// An `any` that holds no reference, by its word.
    Immediate(layout::Slot),
    Info(InfoId),
    /// The one value of a variant that has no fields.
    Unit(InfoId),
    Callable(CallableId),
    Global(GlobalId),
}

impl Constant {
    pub fn repr(self) -> Repr {
        match self {
            Self::Int(_) => Repr::Int,
            Self::Float(_) => Repr::Float,
            Self::Bool(_) => Repr::Bool,
            Self::String(_) => Repr::String,
            Self::Unit(_) => Repr::Object,
            Self::Immediate(_) => Repr::Any,
            Self::Nothing(repr) => repr,
            Self::Null | Self::Info(_) | Self::Callable(_) | Self::Global(_) => Repr::Pointer,
        }
    }

    /// The int, float or bool that the word of an `any` holds.
    pub fn in_immediate(word: layout::Slot) -> Self {
        use layout::Any;
        match word & Any::TAG_MASK {
            Any::FLOAT_TAG => Self::Float(Any::float_in(word).to_bits()),
            Any::BOOL_TAG => Self::Bool(word == Any::bool_word(true)),
            _ => Self::Int(word as i64 >> 1),
        }
    }

    /// A harmless value for where none will be read.
    pub fn placeholder(repr: Repr) -> Self {
        match repr {
            Repr::Int => Self::Int(0),
            Repr::Float => Self::Float(0),
            Repr::Bool => Self::Bool(false),
            Repr::Pointer => Self::Null,
            Repr::String | Repr::Object | Repr::Any => Self::Nothing(repr),
            Repr::Vector => unreachable!("no variable or result is a vector"),
        }
    }
}

/// A class of memory. Types never change at run time, so accesses to different regions never
/// overlap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Region {
    /// Written once, before anything can read it.
    Immutable,
    Global(GlobalId),
    /// A variable that closures share.
    Cell(SymbolId),
    /// The variables that a huge function has no room for in registers.
    Frame,
    /// One slot of the boxed tuples of a type.
    Field(Ty, u32),
    /// Of the arrays of a type.
    Length(Ty),
    /// Their capacity and data pointer.
    Buffer(Ty),
    Elements(Ty),
    /// Which keys the maps of a type have, and where.
    Table(Ty),
    MapValues(Ty),
    /// Reached through an `any`, so that it may be part of any collection. No pass reuses or moves such a load.
    Dynamic,
}

impl Region {
    /// Stands for every slot of a tuple type that is indexed by computed positions.
    pub const ANY_FIELD: u32 = u32::MAX;

    /// Whether code that holds an `any` might write to it.
    pub fn is_in_collection(self) -> bool {
        !matches!(self, Self::Immutable | Self::Global(_) | Self::Cell(_) | Self::Frame)
    }
}

/// The memory at `base + index * stride + offset`. The operands of an access are the value that
/// keeps the memory alive, `base` and `index`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Access {
    pub region: Region,
    pub offset: u32,
    /// Zero when there is no index.
    pub stride: u32,
    /// One byte rather than a slot.
    pub is_byte: bool,
}

/// The offset of a slot within a record.
pub fn record_offset(slot: usize) -> usize {
    layout::Record::SLOTS_OFFSET + slot * size_of::<layout::Slot>()
}

impl Access {
    pub fn slot(region: Region, offset: usize) -> Self {
        Self { region, offset: offset as u32, stride: 0, is_byte: false }
    }
}

/// The collections that a call of the runtime touches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Subject {
    Array(Ty),
    Map(Ty),
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Not,
    Negate,
    Abs,
    Sqrt,
    Floor,
    Ceil,
    IntToFloat,
    /// Truncates a float that is known to fit.
    FloatToInt,
    BoolToInt,
    /// The static string of one byte.
    ByteToString,
    /// Those of a float or an `any`, as an int.
    Bits,
    /// A float, or an `any` that holds no reference.
    FromBits,
    /// The same value in another register.
    Copy,
}

/// On ints these wrap. `And` and `Or` also take bools.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    /// The divisor of an int division is known not to be zero.
    Divide,
    Remainder,
    /// Both operands are known not to be negative, either.
    DivideUnsigned,
    RemainderUnsigned,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    RotateLeft,
    /// Only for ints.
    Min,
    Max,
    CopySign,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessEqual,
    /// Less, as unsigned ints: with a length on the right, the test for a valid index.
    Below,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Case {
    /// It is not `none`. For a slot of a `T?` that has a flag, that flag is the second operand.
    Some,
    Variant(InfoId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Unary(Unary),
    Binary(Binary),
    Compare(Comparison),
    /// Takes a condition and two values, neither of which needs counting.
    Select,
    /// The same value, now that a test has shown which case it is. Passes may run a load early because the
    /// slots of a value are always there, which is untrue of a `none` or of another variant. So those loads go
    /// through this, and this never moves.
    Refine(Case),
    /// A string or an object as an `any`. The two share one count.
    ToAny,
    /// The string or the object that an `any` is known to hold. Like `Refine`, it never moves.
    FromAny,
    /// Either of those casts, taking over its operand's count. Only [`super::casts`] makes it.
    Move,
    /// The `any` whose word is the second operand, and which a slot of the first keeps alive. It never moves.
    Held,

    Load(Access),
    /// Its fourth operand replaces the value in the slot.
    Store(Access),
    /// Like `Store`, into a slot that holds no value yet.
    Initialize(Access),
    /// Takes the slots of the record.
    NewRecord(InfoId),
    /// A part of a string, whose header lies on the stack. It takes the parent, a start and a length. Only
    /// `optimize::lending` makes it, and sees to it that the result is never stored or passed along an edge.
    Lend,
    Vector(VectorOp, Lane),

    Call(FuncId),
    /// The first operand is the code.
    CallIndirect,
    Runtime(Export, Subject),
    /// Unless the first operand is true, calls this failing function with the rest.
    Check(Export),
    /// Unwinds if a timeout has expired, a signal has come or memory has run out.
    Poll,
    CheckStack,

    /// Variables exist only until [`super::variables::promote`] has run.
    Get(Var),
    Set(Var),

    Retain,
    Release,
}

#[derive(Clone, Debug)]
pub struct Inst {
    pub op: Op,
    pub args: Values,
    pub results: SmallVec<[Value; 2]>,
    pub site: SiteId,
}

impl Inst {
    /// The operands that its machine code needs when all goes well.
    pub fn registers(&self) -> &[Value] {
        match self.op {
            Op::Load(_) | Op::Store(_) | Op::Initialize(_) | Op::Held => &self.args[1..],
            Op::Vector(op, _) if op.access().is_some() => &self.args[1..],
            Op::Check(_) => &self.args[..1],
            _ => &self.args,
        }
    }

    pub fn get(var: Var, result: Value, site: SiteId) -> Self {
        Self { op: Op::Get(var), args: Values::new(), results: [result][..].into(), site }
    }

    pub fn set(var: Var, value: Value, site: SiteId) -> Self {
        Self { op: Op::Set(var), args: [value][..].into(), results: SmallVec::new(), site }
    }
}

impl Op {
    /// The function that it calls directly.
    pub fn callee(self) -> Option<FuncId> {
        if let Self::Call(callee) = self { Some(callee) } else { None }
    }

    /// Whether it calls something even when all goes well.
    pub fn is_call(self) -> bool {
        matches!(self, Self::Call(_) | Self::CallIndirect | Self::Runtime(..))
    }

    /// Whether it makes an `any` of an int, a float or a bool.
    pub fn is_boxing(self) -> bool {
        matches!(self, Self::Runtime(Export::IntToAny | Export::FloatToAny | Export::BoolToAny, _))
    }

    pub fn can_unwind(self) -> bool {
        match self {
            Self::Call(_) | Self::CallIndirect => true,
            Self::Check(_) | Self::Poll | Self::CheckStack => true,
            Self::Runtime(export, _) => export.signature().can_unwind,
            _ => false,
        }
    }

    /// Whether it may make a value on the heap by itself, as opposed to calling a function that does.
    pub fn allocates(self) -> bool {
        match self {
            Self::NewRecord(_) => true,
            Self::Runtime(export, _) => {
                export.signature().result.is_some_and(|result| Repr::of(result).is_counted())
            }
            _ => false,
        }
    }

    /// Whether it can go if nothing uses its results.
    pub fn is_removable(self) -> bool {
        match self {
            Self::Unary(_) | Self::Binary(_) | Self::Compare(_) | Self::Select => true,
            Self::ToAny | Self::FromAny | Self::Held | Self::Lend => true,
            Self::Vector(op, _) => op.result().is_some(),
            Self::Refine(_) | Self::Load(_) | Self::NewRecord(_) | Self::Get(_) => true,
            Self::Runtime(export, _) => {
                matches!(export.signature().effect, Effect::Pure | Effect::Reads) && !self.can_unwind()
            }
            _ => false,
        }
    }

    /// Whether the operand at `position` hands its reference over, rather than lending it.
    pub fn consumes(self, position: usize) -> bool {
        match self {
            Self::Store(_) | Self::Initialize(_) => position == 3,
            Self::NewRecord(_) | Self::Move => true,
            Self::Runtime(export, _) => {
                matches!(
                    export.signature().params[position],
                    Passing::OwnedString | Passing::OwnedObject | Passing::OwnedAny
                )
            }
            _ => false,
        }
    }
}
