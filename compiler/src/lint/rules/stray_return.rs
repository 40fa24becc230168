use crate::dialects::commascript;
use crate::lint::{Check, Example, Rule};

pub const RULE: Rule = Rule {
    name: commascript::STRAY_RETURN,
    summary: "In CommaScript, an `r` outside a function",
    explanation: "\
There is nothing to return from, so the script fails if it gets there. In [CommaScript](commascript.md), the
comment that silences this is `# allow(stray-return) #`.",
    example: Example { language: "cscr", ..Example::new("p<\"done\">, r<0>", "p<\"done\">") },
    check: Check::FrontEnd,
};
