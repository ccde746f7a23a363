//! The directed tests: each known kind of hazard, in all its combinations.

use super::draft::{FAILS, HOLDS, Step, pointer};
use crate::isa::Behaviour::{self, *};
use crate::isa::{DEFAULT_MEMORY, FRAME_POINTER, STACK_POINTER};
use crate::verify::case::{Item, Value};
use crate::verify::repertoire::Repertoire;

const A: u8 = 0;
const B: u8 = 3;
const C: u8 = 1;
const SP: u8 = STACK_POINTER;
const OUTSIDE: u64 = 0x4000;

pub struct Recipe {
    pub topic: &'static str,
    pub steps: Vec<Step>,
}

type Steps = Vec<Step>;

pub fn recipes(repertoire: &Repertoire) -> Vec<Recipe> {
    let composer = Composer { r: repertoire };
    let topics: [(&str, Vec<Steps>); 6] = [
        ("instructions and registers", composer.singles()),
        ("conditions", composer.conditions()),
        ("data hazards", composer.pairs()),
        ("forwarding priority", composer.priorities()),
        ("control hazards", composer.controls()),
        ("exceptions", composer.exceptions()),
    ];
    topics
        .into_iter()
        .flat_map(|(topic, all)| all.into_iter().map(move |steps| Recipe { topic, steps }))
        .collect()
}

/// Every way to take one from each group, in order.
fn combinations(groups: &[&[Steps]]) -> Vec<Steps> {
    groups.iter().fold(vec![Vec::new()], |heads, group| {
        heads
            .iter()
            .flat_map(|head| group.iter().map(move |tail| [&head[..], tail].concat()))
            .collect()
    })
}

fn each(items: impl IntoIterator<Item = Item>) -> Vec<Steps> {
    let mut all: Vec<Steps> = Vec::new();
    for steps in items.into_iter().map(|item| vec![Step::Do(item)]) {
        if !all.contains(&steps) {
            all.push(steps);
        }
    }
    all
}

struct Composer<'a> {
    r: &'a Repertoire<'a>,
}

