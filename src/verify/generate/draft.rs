//! Turns a few instructions into a whole program.
//!
//! Every register and every word of data starts as a different valid address. So almost any
//! instructions can follow each other, and one that gets a stale operand gives another result.

use crate::isa::{Behaviour, FRAME_POINTER, NO_REGISTER, Operand, STACK_POINTER, WordSize};
use crate::verify::case::{Case, Item, Label, Prepared, Unfair, Value};
use crate::verify::repertoire::Repertoire;

/// Nothing but the filler uses it, so a filler that runs when it should not leaves a mark.
const WITNESS: u8 = 7;
const DATA: std::ops::Range<u64> = 0x400..0xa00;
/// Conditions with a known outcome while the flags are the first ones, or those of a positive result.
pub const HOLDS: u8 = 5;
pub const FAILS: u8 = 2;

/// The `n`th of some addresses that are well apart, and whose sums are still inside memory.
pub fn pointer(n: u64) -> u64 {
    DATA.start + 0x48 + n % 22 * 0x38
}

pub fn background(word: WordSize) -> Vec<(u64, Value)> {
    let (size, words) = (
        word.bytes() as u64,
        (DATA.end - DATA.start) / word.bytes() as u64,
    );
    // 37 has no factor in common with the count, so no two words are alike.
    (0..words)
        .map(|n| {
            (
                DATA.start + n * size,
                Value::Number(DATA.start + (n * 37 + 11) % words * size),
            )
        })
        .collect()
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    /// An instruction after which the next step runs, wherever it sends control.
    Do(Item),
    /// A conditional jump. The remaining steps go at its target or behind it, and filler at the other.
    Branch {
        condition: u8,
        backward: bool,
        rest_at_target: bool,
    },
}

impl Repertoire<'_> {
    /// The instruction at `which`, with the fields that it does not have left blank.
    pub(super) fn item(&self, which: u8, ra: u8, rb: u8, value: Value) -> Item {
        let instruction = &self.isa.instructions[usize::from(which)];
        let has_b = instruction.has(Operand::RegB) || instruction.has(Operand::Address);
        Item::Instruction {
            which,
            ra: if instruction.has(Operand::RegA) {
                ra
            } else {
                NO_REGISTER
            },
            rb: if has_b { rb } else { NO_REGISTER },
            value: if instruction.has_value() {
                value
            } else {
                Value::Number(0)
            },
        }
    }

    pub(super) fn make(&self, behaviour: Behaviour, ifun: u8, ra: u8, rb: u8, number: u64) -> Item {
        self.item(
            self.base(behaviour, ifun),
            ra,
            rb,
            Value::Number(number & self.isa.word.mask()),
        )
    }

    pub(in crate::verify) fn plain(&self, behaviour: Behaviour) -> Item {
        self.make(behaviour, 0, 0, 0, 0)
    }

    pub(super) fn set(&self, register: u8, number: u64) -> Item {
        self.make(Behaviour::MoveImmediate, 0, 0, register, number)
    }

    pub(super) fn go(&self, behaviour: Behaviour, ifun: u8, label: Label) -> Item {
        self.item(self.base(behaviour, ifun), 0, 0, Value::Label(label))
    }

    /// Whether the address of the next instruction may come from a register or from memory.
    pub(super) fn jumps_indirectly(&self, item: Item) -> bool {
        let Item::Instruction { which, .. } = item else {
            return false;
        };
        let instruction = &self.isa.instructions[usize::from(which)];
        instruction.behaviour == Behaviour::Return
            || instruction
                .effect
                .as_ref()
                .is_some_and(|effect| effect.sets_pc())
    }

    pub(super) fn has_target(&self, item: Item) -> bool {
        matches!(item, Item::Instruction { which, .. } if self.isa.instructions[usize::from(which)].has(Operand::Dest))
    }

    /// Instructions that change a register, the flags and memory, and then stop.
    fn filler(&self, mark: u64) -> [Item; 4] {
        [
            self.set(WITNESS, 0x100 + mark * 8),
            self.make(Behaviour::Operate, 0, WITNESS, WITNESS, 0),
            self.make(Behaviour::Store, 0, WITNESS, WITNESS, 0xe00),
            self.plain(Behaviour::Halt),
        ]
    }

    /// Sets each register that `code` may read.
    pub(super) fn prologue(&self, code: &[Item]) -> Vec<Item> {
        let mut used = [false; 16];
        for item in code {
            let &Item::Instruction { which, ra, rb, .. } = item else {
                continue;
            };
            let behaviour = self.isa.instructions[usize::from(which)].behaviour;
            let implied: &[u8] = match behaviour {
                Behaviour::Call | Behaviour::Return | Behaviour::Push | Behaviour::Pop => {
                    &[STACK_POINTER]
                }
                Behaviour::Described => &[STACK_POINTER, FRAME_POINTER],
                _ => &[],
            };
            implied
                .iter()
                .chain([&ra, &rb])
                .for_each(|&register| used[usize::from(register)] = true);
        }
        (0..NO_REGISTER)
            .filter(|&id| used[usize::from(id)])
            .map(|id| self.set(id, pointer(id.into())))
            .collect()
    }
}

