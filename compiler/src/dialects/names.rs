//! Names for generated code: as near to the wanted ones as Commander allows.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::syntax::keywords::{KEYWORDS, TYPE_NAMES};
use crate::{builtins, syntax};

#[derive(Default)]
pub struct Names {
    taken: FxHashSet<String>,
    /// The latest number that was added to each wanted name.
    suffixes: FxHashMap<String, usize>,
}

impl Names {
    pub fn reserve(&mut self, name: &str) {
        self.taken.insert(name.to_owned());
    }

    /// A name that no keyword, builtin or earlier name has.
    pub fn fresh(&mut self, wanted: &str) -> String {
        self.fresh_unless(wanted, |_| false)
    }

    pub fn fresh_unless(&mut self, wanted: &str, is_unfit: impl Fn(&str) -> bool) -> String {
        let mut name = wanted.to_owned();
        while is_commanders(&name) || is_unfit(&name) || !self.taken.insert(name.clone()) {
            let suffix = self.suffixes.entry(wanted.to_owned()).or_insert(1);
            *suffix += 1;
            name = format!("{wanted}_{suffix}");
        }
        name
    }
}

fn is_commanders(name: &str) -> bool {
    name == "_"
        || KEYWORDS.contains(&name)
        || TYPE_NAMES.contains(&name)
        || syntax::is_foreign_keyword(name)
        || builtins::overloads(name).next().is_some()
}
