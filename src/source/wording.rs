//! Pieces of text that many messages share.

use std::fmt::Display;

use unicode_width::UnicodeWidthStr;

/// `1 cycle`, `12,000 cycles`.
pub fn counted(count: u64, noun: &str) -> String {
    let ending = if count == 1 { "" } else { "s" };
    format!("{} {noun}{ending}", grouped(count))
}

/// A number with commas between its thousands.
pub fn grouped(count: u64) -> String {
    let mut digits = count.to_string();
    let mut ungrouped = digits.len();
    while ungrouped > 3 {
        ungrouped -= 3;
        digits.insert(ungrouped, ',');
    }
    digits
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
    let spaces = " ".repeat(columns.saturating_sub(text.width()));
    format!("{text}{spaces}")
}

/// `text` as one word of a command that the user can paste into a shell.
pub fn shell_word(text: &str) -> String {
    let is_plain = text
        .chars()
        .all(|c| c.is_alphanumeric() || "+-_./=:,@".contains(c));
    if is_plain {
        return text.to_owned();
    }
    format!("'{}'", text.replace('\'', r"'\''"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_are_grouped_and_plural() {
        let texts = [1, 999, 1000, 1_234_567].map(|count| counted(count, "cycle"));
        assert_eq!(
            texts,
            ["1 cycle", "999 cycles", "1,000 cycles", "1,234,567 cycles"]
        );
    }
}
