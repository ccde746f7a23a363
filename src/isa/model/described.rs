//! Executes an instruction that an instruction-set file describes.

use super::{Fault, Model};
use crate::cexpr::{Infix, Prefix};
use crate::isa::effect::{Assignment, Given, MOST_TEMPORARIES, Target, Term};
use crate::isa::{Decoded, NO_REGISTER, STACK_POINTER, alu};

/// How an instruction came to its result.
#[derive(Clone, Debug, Default)]
pub struct Workings {
    /// The addresses that it read a word from.
    pub loads: Vec<u64>,
    /// Those of its effect, in an order that is the same whenever no load faults.
    pub conditions: Vec<Condition>,
}

/// A comparison, or a value that is taken as true or false, in which case `right` is 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Condition {
    pub left: i64,
    pub right: i64,
    pub holds: bool,
}

impl Workings {
    fn note(&mut self, formula: &[Term], values: &[Value]) {
        let number = |at: usize| values[at].unwrap_or(0);
        let truth_of = |at: usize| Condition {
            left: number(at),
            right: 0,
            holds: number(at) != 0,
        };
        for (at, &term) in formula.iter().enumerate() {
            match term {
                Term::Memory(address) => self.loads.push(number(address) as u64),
                Term::Infix(op, left, right) if op.is_comparison() => {
                    self.conditions.push(Condition {
                        left: number(left),
                        right: number(right),
                        ..truth_of(at)
                    });
                }
                Term::Infix(Infix::And | Infix::Or, left, right) => {
                    self.conditions.extend([left, right].map(truth_of));
                }
                Term::Choice { condition, .. } | Term::Prefix(Prefix::Not, condition) => {
                    self.conditions.push(truth_of(condition));
                }
                Term::Given(Given::Condition | Given::Flag(_)) => {
                    self.conditions.push(truth_of(at));
                }
                _ => {}
            }
        }
    }
}

/// What the instruction has worked out so far.
struct Progress<'a> {
    workings: Option<&'a mut Workings>,
    decoded: Decoded,
    temporaries: [i64; MOST_TEMPORARIES],
    next_pc: u64,
    /// The address of its store, and the word that was there.
    overwritten: Option<(u64, u64)>,
}

/// A faulting load matters only if its value is used, so a fault travels like a value.
type Value = Result<i64, Fault>;

impl Model<'_> {
    /// Returns the next PC. A fault undoes the steps before it.
    #[inline(never)]
    pub(super) fn execute_described(
        &mut self,
        decoded: Decoded,
        workings: Option<&mut Workings>,
    ) -> Result<u64, Fault> {
        let effect = self.isa.instructions[decoded.instruction].effect.as_deref();
        let steps = effect.map_or(&[][..], |effect| &effect.steps);
        let registers = self.machine.registers;
        let flags = self.machine.flags;
        let stored = self.stored;
        let mut progress = Progress {
            workings,
            decoded,
            temporaries: [0; MOST_TEMPORARIES],
            next_pc: self.pc + decoded.length,
            overwritten: None,
        };
        let Err(fault) = self.assign_all(steps, &mut progress) else {
            return Ok(progress.next_pc);
        };

        let pointer = self.get(STACK_POINTER);
        if let Some((address, old)) = progress.overwritten {
            self.store(address, old)?;
        }
        self.machine.registers = registers;
        self.machine.flags = flags;
        self.stored = stored;
        Err(match fault {
            Fault::Load(address) | Fault::Store(address) if pointer != self.get(STACK_POINTER) => {
                Fault::Stack { address, pointer }
            }
            _ => fault,
        })
    }

    fn assign_all(&mut self, steps: &[Assignment], progress: &mut Progress) -> Result<(), Fault> {
        for step in steps {
            self.assign(step, progress)?;
        }
        Ok(())
    }

    fn assign(&mut self, step: &Assignment, progress: &mut Progress) -> Result<(), Fault> {
        let terms = self.evaluate(&step.value, progress);
        let value = self.unsigned(terms[terms.len() - 1])?;
        match &step.target {
            Target::Register(id) => self.set(register_id(self.value_of(id, progress)?), value),
            Target::Memory(address) => {
                let address = self.value_of(address, progress)?;
                progress.overwritten = self.load(address).ok().map(|old| (address, old));
                self.store(address, value)?;
            }
            Target::Pc => progress.next_pc = value,
            Target::Flags => {
                if let Some(&Term::Infix(op @ (Infix::Add | Infix::Sub), left, right)) =
                    step.value.last()
                {
                    let function = if op == Infix::Add { alu::ADD } else { alu::SUB };
                    let a = self.unsigned(terms[right])?;
                    let b = self.unsigned(terms[left])?;
                    self.alu(function, a, b);
                } else {
                    // Adding zero sets the flags from the value, and cannot overflow.
                    self.alu(alu::ADD, value, 0);
                }
            }
            Target::Temporary(index) => progress.temporaries[*index] = self.isa.word.signed(value),
        }
        Ok(())
    }

    fn unsigned(&self, value: Value) -> Result<u64, Fault> {
        Ok(value? as u64 & self.isa.word.mask())
    }

    fn value_of(&self, formula: &[Term], progress: &mut Progress) -> Result<u64, Fault> {
        self.unsigned(self.evaluate(formula, progress)[formula.len() - 1])
    }

    /// The value of each term.
    fn evaluate(&self, formula: &[Term], progress: &mut Progress) -> Vec<Value> {
        let mut values = Vec::with_capacity(formula.len());
        for &term in formula {
            values.push(self.term(term, &values, progress));
        }
        if let Some(workings) = &mut progress.workings {
            workings.note(formula, &values);
        }
        values
    }

    fn term(&self, term: Term, earlier: &[Value], progress: &Progress) -> Value {
        let word = self.isa.word;
        let value = match term {
            Term::Number(value) => value as u64,
            Term::Temporary(index) => progress.temporaries[index] as u64,
            Term::Given(given) => self.given(given, progress.decoded),
            Term::Register(id) => self.get(register_id(self.unsigned(earlier[id])?)),
            Term::Memory(address) => self.load(self.unsigned(earlier[address])?)?,
            Term::Prefix(op, operand) => op.apply(earlier[operand]?, word.bits()) as u64,
            Term::Infix(op, left, right) => {
                op.apply(earlier[left]?, earlier[right]?, word.bits()) as u64
            }
            Term::Choice {
                condition, then, ..
            } if earlier[condition]? != 0 => earlier[then]? as u64,
            Term::Choice { otherwise, .. } => earlier[otherwise]? as u64,
        };
        Ok(word.signed(value))
    }

    fn given(&self, given: Given, decoded: Decoded) -> u64 {
        match given {
            Given::RegA => decoded.ra.into(),
            Given::RegB => decoded.rb.into(),
            Given::Value => decoded.value,
            Given::Pc => self.pc,
            Given::NextPc => self.pc + decoded.length,
            Given::WordBytes => self.isa.word.bytes() as u64,
            Given::Condition => self.machine.flags.hold(decoded.function).into(),
            Given::Flag(weight) => (self.machine.flags.0 & weight != 0).into(),
        }
    }
}

fn register_id(number: u64) -> u8 {
    number.min(NO_REGISTER.into()) as u8
}
