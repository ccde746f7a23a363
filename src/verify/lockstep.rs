//! Steps the ISA model beside a design's completed instructions, to find the first that is wrong.

use std::collections::VecDeque;

use super::check::expected_registers;
use super::retirement::{Retirement, Retirements};
use crate::datapath::{Datapath, Design, Stage};
use crate::isa::{Fault, Flags, Machine, Model, NO_REGISTER, Operand, Provenance, STACK_POINTER, Status};
use crate::trace::{Ending, Outcome};

/// How many instructions a design may fold into the one before or after.
const MOST_FUSED: usize = 3;
/// How many steps a design may take over one instruction before it counts as going round in circles.
const MOST_STEPS: u32 = 100;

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
    /// The true registers and flags before it.
    pub(super) before: ([u64; 16], Flags),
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

/// A cause that lies in the program, not in the design.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Excuse {
    /// The design does not accept this optional instruction.
    DesignLacks(String),
    /// The design accepts this first byte, which the model does not know.
    ModelLacks(u8),
    /// The store at this address changed the instruction after it had been fetched.
    SelfModifying(u64),
    /// An operand is register 15, which the book's forwarding logic matches like any other.
    NoRegister,
    EndOfMemory,
}

pub(super) fn first_wrong_step(design: &Design, image: &[u8], outcome: &Outcome) -> Option<WrongStep> {
    let mut retirements = Retirements::new(design, image, outcome.cycles);
    let model = Model::new(&design.isa, image.to_vec());
    let mut pair = Lockstep {
        design,
        actual: model.machine.clone(),
        before: (model.machine.registers, model.machine.flags),
        model,
        fault: None,
        touched: Vec::new(),
        stores: VecDeque::new(),
        latest: None,
        repeats: 0,
        first_repeat: None,
    };
    // A difference is forgiven if the next instruction makes it good: that is how tricks look.
    let mut suspect: Option<WrongStep> = None;
    while let Some(retired) = retirements.next() {
        let mut wrong = pair.retire(retired);
        if retired.ending.is_some() {
            let mut behind = retirements.unfinished().into_iter();
            wrong = wrong.or_else(|| {
                behind.find_map(|intruder| pair.retire(Retirement { is_bubble: true, ..intruder }))
            });
        }
        match (suspect.take(), wrong) {
            (Some(first), Some(second)) => {
                return Some(if second.pc == first.pc && !second.is_intruder { second } else { first });
            }
            (_, Some(wrong)) if retired.ending.is_some() || !wrong.symptom.can_heal() => return Some(wrong),
            (_, wrong) => suspect = wrong,
        }
    }
    (outcome.ending == Ending::Stuck).then(|| {
        let cycle = pair.latest.map_or(0, |latest| latest.cycle_in(Stage::WriteBack)) + 8;
        let stuck = Retirement {
            pc: pair.model.pc,
            cycles: [cycle.min(outcome.cycles - 1); 5],
            ..Retirement::default()
        };
        WrongStep { number: pair.model.steps + 1, ..pair.wrong(stuck, Symptom::NoProgress) }
    })
}

impl Symptom {
    fn can_heal(self) -> bool {
        matches!(self, Self::Register { .. } | Self::Memory { .. } | Self::Flags { .. })
    }
}

struct Lockstep<'a> {
    design: &'a Design,
    model: Model<'a>,
    fault: Option<Fault>,
    before: ([u64; 16], Flags),
    /// The design's state, as far as its completed instructions have changed it.
    actual: Machine,
    /// Addresses stored to since the two memories last agreed.
    touched: Vec<u64>,
    /// The model's latest stores: step, instruction and address.
    stores: VecDeque<(u64, u64, u64)>,
    latest: Option<Retirement>,
    /// How often the latest instruction has completed again.
    repeats: u32,
    /// It, and its first repetition.
    first_repeat: Option<(Retirement, Retirement)>,
}

