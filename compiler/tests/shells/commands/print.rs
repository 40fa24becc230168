//! Writes a case in Commander or for dash. Both show every status, and end with the last one.

use super::case::{Action, HERE_STRINGS, List, Pipeline, Redirection, Stage, Statement, Word};

#[derive(Clone, Copy, PartialEq)]
pub enum Language {
    Commander,
    Dash,
}

/// What a script for dash needs before it.
pub const DASH_PRELUDE: &str = include_str!("prelude.sh");

impl Language {
    pub fn script(self, statements: &[Statement]) -> String {
        let body: String = statements.iter().map(|statement| self.statement(statement) + "\n").collect();
        match self {
            Self::Commander => format!("{body}probe @last 3;\nexit(status());\n"),
            Self::Dash => format!("{body}probe @last 3\n"),
        }
    }

    fn statement(self, statement: &Statement) -> String {
        let (Statement::Run(list) | Statement::Capture(list) | Statement::Substitute(list)) = statement;
        let list = self.list(list);
        match (self, statement) {
            (Self::Commander, Statement::Run(_)) => format!(r#"{list}; println "@status ${{status()}}";"#),
            (Self::Dash, Statement::Run(_)) => format!(r#"{list}; keep_status; echo "@status $status""#),
            (Self::Commander, Statement::Capture(_)) => {
                format!(r#"r = `{list}`; println "@out\n${{r.out}}@err\n${{r.err}}@status ${{r.status}}";"#)
            }
            // The dots keep the newlines that dash would take off.
            (Self::Dash, Statement::Capture(_)) => format!(
                r#"out=$(exec 2> "$ASIDE/err"; ( {list} ); keep_status; echo ".$status"); err=$(cat "$ASIDE/err"; echo .)
printf '@out\n%s@err\n%s@status %s\n' "${{out%.*}}" "${{err%.}}" "${{out##*.}}""#
            ),
            (Self::Commander, Statement::Substitute(_)) => {
                format!(
                    r#"try {{ out = $({list}); println "@value\n$out"; }} catch (e) {{ println "@failed"; }}"#
                )
            }
            (Self::Dash, Statement::Substitute(_)) => {
                format!(r#"if out=$({list}); then printf '@value\n%s\n' "$out"; else echo @failed; fi"#)
            }
        }
    }

    fn list(self, list: &List) -> String {
        let rest = list.rest.iter().map(|(operator, next)| format!(" {operator} {}", self.pipeline(next)));
        self.pipeline(&list.first) + &rest.collect::<String>()
    }

    fn pipeline(self, pipeline: &Pipeline) -> String {
        pipeline.iter().map(|stage| self.stage(stage)).collect::<Vec<_>>().join(" | ")
    }

    fn stage(self, stage: &Stage) -> String {
        let mut pieces: Vec<_> =
            stage.variables.iter().map(|(name, value)| format!("{name}='{value}'")).collect();
        match &stage.action {
            Action::Program { name, words } => {
                // After a variable, Commander would read `./` as part of an expression.
                pieces.push(if name.contains('/') { format!("'{name}'") } else { name.to_string() });
                pieces.extend(words.iter().map(|word| self.word(word)));
            }
            Action::Cd { option, folder } => pieces.push(match (self, option) {
                (Self::Commander, None) => format!("cd {folder}"),
                (Self::Commander, Some(option)) => format!("cd {option} {folder}"),
                (Self::Dash, _) => format!("commander_cd {} {folder}", option.unwrap_or("plain")),
            }),
        }
        pieces.extend(stage.redirections.iter().map(|redirection| self.redirection(redirection)));
        pieces.join(" ")
    }

    fn word(self, word: &Word) -> String {
        match (self, word) {
            (_, Word::Text(text)) => format!("'{text}'"),
            (Self::Commander, Word::Substitution(list, after)) => format!("$({}){after}", self.list(list)),
            (Self::Dash, Word::Substitution(list, after)) => {
                format!("\"$(exec 2>&8; {})\"{after}", self.list(list))
            }
        }
    }

    fn redirection(self, redirection: &Redirection) -> String {
        let number =
            |descriptor: &Option<u8>| descriptor.map(|number| number.to_string()).unwrap_or_default();
        match (self, redirection) {
            (_, Redirection::File { descriptor, operator, path }) => {
                format!("{}{operator} {path}", number(descriptor))
            }
            (_, Redirection::Copy { descriptor, operator, source }) => {
                format!("{}{operator}{source}", number(descriptor))
            }
            (Self::Commander, Redirection::Both { operator, path }) => format!("&{operator} {path}"),
            (Self::Dash, Redirection::Both { operator, path }) => format!("{operator} {path} 2>&1"),
            (Self::Commander, Redirection::HereString(index)) => format!("<<< {:?}", HERE_STRINGS[*index]),
            (Self::Dash, Redirection::HereString(index)) => format!("< \"$ASIDE/here{index}\""),
        }
    }
}
