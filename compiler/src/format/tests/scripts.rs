//! Generated scripts, with comments and line ends in odd places, format stably to the same tree.

use proptest::prelude::*;

use crate::diagnostic::Diagnostic;
use crate::format::{format, print};
use crate::source::FileId;
use crate::syntax::{ParseOptions, dump, parse};

const DRAFT: ParseOptions = ParseOptions { draft: true, strict: false, interactive: false };

/// In each form, `E`, `S`, `T` and `P` stand for an expression, a statement, a type and a pattern, and a
/// space for any gap. The first form of each kind has no parts.
const EXPRESSIONS: &[&str] = &[
    "someLongerName",
    "x",
    "0x1F",
    "2.50",
    "'a\nb'",
    "\"$x${ E }\"",
    "( E )",
    "( E , )",
    "( E , E )",
    "[ E , E ]",
    "[ ]",
    "{ E : E }",
    "E + E",
    "E * E",
    "E ** E",
    "E && E",
    "E || E",
    "E == E",
    "- E",
    "! E",
    "x ++",
    "( x = E )",
    "E ? E : E",
    "if E then E else E",
    "E [ E ]",
    "f ( E , E )",
    "f ( )",
    "E . m ( E )",
    "x . m ( ) . n ( ) . o ( E )",
    "E . out",
    "read E",
    "scan( E )",
    "fn ( a , b : T ) -> E",
    "fn ( ) : T -> { S }",
    "( fn ( ) -> println E )",
    "( fn ( ) -> if ( E ) S )",
];
/// The forms of each kind that the draft syntax lacks.
const DATA_EXPRESSIONS: &[&str] = &[
    "( a : E , type : E )",
    "f ( E , a : E )",
    "E ?? E",
    "( E ?? throw E )",
    "E ?.a .m ( b : E )",
    "\"${ E :>8}\"",
    "match ( E ) { P -> ( E ) , P if E -> return , P -> { S } }",
    "( fn ( ) -> match ( E ) { P -> S } )",
];
const DATA_STATEMENTS: &[&str] = &[
    "type A = ( a as 'b' : T = E , b : T ) ;",
    "type A = B ( a : T ) | C | D ;",
    "import 'a' as b ;",
    "fn g ( a = E ) S",
    "x.a[ x ].b += E ;",
    "match ( E , E ) { P -> S P if E -> S }",
];
const DATA_TYPES: &[&str] = &["T ?", "( a : T )", "a.B"];
const PATTERNS: &[&str] = &["_", "- 1", "'a'", "a . B", "B ( P , P )", "( P , )", "( P )", "P | P"];
const STATEMENTS: &[&str] = &[
    "break ;",
    "x = E ;",
    "x += E ;",
    "f ( E ) ;",
    "x.m( E ) . n ( ) . o ( ) ;",
    "const x : T = E ;",
    "( a , b ) = E ;",
    "let\tx = E ;",
    "let\t( a , b ) = E ;",
    "x : T ;",
    "x\n.out.m( E ) ;",
    "{ S S }",
    "{ }",
    "if ( E ) S",
    "if ( E ) S else S",
    "if ( E ) { S } else if ( E ) { S } else { S }",
    "while ( E ) S",
    "do S while ( E ) ;",
    "for ( i = E ; E ; E ) S",
    "for ( ( a , b ) in E ) S",
    "fn g ( a : T ) : T { S }",
    "fn g ( ) S",
    "return E ;",
    "println E ;",
    "write E to E ;",
    "assert E , E ;",
    "type A = T ;",
    "timeout 5 '' S",
    "try S catch ( e ) S",
    "defer S",
    "throw E ;",
];
/// More forms of each kind, for scripts that may hold commands.
const CAPTURES: &[&str] = &["`a b | c`", "$( a b || c )"];
const COMMANDS: &[&str] = &[
    "alias l = ls -l ;",
    "a -b ${ E }c > d | e 2>&1 && f ;",
    "./a \\\n'b' & ;",
    "A=~/b\tB=\ta 3> b <<< x$( c ) &> d ;",
    "a || { S }",
    "a && b || f ( E ) ;",
    "a && continue ;",
    "a || return E ;",
];
const TYPES: &[&str] = &["int", "T [ ]", "( T )", "( T , T )", "{ T : T }", "fn ( a : T ) -> T"];
const GAPS: &[&str] = &["\n ", "\n\n  ", " /* a */ ", " // b\n ", "\n // c\n\n ", "\n /* d\n */ "];

/// Follows `choices` through the forms; once they run out, it takes the simplest.
fn expand(
    form: &str,
    has_commands: bool,
    is_draft: bool,
    choices: &mut impl Iterator<Item = usize>,
    text: &mut String,
) {
    for symbol in form.chars() {
        let (forms, commands, data) = match symbol {
            'E' => (EXPRESSIONS, CAPTURES, DATA_EXPRESSIONS),
            'S' => (STATEMENTS, COMMANDS, DATA_STATEMENTS),
            'T' => (TYPES, &[][..], DATA_TYPES),
            'P' => (PATTERNS, &[][..], &[][..]),
            ' ' => {
                text.push_str(choices.next().and_then(|choice| GAPS.get(choice % 60)).unwrap_or(&" "));
                continue;
            }
            _ => {
                text.push(symbol);
                continue;
            }
        };
        let forms =
            [forms, if has_commands { commands } else { &[] }, if is_draft { &[] } else { data }].concat();
        expand(forms[choices.next().unwrap_or(0) % forms.len()], has_commands, is_draft, choices, text);
    }
}

fn scripts(has_commands: bool, options: ParseOptions) -> impl Strategy<Value = String> {
    let script = move |choices: Vec<usize>| {
        let mut text = String::new();
        expand(" S S S ", has_commands, options.draft, &mut choices.into_iter(), &mut text);
        text
    };
    let parses =
        move |text: &String| !parse(FileId::default(), text, options).1.iter().any(Diagnostic::is_error);
    prop::collection::vec(0..10_000_usize, 0..150).prop_map(script).prop_filter("a syntax error", parses)
}

proptest! {
    #![proptest_config(super::seeded())]

    #[test]
    fn formatting_is_stable_and_keeps_the_tree(text in scripts(true, ParseOptions::default())) {
        let (file, options) = (FileId::default(), ParseOptions::default());
        let once = format(file, &text, options).map_err(|errors| TestCaseError::fail(errors[0].message.clone()))?;
        prop_assert_eq!(format(file, &once, options), Ok(once.clone()));
        let (before, after) = (parse(file, &text, options).0, parse(file, &once, options).0);
        prop_assert_eq!((dump(&before), before.comments.len()), (dump(&after), after.comments.len()));
    }

    #[test]
    fn the_draft_syntax_keeps_its_tree_in_the_current_one(text in scripts(true, DRAFT)) {
        let file = FileId::default();
        let current = format(file, &text, DRAFT).map_err(|errors| TestCaseError::fail(errors[0].message.clone()))?;
        prop_assert_eq!(dump(&parse(file, &current, ParseOptions::default()).0), dump(&parse(file, &text, DRAFT).0));
    }

    #[test]
    fn printing_keeps_the_tree(text in scripts(false, ParseOptions::default())) {
        let read = |text: &str| parse(FileId::default(), text, ParseOptions::default()).0;
        let script = read(&text);
        prop_assert_eq!(dump(&read(&print(&script))), dump(&script));
    }
}
