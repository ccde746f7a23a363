//! The calls on which a function is timed and checked. They are seeded, so a result repeats.

use fastrand::Rng;

use super::{Call, LONGEST_TIMED, Placement};
use crate::isa::WordSize;

/// The lab checks these lengths too.
pub const LONGER: [usize; 3] = [128, 192, 256];
/// Every length up to this is tried, if memory has room.
const LONGEST: usize = 300;
/// Up to this length, every pattern of signs is tried.
const LONGEST_EXHAUSTED: usize = 8;
/// Up to these lengths, the design runs every pattern, and the extreme words.
const LONGEST_EXHAUSTED_ON_DESIGN: usize = 4;
const LONGEST_EXTREME_ON_DESIGN: usize = 16;
/// How many random counts of positive words each of the lab's lengths gets.
const RANDOM_COUNTS: usize = 8;
const SEED: u64 = 86;

pub struct Trial {
    pub call: Call,
    /// If not, the design runs it only if it fails on the ISA model, which is far quicker.
    pub needs_design: bool,
}

/// What a group of trials has that the lab's never have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Novelty {
    Words,
    Lengths,
    Addresses,
}

impl Novelty {
    pub(super) const ALL: [Self; 3] = [Self::Words, Self::Lengths, Self::Addresses];

    /// Shortest first.
    pub(super) fn trials(self, word: WordSize) -> Vec<Trial> {
        let lengths = 0..=LONGEST;
        match self {
            Self::Words => (1..=LONGEST_TIMED)
                .chain(LONGER)
                .flat_map(|length| unusual_words(word, length))
                .collect(),
            Self::Lengths => lengths
                .filter(|length| *length > LONGEST_TIMED && !LONGER.contains(length))
                .map(|length| on_model(random_call(length)))
                .collect(),
            Self::Addresses => lengths
                .filter(|length| *length <= LONGEST_TIMED + 16 || LONGER.contains(length))
                .flat_map(blocks_apart)
                .collect(),
        }
    }
}

fn on_model(call: Call) -> Trial {
    Trial {
        call,
        needs_design: false,
    }
}

fn random_for(length: usize) -> Rng {
    Rng::with_seed(SEED + length as u64)
}

/// As in the lab, half are positive, rounded down. Each is by the toss of a coin until one kind
/// has its share, so the last few tend to be alike.
pub fn timed_signs(length: usize) -> Vec<bool> {
    let mut coin = random_for(length);
    let mut positives_left = length / 2;
    let mut signs = Vec::new();
    for words_left in (1..=length).rev() {
        let is_positive = positives_left == words_left || positives_left > 0 && coin.bool();
        positives_left -= usize::from(is_positive);
        signs.push(is_positive);
    }
    signs
}

fn shuffled_call(length: usize, positives: usize, random: &mut Rng) -> Call {
    let mut signs = Vec::from_iter((0..length).map(|index| index < positives));
    random.shuffle(&mut signs);
    Call::with_signs(signs)
}

fn random_call(length: usize) -> Call {
    let mut random = random_for(length);
    shuffled_call(length, random.usize(..=length), &mut random)
}

/// Calls that the lab's own check could make, since it draws each sign at random.
pub fn of_lab(length: usize) -> Vec<Trial> {
    let mut trials = Vec::new();
    let mut add = |call, needs_design| trials.push(Trial { call, needs_design });
    let mut random = random_for(length);
    if length > LONGEST_EXHAUSTED_ON_DESIGN {
        // With the timed call, the design has each word with both signs, and two counts.
        let opposite = timed_signs(length).into_iter().map(|sign| !sign);
        add(Call::with_signs(opposite), true);
        add(
            shuffled_call(length, length - length / 4, &mut random),
            true,
        );
    }
    if length <= LONGEST_EXHAUSTED {
        for pattern in 0..1 << length {
            let signs = (0..length).map(|index| pattern >> index & 1 == 1);
            add(
                Call::with_signs(signs),
                length <= LONGEST_EXHAUSTED_ON_DESIGN,
            );
        }
        return trials;
    }
    add(Call::with_signs(timed_signs(length)), false);
    let mut counts = vec![0, 1, length - 1, length];
    counts.extend((0..RANDOM_COUNTS).map(|_| random.usize(..=length)));
    for positives in counts {
        add(shuffled_call(length, positives, &mut random), false);
    }
    trials
}

/// The lab's words are small, and never 0.
fn unusual_words(word: WordSize, length: usize) -> [Trial; 4] {
    let largest = (word.mask() >> 1) as i64;
    let extremes = [largest, -largest - 1].into_iter().cycle().take(length);
    let mut random = random_for(length);
    let any_bits = Vec::from_iter((0..length).map(|_| word.signed(random.u64(..))));
    let near_zero = Vec::from_iter((0..length).map(|_| random.i64(-1..=1)));
    let is_short = length <= LONGEST_EXTREME_ON_DESIGN;
    let trial = |data, needs_design| Trial {
        call: Call::with_words(data),
        needs_design,
    };
    [
        trial(vec![0; length], is_short),
        trial(extremes.collect(), is_short),
        trial(any_bits, false),
        trial(near_zero, false),
    ]
}

/// Between them, the two have each word with both signs.
fn blocks_apart(length: usize) -> [Trial; 2] {
    let data = random_call(length).data;
    let opposite = data.iter().map(|word| -word).collect();
    [data, opposite].map(|data| {
        on_model(Call {
            data,
            placement: Placement::Apart,
        })
    })
}
