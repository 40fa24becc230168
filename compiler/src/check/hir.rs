//! The tree that inference builds: typed, with every coercion spelled out, but still close to the source.
//!
//! Each round builds these anew. Those of the last round go to [`elaborate`](super::elaborate), which
//! decides how the runtime is to carry them out.

use commander_runtime::Export;
use rustc_hash::FxHashMap;

use super::coerce::Coercion;
use super::matching::Pattern;
use super::symbols::{FunctionId, GroupId, SymbolId};
use super::typed::{InstanceId, Variable};
use super::types::Ty;
use crate::builtins::Builtin;
use crate::source::Span;
use crate::syntax::ast::{BinaryOp, RedirectionKind, UnaryOp};

/// The body of one instance.
#[derive(Clone)]
pub struct Body {
    pub statements: Block,
    /// The operand of each `return`. They are kept together since they are coerced together, once
    /// all have been seen.
    pub returned: Vec<Expr>,
    pub temporary_count: u32,
}

pub type Block = Vec<Stmt>;

#[derive(Clone)]
pub enum Stmt {
    Expr(Expr),
    /// Makes the environment of a run of functions.
    Functions(GroupId),
    Import(InstanceId, Span),
    Block(Block),
    If {
        branches: Vec<(Expr, Block)>,
        otherwise: Block,
    },
    Match(Box<Match<Block>>),
    Loop(Box<Loop>),
    ForEach(Box<ForEach>),
    Assert {
        condition: Box<Expr>,
        message: Box<Expr>,
        span: Span,
    },
    Command(Box<CommandList>, Ending),
    Timeout {
        millis: Box<Expr>,
        message: Box<Expr>,
        body: Block,
        span: Span,
    },
    /// `caught` starts by binding an [`ExprKind::CaughtMessage`].
    Try {
        body: Block,
        caught: Block,
        span: Span,
    },
    Defer(Block, Span),
}

/// Its arms cover every value.
#[derive(Clone)]
pub struct Match<B> {
    pub subject: Expr,
    pub arms: Vec<Arm<B>>,
    pub comparisons: Comparisons,
    pub span: Span,
}

#[derive(Clone)]
pub struct Arm<B> {
    pub pattern: Pattern,
    /// Declares the script's variables, from the temporaries that the pattern binds.
    pub bindings: Block,
    pub guard: Option<Expr>,
    pub body: B,
    pub is_reachable: bool,
}

/// For each constant in a pattern, and each type of value that meets it: a temporary for the value, and the
/// test of whether the two are equal.
pub type Comparisons = FxHashMap<(SymbolId, Ty), (Variable, Expr)>;

#[derive(Clone)]
pub struct Loop {
    pub condition: Expr,
    /// False for `do ... while`.
    pub tests_first: bool,
    pub body: Block,
    pub step: Option<Expr>,
    pub jumps: Jumps,
    pub span: Span,
}

/// The jumps that a loop's body has, outside any inner loop.
#[derive(Clone, Copy, Default)]
pub struct Jumps {
    pub has_break: bool,
    pub has_continue: bool,
}

#[derive(Clone)]
pub struct ForEach {
    pub source: Expr,
    pub item: Ty,
    /// It starts by binding an [`ExprKind::Item`].
    pub body: Block,
    pub span: Span,
}

#[derive(Clone)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Ty,
    pub span: Span,
}

#[derive(Clone)]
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
    Map(Vec<(Expr, Expr)>),
    Lambda(FunctionId),

    Param(usize),
    /// The current item of the innermost `for ... in`.
    Item,
    /// The message of the error that the innermost `catch` has caught.
    CaughtMessage,
    Variable(Variable),
    /// Of a tuple or a record.
    Field(Box<Expr>, usize),
    /// Of an array, a map, an `any`, or a tuple whose fields share a type.
    Index(Box<Expr>, Box<Expr>),
    /// `a?.f` on an `any`, which gives `none` for a missing key.
    IndexOrNone(Box<Expr>, Box<Expr>),
    /// Of a `T?` or an `any`.
    IsSome(Box<Expr>),
    /// The `T` of a `T?` that is not `none`.
    Unwrap {
        value: Box<Expr>,
        /// Whether to make sure of that at run time.
        is_checked: bool,
    },

    /// Gives a new variable its first value, which is also the result.
    Declare(Variable, Box<Expr>),
    /// Stores into a `Variable`, `Field` or `Index`, and gives the value.
    Assign(Box<Expr>, Box<Expr>),
    /// Evaluates each in turn, and gives the last.
    Sequence(Vec<Expr>),
    Conditional(Box<[Expr; 3]>),
    Match(Box<Match<Expr>>),
    Jump(Jump),
    /// Its type is `never` if its end cannot be reached, and otherwise `void`.
    Block(Block),

    Unary(UnaryOp, Box<Expr>),
    /// Both operands have one type.
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    Coerce(Coercion, Box<Expr>),
    /// Raises an error unless the value meets the requirement.
    Require(Requirement, Box<Expr>),
    /// Whether an `any` holds a function.
    IsFunction(Box<Expr>),

    /// The first operand is the closure.
    Call(InstanceId, Vec<Expr>),
    /// The first operand is a function value or an `any`.
    CallValue(Vec<Expr>),
    /// A builtin that the runtime or the code generator implements.
    Builtin(&'static Builtin, Vec<Expr>),
    /// A function of the runtime that library code has called by name.
    Extern(Export, Vec<Expr>),
    /// The value of a command-line option. A flag has no default.
    Option {
        number: usize,
        default: Option<Box<Expr>>,
    },

    Print {
        text: Box<Expr>,
        newline: bool,
    },
    Scan(Box<Expr>),
    Read(Box<Expr>),
    Write {
        text: Box<Expr>,
        path: Box<Expr>,
    },
    /// Backticks.
    Capture(Box<CommandList>),
    /// `$(command)`. If its type is `string?`, it gives `none` where it would have raised an error.
    Substitution(Box<CommandList>),
    /// Strings and arrays of strings, flattened into one array.
    Words(Vec<Expr>),
    /// A leading `~`.
    Home,

    /// A value that is never read: its type is unknown, or it is replaced before any use.
    Placeholder,
}

