//! Draws diagnostics for a terminal.

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use super::{Diagnostic, Severity, Source, Span};

/// A damaged file can have an error on every line; nobody reads past these.
const MOST_SHOWN: usize = 50;

impl Source {
    /// Draws each diagnostic under the lines that it concerns.
    pub fn render(&self, diagnostics: &[Diagnostic], colour: bool) -> String {
        let renderer = if colour {
            Renderer::styled()
        } else {
            Renderer::plain()
        };
        let mut shown: Vec<&Diagnostic> = diagnostics.iter().collect();
        if shown.len() > MOST_SHOWN {
            // Errors go first, so that warnings cannot crowd them out.
            shown.sort_by_key(|diagnostic| !diagnostic.is_error());
            shown.truncate(MOST_SHOWN);
        }
        let mut text = String::new();
        for diagnostic in shown {
            text += &renderer.render(&[self.group(diagnostic)]);
            text += "\n\n";
        }
        if diagnostics.len() > MOST_SHOWN {
            text += &format!("... and {} more\n", diagnostics.len() - MOST_SHOWN);
        }
        text
    }

    fn group<'a>(&'a self, diagnostic: &'a Diagnostic) -> Group<'a> {
        let level = match diagnostic.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let mut group = Group::with_title(level.primary_title(&diagnostic.message));
        group = match diagnostic.span {
            Some(span) => group.element(self.snippet(diagnostic, span)),
            None => group.element(Origin::path(self.name())),
        };
        for note in &diagnostic.notes {
            group = group.element(Level::NOTE.message(note));
        }
        if let Some(help) = &diagnostic.help {
            group = group.element(Level::HELP.message(help));
        }
        group
    }

    fn snippet<'a>(
        &'a self,
        diagnostic: &'a Diagnostic,
        span: Span,
    ) -> Snippet<'a, Annotation<'a>> {
        let mut primary = AnnotationKind::Primary.span(span.range());
        if !diagnostic.label.is_empty() {
            primary = primary.label(&diagnostic.label);
        }
        let mut snippet = Snippet::source(self.text())
            .path(self.name())
            .annotation(primary);
        for (related, label) in &diagnostic.related {
            snippet =
                snippet.annotation(AnnotationKind::Context.span(related.range()).label(label));
        }
        snippet
    }
}
