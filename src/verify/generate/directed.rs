//! The directed tests: each known kind of hazard, in all its combinations.

use super::composer::Direction::{Backward, Forward};
use super::composer::{
    Composer, MINUS_ONE, SPARE_POINTER, Steps, branch, combinations, each, in_turn,
};
use super::draft::{SAFE_GAP, Step, pointer};
use super::items::condition;
use super::items::register::{RAX, RBP, RBX, RCX, RSP};
use crate::isa::Behaviour::{Call, Halt, Jump, Load, Move, Nop, Operate, Pop, Push, Store};
use crate::isa::NO_REGISTER;
use crate::verify::case::Item;
use crate::verify::repertoire::Repertoire;
use crate::verify::scope::Exclusion;

pub struct Recipe {
    pub topic: &'static str,
    pub steps: Vec<Step>,
}

/// Also gives what the recipes fail to reach.
pub fn recipes(repertoire: &Repertoire) -> (Vec<Recipe>, Vec<Exclusion>) {
    let composer = Composer { repertoire };
    let mut gaps = Vec::new();
    let topics = [
        ("instructions and registers", composer.single_instructions()),
        ("conditions", composer.conditions()),
        ("data hazards", composer.data_hazards()),
        ("forwarding priority", composer.forwarding_priority()),
        ("control hazards", composer.control_hazards()),
        ("exceptions", composer.exceptions()),
        ("bits of results and flags", composer.bits()),
        ("addresses", composer.addresses()),
        (
            "optional instructions' effects",
            composer.effects(&mut gaps),
        ),
    ];
    let mut recipes = Vec::new();
    for (topic, sequences) in topics {
        for steps in sequences {
            recipes.push(Recipe { topic, steps });
        }
    }
    (recipes, gaps)
}

