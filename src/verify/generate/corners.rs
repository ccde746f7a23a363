//! Directed tests of what the book's units always get right, and a design with its own may not:
//! every bit of a value, a flag, a register's number and an address.

use super::composer::Direction::Forward;
use super::composer::{Composer, MINUS_ONE, Steps, branch, combinations, each, in_turn, raw};
use super::draft::{FAILS, HOLDS, SAFE_GAP, START, Step, filler, pointer};
use super::items::condition::{self, ALWAYS, EQUAL, LESS, LESS_OR_EQUAL, NOT_EQUAL};
use super::items::function::{self, ADD, AND, SUBTRACT, XOR};
use super::items::register::{RAX, RBP, RBX, RCX, RDX, RSI, RSP};
use crate::isa::Behaviour::{Call, Jump, Load, Move, Operate, Pop, Push, Store};
use crate::isa::NO_REGISTER;
use crate::verify::END_MARGIN;
use crate::verify::case::{Item, Label, Value};

/// No two of its bytes are alike. It and its complement have each bit both ways.
const WIDE: u64 = 0x8f76_a5d4_c3b2_e119;

// Labels for raw steps.
const FAR: Label = 100;
const FARTHER: Label = 101;
const DONE: Label = 102;

/// An address above any program's prologue, and below its data.
const ABOVE_PROLOGUE: u64 = 0x200;
/// Code that starts here has room, even in the smallest memory, and is above the data.
const ABOVE_DATA: u64 = 0xa40;

