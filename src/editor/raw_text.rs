//! A text as an editor holds it, beside the normal form in which spans are counted.

use std::ops::Range;
use std::sync::Arc;

use crate::source::{Source, Span, for_each_normal_char};

/// Editors count in UTF-16 units, and keep the carriage returns and invisible marks that a
/// [`Source`] drops.
pub struct RawText {
    pub source: Arc<Source>,
    /// For each byte of the source, the units of the character that it is part of.
    units: Vec<Range<u32>>,
    /// The unit at which each of the editor's lines starts.
    line_starts: Vec<u32>,
    length: u32,
}

impl RawText {
    pub fn new(name: &str, raw: &str) -> Self {
        let mut units_before = vec![0; raw.len() + 1];
        let mut line_starts = vec![0];
        let mut length = 0;
        for (at, c) in raw.char_indices() {
            length += c.len_utf16() as u32;
            units_before[at + c.len_utf8()] = length;
            if c == '\n' || c == '\r' && !raw[at + 1..].starts_with('\n') {
                line_starts.push(length);
            }
        }
        let mut units = Vec::with_capacity(raw.len());
        for_each_normal_char(raw, |c, bytes| {
            let own = units_before[bytes.start]..units_before[bytes.end];
            units.extend(std::iter::repeat_n(own, c.len_utf8()));
        });
        Self {
            source: Arc::new(Source::new(name, raw)),
            units,
            line_starts,
            length,
        }
    }

    pub fn units_of(&self, span: Span) -> Range<u32> {
        match &self.units[span.range()] {
            [first, .., last] => first.start..last.end,
            [only] => only.clone(),
            [] => {
                let next = self.units.get(span.start as usize);
                let at = next.map_or(self.length, |next| next.start);
                at..at
            }
        }
    }

    /// The offset in the source of a cursor after so many units.
    pub fn offset_at(&self, unit: u32) -> u32 {
        self.units.partition_point(|own| own.end <= unit) as u32
    }

    /// Both count from 0.
    pub fn line_and_column(&self, unit: u32) -> (u32, u32) {
        let line = self.line_starts.partition_point(|&start| start <= unit) - 1;
        (line as u32, unit - self.line_starts[line])
    }

    /// A place past the end of its line, or of the text, is taken for that end.
    pub fn unit_at(&self, line: u32, column: u32) -> u32 {
        let Some(start) = self.line_starts.get(line as usize) else {
            return self.length;
        };
        let next = self.line_starts.get(line as usize + 1);
        let end = next.map_or(self.length, |next| next - 1);
        start.saturating_add(column).min(end)
    }
}
