//! The editors' questions. Places are counted in UTF-16 units, as JavaScript does.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::files::{Course, File};
use super::{Problem, Reply};
use crate::editor::{Analysis, Class, Language, RawText, Symbol};
use crate::source::{Diagnostic, Severity, Span};
use crate::view::page::Utf16Span;

/// A damaged file can have an error on every line, and each fix means compiling it again.
const MOST_FIXES: usize = 5;

#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Question {
    language: Language,
    file: File,
    course: Course,
    /// The cursor.
    #[serde(default)]
    #[cfg_attr(test, ts(as = "Option<u32>", optional))]
    at: u32,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct AnalysisReply {
    diagnostics: Vec<DiagnosticReply>,
    tokens: Vec<(Utf16Span, Class)>,
    outline: Vec<Statement>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct DiagnosticReply {
    range: Utf16Span,
    severity: Severity,
    message: String,
    fix: Option<Fix>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct Fix {
    title: String,
    range: Utf16Span,
    text: String,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct Statement {
    name: String,
    range: Utf16Span,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Completions {
    from: u32,
    options: Vec<Completion>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct Completion {
    label: String,
    detail: String,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Tooltip {
    range: Utf16Span,
    paragraphs: Vec<String>,
}

pub(super) fn range(text: &RawText, span: Span) -> Utf16Span {
    let units = text.units_of(span);
    Utf16Span(units.start, units.end)
}

impl Question {
    fn analysis(&self) -> Result<(RawText, Analysis), Problem> {
        self.file.source()?;
        let text = RawText::new(&self.file.name, &self.file.text);
        let options = self.course.resolve()?.options;
        let analysis = Analysis::new(self.language, Arc::clone(&text.source), &options);
        Ok((text, analysis))
    }

    pub fn analyze(&self) -> Reply<AnalysisReply> {
        let (text, analysis) = &self.analysis()?;
        let diagnostic = |(index, found): (usize, &Diagnostic)| {
            let fix = (index < MOST_FIXES).then(|| analysis.fix_for(found));
            DiagnosticReply {
                range: range(text, found.span.unwrap_or_else(|| text.source.line_span(1))),
                severity: found.severity,
                message: found.full_text(),
                fix: fix.flatten().map(|fix| Fix {
                    title: analysis.title_of(fix),
                    range: range(text, fix.span),
                    text: fix.text.clone(),
                }),
            }
        };
        let statement = |symbol: &Symbol| {
            Some(Statement {
                name: symbol.name.clone(),
                range: range(text, symbol.statement?),
            })
        };
        let diagnostics = analysis.diagnostics.iter().enumerate();
        let tokens = (analysis.tokens.iter()).map(|token| (range(text, token.span), token.class));
        let outline = analysis.outline().into_iter();
        Ok(AnalysisReply {
            diagnostics: diagnostics.map(diagnostic).collect(),
            tokens: tokens.collect(),
            outline: outline.filter_map(statement).collect(),
        })
    }

    pub fn complete(&self) -> Reply<Completions> {
        let (text, analysis) = self.analysis()?;
        let (typed, symbols) = analysis.completions(text.offset_at(self.at));
        let option = |symbol: &Symbol| Completion {
            label: symbol.name.clone(),
            detail: symbol.summary.replace('`', ""),
        };
        Ok(Completions {
            from: text.units_of(typed).start,
            options: symbols.into_iter().map(option).collect(),
        })
    }

    pub fn hover(&self) -> Reply<Option<Tooltip>> {
        let (text, analysis) = self.analysis()?;
        let hover = analysis.hover(text.offset_at(self.at));
        Ok(hover.map(|hover| Tooltip {
            range: range(&text, hover.span),
            paragraphs: hover.paragraphs,
        }))
    }
}
