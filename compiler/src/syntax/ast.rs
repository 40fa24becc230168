//! The syntax tree: what the parser and the dialects produce, and all that later stages read.
//!
//! Invariant: a tree is always produced. What could not be parsed is an `Error` node, for which a
//! diagnostic has been given, so that later stages stay silent about it.

use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering};

use commander_runtime::Format;

use crate::source::{FileId, Span};

/// A main script and every file that it imports.
#[derive(Clone, Debug, Default)]
pub struct Program {
    /// Each module comes after those it imports, so the main script is last.
    pub modules: Vec<Module>,
}

#[derive(Clone, Debug)]
pub struct Module {
    pub file: FileId,
    pub script: Script,
    /// For the span of each `import` statement, an index into [`Program::modules`]. An import that
    /// failed has been reported and is absent.
    pub imports: HashMap<Span, usize>,
}

#[derive(Clone, Debug, Default)]
pub struct Script {
    pub statements: Vec<Stmt>,
    /// Every comment, in order.
    pub comments: Vec<Span>,
}

/// Tells a node from all others, so that later stages can keep tables about it. A span cannot: the
/// sibling languages make many nodes for one place. A clone has the same id, and must replace its original.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeId(u64);

impl NodeId {
    pub fn fresh() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

#[derive(Clone, Debug)]
pub struct Name {
    pub id: NodeId,
    pub text: String,
    pub span: Span,
}

impl Name {
    pub fn new(text: impl Into<String>, span: Span) -> Self {
        Self { id: NodeId::fresh(), text: text.into(), span }
    }
}

#[derive(Clone, Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StmtKind {
    Expr(Expr),
    /// A binding with `let`, `const` or a type. A plain `x = 1` is an [`ExprKind::Assign`].
    Declare {
        is_let: bool,
        binding: Binding,
        /// Absent in `x: int;`, which takes the default of its type.
        value: Option<Expr>,
    },
    /// `(a, _, c) = value;`
    Unpack {
        is_let: bool,
        names: Vec<Name>,
        value: Expr,
    },
    /// Its body is always a [`Body::Stmt`].
    Function {
        name: Name,
        function: Box<Function>,
    },
    TypeAlias {
        name: Name,
        ty: Type,
    },
    /// `type Name = (field: T, ...);`
    Record {
        name: Name,
        fields: Vec<FieldDeclaration>,
    },
    /// `type Name = A(field: T) | B;`, with two variants or more, whose names differ.
    Variants {
        name: Name,
        variants: Vec<VariantDeclaration>,
    },
    Alias {
        name: Name,
        command: Command,
    },
    /// The path is a string, which the loader requires to be free of interpolation.
    Import {
        path: Expr,
        /// The `lib` of `as lib`.
        name: Option<Name>,
    },
    Block(Vec<Stmt>),
    /// An `if` and its `else if`s side by side, so that a long chain does not nest.
    If {
        branches: Vec<Branch>,
        otherwise: Option<Box<Stmt>>,
    },
    /// The body of each arm is a [`Body::Stmt`].
    Match(Box<Match>),
    While {
        condition: Expr,
        body: Box<Stmt>,
    },
    DoWhile {
        body: Box<Stmt>,
        condition: Expr,
    },
    For {
        start: Option<Box<Stmt>>,
        condition: Option<Expr>,
        step: Option<Expr>,
        body: Box<Stmt>,
    },
    ForEach {
        pattern: Pattern,
        source: Expr,
        body: Box<Stmt>,
    },
    Break,
    Continue,
    Return(Option<Expr>),
    Print {
        value: Expr,
        newline: bool,
    },
    Write {
        text: Expr,
        path: Expr,
    },
    Assert {
        condition: Expr,
        message: Option<Expr>,
    },
    Command(CommandList),
    Timeout {
        millis: Expr,
        message: Expr,
        body: Box<Stmt>,
    },
    Try {
        body: Box<Stmt>,
        error: Name,
        handler: Box<Stmt>,
    },
    Throw(Expr),
    Defer(Box<Stmt>),
    Error,
}

#[derive(Clone, Debug)]
pub struct Branch {
    pub condition: Expr,
    pub body: Stmt,
}

