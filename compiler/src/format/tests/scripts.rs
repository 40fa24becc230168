//! Generated scripts, with comments and line ends in odd places, format stably to the same tree.

use proptest::prelude::*;

use crate::diagnostic::Diagnostic;
use crate::format::{format, print};
use crate::source::FileId;
use crate::syntax::{ParseOptions, dump, parse};

const DRAFT: ParseOptions = ParseOptions { draft: true, strict: false, interactive: false };

/// In each form, `E`, `S` and `T` stand for an expression, a statement and a type, and a space for
/// any gap. The first form of each kind has no parts.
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
fn expand(form: &str, has_commands: bool, choices: &mut impl Iterator<Item = usize>, text: &mut String) {
    for symbol in form.chars() {
        let (forms, commands) = match symbol {
            'E' => (EXPRESSIONS, CAPTURES),
            'S' => (STATEMENTS, COMMANDS),
            'T' => (TYPES, &[][..]),
            ' ' => {
                text.push_str(choices.next().and_then(|choice| GAPS.get(choice % 60)).unwrap_or(&" "));
                continue;
            }
            _ => {
                text.push(symbol);
                continue;
            }
        };
        let forms = [forms, if has_commands { commands } else { &[] }].concat();
        expand(forms[choices.next().unwrap_or(0) % forms.len()], has_commands, choices, text);
    }
}

fn scripts(has_commands: bool, options: ParseOptions) -> impl Strategy<Value = String> {
    let script = move |choices: Vec<usize>| {
        let mut text = String::new();
        expand(" S S S ", has_commands, &mut choices.into_iter(), &mut text);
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
