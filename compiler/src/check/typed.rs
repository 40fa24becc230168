//! The core tree: a small typed language, with one instance of each function for each way it is used.
//!
//! Invariant: in a program without errors, every type that the main script can reach is complete,
//! and every conversion is spelled out.

use commander_runtime::Export;
use commander_runtime::layout::Kind;
use cranelift_entity::entity_impl;
use rustc_hash::FxHashMap;

use super::symbols::{FunctionId, GroupId, SymbolId};
use super::types::Ty;
use crate::builtins::Intrinsic;
use crate::source::Span;
use crate::syntax::ast::BinaryOp;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct InstanceId(u32);
entity_impl!(InstanceId, "instance");

/// What tells one instance of a function from another.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct InstanceKey {
    pub function: FunctionId,
    /// The instance of the enclosing function, which gives captured variables their types.
    pub parent: Option<InstanceId>,
    /// Of the parameters that the caller supplies.
    pub params: Vec<Ty>,
    /// The positions of the other parameters, whose defaults the body evaluates first.
    pub omitted: Vec<usize>,
    /// The result type, where it is declared or a signature imposes it.
    pub expected_result: Option<Ty>,
}

impl InstanceKey {
    /// For a call that supplies every parameter, and leaves the result to the callee.
    pub fn new(function: FunctionId, parent: InstanceId, params: Vec<Ty>) -> Self {
        Self { function, parent: Some(parent), params, omitted: Vec::new(), expected_result: None }
    }
}

pub struct Instance {
    pub key: InstanceKey,
    pub result: Ty,
    pub variables: FxHashMap<SymbolId, Ty>,
    pub body: Block,
}

/// A command-line option that the script asks for.
#[derive(Clone)]
pub struct ScriptOption {
    pub names: Vec<u8>,
    pub help: Vec<u8>,
    /// `Void` for a flag.
    pub kind: Kind,
    pub default: String,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Variable {
    Named(SymbolId),
    /// Made by the checker, and never captured.
    Temporary(u32),
}

pub type Block = Vec<Stmt>;

/// Names a block. It is unique within its function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label(pub u32);

#[derive(Clone, Debug)]
pub enum Stmt {
    Expr(Expr),
    /// Makes the environment of a run of functions.
    Functions(GroupId),
    /// Runs a file's top level, unless it has run.
    Import(InstanceId, Span),
    Block(Block),
    If {
        branches: Vec<(Expr, Block)>,
        otherwise: Block,
    },
    /// Runs the case that has the int `value`. Without `otherwise`, one always does.
    Switch {
        value: Expr,
        cases: Vec<(Vec<i64>, Block)>,
        otherwise: Option<Block>,
    },
    Labelled(Label, Block),
    /// Goes to the end of that block.
    Leave(Label),
    Loop(Box<Loop>),
    /// Closes the innermost stream of lines however the block is left.
    ReadingLines(Block),
    Break,
    Continue,
    Return(Expr),
    Timeout {
        millis: Expr,
        body: Block,
        expired: Block,
        span: Span,
    },
    Try {
        body: Block,
        caught: Block,
        span: Span,
    },
    /// Runs when the rest of the enclosing block is over.
    Defer(Block, Span),
}

#[derive(Clone, Debug)]
pub struct Loop {
    pub condition: Expr,
    /// False for `do ... while`.
    pub tests_first: bool,
    pub body: Block,
    pub step: Option<Expr>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Ty,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Int(i64),
    Float(f64),
    Bool(bool),
    String(Vec<u8>),
    /// The values, each written as `print` would, joined into a string.
    Text(Vec<Expr>),
    Array(Vec<Expr>),
    /// Or a record.
    Tuple(Vec<Expr>),
    /// By its tag.
    Variant(usize, Vec<Expr>),
    None,
    /// A `T` as a `T?`.
    Some(Box<Expr>),
    Map(Vec<(Expr, Expr)>),
    /// Captures the environment of a lambda.
    Lambda(FunctionId),
    /// A closure as a function value that calls this instance of it.
    WithSignature(Box<Expr>, InstanceId),

