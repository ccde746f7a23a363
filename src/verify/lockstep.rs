//! Steps the ISA model beside a design's completed instructions, to find the first that is wrong.

use super::check::expected_registers;
use super::excuse::{self, Excuse, RecentStore};
use crate::datapath::Design;
use crate::isa::{Fault, Flags, Machine, Model, STACK_POINTER, Status};
use crate::trace::{Ending, LONGEST_WAIT, Outcome, Retirement, Retirements, StageCycles};

/// How many instructions a design may fold into the one before or after.
const MOST_FUSED: usize = 3;
/// How long after the last instruction a design that makes no progress is looked at.
const SETTLING_CYCLES: u64 = 8;
/// Enough cycles for an instruction to repeat too often, with bubbles in between.
const LOOK_AHEAD: u64 = 6 * LONGEST_WAIT;

#[derive(Clone, Debug)]
pub struct WrongStep {
    /// The instruction that went wrong, and its text as the model saw it.
    pub pc: u64,
    pub instruction: String,
    /// Its place among the instructions executed, from 1.
    pub number: u64,
    /// When the damage was done.
    pub cycle: u64,
    pub symptom: Symptom,
    /// It should have been cancelled, or was behind the instruction that ended the run.
    pub is_intruder: bool,
    pub excuse: Option<Excuse>,
    pub(super) retirement: Retirement,
    /// The instruction that came next in the design, for [`Symptom::NextPc`].
    pub(super) follower: Option<Retirement>,
    /// What the registers truly held before it.
    pub(super) registers_before: [u64; 16],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symptom {
    Register {
        id: u8,
        expected: u64,
        actual: u64,
    },
    Memory {
        address: u64,
        expected: u64,
        actual: u64,
    },
    Flags {
        expected: Flags,
        actual: Flags,
    },
    NextPc {
        expected: u64,
        actual: u64,
    },
    Status {
        expected: Status,
        actual: Status,
    },
    /// The instruction never completes.
    NoProgress,
}

impl Symptom {
    fn can_heal(self) -> bool {
        matches!(
            self,
            Self::Register { .. } | Self::Memory { .. } | Self::Flags { .. }
        )
    }
}

pub(super) fn first_wrong_step(
    design: &Design,
    image: &[u8],
    outcome: &Outcome,
) -> Option<WrongStep> {
    let mut retirements = Retirements::new(design, image, outcome.cycles + LOOK_AHEAD);
    let mut lockstep = Lockstep::new(design, image);
    // A difference is forgiven if the next instruction makes it good: that is how tricks look.
    let mut pending: Option<WrongStep> = None;
    while let Some(retired) = retirements.next() {
        let ends_run = retired.ending.is_some();
        let mut wrong = lockstep.retire(retired);
        // Past the limit, all that matters is whether a wait that had begun ever ends.
        if retired.cycles.write_back >= outcome.cycles {
            if lockstep.repeats > LONGEST_WAIT {
                return wrong;
            }
            if lockstep.repeats == 0 || ends_run {
                break;
            }
            continue;
        }
        if ends_run && wrong.is_none() {
            let mut behind = retirements.unfinished().into_iter();
            wrong = behind.find_map(|intruder| {
                lockstep.retire(Retirement {
                    is_bubble: true,
                    ..intruder
                })
            });
        }
        pending = match (pending, wrong) {
            (Some(first), Some(second)) => {
                let is_same_instruction = second.pc == first.pc && !second.is_intruder;
                let is_still_waiting =
                    is_same_instruction && lockstep.repeats > 0 && second.symptom == first.symptom;
                if ends_run || !is_still_waiting {
                    return Some(if is_same_instruction { second } else { first });
                }
                Some(first)
            }
            (None, Some(wrong)) if ends_run || !wrong.symptom.can_heal() => return Some(wrong),
            (_, wrong) => wrong,
        };
    }
    (outcome.ending == Ending::Stuck).then(|| lockstep.never_completes(outcome.cycles - 1))
}

struct Lockstep<'a> {
    design: &'a Design,
    model: Model<'a>,
    fault: Option<Fault>,
    /// Whether the overflow flag decided the model's latest step.
    overflow_decided: bool,
    registers_before: [u64; 16],
    /// The design's state, as far as its completed instructions have changed it.
    actual: Machine,
    /// Addresses stored to since the two memories last agreed.
    touched: Vec<u64>,
    recent_stores: Vec<RecentStore>,
    latest: Option<Retirement>,
    /// How often the latest instruction has completed again.
    repeats: u64,
    /// It, and its first repetition.
    first_repeat: Option<(Retirement, Retirement)>,
}

