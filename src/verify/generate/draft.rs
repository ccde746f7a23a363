//! Turns a few instructions into a whole program.
//!
//! Every register and every word of data starts as a different valid address. So almost any
//! instructions can follow each other, and one that gets a stale operand gives another result.

use std::ops::Range;

use super::items::{condition, function, register};
use crate::isa::{Behaviour, NO_REGISTER, WordSize};
use crate::verify::case::{Case, Item, Label, Prepared, Unfair, Value};
use crate::verify::repertoire::Repertoire;

/// Only the filler uses this register, so a filler that runs when it should not leaves a mark.
pub const WITNESS: u8 = register::RDI;
pub const DATA: Range<u64> = 0x400..0xa00;
/// How many different addresses [`pointer`] gives.
pub const POINTER_COUNT: u64 = 22;

/// A condition that holds for the first flags, and for those of a positive result.
pub const HOLDS: u8 = condition::GREATER_OR_EQUAL;
/// A condition that fails for both.
pub const FAILS: u8 = condition::LESS;

/// Where the prologue is. The labels of the steps count from 1.
pub const START: Label = 0;
/// Enough nops for an instruction to write back before the next one is decoded.
pub const SAFE_GAP: usize = 3;

/// One of some addresses that are well apart, and whose sums are still inside memory.
pub fn pointer(index: u64) -> u64 {
    // It leaves room below for pushes and negative offsets.
    const FIRST: u64 = DATA.start + 0x48;
    const SPACING: u64 = 0x38;
    FIRST + (index % POINTER_COUNT) * SPACING
}

/// The data that every program starts with: each word holds the address of another.
pub fn background(word: WordSize) -> Vec<(u64, Value)> {
    // The stride has no factor in common with the count, so no two words are alike.
    const STRIDE: u64 = 37;
    const SHIFT: u64 = 11;
    let size = word.bytes() as u64;
    let count = (DATA.end - DATA.start) / size;
    let address = |index: u64| DATA.start + index * size;
    let entry = |index: u64| {
        let other = (index * STRIDE + SHIFT) % count;
        (address(index), Value::Number(address(other)))
    };
    (0..count).map(entry).collect()
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    /// An instruction after which the next step runs, wherever it sends control.
    Do(Item),
    /// A conditional jump. The remaining steps go at its target or behind it, and filler goes at
    /// the other place.
    Branch {
        jump: Item,
        backward: bool,
        rest_at_target: bool,
    },
    /// An item just as it is. Its labels must be above those that the layout gives out.
    Raw(Item),
    /// A word that memory starts with.
    Word(u64, Value),
}

/// Instructions that change a register, the flags and memory, and then stop. Each label's filler
/// leaves other values.
pub fn filler(repertoire: &Repertoire, label: Label) -> [Item; 4] {
    const ABOVE_DATA: u64 = 0xb00;
    let mark = 0x100 + u64::from(label) * 8;
    [
        repertoire.set(WITNESS, mark),
        repertoire.make(Behaviour::Operate, function::ADD, WITNESS, WITNESS, 0),
        repertoire.make(Behaviour::Store, 0, WITNESS, WITNESS, ABOVE_DATA),
        repertoire.plain(Behaviour::Halt),
    ]
}

impl Repertoire<'_> {
    /// Sets each register that `code` may read.
    pub(super) fn prologue(&self, code: &[Item]) -> Vec<Item> {
        let mut is_used = [false; NO_REGISTER as usize + 1];
        for &item in code {
            let Item::Instruction { which, ra, rb, .. } = item else {
                continue;
            };
            for register in [ra, rb].into_iter().chain(self.implied_registers(which)) {
                is_used[usize::from(register)] = true;
            }
        }
        (0..NO_REGISTER)
            .filter(|&register| is_used[usize::from(register)])
            .map(|register| self.set(register, pointer(register.into())))
            .collect()
    }
}

/// The program that runs these steps, if a fair one can be made.
pub fn follow(repertoire: &Repertoire, steps: &[Step]) -> Option<(Case, Prepared)> {
    let mut layout = Layout::new(repertoire, steps);
    for (label, &step) in (START + 1..).zip(steps) {
        layout.add(step, label);
    }
    let isa = repertoire.isa;
    let mut case = Case::new(
        layout.finish(),
        background(isa.word),
        repertoire.memory_size,
    );
    for &step in steps {
        if let Step::Word(address, value) = step {
            case.set_word(isa, address, value);
        }
    }
    // A program that places its code is about addresses, and any address will do.
    if case.code.iter().any(|it| matches!(it, Item::Position(_))) {
        case.may_touch_code = true;
        case.drop_data_under_code(isa);
    }

    // Each step may be an indirect jump, which needs a round to be given its target.
    for _ in 0..=steps.len() {
        match case.prepare(isa) {
            Ok(prepared) => return Some((case, prepared)),
            Err(Unfair::Astray { item, to }) => redirect(repertoire, &mut case, item, to)?,
            Err(_) => return None,
        }
    }
    None
}

