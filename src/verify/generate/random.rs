//! Random programs that are dense in hazards: few registers, and much control flow.

use fastrand::Rng;

use super::draft::{background, pointer, redirect};
use crate::isa::Behaviour::*;
use crate::isa::{FRAME_POINTER, Fault, STACK_POINTER};
use crate::verify::case::{Case, Item, Label, Prepared, Unfair, Value};
use crate::verify::repertoire::Repertoire;

/// Loops count in this register, and step it by the other; nothing else writes them.
const COUNTER: u8 = 6;
const ONE: u8 = 7;
const NOT_EQUAL: u8 = 4;

/// Program number `index` of those that `seed` gives.
pub fn program(repertoire: &Repertoire, seed: u64, index: u64) -> Option<(Case, Prepared)> {
    let mut rng = Rng::with_seed(Rng::with_seed(seed).u64(..).wrapping_add(index)).fork();
    let count = repertoire.isa.word.registers().len() as u8;
    let mut registers = vec![STACK_POINTER];
    registers.extend(
        (0..rng.usize(1..4))
            .map(|_| rng.u8(..count))
            .filter(|id| ![COUNTER, ONE].contains(id)),
    );
    registers.extend(
        [0].into_iter()
            .chain((!repertoire.extras.is_empty() && rng.bool()).then_some(FRAME_POINTER)),
    );
    let mut writer = Writer {
        r: repertoire,
        rng,
        registers,
        code: Vec::new(),
        functions: Vec::new(),
        labels: 0,
        in_loop: false,
    };
    let length = writer.rng.usize(4..24);
    writer.block(length, 2);
    let Writer {
        mut code,
        functions,
        mut rng,
        ..
    } = writer;
    code.push(repertoire.plain(Halt));
    code.extend(functions);
    code.splice(..0, repertoire.prologue(&code));

    // An instruction that spoils the program, or most often one that cuts it short, is taken out.
    let mut case = Case {
        code,
        data: background(repertoire.isa.word),
    };
    for _ in 0..12 {
        let spoiler = match case.rehearse(repertoire.isa) {
            Ok((prepared, _)) if prepared.fault == Fault::Halt || rng.u8(..4) == 0 => {
                return Some((case, prepared));
            }
            Err(Unfair::Astray { item, to })
                if redirect(repertoire, &mut case, item, to).is_some() =>
            {
                continue;
            }
            Ok((_, item)) | Err(Unfair::Astray { item, .. } | Unfair::TouchesCode { item }) => item,
            Err(Unfair::Unbounded) => return None,
        };
        let ends_code = spoiler + 1 == case.code.len();
        case.code[spoiler] = repertoire.plain(if ends_code { Halt } else { Nop });
    }
    None
}

struct Writer<'a> {
    r: &'a Repertoire<'a>,
    rng: Rng,
    registers: Vec<u8>,
    code: Vec<Item>,
    functions: Vec<Item>,
    labels: Label,
    in_loop: bool,
}

impl Writer<'_> {
    fn label(&mut self) -> Label {
        self.labels += 1;
        self.labels
    }

    fn register(&mut self) -> u8 {
        self.registers[self.rng.usize(..self.registers.len())]
    }

    /// `depth` is how much further blocks may nest.
    fn block(&mut self, length: usize, depth: u8) {
        for _ in 0..length {
            let inner = self.rng.usize(..4);
            match self.rng.u8(..if depth == 0 { 24 } else { 32 }) {
                0..24 => self.instruction(),
                24..28 => {
                    let (label, condition) = (self.label(), self.rng.u8(..7));
                    self.code.push(self.r.go(Jump, condition, label));
                    self.block(inner, depth - 1);
                    self.code.push(Item::Label(label));
                }
                28 | 29 => self.function(inner, depth),
                30 if !self.in_loop => self.counted_loop(inner + 1, depth),
                _ => self.fault(),
            }
        }
    }

    fn function(&mut self, length: usize, depth: u8) {
        let (entry, back) = (self.label(), self.label());
        self.code
            .extend([self.r.go(Call, 0, entry), Item::Label(back)]);
        let caller = std::mem::replace(&mut self.code, vec![Item::Label(entry)]);
        self.block(length, depth - 1);
        self.code.push(self.r.plain(Return));
        self.functions
            .extend(std::mem::replace(&mut self.code, caller));
    }

    fn counted_loop(&mut self, length: usize, depth: u8) {
        let top = self.label();
        self.code.extend([
            self.r.set(ONE, 1),
            self.r.set(COUNTER, self.rng.u64(2..6)),
            Item::Label(top),
        ]);
        self.in_loop = true;
        self.block(length, depth - 1);
        self.in_loop = false;
        self.code.extend([
            self.r.make(Operate, 1, ONE, COUNTER, 0),
            self.r.go(Jump, NOT_EQUAL, top),
        ]);
    }

    /// Something that ends the run, mostly on a path that is not taken.
    fn fault(&mut self) {
        let (label, condition, (ra, rb)) = (
            self.label(),
            self.rng.u8(..7),
            (self.register(), self.register()),
        );
        let item = match (self.rng.u8(..4), self.rng.choice(&self.r.invalid)) {
            (0, Some(&byte)) => Item::Byte(byte),
            (1, _) => self.r.make(Load, 0, ra, rb, 0x4000),
            (2, _) => self.r.make(Store, 0, ra, rb, 0x4000),
            _ => self.r.plain(Halt),
        };
        self.code
            .extend([self.r.go(Jump, condition, label), item, Item::Label(label)]);
    }

    fn instruction(&mut self) {
        let (ra, rb, word) = (self.register(), self.register(), self.r.isa.word);
        let offset = (self.rng.i64(-2..4) * word.bytes() as i64) as u64;
        let item = match (self.rng.u8(..21), self.rng.choice(&self.r.extras)) {
            (0, _) => self.r.plain(Nop),
            (1..4, _) => self.r.make(Move, self.rng.u8(..7), ra, rb, 0),
            (4 | 5, _) => self.r.set(rb, pointer(self.rng.u64(..22))),
            (6, _) => self.r.set(
                rb,
                [0, 1, u64::MAX, word.mask() >> 1, self.rng.u64(..)][self.rng.usize(..5)],
            ),
            (7 | 8, _) => self.r.make(Store, 0, ra, rb, offset),
            (9..12, _) => self.r.make(Load, 0, ra, rb, offset),
            (12 | 13, _) => self.r.make(Push, 0, ra, rb, 0),
            (14, _) => self.r.make(Pop, 0, ra, rb, 0),
            (15, _) if self.rng.bool() => self.r.plain(Return),
            (15, _) => self.r.make(Pop, 0, ra, rb, 0),
            (16 | 17, Some(&which)) => {
                self.r
                    .item(which, ra, rb, Value::Number(offset & word.mask()))
            }
            _ => self.r.make(Operate, self.rng.u8(..4), ra, rb, 0),
        };
        if !self.r.jumps_indirectly(item) {
            return self.code.push(item);
        }
        let label = self.label();
        let item = match item {
            Item::Instruction { which, .. } if self.r.has_target(item) => {
                self.r.item(which, ra, rb, Value::Label(label))
            }
            _ => item,
        };
        self.code
            .extend([item, self.r.make(Operate, 0, ra, rb, 0), Item::Label(label)]);
    }
}
