//! Finds inputs on which each condition of a described instruction's effect goes each way.
//!
//! It changes one input at a time, to values that the effect names or that would make the two sides
//! of a comparison equal, and keeps each change that shows something new.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::composer::Composer;
use super::draft::{DATA, background, pointer};
use crate::isa::{Condition, Model, NO_REGISTER, Workings, alu};
use crate::verify::case::{Case, Item, Value};

/// The search tries changes to so many situations, and keeps no more.
const MOST_SITUATIONS: usize = 48;
/// Where the instruction is put while it is tried.
const ADDRESS: u64 = 0x40;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Input {
    Register(u8),
    Constant,
    /// Its value is an index into [`Composer::flag_setting_sums`].
    Flags,
    Word(u64),
}

pub type Inputs = BTreeMap<Input, u64>;

pub struct Situation {
    pub inputs: Inputs,
    /// Whether each condition holds.
    pub truths: Vec<bool>,
}

/// How the two sides of a condition compare, as finely as a slip could tell.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Closeness {
    signed: Ordering,
    unsigned: Ordering,
    is_adjacent: bool,
}

impl Closeness {
    fn of(&Condition { left, right, .. }: &Condition) -> Self {
        Self {
            signed: left.cmp(&right),
            unsigned: (left as u64).cmp(&(right as u64)),
            is_adjacent: left.abs_diff(right) == 1,
        }
    }
}

#[derive(PartialEq, Eq, Hash)]
enum Sight {
    Truths(Vec<bool>),
    /// With the index of the condition.
    Closeness(usize, Closeness),
}

#[derive(Clone)]
struct Trial {
    inputs: Inputs,
    conditions: Vec<Condition>,
    /// It does not fault, and keeps away from where the code will be.
    is_usable: bool,
}

impl Trial {
    fn truths(&self) -> Vec<bool> {
        self.conditions.iter().map(|it| it.holds).collect()
    }

    fn sights(&self) -> impl Iterator<Item = Sight> {
        let closeness = self.conditions.iter().map(Closeness::of).enumerate();
        let of_each = closeness.map(|(at, closeness)| Sight::Closeness(at, closeness));
        of_each.chain([Sight::Truths(self.truths())])
    }
}

struct Search<'a> {
    composer: &'a Composer<'a>,
    item: Item,
    /// Memory with the usual data.
    image: Vec<u8>,
    /// Values to try for every input.
    numbers: Vec<u64>,
}

/// The situations of `item`, a described instruction, the plainest first.
pub fn find(composer: &Composer, item: Item) -> Vec<Situation> {
    let Some((search, usual)) = Search::new(composer, item) else {
        return Vec::new();
    };
    let mut kept = vec![search.attempt(usual)];
    let mut seen = FxHashSet::default();
    if kept[0].is_usable {
        seen.extend(kept[0].sights());
    }
    let mut next = 0;
    while let Some(trial) = kept.get(next).cloned() {
        for inputs in search.changes_to(&trial) {
            let changed = search.attempt(inputs);
            let is_new = changed.sights().any(|sight| !seen.contains(&sight));
            if is_new && changed.is_usable && kept.len() < MOST_SITUATIONS {
                seen.extend(changed.sights());
                kept.push(changed);
            }
        }
        next += 1;
    }
    let usable = kept.into_iter().filter(|trial| trial.is_usable);
    usable
        .map(|trial| Situation {
            truths: trial.truths(),
            inputs: trial.inputs,
        })
        .collect()
}

/// `item` with the constant that `inputs` give it, if they give one.
pub fn with_constant(mut item: Item, inputs: &Inputs) -> Item {
    if let (Item::Instruction { value, .. }, Some(&number)) =
        (&mut item, inputs.get(&Input::Constant))
    {
        *value = Value::Number(number);
    }
    item
}