#[derive(Clone)]
pub enum Jump {
    Break,
    Continue,
    /// A position in [`Body::returned`].
    Return(usize),
    Throw(Box<Expr>),
}

/// What only the run can tell of a value.
#[derive(Clone, Copy)]
pub enum Requirement {
    IsArray,
    IsMap,
    HasLength(usize),
}

#[derive(Clone)]
pub struct CommandList {
    pub first: Pipeline,
    /// Each operator is `And` or `Or`.
    pub rest: Vec<(BinaryOp, Pipeline)>,
    pub is_background: bool,
    pub span: Span,
}

/// What follows a list of commands that is a statement.
#[derive(Clone)]
pub enum Ending {
    Plain,
    /// Nothing does, because the command is `exit`.
    Exit,
    /// The `|| return` of `test -d $folder || return;`.
    Tail {
        operator: BinaryOp,
        body: Block,
        /// A call or a `println` counts as one more command, so a failure that skips it is still the
        /// list's result. Before a block or a jump the list is a test, whose failure `failFast` lets pass.
        is_command: bool,
    },
}

#[derive(Clone)]
pub struct Pipeline {
    pub stages: Vec<Command>,
    pub span: Span,
}

#[derive(Clone)]
pub struct Command {
    /// Names and values.
    pub variables: Vec<(Expr, Expr)>,
    /// Each is a `string` or a `string[]`.
    pub words: Vec<Expr>,
    pub redirections: Vec<Redirection>,
}

#[derive(Clone)]
pub struct Redirection {
    pub kind: RedirectionKind,
    pub descriptor: u8,
    pub target: Option<Expr>,
    pub span: Span,
}

impl Expr {
    pub fn new(kind: ExprKind, ty: Ty, span: Span) -> Self {
        Self { kind, ty, span }
    }

    pub fn placeholder(ty: impl Into<Ty>, span: Span) -> Self {
        Self::new(ExprKind::Placeholder, ty.into(), span)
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

    pub fn none(span: Span) -> Self {
        Self::new(ExprKind::None, Ty::NONE, span)
    }

    pub fn is_some(value: Expr, span: Span) -> Self {
        Self::new(ExprKind::IsSome(Box::new(value)), Ty::BOOL, span)
    }

    pub fn field(record: Expr, position: usize, ty: Ty, span: Span) -> Self {
        Self::new(ExprKind::Field(Box::new(record), position), ty, span)
    }

    pub fn is_never(&self) -> bool {
        self.ty == Ty::NEVER
    }

    /// Stands for an operation that is never carried out, since one of its operands gives no value.
    pub fn diverging(operands: impl IntoIterator<Item = Expr>, span: Span) -> Self {
        Self::new(ExprKind::Block(operands.into_iter().map(Stmt::Expr).collect()), Ty::NEVER, span)
    }

    pub fn named_variable(&self) -> Option<SymbolId> {
        if let ExprKind::Variable(Variable::Named(symbol)) = self.kind { Some(symbol) } else { None }
    }

    pub fn binary(operator: BinaryOp, left: Expr, right: Expr, ty: Ty, span: Span) -> Self {
        Self::new(ExprKind::Binary(operator, Box::new(left), Box::new(right)), ty, span)
    }

    pub fn conditional(condition: Expr, then: Expr, otherwise: Expr, ty: Ty, span: Span) -> Self {
        Self::new(ExprKind::Conditional(Box::new([condition, then, otherwise])), ty, span)
    }

    pub fn jump(jump: Jump, span: Span) -> Self {
        Self::new(ExprKind::Jump(jump), Ty::NEVER, span)
    }

    pub fn declare(variable: Variable, value: Expr) -> Self {
        let (ty, span) = (value.ty, value.span);
        Self::new(ExprKind::Declare(variable, Box::new(value)), ty, span)
    }

    pub fn assign(target: Expr, value: Expr) -> Self {
        let (ty, span) = (target.ty, target.span);
        Self::new(ExprKind::Assign(Box::new(target), Box::new(value)), ty, span)
    }

    pub fn require(requirement: Requirement, value: Expr) -> Self {
        let span = value.span;
        Self::new(ExprKind::Require(requirement, Box::new(value)), Ty::VOID, span)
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

    pub fn coerced(self, coercion: Coercion, ty: Ty) -> Self {
        let span = self.span;
        match coercion {
            Coercion::Identity => self,
            _ => Self::new(ExprKind::Coerce(coercion, Box::new(self)), ty, span),
        }
    }
}
