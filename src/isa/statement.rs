//! Cuts a line of assembly into tokens.

use logos::Logos;

use super::WordSize;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t$]+")]
pub(super) enum Class {
    #[regex(r"[A-Za-z_.][A-Za-z0-9_.]*")]
    Name,
    #[regex(r"-?([0-9]+|0[xX][0-9a-fA-F]+)")]
    Number,
    #[regex("%[A-Za-z0-9]*")]
    Register,
    #[regex("[(),:]")]
    Punctuation,
    Stray,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub class: Class,
    pub text: &'a str,
}

pub(super) fn without_comment(line: &str) -> &str {
    let starts = ["#", "//", "/*"]
        .into_iter()
        .filter_map(|marker| line.find(marker));
    &line[..starts.min().unwrap_or(line.len())]
}

pub(super) fn tokens(line: &str) -> Vec<Token<'_>> {
    let code = without_comment(line);
    let token = |(class, range): (Result<Class, ()>, _)| Token {
        class: class.unwrap_or(Class::Stray),
        text: &code[range],
    };
    let mut tokens: Vec<Token> = Class::lexer(code).spanned().map(token).collect();
    // `yas` needs no space in `.pos0x100`.
    let first = tokens.len() - split_labels(&tokens).1.len();
    if let Some(Token { text, .. }) = tokens
        .get(first)
        .filter(|token| token.text.starts_with('.'))
        && let Some((directive, number)) = text
            .find(|c: char| c.is_ascii_digit())
            .map(|at| text.split_at(at))
        && let [
            number @ Token {
                class: Class::Number,
                ..
            },
        ] = self::tokens(number)[..]
    {
        tokens.splice(
            first..=first,
            [
                Token {
                    class: Class::Name,
                    text: directive,
                },
                number,
            ],
        );
    }
    tokens
}

/// The labels at the start of a line, and the tokens after them.
pub(super) fn split_labels<'t, 'a>(mut tokens: &'t [Token<'a>]) -> (Vec<&'a str>, &'t [Token<'a>]) {
    let mut labels = Vec::new();
    while let [
        Token {
            class: Class::Name,
            text,
        },
        Token { text: ":", .. },
        rest @ ..,
    ] = tokens
    {
        labels.push(*text);
        tokens = rest;
    }
    (labels, tokens)
}

pub(super) fn mnemonic(line: &str) -> Option<&str> {
    split_labels(&tokens(line))
        .1
        .first()
        .map(|token| token.text)
}

/// The edition that most lines show, and the first text that shows it. A listing's lines come with
/// their hex digits, whose length tells too.
pub(super) fn edition<'a>(
    lines: impl Iterator<Item = (&'a str, Option<&'a str>)>,
) -> Option<(WordSize, &'a str)> {
    const STEMS: [&str; 11] = [
        "rrmov", "irmov", "rmmov", "mrmov", "add", "sub", "and", "xor", "push", "pop", "iadd",
    ];
    let editions = [WordSize::Bits32, WordSize::Bits64];
    let (mut votes, mut first) = ([0usize; 2], [None; 2]);
    for (line, digits) in lines {
        let all = tokens(line);
        let code = split_labels(&all).1;
        for (index, word) in editions.into_iter().enumerate() {
            let by_mnemonic = code.first().map(|token| token.text).filter(|mnemonic| {
                mnemonic
                    .to_ascii_lowercase()
                    .strip_suffix(word.suffix())
                    .is_some_and(|stem| STEMS.contains(&stem))
            });
            let by_register = code
                .iter()
                .map(|token| token.text)
                .find(|text| word.register_id(text).is_some());
            let is_data = code
                .first()
                .is_some_and(|token| token.text.starts_with('.'));
            let by_length = digits.filter(|digits| match digits.as_bytes() {
                _ if is_data => false,
                [b'3'..=b'5', ..] => digits.len() == 2 * (2 + word.bytes()),
                [b'7' | b'8', ..] => digits.len() == 2 * (1 + word.bytes()),
                _ => false,
            });
            for shown in [by_mnemonic, by_register, by_length].into_iter().flatten() {
                votes[index] += 1;
                first[index].get_or_insert(shown);
            }
        }
    }
    let winner = usize::from(votes[1] >= votes[0]);
    (votes[0] != votes[1]).then_some((editions[winner], first[winner]?))
}