/// `name as "external": ty = default`. The fields of one record or variant differ in both their names.
#[derive(Clone, Debug)]
pub struct FieldDeclaration {
    pub name: Name,
    /// Its name in JSON. The span includes the quotes.
    pub external_name: Option<Name>,
    pub ty: Type,
    pub default: Option<Expr>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct VariantDeclaration {
    pub name: Name,
    pub fields: Vec<FieldDeclaration>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Match {
    pub subject: Expr,
    pub arms: Vec<Arm>,
    /// From the keyword to the subject's closing bracket.
    pub head: Span,
}

#[derive(Clone, Debug)]
pub struct Arm {
    pub pattern: MatchPattern,
    pub guard: Option<Expr>,
    pub body: Body,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct MatchPattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum PatternKind {
    /// `_`.
    Wildcard,
    /// An int, a float, a bool, or a string without interpolation. A number may be negative.
    Literal(Expr),
    /// `x`, `none`, `Skip` or `lib.Check.Skip`. Name resolution tells a new variable from the others.
    Path(Vec<Name>),
    /// A variant or a record with its fields: `Disk(path, _)`.
    Constructor {
        path: Vec<Name>,
        fields: Vec<MatchPattern>,
    },
    Tuple(Vec<MatchPattern>),
    /// `a | b`.
    Or(Vec<MatchPattern>),
    Error,
}

/// The variables of a `for ... in`. The name `_` binds nothing.
#[derive(Clone, Debug)]
pub enum Pattern {
    Name(Name),
    Tuple(Vec<Name>),
}

#[derive(Clone, Debug)]
pub struct Binding {
    pub is_const: bool,
    pub name: Name,
    pub ty: Option<Type>,
}

#[derive(Clone, Debug)]
pub struct Param {
    pub is_const: bool,
    pub name: Name,
    pub ty: Option<Type>,
    /// Never in a lambda.
    pub default: Option<Expr>,
}

impl Param {
    /// From its name to its type or its default.
    pub fn span(&self) -> Span {
        let last = self.default.as_ref().map(|default| default.span).or(self.ty.as_ref().map(|ty| ty.span));
        self.name.span.to(last.unwrap_or(self.name.span))
    }
}

#[derive(Clone, Debug)]
pub struct Function {
    pub params: Vec<Param>,
    pub returns: Option<Type>,
    pub body: Body,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Body {
    /// The result of a lambda or of an arm.
    Expr(Expr),
    Stmt(Stmt),
}

impl Body {
    pub fn statement(&self) -> Option<&Stmt> {
        if let Self::Stmt(statement) = self { Some(statement) } else { None }
    }

    pub fn span(&self) -> Span {
        match self {
            Self::Expr(value) => value.span,
            Self::Stmt(statement) => statement.span,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub id: NodeId,
    pub kind: ExprKind,
    pub span: Span,
}

impl Expr {
    pub fn new(kind: ExprKind, span: Span) -> Self {
        Self { id: NodeId::fresh(), kind, span }
    }
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Int(i64),
    Float(f64),
    Bool(bool),
    String(Vec<StringPart>),
    Name(Name),
    Array(Vec<Expr>),
    Tuple(Vec<Expr>),
    Map(Vec<(Expr, Expr)>),
    /// `(name: "a", size: 3)`.
    Record(Vec<NamedValue>),
    /// `(x)`.
    Group(Box<Expr>),
    Lambda(Box<Function>),
    Unary {
        operator: UnaryOp,
        operand: Box<Expr>,
    },
    Binary {
        operator: BinaryOp,
        operator_span: Span,
        left: Box<Expr>,
        right: Box<Expr>,
    },
    /// `target = value`, or `target += value` and its kin. The checker vets the target.
    Assign {
        operator: Option<BinaryOp>,
        target: Box<Expr>,
        value: Box<Expr>,
    },
    /// `++` or `--`: the operator is `Add` or `Subtract`.
    Step {
        operator: BinaryOp,
        is_prefix: bool,
        target: Box<Expr>,
    },
    /// `if c then a else b`, or `c ? a : b`.
    Conditional {
        condition: Box<Expr>,
        then: Box<Expr>,
        otherwise: Box<Expr>,
    },
    /// `value ?? fallback`.
    Coalesce {
        operator_span: Span,
        value: Box<Expr>,
        fallback: Box<Expr>,
    },
    /// The body of each arm is a [`Body::Expr`].
    Match(Box<Match>),
    /// A `throw`, `return`, `break` or `continue` after `??` or as an arm, or a block as an arm.
    Statement(Box<Stmt>),
    /// A whole chain of postfix operations that holds a `?.`. `a?.b.c` is
    /// `OptionalChain(Field(Field(BindOptional(a), b), c))`. It is never the target of an assignment.
    OptionalChain(Box<Expr>),
    /// What stands before a `?.`. If it is `none`, so is the nearest chain around it. It is always the
    /// target of a field or the receiver of a method.
    BindOptional(Box<Expr>),
    /// The inside of `${value:format}`, which gives a string.
    Formatted {
        value: Box<Expr>,
        format: Format,
        format_span: Span,
    },
    Index {
        target: Box<Expr>,
        index: Box<Expr>,
    },
    Call {
        callee: Box<Expr>,
        arguments: Vec<Expr>,
        /// The arguments by name, which follow those by position.
        named: Vec<NamedValue>,
    },
    /// `receiver.name(arguments)`. The receiver may also be a module or a type: `lib.f(x)`, `Check.Ping(x)`.
    MethodCall {
        receiver: Box<Expr>,
        name: Name,
        arguments: Vec<Expr>,
        named: Vec<NamedValue>,
    },
    /// `target.name`. The target may also be a module or a type: `lib.limit`, `Check.Skip`.
    Field {
        target: Box<Expr>,
        name: Name,
    },
    Scan(Box<Expr>),
    Read(Box<Expr>),
    /// A command in backticks.
    Capture(CommandList),
    /// `$(command)`.
    Substitution(CommandList),
    Error,
}

/// `name: value`, in a record or a call. No name comes twice in one list.
#[derive(Clone, Debug)]
pub struct NamedValue {
    pub name: Name,
    pub value: Expr,
}

#[derive(Clone, Debug)]
pub enum StringPart {
    /// Bytes, with escapes already resolved.
    Text(Vec<u8>),
    Value(Expr),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    Negate,
    Not,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    ShiftRight,
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    And,
    Or,
}

impl BinaryOp {
    /// `&&` or `||`.
    pub fn is_logical(self) -> bool {
        matches!(self, Self::And | Self::Or)
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Remainder => "%",
            Self::Power => "**",
            Self::BitAnd => "&",
            Self::BitOr => "|",
            Self::BitXor => "^",
            Self::ShiftLeft => "<<",
            Self::ShiftRight => ">>",
            Self::Equal => "==",
            Self::NotEqual => "!=",
            Self::Less => "<",
            Self::LessEqual => "<=",
            Self::Greater => ">",
            Self::GreaterEqual => ">=",
            Self::And => "&&",
            Self::Or => "||",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeKind {
    /// An alias, a declared type, or a built-in type such as `int`, `void` or `any`.
    Named(Name),
    /// `lib.Name`.
    Qualified {
        module: Name,
        name: Name,
    },
    Array(Box<Type>),
    /// `T?`.
    Optional(Box<Type>),
    /// `(name: string, size: int)`. No name comes twice.
    Record(Vec<(Name, Type)>),
    /// `(T)` is just `T`; a tuple of one is `(T,)`.
    Tuple(Vec<Type>),
    Map {
        key: Box<Type>,
        value: Box<Type>,
    },
    Function {
        params: Vec<(Option<Name>, Type)>,
        returns: Box<Type>,
    },
    Error,
}

/// Pipelines joined by `&&` and `||`.
#[derive(Clone, Debug)]
pub struct CommandList {
    pub first: Pipeline,
    /// Each operator is `And` or `Or`.
    pub rest: Vec<(BinaryOp, Pipeline)>,
    /// Only in a [`StmtKind::Command`].
    pub tail: Option<Box<Tail>>,
    /// Only for a lone pipeline.
    pub is_background: bool,
    pub span: Span,
}

impl CommandList {
    pub fn pipelines(&self) -> impl Iterator<Item = &Pipeline> {
        std::iter::once(&self.first).chain(self.rest.iter().map(|(_, pipeline)| pipeline))
    }

    /// Whether its tail is a block, after which it needs no `;`.
    pub fn ends_in_block(&self) -> bool {
        self.tail.as_ref().is_some_and(|tail| matches!(tail.body.kind, StmtKind::Block(_)))
    }
}

/// A last operand that is not a program: the `|| return` of `test -d $folder || return;`.
#[derive(Clone, Debug)]
pub struct Tail {
    /// `And` or `Or`.
    pub operator: BinaryOp,
    /// A block, a call, a `println`, or a `return`, `break`, `continue` or `throw`.
    pub body: Stmt,
}

#[derive(Clone, Debug)]
pub struct Pipeline {
    pub stages: Vec<Command>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Command {
    pub variables: Vec<EnvironmentVariable>,
    /// At least one.
    pub words: Vec<Word>,
    pub redirections: Vec<Redirection>,
    pub span: Span,
}

impl Command {
    /// The values of its variables, its words and the targets of its redirections, in the order of evaluation.
    pub fn all_words(&self) -> impl Iterator<Item = &Word> {
        let values = self.variables.iter().map(|variable| &variable.value);
        let targets = self.redirections.iter().flat_map(|redirection| &redirection.target);
        values.chain(&self.words).chain(targets)
    }
}

/// The `LANG=C` of `LANG=C sort`.
#[derive(Clone, Debug)]
pub struct EnvironmentVariable {
    pub name: Name,
    /// It may have no pieces.
    pub value: Word,
}

/// Pieces with no space between them.
#[derive(Clone, Debug)]
pub struct Word {
    pub pieces: Vec<WordPiece>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum WordPiece {
    /// Unquoted text, with backslash escapes already resolved. Only this can name an alias.
    Bare(Name),
    /// An [`ExprKind::String`].
    Quoted(Expr),
    /// `$name`, `${expression}` or `$(command)`.
    Value(Expr),
    /// A leading `~`.
    Home,
}

#[derive(Clone, Debug)]
pub struct Redirection {
    pub kind: RedirectionKind,
    /// From 0 to 9, as written or as the operator implies.
    pub descriptor: u8,
    pub operator_span: Span,
    /// The file, or the text of `<<<`. Absent for [`RedirectionKind::Duplicate`].
    pub target: Option<Word>,
    pub span: Span,
}

impl Redirection {
    pub const STDIN: u8 = 0;
    pub const STDOUT: u8 = 1;
    pub const STDERR: u8 = 2;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RedirectionKind {
    /// `< file`
    Read,
    /// `> file`
    Write,
    /// `>> file`
    Append,
    /// `&> file`, for stdout and stderr.
    WriteBoth,
    /// `&>> file`
    AppendBoth,
    /// `>&2` or `<&3`, with the descriptor that is copied.
    Duplicate(u8),
    /// `<<< text`
    Text,
}
