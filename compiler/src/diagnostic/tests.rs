use super::{Diagnostic, render, to_json};
use crate::source::{SourceFile, Sources, Span};

fn across_two_files() -> (Diagnostic, Sources) {
    let mut sources = Sources::default();
    let main = sources.add(SourceFile::new("main.cmdr", "import 'lib.cmdr';\ns = 'é'; half(s);\n"));
    let library = sources.add(SourceFile::new("lib.cmdr", "fn half(n: int) {\n    return n / 2;\n}\n"));
    let diagnostic = Diagnostic::error(Span::new(main, 34..35), "expected int")
        .label("this is a string")
        .secondary(Span::new(library, 0..37), "defined here")
        .help("convert it");
    (diagnostic, sources)
}

#[test]
fn labels_in_two_files() {
    let (diagnostic, sources) = across_two_files();
    insta::assert_snapshot!(render(&[diagnostic], &sources, false));
}

#[test]
fn colour_only_when_asked() {
    let (diagnostic, sources) = across_two_files();
    let has_colour = |colour| render(std::slice::from_ref(&diagnostic), &sources, colour).contains('\x1b');
    assert_eq!((has_colour(false), has_colour(true)), (false, true));
}

#[test]
fn json_is_one_object_a_line() {
    let (diagnostic, sources) = across_two_files();
    insta::assert_snapshot!(to_json(&[diagnostic.clone(), diagnostic], &sources));
}

#[test]
fn a_long_line_is_cut_but_keeps_its_column() {
    let mut sources = Sources::default();
    let file = sources.add(SourceFile::new("long.cmdr", format!("\n{0}here{0}", "é".repeat(250_000))));
    let diagnostic = Diagnostic::error(Span::new(file, 500_001..500_005), "far along")
        .secondary(Span::new(file, 1..900_001), "wide");
    insta::assert_snapshot!(render(&[diagnostic], &sources, false));
}
