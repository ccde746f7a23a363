use std::fmt::Display;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use unicode_width::UnicodeWidthStr;

use super::{Diagnostic, Severity, Source};

/// A damaged file can have an error on every line; nobody reads past these.
const MOST_SHOWN: usize = 50;

impl Source {
    /// Draws each diagnostic under the lines that it concerns.
    pub fn render(&self, diagnostics: &[Diagnostic], colour: bool) -> String {
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        let mut shown: Vec<&Diagnostic> = diagnostics.iter().collect();
        if shown.len() > MOST_SHOWN {
            shown.sort_by_key(|found| !found.is_error());
            shown.truncate(MOST_SHOWN);
        }
        let mut text: String =
            shown.iter().map(|found| renderer.render(&[self.group(found)]) + "\n\n").collect();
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
        let group = Group::with_title(level.primary_title(&diagnostic.message));
        let group = match diagnostic.span {
            None => group.element(Origin::path(self.name())),
            Some(span) => {
                let label = Some(diagnostic.label.as_str()).filter(|label| !label.is_empty());
                let related = diagnostic.related.iter();
                group.element(
                    Snippet::source(self.text())
                        .path(self.name())
                        .annotation(AnnotationKind::Primary.span(span.range()).label(label))
                        .annotations(
                            related.map(|(at, label)| AnnotationKind::Context.span(at.range()).label(label)),
                        ),
                )
            }
        };
        group
            .elements(diagnostic.notes.iter().map(|note| Level::NOTE.message(note)))
            .elements(diagnostic.help.iter().map(|help| Level::HELP.message(help)))
    }
}

/// `1 cycle`, `12,000 cycles`.
pub fn counted(count: u64, noun: &str) -> String {
    let mut digits = count.to_string();
    for at in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(at, ',');
    }
    format!("{digits} {noun}{}", if count == 1 { "" } else { "s" })
}

/// `a, b and c`, with `last` as the final joining word.
pub fn listed(items: impl IntoIterator<Item = impl Display>, last: &str) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    match items.split_last() {
        Some((end, rest)) if !rest.is_empty() => format!("{} {last} {end}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// `text`, filled with spaces to `columns` terminal columns.
pub fn padded(text: &str, columns: usize) -> String {
    format!("{text}{}", " ".repeat(columns.saturating_sub(text.width())))
}

/// `text` as one word of a command that the user can paste into a shell.
pub fn shell_word(text: &str) -> String {
    let is_plain = text.chars().all(|c| c.is_alphanumeric() || "+-_./=:,@".contains(c));
    if is_plain { text.to_owned() } else { format!("'{}'", text.replace('\'', "'\\''")) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_are_grouped_and_plural() {
        let texts = [1, 999, 1000, 1_234_567].map(|count| counted(count, "cycle"));
        assert_eq!(texts, ["1 cycle", "999 cycles", "1,000 cycles", "1,234,567 cycles"]);
    }
}
