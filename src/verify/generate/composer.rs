//! The short sequences that directed tests are put together from.

use super::draft::{FAILS, HOLDS, Step, pointer};
use super::items::condition::ALWAYS;
use super::items::register::{RAX, RBX};
use crate::isa::Behaviour::{self, Load, Move, Nop, Operate, Pop, Push, Return, Store};
use crate::verify::case::{Item, Label, Value};
use crate::verify::repertoire::Repertoire;

/// Any label will do, since laying out the steps gives each jump its own.
pub const SOME_LABEL: Label = 0;
/// The index of a [`pointer`] that no register starts with, nor any of the next few.
pub const SPARE_POINTER: u64 = 16;

pub const MINUS_ONE: u64 = u64::MAX;

pub type Steps = Vec<Step>;

/// Every way to take one from each group, in order.
pub fn combinations(groups: &[&[Steps]]) -> Vec<Steps> {
    let mut all = vec![Steps::new()];
    for &group in groups {
        let mut longer = Vec::new();
        for head in &all {
            for tail in group {
                longer.push([head.as_slice(), tail].concat());
            }
        }
        all = longer;
    }
    all
}

/// One sequence of all these instructions.
pub fn in_turn(items: &[Item]) -> Steps {
    items.iter().copied().map(Step::Do).collect()
}

/// These items just as they are.
pub fn raw(items: &[Item]) -> Steps {
    items.iter().copied().map(Step::Raw).collect()
}

/// A sequence of one for each different instruction.
pub fn each(items: impl IntoIterator<Item = Item>) -> Vec<Steps> {
    let mut all = Vec::new();
    for item in items {
        let steps = in_turn(&[item]);
        if !all.contains(&steps) {
            all.push(steps);
        }
    }
    all
}

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Forward,
    Backward,
}

pub fn branch(jump: Item, direction: Direction, rest_at_target: bool) -> Steps {
    vec![Step::Branch {
        jump,
        backward: direction == Direction::Backward,
        rest_at_target,
    }]
}

/// Each of `jumps`, with what follows at its target and behind it.
pub fn both_paths(jumps: &[Item], directions: &[Direction]) -> Vec<Steps> {
    let mut all = Vec::new();
    for &direction in directions {
        for &jump in jumps {
            for rest_at_target in [true, false] {
                all.push(branch(jump, direction, rest_at_target));
            }
        }
    }
    all
}

pub struct Composer<'a> {
    pub repertoire: &'a Repertoire<'a>,
}

impl Composer<'_> {
    pub fn word_bytes(&self) -> u64 {
        self.repertoire.isa.word.bytes() as u64
    }

    /// For an instruction whose constant is not what is being tested.
    pub fn usual_constant(&self) -> u64 {
        2 * self.word_bytes()
    }

    pub fn nops(&self, count: usize) -> Steps {
        vec![Step::Do(self.repertoire.plain(Nop)); count]
    }

    /// From none to `most` nops.
    pub fn gaps(&self, most: usize) -> Vec<Steps> {
        (0..=most).map(|count| self.nops(count)).collect()
    }

    /// The first instruction that behaves so, such as `add` for [`Operate`].
    pub fn one(&self, behaviour: Behaviour, ra: u8, rb: u8) -> Item {
        self.repertoire
            .make(behaviour, 0, ra, rb, self.usual_constant())
    }

    pub fn call(&self) -> Item {
        self.repertoire.call(SOME_LABEL)
    }

    pub fn jump(&self) -> Item {
        self.jump_if(ALWAYS)
    }

    pub fn jump_if(&self, condition: u8) -> Item {
        self.repertoire.jump(condition, SOME_LABEL)
    }

    /// Conditional jumps that are taken and not, with what follows on the right path and the wrong.
    pub fn branches(&self, directions: &[Direction]) -> Vec<Steps> {
        both_paths(&[HOLDS, FAILS].map(|it| self.jump_if(it)), directions)
    }

    /// Runs `item` with `a` in `%rax` and `b` in `%rbx`.
    pub fn compute(&self, a: u64, b: u64, item: Item) -> Steps {
        let set_a = self.repertoire.set(RAX, a);
        let set_b = self.repertoire.set(RBX, b);
        in_turn(&[set_a, set_b, item])
    }

    pub fn most_positive(&self) -> u64 {
        self.repertoire.isa.word.mask() >> 1
    }

    pub fn most_negative(&self) -> u64 {
        self.most_positive() + 1
    }

    /// Pairs whose sums are zero, positive and negative: first without overflow, then with it.
    pub fn flag_setting_sums(&self) -> [(u64, u64); 6] {
        [
            (0, 0),
            (1, 1),
            (MINUS_ONE, 0),
            (self.most_negative(), self.most_negative()),
            (self.most_negative(), MINUS_ONE),
            (self.most_positive(), 1),
        ]
    }

    pub fn ret(&self) -> Item {
        self.repertoire.plain(Return)
    }

    /// A move that happens, and one that does not.
    pub fn moves(&self, ra: u8, rb: u8) -> Vec<Item> {
        let with = |condition| self.repertoire.make(Move, condition, ra, rb, 0);
        vec![with(ALWAYS), with(FAILS)]
    }

    /// Each optional instruction that is being tested.
    pub fn extras(&self, ra: u8, rb: u8, number: u64) -> Vec<Item> {
        let repertoire = self.repertoire;
        let value = Value::Number(number & repertoire.isa.word.mask());
        let mut items = Vec::new();
        for &which in &repertoire.extras {
            let item = repertoire.item(which, ra, rb, value);
            items.push(repertoire.aimed_at(item, SOME_LABEL));
        }
        items
    }

    /// A described instruction may use any register or memory, so it joins more combinations.
    pub fn described(&self, ra: u8, rb: u8) -> Vec<Item> {
        let mut items = self.extras(ra, rb, 0);
        items.retain(|&item| self.repertoire.is_described(item));
        items
    }

    /// Every instruction that names registers, on each of these pairs; then `call` and `ret`.
    pub fn all_on(&self, pairs: &[(u8, u8)]) -> Vec<Steps> {
        let mut items = Vec::new();
        for &(ra, rb) in pairs {
            items.extend(self.moves(ra, rb));
            for behaviour in [Store, Load, Operate, Push, Pop] {
                items.push(self.one(behaviour, ra, rb));
            }
            items.push(self.repertoire.set(rb, pointer(SPARE_POINTER + 1)));
            items.extend(self.extras(ra, rb, self.usual_constant()));
        }
        items.push(self.call());
        items.push(self.ret());
        each(items)
    }
}
