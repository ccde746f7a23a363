//! Sorts the instructions of a design that fails: those that work, those that are wrong, and
//! those that are not begun. Each is tried alone, with only what it needs for its operands.

use super::case::{Case, Item, Prepared};
use super::generate::Programs;
use super::harness::{Harness, Pace};
use super::left_out::FAMILIES;
use super::repertoire::Repertoire;
use super::{Agreement, Budget};
use crate::datapath::Design;
use crate::engine::EngineKind;
use crate::isa::{Behaviour, Machine, Provenance};

/// For each instruction, so many programs are made, and so many of those are run.
const MOST_MADE: usize = 1000;
const MOST_RUN: usize = 24;
/// The steps for all of them, of which a book-sized design takes a tenth.
const BUDGET: u64 = 400_000_000;

#[derive(Clone, Debug, Default, serde::Serialize)]
pub struct InstructionMap {
    /// By mnemonic, in the order of the instruction set. None has `halt` or `nop`.
    pub working: Vec<String>,
    pub wrong: Vec<String>,
    pub not_begun: Vec<String>,
    /// No program shows what they do, until others work.
    pub unjudged: Vec<String>,
    /// If some are not begun, the list for `--only` that tests the rest.
    pub only: Option<String>,
    /// How many instruction codes those not begun have among them.
    #[serde(skip)]
    pub(super) kinds_not_begun: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Working,
    Wrong,
    NotBegun,
    Unjudged,
}

/// The registers, and each byte of memory that has changed.
#[derive(PartialEq)]
struct Changes([u64; 16], Vec<(usize, u8)>);

impl Changes {
    fn of(machine: &Machine, image: &[u8]) -> Self {
        const BLOCK: usize = 64;
        let mut bytes = Vec::new();
        let blocks = machine.memory.chunks(BLOCK).zip(image.chunks(BLOCK));
        for (block, (new, old)) in blocks.enumerate().filter(|(_, (new, old))| new != old) {
            let changed = (0..new.len()).filter(|&at| new[at] != old[at]);
            bytes.extend(changed.map(|at| (block * BLOCK + at, new[at])));
        }
        Self(machine.registers, bytes)
    }

    fn expected_of(program: &Prepared) -> Self {
        Self::of(&program.expected, &program.image)
    }
}

struct Judge<'a> {
    programs: &'a Programs<'a>,
    harness: Harness<'a>,
    pace: Pace,
    budget: Budget,
}

impl InstructionMap {
    pub(super) fn of(design: &Design, programs: &Programs, pace: Pace) -> Self {
        let repertoire = programs.repertoire;
        let mut judge = Judge {
            programs,
            harness: Harness::new(design, EngineKind::Interp),
            pace,
            budget: Budget::of_steps(BUDGET),
        };
        let mut states = judge.all();
        states.sort_by_key(|&(which, _)| which);
        // Where `jge` goes wrong, a `jle` that never jumps is more likely wrong than not begun.
        let icode = |which: u8| repertoire.instruction(which).icode();
        let wrong = states.iter().filter(|it| it.1 == State::Wrong);
        let wrong_codes = Vec::from_iter(wrong.map(|it| icode(it.0)));
        for (which, state) in &mut states {
            if *state == State::NotBegun && wrong_codes.contains(&icode(*which)) {
                *state = State::Wrong;
            }
        }
        let in_state = |wanted: State| {
            let found = states.iter().filter(move |&&(_, state)| state == wanted);
            found.map(|&(which, _)| repertoire.instruction(which))
        };
        let mnemonics = |state| in_state(state).map(|it| it.mnemonic.clone()).collect();
        let mut kinds: Vec<u8> = in_state(State::NotBegun).map(|it| it.icode()).collect();
        kinds.dedup();
        Self {
            working: mnemonics(State::Working),
            wrong: mnemonics(State::Wrong),
            not_begun: mnemonics(State::NotBegun),
            unjudged: mnemonics(State::Unjudged),
            only: begun(repertoire, &states).filter(|_| !kinds.is_empty()),
            kinds_not_begun: kinds.len(),
        }
    }

    pub fn has_faults(&self) -> bool {
        !self.wrong.is_empty() || !self.not_begun.is_empty()
    }
}

/// The instructions that are begun, with commas. A whole family goes by its name.
fn begun(repertoire: &Repertoire, states: &[(u8, State)]) -> Option<String> {
    let is_begun = |&(_, state): &(u8, State)| matches!(state, State::Working | State::Wrong);
    let begun = Vec::from_iter(states.iter().copied().filter(is_begun).map(|it| it.0));
    let is_whole = |family: Behaviour| {
        let mut all = (0..).zip(&repertoire.isa.instructions);
        all.all(|(which, it)| it.behaviour != family || begun.contains(&which))
    };
    let name = |&which: &u8| {
        let instruction = repertoire.instruction(which);
        match FAMILIES.iter().find(|it| it.1 == instruction.behaviour) {
            Some(&(name, family)) if is_whole(family) => name,
            _ => &instruction.mnemonic,
        }
    };
    let mut names = Vec::from_iter(begun.iter().map(name));
    names.dedup();
    (!names.is_empty()).then(|| names.join(","))
}

