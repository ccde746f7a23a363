//! Turns the rewriting of an expression into a few insertions, which keep its layout and comments.

use std::ops::Range;

use crate::source::{Fix, Source, Span};

/// More are harder to read than the rewritten whole.
const MOST_INSERTIONS: usize = 3;

/// Where the words, operators and brackets of a text are.
fn tokens(text: &str) -> Vec<Range<usize>> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let is_operator = |c: char| "&|=!<>".contains(c);
    let mut tokens = Vec::new();
    let mut start = 0;
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        let length = match first {
            '#' => rest.find('\n'),
            _ if is_word(first) => rest.find(|c| !is_word(c)),
            _ if is_operator(first) => rest.find(|c| !is_operator(c)),
            _ => Some(first.len_utf8()),
        };
        let end = start + length.unwrap_or(rest.len());
        if first != '#' && !first.is_whitespace() {
            tokens.push(start..end);
        }
        start = end;
    }
    tokens
}

/// `None` unless all that `fix` replaces is still in its text, in order.
pub fn of(source: &Source, fix: &Fix) -> Option<Vec<Fix>> {
    let (old, new) = (source.slice(fix.span), &fix.text);
    let mut new_tokens = tokens(new);
    let mut insertions = Vec::new();
    let mut insert = |at: usize, text: &str| {
        let at = fix.span.start as usize + at;
        if !text.trim().is_empty() {
            let (span, text) = (Span::new(at, at), text.to_owned());
            insertions.push(Fix { span, text });
        }
    };
    // From the end, so that a guard such as `a != RNONE &&` stays in one piece before `a == b`.
    let mut next: Option<(usize, usize)> = None;
    for token in tokens(old).into_iter().rev() {
        let is_same = |it: &Range<usize>| new[it.clone()] == old[token.clone()];
        let at = new_tokens.iter().rposition(is_same)?;
        let kept = new_tokens[at].clone();
        match next {
            Some((in_old, in_new)) => insert(in_old, new[kept.end..in_new].trim_start()),
            None => insert(token.end, &new[kept.end..]),
        }
        next = Some((token.start, kept.start));
        new_tokens.truncate(at);
    }
    let (in_old, in_new) = next?;
    insert(in_old, &new[..in_new]);
    insertions.reverse();
    (1..=MOST_INSERTIONS)
        .contains(&insertions.len())
        .then_some(insertions)
}
