use std::ops::Range;

use super::decode::{Unreadable, decode};

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The smallest span that covers both.
    pub fn to(self, other: Span) -> Span {
        Span { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    /// The empty span at the end of this one.
    pub fn after(self) -> Span {
        Span { start: self.end, end: self.end }
    }
}

/// A named text whose lines end in `\n`.
#[derive(Debug)]
pub struct Source {
    name: String,
    text: String,
    line_starts: Vec<u32>,
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        let text = text.into();
        let breaks = text.match_indices('\n').map(|(at, _)| at as u32 + 1);
        let line_starts = std::iter::once(0).chain(breaks).collect();
        Self { name: name.into(), text, line_starts }
    }

    /// Reads a file's bytes, whatever their encoding and line endings.
    pub fn decode(name: impl Into<String>, bytes: &[u8]) -> Result<Self, Unreadable> {
        Ok(Self::new(name, decode(bytes)?))
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// The name without its folders.
    pub fn file_name(&self) -> &str {
        self.name.rsplit(['/', std::path::MAIN_SEPARATOR]).next().unwrap_or(&self.name)
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn slice(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    /// The text at `span` on one line, without `#` comments, cut to about `most` characters.
    pub fn excerpt(&self, span: Span, most: usize) -> String {
        let code = self.slice(span).lines().map(|line| line.split('#').next().unwrap_or(line));
        let mut text = String::new();
        for word in code.flat_map(str::split_whitespace) {
            if !text.is_empty() {
                text.push(' ');
            }
            if text.len() + word.len() > most {
                text.extend(word.chars().take(if text.is_empty() { most } else { 0 }));
                return text + "...";
            }
            text += word;
        }
        text
    }

    /// The line on which `span` starts, counted from 1.
    pub fn line_of(&self, span: Span) -> usize {
        self.line_starts.partition_point(|&start| start <= span.start)
    }

    /// The character in its line at which `span` starts, counted from 1.
    pub fn column_of(&self, span: Span) -> usize {
        let start = self.line_starts[self.line_of(span) - 1];
        self.slice(Span { start, end: span.start }).chars().count() + 1
    }

    /// Line `number`, without its line break.
    pub fn line_span(&self, number: usize) -> Span {
        let end = self.line_starts.get(number).map_or(self.text.len() as u32, |next| next - 1);
        Span { start: self.line_starts[number - 1], end }
    }

    pub fn lines(&self) -> impl Iterator<Item = Span> + '_ {
        let ends_in_break = self.text.is_empty() || self.text.ends_with('\n');
        (1..=self.line_starts.len() - usize::from(ends_in_break)).map(|number| self.line_span(number))
    }

    /// The span of `part`, which must be a slice of this source's text.
    pub fn span_of(&self, part: &str) -> Span {
        let start = part.as_ptr().addr() - self.text.as_ptr().addr();
        Span::new(start, start + part.len())
    }

    /// `name:line`, as editors and terminals link it.
    pub fn place(&self, span: Span) -> String {
        format!("{}:{}", self.name, self.line_of(span))
    }
}