impl Composer<'_> {
    fn single_instructions(&self) -> Vec<Steps> {
        let repertoire = self.repertoire;
        let register_count = repertoire.isa.word.registers().len() as u8;
        let mut pairs = Vec::new();
        for register in 0..register_count {
            pairs.push((register, register));
            pairs.push((register, (register + 1) % register_count));
        }

        let mut others = Vec::new();
        let unaligned = 3;
        let negative = self.word_bytes().wrapping_neg();
        for offset in [0, unaligned, negative] {
            others.push(repertoire.make(Store, 0, RAX, RBX, offset));
            others.push(repertoire.make(Load, 0, RAX, RBX, offset));
        }
        others.push(repertoire.plain(Nop));
        others.push(self.jump());
        // No two of its bytes are alike.
        others.push(repertoire.set(RAX, 0x8877_6655_4433_2211));

        let only_halt = vec![Steps::new()];
        [only_halt, self.all_on(&pairs), each(others)].concat()
    }

    fn conditions(&self) -> Vec<Steps> {
        let setters = self.flag_setters();
        let readers = self.flag_readers();
        let set_then_read = combinations(&[&setters, &self.gaps(1), &readers]);

        // No other instruction may disturb the flags on their way to a reader.
        let negative = [self.compute(MINUS_ONE, 0, self.one(Operate, RAX, RBX))];
        let between = self.all_on(&[(RCX, RSP)]);
        let undisturbed = combinations(&[&negative, &between, &self.branches(&[Forward])]);

        [set_then_read, undisturbed].concat()
    }

    fn flag_setters(&self) -> Vec<Steps> {
        let sums = self.flag_setting_sums();
        let mut all = Vec::new();
        for (a, b) in sums {
            all.push(self.compute(a, b, self.one(Operate, RAX, RBX)));
        }
        for (a, b) in sums {
            for extra in self.extras(RAX, RBX, a) {
                all.push(self.compute(a, b, extra));
            }
        }
        // This one leaves the flags as they are at reset.
        all.push(Steps::new());
        all
    }

    /// A move and two jumps for each condition.
    fn flag_readers(&self) -> Vec<Steps> {
        let move_if = |ifun| self.repertoire.make(Move, ifun, RCX, RSP, 0);
        let mut all = each((0..condition::COUNT).map(move_if));
        let rest_at_target = true;
        for ifun in 0..condition::COUNT {
            all.push(branch(self.jump_if(ifun), Forward, rest_at_target));
            all.push(branch(self.jump_if(ifun), Backward, rest_at_target));
        }
        all
    }

    /// Each instruction followed by each, at each distance, sharing a register through every
    /// operand.
    fn data_hazards(&self) -> Vec<Steps> {
        let gaps = self.gaps(SAFE_GAP);
        let first = self.all_on(&[
            (RAX, RBX),
            (RBX, RAX),
            (RAX, RAX),
            (RSP, RBX),
            (RBX, RSP),
            (RSP, RSP),
        ]);
        let second = self.all_on(&[(RAX, RCX), (RCX, RAX), (RAX, RAX), (RSP, RCX), (RCX, RSP)]);
        combinations(&[&first, &gaps, &second])
    }

    /// Two writers of one register, at every pair of distances from a reader.
    fn forwarding_priority(&self) -> Vec<Steps> {
        let mut all = Vec::new();
        for register in [RAX, RSP] {
            let older = self.writers(register, 1);
            let newer = self.writers(register, 2);
            let readers = each([
                self.one(Move, register, RCX),
                self.one(Operate, RCX, register),
                self.one(Store, register, RBX),
            ]);
            for (between, after) in [(0, 0), (0, 1), (1, 0), (1, 1), (0, 2), (2, 0)] {
                let between = [self.nops(between)];
                let after = [self.nops(after)];
                all.extend(combinations(&[&older, &between, &newer, &after, &readers]));
            }
        }
        all
    }

    /// Instructions that write `register`. The constant and the load differ with `variant`.
    fn writers(&self, register: u8, variant: u64) -> Vec<Steps> {
        let repertoire = self.repertoire;
        let offset = variant * self.word_bytes();
        let mut items = self.moves(RCX, register);
        items.push(repertoire.set(register, pointer(SPARE_POINTER + variant)));
        items.push(repertoire.make(Load, 0, register, RBX, offset));
        items.push(self.one(Pop, register, NO_REGISTER));
        each(items)
    }

    /// Each three of load, use, call, return and jump.
    fn control_hazards(&self) -> Vec<Steps> {
        let mut items = vec![
            self.repertoire.plain(Nop),
            self.one(Load, RAX, RBX),
            self.one(Load, RSP, RBX),
            self.one(Pop, RAX, NO_REGISTER),
            self.one(Operate, RAX, RCX),
            self.one(Store, RCX, RAX),
            self.one(Push, RAX, NO_REGISTER),
            self.call(),
            self.ret(),
            self.jump(),
        ];
        items.extend(self.described(RCX, RAX));
        let unconditional = each(items);
        let any = [unconditional.clone(), self.branches(&[Forward])].concat();
        let backward = self.branches(&[Backward]);
        let either_way = self.branches(&[Forward, Backward]);
        [
            combinations(&[&any, &any, &any]),
            combinations(&[&any, &backward]),
            combinations(&[&backward, &any, &unconditional]),
            combinations(&[&either_way, &self.all_on(&[(RAX, RBX)])]),
        ]
        .concat()
    }

    /// Instructions that end the run, each after whatever it needs.
    pub(super) fn faults(&self) -> Vec<Steps> {
        let repertoire = self.repertoire;
        let mut direct = vec![repertoire.plain(Halt)];
        for behaviour in [Load, Store, Jump, Call] {
            direct.push(repertoire.make(behaviour, 0, RAX, RBX, repertoire.outside()));
        }
        if let Some(&byte) = repertoire.invalid.last() {
            direct.push(Item::Byte(byte));
        }

        let mut faults = each(direct);
        let push = self.one(Push, RAX, NO_REGISTER);
        let pop = self.one(Pop, RAX, NO_REGISTER);
        for item in [push, pop, self.call(), self.ret()] {
            faults.push(in_turn(&[repertoire.set(RSP, repertoire.outside()), item]));
        }
        for item in self.described(RBP, RBP) {
            for base in [RBP, RSP] {
                faults.push(in_turn(&[repertoire.set(base, repertoire.outside()), item]));
            }
        }
        faults
    }

    fn exceptions(&self) -> Vec<Steps> {
        let repertoire = self.repertoire;
        let faults = self.faults();

        // What must not happen behind a fault. Flags and memory change before write back, so those
        // two are the easiest to let through.
        let early = [self.one(Operate, RCX, RCX), self.one(Store, RCX, RCX)];
        let late = [repertoire.set(RCX, 1), self.one(Load, RCX, RCX)];
        let early_effects = each(early);
        let effects = each(
            [early, late]
                .concat()
                .into_iter()
                .chain(self.extras(RCX, RCX, 8)),
        );

        let before = each([
            self.one(Load, RAX, RBX),
            self.one(Load, RBX, RBX),
            self.one(Store, RCX, RCX),
            self.ret(),
            self.call(),
        ]);
        let jumps = self.branches(&[Forward, Backward]);
        let short_gaps = self.gaps(1);
        let unused = repertoire.invalid.iter();
        let unused_bytes = unused.flat_map(|byte| [0, 1, 0xf].map(|ifun| byte | ifun));
        let return_to_outside = in_turn(&[
            repertoire.set(RAX, repertoire.outside()),
            self.one(Push, RAX, NO_REGISTER),
            self.ret(),
        ]);
        [
            combinations(&[&faults, &self.gaps(SAFE_GAP), &effects]),
            combinations(&[&faults, &short_gaps, &faults]),
            combinations(&[&faults, &jumps, &early_effects]),
            combinations(&[&before, &short_gaps, &faults, &early_effects]),
            combinations(&[&jumps, &short_gaps, &faults, &early_effects]),
            each(unused_bytes.map(Item::Byte)),
            vec![return_to_outside],
            self.accesses_at_the_edge(),
        ]
        .concat()
    }

    /// The last word of memory, a word that sticks out of it, and one that wraps round.
    fn accesses_at_the_edge(&self) -> Vec<Steps> {
        let last_word = self.repertoire.memory_size as u64 - self.word_bytes();
        let mut all = Vec::new();
        for address in [last_word, last_word + 1, MINUS_ONE] {
            for behaviour in [Load, Store] {
                let set_base = self.repertoire.set(RBX, address);
                let access = self.repertoire.make(behaviour, 0, RAX, RBX, 0);
                all.push(in_turn(&[set_base, access]));
            }
        }
        all
    }
}
