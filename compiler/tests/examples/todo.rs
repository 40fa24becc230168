//! `siblings/todo.draft`, as it is and after `convert`.

use std::fs;

use super::support::{COMMANDER, Scratch, finish};
use super::{EXAMPLES, Example};

fn keeps_a_list(scratch: Scratch, build: &[&str]) {
    finish(scratch.command(COMMANDER).arg("build").args(build), "").prints("");
    let todo = Example { executable: scratch.path("todo"), scratch };
    todo.run(&[], "").prints("");
    todo.run(&["water", "the", "plants"], "").prints("1. water the plants\n");
    todo.run(&["rest"], "").prints("1. water the plants\n2. rest\n");
    todo.run(&["--done", "3"], "").is(2, "", "todo: there is no item 3\n");
    todo.run(&["--done", "1"], "").prints("1. rest\n");
    assert_eq!(fs::read_to_string(todo.scratch.path("todo.txt")).unwrap(), "rest\n");
}

#[test]
fn in_the_draft_syntax() {
    keeps_a_list(Scratch::new(), &["--lang", "draft", &format!("{EXAMPLES}/siblings/todo.draft")]);
}

#[test]
fn converted() {
    let (scratch, source) = (Scratch::new(), format!("{EXAMPLES}/siblings/todo.draft"));
    let converted = finish(scratch.command(COMMANDER).args(["convert", "--lang", "draft", &source]), "");
    fs::write(scratch.path("todo.cmdr"), converted.stdout).unwrap();
    keeps_a_list(scratch, &["todo.cmdr"]);
}
