//! The errors: what the function does, whose data that is, and what to write instead.

use super::graph::Origin;
use super::{Action, Hazard, Tracer};
use crate::check::parallel::Call;
use crate::check::symbols::SymbolId;
use crate::check::types::TyKind;
use crate::diagnostic::Diagnostic;
use crate::source::Span;

const ONE_COPY: &str = "this would change only one worker's copy";

impl Tracer<'_> {
    /// `None` if the hazard turns out to concern the function's own data.
    pub(super) fn report(&self, hazard: &Hazard, call: Call) -> Option<Diagnostic> {
        let origin = match (hazard.subject.map(|subject| self.graph.origin(subject)), hazard.action) {
            (Some(None), _) => return None,
            (_, Action::Assign(variable)) => Some(Origin::Variable(variable)),
            (origin, _) => origin.flatten(),
        };
        // The script's call of a builtin stands in for a place within the prelude.
        let stack = self.call_stack(hazard.place).filter(|place| !self.function(place.frame).is_library);
        let spans = Vec::from_iter(stack.map(|place| place.span));
        let span = spans.first().copied().unwrap_or(call.function);
        let mut error = refusal(hazard.action, origin, &self.name_of(origin, call), span);
        if let Some(Origin::Variable(variable)) = origin {
            error = self.point_at_declaration(error, variable);
        }
        if let [_, .., outermost] = spans[..] {
            error = error.secondary(outermost, "this call leads there");
        }
        let is_written_in_place = (spans.last()).is_none_or(|last| {
            call.function.file == last.file && call.function.range().contains(&last.range().start)
        });
        if !is_written_in_place {
            error =
                error.secondary(call.function, format!("`{}` runs this in parallel", call.builtin.name()));
        }
        Some(error)
    }

    fn point_at_declaration(&self, error: Diagnostic, variable: SymbolId) -> Diagnostic {
        let name = self.checked.symbols.symbols[variable].name;
        error.secondary(name.span, format!("`{}` is declared outside the parallel function", name.text))
    }

    fn name_of(&self, origin: Option<Origin>, call: Call) -> String {
        let (symbols, types) = (&self.checked.symbols, &self.checked.types);
        match origin {
            Some(Origin::Variable(variable)) => format!("`{}`", symbols.symbols[variable].name.text),
            Some(Origin::Item) => {
                let name = match *types.kind(self.checked.instances[call.instance].key.params[1]) {
                    TyKind::Closure(function, _) => {
                        symbols.functions[function].params.first().and_then(|it| it.name)
                    }
                    _ => None,
                };
                name.map_or("its item".into(), |name| format!("its item `{name}`"))
            }
            Some(Origin::Function) | None => "this value".into(),
        }
    }
}

fn refusal(action: Action, origin: Option<Origin>, subject: &str, span: Span) -> Diagnostic {
    let cannot = |what: &str| Diagnostic::error(span, format!("a parallel function cannot {what}"));
    match action {
        Action::Assign(_) => cannot(&format!("assign to {subject}")).label(ONE_COPY).help(
            "return what each call finds, and combine the results afterwards; \
             for a variable of the function's own, write `let` before its first value",
        ),
        Action::Change => cannot(&format!("change {subject}, or anything in it")).label(ONE_COPY).help(match origin {
            Some(Origin::Item) => "build a new value, and return that; `copy()` gives a new array, of the same elements",
            _ => "fill a collection that the function makes itself, return it, and combine the results afterwards",
        }),
        Action::UseSession => cannot(&format!("use the session in {subject}"))
            .label("several workers would talk to one program")
            .help("start a session within the function"),
        Action::CallValue => {
            let error = match origin {
                Some(Origin::Function) => Diagnostic::error(span, "the function to run in parallel is not known"),
                _ => cannot(&format!("call the unknown function in {subject}")),
            };
            error.label("this could be any function, so its writes cannot be checked").help(
                "use a lambda or the name of a function; a parameter or a variable can pass one on if it has no \
                 declared type and is never reassigned",
            )
        }
        Action::ChangeFolder => cannot("use `cd`")
            .label("this would move only one worker, for its later items too")
            .help("use whole paths, or run the commands as `$(cd $folder && make)`, where the move ends with them"),
        Action::SetEnv => cannot("call `setEnv`")
            .label(ONE_COPY)
            .help("set the variable beforehand, or for one command, as in `MODE=dry make;`"),
        Action::ReadInput => cannot("read stdin")
            .label("several workers would compete for it")
            .help("read it beforehand, and pass what you have read as the items"),
        Action::Import => cannot("import a file")
            .label("its top level would run in each worker")
            .help("import it at the top of the script"),
    }
}
