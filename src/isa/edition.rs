//! Works out from a program's text which of the book's editions it is for.

use super::WordSize;
use super::listing::{self, Columns};
use super::statement::Statement;
use crate::source::Source;

/// The mnemonics that end in an edition's suffix.
const STEMS: [&str; 11] = [
    "rrmov", "irmov", "rmmov", "mrmov", "add", "sub", "and", "xor", "push", "pop", "iadd",
];

/// The column of the bar in the 32-bit assembler's listings. The 64-bit one's is further right.
const BAR_COLUMN_32: usize = 22;

/// An edition, and the first text that shows it.
pub(super) struct Evidence<'a> {
    pub word: WordSize,
    pub text: &'a str,
}

/// The edition that most of a program shows.
pub(super) fn of_program(source: &Source) -> Option<Evidence<'_>> {
    let lines = source.text().lines();
    if !listing::is_listing(source) {
        return of_assembly(lines);
    }
    let mut poll = Poll::default();
    for columns in lines.map(Columns::of) {
        if let Some(digits) = columns.digits() {
            poll.count(columns.text, Some(digits));
        }
    }
    poll.winner()
}

fn of_assembly<'a>(lines: impl Iterator<Item = &'a str>) -> Option<Evidence<'a>> {
    let mut poll = Poll::default();
    for line in lines {
        poll.count(line, None);
    }
    poll.winner()
}

/// This is only a hint: people edit listings.
pub(super) fn of_layout(source: &Source) -> Option<WordSize> {
    match source.text().lines().find_map(|line| line.find('|')) {
        Some(BAR_COLUMN_32) => Some(WordSize::Bits32),
        _ => None,
    }
}

#[derive(Default)]
struct Poll<'a> {
    for_32: Tally<'a>,
    for_64: Tally<'a>,
}

#[derive(Default)]
struct Tally<'a> {
    votes: usize,
    first: Option<&'a str>,
}

impl<'a> Poll<'a> {
    /// A listing's line comes with its hex digits, whose length tells too.
    fn count(&mut self, line: &'a str, digits: Option<&'a str>) {
        let statement = Statement::read(line);
        self.for_32.count(WordSize::Bits32, &statement, digits);
        self.for_64.count(WordSize::Bits64, &statement, digits);
    }

    fn winner(self) -> Option<Evidence<'a>> {
        if self.for_32.votes == self.for_64.votes {
            return None;
        }
        let word = if self.for_32.votes > self.for_64.votes {
            WordSize::Bits32
        } else {
            WordSize::Bits64
        };
        let text = word.pick(self.for_32.first, self.for_64.first)?;
        Some(Evidence { word, text })
    }
}

impl<'a> Tally<'a> {
    fn count(&mut self, word: WordSize, statement: &Statement<'a>, digits: Option<&'a str>) {
        if let Some(mnemonic) = statement.mnemonic()
            && has_suffix_of(word, mnemonic)
        {
            self.vote(mnemonic);
        }
        let mut texts = statement.code.iter().map(|token| token.text);
        if let Some(register) = texts.find(|text| word.register_id(text).is_some()) {
            self.vote(register);
        }
        if let Some(digits) = digits
            && !statement.is_directive()
            && has_constant_of(word, digits)
        {
            self.vote(digits);
        }
    }

    fn vote(&mut self, text: &'a str) {
        self.votes += 1;
        self.first.get_or_insert(text);
    }
}

fn has_suffix_of(word: WordSize, mnemonic: &str) -> bool {
    let mnemonic = mnemonic.to_ascii_lowercase();
    let stem = mnemonic.strip_suffix(word.suffix());
    stem.is_some_and(|stem| STEMS.contains(&stem))
}

/// Whether these hex digits are a move, jump or call whose constant has this size.
fn has_constant_of(word: WordSize, digits: &str) -> bool {
    let bytes_before_constant = match digits.as_bytes() {
        [b'3'..=b'5', ..] => 2,
        [b'7' | b'8', ..] => 1,
        _ => return false,
    };
    digits.len() == 2 * (bytes_before_constant + word.bytes())
}
