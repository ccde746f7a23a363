//! Why a run ended.

use super::{Frame, Outcome, Recording, fired_arm};
use crate::datapath::{Circuit, Design, SignalId};
use crate::engine::EngineKind;
use crate::hcl::ExprKind;
use crate::isa::{Program, Status, return_to_start};
use crate::source::Span;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending {
    Halt,
    /// The limit came first.
    Limit,
    /// The limit came first, and the design had stopped completing instructions.
    Stuck,
    /// `from` is the instruction before, which sent control there.
    BadFetch {
        from: Option<u64>,
    },
    BadInstruction {
        code: u8,
        lead: Option<Lead>,
    },
    BadAccess {
        address: u64,
        writes: bool,
    },
    /// A pipeline register got stall and bubble together.
    Conflict {
        register: String,
        cycle: u64,
        leads: Vec<Lead>,
    },
    /// The HCL gave a status that no unit asked for.
    Unprompted(Option<Lead>),
}

/// How a run came to an ending that the program's author will not expect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Clue {
    /// The instruction at this address sent control to where the program has no instruction.
    CameFrom(u64),
    /// The `ret` at this address had no `call`, and started the program again.
    Restarts(u64),
}

impl Outcome {
    /// Whether the run ended as programs should, at a `halt` of their own.
    pub fn halts_within(&self, program: &Program) -> bool {
        self.ending == Ending::Halt && self.pc.is_some_and(|pc| program.has_instruction_at(pc))
    }

    /// This may run the program again, so it is only for outcomes that a person will read.
    pub fn look_for_clue(&mut self, design: &Design, program: &Program, image: &[u8]) {
        let is_astray = self.pc.is_some_and(|pc| !program.has_instruction_at(pc));
        self.clue = match self.ending {
            _ if self.interrupted || design.ports.unfollowed.is_some() => None,
            Ending::Halt | Ending::BadInstruction { .. } if is_astray => {
                let recording =
                    Recording::leading_to(design, image, EngineKind::default(), self.cycles - 1);
                previous_instruction(design, &recording).map(Clue::CameFrom)
            }
            Ending::Limit => {
                return_to_start(&design.isa, image, self.instructions).map(Clue::Restarts)
            }
            _ => None,
        };
    }
}

/// The address of the instruction that completed before the one of the recording's last cycle.
fn previous_instruction(design: &Design, recording: &Recording) -> Option<u64> {
    let last_stage = design.ports.stages().last();
    let completes = |frame: &&Frame| {
        last_stage.is_none_or(|stage| frame.signal(design, stage.status) != Status::BUB.0)
    };
    let frame = recording.before(recording.last().cycle).find(completes)?;
    Some(frame.signal(design, design.ports.completing_address()))
}

/// The part of a definition that decided its value in one cycle.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lead {
    pub signal: SignalId,
    pub cycle: u64,
    pub value: u64,
    pub span: Span,
}

impl Lead {
    /// `None` unless HCL defines the signal.
    pub fn new(circuit: &Circuit, frame: &Frame, signal: SignalId) -> Option<Self> {
        let module = &circuit.module;
        let body = module.bare(circuit.body(signal)?);
        let part = match module.kind(body) {
            ExprKind::Case(arms) => {
                fired_arm(circuit, frame, arms).map(|at| module.arm_span(arms[at]))
            }
            ExprKind::Any(terms) => terms
                .iter()
                .find(|&&term| frame.expr(circuit, term) != 0)
                .map(|&term| module.span(term)),
            _ => None,
        };
        Some(Self {
            signal,
            cycle: frame.cycle,
            value: frame.signal(circuit, signal),
            span: part.unwrap_or(module.span(body)),
        })
    }
}

impl Ending {
    /// Replays the end of a run that stopped in `cycle`, and gives the last instruction's address too.
    pub(super) fn investigate(
        design: &Design,
        image: &[u8],
        kind: EngineKind,
        cycle: u64,
    ) -> (Self, Option<u64>) {
        let recording = Recording::leading_to(design, image, kind, cycle);
        let ports = &design.ports;
        let last = recording.last();
        // The cycles in which the last instruction was fetched, and in which it accessed memory.
        let mut fetch = last;
        let mut access = last;
        if let Some(pipeline) = &ports.pipeline {
            for (behind, stage) in pipeline.stages[1..].iter().enumerate().rev() {
                let bank = &design.banks[stage.bank];
                let Some(frame) = recording.loading(design, bank, fetch.cycle) else {
                    break;
                };
                if frame.signal(design, stage.stall) != 0 && ports.forbids_stall_with_bubble {
                    let controls = [stage.stall, stage.bubble].into_iter();
                    let leads = controls.filter_map(|signal| Lead::new(design, frame, signal));
                    let conflict = Self::Conflict {
                        register: bank.name.clone(),
                        cycle: frame.cycle,
                        leads: leads.collect(),
                    };
                    return (conflict, None);
                }
                fetch = frame;
                if behind == pipeline.memory {
                    access = frame;
                }
            }
        }
        let fetched = |signal| fetch.signal(design, signal);
        let accessed = |signal| access.signal(design, signal);
        let ending = match Status(last.signal(design, ports.status)) {
            Status::HLT => Self::Halt,
            Status::ADR if accessed(ports.memory.error) != 0 => Self::BadAccess {
                address: accessed(ports.memory.address),
                writes: accessed(ports.memory.write) != 0,
            },
            Status::ADR if fetched(ports.fetch.error) != 0 => Self::BadFetch {
                from: previous_instruction(design, &recording),
            },
            Status::INS if ports.book.is_none_or(|book| fetched(book.is_valid) == 0) => {
                let code = fetched(ports.fetch.raw_icode) << 4 | fetched(ports.fetch.raw_ifun);
                Self::BadInstruction {
                    code: code as u8,
                    lead: match ports.book {
                        Some(book) => Lead::new(design, fetch, book.is_valid),
                        None => Lead::new(design, last, ports.status),
                    },
                }
            }
            _ => Self::Unprompted(Lead::new(design, last, ports.status)),
        };
        let pc = last.signal(design, ports.completing_address());
        (ending, Some(pc))
    }
}