pub fn follow(repertoire: &Repertoire, steps: &[Step]) -> Option<(Case, Prepared)> {
    const START: Label = 0;
    let items: Vec<Item> = steps
        .iter()
        .filter_map(|step| {
            if let Step::Do(item) = step {
                Some(*item)
            } else {
                None
            }
        })
        .collect();
    let mut first = vec![Item::Label(START)];
    first.extend(repertoire.prologue(&items));
    // The steps should meet only the hazards that they make themselves.
    first.extend([repertoire.plain(Behaviour::Nop); 3]);

    let (mut blocks, mut current) = (vec![first], 0);
    for (label, &step) in (1..).zip(steps) {
        let (item, backward, rest_at_target) = match step {
            Step::Branch {
                condition,
                backward,
                rest_at_target,
            } => (
                repertoire.go(Behaviour::Jump, condition, label),
                backward,
                rest_at_target,
            ),
            Step::Do(Item::Instruction {
                which,
                ra,
                rb,
                value: Value::Label(_),
            }) => (
                Item::Instruction {
                    which,
                    ra,
                    rb,
                    value: Value::Label(label),
                },
                false,
                true,
            ),
            Step::Do(item) if repertoire.jumps_indirectly(item) => (item, false, true),
            Step::Do(item) => {
                blocks[current].push(item);
                continue;
            }
        };
        blocks[current].push(item);
        let target = current + usize::from(!backward);
        blocks.insert(target, vec![Item::Label(label)]);
        let behind = current + usize::from(backward);
        let other;
        (current, other) = if rest_at_target {
            (target, behind)
        } else {
            (behind, target)
        };
        blocks[other].extend(repertoire.filler(label.into()));
    }
    blocks[current].push(repertoire.plain(Behaviour::Halt));
    let mut code = blocks.concat();
    if code[0] != Item::Label(START) {
        code.insert(0, repertoire.go(Behaviour::Jump, 0, START));
    }
    let mut case = Case {
        code,
        data: background(repertoire.isa.word),
    };
    for _ in 0..=steps.len() {
        match case.prepare(repertoire.isa) {
            Ok(prepared) => return Some((case, prepared)),
            Err(Unfair::Astray { item, to }) => redirect(repertoire, &mut case, item, to)?,
            Err(_) => return None,
        }
    }
    None
}

/// Makes the indirect jump at `item`, which went to address `to`, go to the next label instead.
/// Few values in the program are `to`, so it is quick to find the one that the jump used.
pub fn redirect(repertoire: &Repertoire, case: &mut Case, item: usize, to: u64) -> Option<()> {
    let label = case.code[item..].iter().find_map(|item| {
        if let Item::Label(label) = item {
            Some(*label)
        } else {
            None
        }
    })?;
    let candidates: Vec<usize> = (0..)
        .zip(case.values_mut())
        .filter(|(_, value)| **value == Value::Number(to))
        .map(|(at, _)| at)
        .collect();
    let mut replace = |at: usize, value: Value| {
        case.values_mut()
            .skip(at)
            .take(1)
            .for_each(|old| *old = value);
        !matches!(case.prepare(repertoire.isa), Err(Unfair::Astray { to: again, .. }) if again == to)
    };
    candidates
        .into_iter()
        .rev()
        .find(|&at| replace(at, Value::Label(label)) || replace(at, Value::Number(to)))
        .map(drop)
}
