//! Conversions and mathematics.

use commander_runtime::Export;

use super::Implementation::{self, Inline, Prelude, Runtime, Text};
use super::Shape::{Any, Bool, Float, Int, Number, String};
use super::{Builtin, Intrinsic, T, row};

#[rustfmt::skip]
pub const VALUES: &[Builtin] = &[
    row("toString", &[("value", T)], String, Text,
        "The value as `print` writes it.", ("[1.5, 2.0].toString()", "[1.500000, 2.000000]")),
    row("typeOf", &[("value", Any)], String, Runtime(Export::TypeOf),
        "One of `int`, `float`, `bool`, `string`, `array`, `tuple`, `map`, `function`, `session` and `void`.",
        ("typeOf([1])", "array")),
    row("isSame", &[("a", Any), ("b", Any)], Bool, Runtime(Export::IsSame),
        "Whether both are the very same array or map, not just equal ones. For other values it is `==`.",
        ("xs = [1]; (isSame(xs, xs), isSame(xs, xs.copy()))", "(true, false)")),
    row("parseInt", &[("text", String)], Int, Runtime(Export::ParseInt),
        "Reads a number and drops its fraction. White space around it is ignored; anything else is an error.",
        (r#"parseInt(" 3.7 ")"#, "3")),
    row("parseInt", &[("x", Float)], Int, Inline(Intrinsic::Truncate),
        "Drops the fraction. NaN, or a float too large for an int, is an error.", ("parseInt(-2.9)", "-2")),
    row("parseInt", &[("n", Int)], Int, Inline(Intrinsic::Identity), "The int itself.", ("parseInt(4)", "4")),
    row("parseInt", &[("truth", Bool)], Int, Inline(Intrinsic::BoolToInt), "1 or 0.", ("parseInt(true)", "1")),
    row("parseFloat", &[("text", String)], Float, Runtime(Export::ParseFloat),
        "Reads a number. White space around it is ignored; anything else is an error.",
        (r#"parseFloat("1e-2")"#, "0.010000")),
    row("parseFloat", &[("x", Number)], Float, Inline(Intrinsic::Identity),
        "The number as a float.", ("parseFloat(2)", "2.000000")),
    row("parseFloat", &[("truth", Bool)], Float, Prelude("boolToFloat"),
        "1.0 or 0.0.", ("parseFloat(false)", "0.000000")),
    row("parseBool", &[("text", String)], Bool, Prelude("saysTrue"),
        "Whether the text, trimmed, is `true`.", (r#"parseBool("yes")"#, "false")),
    row("parseBool", &[("x", Number)], Bool, Prelude("isNonZero"),
        "Whether the number is not zero.", ("parseBool(2)", "true")),
    row("parseBool", &[("truth", Bool)], Bool, Inline(Intrinsic::Identity),
        "The bool itself.", ("parseBool(true)", "true")),
];

const fn of_x(
    name: &'static str,
    implementation: Implementation,
    summary: &'static str,
    example: (&'static str, &'static str),
) -> Builtin {
    row(name, &[("x", Number)], Float, implementation, summary, example)
}

#[rustfmt::skip]
pub const NUMBERS: &[Builtin] = &[
    row("abs", &[("n", Int)], Int, Inline(Intrinsic::Abs), "The int without its sign.", ("abs(-3)", "3")),
    row("abs", &[("x", Float)], Float, Inline(Intrinsic::Abs), "The float without its sign.", ("abs(-0.5)", "0.500000")),
    row("min", &[("a", Int), ("b", Int)], Int, Inline(Intrinsic::Min), "The smaller int.", ("min(2, 7)", "2")),
    row("min", &[("a", Number), ("b", Number)], Float, Inline(Intrinsic::Min),
        "`b` if it is smaller, else `a`.", ("min(2, 0.5)", "0.500000")),
    row("max", &[("a", Int), ("b", Int)], Int, Inline(Intrinsic::Max), "The larger int.", ("max(2, 7)", "7")),
    row("max", &[("a", Number), ("b", Number)], Float, Inline(Intrinsic::Max),
        "`b` if it is larger, else `a`.", ("max(2, 0.5)", "2.000000")),
    row("floor", &[("x", Float)], Int, Inline(Intrinsic::Floor), "Rounds down.", ("floor(-1.5)", "-2")),
    row("floor", &[("n", Int)], Int, Inline(Intrinsic::Identity), "The int itself.", ("floor(3)", "3")),
    row("ceil", &[("x", Float)], Int, Inline(Intrinsic::Ceil), "Rounds up.", ("ceil(1.2)", "2")),
    row("ceil", &[("n", Int)], Int, Inline(Intrinsic::Identity), "The int itself.", ("ceil(3)", "3")),
    row("round", &[("x", Float)], Int, Inline(Intrinsic::Round),
        "Rounds to the nearest int, and halves away from zero.", ("round(-2.5)", "-3")),
    row("round", &[("n", Int)], Int, Inline(Intrinsic::Identity), "The int itself.", ("round(3)", "3")),
    of_x("sqrt", Inline(Intrinsic::Sqrt), "The square root.", ("sqrt(2)", "1.414214")),
    of_x("exp", Runtime(Export::Exp), "e to the power `x`.", ("exp(1)", "2.718282")),
    of_x("ln", Runtime(Export::Ln), "The natural logarithm.", ("ln(10)", "2.302585")),
    of_x("log", Runtime(Export::Log), "The logarithm to base 10.", ("log(1000)", "3.000000")),
    row("toFixed", &[("n", Int), ("digits", Int)], String, Runtime(Export::IntToFixed),
        "The int's own digits, with that many zeros after the point.", ("9007199254740993.toFixed(1)", "9007199254740993.0")),
    row("toFixed", &[("x", Float), ("digits", Int)], String, Runtime(Export::ToFixed),
        "The float with that many digits after the point.", ("3.14159.toFixed(2)", "3.14")),
    row("toShortest", &[("x", Float)], String, Runtime(Export::ToShortest),
        "The shortest text that reads back as the same float.", ("(1 / 8.0).toShortest()", "0.125")),
    row("toShortest", &[("n", Int)], String, Runtime(Export::IntToShortest),
        "The int in the same notation, with no digit lost.", ("8.toShortest()", "8.0")),
    row("random", &[], Float, Runtime(Export::Random),
        "At least 0 and below 1. It differs between runs, but is not fit for secrets.", ("random() < 1", "true")),
    row("randomInt", &[("low", Int), ("high", Int)], Int, Runtime(Export::RandomInt),
        "From `low` to `high`, both included.", ("randomInt(4, 4)", "4")),
];

#[rustfmt::skip]
pub const TRIGONOMETRY: &[Builtin] = &[
    of_x("sin", Runtime(Export::Sin), "The sine of `x` radians.", ("sin(1)", "0.841471")),
    of_x("cos", Runtime(Export::Cos), "The cosine.", ("cos(1)", "0.540302")),
    of_x("tan", Runtime(Export::Tan), "The tangent.", ("tan(1)", "1.557408")),
    of_x("csc", Prelude("csc"), "`1 / sin(x)`.", ("csc(1)", "1.188395")),
    of_x("sec", Prelude("sec"), "`1 / cos(x)`.", ("sec(1)", "1.850816")),
    of_x("cot", Prelude("cot"), "`1 / tan(x)`.", ("cot(1)", "0.642093")),
    of_x("sinh", Runtime(Export::Sinh), "The hyperbolic sine.", ("sinh(1)", "1.175201")),
    of_x("cosh", Runtime(Export::Cosh), "The hyperbolic cosine.", ("cosh(1)", "1.543081")),
    of_x("tanh", Runtime(Export::Tanh), "The hyperbolic tangent.", ("tanh(1)", "0.761594")),
    of_x("csch", Prelude("csch"), "`1 / sinh(x)`.", ("csch(1)", "0.850918")),
    of_x("sech", Prelude("sech"), "`1 / cosh(x)`.", ("sech(1)", "0.648054")),
    of_x("coth", Prelude("coth"), "`1 / tanh(x)`.", ("coth(2)", "1.037315")),
    of_x("arcsin", Runtime(Export::Arcsin), "The inverse of `sin`.", ("arcsin(1)", "1.570796")),
    of_x("arccos", Runtime(Export::Arccos), "The inverse of `cos`.", ("arccos(-1)", "3.141593")),
    of_x("arctan", Runtime(Export::Arctan), "The inverse of `tan`.", ("arctan(1)", "0.785398")),
    of_x("arccsc", Prelude("arccsc"), "`arcsin(1 / x)`.", ("arccsc(2)", "0.523599")),
    of_x("arcsec", Prelude("arcsec"), "`arccos(1 / x)`.", ("arcsec(2)", "1.047198")),
    of_x("arccot", Prelude("arccot"), "`arctan(1 / x)`.", ("arccot(0)", "1.570796")),
    of_x("arcsinh", Runtime(Export::Arcsinh), "The inverse of `sinh`.", ("arcsinh(1)", "0.881374")),
    of_x("arccosh", Runtime(Export::Arccosh), "The inverse of `cosh`.", ("arccosh(2)", "1.316958")),
    of_x("arctanh", Runtime(Export::Arctanh), "The inverse of `tanh`.", ("arctanh(0.25)", "0.255413")),
    of_x("arccsch", Prelude("arccsch"), "`arcsinh(1 / x)`.", ("arccsch(1)", "0.881374")),
    of_x("arcsech", Prelude("arcsech"), "`arccosh(1 / x)`.", ("arcsech(1)", "0.000000")),
    of_x("arccoth", Prelude("arccoth"), "`arctanh(1 / x)`.", ("arccoth(4)", "0.255413")),
];
