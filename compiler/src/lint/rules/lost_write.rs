use rustc_hash::FxHashMap;

use crate::check::facts::flow::{CollectionKind, Flow, Step};
use crate::diagnostic::Diagnostic;
use crate::lint::context::Context;
use crate::lint::holders::Holders;
use crate::lint::points_to::{Copied, Object, PointsTo};
use crate::lint::{Check, Example, Rule};
use crate::source::Span;

pub const RULE: Rule = Rule {
    name: "lost-write",
    summary: "A write that may go to a converted copy, and so miss the original",
    explanation: "\
A collection is [copied](language.md#any) when it takes a type other than the one it has at run time, as
when an array from `parseJson` becomes a `string[]`, or its object a record. Whatever then changes
the copy, in any function, leaves the original as it was. Keep the type that the collection has. If the copy
of an array is meant, `.copy()` says so.

There is no warning if the copy is only read, if it is stored back where the original was, or if nothing
else holds the original, as in `ports: int[] = parseJson(text);`.",
    example: Example::new(
        r#"config = parseJson(read "config.json");
hosts: string[] = config["hosts"];
hosts.append("backup");
write toJson(config) to "config.json";"#,
        r#"config = parseJson(read "config.json");
hosts = config["hosts"];
hosts.append("backup");
write toJson(config) to "config.json";"#,
    ),
    check: Check::Types(check),
};

fn check(context: &Context, warnings: &mut Vec<Diagnostic>) {
    let has_conversion =
        |flow: &Flow| flow.steps.iter().any(|step| matches!(step, Step::Convert(_) | Step::CallValue { .. }));
    let Some(flow) = context.facts.flow().filter(has_conversion) else { return };
    let Some(points_to) = PointsTo::solve(&flow).filter(|found| !found.copies.is_empty()) else { return };
    let (writes, holders) = (first_writes(&flow, &points_to), Holders::new(&flow));
    for copied @ &Copied { object, original, depth, conversion } in &points_to.copies {
        let is_stored_back = points_to.objects(original).contains(&object);
        if let Some(&write) = writes.get(&object)
            && !conversion.is_explicit
            && !is_stored_back
            && holders.is_held(conversion.source, depth)
        {
            warnings.push(warning(context, &flow, copied, write));
        }
    }
}

/// For each object that may be written, one place that does so.
fn first_writes(flow: &Flow, points_to: &PointsTo) -> FxHashMap<Object, Span> {
    let (mut by_value, mut by_object) = (FxHashMap::default(), FxHashMap::default());
    for step in &flow.steps {
        if let Step::Write { collection, span } = *step {
            by_value.entry(collection).or_insert(span);
        }
    }
    for (value, span) in by_value {
        for &object in points_to.objects(value) {
            by_object.entry(object).and_modify(|first| *first = span.min(*first)).or_insert(span);
        }
    }
    by_object
}

fn warning(context: &Context, flow: &Flow, copied: &Copied, write: Span) -> Diagnostic {
    let (span, target) = (copied.conversion.span, &flow.types[copied.conversion.target]);
    let otherwise = match target.kind {
        CollectionKind::Array => "if a copy is meant, add `.copy()`",
        CollectionKind::Map | CollectionKind::Tuple | CollectionKind::Record => {
            "or store the copy back when it has been changed"
        }
    };
    let warning = RULE
        .warn(span, format!("a write may be lost, because converting to {} can copy", target.name))
        .label(if copied.depth == 0 { "this may be copied" } else { "what this holds may be copied" })
        .help(format!("to change the original, give its new place no type, or `any`; {otherwise}"));
    if write == span || !context.covers(write) {
        warning
    } else {
        warning.secondary(write, "this changes only the copy")
    }
}