impl<'a> Lockstep<'a> {
    fn new(design: &'a Design, image: &[u8]) -> Self {
        let model = Model::new(&design.isa, image.to_vec());
        Self {
            design,
            actual: model.machine.clone(),
            registers_before: model.machine.registers,
            model,
            fault: None,
            overflow_decided: false,
            touched: Vec::new(),
            recent_stores: Vec::new(),
            latest: None,
            repeats: 0,
            first_repeat: None,
        }
    }

    fn step_model(&mut self) {
        let pc = self.model.pc;
        self.registers_before = self.model.machine.registers;
        self.overflow_decided = super::case::overflow_decides(&self.model);
        self.fault = self.model.step().err();
        let step = self.model.steps;
        if let Some(address) = self.model.stored.take() {
            self.touched.push(address);
            self.recent_stores.push(RecentStore { step, pc, address });
        }
        let in_flight = self.design.ports.fill_cycles();
        self.recent_stores
            .retain(|store| step - store.step <= in_flight);
    }

    fn retire(&mut self, retired: Retirement) -> Option<WrongStep> {
        // A faulting instruction leaves the model where it is.
        let model_has_finished_it = self.model.pc != retired.pc || self.fault.is_some();
        let is_repeat =
            model_has_finished_it && self.latest.is_some_and(|latest| latest.pc == retired.pc);
        if let Some(endless) = self.count_repeats(retired, is_repeat) {
            return Some(endless);
        }
        if retired.ending == Some(Status::PIP) {
            let next = Retirement {
                pc: self.model.pc,
                ..retired
            };
            let wrong = self.wrong(
                next,
                Symptom::Status {
                    expected: Status::AOK,
                    actual: Status::PIP,
                },
            );
            return Some(WrongStep {
                number: self.model.steps + 1,
                ..wrong
            });
        }
        if !retired.is_bubble && !is_repeat {
            if let Some(wrong) = self.catch_up(retired) {
                return Some(wrong);
            }
            self.step_model();
        }
        self.apply(retired);
        let symptom = self
            .status_symptom(retired)
            .or_else(|| self.state_symptom());
        if !retired.is_bubble {
            self.latest = Some(retired);
        }
        symptom.map(|symptom| self.wrong(retired, symptom))
    }

    /// An instruction may take several steps, or wait, but not for ever.
    fn count_repeats(&mut self, retired: Retirement, is_repeat: bool) -> Option<WrongStep> {
        if is_repeat {
            self.repeats += 1;
        } else if !retired.is_bubble {
            self.repeats = 0;
        }
        if self.repeats == 1 && !retired.is_bubble {
            self.first_repeat = self.latest.zip(Some(retired));
        }
        let (first, again) = self.first_repeat.filter(|_| self.repeats > LONGEST_WAIT)?;
        let symptom = match self.fault {
            Some(fault) => Symptom::Status {
                expected: fault.status(),
                actual: Status::AOK,
            },
            None if first.cycles.fetch == again.cycles.fetch => Symptom::NoProgress,
            None => Symptom::NextPc {
                expected: self.model.pc,
                actual: again.pc,
            },
        };
        Some(WrongStep {
            follower: Some(again),
            ..self.wrong(first, symptom)
        })
    }

    /// The wrong step of a run in which only bubbles followed the latest instruction.
    fn never_completes(&self, last_cycle: u64) -> WrongStep {
        if let Some(missed) = self.missed_fault() {
            return missed;
        }
        let cycle = self.latest.map_or(0, |latest| latest.cycles.write_back) + SETTLING_CYCLES;
        let cycles = StageCycles::all_in(cycle.min(last_cycle));
        let stuck = Retirement {
            pc: self.model.pc,
            cycles,
            ..Retirement::default()
        };
        WrongStep {
            number: self.model.steps + 1,
            ..self.wrong(stuck, Symptom::NoProgress)
        }
    }

