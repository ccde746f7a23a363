//! Random programs that are dense in hazards: few registers, and much control flow.
//!
//! A seed stands for its programs only while the random numbers are drawn in the same order.

use fastrand::Rng;

use super::chance::Chance;

use super::draft::{DATA, POINTER_COUNT, START, background, pointer, redirect};
use super::items::register::{RAX, RDI, RSI, RSP};
use super::items::{condition, function};
use crate::isa::Behaviour::{Halt, Load, Move, Nop, Operate, Pop, Push, Return, Store};
use crate::verify::case::{Case, Item, Label, Prepared, Unfair, Value};
use crate::verify::repertoire::Repertoire;

/// Loops count in this register, and step it by the other; nothing else writes them.
const COUNTER: u8 = RSI;
const ONE: u8 = RDI;

/// How deep jumps, calls and loops may nest.
const MOST_DEPTH: u8 = 2;
/// A program that is still unfair after this many repairs is given up.
const MOST_REPAIRS: usize = 12;

/// Program number `index` of those that `seed` gives.
pub fn program(repertoire: &Repertoire, seed: u64, index: u64) -> Option<(Case, Prepared)> {
    let first_seed = Rng::with_seed(seed).u64(..);
    let mut rng = Rng::with_seed(first_seed.wrapping_add(index)).fork();
    let writer = Writer {
        repertoire,
        registers: choose_registers(repertoire, &mut rng),
        rng: &mut rng,
        code: Vec::new(),
        functions: Vec::new(),
        labels: 0,
        in_loop: false,
    };
    let mut code = writer.program();
    if rng.u8(..4) == 0 {
        move_above_data(repertoire, &mut code, &mut rng);
    }
    let data = background(repertoire.isa.word);
    let case = Case::new(code, data, repertoire.memory_size);
    repair(repertoire, case, &mut rng)
}

fn move_above_data(repertoire: &Repertoire, code: &mut Vec<Item>, rng: &mut Rng) {
    /// Few programs are longer.
    const ROOM: u64 = 0x400;
    let origin = rng.u64(DATA.end..repertoire.memory_size as u64 - ROOM);
    let start = [
        repertoire.jump(condition::ALWAYS, START),
        Item::Position(origin),
        Item::Label(START),
    ];
    code.splice(..0, start);
}

/// The few registers that a program works on.
fn choose_registers(repertoire: &Repertoire, rng: &mut Rng) -> Vec<u8> {
    let count = repertoire.isa.word.registers().len() as u8;
    let mut registers = vec![RSP];
    for _ in 0..rng.u64(1..4) {
        let register = rng.u8(..count);
        if register != COUNTER && register != ONE {
            registers.push(register);
        }
    }
    registers.push(RAX);
    for &which in &repertoire.extras {
        let implied = repertoire.implied_registers(which).into_iter();
        registers.extend(implied.filter(|id| ![COUNTER, ONE].contains(id) && rng.bool()));
    }
    registers
}

/// Takes out each instruction that makes the program unfair, and most that cut it short.
fn repair(repertoire: &Repertoire, mut case: Case, rng: &mut Rng) -> Option<(Case, Prepared)> {
    for _ in 0..MOST_REPAIRS {
        let culprit = match case.rehearse(repertoire.isa) {
            Ok((prepared, last)) => {
                // One fault in four stays, so that exceptions are tested too.
                if prepared.halts() || rng.u8(..4) == 0 {
                    return Some((case, prepared));
                }
                last
            }
            Err(Unfair::Astray { item, to }) => {
                if redirect(repertoire, &mut case, item, to).is_some() {
                    continue;
                }
                item
            }
            Err(Unfair::TouchesCode { item }) => item,
            Err(Unfair::Unbounded) => return None,
        };
        let ends_code = culprit + 1 == case.code.len();
        case.code[culprit] = repertoire.plain(if ends_code { Halt } else { Nop });
    }
    None
}

struct Writer<'a> {
    repertoire: &'a Repertoire<'a>,
    rng: &'a mut Rng,
    registers: Vec<u8>,
    /// The main program, or the function being written.
    code: Vec<Item>,
    /// The finished functions, which go after the main program.
    functions: Vec<Item>,
    /// How many have been given out.
    labels: Label,
    in_loop: bool,
}

