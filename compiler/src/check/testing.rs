//! Runs the checker on a few lines of source, for the unit tests of its parts.

use super::symbols::SymbolId;
use super::typed::{Instance, InstanceId};
use super::types::{Ty, Types};
use super::{Checked, check, verify};
use crate::driver::on_large_stack;
use crate::source::{SourceFile, Sources};
use crate::syntax::{self, ParseOptions, ast};

pub struct Outcome {
    pub checked: Checked<'static>,
    pub main: InstanceId,
    /// The message of each error.
    pub errors: Vec<String>,
}

/// The source must parse. Its tree is leaked, so that the outcome can be returned.
pub fn run(source: &str) -> Outcome {
    let mut sources = Sources::default();
    let prelude = crate::pipeline::prelude(&mut sources);
    let file = sources.add(SourceFile::new("test", source));
    let (script, problems) = syntax::parse(file, source, ParseOptions::default());
    assert!(problems.is_empty(), "{problems:?}");
    let modules = vec![prelude, ast::Module { file, script, imports: Default::default() }];
    let program = &*Box::leak(Box::new(ast::Program { modules }));
    let (checked, main, errors) = on_large_stack(|| check(&sources, program, false));
    Outcome { checked, main, errors: errors.into_iter().map(|error| error.message).collect() }
}

/// Like [`run`], for a source that has no errors.
#[track_caller]
pub fn accept(source: &str) -> Outcome {
    let outcome = run(source);
    assert!(outcome.errors.is_empty(), "{source}: {:?}", outcome.errors);
    verify(&outcome.checked, outcome.main);
    outcome
}

pub fn parse_types<const N: usize>(written: [&str; N]) -> (Types, [Ty; N]) {
    let aliases: String =
        written.iter().enumerate().map(|(number, ty)| format!("type T{number} = {ty};")).collect();
    let outcome = accept(&aliases);
    let symbols = &outcome.checked.symbols;
    let types = std::array::from_fn(|number| {
        symbols.annotation(symbols.symbols[outcome.symbols(&format!("T{number}"))[0]].name)
    });
    (outcome.checked.types, types)
}

impl Outcome {
    /// The script's symbols of this name, in the order of their declarations.
    pub fn symbols(&self, name: &str) -> Vec<SymbolId> {
        let symbols = &self.checked.symbols;
        let named = symbols.symbols.iter().filter(|(_, symbol)| symbol.name.text == name);
        named.filter(|(_, symbol)| !symbols.is_library(symbol.name.span)).map(|(id, _)| id).collect()
    }

    /// Of a top-level variable.
    pub fn type_of(&self, name: &str) -> String {
        self.checked.types.display(self.checked.type_of(self.symbols(name)[0], self.main))
    }

    pub fn instances(&self, function: &str) -> Vec<&Instance> {
        let function = self.checked.symbols.symbols[self.symbols(function)[0]].fixed_function();
        self.checked.instances.values().filter(|instance| Some(instance.key.function) == function).collect()
    }
}
