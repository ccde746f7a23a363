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
/// Numbers that never repeat would fill memory with places, so at this many all are forgotten.
const MOST_PLACES: usize = 900_000;

pub fn pack(numbers: &[u32]) -> String {
    let mut text = String::new();
    let mut seen: FxHashMap<&[u32], usize> = FxHashMap::default();
    let mut at = 0;
    while at < numbers.len() {
        if seen.len() > MOST_PLACES {
            seen.clear();
        }
        let mut longest_copy = None;
        for context in CONTEXTS {
            let Some(run) = numbers.get(at..at + context) else {
                continue;
            };
            if let Some(from) = seen.insert(run, at) {
                let length = numbers[from..]
                    .iter()
                    .zip(&numbers[at..])
                    .take_while(|(a, b)| a == b)
                    .count();
                longest_copy = longest_copy.max(Some((length, at - from)));
            }
        }
        match longest_copy {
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
    let mut text = String::new();
    for six in bits.chunks(6) {
        let digit: usize = six
            .iter()
            .enumerate()
            .map(|(place, &bit)| usize::from(bit) << place)
            .sum();
        text.push(DIGITS[digit].into());
    }
    text
}
