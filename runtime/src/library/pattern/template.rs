//! The replacement that `replaceMatches` takes: `$1`, `${1}`, `$name`, `${name}` and `$$`.
//!
//! Invariant: no text is dropped. A dollar sign is itself, or names a group that exists, or is an error.

use regex_syntax::hir::{Hir, HirKind};

use crate::error::excerpt;

/// The name of each group of a pattern, if it has one. Group 0 is the whole match.
pub struct GroupNames(Vec<Option<Box<str>>>);

impl GroupNames {
    pub fn of(pattern: &Hir) -> Self {
        let (mut names, mut pending) = (vec![None], vec![pattern]);
        while let Some(part) = pending.pop() {
            if let HirKind::Capture(group) = part.kind() {
                let index = group.index as usize;
                names.resize(names.len().max(index + 1), None);
                names[index] = group.name.clone();
            }
            pending.extend(part.kind().subs());
        }
        Self(names)
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// `reference` is a number or a name.
    fn find(&self, reference: &[u8]) -> Option<usize> {
        let reference = str::from_utf8(reference).ok()?;
        match reference.parse() {
            Ok(number) => (number < self.0.len()).then_some(number),
            Err(_) => self.0.iter().position(|name| name.as_deref() == Some(reference)),
        }
    }
}

#[derive(Debug, PartialEq)]
pub enum Piece<'a> {
    Text(&'a [u8]),
    Group(usize),
}

/// Gives the reason if `template` names a group that there is not.
pub fn parse<'a>(mut template: &'a [u8], groups: &GroupNames) -> Result<Vec<Piece<'a>>, String> {
    let mut pieces = Vec::new();
    while let Some(dollar) = memchr::memchr(b'$', template) {
        let after = &template[dollar + 1..];
        if let Some((reference, rest)) = reference(after) {
            let unknown = || format!("the pattern has no group {}", excerpt(reference));
            pieces.extend([
                Piece::Text(&template[..dollar]),
                Piece::Group(groups.find(reference).ok_or_else(unknown)?),
            ]);
            template = rest;
        } else {
            pieces.push(Piece::Text(&template[..=dollar]));
            template = after.strip_prefix(b"$").unwrap_or(after);
        }
    }
    pieces.push(Piece::Text(template));
    Ok(pieces)
}

/// Divides what follows a dollar sign into the number or name of a group, and the rest.
fn reference(text: &[u8]) -> Option<(&[u8], &[u8])> {
    let run = |belongs: fn(&u8) -> bool| text.split_at(text.iter().take_while(|byte| belongs(byte)).count());
    match text.first()? {
        b'{' => memchr::memchr(b'}', text).map(|end| (&text[1..end], &text[end + 1..])),
        b'0'..=b'9' => Some(run(u8::is_ascii_digit)),
        b'a'..=b'z' | b'A'..=b'Z' | b'_' => Some(run(|&byte| byte.is_ascii_alphanumeric() || byte == b'_')),
        _ => None,
    }
}
