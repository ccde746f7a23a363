//! Makes single-edit slips in the text of a design. It shares no code with the edits that
//! a repair is made of, so that the benchmark does not just ask those to undo themselves.

use std::collections::BTreeSet;
use std::ops::Range;

pub struct Mutant {
    pub signal: String,
    pub kind: &'static str,
    /// What was changed, for the log.
    pub change: String,
    pub text: String,
    /// The part of the design that it rewrites, and what it writes there.
    pub bytes: Range<usize>,
    pub replacement: String,
    /// The expression that it is in, in the original, unless it is in a declaration.
    pub body: Option<Range<usize>>,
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
            _ if ["==", "!=", "&&", "||", "<=", ">=", "<<", ">>", ".."]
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
        body: None,
        mutants: Vec::new(),
    };
    let mut being_defined = None;
    let mut case_depth = 0;
    for (index, token) in tokens.iter().enumerate() {
        let before = |count: usize| index.checked_sub(count).map_or(";", |at| tokens[at].text);
        let is_named = matches!(
            before(2),
            "word" | "int" | "bool" | "const" | ";" | "}" | "{" | ","
        );
        if token.text == ":" && being_defined.is_none() {
            mutator.body = None;
            mutator.mutate_width(before(1), &tokens[index + 1]);
        }
        if token.text == "=" && being_defined.is_none() {
            // A register's field has its width before its first value.
            let name = if before(2) == ":" {
                before(3)
            } else {
                before(1)
            };
            being_defined = (is_named || before(2) == ":").then_some(name);
            let is_logic = is_named && before(2) != "const" && before(2) != ",";
            mutator.body = is_logic.then(|| mutator.body_after(index));
        }
        let Some(signal) = being_defined else {
            continue;
        };
        match token.text {
            "{" => mutator.mutate_set(signal, index),
            "(" => mutator.drop_parentheses(signal, index),
            "&&" | "||" => {
                mutator.drop_term(signal, index);
                mutator.mutate_token(signal, token);
            }
            "[" => {
                case_depth += 1;
                mutator.mutate_case(signal, index);
            }
            "]" => case_depth -= 1,
            ";" if case_depth == 0 => being_defined = None,
            "}" if tokens[index - 2].text == "=" => being_defined = None,
            _ if let Some(number) = number_in(token.text) => {
                let neighbours = [before(1), tokens[index + 1].text];
                let is_bit = neighbours.contains(&"..") || neighbours == ["[", "]"];
                mutator.mutate_number(signal, token, number, is_bit);
            }
            _ => mutator.mutate_token(signal, token),
        }
    }
    mutator.mutants
}

struct Mutator<'a> {
    text: &'a str,
    tokens: &'a [Token<'a>],
    names: BTreeSet<&'a str>,
    /// Of the definition that is being read.
    body: Option<Range<usize>>,
    mutants: Vec<Mutant>,
}

