//! The options of the testers that work from seeds. What they do not take is left to libtest.

use std::ops::Range;

/// Takes `name` and its value out of `words`. `form` shows the user what a good value looks like.
pub fn take_option<T>(
    words: &mut Vec<String>,
    name: &str,
    form: &str,
    parse: impl Fn(&str) -> Option<T>,
) -> Option<T> {
    let position = words.iter().position(|word| word == name)?;
    let Some(value) = words.get(position + 1).and_then(|value| parse(value)) else {
        eprintln!("error: bad value for `{name}`; the form is `{name} {form}`");
        std::process::exit(2);
    };
    words.drain(position..position + 2);
    Some(value)
}

pub fn take_seeds(words: &mut Vec<String>) -> Option<Range<u64>> {
    take_range(words, "--seeds")
}

pub fn take_range(words: &mut Vec<String>, name: &str) -> Option<Range<u64>> {
    take_option(words, name, "A..B", |range| {
        let (start, end) = range.split_once("..")?;
        Some(start.parse().ok()?..end.parse().ok()?)
    })
}