    Param(usize),
    Variable(Variable),
    /// Of a tuple or a record.
    Field(Box<Expr>, usize),
    Tag(Box<Expr>),
    /// A field of a variant, by its tag and its position. The tag has been tested.
    Payload(Box<Expr>, usize, usize),
    /// Of a `T?`, or of an `any`, where `()` is `none`.
    IsSome(Box<Expr>),
    /// The `T` of a `T?` that is known not to be `none`.
    Unwrap(Box<Expr>),
    /// Whether an `any` holds a value of exactly this type.
    Holds(Box<Expr>, Ty),
    /// Of an array, a map, an `any`, or a tuple whose fields share a type.
    Index(Box<Expr>, Box<Expr>),

    /// Gives a new variable its first value, which is also the result.
    Declare(Variable, Box<Expr>),
    /// Stores into a `Variable`, `Field` or `Index`, and gives the value.
    Assign(Box<Expr>, Box<Expr>),
    /// Evaluates each in turn, and gives the last.
    Sequence(Vec<Expr>),
    Conditional(Box<[Expr; 3]>),
    /// Runs the statements, which may jump, and then gives the value.
    Block(Block, Box<Expr>),

    /// Both operands have one type: a number, a string for ordering too, and anything for equality.
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    Intrinsic(Intrinsic, Vec<Expr>),
    /// To or from `any`, or between types that differ only where one has `any`.
    Convert(Box<Expr>),

    /// The first operand is the closure.
    Call(InstanceId, Vec<Expr>),
    /// The first operand is a function value or an `any`.
    CallValue(Vec<Expr>),
    Runtime(Export, Vec<Expr>),
    /// Evaluates all the operands, then makes the calls back to back, and gives the last result.
    RuntimeBatch(Vec<(Export, Vec<Expr>)>),

    /// A value that is never read: it follows an error, or is replaced before any use.
    Placeholder,
}

impl Expr {
    pub fn new(kind: ExprKind, ty: Ty, span: Span) -> Self {
        Self { kind, ty, span }
    }

    pub fn void(span: Span) -> Self {
        Self::new(ExprKind::Tuple(Vec::new()), Ty::VOID, span)
    }

    pub fn int(value: i64, span: Span) -> Self {
        Self::new(ExprKind::Int(value), Ty::INT, span)
    }

    pub fn bool(value: bool, span: Span) -> Self {
        Self::new(ExprKind::Bool(value), Ty::BOOL, span)
    }

    pub fn string(bytes: impl Into<Vec<u8>>, span: Span) -> Self {
        Self::new(ExprKind::String(bytes.into()), Ty::STRING, span)
    }

    pub fn runtime(export: Export, operands: Vec<Expr>, ty: Ty, span: Span) -> Self {
        Self::new(ExprKind::Runtime(export, operands), ty, span)
    }

    pub fn intrinsic(intrinsic: Intrinsic, operands: Vec<Expr>, ty: Ty, span: Span) -> Self {
        Self::new(ExprKind::Intrinsic(intrinsic, operands), ty, span)
    }

    pub fn binary(operator: BinaryOp, left: Expr, right: Expr, ty: Ty, span: Span) -> Self {
        Self::new(ExprKind::Binary(operator, Box::new(left), Box::new(right)), ty, span)
    }

    pub fn conditional(condition: Expr, then: Expr, otherwise: Expr, span: Span) -> Self {
        let ty = then.ty;
        Self::new(ExprKind::Conditional(Box::new([condition, then, otherwise])), ty, span)
    }

    pub fn declare(variable: Variable, value: Expr) -> Self {
        let (ty, span) = (value.ty, value.span);
        Self::new(ExprKind::Declare(variable, Box::new(value)), ty, span)
    }