impl Lockstep<'_> {
    fn step_model(&mut self) {
        let pc = self.model.pc;
        self.before = (self.model.machine.registers, self.model.machine.flags);
        self.fault = self.model.step().err();
        if let Some(address) = self.model.stored.take() {
            self.touched.push(address);
            self.stores.push_front((self.model.steps, pc, address));
            self.stores.truncate(4);
        }
    }

    fn retire(&mut self, retired: Retirement) -> Option<WrongStep> {
        let is_second_half =
            self.latest.is_some_and(|latest| latest.pc == retired.pc && self.model.pc != retired.pc);
        self.repeats = if is_second_half {
            self.repeats + 1
        } else if retired.is_bubble {
            self.repeats
        } else {
            0
        };
        if self.repeats == 1 && !retired.is_bubble {
            self.first_repeat = self.latest.zip(Some(retired));
        }
        if let Some((first, again)) = self.first_repeat.filter(|_| self.repeats > MOST_STEPS) {
            let symptom = match self.fault {
                Some(fault) => Symptom::Status { expected: fault.status(), actual: Status::AOK },
                None if first.cycle_in(Stage::Fetch) == again.cycle_in(Stage::Fetch) => Symptom::NoProgress,
                None => Symptom::NextPc { expected: self.model.pc, actual: again.pc },
            };
            return Some(WrongStep { follower: Some(again), ..self.wrong(first, symptom) });
        }
        if retired.ending == Some(Status::PIP) {
            let next = Retirement { pc: self.model.pc, ..retired };
            let wrong = self.wrong(next, Symptom::Status { expected: Status::AOK, actual: Status::PIP });
            return Some(WrongStep { number: self.model.steps + 1, ..wrong });
        }
        if !(retired.is_bubble || is_second_half) {
            if let Some(wrong) = self.catch_up(retired) {
                return Some(wrong);
            }
            self.step_model();
        }
        self.apply(retired);
        let symptom = self.status_symptom(retired).or_else(|| self.state_symptom());
        self.latest = if retired.is_bubble { self.latest } else { Some(retired) };
        symptom.map(|symptom| self.wrong(retired, symptom))
    }

    /// Brings the model to the instruction that the design has reached, if it has only fused some.
    fn catch_up(&mut self, retired: Retirement) -> Option<WrongStep> {
        if let Some((latest, fault)) = self.latest.zip(self.fault) {
            return Some(
                self.wrong(latest, Symptom::Status { expected: fault.status(), actual: Status::AOK }),
            );
        }
        if self.model.pc == retired.pc {
            return None;
        }
        let symptom = Symptom::NextPc { expected: self.model.pc, actual: retired.pc };
        let astray =
            WrongStep { follower: Some(retired), ..self.wrong(self.latest.unwrap_or(retired), symptom) };
        // If the instruction before did more than its own work, it has taken on the ones skipped.
        let (did_more, before) = (self.state_symptom().is_some(), self.before);
        for _ in 0..MOST_FUSED {
            self.step_model();
            match (self.model.pc == retired.pc && self.fault.is_none(), self.state_symptom()) {
                (true, None) => return None,
                (true, Some(symptom)) if did_more => {
                    return Some(WrongStep { before, ..self.wrong(astray.retirement, symptom) });
                }
                _ => {}
            }
        }
        Some(astray)
    }

    fn apply(&mut self, retired: Retirement) {
        for (register, value) in retired.writes.into_iter().flatten() {
            self.actual.registers[usize::from(register)] = value;
        }
        self.actual.flags = retired.flags.unwrap_or(self.actual.flags);
        if let Some((address, value)) = retired.store {
            let size = self.design.word.bytes();
            self.actual.memory[address as usize..][..size].copy_from_slice(&value.to_le_bytes()[..size]);
            self.touched.push(address);
        }
    }

    /// A fault that the design has not raised yet may still come with the instruction's second half.
    fn status_symptom(&self, retired: Retirement) -> Option<Symptom> {
        let (expected, actual) = (self.fault.map_or(Status::AOK, Fault::status), retired.ending);
        let may_follow = matches!(self.fault, Some(Fault::Stack { .. })) || retired.is_bubble;
        let actual = if may_follow { actual? } else { actual.unwrap_or(Status::AOK) };
        (expected != actual).then_some(Symptom::Status { expected, actual })
    }

    fn state_symptom(&mut self) -> Option<Symptom> {
        let (expected, actual, word) = (&self.model.machine, &self.actual, self.design.word);
        let registers =
            expected_registers(expected, self.fault, actual.registers[usize::from(STACK_POINTER)]);
        let at = |machine: &Machine, address: u64| word.read(&machine.memory[address as usize..]);
        self.touched.retain(|&address| at(expected, address) != at(actual, address));
        if let Some(id) = (0..16).find(|&id| registers[id] != actual.registers[id]) {
            return Some(Symptom::Register {
                id: id as u8,
                expected: registers[id],
                actual: actual.registers[id],
            });
        }
        if let Some(&address) = self.touched.first() {
            return Some(Symptom::Memory {
                address,
                expected: at(expected, address),
                actual: at(actual, address),
            });
        }
        (expected.flags != actual.flags)
            .then_some(Symptom::Flags { expected: expected.flags, actual: actual.flags })
    }

    fn wrong(&self, retirement: Retirement, symptom: Symptom) -> WrongStep {
        let stage = match symptom {
            Symptom::Flags { .. } | Symptom::NextPc { .. } => Stage::Execute,
            Symptom::Memory { .. } => Stage::Memory,
            _ => Stage::WriteBack,
        };
        WrongStep {
            pc: retirement.pc,
            instruction: self.design.isa.disassemble(&self.model.machine.memory, retirement.pc),
            number: self.model.steps + u64::from(self.fault.is_some()),
            cycle: retirement.cycle_in(stage),
            symptom,
            is_intruder: retirement.is_bubble && symptom.can_heal(),
            excuse: self.excuse(retirement.pc, symptom),
            retirement,
            follower: None,
            before: self.before,
        }
    }

    fn excuse(&self, pc: u64, symptom: Symptom) -> Option<Excuse> {
        let (design, memory) = (self.design, &self.model.machine.memory);
        let bytes = memory.get(usize::try_from(pc).ok()?..).filter(|bytes| !bytes.is_empty())?;
        let decoded = design.isa.decode(bytes);
        let instruction = decoded.map(|decoded| &design.isa.instructions[decoded.instruction]);
        let (is_pipe, length) =
            (design.datapath == Datapath::Pipe, decoded.map_or(1, |decoded| decoded.length));
        let rewrote = self.stores.iter().find(|&&(step, store, address)| {
            let overlaps = address < pc + length && pc < address + design.word.bytes() as u64;
            overlaps && store != pc && self.model.steps - step <= 4
        });
        if let Some(&(_, store, _)) = rewrote.filter(|_| is_pipe) {
            return Some(Excuse::SelfModifying(store));
        }
        match (symptom, self.fault, instruction) {
            (Symptom::Status { actual: Status::INS, .. }, _, Some(known))
                if known.provenance != Provenance::Base =>
            {
                Some(Excuse::DesignLacks(known.mnemonic.clone()))
            }
            (Symptom::Status { .. }, Some(Fault::Instruction(byte)), _) => Some(Excuse::ModelLacks(byte)),
            (Symptom::Status { .. }, ..) if bytes.len() < 2 + design.word.bytes() => {
                Some(Excuse::EndOfMemory)
            }
            (_, _, Some(known)) if is_pipe => {
                let (decoded, uses_b) = (decoded?, known.has(Operand::RegB) || known.has(Operand::Address));
                let absent = known.has(Operand::RegA) && decoded.ra == NO_REGISTER
                    || uses_b && decoded.rb == NO_REGISTER;
                absent.then_some(Excuse::NoRegister)
            }
            _ => None,
        }
    }
}