    /// For when the design has gone on, whether the latest instruction should have ended the run.
    fn missed_fault(&self) -> Option<WrongStep> {
        let symptom = Symptom::Status {
            expected: self.fault?.status(),
            actual: Status::AOK,
        };
        Some(self.wrong(self.latest?, symptom))
    }

    /// Brings the model to the instruction that the design has reached, if it has only fused some.
    fn catch_up(&mut self, retired: Retirement) -> Option<WrongStep> {
        if let Some(missed) = self.missed_fault() {
            return Some(missed);
        }
        if self.model.pc == retired.pc {
            return None;
        }
        let symptom = Symptom::NextPc {
            expected: self.model.pc,
            actual: retired.pc,
        };
        let astray = WrongStep {
            follower: Some(retired),
            ..self.wrong(self.latest.unwrap_or(retired), symptom)
        };
        // If the instruction before did more than its own work, it has taken on the ones skipped.
        let did_more = self.state_symptom().is_some();
        let registers_before = self.registers_before;
        for _ in 0..MOST_FUSED {
            self.step_model();
            let has_arrived = self.model.pc == retired.pc && self.fault.is_none();
            match self.state_symptom() {
                None if has_arrived => return None,
                Some(symptom) if has_arrived && did_more => {
                    return Some(WrongStep {
                        registers_before,
                        ..self.wrong(astray.retirement, symptom)
                    });
                }
                _ => {}
            }
        }
        Some(astray)
    }

    fn apply(&mut self, retired: Retirement) {
        for (register, value) in retired.writes() {
            self.actual.registers[usize::from(register)] = value;
        }
        self.actual.flags = retired.flags.unwrap_or(self.actual.flags);
        if let Some((address, value)) = retired.store {
            let size = self.design.word.bytes();
            self.actual.memory[address as usize..][..size]
                .copy_from_slice(&value.to_le_bytes()[..size]);
            self.touched.push(address);
        }
    }

    /// A fault that the design has not raised yet may still come, after a wait or a second step.
    fn status_symptom(&self, retired: Retirement) -> Option<Symptom> {
        let actual = retired.ending?;
        let expected = self.fault.map_or(Status::AOK, Fault::status);
        (expected != actual).then_some(Symptom::Status { expected, actual })
    }

    fn state_symptom(&mut self) -> Option<Symptom> {
        let expected = &self.model.machine;
        let actual = &self.actual;
        let word_at = |machine: &Machine, address: u64| {
            machine.word.read(&machine.memory[address as usize..])
        };
        self.touched
            .retain(|&address| word_at(expected, address) != word_at(actual, address));
        self.touched.dedup();

        let registers = expected_registers(
            expected,
            self.fault,
            actual.registers[usize::from(STACK_POINTER)],
        );
        if let Some(id) = (0..registers.len()).find(|&id| registers[id] != actual.registers[id]) {
            return Some(Symptom::Register {
                id: id as u8,
                expected: registers[id],
                actual: actual.registers[id],
            });
        }
        if let Some(&address) = self.touched.first() {
            return Some(Symptom::Memory {
                address,
                expected: word_at(expected, address),
                actual: word_at(actual, address),
            });
        }
        let are_flags_judged = self.design.ports.flags.are_judged;
        (are_flags_judged && expected.flags != actual.flags).then_some(Symptom::Flags {
            expected: expected.flags,
            actual: actual.flags,
        })
    }

    fn wrong(&self, retirement: Retirement, symptom: Symptom) -> WrongStep {
        let Retirement { pc, cycles, .. } = retirement;
        let memory = &self.model.machine.memory;
        WrongStep {
            pc,
            instruction: self.design.isa.disassemble(memory, pc),
            number: self.model.steps + u64::from(self.fault.is_some()),
            cycle: match symptom {
                Symptom::Flags { .. } | Symptom::NextPc { .. } => cycles.execute,
                Symptom::Memory { .. } => cycles.memory,
                _ => cycles.write_back,
            },
            symptom,
            is_intruder: retirement.is_bubble && symptom.can_heal(),
            excuse: excuse::find(
                self.design,
                memory,
                self.fault,
                &self.recent_stores,
                pc,
                symptom,
            )
            .or(
                (self.overflow_decided && !self.design.ports.flags.has_overflow)
                    .then_some(Excuse::NoOverflowFlag),
            ),
            retirement,
            follower: None,
            registers_before: self.registers_before,
        }
    }
}
