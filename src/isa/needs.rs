//! Which parts of a processor an optional instruction uses.

use super::effect::{Given, Target, Term};
use super::{Behaviour, Instruction};
use crate::cexpr::Infix;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Needs {
    pub reads_a: bool,
    pub reads_b: bool,
    /// An ALU function other than addition.
    pub other_function: bool,
    pub writes_result: bool,
    pub writes_loaded: bool,
    pub sets_flags: bool,
    pub loads: bool,
    pub stores: bool,
    pub jumps: bool,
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
        let mut reads_fixed_register = false;
        let mut loaded_temporaries = Vec::new();
        for step in &effect.steps {
            reads_fixed_register |= needs.note_reads(&step.value);
            let is_loaded = match step.value.last() {
                Some(Term::Temporary(index)) => loaded_temporaries.contains(index),
                last => matches!(last, Some(Term::Memory(_))),
            };
            match &step.target {
                Target::Register(_) if is_loaded => needs.writes_loaded = true,
                Target::Register(_) => needs.writes_result = true,
                Target::Memory(address) => {
                    needs.stores = true;
                    reads_fixed_register |= needs.note_reads(address);
                }
                Target::Pc => needs.jumps = true,
                Target::Flags => needs.sets_flags = true,
                Target::Temporary(index) if is_loaded => loaded_temporaries.push(*index),
                Target::Temporary(_) => {}
            }
        }
        // As for a pop: operand B feeds the ALU, and operand A gives the address to load from.
        needs.reads_b |= reads_fixed_register;
        needs.reads_a |= reads_fixed_register && needs.loads && needs.writes_result;
        needs
    }

    /// Returns whether the formula reads a register that no operand names.
    fn note_reads(&mut self, formula: &[Term]) -> bool {
        let mut reads_fixed_register = false;
        for term in formula {
            match *term {
                Term::Register(id) => match formula[id] {
                    Term::Given(Given::RegA) => self.reads_a = true,
                    Term::Given(Given::RegB) => self.reads_b = true,
                    _ => reads_fixed_register = true,
                },
                Term::Memory(_) => self.loads = true,
                Term::Infix(Infix::Sub | Infix::BitAnd | Infix::BitXor, ..) => {
                    self.other_function = true
                }
                _ => {}
            }
        }
        reads_fixed_register
    }

    pub fn uses_alu(&self) -> bool {
        self.writes_result || self.sets_flags || self.loads || self.stores
    }
}