impl Writer<'_> {
    fn program(mut self) -> Vec<Item> {
        let length = 4 + self.rng.index(20);
        self.block(length, MOST_DEPTH);
        self.code.push(self.repertoire.plain(Halt));
        self.code.append(&mut self.functions);
        [self.repertoire.prologue(&self.code), self.code].concat()
    }

    fn label(&mut self) -> Label {
        self.labels += 1;
        self.labels
    }

    fn register(&mut self) -> u8 {
        self.registers[self.rng.index(self.registers.len())]
    }

    fn condition(&mut self) -> u8 {
        self.rng.u8(..condition::COUNT)
    }

    /// `depth` is how much further blocks may nest.
    fn block(&mut self, length: usize, depth: u8) {
        // The width of each range below is that choice's weight. Only the first nests nothing.
        let total_weight = if depth == 0 { 24 } else { 32 };
        for _ in 0..length {
            let inner_length = self.rng.index(4);
            match self.rng.u8(..total_weight) {
                0..24 => self.instruction(),
                24..28 => self.skipped_block(inner_length, depth - 1),
                28..30 => self.function(inner_length, depth - 1),
                30 if !self.in_loop => self.counted_loop(inner_length + 1, depth - 1),
                _ => self.fault(),
            }
        }
    }

    /// A block with a conditional jump over it.
    fn skipped_block(&mut self, length: usize, depth: u8) {
        let end = self.label();
        let condition = self.condition();
        self.code.push(self.repertoire.jump(condition, end));
        self.block(length, depth);
        self.code.push(Item::Label(end));
    }

    /// A new function, and a call of it.
    fn function(&mut self, length: usize, depth: u8) {
        let entry = self.label();
        let after_call = self.label();
        self.code.push(self.repertoire.call(entry));
        self.code.push(Item::Label(after_call));

        let caller = std::mem::take(&mut self.code);
        self.code.push(Item::Label(entry));
        self.block(length, depth);
        self.code.push(self.repertoire.plain(Return));
        self.functions.append(&mut self.code);
        self.code = caller;
    }

    fn counted_loop(&mut self, length: usize, depth: u8) {
        let repertoire = self.repertoire;
        let top = self.label();
        let rounds = self.rng.u64(2..6);
        self.code.push(repertoire.set(ONE, 1));
        self.code.push(repertoire.set(COUNTER, rounds));
        self.code.push(Item::Label(top));

        self.in_loop = true;
        self.block(length, depth);
        self.in_loop = false;

        let count_down = repertoire.make(Operate, function::SUBTRACT, ONE, COUNTER, 0);
        self.code.push(count_down);
        self.code.push(repertoire.jump(condition::NOT_EQUAL, top));
    }

    /// Something that ends the run, mostly on a path that is not taken.
    fn fault(&mut self) {
        let repertoire = self.repertoire;
        let end = self.label();
        let condition = self.condition();
        let ra = self.register();
        let rb = self.register();
        let choice = self.rng.u8(..4);
        let invalid = self.rng.pick(&repertoire.invalid);
        let fault = match choice {
            0 if let Some(&byte) = invalid => Item::Byte(byte),
            1 => repertoire.make(Load, 0, ra, rb, repertoire.outside()),
            2 => repertoire.make(Store, 0, ra, rb, repertoire.outside()),
            _ => repertoire.plain(Halt),
        };
        self.code.push(repertoire.jump(condition, end));
        self.code.push(fault);
        self.code.push(Item::Label(end));
    }

    fn instruction(&mut self) {
        let repertoire = self.repertoire;
        let ra = self.register();
        let rb = self.register();
        let item = self.instruction_on(ra, rb);
        if !repertoire.jumps_indirectly(item) {
            self.code.push(item);
            return;
        }
        // It needs a label to be sent to, and something to skip that would show if it ran.
        let target = self.label();
        let skipped = repertoire.make(Operate, function::ADD, ra, rb, 0);
        self.code.push(repertoire.aimed_at(item, target));
        self.code.push(skipped);
        self.code.push(Item::Label(target));
    }

    fn instruction_on(&mut self, ra: u8, rb: u8) -> Item {
        let repertoire = self.repertoire;
        let word = repertoire.isa.word;
        let offset = (self.rng.i64(-2..4) * word.bytes() as i64) as u64;
        // The width of each range below is that choice's weight.
        let choice = self.rng.u8(..21);
        let extra = self.rng.pick(&repertoire.extras);
        match choice {
            0 => repertoire.plain(Nop),
            1..4 => repertoire.make(Move, self.condition(), ra, rb, 0),
            4..6 => repertoire.set(rb, pointer(self.rng.u64(..POINTER_COUNT))),
            6 => repertoire.set(rb, self.number()),
            7..9 => repertoire.make(Store, 0, ra, rb, offset),
            9..12 => repertoire.make(Load, 0, ra, rb, offset),
            12..14 => repertoire.make(Push, 0, ra, rb, 0),
            15 if self.rng.bool() => repertoire.plain(Return),
            14..16 => repertoire.make(Pop, 0, ra, rb, 0),
            16..18 if let Some(&which) = extra => {
                repertoire.item(which, ra, rb, Value::Number(offset & word.mask()))
            }
            _ => repertoire.make(Operate, self.rng.u8(..function::COUNT), ra, rb, 0),
        }
    }

    /// Most often one at which the flags change.
    fn number(&mut self) -> u64 {
        let most_positive = self.repertoire.isa.word.mask() >> 1;
        let any = self.rng.u64(..);
        let numbers = [0, 1, u64::MAX, most_positive, most_positive + 1, any];
        numbers[self.rng.index(numbers.len())]
    }
}