impl Composer<'_> {
    pub(super) fn bits(&self) -> Vec<Steps> {
        let edges = self.operations_on_edge_values();
        let witnesses = [self.flag_witnesses()];
        [
            combinations(&[&self.operations_on_each_bit(), &witnesses]),
            combinations(&[&edges, &witnesses]),
            // A course that has no overflow flag is still held to the results that overflow.
            edges,
            self.wide_values(),
            self.similar_registers(),
        ]
        .concat()
    }

    /// Shows the flags of a design that keeps them to itself, in moves and in jumps.
    pub(super) fn flag_witnesses(&self) -> Steps {
        let move_if = |(ifun, target)| self.repertoire.make(Move, ifun, RBP, target, 0);
        let moves = [(EQUAL, RCX), (LESS, RDX), (LESS_OR_EQUAL, RSI)].map(move_if);
        let rest_at_target = false;
        let jumps = [EQUAL, LESS].map(|ifun| branch(self.jump_if(ifun), Forward, rest_at_target));
        [in_turn(&moves), jumps.concat()].concat()
    }

    fn operation(&self, ifun: u8) -> Item {
        self.repertoire.make(Operate, ifun, RAX, RBX, 0)
    }

    fn operations_on_edge_values(&self) -> Vec<Steps> {
        let edges = [
            0,
            1,
            6,
            MINUS_ONE,
            self.most_positive(),
            self.most_negative(),
            self.most_negative() + 1,
            WIDE,
        ];
        let mut all = Vec::new();
        for a in edges {
            for b in edges {
                let operations = (0..function::COUNT).map(|ifun| self.operation(ifun));
                for item in operations.chain(self.extras(RAX, RBX, a)) {
                    all.push(self.compute(a, b, item));
                }
            }
        }
        all
    }

    /// For each bit, results that have only that bit, and carries into it and out of it.
    fn operations_on_each_bit(&self) -> Vec<Steps> {
        let mut all = Vec::new();
        for position in 0..self.repertoire.isa.word.bits() {
            let bit = 1 << position;
            let cases = [
                (ADD, bit, 0),
                (ADD, bit, bit),
                (ADD, 1, bit - 1),
                (SUBTRACT, bit, 0),
                (SUBTRACT, 1, bit),
                (SUBTRACT, 0, bit),
                (AND, bit, MINUS_ONE),
                (AND, MINUS_ONE, !bit),
                (XOR, !bit, MINUS_ONE),
            ];
            for (ifun, a, b) in cases {
                all.push(self.compute(a, b, self.operation(ifun)));
            }
            for extra in self.extras(RAX, RBX, bit) {
                all.push(self.compute(bit, 0, extra));
            }
        }
        all
    }

    /// A value with high bits, from each kind of writer to each kind of reader at each distance.
    fn wide_values(&self) -> Vec<Steps> {
        let repertoire = self.repertoire;
        let mut all = Vec::new();
        for wide in [WIDE, !WIDE] {
            let in_memory = |address| Step::Word(address, Value::Number(wide));
            let loaded_by = |base: u8, item| vec![in_memory(pointer(base.into())), Step::Do(item)];
            let writers = [
                in_turn(&[repertoire.set(RAX, wide)]),
                loaded_by(RBX, repertoire.make(Load, 0, RAX, RBX, 0)),
                loaded_by(RSP, self.one(Pop, RAX, NO_REGISTER)),
            ];
            // The displacement brings a wide base back into memory.
            let back = pointer(0).wrapping_sub(wide);
            let mut readers = vec![
                self.one(Move, RAX, RCX),
                self.one(Operate, RAX, RCX),
                self.one(Operate, RCX, RAX),
                self.one(Store, RAX, RCX),
                self.one(Push, RAX, NO_REGISTER),
                repertoire.make(Store, 0, RCX, RAX, back),
                repertoire.make(Load, 0, RCX, RAX, back),
            ];
            readers.extend(self.extras(RAX, RCX, wide));
            readers.extend(self.extras(RCX, RAX, back));
            all.extend(combinations(&[
                &writers,
                &self.gaps(SAFE_GAP),
                &each(readers),
            ]));
        }
        all
    }

    /// A write of each register, and then a read of it or of one whose number differs in one bit.
    fn similar_registers(&self) -> Vec<Steps> {
        let count = self.repertoire.isa.word.registers().len() as u8;
        let mut all = Vec::new();
        for written in 0..count {
            let base = if written == RBX { RCX } else { RBX };
            let writers = each([
                self.repertoire.set(written, WIDE),
                self.one(Load, written, base),
            ]);
            let similar = [0, 1, 2, 4, 8].map(|bit| written ^ bit);
            let read = similar.into_iter().filter(|&id| id < count);
            let readers = each(read.map(|id| self.one(Operate, id, id)));
            all.extend(combinations(&[&writers, &self.gaps(2), &readers]));
        }
        all
    }

    pub(super) fn addresses(&self) -> Vec<Steps> {
        [
            self.code_all_over_memory(),
            self.data_all_over_memory(),
            self.loads_near_a_store(),
            self.targets_that_differ_in_one_bit(),
            self.addresses_with_a_high_bit(),
            self.jumps_to_zero(),
            self.jumps_to_themselves(),
        ]
        .concat()
    }

    /// The powers of two from `lowest` that are addresses in memory.
    fn powers_of_two_from(&self, lowest: u64) -> impl Iterator<Item = u64> {
        let end = self.repertoire.memory_size as u64;
        let powers = std::iter::successors(Some(lowest), |power| Some(2 * power));
        powers.take_while(move |&power| power < end)
    }

    /// Ends the code so far with filler, and goes on at `address`, which gets `label`.
    fn continue_at(&self, address: u64, label: Label) -> Steps {
        let place = [Item::Position(address), Item::Label(label)];
        raw(&[&filler(self.repertoire, label - FAR)[..], &place].concat())
    }

    fn jump_to(&self, address: u64) -> Steps {
        let jump = self.repertoire.jump(ALWAYS, FAR);
        [raw(&[jump]), self.continue_at(address, FAR)].concat()
    }

    /// Each way to send control to a label.
    fn transfers_to(&self, label: Label) -> Vec<Steps> {
        let repertoire = self.repertoire;
        let set = repertoire.set_to_label(RAX, label);
        vec![
            raw(&[repertoire.jump(ALWAYS, label)]),
            raw(&[repertoire.jump(HOLDS, label)]),
            raw(&[repertoire.call(label)]),
            raw(&[set, self.one(Push, RAX, NO_REGISTER), self.ret()]),
        ]
    }

    /// Each instruction across each boundary at which an address carries, and near the end.
    fn code_all_over_memory(&self) -> Vec<Steps> {
        /// More than any of these programs has after its jump.
        const LONGEST: u64 = 80;
        let mut subjects = self.all_on(&[(RAX, RBX)]);
        subjects.extend(self.branches(&[Forward]));
        subjects.push(in_turn(&[self.call(), self.ret()]));

        let near_end = self.repertoire.memory_size as u64 - END_MARGIN - LONGEST;
        let before_carries = self.powers_of_two_from(0x100).map(|power| power - 1);
        let mut all = Vec::new();
        for address in before_carries.chain([near_end]) {
            all.extend(combinations(&[&[self.jump_to(address)], &subjects]));
            let arrival = [self.continue_at(address, FAR)];
            all.extend(combinations(&[&self.transfers_to(FAR), &arrival]));
        }
        all
    }

    /// Each kind of access, with `%rbx` or `%rsp` set so that it is at `address`.
    fn accesses_at(&self, address: u64) -> [Steps; 4] {
        let repertoire = self.repertoire;
        let above = address.wrapping_add(self.word_bytes());
        let access = |behaviour, base, value| {
            let item = repertoire.make(behaviour, 0, RAX, RBX, 0);
            in_turn(&[repertoire.set(base, value), item])
        };
        [
            access(Store, RBX, address),
            access(Push, RSP, above),
            access(Load, RBX, address),
            access(Pop, RSP, address),
        ]
    }

    fn data_all_over_memory(&self) -> Vec<Steps> {
        let powers = self.powers_of_two_from(1);
        let mut all = Vec::new();
        for address in powers.flat_map(|power| [power - 1, power]) {
            let mut start = self.jump_to(ABOVE_DATA);
            start.push(Step::Word(address, Value::Number(!WIDE)));
            start.push(Step::Do(self.repertoire.set(RAX, WIDE)));
            all.extend(combinations(&[&[start], &self.accesses_at(address)]));
        }
        all
    }

    /// Loads that overlap a store in part, and loads whose address differs from its in one bit.
    fn loads_near_a_store(&self) -> Vec<Steps> {
        let repertoire = self.repertoire;
        let size = self.word_bytes();
        let base = pointer(RBX.into());
        let overlapping = (0..=2 * size).map(|step| base - size + step);
        let similar = self.powers_of_two_from(2 * size).map(|bit| base ^ bit);
        let mut addresses: Vec<u64> = overlapping.chain(similar).collect();
        addresses.retain(|&address| address >= ABOVE_PROLOGUE);

        let set = repertoire.set(RAX, WIDE);
        let store = |source, offset| repertoire.make(Store, 0, source, RBX, offset);
        let stores = [
            in_turn(&[set, store(RAX, 0)]),
            in_turn(&[set, store(RAX, 1)]),
            in_turn(&[set, store(RAX, 0), store(RCX, size / 2)]),
        ];
        let load = |address: u64| repertoire.make(Load, 0, RCX, RBX, address.wrapping_sub(base));
        let loads = each(addresses.into_iter().map(load));
        let use_at_once = each([self.one(Move, RCX, RDX)]);
        combinations(&[&stores, &self.gaps(2), &loads, &use_at_once])
    }

    /// Targets that differ in one bit from where a design may guess that control goes.
    fn targets_that_differ_in_one_bit(&self) -> Vec<Steps> {
        let repertoire = self.repertoire;
        let start = self.jump_to(ABOVE_PROLOGUE);
        let after = self.jump().end(ABOVE_PROLOGUE, repertoire.isa);
        let mut all = Vec::new();
        for bit in self.powers_of_two_from(0x80) {
            for near in [ABOVE_PROLOGUE, after] {
                let arrival = self.continue_at(near + bit, FARTHER);
                for ifun in [ALWAYS, HOLDS, FAILS] {
                    let jump = raw(&[repertoire.jump(ifun, FARTHER)]);
                    all.push([&start[..], &jump, &arrival].concat());
                }
            }
            // A function that returns to another place than it was called from.
            let call = raw(&[repertoire.call(DONE)]);
            let function = raw(&[
                Item::Label(DONE),
                repertoire.set_to_label(RAX, FARTHER),
                repertoire.make(Store, 0, RAX, RSP, 0),
                self.ret(),
            ]);
            let skipped = raw(&filler(repertoire, DONE - FAR));
            let arrival = self.continue_at(after + bit, FARTHER);
            all.push([&start[..], &call, &skipped, &function, &arrival].concat());
        }
        all
    }

    /// Addresses that would be in memory but for one bit.
    fn addresses_with_a_high_bit(&self) -> Vec<Steps> {
        let repertoire = self.repertoire;
        let lowest = repertoire.memory_size.next_power_of_two().ilog2();
        let mut all = Vec::new();
        for position in lowest..repertoire.isa.word.bits() {
            let address = 1 << position | pointer(0);
            all.extend(self.accesses_at(address));
            for (behaviour, ifun) in [(Jump, ALWAYS), (Jump, HOLDS), (Jump, FAILS), (Call, 0)] {
                all.push(raw(&[repertoire.make(behaviour, ifun, 0, 0, address)]));
            }
            let on_stack = Step::Word(pointer(RSP.into()), Value::Number(address));
            all.push(vec![on_stack, Step::Raw(self.ret())]);
        }
        all
    }

    /// The flags tell the second arrival at address 0 from the first.
    fn jumps_to_zero(&self) -> Vec<Steps> {
        let rest_at_target = false;
        let mut first_time = branch(self.jump_if(NOT_EQUAL), Forward, rest_at_target);
        first_time.push(Step::Do(self.one(Operate, RCX, RCX)));
        let mut transfers = self.transfers_to(START);
        transfers.push(raw(&[self.repertoire.jump(FAILS, START)]));
        combinations(&[&[first_time], &transfers])
    }

    fn jumps_to_themselves(&self) -> Vec<Steps> {
        let repertoire = self.repertoire;
        let mut all = Vec::new();
        for ifun in 0..condition::COUNT {
            let jump = repertoire.jump(ifun, FAR);
            all.push(raw(&[self.one(Push, RAX, RAX), Item::Label(FAR), jump]));
        }

        // This call goes on until the stack runs out of memory.
        let small_stack = in_turn(&[repertoire.set(RSP, 4 * self.word_bytes())]);
        let call = raw(&[repertoire.call(FAR)]);
        all.push([small_stack, self.jump_to(ABOVE_PROLOGUE), call].concat());

        let mut returns = raw(&[Item::Label(FAR), self.ret(), Item::Label(DONE)]);
        for (depth, label) in (0..).zip([FAR, FAR, DONE]) {
            let address = pointer(RSP.into()) + depth * self.word_bytes();
            returns.push(Step::Word(address, Value::Label(label)));
        }
        all.push(returns);
        all
    }
}
