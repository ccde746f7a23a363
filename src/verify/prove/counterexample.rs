//! Turns a run that breaks a duty into a program that fails on the simulator.

use std::collections::BTreeMap;

use super::endings::Contents;
use super::induction::Runs;
use super::one_memory::{Place, Traffic};
use crate::datapath::Design;
use crate::isa::Behaviour::{Move, MoveImmediate, Nop, Operate};
use crate::isa::{InstructionSet, NO_REGISTER, Operand};
use crate::symbolic::{Answer, Assignment, Bit, Formula};
use crate::verify::case::{Case, Item, Prepared, Value};
use crate::verify::repertoire::Repertoire;

/// A program reads best with its code below this address, and its data above.
const USUAL_BOUNDARY: u64 = 0x100;
/// What stands wherever the run did not load, so that a missed load or a stray store shows.
pub const MARKER: u64 = 0x5eed;
/// For each layout, how many runs are tried before giving up.
const MOST_RUNS: usize = 6;

pub enum Example {
    Fails(Case),
    None,
    Undecided,
}

pub struct Examples<'a> {
    pub design: &'a Design,
    pub repertoire: &'a Repertoire<'a>,
    /// Runs a program, and says whether it shows the fault.
    pub fails: &'a (dyn Fn(&Case, &Prepared) -> bool + Sync),
}

/// How a program is laid out in memory.
#[derive(Clone, Copy)]
struct Layout {
    /// With none, the data may be anywhere, in the code too.
    data: Option<Place>,
    /// The design's own loads and stores stay with the data.
    spares_the_code: bool,
    are_instructions_apart: bool,
    are_words_apart: bool,
    tameness: Tameness,
}

/// A run says nothing of what comes after it, and the tamer it is, the likelier that is to go
/// well. Each of these includes those before it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Tameness {
    Wild,
    /// See [`Traffic::goes_forward`] and [`Traffic::has_no_slack`].
    Forward,
    InMemory,
    /// No instruction jumps, loads or stores.
    RegistersOnly,
}

const USUAL: Layout = Layout {
    data: Some(Place::From(USUAL_BOUNDARY)),
    spares_the_code: true,
    are_instructions_apart: true,
    are_words_apart: true,
    tameness: Tameness::Wild,
};

/// Those that are easier to read come first.
const LAYOUTS: [Layout; 11] = [
    Layout {
        tameness: Tameness::RegistersOnly,
        ..USUAL
    },
    Layout {
        tameness: Tameness::InMemory,
        ..USUAL
    },
    // A design that mistakes an instruction's length fetches from the middle of one.
    Layout {
        tameness: Tameness::InMemory,
        are_instructions_apart: false,
        ..USUAL
    },
    Layout {
        tameness: Tameness::Forward,
        ..USUAL
    },
    USUAL,
    Layout {
        data: Some(Place::AboveCode),
        ..USUAL
    },
    // A design that mistakes an address, or an instruction's length, may not keep them apart.
    Layout {
        spares_the_code: false,
        ..USUAL
    },
    Layout {
        spares_the_code: false,
        are_instructions_apart: false,
        ..USUAL
    },
    Layout {
        data: Some(Place::ApartFromCode),
        ..USUAL
    },
    Layout {
        data: Some(Place::ApartFromCode),
        are_words_apart: false,
        ..USUAL
    },
    Layout {
        data: None,
        ..USUAL
    },
];

impl Layout {
    fn conditions(
        self,
        isa: &InstructionSet,
        traffic: &Traffic,
        formula: &mut Formula,
    ) -> Vec<Bit> {
        let (is_repeatable, are_apart) = traffic.has_one_program(formula);
        let has_one_memory = match self.are_words_apart {
            true => traffic.has_one_set_of_data(formula),
            false => traffic.has_one_set_of_bytes(formula),
        };
        let mut conditions = vec![is_repeatable, has_one_memory];
        conditions.extend(self.are_instructions_apart.then_some(are_apart));
        if self.tameness >= Tameness::InMemory {
            conditions.push(traffic.stays_in_memory(formula));
        }
        if self.tameness == Tameness::RegistersOnly {
            let tame = [Nop, Move, MoveImmediate, Operate];
            let instructions = isa.instructions.iter();
            let kept = instructions.filter(|it| tame.contains(&it.behaviour));
            conditions.push(traffic.has_only(formula, &Vec::from_iter(kept.map(|it| it.code))));
        }
        if let Some(place) = self.data {
            let region = traffic.region(formula, place);
            conditions.push(traffic.is_split_by(formula, &region));
            if self.tameness >= Tameness::Forward {
                conditions.push(traffic.goes_forward(formula, &region));
                conditions.push(traffic.has_no_slack(formula));
            }
            if self.spares_the_code {
                conditions.push(traffic.spares_the_code(formula, &region));
            }
        }
        conditions
    }
}