/// Places steps in blocks of straight code.
struct Layout<'a> {
    repertoire: &'a Repertoire<'a>,
    /// In the order of their addresses. Each starts with a label.
    blocks: Vec<Vec<Item>>,
    /// The block that takes the next step.
    current: usize,
}

impl<'a> Layout<'a> {
    /// Starts with the prologue that `steps` need.
    fn new(repertoire: &'a Repertoire, steps: &[Step]) -> Self {
        let mut items = Vec::new();
        for &step in steps {
            if let Step::Do(item) | Step::Raw(item) | Step::Branch { jump: item, .. } = step {
                items.push(item);
            }
        }
        let mut first = vec![Item::Label(START)];
        first.extend(repertoire.prologue(&items));
        // The steps should meet only the hazards that they make themselves.
        first.extend([repertoire.plain(Behaviour::Nop); SAFE_GAP]);
        Self {
            repertoire,
            blocks: vec![first],
            current: 0,
        }
    }

    fn push(&mut self, item: Item) {
        self.blocks[self.current].push(item);
    }

    /// If the step sends control somewhere, that place gets `label`.
    fn add(&mut self, step: Step, label: Label) {
        match step {
            Step::Raw(item) => self.push(item),
            Step::Word(..) => {}
            Step::Branch {
                jump,
                backward,
                rest_at_target,
            } => {
                self.push(self.repertoire.aimed_at(jump, label));
                let fork = self.fork(label, backward);
                if rest_at_target {
                    self.continue_in(fork.target, fork.behind, label);
                } else {
                    self.continue_in(fork.behind, fork.target, label);
                }
            }
            Step::Do(item) => {
                let names_label = matches!(
                    item,
                    Item::Instruction {
                        value: Value::Label(_),
                        ..
                    }
                );
                if names_label {
                    self.push(self.repertoire.aimed_at(item, label));
                } else {
                    self.push(item);
                }
                if names_label || self.repertoire.jumps_indirectly(item) {
                    let fork = self.fork(label, false);
                    self.continue_in(fork.target, fork.behind, label);
                }
            }
        }
    }

    /// Adds a block for the target of the jump just placed, before or after the jump's own block.
    fn fork(&mut self, label: Label, backward: bool) -> Fork {
        let earlier = self.current;
        let later = self.current + 1;
        let fork = if backward {
            Fork {
                target: earlier,
                behind: later,
            }
        } else {
            Fork {
                target: later,
                behind: earlier,
            }
        };
        self.blocks.insert(fork.target, vec![Item::Label(label)]);
        fork
    }

    /// Sends the remaining steps to the block `rest`, and ends the block `other` with filler.
    fn continue_in(&mut self, rest: usize, other: usize, label: Label) {
        self.current = rest;
        self.blocks[other].extend(filler(self.repertoire, label));
    }

    fn finish(mut self) -> Vec<Item> {
        self.push(self.repertoire.plain(Behaviour::Halt));
        let mut code = self.blocks.concat();
        // The target of a backward jump may have come before the prologue.
        if code[0] != Item::Label(START) {
            code.insert(0, self.repertoire.jump(condition::ALWAYS, START));
        }
        code
    }
}

/// The two blocks that may run after a jump.
struct Fork {
    target: usize,
    behind: usize,
}

/// Makes the indirect jump at `item`, which went to address `to`, go to the next label instead.
/// Few values in the program are `to`, so it is quick to find the one that the jump used.
pub fn redirect(repertoire: &Repertoire, case: &mut Case, item: usize, to: u64) -> Option<()> {
    let label = case.code[item..].iter().find_map(|item| item.label())?;
    for (at, value) in case.values().into_iter().enumerate().rev() {
        if value != Value::Number(to) {
            continue;
        }
        case.set_value(at, Value::Label(label));
        match case.prepare(repertoire.isa) {
            Err(Unfair::Astray { to: again, .. }) if again == to => case.set_value(at, value),
            _ => return Some(()),
        }
    }
    redirect_by_offset(repertoire, case, item, to)
}

/// As [`redirect`], for a described jump that adds a constant to something, such as the PC.
fn redirect_by_offset(
    repertoire: &Repertoire,
    case: &mut Case,
    item: usize,
    to: u64,
) -> Option<()> {
    if !repertoire.is_described(case.code[item]) {
        return None;
    }
    let isa = repertoire.isa;
    let mut places = case.code.iter().zip(case.addresses(isa)).skip(item);
    let (_, wanted) = places.find(|(it, _)| it.label().is_some())?;
    for at in (0..=item).rev() {
        let mut changed = case.clone();
        let Item::Instruction { which, value, .. } = &mut changed.code[at] else {
            continue;
        };
        let Value::Number(number) = value else {
            continue;
        };
        if !repertoire.instruction(*which).has_value() {
            continue;
        }
        *number = number.wrapping_add(wanted).wrapping_sub(to) & isa.word.mask();
        if !matches!(changed.prepare(isa), Err(Unfair::Astray { item: it, .. }) if it <= item) {
            *case = changed;
            return Some(());
        }
    }
    None
}
