//! Turns a run that breaks a duty into a program that fails on the simulator.
//!
//! The run stops at the broken duty, and `-t` judges a program by how it ends. So the program is
//! ended in several ways, of which one should leave the damage in sight.

use std::collections::BTreeMap;

use super::induction::Runs;
use super::monitor::Monitor;
use super::one_memory::Traffic;
use crate::datapath::Design;
use crate::engine::EngineKind;
use crate::isa::{Behaviour, NO_REGISTER, Operand};
use crate::symbolic::{Answer, Assignment, Bit, constant};
use crate::verify::case::{Case, Item, Label, Unfair, Value};
use crate::verify::harness::{Harness, Pace};
use crate::verify::repertoire::Repertoire;
use crate::verify::{Agreement, Budget};

/// A program reads best with its code below this address, and its data above.
const USUAL_BOUNDARY: u64 = 0x100;
/// What stands wherever the run did not load, so that a missed load or a stray store shows.
const MARKER: u64 = 0x5eed;
/// For each layout, how many runs are tried before giving up.
const MOST_RUNS: usize = 6;
/// How often a program is given an end where it runs off its code.
const MOST_ENDS: usize = 2;

pub enum Example {
    Fails(Case),
    None,
    Undecided,
}

pub struct Examples<'a> {
    pub design: &'a Design,
    pub repertoire: &'a Repertoire<'a>,
    pub monitor: &'a Monitor,
}

/// What a run shows of memory, by address.
#[derive(Clone, Default)]
struct Contents {
    code: BTreeMap<u64, Item>,
    data: BTreeMap<u64, u64>,
}

impl Examples<'_> {
    /// A failing program from one of the exact `runs` in which `goal` holds.
    pub fn find(&self, runs: &mut Runs, goal: Bit) -> Example {
        let traffic = Traffic::of(
            runs,
            self.design.memory_size as u64,
            self.design.word.bytes() as u64,
        );
        let formula = runs.unrolling.formula_mut();
        let (is_repeatable, are_apart) = traffic.has_one_program(formula);
        let is_a_program = [goal, is_repeatable, traffic.has_one_set_of_data(formula)];
        let usual = constant(USUAL_BOUNDARY);
        let anywhere = traffic.unknown_boundary(formula);
        let [is_usual, is_split] =
            [&usual, &anywhere].map(|boundary| traffic.is_split_at(formula, boundary));
        let layouts = [
            vec![
                is_usual,
                are_apart,
                traffic.spares_the_code(formula, &usual),
            ],
            vec![
                is_split,
                are_apart,
                traffic.spares_the_code(formula, &anywhere),
            ],
            // A design that mistakes an address, or an instruction's length, may not keep them apart.
            vec![is_usual, are_apart],
            vec![is_usual],
        ];
        for layout in layouts {
            let mut wanted = [&is_a_program[..], &layout].concat();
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
        for transfer in traffic
            .transfers
            .iter()
            .filter(|transfer| run.holds(transfer.touch.happens))
        {
            let first = if transfer.is_store {
                MARKER
            } else {
                run.number(&transfer.word)
            };
            contents
                .data
                .entry(run.number(&transfer.touch.start))
                .or_insert(first);
        }
        let last_item = contents.code.last_key_value();
        let code_end = last_item.map_or(0, |(&start, item)| item.end(start, &self.design.isa));
        contents.data.retain(|&address, _| address > code_end);

        let bytes = self.design.word.bytes() as u64;
        for touch in traffic.due.iter().filter(|touch| run.holds(touch.happens)) {
            let address = run.number(&touch.start);
            let is_free = contents
                .data
                .keys()
                .all(|other| other.abs_diff(address) >= bytes);
            if is_free && address + bytes <= self.design.memory_size as u64 {
                contents.data.insert(address, MARKER);
            }
        }
        contents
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

    /// Tries the program whole, and cut short at each instruction.
    fn failing_program(&self, contents: &Contents) -> Option<Case> {
        let mut harness = Harness::new(self.design, EngineKind::Interp);
        // A design that has gone astray may well meet a `halt` too, but hardly the other end.
        let halt = self.repertoire.plain(Behaviour::Halt);
        let ends = [halt]
            .into_iter()
            .chain(self.repertoire.invalid.first().copied().map(Item::Byte));
        for end in ends {
            let cuts = [None]
                .into_iter()
                .chain(contents.code.keys().copied().map(Some));
            for cut in cuts {
                let mut contents = contents.clone();
                contents.code.extend(cut.map(|address| (address, end)));
                let failing = self
                    .ended(contents, end)
                    .filter(|case| self.fails(&mut harness, case));
                if failing.is_some() {
                    return failing;
                }
            }
        }
        None
    }

    fn fails(&self, harness: &mut Harness, case: &Case) -> bool {
        case.prepare(&self.design.isa).is_ok_and(|program| {
            harness
                .run(&program, Pace::SLOWEST, &Budget::unlimited())
                .agreement
                != Agreement::Agrees
        })
    }

    /// With `end` wherever the program would run off its code.
    fn ended(&self, mut contents: Contents, end: Item) -> Option<Case> {
        for _ in 0..MOST_ENDS {
            let case = self.case(&contents);
            match case.prepare(&self.design.isa) {
                Ok(_) => return Some(case),
                Err(Unfair::Astray { to, .. }) => contents.code.insert(to, end),
                Err(_) => return None,
            };
        }
        None
    }

    /// A number that is an instruction's address becomes a label, so that shrinking can move code.
    fn case(&self, contents: &Contents) -> Case {
        let symbolic = |value: &mut Value| {
            if let Value::Number(address @ 1..) = *value
                && contents.code.contains_key(&address)
            {
                *value = Value::Label(address as Label);
            }
        };
        let mut case = Case::new(Vec::new(), Vec::new(), self.design.memory_size);
        let mut next = 0;
        for (&address, &item) in &contents.code {
            if address != next {
                case.code.push(Item::Position(address));
            }
            case.code.extend([Item::Label(address as Label), item]);
            next = item.end(address, &self.design.isa);
        }
        case.data = contents
            .data
            .iter()
            .map(|(&address, &word)| (address, Value::Number(word)))
            .collect();
        case.values_mut().for_each(symbolic);
        case
    }
}