impl Examples<'_> {
    /// A failing program from one of the exact `runs` in which `goal` holds.
    pub fn find(&self, runs: &mut Runs, goal: Bit) -> Example {
        let traffic = Traffic::of(
            runs,
            self.design.memory_size as u64,
            self.design.word.bytes() as u64,
        );
        for layout in LAYOUTS {
            let mut wanted = vec![goal];
            wanted.extend(layout.conditions(
                &self.design.isa,
                &traffic,
                runs.unrolling.formula_mut(),
            ));
            for _ in 0..MOST_RUNS {
                let run = match runs.can_hold(&wanted) {
                    Answer::Sometimes(run) => run,
                    Answer::Never => break,
                    Answer::Undecided => return Example::Undecided,
                };
                if let Some(case) = self.failing_program(&self.contents(&traffic, &run)) {
                    return Example::Fails(case);
                }
                let first_bytes = traffic.fetches.iter().flat_map(|fetch| &fetch.parts[0]);
                let as_in_this_run =
                    first_bytes.map(|&bit| if run.holds(bit) { bit } else { !bit });
                wanted.push(!runs.unrolling.formula_mut().all(as_in_this_run));
            }
        }
        Example::None
    }

    fn contents(&self, traffic: &Traffic, run: &Assignment) -> Contents {
        let mut contents = Contents::default();
        for fetch in traffic
            .fetches
            .iter()
            .filter(|fetch| run.holds(fetch.touch.happens))
        {
            let [first_byte, registers, value] =
                fetch.parts.each_ref().map(|part| run.number(part));
            let item = self.item(first_byte as u8, registers as u8, value);
            let start = run.number(&fetch.touch.start);
            let isa = &self.design.isa;
            let overlaps = |(&other_start, other): (&u64, &Item)| {
                start < other.end(other_start, isa) && other_start < item.end(start, isa)
            };
            if !contents.code.iter().any(overlaps) {
                contents.code.insert(start, item);
            }
        }
        contents.data = self.first_words(traffic, run);
        contents
    }

    /// What memory must start with, for the run's loads to give what they do.
    fn first_words(&self, traffic: &Traffic, run: &Assignment) -> BTreeMap<u64, u64> {
        let size = self.design.word.bytes();
        let made = traffic
            .transfers
            .iter()
            .map(|transfer| match transfer.is_store {
                true => (&transfer.touch, MARKER),
                false => (&transfer.touch, run.number(&transfer.word)),
            });
        let due = traffic.due.iter().map(|touch| (touch, MARKER));
        let mut bytes = BTreeMap::new();
        for (touch, word) in made
            .chain(due)
            .filter(|(touch, _)| run.holds(touch.happens))
        {
            for (address, &byte) in (run.number(&touch.start)..).zip(&word.to_le_bytes()[..size]) {
                bytes.entry(address).or_insert(byte);
            }
        }

        let mut words = BTreeMap::new();
        while let Some((&start, _)) = bytes.first_key_value() {
            let addresses = (start..start + size as u64).rev();
            let parts = addresses.map(|address| bytes.remove(&address).unwrap_or(0));
            let word = parts.fold(0, |high, byte| high << 8 | u64::from(byte));
            if start as usize + size <= self.design.memory_size {
                words.insert(start, word);
            }
        }
        words
    }

    fn item(&self, first_byte: u8, registers: u8, value: u64) -> Item {
        let instructions = &self.design.isa.instructions;
        let found = (0..)
            .zip(instructions)
            .find(|(_, known)| known.code == first_byte);
        let Some((which, instruction)) = found else {
            return Item::Byte(first_byte);
        };
        let uses_b = instruction.has(Operand::RegB) || instruction.has(Operand::Address);
        Item::Instruction {
            which,
            ra: if instruction.has(Operand::RegA) {
                registers >> 4
            } else {
                NO_REGISTER
            },
            rb: if uses_b { registers & 0xf } else { NO_REGISTER },
            value: Value::Number(if instruction.has_value() { value } else { 0 }),
        }
    }
}
