//! How a word is written for people.

use super::WordSize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Radix {
    Hex,
    Decimal,
}

/// Down to this, a word reads better as a negative number than as its bits.
const MOST_NEGATIVE: i64 = -99_999;
const LARGEST_SMALL: i64 = 255;

impl Radix {
    /// One radix for values that are read together: decimal if they are all small.
    pub fn suiting(word: WordSize, values: impl IntoIterator<Item = u64>) -> Self {
        let is_small = |value| (MOST_NEGATIVE..=LARGEST_SMALL).contains(&word.signed(value));
        if values.into_iter().all(is_small) {
            Self::Decimal
        } else {
            Self::Hex
        }
    }

    /// A single digit is the same in both, and so has no `0x`.
    pub fn show(self, word: WordSize, value: u64) -> String {
        match (self, word.signed(value)) {
            (Self::Decimal, signed) | (Self::Hex, signed @ -9..=9) => signed.to_string(),
            (Self::Hex, signed @ MOST_NEGATIVE..0) => format!("-{:#x}", -signed),
            (Self::Hex, _) => format!("{value:#x}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_large_value_puts_its_companions_in_hex() {
        let word = WordSize::Bits32;
        let shown = |values: [u64; 3]| {
            let radix = Radix::suiting(word, values);
            values.map(|value| radix.show(word, value))
        };
        assert_eq!(shown([240, 7, 0xffff_fff0]), ["240", "7", "-16"]);
        assert_eq!(shown([240, 256, 0xffff_fff0]), ["0xf0", "0x100", "-0x10"]);
        assert_eq!(shown([0x8000_0000, 9, 10]), ["0x80000000", "9", "0xa"]);
    }
}
