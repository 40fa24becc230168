//! The tester's own tree, for rules and for the programs made of them.
//!
//! Invariant: no two declarations of a program share a name, so code can move without being captured.

use std::rc::Rc;

pub type Name = Rc<str>;

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Int,
    Float,
    Bool,
    String,
    Any,
    Void,
    Array(Rc<Type>),
    /// The key, then the value.
    Map(Rc<[Type]>),
    Tuple(Rc<[Type]>),
    /// The parameters, then the result.
    Function(Rc<[Type]>),
    /// In a rule, a type that is yet to be chosen.
    Letter(char),
}

impl Type {
    pub fn parts(&self) -> &[Type] {
        match self {
            Self::Array(item) => std::slice::from_ref(item),
            Self::Map(parts) | Self::Tuple(parts) | Self::Function(parts) => parts,
            _ => &[],
        }
    }

    /// How a function prints is left to the script tests.
    pub fn is_printable(&self) -> bool {
        !matches!(self, Self::Function(_)) && self.parts().iter().all(Self::is_printable)
    }

    pub fn has_any(&self) -> bool {
        *self == Self::Any || self.parts().iter().any(Self::has_any)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Annotation {
    pub ty: Type,
    /// Written `?:` in a rule: the program may leave this type to inference.
    pub is_optional: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Binding {
    pub name: Name,
    pub annotation: Option<Annotation>,
}

#[derive(Debug, PartialEq)]
pub struct Signature {
    pub parameters: Vec<Binding>,
    pub result: Option<Annotation>,
}

/// What a node is. The comments list its children.
#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Int(i64),
    Float(f64),
    Bool(bool),
    Text(Name),
    Variable(Name),
    Interpolation,
    Array,
    Tuple,
    /// Keys and values in turn.
    Map,
    Unary(&'static str),
    Binary(&'static str),
    Conditional,
    Index,
    /// The callee, then the arguments.
    Call,
    /// The receiver, then the arguments.
    Method(Name),
    /// The target and the value. The operator is that of `+=` and its kin.
    Assign(Option<&'static str>),
    Step {
        operator: &'static str,
        is_prefix: bool,
    },
    /// An expression or a block.
    Lambda(Rc<Signature>),
    Block,
    Declare(Binding),
    Unpack(Vec<Binding>),
    Function(Name, Rc<Signature>),
    /// The condition and two blocks.
    If,
    While,
    /// The block, then the condition.
    DoWhile,
    /// The start, the condition, the step and the block.
    For,
    /// The source and the block.
    Each(Vec<Binding>),
    /// Two blocks. The name is that of the message.
    Try(Name),
    Defer,
    /// One so long that it never expires.
    Timeout,
    Return,
    Throw,
    Break,
    Continue,
    /// In a rule, `#type`: some expression of that type.
    Hole(Type),
    /// In a rule, `@name(arguments)`: one of the rules of that name.
    Rule(Name),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Node {
    pub kind: Kind,
    pub children: Rc<[Node]>,
    /// Known for variables and for what filled a hole. Any expression of that type could stand here.
    pub ty: Option<Type>,
}

impl Node {
    pub fn new(kind: Kind, children: impl IntoIterator<Item = Node>) -> Self {
        Self { kind, children: children.into_iter().collect(), ty: None }
    }

    pub fn leaf(kind: Kind) -> Self {
        Self::new(kind, [])
    }

    pub fn variable(name: &Name) -> Self {
        Self::leaf(Kind::Variable(name.clone()))
    }

    pub fn call(function: &str, arguments: impl IntoIterator<Item = Node>) -> Self {
        Self::new(Kind::Call, [Self::variable(&function.into())].into_iter().chain(arguments))
    }

    pub fn with_children(&self, children: impl IntoIterator<Item = Node>) -> Self {
        Self { children: children.into_iter().collect(), ..self.clone() }
    }

    /// Visits this node, then all below it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Node)) {
        visit(self);
        self.children.iter().for_each(|child| child.walk(visit));
    }

    /// The names that are read, assigned or called, here and below.
    pub fn mentions(&self) -> Vec<&Name> {
        let mut names = Vec::new();
        self.walk(&mut |node| {
            if let Kind::Variable(name) | Kind::Method(name) = &node.kind {
                names.push(name);
            }
        });
        names
    }

    /// The names that this very node declares.
    pub fn declares(&self) -> Vec<&Name> {
        let (own, bindings) = match &self.kind {
            Kind::Declare(Binding { name, .. }) | Kind::Try(name) => (Some(name), &[][..]),
            Kind::Unpack(bindings) | Kind::Each(bindings) => (None, &bindings[..]),
            Kind::Function(name, signature) => (Some(name), &signature.parameters[..]),
            Kind::Lambda(signature) => (None, &signature.parameters[..]),
            _ => (None, &[][..]),
        };
        own.into_iter().chain(bindings.iter().map(|binding| &binding.name)).collect()
    }
}

/// The binary operators, from the loosest to the tightest.
pub const OPERATORS: [&[&str]; 11] = [
    &["||"],
    &["&&"],
    &["==", "!="],
    &["<", "<=", ">", ">="],
    &["|"],
    &["^"],
    &["&"],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
    &["**"],
];

pub fn precedence(operator: &str) -> usize {
    OPERATORS.iter().position(|level| level.contains(&operator)).expect("the operator is in the table")
}
