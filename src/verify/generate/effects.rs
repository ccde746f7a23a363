//! Directed tests of a described instruction: each way that its effect can go, among hazards and
//! on wrong paths.

use super::composer::Direction::{Backward, Forward};
use super::composer::{Composer, SOME_LABEL, Steps, both_paths, combinations, each, in_turn, raw};
use super::draft::{SAFE_GAP, Step, WITNESS, follow, pointer};
use super::items::register::{RAX, RBX, RSP};
use super::situations::{self, Input, Situation, with_constant};
use crate::isa::Behaviour::{Halt, Load, Operate};
use crate::verify::case::{Item, Label, Value};
use crate::verify::scope::Exclusion;

/// So many of an instruction's situations meet every hazard.
const MOST_AMONG_HAZARDS: usize = 6;
/// Where a word is kept that a test loads into an operand. No register points near it.
const OPERAND_WORD: u64 = 0x9f0;
const LOOP_TOP: Label = 100;

/// One described instruction, and two registers that it does not use.
struct Subject<'a> {
    composer: &'a Composer<'a>,
    item: Item,
    spare: [u8; 2],
}

impl Composer<'_> {
    /// Adds what cannot be reached to `gaps`.
    pub(super) fn effects(&self, gaps: &mut Vec<Exclusion>) -> Vec<Steps> {
        let repertoire = self.repertoire;
        let mut all = Vec::new();
        for &which in &repertoire.extras {
            let instruction = repertoire.instruction(which);
            if instruction.effect.is_none() {
                continue;
            }
            let subject = Subject::new(self, which);
            let mut situations = situations::find(self, subject.item);
            situations.retain(|situation| subject.can_run(situation));
            let mnemonic = instruction.mnemonic.clone();
            if situations.is_empty() {
                gaps.push(Exclusion::NeverExecuted(mnemonic));
            } else if has_one_sided_condition(&situations) {
                gaps.push(Exclusion::OneSidedCondition(mnemonic));
            }
            all.extend(subject.tests(&situations));
        }
        all
    }
}

fn has_one_sided_condition(situations: &[Situation]) -> bool {
    let mut of_first = situations[0].truths.iter().enumerate();
    of_first.any(|(at, truth)| {
        let mut others = situations.iter();
        others.all(|other| other.truths.get(at) == Some(truth))
    })
}

impl<'a> Subject<'a> {
    fn new(composer: &'a Composer, which: u8) -> Self {
        let repertoire = composer.repertoire;
        let implied = repertoire.implied_registers(which);
        let count = repertoire.isa.word.registers().len() as u8;
        let is_free = |id: &u8| !implied.contains(id) && ![RSP, WITNESS].contains(id);
        let mut free = (0..count).filter(is_free);
        let [ra, rb, first_spare, second_spare] =
            [RAX, RBX, RAX, RBX].map(|otherwise| free.next().unwrap_or(otherwise));
        let item = repertoire.item(which, ra, rb, Value::Number(0));
        Self {
            composer,
            item: repertoire.aimed_at(item, SOME_LABEL),
            spare: [first_spare, second_spare],
        }
    }

    fn can_run(&self, situation: &Situation) -> bool {
        let mut steps = self.setup(situation);
        steps.push(Step::Do(with_constant(self.item, &situation.inputs)));
        follow(self.composer.repertoire, &steps).is_some_and(|(_, program)| program.halts())
    }

    fn tests(&self, situations: &[Situation]) -> Vec<Steps> {
        let mut all = Vec::new();
        let mut among_hazards: Vec<&[bool]> = Vec::new();
        for situation in situations {
            let setup = [self.setup(situation)];
            let witnesses = [Steps::new(), self.composer.flag_witnesses()];
            all.extend(combinations(&[&setup, &self.forms(situation), &witnesses]));
            all.extend(combinations(&[&setup, &self.loops(situation)]));
            let is_new_way = !among_hazards.contains(&&situation.truths[..]);
            if is_new_way && among_hazards.len() < MOST_AMONG_HAZARDS {
                among_hazards.push(&situation.truths);
                all.extend(self.among_hazards(situation, situations));
            }
        }
        all
    }

    /// Gives each input its value, and lets it settle.
    fn setup(&self, situation: &Situation) -> Steps {
        let mut steps = Steps::new();
        for (&input, &value) in &situation.inputs {
            steps.extend(self.set(input, value));
        }
        steps.extend(self.composer.nops(SAFE_GAP));
        steps
    }

