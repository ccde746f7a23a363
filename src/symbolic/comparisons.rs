//! Remembers the circuit's comparisons of words for a few cycles.
//!
//! In the abstract precision each has an unknown outcome. But a pipeline may compare two words in
//! one stage, and rely in a later one on the outcome, or on getting it again.

use super::Bit;
use super::words::{Word, Words};

const RECALLED_CYCLES: usize = 5;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    Equal,
    Below,
    /// Below, once both are xored with this. With the sign bit, it is the order of signed numbers.
    BelowFlipped(u64),
}

pub struct Comparison {
    pub relation: Relation,
    pub operands: [Word; 2],
    pub holds: Bit,
}

#[derive(Default)]
pub struct Comparisons {
    /// Each with its age in cycles.
    recent: Vec<(Comparison, usize)>,
    /// True of every real run.
    pub facts: Vec<Bit>,
}

impl Comparisons {
    pub fn next_cycle(&mut self) {
        self.recent.retain_mut(|(_, age)| {
            *age += 1;
            *age <= RECALLED_CYCLES
        });
    }

    pub fn add(&mut self, words: &mut Words, comparison: Comparison) {
        for (earlier, _) in self
            .recent
            .iter()
            .filter(|(earlier, _)| earlier.relation == comparison.relation)
        {
            let alike = [0, 1].map(|side| {
                words.same_but_for_zeros(comparison.operands[side], earlier.operands[side])
            });
            let repeats = words.formula.all(alike);
            let differs = words.formula.xor(comparison.holds, earlier.holds);
            self.facts.push(words.formula.implies(repeats, !differs));
        }
        self.recent.push((comparison, 0));
    }

    /// Whether the circuit has lately found these two to be equal.
    pub fn have_found_equal(&self, words: &mut Words, [a, b]: [Word; 2]) -> Bit {
        let mut ways = Vec::new();
        for (earlier, _) in self
            .recent
            .iter()
            .filter(|(earlier, _)| earlier.relation == Relation::Equal)
        {
            let [first, second] = earlier.operands;
            for (its_a, its_b) in [(first, second), (second, first)] {
                let conditions = [earlier.holds, words.same(a, its_a), words.same(b, its_b)];
                ways.push(words.formula.all(conditions));
            }
        }
        words.formula.any(ways)
    }
}