    pub fn assign(target: Expr, value: Expr) -> Self {
        let (ty, span) = (target.ty, target.span);
        Self::new(ExprKind::Assign(Box::new(target), Box::new(value)), ty, span)
    }

    /// `last`, once `steps` have been evaluated for their effects.
    pub fn after(mut steps: Vec<Expr>, last: Expr) -> Self {
        if steps.is_empty() {
            return last;
        }
        let (ty, span) = (last.ty, last.span);
        steps.push(last);
        Self::new(ExprKind::Sequence(steps), ty, span)
    }

    /// Calls `visit` on each direct operand. The statements of a `Block` are none.
    pub fn for_each_operand<'e>(&'e self, mut visit: impl FnMut(&'e Expr)) {
        use ExprKind::*;
        match &self.kind {
            Int(_) | Float(_) | Bool(_) | String(_) | Lambda(_) | Param(_) | Variable(_) | None
            | Placeholder => {}
            Some(operand) | Tag(operand) | Payload(operand, ..) | IsSome(operand) | Unwrap(operand) => {
                visit(operand)
            }
            Holds(operand, _) | Block(_, operand) => visit(operand),
            WithSignature(operand, _) | Field(operand, _) | Declare(_, operand) | Convert(operand) => {
                visit(operand)
            }
            Index(left, right) | Assign(left, right) | Binary(_, left, right) => {
                visit(left);
                visit(right);
            }
            Text(operands) | Array(operands) | Tuple(operands) | Sequence(operands) | CallValue(operands) => {
                operands.iter().for_each(visit);
            }
            Intrinsic(_, operands) | Call(_, operands) | Variant(_, operands) | Runtime(_, operands) => {
                operands.iter().for_each(visit)
            }
            Conditional(operands) => operands.iter().for_each(visit),
            Map(entries) => entries.iter().flat_map(|(key, value)| [key, value]).for_each(visit),
            RuntimeBatch(calls) => calls.iter().flat_map(|(_, operands)| operands).for_each(visit),
        }
    }

    /// Calls `visit` on this expression and everything within it.
    pub fn walk(&self, visit: &mut impl FnMut(&Expr)) {
        visit(self);
        if let ExprKind::Block(statements, _) = &self.kind {
            statements.iter().for_each(|statement| statement.walk(visit));
        }
        self.for_each_operand(|operand| operand.walk(visit));
    }
}

impl Stmt {
    /// The blocks directly within this statement.
    pub fn blocks(&self) -> Vec<&Block> {
        match self {
            Self::Block(body) | Self::Labelled(_, body) | Self::ReadingLines(body) | Self::Defer(body, _) => {
                vec![body]
            }
            Self::If { branches, otherwise } => {
                branches.iter().map(|(_, body)| body).chain([otherwise]).collect()
            }
            Self::Switch { cases, otherwise, .. } => {
                cases.iter().map(|(_, body)| body).chain(otherwise).collect()
            }
            Self::Loop(repeat) => vec![&repeat.body],
            Self::Timeout { body, expired: handler, .. } | Self::Try { body, caught: handler, .. } => {
                vec![body, handler]
            }
            _ => Vec::new(),
        }
    }

    /// Calls `visit` on every expression within this statement.
    pub fn walk(&self, visit: &mut impl FnMut(&Expr)) {
        match self {
            Self::Expr(value)
            | Self::Return(value)
            | Self::Switch { value, .. }
            | Self::Timeout { millis: value, .. } => value.walk(visit),
            Self::If { branches, .. } => branches.iter().for_each(|(condition, _)| condition.walk(visit)),
            Self::Loop(repeat) => {
                repeat.step.iter().chain([&repeat.condition]).for_each(|part| part.walk(visit))
            }
            _ => {}
        }
        self.blocks().into_iter().flatten().for_each(|statement| statement.walk(visit));
    }
}
