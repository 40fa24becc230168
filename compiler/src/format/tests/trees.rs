//! Generated trees, which have no parentheses or quotes of their own, print as text that means them.

use proptest::prelude::*;
use proptest::sample::select;

use crate::format::print;
use crate::source::{FileId, Span};
use crate::syntax::ast::*;
use crate::syntax::{ParseOptions, dump, parse};

fn name(text: &str) -> Name {
    Name::new(text, Span::default())
}

fn expr(kind: ExprKind) -> Expr {
    Expr::new(kind, Span::default())
}

fn stmt(kind: StmtKind) -> Stmt {
    Stmt { kind, span: Span::default() }
}

fn lambda(body: Body) -> ExprKind {
    ExprKind::Lambda(Box::new(Function { params: Vec::new(), returns: None, body, span: Span::default() }))
}

fn optional_field(owner: Box<Expr>) -> ExprKind {
    let target = Box::new(expr(ExprKind::BindOptional(owner)));
    let field = expr(ExprKind::Field { target, name: name("e") });
    ExprKind::OptionalChain(Box::new(field))
}

fn match_anything(subject: Expr, result: Expr) -> ExprKind {
    let (pattern, span) =
        (MatchPattern { kind: PatternKind::Wildcard, span: Span::default() }, Span::default());
    let arms = vec![Arm { pattern, guard: None, body: Body::Expr(result), span }];
    ExprKind::Match(Box::new(Match { subject, arms, head: span }))
}

fn text() -> impl Strategy<Value = StringPart> {
    let awkward = r#"[a$\\"'{}\n\t\x00\x1b\u{85}\u{301}\u{200b}é]{0,4}"#.prop_map(String::into_bytes);
    prop_oneof![awkward, prop::collection::vec(any::<u8>(), 0..4)].prop_map(StringPart::Text)
}

fn expressions() -> BoxedStrategy<Expr> {
    use BinaryOp::*;
    let leaf = prop_oneof![
        select(&["a", "f", "throw"][..]).prop_map(|text| ExprKind::Name(name(text))),
        select(&[0, 7, -7, i64::MIN][..]).prop_map(ExprKind::Int),
        select(&[0.1, -0.0, 1e300, 1e-9, f64::NAN, f64::NEG_INFINITY][..]).prop_map(ExprKind::Float),
    ];
    let grow = |inner: BoxedStrategy<Expr>| {
        let one = || inner.clone().prop_map(Box::new);
        let many = || prop::collection::vec(inner.clone(), 0..3);
        let named = |least| {
            let field = inner.clone().prop_map(|value| NamedValue { name: name("type"), value });
            prop::collection::vec(field, least..=1)
        };
        let operators = select(&[Add, Subtract, Divide, Power, BitAnd, ShiftLeft, Equal, Less, And, Or][..]);
        prop_oneof![
            4 => (operators, one(), one()).prop_map(|(operator, left, right)| {
                ExprKind::Binary { operator, operator_span: Span::default(), left, right }
            }),
            2 => (select(&[UnaryOp::Negate, UnaryOp::Not][..]), one()).prop_map(|(operator, operand)| ExprKind::Unary { operator, operand }),
            2 => (any::<bool>(), one()).prop_map(|(is_prefix, target)| ExprKind::Step { operator: Subtract, is_prefix, target }),
            1 => (one(), one()).prop_map(|(target, value)| ExprKind::Assign { operator: Some(Add), target, value }),
            1 => (one(), one(), one()).prop_map(|(condition, then, otherwise)| ExprKind::Conditional { condition, then, otherwise }),
            1 => (one(), one()).prop_map(|(target, index)| ExprKind::Index { target, index }),
            1 => (one(), many()).prop_map(|(callee, arguments)| ExprKind::Call { callee, arguments, named: Vec::new() }),
            2 => (one(), many(), named(0)).prop_map(|(receiver, arguments, named)| ExprKind::MethodCall { receiver, name: name("e"), arguments, named }),
            1 => named(1).prop_map(ExprKind::Record),
            2 => one().prop_map(optional_field),
            2 => (one(), one()).prop_map(|(value, fallback)| ExprKind::Coalesce { operator_span: Span::default(), value, fallback }),
            1 => (one(), one()).prop_map(|(subject, result)| match_anything(*subject, *result)),
            2 => one().prop_map(|target| ExprKind::Field { target, name: name("e") }),
            1 => many().prop_map(ExprKind::Tuple),
            1 => (one(), one()).prop_map(|(key, value)| ExprKind::Map(vec![(*key, *value)])),
            1 => one().prop_map(ExprKind::Read),
            1 => one().prop_map(|value| lambda(Body::Expr(*value))),
            1 => one().prop_map(|value| lambda(Body::Stmt(stmt(StmtKind::Print { value: *value, newline: true })))),
            2 => prop::collection::vec(prop_oneof![text(), inner.clone().prop_map(StringPart::Value)], 0..4).prop_map(ExprKind::String),
        ]
        .prop_filter("nothing is assigned through `?.`", |kind| {
            !matches!(kind, ExprKind::Assign { target, .. } | ExprKind::Step { target, .. } if matches!(target.kind, ExprKind::OptionalChain(_)))
        })
        .prop_map(expr)
    };
    leaf.prop_map(expr).prop_recursive(4, 24, 2, grow).boxed()
}

fn statements() -> impl Strategy<Value = Stmt> {
    let leaf = expressions().prop_map(StmtKind::Expr);
    leaf.prop_map(stmt).prop_recursive(2, 4, 2, |inner| {
        prop_oneof![
            (expressions(), inner.clone(), prop::option::of(inner.clone())).prop_map(
                |(condition, body, otherwise)| {
                    StmtKind::If {
                        branches: vec![Branch { condition, body }],
                        otherwise: otherwise.map(Box::new),
                    }
                }
            ),
            (expressions(), expressions(), inner.clone()).prop_map(|(millis, message, body)| {
                StmtKind::Timeout { millis, message, body: Box::new(body) }
            }),
            inner.prop_map(|body| StmtKind::Defer(Box::new(body))),
        ]
        .prop_map(stmt)
    })
}

proptest! {
    #![proptest_config(super::seeded())]

    #[test]
    fn printing_then_parsing_gives_the_same_tree(statement in statements()) {
        let script = Script { statements: vec![statement], comments: Vec::new() };
        let text = print(&script);
        let (reparsed, diagnostics) = parse(FileId::default(), &text, ParseOptions::default());
        prop_assert_eq!(diagnostics, [], "in {}", text);
        prop_assert_eq!(dump(&reparsed), dump(&script), "in {}", text);
    }
}
