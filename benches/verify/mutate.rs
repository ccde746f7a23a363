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
    bytes: Range<usize>,
}

fn tokens(text: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    let mut start = 0;
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
        let length = match first {
            '#' => rest.find('\n').unwrap_or(rest.len()),
            '/' if rest.starts_with("//") => rest.find('\n').unwrap_or(rest.len()),
            '/' if rest.starts_with("/*") => rest.find("*/").map_or(rest.len(), |end| end + 2),
            '\'' => rest[1..].find('\'').map_or(rest.len(), |end| end + 2),
            _ if is_word(first) => rest.find(|c| !is_word(c)).unwrap_or(rest.len()),
            _ if ["==", "!=", "&&", "||", "<=", ">=", ".."]
                .iter()
                .any(|op| rest.starts_with(op)) =>
            {
                2
            }
            _ => first.len_utf8(),
        };
        let is_comment = first == '#' || first == '/' && length > 1;
        if !is_comment && !first.is_whitespace() {
            tokens.push(Token {
                text: &rest[..length],
                bytes: start..start + length,
            });
        }
        start += length;
    }
    tokens
}

/// The token ranges between the separators that stand directly inside the bracket at `open`.
fn parts(tokens: &[Token], open: usize, separator: &str) -> Vec<Range<usize>> {
    let mut parts = Vec::new();
    let mut start = open + 1;
    let mut depth = 0;
    for (index, token) in tokens.iter().enumerate().skip(open + 1) {
        match token.text {
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" if depth > 0 => depth -= 1,
            ")" | "]" | "}" => {
                // The last member of a set has no comma after it.
                if start < index && separator == "," {
                    parts.push(start..index);
                }
                break;
            }
            text if text == separator && depth == 0 => {
                parts.push(start..index);
                start = index + 1;
            }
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
    let names = tokens
        .iter()
        .map(|token| token.text)
        .filter(|text| !text.starts_with('\''))
        .collect();
    let mut mutator = Mutator {
        text,
        tokens: &tokens,
        names,
        mutants: Vec::new(),
    };
    let mut being_defined = None;
    let mut case_depth = 0;
    for (index, token) in tokens.iter().enumerate() {
        if token.text == "="
            && index >= 2
            && matches!(tokens[index - 2].text, "word" | "int" | "bool" | ";" | "}")
        {
            being_defined = Some(tokens[index - 1].text);
        }
        let Some(signal) = being_defined else {
            continue;
        };
        match token.text {
            "{" => mutator.mutate_set(signal, index),
            "[" => {
                case_depth += 1;
                mutator.mutate_case(signal, index);
            }
            "]" => case_depth -= 1,
            ";" if case_depth == 0 => being_defined = None,
            _ => mutator.mutate_token(signal, token),
        }
    }
    mutator.mutants
}

struct Mutator<'a> {
    text: &'a str,
    tokens: &'a [Token<'a>],
    names: BTreeSet<&'a str>,
    mutants: Vec<Mutant>,
}

impl Mutator<'_> {
    fn bytes_of(&self, tokens: Range<usize>) -> Range<usize> {
        self.tokens[tokens.start].bytes.start..self.tokens[tokens.end - 1].bytes.end
    }

    fn add(&mut self, signal: &str, kind: &'static str, bytes: Range<usize>, replacement: &str) {
        let on_one_line = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
        let before = &self.text[..bytes.start];
        let after = &self.text[bytes.end..];
        let line = before.lines().count();
        let change = format!(
            "line {line}: `{}` -> `{}`",
            on_one_line(&self.text[bytes]),
            on_one_line(replacement)
        );
        let text = [before, replacement, after].concat();
        self.mutants.push(Mutant {
            signal: signal.to_owned(),
            kind,
            change,
            text,
        });
    }

    fn mutate_set(&mut self, signal: &str, open: usize) {
        let members = parts(self.tokens, open, ",");
        if members.len() < 2 {
            return;
        }
        for (index, member) in members.iter().enumerate() {
            let with_comma = if index == 0 {
                member.start..member.end + 1
            } else {
                member.start - 1..member.end
            };
            self.add(signal, "drop a member", self.bytes_of(with_comma), "");
        }
    }

    fn mutate_case(&mut self, signal: &str, open: usize) {
        let arms = parts(self.tokens, open, ";");
        if arms.len() < 2 {
            return;
        }
        for arm in &arms {
            self.add(
                signal,
                "drop an arm",
                self.bytes_of(arm.start..arm.end + 1),
                "",
            );
        }
        for pair in arms.windows(2) {
            let first = self.bytes_of(pair[0].clone());
            let second = self.bytes_of(pair[1].clone());
            let both = first.start..second.end;
            let between = &self.text[first.end..second.start];
            let swapped = [&self.text[second], between, &self.text[first]].concat();
            self.add(signal, "swap arms", both, &swapped);
        }
    }

    fn mutate_token(&mut self, signal: &str, token: &Token) {
        if let Some(other) = confusable_operator(token.text) {
            self.add(signal, "swap an operator", token.bytes.clone(), other);
        }
        let siblings: Vec<&str> = self
            .names
            .iter()
            .copied()
            .filter(|name| are_siblings(token.text, name))
            .collect();
        for sibling in siblings {
            self.add(signal, "swap a signal", token.bytes.clone(), sibling);
        }
    }
}

fn confusable_operator(operator: &str) -> Option<&'static str> {
    match operator {
        "==" => Some("!="),
        "!=" => Some("=="),
        "&&" => Some("||"),
        "||" => Some("&&"),
        "<" => Some(">="),
        ">=" => Some("<"),
        _ => None,
    }
}
