//! Cuts a failing program down until no small change leaves it failing.

use std::ops::Range;

use super::case::{Case, Item, Prepared, Value};
use super::findings::STEPS_PER_TASK;
use super::harness::{Harness, Pace};
use super::repertoire::Repertoire;
use super::{Agreement, Budget};
use crate::isa::{Behaviour, NO_REGISTER};

/// How many neighbouring items to try dropping at once, longest first.
const RUN_LENGTHS: [usize; 7] = [16, 8, 5, 4, 3, 2, 1];
/// What stands in for a computed value. It is also an address that is safe to load and store at.
const PLAIN_VALUE: u64 = 0x400;

/// `failure` is how the case fails. One that differs is never traded for one that is merely late.
pub fn shrink(
    repertoire: &Repertoire,
    harness: &mut Harness,
    pace: Pace,
    case: Case,
    mut failure: Agreement,
) -> (Case, Agreement) {
    let case = shrink_while(repertoire, case, |_, program, budget| {
        let agreement = harness.run(program, pace, budget).agreement;
        let is_as_bad = agreement == Agreement::Differs || agreement == failure;
        if is_as_bad && !budget.is_overspent() {
            failure = agreement;
        }
        is_as_bad
    });
    (case, failure)
}

/// `fails` says whether a smaller program will do, and pays for its runs from the budget.
pub fn shrink_while(
    repertoire: &Repertoire,
    case: Case,
    mut fails: impl FnMut(&Case, &Prepared, &Budget) -> bool,
) -> Case {
    let halts = case
        .prepare(repertoire.isa)
        .is_ok_and(|prepared| prepared.halts());
    let budget = Budget::of_steps(STEPS_PER_TASK);
    let mut shrinker = Shrinker {
        repertoire,
        fails: &mut fails,
        budget,
        case,
        halts,
    };
    loop {
        let before = shrinker.case.clone();
        shrinker.drop_code();
        shrinker.drop_data();
        shrinker.fold_constants();
        shrinker.simplify_instructions();
        if shrinker.case == before {
            break;
        }
    }
    shrinker.simplify_numbers();
    shrinker.case
}

struct Shrinker<'a> {
    repertoire: &'a Repertoire<'a>,
    fails: &'a mut dyn FnMut(&Case, &Prepared, &Budget) -> bool,
    budget: Budget,
    case: Case,
    /// A program that halts must go on halting: a fault would be a second thing to understand.
    halts: bool,
}

impl Shrinker<'_> {
    /// Keeps the change if the program is still fair and still fails.
    fn attempt(&mut self, change: impl FnOnce(&mut Case)) -> bool {
        let mut changed = self.case.clone();
        change(&mut changed);
        if changed == self.case || self.budget.is_overspent() {
            return false;
        }
        let Ok(program) = changed.prepare(self.repertoire.isa) else {
            return false;
        };
        if self.halts && !program.halts() || !self.repertoire.allows(&changed, &program) {
            return false;
        }
        let fails = (self.fails)(&changed, &program, &self.budget) && !self.budget.is_overspent();
        if fails {
            self.case = changed;
        }
        fails
    }

    /// Keeps the first of `choices` with which the program still fails.
    fn attempt_each<T>(
        &mut self,
        choices: impl IntoIterator<Item = T>,
        change: impl Fn(&mut Case, T),
    ) {
        for choice in choices {
            if self.attempt(|case| change(case, choice)) {
                return;
            }
        }
    }

    fn drop_code(&mut self) {
        for length in RUN_LENGTHS {
            // The runs overlap, because what can go may start anywhere.
            let stride = length.div_ceil(4);
            let mut start = 0;
            while start < self.case.code.len() {
                let end = (start + length).min(self.case.code.len());
                if !self.attempt(|case| drop_instructions(case, start..end)) {
                    start += stride;
                }
            }
        }
        let used = self.case.used_labels();
        self.case
            .code
            .retain(|item| item.label().is_none_or(|label| used.contains(&label)));
    }

    /// Tries all of it, then each half, each quarter, and so on.
    fn drop_data(&mut self) {
        let mut length = self.case.data.len();
        while length > 0 {
            let mut start = 0;
            while start < self.case.data.len() {
                let end = (start + length).min(self.case.data.len());
                let dropped = self.attempt(|case| {
                    case.data.drain(start..end);
                });
                if !dropped {
                    start += length;
                }
            }
            length /= 2;
        }
    }

    /// Drops an instruction that sets a base register, and adds its value to the offsets instead.
    fn fold_constants(&mut self) {
        let repertoire = self.repertoire;
        let irmov = repertoire.base(Behaviour::MoveImmediate, 0);
        for at in (0..self.case.code.len()).rev() {
            if let Item::Instruction {
                which, rb, value, ..
            } = self.case.code[at]
                && which == irmov
                && let Value::Number(amount) = value
            {
                self.attempt(|case| {
                    case.code.remove(at);
                    add_to_offsets(repertoire, &mut case.code[at..], rb, amount);
                });
            }
        }
    }

    fn simplify_instructions(&mut self) {
        for at in 0..self.case.code.len() {
            let simpler = simpler_instructions(self.repertoire, self.case.code[at]);
            self.attempt_each(simpler, |case, item| case.code[at] = item);
        }
    }

    fn simplify_numbers(&mut self) {
        for (at, value) in self.case.values().into_iter().enumerate() {
            let Value::Number(old) = value else {
                continue;
            };
            // Zero, a small number that differs from the others, and two addresses above the code.
            let plain = [0, at as u64 + 1, 0x100, 0x200];
            let smaller = plain.into_iter().filter(|&number| number < old);
            self.attempt_each(smaller, |case, number| {
                case.set_value(at, Value::Number(number))
            });
        }
    }
}

/// Labels stay, so that no jump loses its target.
fn drop_instructions(case: &mut Case, range: Range<usize>) {
    let mut labels = case.code[range.clone()].to_vec();
    labels.retain(|item| item.label().is_some());
    case.code.splice(range, labels);
}

/// Adds `amount` to the constant of each instruction that reads `base` as its second register.
fn add_to_offsets(repertoire: &Repertoire, code: &mut [Item], base: u8, amount: u64) {
    let irmov = repertoire.base(Behaviour::MoveImmediate, 0);
    for item in code {
        if let Item::Instruction {
            which, rb, value, ..
        } = item
            && let Value::Number(offset) = value
            && *rb == base
            && *which != irmov
            && repertoire.instruction(*which).has_value()
        {
            *offset = offset.wrapping_add(amount) & repertoire.isa.word.mask();
        }
    }
}

/// What would read better in place of `item`, best first: a halt if it only ends the program, a nop
/// if it only takes up time, or an `irmov`, which needs no inputs, if it only makes a value.
fn simpler_instructions(repertoire: &Repertoire, item: Item) -> Vec<Item> {
    let Item::Instruction { which, ra, rb, .. } = item else {
        return Vec::new();
    };
    let irmov = repertoire.base(Behaviour::MoveImmediate, 0);
    let mut choices = vec![
        repertoire.plain(Behaviour::Halt),
        repertoire.plain(Behaviour::Nop),
    ];
    for register in [rb, ra] {
        if register != NO_REGISTER && which != irmov {
            choices.push(repertoire.set(register, PLAIN_VALUE));
        }
    }
    choices
        .into_iter()
        .take_while(|&choice| choice != item)
        .collect()
}
