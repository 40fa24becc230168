//! Format specifiers.

use super::{PLAIN, check, check_advice, tree_with};

#[test]
fn every_part_is_kept() {
    for format in
        ["04", "8.2", "<12", "é^+010,.3", ">>3", "-<5", " >5", "+", ",", "x", "08b", "o", "0>0", "/>2"]
    {
        let tree = tree_with(&format!("print \"${{a:{format}}}\";"), PLAIN);
        assert_eq!(tree, format!("(print (string (format a '{format}')))"));
    }
}

#[test]
fn the_expression_comes_first() {
    check(
        PLAIN,
        &[
            ("print \"${c ? a:b}\";", "(print (string (? c a b)))"),
            ("print \"${c ? a:b:x}\";", "(print (string (format (? c a b) 'x')))"),
            ("print $'{a + 1:03}';", "(print (string (format (+ a 1) '03')))"),
            ("echo ${a:03};", "(run (command echo (word ($ (format a '03')))))"),
        ],
    );
}

#[test]
fn mistakes() {
    check_advice(&[
        ("print \"${a:}\";", "a format is"),
        ("print \"${a:8.}\";", "a format is"),
        ("print \"${a:.2f}\";", "drop the letter"),
        ("print \"${a:X}\";", ".upper()"),
        ("print \"${a:,x}\";", "neither"),
        ("print \"${a:70000}\";", "65535"),
        ("print \"${a:-b}\";", "env("),
        ("print \"${a:1:2}\";", "substring"),
    ]);
}
