//! Runs a whole program on the ISA model, with the teacher's data in the place of its own.

use indexmap::IndexMap;
use serde::Deserialize;

use crate::isa::{Behaviour, Fault, InstructionSet, Labels, Model, Program};

/// No exercise of this kind needs more instructions.
const MOST_STEPS: u64 = 1_000_000;

pub struct ProgramCheck {
    /// By label: the words to put there before the run.
    pub data: IndexMap<String, Vec<Word>>,
    /// What the run must end with.
    pub registers: IndexMap<String, Word>,
    pub memory: IndexMap<String, Vec<Word>>,
    /// So many calls must be under way at once, which tells recursion from a loop.
    pub nested_calls: u64,
}

#[derive(Clone, Deserialize)]
#[serde(untagged, expecting = "expected a number, or a label in quotes")]
pub enum Word {
    Number(i64),
    Label(String),
}

impl std::fmt::Display for Word {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Number(number @ ..10) => write!(f, "{number}"),
            Self::Number(number) => write!(f, "{number:#x}"),
            Self::Label(label) => f.write_str(label),
        }
    }
}

pub enum Mismatch {
    NoLabel(String),
    NoRegister(String),
    /// The words of this label would reach beyond memory.
    NoRoom(String),
    Unfinished {
        steps: u64,
    },
    Faults {
        fault: Fault,
        pc: u64,
    },
    /// `place` is a register, or a word at a label.
    Value {
        place: String,
        found: u64,
        expected: u64,
    },
    TooShallow {
        found: u64,
        expected: u64,
    },
}

struct Places<'a> {
    labels: Labels,
    isa: &'a InstructionSet,
    memory_size: usize,
}

impl Places<'_> {
    fn address(&self, label: &str) -> Result<u64, Mismatch> {
        let found = self.labels.address_of(label);
        found.ok_or_else(|| Mismatch::NoLabel(label.to_owned()))
    }

    fn value(&self, word: &Word) -> Result<u64, Mismatch> {
        match word {
            &Word::Number(number) => Ok(number as u64 & self.isa.word.mask()),
            Word::Label(label) => self.address(label),
        }
    }

    /// The address and the value of each of the words at a label.
    fn words(&self, label: &str, words: &[Word]) -> Result<Vec<(u64, u64)>, Mismatch> {
        let size = self.isa.word.bytes();
        let start = self.address(label)?;
        if start.saturating_add((words.len() * size) as u64) > self.memory_size as u64 {
            return Err(Mismatch::NoRoom(label.to_owned()));
        }
        let placed = (start..).step_by(size).zip(words);
        placed
            .map(|(address, word)| Ok((address, self.value(word)?)))
            .collect()
    }
}

impl ProgramCheck {
    /// `image` is the program's own.
    pub fn run(
        &self,
        program: &Program,
        isa: &InstructionSet,
        mut image: Vec<u8>,
    ) -> Result<(), Mismatch> {
        let places = Places {
            labels: program.labels(),
            isa,
            memory_size: image.len(),
        };
        for (label, words) in &self.data {
            for (address, value) in places.words(label, words)? {
                isa.word.write(&mut image[address as usize..], value);
            }
        }
        let mut model = Model::new(isa, image);
        let deepest = run_to_halt(&mut model)?;

        let expect = |place: String, found: u64, expected: u64| match found == expected {
            true => Ok(()),
            false => Err(Mismatch::Value {
                place,
                found,
                expected,
            }),
        };
        for (name, word) in &self.registers {
            let name = format!("%{}", name.trim_start_matches('%'));
            let id = isa
                .word
                .register_id(&name)
                .ok_or_else(|| Mismatch::NoRegister(name.clone()))?;
            expect(name, model.machine.register(id), places.value(word)?)?;
        }
        for (label, words) in &self.memory {
            for (index, (address, value)) in places.words(label, words)?.into_iter().enumerate() {
                expect(
                    format!("{label}[{index}]"),
                    model.machine.word_at(address),
                    value,
                )?;
            }
        }
        if deepest < self.nested_calls {
            return Err(Mismatch::TooShallow {
                found: deepest,
                expected: self.nested_calls,
            });
        }
        Ok(())
    }
}

/// Gives the most calls that were under way at once.
fn run_to_halt(model: &mut Model) -> Result<u64, Mismatch> {
    let mut depth: u64 = 0;
    let mut deepest = 0;
    while model.steps < MOST_STEPS {
        match model.fetch().map(|decoded| decoded.behaviour) {
            Ok(Behaviour::Call) => depth += 1,
            Ok(Behaviour::Return) => depth = depth.saturating_sub(1),
            _ => {}
        }
        deepest = deepest.max(depth);
        match model.step() {
            Ok(()) => {}
            Err(Fault::Halt) => return Ok(deepest),
            Err(fault) => {
                return Err(Mismatch::Faults {
                    fault,
                    pc: model.pc,
                });
            }
        }
    }
    Err(Mismatch::Unfinished { steps: MOST_STEPS })
}