impl Composer<'_> {
    fn word(&self) -> u64 {
        self.r.isa.word.bytes() as u64
    }

    /// From none to `most` nops.
    fn gaps(&self, most: usize) -> Vec<Steps> {
        (0..=most)
            .map(|count| vec![Step::Do(self.r.plain(Nop)); count])
            .collect()
    }

    fn one(&self, behaviour: Behaviour, ra: u8, rb: u8) -> Item {
        self.r.make(behaviour, 0, ra, rb, 2 * self.word())
    }

    fn call(&self) -> Item {
        self.r.go(Call, 0, 0)
    }

    fn extras(&self, ra: u8, rb: u8, number: u64) -> Vec<Item> {
        let extra = |&which: &u8| {
            let item = self.r.item(
                which,
                ra,
                rb,
                Value::Number(number & self.r.isa.word.mask()),
            );
            if self.r.has_target(item) {
                self.r.item(which, ra, rb, Value::Label(0))
            } else {
                item
            }
        };
        self.r.extras.iter().map(extra).collect()
    }

    /// Every instruction that names registers, on these two.
    fn on(&self, ra: u8, rb: u8) -> Vec<Item> {
        let moves = [0, FAILS].map(|condition| self.r.make(Move, condition, ra, rb, 0));
        let others = [Store, Load, Operate, Push, Pop].map(|behaviour| self.one(behaviour, ra, rb));
        [
            &moves[..],
            &others,
            &[self.r.set(rb, pointer(17))],
            &self.extras(ra, rb, 2 * self.word()),
        ]
        .concat()
    }

    fn on_any(&self, pairs: &[(u8, u8)]) -> Vec<Steps> {
        let named = pairs.iter().flat_map(|&(ra, rb)| self.on(ra, rb));
        each(named.chain([self.call(), self.r.plain(Return)]))
    }

    /// Conditional jumps that are taken and not, with what follows on the right path and the wrong.
    fn branches(&self, directions: &[bool]) -> Vec<Steps> {
        let mut all = Vec::new();
        for (&backward, condition) in directions
            .iter()
            .flat_map(|backward| [(backward, HOLDS), (backward, FAILS)])
        {
            all.extend([true, false].map(|rest_at_target| {
                vec![Step::Branch {
                    condition,
                    backward,
                    rest_at_target,
                }]
            }));
        }
        all
    }

    fn singles(&self) -> Vec<Steps> {
        let count = self.r.isa.word.registers().len() as u8;
        let pairs: Vec<(u8, u8)> = (0..count)
            .flat_map(|id| [(id, id), (id, (id + 1) % count)])
            .collect();
        let offsets = [0, 3, self.word().wrapping_neg()].into_iter();
        let offsets = offsets.flat_map(|offset| {
            [Store, Load].map(|behaviour| self.r.make(behaviour, 0, A, B, offset))
        });
        let plain = [
            self.r.plain(Nop),
            self.r.go(Jump, 0, 0),
            self.r.set(A, 0x8877_6655_4433_2211),
        ];
        [
            vec![Vec::new()],
            self.on_any(&pairs),
            each(offsets.chain(plain)),
        ]
        .concat()
    }

    fn conditions(&self) -> Vec<Steps> {
        let (most, minus_one) = (self.r.isa.word.mask() >> 1, u64::MAX);
        let compute = |a: u64, b: u64, item: Item| {
            [self.r.set(A, a), self.r.set(B, b), item]
                .map(Step::Do)
                .to_vec()
        };
        let edges = [0, 1, 6, minus_one, most, most + 1];
        let mut all = Vec::new();
        for (a, b) in edges.into_iter().flat_map(|a| edges.map(|b| (a, b))) {
            let operations = (0..4)
                .map(|function| self.r.make(Operate, function, A, B, 0))
                .chain(self.extras(A, B, a));
            all.extend(operations.map(|item| compute(a, b, item)));
        }
        // Zero, positive and negative results, each with and without overflow.
        let sums = [
            (0, 0),
            (1, 1),
            (minus_one, 0),
            (most + 1, most + 1),
            (most + 1, minus_one),
            (most, 1),
        ];
        let mut flags: Vec<Steps> = sums
            .map(|(a, b)| compute(a, b, self.one(Operate, A, B)))
            .into();
        flags.extend(sums.into_iter().flat_map(|(a, b)| {
            self.extras(A, B, a)
                .into_iter()
                .map(move |item| compute(a, b, item))
        }));
        flags.push(Vec::new());
        let mut users = each((0..7).map(|condition| self.r.make(Move, condition, C, SP, 0)));
        for condition in 0..7 {
            users.extend([false, true].map(|backward| {
                vec![Step::Branch {
                    condition,
                    backward,
                    rest_at_target: true,
                }]
            }));
        }
        all.extend(combinations(&[&flags, &self.gaps(1), &users]));
        // No other instruction may disturb the flags on their way to a user.
        let less = [compute(minus_one, 0, self.one(Operate, A, B))];
        all.extend(combinations(&[
            &less,
            &self.on_any(&[(C, SP)]),
            &self.branches(&[false]),
        ]));
        all
    }

    /// Each instruction followed by each, at each distance, sharing a register through every operand.
    fn pairs(&self) -> Vec<Steps> {
        let first = [(A, B), (B, A), (A, A), (SP, B), (B, SP), (SP, SP)];
        let second = [(A, C), (C, A), (A, A), (SP, C), (C, SP)];
        let mut all = combinations(&[&self.on_any(&first), &self.gaps(3), &self.on_any(&second)]);
        let implicit = each(
            self.extras(A, B, 0)
                .into_iter()
                .filter(|&item| is_described(self.r, item)),
        );
        let framed = self.on_any(&[(FRAME_POINTER, C), (C, FRAME_POINTER)]);
        all.extend(combinations(&[&framed, &self.gaps(3), &implicit]));
        all.extend(combinations(&[&implicit, &self.gaps(3), &framed]));
        all
    }

    /// Two writers of one register, at every pair of distances from a reader.
    fn priorities(&self) -> Vec<Steps> {
        let mut all = Vec::new();
        for register in [A, SP] {
            let writers = |n: u64| {
                let moves =
                    [0, FAILS].map(|condition| self.r.make(Move, condition, C, register, 0));
                let load = self.r.make(Load, 0, register, B, n * self.word());
                each(moves.into_iter().chain([
                    self.r.set(register, pointer(16 + n)),
                    load,
                    self.one(Pop, register, 0),
                ]))
            };
            let readers = each([
                self.one(Move, register, C),
                self.one(Operate, C, register),
                self.one(Store, register, B),
            ]);
            for (before, after) in [(0, 0), (0, 1), (1, 0), (1, 1), (0, 2), (2, 0)] {
                let gap = |count: usize| self.gaps(count).split_off(count);
                all.extend(combinations(&[
                    &writers(1),
                    &gap(before),
                    &writers(2),
                    &gap(after),
                    &readers,
                ]));
            }
        }
        all
    }

    fn controls(&self) -> Vec<Steps> {
        let items = [
            self.r.plain(Nop),
            self.one(Load, A, B),
            self.one(Load, SP, B),
            self.one(Pop, A, 0),
            self.one(Operate, A, C),
            self.one(Store, C, A),
            self.one(Push, A, 0),
            self.call(),
            self.r.plain(Return),
            self.r.go(Jump, 0, 0),
        ];
        let plain = each(
            items.into_iter().chain(
                self.extras(C, A, 0)
                    .into_iter()
                    .filter(|&item| is_described(self.r, item)),
            ),
        );
        let all = [plain.clone(), self.branches(&[false])].concat();
        let backward = self.branches(&[true]);
        [
            combinations(&[&all, &all, &all]),
            combinations(&[&all, &backward]),
            combinations(&[&backward, &all, &plain]),
            combinations(&[&self.branches(&[false, true]), &self.on_any(&[(A, B)])]),
        ]
        .concat()
    }

    /// Instructions that end the run, each after whatever it needs.
    fn faults(&self) -> Vec<Steps> {
        let far = |behaviour| self.r.make(behaviour, 0, A, B, OUTSIDE);
        let direct = [
            self.r.plain(Halt),
            far(Load),
            far(Store),
            far(Jump),
            far(Call),
        ];
        let invalid = self.r.invalid.last().map(|&byte| Item::Byte(byte));
        let mut faults = each(direct.into_iter().chain(invalid));
        let mut users = vec![
            self.one(Push, A, 0),
            self.one(Pop, A, 0),
            self.call(),
            self.r.plain(Return),
        ];
        faults.extend(
            users
                .drain(..)
                .map(|item| vec![Step::Do(self.r.set(SP, OUTSIDE)), Step::Do(item)]),
        );
        for item in self
            .extras(FRAME_POINTER, FRAME_POINTER, 0)
            .into_iter()
            .filter(|&item| is_described(self.r, item))
        {
            faults.push(vec![
                Step::Do(self.r.set(FRAME_POINTER, OUTSIDE)),
                Step::Do(item),
            ]);
        }
        faults
    }

    fn exceptions(&self) -> Vec<Steps> {
        let (faults, last_word) = (self.faults(), DEFAULT_MEMORY as u64 - self.word());
        let effects = [
            self.one(Operate, C, C),
            self.one(Store, C, C),
            self.r.set(C, 1),
            self.one(Load, C, C),
        ];
        let effects = each(effects.into_iter().chain(self.extras(C, C, 8)));
        let before = each([
            self.one(Load, A, B),
            self.one(Load, B, B),
            self.one(Store, C, C),
            self.r.plain(Return),
            self.call(),
        ]);
        let edges = [last_word, last_word + 1, u64::MAX]
            .into_iter()
            .flat_map(|address| {
                [Load, Store].map(|behaviour| {
                    [self.r.set(B, address), self.r.make(behaviour, 0, A, B, 0)]
                        .map(Step::Do)
                        .to_vec()
                })
            });
        let branches = self.branches(&[false, true]);
        [
            combinations(&[&faults, &self.gaps(3), &effects]),
            combinations(&[&faults, &self.gaps(1), &faults]),
            combinations(&[&faults, &branches, &effects[..2]]),
            combinations(&[&before, &self.gaps(1), &faults, &effects[..2]]),
            combinations(&[&branches, &self.gaps(1), &faults, &effects[..2]]),
            each(self.r.invalid.iter().map(|&byte| Item::Byte(byte))),
            vec![
                [
                    self.r.set(A, OUTSIDE),
                    self.one(Push, A, 0),
                    self.r.plain(Return),
                ]
                .map(Step::Do)
                .to_vec(),
            ],
            edges.collect(),
        ]
        .concat()
    }
}

/// A described instruction may use any register or memory, so it joins more combinations.
fn is_described(repertoire: &Repertoire, item: Item) -> bool {
    matches!(item, Item::Instruction { which, .. } if repertoire.isa.instructions[usize::from(which)].behaviour == Described)
}
