//! Translates commands and redirections.

use super::syntax::{Command, Source, Target};
use super::variables::Variables;
use crate::dialects::count;
use crate::dialects::flow::{Holds, Origin};
use crate::dialects::tree::At;
use crate::syntax::ast::{Expr, Stmt};

/// Besides `echo`: each one's name, its support function and how many arguments it takes.
const BUILT_IN: [(&str, &str, usize); 4] = [
    ("dc", "countFolders", 1),
    ("dl", "listFolders", 1),
    ("getL", "lineOfFile", 2),
    ("contain_number", "hasDigit", 1),
];

/// What a source gives.
enum Output {
    Text(Expr),
    /// The words of a real program, which writes for itself.
    Program(Expr),
}

impl<'a> Variables<'a> {
    pub fn command(&mut self, at: At, command: &Command<'a>) -> Stmt {
        match command.name {
            "echo" => at.print(self.echoed(at, command, ""), true),
            _ => self.deliver(at, self.output(at, command), Target::Stdout, false, false),
        }
    }

    pub fn redirect(
        &mut self,
        at: At,
        source: &Source<'a>,
        target: Target<'a>,
        appends: bool,
        out: &mut Vec<Stmt>,
    ) {
        let line = |value| Output::Text(at.interpolation(vec![value], "", "\n"));
        let output = match source {
            Source::File(path) => Output::Text(at.call("readFile", [at.string(path)])),
            Source::Variable(name) => line(self.read(at, name, "valueOf").0),
            Source::Command(Command { name, arguments })
                if arguments.is_empty() && self.set.contains(name) =>
            {
                line(self.storage(at, name))
            }
            Source::Command(command) => {
                let is_number = matches!(command.name, "dc" | "contain_number");
                let of_command = self.deliver(at, self.output(at, command), target, appends, is_number);
                if !command.arguments.is_empty() {
                    return out.push(of_command);
                }
                let of_variable = self.deliver(at, line(self.find(at, command.name)), target, appends, false);
                let is_variable = at.call("isSet", [self.find(at, command.name)]);
                return out.push(
                    at.choice(vec![at.branch(is_variable, vec![of_variable])], Some(vec![of_command])),
                );
            }
        };
        out.push(self.deliver(at, output, target, appends, false));
    }

    fn echoed(&self, at: At, command: &Command<'a>, ending: &str) -> Expr {
        at.interpolation(
            command.arguments.iter().map(|argument| self.value(argument).0).collect(),
            " ",
            ending,
        )
    }

    fn output(&self, at: At, command: &Command<'a>) -> Output {
        if command.name == "echo" {
            return Output::Text(self.echoed(at, command, "\n"));
        }
        let words = command.arguments.iter().map(|argument| match self.value(argument) {
            (text, origin) if self.flow.holds(origin) == Holds::String => text,
            (value, _) => At(value.span).interpolation(vec![value], "", ""),
        });
        match BUILT_IN.iter().find(|(name, ..)| *name == command.name) {
            Some(&(_, support, expected)) if expected == words.len() => {
                Output::Text(at.call(support, words.collect::<Vec<_>>()))
            }
            Some(&(name, _, expected)) => {
                let message =
                    format!("`{name}` takes {}, but is given {}", count(expected, "argument"), words.len());
                Output::Text(at.call("misuse", [at.string(&message)]))
            }
            None => Output::Program(at.array([at.string(command.name)].into_iter().chain(words).collect())),
        }
    }

    fn deliver(
        &mut self,
        at: At,
        output: Output,
        target: Target<'a>,
        appends: bool,
        is_number: bool,
    ) -> Stmt {
        match (output, target) {
            (Output::Text(text), Target::Stdout) => at.print(text, false),
            (Output::Program(words), Target::Stdout) => at.evaluate(at.call("runProgram", [words])),
            (Output::Text(text), Target::File(path)) => at
                .evaluate(at.call(if appends { "appendFile" } else { "writeFile" }, [text, at.string(path)])),
            (Output::Program(words), Target::File(path)) => at.evaluate(
                at.call(if appends { "runOntoFile" } else { "runIntoFile" }, [words, at.string(path)]),
            ),
            (Output::Text(text), Target::Variable(name)) => self.receive(at, text, name, appends, is_number),
            (Output::Program(words), Target::Variable(name)) => {
                self.receive(at, at.call("outputOf", [words]), name, appends, is_number)
            }
        }
    }

    fn receive(&mut self, at: At, text: Expr, name: &'a str, appends: bool, is_number: bool) -> Stmt {
        let operands = [text, at.string(name), self.storage(at, name), at.bool(appends), at.bool(is_number)];
        // A variable that is set keeps its type, unless the command forces a number on it.
        let origin = match (self.set.contains(name), is_number && !appends) {
            (true, true) => Origin::Fixed(Holds::Int),
            (true, false) => Origin::Place(name),
            (false, _) => Origin::Fixed(Holds::Either),
        };
        self.store(at, name, (at.call("redirected", operands), origin))
    }
}