    fn set(&self, input: Input, value: u64) -> Steps {
        let repertoire = self.composer.repertoire;
        match input {
            Input::Register(id) => in_turn(&[repertoire.set(id, value)]),
            Input::Constant => Steps::new(),
            Input::Flags => {
                let (a, b) = self.composer.flag_setting_sums()[value as usize];
                let [ra, rb] = self.spare;
                let add = self.composer.one(Operate, ra, rb);
                in_turn(&[repertoire.set(ra, a), repertoire.set(rb, b), add])
            }
            Input::Word(address) => vec![Step::Word(address, Value::Number(value))],
        }
    }

    /// The instruction, with what follows on each of its paths.
    fn forms(&self, situation: &Situation) -> Vec<Steps> {
        let repertoire = self.composer.repertoire;
        let item = with_constant(self.item, &situation.inputs);
        if repertoire.has_target(item) {
            both_paths(&[item], &[Forward, Backward])
        } else if repertoire.jumps_indirectly(item) {
            both_paths(&[item], &[Forward])
        } else {
            each([item])
        }
    }

    /// The instruction as the end of a loop, with a body and with none. Those that never end are
    /// dropped later.
    fn loops(&self, situation: &Situation) -> Vec<Steps> {
        let repertoire = self.composer.repertoire;
        if !repertoire.has_target(self.item) {
            return Vec::new();
        }
        let item = with_constant(self.item, &situation.inputs);
        let back = repertoire.aimed_at(item, LOOP_TOP);
        let top = Item::Label(LOOP_TOP);
        let body = self.composer.one(Operate, self.spare[0], self.spare[1]);
        vec![raw(&[top, body, back]), raw(&[top, back])]
    }

    fn among_hazards(&self, situation: &Situation, all: &[Situation]) -> Vec<Steps> {
        let composer = self.composer;
        let setup = [self.setup(situation)];
        let forms = self.forms(situation);
        let gaps = composer.gaps(SAFE_GAP);
        let mut control = composer.branches(&[Forward]);
        control.extend(each([composer.call(), composer.ret()]));

        let mut followers = control.clone();
        followers.extend(forms.clone());
        followers.extend(each([composer.repertoire.plain(Halt)]));
        let mut sharers = Vec::new();
        for &input in situation.inputs.keys() {
            if let Input::Register(id) = input {
                let other = self.spare[0];
                sharers.extend(composer.all_on(&[(id, other), (other, id)]));
            }
        }
        let late_inputs = self.late_inputs(situation, all);
        [
            combinations(&[&setup, &late_inputs, &gaps, &forms]),
            combinations(&[&setup, &sharers, &gaps, &forms[..1]]),
            combinations(&[&setup, &control, &gaps[..2], &forms]),
            combinations(&[&setup, &composer.faults(), &forms[..1]]),
            combinations(&[&setup, &forms, &gaps[..2], &followers]),
            combinations(&[&setup, &forms, &composer.faults()]),
            combinations(&[&setup, &forms[..forms.len().min(2)], &gaps, &sharers]),
        ]
        .concat()
    }

    /// Each way for an input to get its value at the last moment. Until then it has one with which
    /// the effect goes another way, if there is such a value.
    fn late_inputs(&self, situation: &Situation, all: &[Situation]) -> Vec<Steps> {
        let composer = self.composer;
        let mut sequences = Vec::new();
        for (&input, &value) in &situation.inputs {
            let others = all.iter().filter(|other| other.truths != situation.truths);
            let mut values = others.filter_map(|other| other.inputs.get(&input).copied());
            let stale = values.find(|&other| other != value);
            let mut writers = vec![self.set(input, value)];
            let stale = match input {
                Input::Constant | Input::Word(_) => continue,
                Input::Flags => stale.unwrap_or(value),
                Input::Register(id) => {
                    writers.push(self.load(id, value));
                    stale.unwrap_or(value.wrapping_add(composer.word_bytes()))
                }
            };
            let before = [self.set(input, stale), composer.nops(SAFE_GAP)].concat();
            sequences.extend(combinations(&[&[before], &writers]));
        }
        sequences
    }

    fn load(&self, register: u8, value: u64) -> Steps {
        let offset = OPERAND_WORD - pointer(WITNESS.into());
        let load = self
            .composer
            .repertoire
            .make(Load, 0, register, WITNESS, offset);
        vec![
            Step::Word(OPERAND_WORD, Value::Number(value)),
            Step::Do(load),
        ]
    }
}
