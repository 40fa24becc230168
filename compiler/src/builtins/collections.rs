//! Arrays, tuples and maps.

use commander_runtime::Export;

use super::Implementation::{Inline, Prelude, Runtime};
use super::Shape::{self, Any, Array, Bool, Function, Int, Letter, Map, Optional, SomeTuple, String};
use super::{Builtin, Intrinsic, STRINGS, T, VOID, row};

const U: Shape = Letter('U');
const K: Shape = Letter('K');
const V: Shape = Letter('V');
const ITEMS: (&str, Shape) = ("items", Array(&T));
const MAP: (&str, Shape) = ("map", Map(&K, &V));

#[rustfmt::skip]
pub const ARRAYS: &[Builtin] = &[
    row("length", &[ITEMS], Int, Inline(Intrinsic::Length), "The number of elements.", ("[7, 8].length()", "2")),
    row("append", &[ITEMS, ("item", T)], VOID, Inline(Intrinsic::Append),
        "Adds to the end.", ("xs = [1]; xs.append(2); xs", "[1, 2]")),
    row("pop", &[ITEMS], T, Inline(Intrinsic::Pop),
        "Removes the last element and gives it. An empty array is an error.", ("[1, 2].pop()", "2")),
    row("insert", &[ITEMS, ("position", Int), ("item", T)], VOID, Prelude("insert"),
        "Adds before that position, which may be the length.", ("xs = [1, 3]; xs.insert(1, 2); xs", "[1, 2, 3]")),
    row("removeAt", &[ITEMS, ("position", Int)], T, Prelude("removeAtPosition"),
        "Removes the element at that position and gives it.", ("[7, 8, 9].removeAt(0)", "7")),
    row("remove", &[ITEMS, ("item", T)], Bool, Prelude("removeItem"),
        "Removes the first equal element, and tells whether there was one.", ("xs = [1, 2, 1]; xs.remove(1); xs", "[2, 1]")),
    row("includes", &[ITEMS, ("item", T)], Bool, Prelude("includesItem"),
        "Whether an element equals `item`.", ("[1, 2].includes(3)", "false")),
    row("indexOf", &[ITEMS, ("item", T)], Int, Prelude("indexOfItem"),
        "The position of the first equal element, or -1.", ("[5, 6, 5].indexOf(5)", "0")),
    row("lastIndexOf", &[ITEMS, ("item", T)], Int, Prelude("lastIndexOfItem"),
        "The position of the last equal element, or -1.", ("[5, 6, 5].lastIndexOf(5)", "2")),
    row("map", &[ITEMS, ("change", Function(&[T], &U))], Array(&U), Prelude("map"),
        "A new array of the results.", ("[1, 2].map(fn (n) -> n * 10)", "[10, 20]")),
    row("filter", &[ITEMS, ("keep", Function(&[T], &Bool))], Array(&T), Prelude("filter"),
        "A new array of the elements that pass.", ("[1, 2, 3].filter(fn (n) -> n != 2)", "[1, 3]")),
    row("foreach", &[ITEMS, ("visit", Function(&[T], &U))], VOID, Prelude("foreach"),
        "Calls the function on each element.", ("sum = 0; [1, 2].foreach(fn (n) -> sum += n); sum", "3")),
    row("reduce", &[ITEMS, ("first", U), ("combine", Function(&[U, T], &U))], U, Prelude("reduce"),
        "Combines the elements from the left, starting with `first`.", ("[2, 3].reduce(1, fn (a, b) -> a * b)", "6")),
    row("sort", &[ITEMS], Array(&T), Prelude("sortAscending"),
        "Sorts in place, ascending, and gives the array. Tuples and arrays order by their elements.",
        ("[3, 1, 2].sort()", "[1, 2, 3]")),
    row("sort", &[ITEMS, ("order", Function(&[T, T], &U))], Array(&T), Prelude("sortBy"),
        "Sorts in place, stably, and gives the array. `order(a, b)` gives true, or a negative number, if `a` goes first.",
        ("[1, 3, 2].sort(fn (a, b) -> a > b)", "[3, 2, 1]")),
    row("reverse", &[ITEMS], Array(&T), Prelude("reverse"),
        "Reverses in place, and gives the array.", ("[1, 2, 3].reverse()", "[3, 2, 1]")),
    row("slice", &[ITEMS, ("start", Int), ("end", Int)], Array(&T), Runtime(Export::SliceArray),
        "A new array from `start` up to, but not including, `end`.", ("[1, 2, 3].slice(1, 3)", "[2, 3]")),
    row("slice", &[ITEMS, ("start", Int)], Array(&T), Prelude("sliceFrom"),
        "A new array from `start` to the end.", ("[1, 2, 3].slice(2)", "[3]")),
    row("copy", &[ITEMS], Array(&T), Prelude("copy"),
        "A new array of the same elements.", ("xs = [1]; xs.copy().append(2); xs", "[1]")),
    row("join", &[ITEMS, ("separator", String)], String, Runtime(Export::Join),
        "The elements as text, with the separator between them.", (r#"[1, 2].join("+")"#, "1+2")),
    row("filled", &[("length", Int), ("item", T)], Array(&T), Prelude("filled"),
        "An array that holds `item` that many times. A collection is shared, not copied.", ("filled(3, 0)", "[0, 0, 0]")),
    row("range", &[("start", Int), ("end", Int)], Array(&Int), Prelude("range"),
        "The ints from `start` up to, but not including, `end`. Under `for`, no array is made.",
        ("range(2, 5)", "[2, 3, 4]")),
];

#[rustfmt::skip]
pub const TUPLES: &[Builtin] = &[
    row("length", &[("items", SomeTuple)], Int, Inline(Intrinsic::TupleLength),
        "The number of elements.", (r#"(1, "a").length()"#, "2")),
    row("includes", &[("items", SomeTuple), ("item", Any)], Bool, Prelude("includesOfAny"),
        "Whether an element equals `item`.", (r#"(1, "a").includes("a")"#, "true")),
    row("indexOf", &[("items", SomeTuple), ("item", Any)], Int, Prelude("indexOfOfAny"),
        "The position of the first equal element, or -1.", (r#"(1, "a").indexOf("a")"#, "1")),
];

#[rustfmt::skip]
pub const MAPS: &[Builtin] = &[
    row("length", &[MAP], Int, Inline(Intrinsic::Length), "The number of keys.", (r#"{"a": 1}.length()"#, "1")),
    row("has", &[MAP, ("key", K)], Bool, Inline(Intrinsic::HasKey),
        "Whether the key is there.", (r#"{"a": 1}.has("b")"#, "false")),
    row("get", &[MAP, ("key", K), ("default", V)], V, Inline(Intrinsic::GetOrDefault),
        "The key's value, or `default` if it is absent.", (r#"{"a": 1}.get("b", 0)"#, "0")),
    row("remove", &[MAP, ("key", K)], Bool, Inline(Intrinsic::RemoveKey),
        "Removes the key, and tells whether it was there.", (r#"{"a": 1}.remove("a")"#, "true")),
    row("keys", &[MAP], Array(&K), Prelude("keys"),
        "The keys, in the order they were added.", (r#"{"b": 1, "a": 2}.keys()"#, "[b, a]")),
    row("values", &[MAP], Array(&V), Prelude("values"),
        "The values, in the same order.", (r#"{"b": 1, "a": 2}.values()"#, "[1, 2]")),
];

#[rustfmt::skip]
pub const LOOKUPS: &[Builtin] = &[
    row("get", &[ITEMS, ("position", Int)], Optional(&T), Prelude("lookUp"),
        "The element at that position, or `none` if it is out of range.", ("([7].get(0), [7].get(-1))", "(7, none)")),
    row("get", &[MAP, ("key", K)], Optional(&V), Prelude("lookUpKey"),
        "The key's value, or `none` if it is absent.", (r#"{"a": 1}.get("b") ?? 0"#, "0")),
];

const WORKERS: (&str, Shape) = ("workers", Int);
const OF_ITEM: (&str, Shape) = ("f", Function(&[T], &U));
const OF_PIECE: (&str, Shape) = ("f", Function(&[STRINGS], &U));

#[rustfmt::skip]
pub const PARALLEL: &[Builtin] = &[
    row("parallelMap", &[ITEMS, OF_ITEM], Array(&U), Prelude("parallelMap"),
        "What `map` gives, from a [worker](parallel.md) on each processor. `f` may change only what it has made itself.",
        ("[1, 2, 3].parallelMap(fn (n) -> n * n)", "[1, 4, 9]")),
    row("parallelMap", &[ITEMS, OF_ITEM, WORKERS], Array(&U), Prelude("parallelMap"),
        "The same, with at most that many workers.", ("parallelMap([-4, 9], abs, workers: 2)", "[4, 9]")),
    row("parallelLines", &[("path", String), OF_PIECE], Array(&U), Prelude("parallelLines"),
        "Cuts a file at line ends, and gives `f` of each piece, likewise. Under `for`, the lines of a piece stream.",
        (r#"seq 3 > f; parallelLines("f", fn (piece) -> piece.join("")).join("")"#, "123")),
    row("parallelLines", &[("path", String), OF_PIECE, WORKERS], Array(&U), Prelude("parallelLines"),
        "The same, with at most that many workers.",
        (r#"seq 4 > f; parallelLines("f", fn (piece) -> piece, workers: 2)"#, "[[1, 2], [3, 4]]")),
];
