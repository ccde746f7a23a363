//! The editors' questions. Places are counted in UTF-16 units, as JavaScript does.

use std::sync::Arc;

use serde::Deserialize;
use serde_json::{Value, json};

use super::files::{Course, File};
use super::{Problem, Reply};
use crate::editor::{Analysis, Language, RawText, Symbol};
use crate::source::{Diagnostic, Span};

/// A damaged file can have an error on every line, and each fix means compiling it again.
const MOST_FIXES: usize = 5;

#[derive(Deserialize)]
pub struct Question {
    language: Language,
    file: File,
    course: Course,
    /// The cursor.
    #[serde(default)]
    at: u32,
}

fn range(text: &RawText, span: Span) -> [u32; 2] {
    let units = text.units_of(span);
    [units.start, units.end]
}

impl Question {
    fn analysis(&self) -> Result<(RawText, Analysis), Problem> {
        self.file.source()?;
        let text = RawText::new(&self.file.name, &self.file.text);
        let options = self.course.resolve()?.options;
        let analysis = Analysis::new(self.language, Arc::clone(&text.source), &options);
        Ok((text, analysis))
    }

    pub fn analyze(&self) -> Reply {
        let (text, analysis) = &self.analysis()?;
        let diagnostic = |(index, found): (usize, &Diagnostic)| {
            let fix = (index < MOST_FIXES).then(|| analysis.fix_for(found));
            json!({
                "range": range(text, found.span.unwrap_or_else(|| text.source.line_span(1))),
                "severity": found.severity,
                "message": found.full_text(),
                "fix": fix.flatten().map(|fix| json!({
                    "title": analysis.title_of(fix),
                    "range": range(text, fix.span),
                    "text": fix.text,
                })),
            })
        };
        let statement = |symbol: &Symbol| {
            Some(json!({ "name": symbol.name, "range": range(text, symbol.statement?) }))
        };
        let tokens = analysis.tokens.iter();
        Ok(json!({
            "diagnostics": Value::from_iter(analysis.diagnostics.iter().enumerate().map(diagnostic)),
            "tokens": Value::from_iter(tokens.map(|token| json!([range(text, token.span), token.class]))),
            "outline": Value::from_iter(analysis.outline().into_iter().filter_map(statement)),
        }))
    }

    pub fn complete(&self) -> Reply {
        let (text, analysis) = self.analysis()?;
        let (typed, symbols) = analysis.completions(text.offset_at(self.at));
        let option = |symbol: &Symbol| json!({ "label": symbol.name, "detail": symbol.summary.replace('`', "") });
        Ok(json!({
            "from": text.units_of(typed).start,
            "options": Value::from_iter(symbols.into_iter().map(option)),
        }))
    }

    pub fn hover(&self) -> Reply {
        let (text, analysis) = self.analysis()?;
        let Some(hover) = analysis.hover(text.offset_at(self.at)) else {
            return Ok(Value::Null);
        };
        Ok(json!({ "range": range(&text, hover.span), "paragraphs": hover.paragraphs }))
    }
}
