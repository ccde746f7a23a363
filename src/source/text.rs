use std::ops::Range;

use super::LanguageHint;
use super::decode::{Unreadable, decode};
use super::normalise::normalise;

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Self {
            start: start as u32,
            end: end as u32,
        }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The smallest span that covers both.
    pub fn to(self, other: Span) -> Span {
        Span {
            start: self.start.min(other.start),
            end: self.end.max(other.end),
        }
    }

    /// The empty span at the end of this one.
    pub fn after(self) -> Span {
        Span {
            start: self.end,
            end: self.end,
        }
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
    /// Normalises `text` as if it came from a file, so spans count bytes of [`Source::text`], not of `text`.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self::of_normal_text(name.into(), normalise(&text.into()))
    }

    /// Reads a file's bytes, whatever their encoding and line endings.
    pub fn decode(name: impl Into<String>, bytes: &[u8]) -> Result<Self, Unreadable> {
        Ok(Self::of_normal_text(name.into(), decode(bytes, None)?))
    }

    /// As [`Source::decode`], with `hint` to choose among encodings that fit about as well.
    pub fn decode_with_hint(
        name: impl Into<String>,
        bytes: &[u8],
        hint: LanguageHint,
    ) -> Result<Self, Unreadable> {
        Ok(Self::of_normal_text(
            name.into(),
            decode(bytes, Some(hint))?,
        ))
    }

    fn of_normal_text(name: String, text: String) -> Self {
        let mut line_starts = vec![0];
        for (offset, _) in text.match_indices('\n') {
            line_starts.push(offset as u32 + 1);
        }
        Self {
            name,
            text,
            line_starts,
        }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// The name without its folders.
    pub fn file_name(&self) -> &str {
        self.name
            .rsplit(['/', std::path::MAIN_SEPARATOR])
            .next()
            .unwrap_or(&self.name)
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn slice(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    /// The text at `span` on one line, without `#` comments, cut to about `most` characters.
    pub fn excerpt(&self, span: Span, most: usize) -> String {
        let code = self
            .slice(span)
            .lines()
            .map(|line| line.split('#').next().unwrap_or(line));
        let mut text = String::new();
        for word in code.flat_map(str::split_whitespace) {
            if text.is_empty() && word.len() > most {
                let start: String = word.chars().take(most).collect();
                return start + "...";
            }
            if !text.is_empty() {
                text.push(' ');
            }
            if text.len() + word.len() > most {
                return text + "...";
            }
            text += word;
        }
        text
    }

    /// The line on which `span` starts, counted from 1.
    pub fn line_of(&self, span: Span) -> usize {
        self.line_starts
            .partition_point(|&start| start <= span.start)
    }

    /// The character in its line at which `span` starts, counted from 1.
    pub fn column_of(&self, span: Span) -> usize {
        let start = self.line_starts[self.line_of(span) - 1];
        self.slice(Span {
            start,
            end: span.start,
        })
        .chars()
        .count()
            + 1
    }

    /// Line `number`, without its line break.
    pub fn line_span(&self, number: usize) -> Span {
        let end = match self.line_starts.get(number) {
            Some(next_start) => next_start - 1,
            None => self.text.len() as u32,
        };
        Span {
            start: self.line_starts[number - 1],
            end,
        }
    }

    pub fn lines(&self) -> impl Iterator<Item = Span> + '_ {
        let mut count = self.line_starts.len();
        // No line starts after the last line break.
        if self.text.is_empty() || self.text.ends_with('\n') {
            count -= 1;
        }
        (1..=count).map(|number| self.line_span(number))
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

#[cfg(test)]
mod tests {
    use super::Source;

    #[test]
    fn a_string_is_read_as_a_file_is() {
        let text = "\u{feff}nop\r\nnop\u{a0}# a\rhalt\r\n";
        let source = Source::new("", text);
        let lines: Vec<&str> = source.lines().map(|line| source.slice(line)).collect();
        assert_eq!(lines, ["nop", "nop # a", "halt"]);
        assert_eq!(
            source.text(),
            Source::decode("", text.as_bytes()).unwrap().text()
        );
    }
}