impl Judge<'_> {
    fn all(&mut self) -> Vec<(u8, State)> {
        use Behaviour::{Halt, Jump, Load, Move, MoveImmediate, Nop, Operate};
        let repertoire = self.programs.repertoire;
        let is_tested = |which: &u8| {
            let instruction = repertoire.instruction(*which);
            let is_included =
                instruction.provenance == Provenance::Base || repertoire.extras.contains(which);
            is_included
                && !repertoire.left_out.instructions.contains(which)
                && !matches!(instruction.behaviour, Halt | Nop)
        };
        let mut order: Vec<u8> = (0..repertoire.isa.instructions.len() as u8)
            .filter(is_tested)
            .collect();
        // The first two give registers their values, and the third sets the flags.
        let first = [MoveImmediate, Load, Operate];
        let behaviour = |which: u8| repertoire.instruction(which).behaviour;
        order.sort_by_key(|&it| {
            first
                .iter()
                .take_while(|&&other| other != behaviour(it))
                .count()
        });

        let mut states: Vec<(u8, State)> = Vec::new();
        for which in order {
            let working = states
                .iter()
                .filter(|it| it.1 == State::Working)
                .map(|it| it.0);
            let working_that = |wanted: &[Behaviour]| {
                Vec::from_iter(
                    working
                        .clone()
                        .filter(|&it| wanted.contains(&behaviour(it))),
                )
            };
            let mut helpers = working_that(&[MoveImmediate, Load]);
            helpers.truncate(1);
            let always = repertoire.base(behaviour(which), 0);
            let is_conditional = matches!(behaviour(which), Move | Jump) && which != always;
            let flag_setters = working_that(&[Operate]);
            let operations = states.iter().filter(|it| behaviour(it.0) == Operate);
            let state = if helpers.is_empty() && !first[..2].contains(&behaviour(which)) {
                State::Unjudged
            } else if !is_conditional {
                self.one(which, helpers, None)
            } else if !flag_setters.is_empty() {
                self.one(which, [helpers, flag_setters].concat(), Some(always))
            } else if operations.clone().count() > 0
                && operations.clone().all(|it| it.1 == State::NotBegun)
            {
                State::NotBegun
            } else {
                State::Unjudged
            };
            states.push((which, state));
        }
        states
    }

    /// An instruction is not begun if it always does nothing, or ends the run, or does what
    /// its `unconditional` form does.
    fn one(&mut self, which: u8, helpers: Vec<u8>, unconditional: Option<u8>) -> State {
        let programs = self.programs;
        let repertoire = programs.repertoire;
        let mut alone = repertoire.clone();
        let is_left_out = |&other: &u8| {
            let is_needed = matches!(
                repertoire.instruction(other).behaviour,
                Behaviour::Halt | Behaviour::Nop
            );
            other != which && !helpers.contains(&other) && !is_needed
        };
        alone.left_out.instructions = (0..repertoire.isa.instructions.len() as u8)
            .filter(is_left_out)
            .collect();
        let [nop, halt] = [Behaviour::Nop, Behaviour::Halt].map(|it| repertoire.base(it, 0));

        let mut matters_somewhere = false;
        // A condition must be seen to fail too.
        let mut fails_somewhere = unconditional.is_none();
        let mut is_wrong = false;
        let mut substitutes = Vec::from_iter([nop, halt].into_iter().chain(unconditional));
        let made = programs.about(which, &alone).take(MOST_MADE);
        let mut run = 0;
        for (case, program) in made.filter(|(_, program)| program.halts()) {
            let with = |substitute| changes_with(repertoire, &case, which, substitute);
            let expected = Changes::expected_of(&program);
            let matters = with(nop).is_none_or(|without| without != expected);
            let fails = unconditional
                .and_then(with)
                .is_some_and(|it| it != expected);
            let is_news = matters && !matters_somewhere || fails && !fails_somewhere;
            if !(is_news || run < MOST_RUN && (matters || fails)) {
                continue;
            }
            let attempt = self.harness.run(&program, self.pace, &self.budget);
            if self.budget.is_overspent() {
                return State::Unjudged;
            }
            matters_somewhere |= matters;
            fails_somewhere |= fails;
            is_wrong |= attempt.agreement != Agreement::Agrees;
            let actual = Changes::of(&self.harness.machine(), &program.image);
            substitutes.retain(|&substitute| with(substitute).is_none_or(|it| it == actual));
            run += 1;
            if run >= MOST_RUN && matters_somewhere && fails_somewhere {
                break;
            }
        }
        match (is_wrong, substitutes.is_empty()) {
            _ if !matters_somewhere => State::Unjudged,
            (false, _) if !fails_somewhere => State::Unjudged,
            (false, _) => State::Working,
            (true, true) => State::Wrong,
            (true, false) => State::NotBegun,
        }
    }
}

/// What the program would do with `substitute` in the place of an instruction, padded with nops.
fn changes_with(repertoire: &Repertoire, case: &Case, old: u8, substitute: u8) -> Option<Changes> {
    let length = |which| repertoire.instruction(which).length(repertoire.isa.word);
    let mut changed = case.clone();
    changed.code.clear();
    for &(mut item) in &case.code {
        let mut padding = 0;
        if let Item::Instruction { which, .. } = &mut item
            && *which == old
        {
            *which = substitute;
            padding = length(old) - length(substitute);
        }
        changed.code.push(item);
        changed.code.extend(std::iter::repeat_n(
            repertoire.plain(Behaviour::Nop),
            padding,
        ));
    }
    Some(Changes::expected_of(&changed.prepare(repertoire.isa).ok()?))
}
