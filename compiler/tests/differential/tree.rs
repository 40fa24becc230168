//! The tester's own tree, for rules and for the programs made of them.
//!
//! Invariant: no two declarations of a program share a name, so code can move without being captured.

use std::rc::Rc;

use crate::types::Type;

pub type Name = Rc<str>;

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
    /// Written with `let` in a rule: other rules do not see the variable.
    pub is_private: bool,
}

impl Binding {
    pub fn untyped(name: Name) -> Self {
        Self { name, annotation: None, is_private: true }
    }

    /// One that other rules see, and whose type the program may leave out.
    pub fn inferred(name: Name, ty: Type) -> Self {
        Self { name, annotation: Some(Annotation { ty, is_optional: true }), is_private: false }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    pub name: Name,
    /// Its name in JSON.
    pub external_name: Name,
    pub ty: Type,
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
    /// Also `none`, a variant or a constructor.
    Variable(Name),
    /// A variant, after the name of its type.
    Qualified(Type),
    Interpolation,
    /// A piece of an interpolation, and what follows its `:`.
    Formatted(Name),
    Array,
    Tuple,
    /// `Named` fields.
    Record,
    /// The value of a field, of an argument or of a parameter's default.
    Named(Name),
    /// Keys and values in turn.
    Map,
    Unary(&'static str),
    Binary(&'static str),
    Conditional,
    Index,
    /// `record.name`.
    Member(Name),
    /// A chain of postfix operations that holds a `?.`.
    Chain,
    /// What stands before a `?.`.
    Present,
    /// The subject, then the arms. In a statement their bodies are blocks.
    Match {
        is_statement: bool,
    },
    /// The pattern, the guard if there is one, and the body. A pattern is made of the nodes that would
    /// print like it: `Variable`, `Call`, `Tuple`, `Binary("|")` and literals.
    Arm(Vec<Binding>),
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
    Constant(Name),
    /// The block, then the `Named` defaults.
    Function(Name, Rc<Signature>),
    /// Its variants. A record has one, of its own name.
    Type(Type),
    /// Its fields.
    Variant(Name),
    /// Its default, if it has one.
    Field(Field),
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
    Assert,
    Break,
    Continue,
    /// In a rule, `#type`: some expression of that type.
    Hole(Type),
    /// In a rule, `@name(arguments)`: one of the rules of that name.
    Rule(Name),
    /// In a rule, `Leaf<T>`: a variant or a constructor of one instance of a template.
    Instance(Name, Rc<[Type]>),
    /// In a rule, the arm `... -> body`: random patterns that cover the subject, each with such a body.
    Arms,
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

    pub fn label(&self) -> Option<&Name> {
        if let Kind::Named(name) = &self.kind { Some(name) } else { None }
    }

    pub fn field(&self) -> &Field {
        let Kind::Field(field) = &self.kind else { unreachable!("not a field: {self:?}") };
        field
    }

    /// Whether this is one of the statements that may stand after `??` or as an arm.
    pub fn is_jump(&self) -> bool {
        matches!(self.kind, Kind::Return | Kind::Throw | Kind::Break | Kind::Continue)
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
            Kind::Declare(Binding { name, .. })
            | Kind::Constant(name)
            | Kind::Variant(name)
            | Kind::Try(name) => (Some(name), &[][..]),
            Kind::Unpack(bindings) | Kind::Each(bindings) | Kind::Arm(bindings) => (None, &bindings[..]),
            Kind::Function(name, signature) => (Some(name), &signature.parameters[..]),
            Kind::Lambda(signature) => (None, &signature.parameters[..]),
            _ => (None, &[][..]),
        };
        own.into_iter().chain(bindings.iter().map(|binding| &binding.name)).collect()
    }
}

/// The value of the one among `nodes` that is `Named` so.
pub fn named<'a>(nodes: &'a [Node], name: &Name) -> Option<&'a Node> {
    nodes.iter().find(|node| node.label() == Some(name)).map(|node| &node.children[0])
}

/// The binary operators, from the loosest to the tightest.
pub const OPERATORS: [&[&str]; 12] = [
    &["||"],
    &["&&"],
    &["==", "!="],
    &["<", "<=", ">", ">="],
    &["??"],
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
