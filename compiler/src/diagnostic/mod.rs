//! What the compiler tells the user about a script. Stages return these as data.

mod allow;
mod json;
mod render;
#[cfg(test)]
mod tests;

pub use allow::allowed_names;
pub use json::to_json;
pub use render::render;

use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub span: Span,
    pub text: String,
}

/// Says what is wrong, where, and what to do about it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    /// Every warning has one, by which the manual explains it and a comment allows it.
    pub name: Option<&'static str>,
    pub message: String,
    pub primary: Label,
    pub secondary: Vec<Label>,
    pub help: Option<String>,
}

impl Diagnostic {
    pub fn error(span: Span, message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            name: None,
            message: message.into(),
            primary: Label { span, text: String::new() },
            secondary: Vec::new(),
            help: None,
        }
    }

    pub fn warning(name: &'static str, span: Span, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, name: Some(name), ..Self::error(span, message) }
    }

    /// Sets the words under the primary span.
    pub fn label(mut self, text: impl Into<String>) -> Self {
        self.primary.text = text.into();
        self
    }

    pub fn secondary(mut self, span: Span, text: impl Into<String>) -> Self {
        self.secondary.push(Label { span, text: text.into() });
        self
    }

    pub fn help(mut self, text: impl Into<String>) -> Self {
        self.help = Some(text.into());
        self
    }

    /// Offers the candidate nearest to `wrong`, if one is near enough to be a slip.
    pub fn did_you_mean<'a>(self, wrong: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        let tolerance = wrong.len() / 3;
        let lowercase = wrong.to_lowercase();
        let nearest = candidates
            .into_iter()
            .filter(|name| *name != wrong && name.len().abs_diff(wrong.len()) <= tolerance)
            .map(|name| (strsim::osa_distance(&lowercase, &name.to_lowercase()), name))
            .min();
        match nearest {
            Some((distance, name)) if distance <= tolerance => self.help(format!("did you mean `{name}`?")),
            _ => self,
        }
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}
