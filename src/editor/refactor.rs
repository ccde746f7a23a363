//! Edits that an editor can offer. Each is tried on a copy first.

use std::sync::Arc;

use super::Analysis;
use crate::source::{Diagnostic, Fix, Source, Span};

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum Unrenamable {
    #[error("there is no name here that this file gives")]
    NotOurs,
    #[error("`{0}` cannot be renamed: {1}")]
    Fixed(String, &'static str),
    #[error("`{0}` is not a name; use letters, digits and `_`, and start with a letter")]
    NotAName(String),
    #[error("`{0}` already means something else")]
    Taken(String),
    #[error("with that name there would be an error: {0}")]
    Breaks(String),
}

impl Analysis {
    /// `spans` are in order.
    fn edited(&self, spans: &[Span], replacement: &str) -> Self {
        let mut text = self.source.text().to_owned();
        for span in spans.iter().rev() {
            text.replace_range(span.range(), replacement);
        }
        let source = Source::new(self.source.name(), text);
        Self::new(self.language, Arc::new(source), &self.options)
    }

    fn errors(&self) -> impl Iterator<Item = &Diagnostic> {
        self.diagnostics.iter().filter(|found| found.is_error())
    }

    /// The span of the name at `offset`, if it can be renamed.
    pub fn renamable(&self, offset: u32) -> Result<Span, Unrenamable> {
        let (token, symbol) = (self.name_at(offset))
            .filter(|(_, symbol)| symbol.definition.is_some())
            .ok_or(Unrenamable::NotOurs)?;
        match symbol.fixed_because {
            Some(reason) => Err(Unrenamable::Fixed(symbol.name.clone(), reason)),
            None => Ok(token.span),
        }
    }

    /// The places where `new_name` must be written.
    pub fn rename(&self, offset: u32, new_name: &str) -> Result<Vec<Span>, Unrenamable> {
        self.renamable(offset)?;
        let is_name = new_name.starts_with(|c: char| c.is_ascii_alphabetic())
            && new_name
                .chars()
                .all(|c| c.is_ascii_alphanumeric() || c == '_');
        if !is_name {
            return Err(Unrenamable::NotAName(new_name.to_owned()));
        }
        if self.symbols.values().any(|symbol| symbol.name == new_name) {
            return Err(Unrenamable::Taken(new_name.to_owned()));
        }
        let places = self.references(offset);
        let renamed = self.edited(&places, new_name);
        match renamed.errors().nth(self.errors().count()) {
            Some(error) => Err(Unrenamable::Breaks(error.message.clone())),
            None => Ok(places),
        }
    }

    /// The diagnostic's fix, if that does remove it.
    pub fn fix_for<'a>(&self, diagnostic: &'a Diagnostic) -> Option<&'a Fix> {
        let fix = diagnostic.fix.as_deref()?;
        let count = |analysis: &Self| {
            let same = |found: &&Diagnostic| found.message == diagnostic.message;
            analysis.diagnostics.iter().filter(same).count()
        };
        (count(&self.edited(&[fix.span], &fix.text)) < count(self)).then_some(fix)
    }

    pub fn title_of(&self, fix: &Fix) -> String {
        let old = self.source.slice(fix.span);
        match (old, fix.text.trim()) {
            ("", new) => format!("Insert `{new}`"),
            (old, "") => format!("Delete `{old}`"),
            (old, new) => format!("Change `{old}` to `{new}`"),
        }
    }
}