impl<'a> Search<'a> {
    /// Also gives the inputs that any test would have.
    fn new(composer: &'a Composer, item: Item) -> Option<(Self, Inputs)> {
        let repertoire = composer.repertoire;
        let Item::Instruction { which, ra, rb, .. } = item else {
            return None;
        };
        let instruction = repertoire.instruction(which);
        let effect = instruction.effect.as_ref()?;

        let mut usual = Inputs::new();
        let named = [ra, rb].into_iter().filter(|&id| id != NO_REGISTER);
        for id in named.chain(repertoire.implied_registers(which)) {
            usual.insert(Input::Register(id), pointer(id.into()));
        }
        if instruction.has_value() && !repertoire.has_target(item) {
            usual.insert(Input::Constant, composer.usual_constant());
        }
        if effect.reads_flags() {
            usual.insert(Input::Flags, 0);
        }

        let scaled_pointer = pointer(0) / composer.word_bytes();
        let mut numbers = vec![0, 2, 3, pointer(0), scaled_pointer];
        numbers.extend([composer.most_negative(), composer.most_positive()]);
        numbers.extend(effect.numbers().map(|number| number as u64));

        let data = background(repertoire.isa.word);
        let image = Case::new(Vec::new(), data, repertoire.memory_size).image(repertoire.isa);
        let search = Self {
            composer,
            item,
            image,
            numbers,
        };
        Some((search, usual))
    }

    /// The words that the instruction loads become inputs too.
    fn attempt(&self, mut inputs: Inputs) -> Trial {
        let isa = self.composer.repertoire.isa;
        let size = isa.word.bytes();
        let mut model = Model::new(isa, self.image.clone());
        for (&input, &value) in &inputs {
            match input {
                Input::Register(id) => model.machine.registers[usize::from(id)] = value,
                Input::Constant => {}
                Input::Flags => {
                    let (a, b) = self.composer.flag_setting_sums()[value as usize];
                    let mask = isa.word.mask();
                    model.alu(alu::ADD, a & mask, b & mask);
                }
                Input::Word(address) => {
                    let word = &mut model.machine.memory[address as usize..][..size];
                    word.copy_from_slice(&value.to_le_bytes()[..size]);
                }
            }
        }
        let mut code = Vec::new();
        with_constant(self.item, &inputs).encode(isa, |_| DATA.start, &mut code);
        model.machine.memory[ADDRESS as usize..][..code.len()].copy_from_slice(&code);
        model.pc = ADDRESS;

        let before = model.machine.clone();
        let mut workings = Workings::default();
        let has_completed = model.step_noting(&mut workings).is_ok();
        let mut accesses = workings.loads.iter().chain(&model.stored);
        let room = DATA.start..=(self.image.len() - size) as u64;
        let is_usable = has_completed && accesses.all(|address| room.contains(address));
        for &address in workings.loads.iter().filter(|_| is_usable) {
            let word = Input::Word(address);
            inputs.entry(word).or_insert(before.word_at(address));
        }
        Trial {
            inputs,
            conditions: workings.conditions,
            is_usable,
        }
    }

    fn changes_to(&self, trial: &Trial) -> Vec<Inputs> {
        let mask = self.composer.repertoire.isa.word.mask();
        let mut all = Vec::new();
        for &input in trial.inputs.keys() {
            let with = |value: u64| {
                let mut inputs = trial.inputs.clone();
                inputs.insert(input, value & mask);
                inputs
            };
            if input == Input::Flags {
                all.extend((0..self.composer.flag_setting_sums().len() as u64).map(with));
                continue;
            }
            let old = trial.inputs[&input];
            let one_more = self.attempt(with(old.wrapping_add(1)));
            let mut values = self.numbers.clone();
            for (now, then) in trial.conditions.iter().zip(&one_more.conditions) {
                values.extend(values_that_balance(old, now, then));
            }
            let neighbours = |value: u64| [value, value.wrapping_add(1), value.wrapping_sub(1)];
            all.extend(values.into_iter().flat_map(neighbours).map(with));
            if !trial.conditions.is_empty() {
                let bits = 0..mask.count_ones();
                all.extend(bits.map(|bit| with(old ^ 1 << bit)));
            }
        }
        all
    }
}

/// Guesses at the value that makes a condition's sides equal. The condition is `now` while the
/// input is `old`, and `then` when it is one more.
fn values_that_balance(old: u64, now: &Condition, then: &Condition) -> Vec<u64> {
    let difference = now.left.wrapping_sub(now.right);
    let slope = then.left.wrapping_sub(then.right).wrapping_sub(difference);
    let by_slope = difference.checked_div(slope);
    let mut values = Vec::from_iter(by_slope.map(|steps| old.wrapping_sub(steps as u64)));
    // The condition may be about a field of the input.
    let wrong_bits = (now.left ^ now.right) as u64;
    values.extend((0..64).step_by(4).map(|shift| old ^ wrong_bits << shift));
    values
}
