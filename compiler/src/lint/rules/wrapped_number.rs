use crate::dialects::kolibri;
use crate::lint::{Check, Example, Rule};

pub const RULE: Rule = Rule {
    name: kolibri::WRAPPED_NUMBER,
    summary: "In KolibriScript, a literal that does not fit in 16 bits",
    explanation: "\
[KolibriScript](kolibriscript.md)'s numbers wrap, so such a literal stands for another number. The language
has no comments, and therefore no `allow`: quote the digits, or write the number that they wrap to.",
    example: Example { language: "ks", ..Example::new("echo 100000", "echo '100000'") },
    check: Check::FrontEnd,
};
