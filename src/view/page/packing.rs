//! Makes a long list of numbers into short text. `script/packing.js` reads it back.
//!
//! The text is a list of tokens. An even one is twice a number of the list. An odd one is twice a
//! length plus one, and is followed by how far back to copy that many numbers from. Loops and
//! pipelines repeat themselves, so most of a run is copies.

use rustc_hash::FxHashMap;

/// The first 32 end a token and the others continue it, five bits each, lowest first.
const DIGITS: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
/// Lengths of the runs whose last place is remembered. A short one alone would find poor copies.
const CONTEXTS: [usize; 2] = [24, 6];

pub fn pack(numbers: &[u32]) -> String {
    let mut text = String::new();
    let mut seen: FxHashMap<&[u32], usize> = FxHashMap::default();
    let mut at = 0;
    while at < numbers.len() {
        let earlier =
            CONTEXTS.into_iter().filter_map(|length| seen.insert(numbers.get(at..at + length)?, at));
        let common =
            |from: usize| numbers[from..].iter().zip(&numbers[at..]).take_while(|(a, b)| a == b).count();
        match earlier.map(|from| (common(from), at - from)).max() {
            Some((length, distance)) => {
                push_token(&mut text, 2 * length + 1);
                push_token(&mut text, distance);
                at += length;
            }
            None => {
                push_token(&mut text, 2 * numbers[at] as usize);
                at += 1;
            }
        }
    }
    text
}

fn push_token(text: &mut String, mut token: usize) {
    while token >= 32 {
        text.push(DIGITS[32 + token % 32].into());
        token /= 32;
    }
    text.push(DIGITS[token].into());
}

/// Six to a character, lowest first.
pub fn pack_bits(bits: &[bool]) -> String {
    let digit = |six: &[bool]| six.iter().rev().fold(0, |digit, &bit| 2 * digit + usize::from(bit));
    bits.chunks(6).map(|six| char::from(DIGITS[digit(six)])).collect()
}