impl Mutator<'_> {
    fn bytes_of(&self, tokens: Range<usize>) -> Range<usize> {
        self.tokens[tokens.start].bytes.start..self.tokens[tokens.end - 1].bytes.end
    }

    /// The expression between the `=` at `equals` and its semicolon.
    fn body_after(&self, equals: usize) -> Range<usize> {
        let mut depth = 0;
        let ends = |token: &Token| {
            depth += i32::from(token.text == "[") - i32::from(token.text == "]");
            depth == 0 && token.text == ";"
        };
        let length = self.tokens[equals..].iter().position(ends);
        self.bytes_of(equals + 1..length.map_or(self.tokens.len(), |it| equals + it))
    }

    fn add(&mut self, signal: &str, kind: &'static str, bytes: Range<usize>, replacement: &str) {
        let on_one_line = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
        let before = &self.text[..bytes.start];
        let after = &self.text[bytes.end..];
        let line = before.lines().count();
        let change = format!(
            "line {line}: `{}` -> `{}`",
            on_one_line(&self.text[bytes.clone()]),
            on_one_line(replacement)
        );
        let text = [before, replacement, after].concat();
        self.mutants.push(Mutant {
            signal: signal.to_owned(),
            kind,
            change,
            text,
            bytes,
            replacement: replacement.to_owned(),
            body: self.body.clone(),
        });
    }

    fn mutate_set(&mut self, signal: &str, open: usize) {
        let members = parts(self.tokens, open, ",");
        // Half-remembered sets borrow a member from the set before them.
        let earlier = self.tokens[..open]
            .iter()
            .rposition(|token| token.text == "{");
        if let Some((last, earlier)) = members.last().zip(earlier) {
            let end = self.bytes_of(last.clone()).end;
            let member = format!(", {}", self.tokens[earlier + 1].text);
            self.add(signal, "add a member", end..end, &member);
        }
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

            let [first, second] =
                [&pair[0], &pair[1]].map(|arm| self.tokens[arm.end - 1].bytes.clone());
            let between = &self.text[first.end..second.start];
            let both = first.start..second.end;
            let swapped = [&self.text[second], between, &self.text[first]].concat();
            self.add(signal, "swap arms' values", both, &swapped);
        }
    }

    /// The index of the token that ends the term which begins at `start`.
    fn end_of_term(&self, start: usize) -> usize {
        let mut depth = 0;
        let ends = |token: &Token| {
            depth += i32::from(matches!(token.text, "(" | "[" | "{"));
            depth -= i32::from(matches!(token.text, ")" | "]" | "}"));
            depth < 0 || depth == 0 && matches!(token.text, "&&" | "||" | ":" | ";")
        };
        start + self.tokens[start..].iter().position(ends).unwrap_or(0)
    }

    fn drop_term(&mut self, signal: &str, operator: usize) {
        let end = self.end_of_term(operator + 1);
        self.add(signal, "drop a term", self.bytes_of(operator..end), "");
    }

    fn drop_parentheses(&mut self, signal: &str, open: usize) {
        let mut close = self.end_of_term(open + 1);
        while matches!(self.tokens[close].text, "&&" | "||") {
            close = self.end_of_term(close + 1);
        }
        let inside = &self.text[self.bytes_of(open + 1..close)];
        self.add(
            signal,
            "drop parentheses",
            self.bytes_of(open..close + 1),
            inside,
        );
    }

    fn mutate_width(&mut self, field: &str, token: &Token) {
        let Some(width) = number_in(token.text) else {
            return;
        };
        let narrower = BTreeSet::from([width.saturating_sub(1), width / 2, 16, 12, 9]);
        for other in narrower
            .into_iter()
            .filter(|other| (1..width).contains(other))
        {
            self.add(
                field,
                "narrow a width",
                token.bytes.clone(),
                &other.to_string(),
            );
        }
    }

    fn mutate_number(&mut self, signal: &str, token: &Token, number: u64, is_bit: bool) {
        let kind = if is_bit {
            "move a bit range"
        } else {
            "change a number"
        };
        let mut others = BTreeSet::from([
            number.saturating_sub(1),
            number.saturating_add(1),
            number / 2,
        ]);
        others.remove(&number);
        for other in others {
            let text = match token.text.starts_with("0b") {
                true => format!("{other:#0digits$b}", digits = token.text.len()),
                false => other.to_string(),
            };
            self.add(signal, kind, token.bytes.clone(), &text);
        }
    }

    fn mutate_token(&mut self, signal: &str, token: &Token) {
        for other in confusable_operators(token.text) {
            self.add(signal, "swap an operator", token.bytes.clone(), other);
        }
        for other in confusable_comparisons(token.text) {
            self.add(signal, "swap a comparison", token.bytes.clone(), other);
        }
        let is_constant =
            |name: &str| name.starts_with(char::is_uppercase) && !name.contains(char::is_lowercase);
        if is_constant(token.text) {
            let at = self.names.iter().position(|&name| name == token.text);
            let later = self.names.iter().skip(at.map_or(0, |at| at + 1));
            if let Some(next) = later.copied().find(|name| is_constant(name)) {
                self.add(signal, "swap a constant", token.bytes.clone(), next);
            }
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

fn number_in(text: &str) -> Option<u64> {
    match text.split_at_checked(2) {
        Some(("0x", digits)) => u64::from_str_radix(digits, 16).ok(),
        Some(("0b", digits)) => u64::from_str_radix(digits, 2).ok(),
        _ => text.parse().ok(),
    }
}

fn confusable_operators(operator: &str) -> &'static [&'static str] {
    match operator {
        "&&" => &["||"],
        "||" => &["&&"],
        "+" => &["-", "|", "^"],
        "-" => &["+", "~"],
        "&" => &["|", "&&"],
        "|" => &["&", "^"],
        "^" => &["|", "+"],
        "<<" => &[">>"],
        ">>" => &["<<"],
        "!" | "~" => &[""],
        _ => &[],
    }
}

fn confusable_comparisons(operator: &str) -> &'static [&'static str] {
    match operator {
        "==" => &["!=", ">=", "<="],
        "!=" => &["==", ">", "<"],
        "<" => &["<=", ">="],
        "<=" => &["<", "=="],
        ">" => &[">=", "=="],
        ">=" => &[">", "<", "=="],
        _ => &[],
    }
}
