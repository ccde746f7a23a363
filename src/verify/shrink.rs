//! Cuts a failing program down until no small change leaves it failing.

use super::case::{Case, Item, Value};
use super::findings::STEPS_PER_TASK;
use super::harness::{Harness, Pace};
use super::repertoire::Repertoire;
use super::{Agreement, Budget};
use crate::isa::{Behaviour, Fault, NO_REGISTER};

/// `failure` is how the case fails. One that differs is never traded for one that is merely late.
pub fn shrink(
    repertoire: &Repertoire,
    harness: &mut Harness,
    pace: Pace,
    case: Case,
    failure: Agreement,
) -> (Case, Agreement) {
    let halts = case
        .prepare(repertoire.isa)
        .is_ok_and(|prepared| prepared.fault == Fault::Halt);
    let budget = Budget::of_steps(STEPS_PER_TASK);
    let mut shrinker = Shrinker {
        repertoire,
        harness,
        pace,
        budget,
        case,
        failure,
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
    (shrinker.case, shrinker.failure)
}

struct Shrinker<'a, 'h> {
    repertoire: &'a Repertoire<'a>,
    harness: &'a mut Harness<'h>,
    pace: Pace,
    budget: Budget,
    case: Case,
    failure: Agreement,
    /// Then it stays so: a fault would be a second thing to understand.
    halts: bool,
}

impl Shrinker<'_, '_> {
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
        if self.halts && program.fault != Fault::Halt {
            return false;
        }
        let agreement = self
            .harness
            .run(&program, self.pace, &self.budget)
            .agreement;
        let fails =
            !self.budget.is_overspent() && [Agreement::Differs, self.failure].contains(&agreement);
        if fails {
            self.case = changed;
            self.failure = agreement;
        }
        fails
    }

    /// Tries long runs first. Labels stay, so that no jump loses its target.
    fn drop_code(&mut self) {
        for length in [16, 8, 5, 4, 3, 2, 1] {
            let mut start = 0;
            while start < self.case.code.len() {
                let range = start..(start + length).min(self.case.code.len());
                let is_instruction = |item: &mut Item| !matches!(item, Item::Label(_));
                if !self.attempt(|case| case.code.extract_if(range, is_instruction).for_each(drop))
                {
                    start += length.div_ceil(4);
                }
            }
        }
        let used: Vec<Value> = self.case.values_mut().map(|value| *value).collect();
        self.case.code.retain(
            |item| !matches!(item, Item::Label(label) if !used.contains(&Value::Label(*label))),
        );
    }

    fn drop_data(&mut self) {
        let mut length = self.case.data.len();
        while length > 0 {
            let mut start = 0;
            while start < self.case.data.len() {
                let range = start..(start + length).min(self.case.data.len());
                if !self.attempt(|case| case.data.drain(range).for_each(drop)) {
                    start += length;
                }
            }
            length /= 2;
        }
    }

    /// Drops an instruction that sets a base register, and adds its value to the offsets instead.
    fn fold_constants(&mut self) {
        let (isa, set) = (
            self.repertoire.isa,
            self.repertoire.base(Behaviour::MoveImmediate, 0),
        );
        for at in (0..self.case.code.len()).rev() {
            let Item::Instruction {
                which,
                rb: base,
                value: Value::Number(start),
                ..
            } = self.case.code[at]
            else {
                continue;
            };
            _ = which == set
                && self.attempt(|case| {
                    case.code.remove(at);
                    for item in &mut case.code[at..] {
                        if let Item::Instruction {
                            which,
                            rb,
                            value: Value::Number(offset),
                            ..
                        } = item
                            && *rb == base
                            && *which != set
                            && isa.instructions[usize::from(*which)].has_value()
                        {
                            *offset = offset.wrapping_add(start) & isa.word.mask();
                        }
                    }
                });
        }
    }

    /// An instruction that only takes up time reads better as a nop, and one that only ends the
    /// program as a halt. One that only makes a value can become an `irmov`, which needs no inputs.
    fn simplify_instructions(&mut self) {
        let [halt, nop] =
            [Behaviour::Halt, Behaviour::Nop].map(|behaviour| self.repertoire.plain(behaviour));
        let set = self.repertoire.base(Behaviour::MoveImmediate, 0);
        for at in 0..self.case.code.len() {
            let item = self.case.code[at];
            let Item::Instruction { which, ra, rb, .. } = item else {
                continue;
            };
            let setters = [rb, ra]
                .into_iter()
                .filter(|&register| register != NO_REGISTER && which != set);
            let setters = setters.map(|rb| Item::Instruction {
                which: set,
                ra: NO_REGISTER,
                rb,
                value: Value::Number(0x400),
            });
            let mut simpler = [halt, nop]
                .into_iter()
                .chain(setters)
                .take_while(|&simpler| simpler != item);
            simpler.any(|simpler| self.attempt(|case| case.code[at] = simpler));
        }
    }

    fn simplify_numbers(&mut self) {
        for at in 0..self.case.values_mut().count() {
            let Some(&mut Value::Number(old)) = self.case.values_mut().nth(at) else {
                continue;
            };
            let mut smaller = [0, at as u64 + 1, 0x100, 0x200]
                .into_iter()
                .filter(|&number| number < old);
            smaller.any(|number| {
                self.attempt(|case| {
                    case.values_mut()
                        .skip(at)
                        .take(1)
                        .for_each(|value| *value = Value::Number(number))
                })
            });
        }
    }
}
