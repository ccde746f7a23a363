//! Which parts of a processor an optional instruction uses.

use super::effect::{Given, Target, Term};
use super::{Behaviour, Instruction};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Needs {
    pub reads_a: bool,
    pub reads_b: bool,
    pub writes_result: bool,
    pub writes_loaded: bool,
    pub sets_flags: bool,
    pub loads: bool,
    pub stores: bool,
}

impl Needs {
    pub fn of(instruction: &Instruction) -> Self {
        let Some(effect) = &instruction.effect else {
            let operates = instruction.behaviour == Behaviour::Operate;
            return Self {
                reads_a: operates,
                reads_b: true,
                writes_result: true,
                sets_flags: true,
                ..Self::default()
            };
        };
        let mut needs = Self::default();
        let mut loaded_temporaries = Vec::new();
        for step in &effect.steps {
            needs.note_reads(&step.value);
            let is_loaded = match step.value.last() {
                Some(Term::Temporary(index)) => loaded_temporaries.contains(index),
                last => matches!(last, Some(Term::Memory(_))),
            };
            match &step.target {
                Target::Register(_) if is_loaded => needs.writes_loaded = true,
                Target::Register(_) => needs.writes_result = true,
                Target::Memory(address) => {
                    needs.stores = true;
                    needs.note_reads(address);
                }
                Target::Flags => needs.sets_flags = true,
                Target::Temporary(index) if is_loaded => loaded_temporaries.push(*index),
                Target::Pc | Target::Temporary(_) => {}
            }
        }
        needs
    }

    fn note_reads(&mut self, formula: &[Term]) {
        for term in formula {
            match *term {
                Term::Register(id) => match formula[id] {
                    Term::Given(Given::RegA) => self.reads_a = true,
                    Term::Given(Given::RegB) => self.reads_b = true,
                    _ => {}
                },
                Term::Memory(_) => self.loads = true,
                _ => {}
            }
        }
    }
}
