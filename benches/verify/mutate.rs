//! Makes single-edit slips in the text of a design. It shares no code with the edits that
//! `hclsim test` tries, so that the benchmark does not just ask those to undo themselves.

use std::collections::BTreeSet;
use std::ops::Range;

pub struct Mutant {
    pub signal: String,
    pub kind: &'static str,
    /// What was changed, for the log.
    pub change: String,
    pub text: String,
}

struct Token<'a> {
    text: &'a str,
    at: Range<usize>,
}

fn tokens(text: &str) -> Vec<Token<'_>> {
    let (mut tokens, mut start) = (Vec::new(), 0);
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
        let length = match first {
            '#' => rest.find('\n').unwrap_or(rest.len()),
            '\'' => rest[1..].find('\'').map_or(rest.len(), |end| end + 2),
            _ if is_word(first) => rest.find(|c| !is_word(c)).unwrap_or(rest.len()),
            _ if ["==", "!=", "&&", "||", "<=", ">=", ".."].iter().any(|op| rest.starts_with(op)) => 2,
            _ => first.len_utf8(),
        };
        if first != '#' && !first.is_whitespace() {
            tokens.push(Token { text: &rest[..length], at: start..start + length });
        }
        start += length;
    }
    tokens
}

/// The token ranges between the separators that stand directly inside the bracket at `open`.
fn parts(tokens: &[Token], open: usize, separator: &str) -> Vec<Range<usize>> {
    let (mut parts, mut start, mut depth) = (Vec::new(), open + 1, 0);
    for (at, token) in tokens.iter().enumerate().skip(open + 1) {
        match token.text {
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" if depth > 0 => depth -= 1,
            ")" | "]" | "}" => {
                parts.extend((start < at && separator == ",").then_some(start..at));
                break;
            }
            text if text == separator && depth == 0 => parts.push(std::mem::replace(&mut start, at + 1)..at),
            _ => {}
        }
    }
    parts
}

/// Names that differ in one letter, such as `E_valA` and `M_valA`, or `srcA` and `srcB`.
fn are_siblings(a: &str, b: &str) -> bool {
    let is_signal = |name: &str| name.len() > 1 && name.contains(char::is_lowercase);
    is_signal(a)
        && is_signal(b)
        && a.len() == b.len()
        && a.bytes().zip(b.bytes()).filter(|(x, y)| x != y).count() == 1
}

pub fn mutants(text: &str) -> Vec<Mutant> {
    let tokens = tokens(text);
    let names: BTreeSet<&str> =
        tokens.iter().map(|token| token.text).filter(|text| !text.starts_with('\'')).collect();
    let bytes = |range: &Range<usize>| tokens[range.start].at.start..tokens[range.end - 1].at.end;
    let (mut mutants, mut signal, mut depth) = (Vec::new(), None, 0);
    for (at, token) in tokens.iter().enumerate() {
        if token.text == "=" && at >= 2 && matches!(tokens[at - 2].text, "word" | "int" | "bool") {
            signal = Some(tokens[at - 1].text);
        }
        let Some(name) = signal else { continue };
        let mut add = |kind, range: Range<usize>, with: &str| {
            let flat = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
            let line = text[..range.start].lines().count();
            let change = format!("line {line}: `{}` -> `{}`", flat(&text[range.clone()]), flat(with));
            let text = [&text[..range.start], with, &text[range.end..]].concat();
            mutants.push(Mutant { signal: name.to_owned(), kind, change, text });
        };
        match token.text {
            "{" => {
                let members = parts(&tokens, at, ",");
                for (index, member) in members.iter().enumerate().filter(|_| members.len() > 1) {
                    let with_comma =
                        if index == 0 { member.start..member.end + 1 } else { member.start - 1..member.end };
                    add("drop a member", bytes(&with_comma), "");
                }
            }
            "[" => {
                depth += 1;
                let arms = parts(&tokens, at, ";");
                for arm in arms.iter().filter(|_| arms.len() > 1) {
                    add("drop an arm", bytes(&(arm.start..arm.end + 1)), "");
                }
                for (first, second) in arms.iter().zip(arms.iter().skip(1)).map(|(a, b)| (bytes(a), bytes(b)))
                {
                    let swapped =
                        [&text[second.clone()], &text[first.end..second.start], &text[first.clone()]]
                            .concat();
                    add("swap arms", first.start..second.end, &swapped);
                }
            }
            "]" => depth -= 1,
            ";" if depth == 0 => signal = None,
            text => {
                let pairs = [("==", "!="), ("&&", "||"), ("<", ">=")];
                for (a, b) in pairs.into_iter().filter(|(a, b)| [a, b].contains(&&text)) {
                    add("swap an operator", token.at.clone(), if text == a { b } else { a });
                }
                for sibling in names.iter().filter(|sibling| are_siblings(text, sibling)) {
                    add("swap a signal", token.at.clone(), sibling);
                }
            }
        }
    }
    mutants
}
