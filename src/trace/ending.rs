//! Why a run ended.

use super::{Frame, Recording, fired_arm};
use crate::datapath::{Circuit, Datapath, Design, SignalId};
use crate::engine::EngineKind;
use crate::hcl::ExprKind;
use crate::isa::Status;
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
        let (module, body) = (&circuit.module, circuit.module.bare(circuit.body(signal)?));
        let part = match module.kind(body) {
            ExprKind::Case(arms) => fired_arm(circuit, frame, arms).map(|at| module.arm_span(arms[at])),
            ExprKind::Any(terms) => {
                terms.iter().find(|&&term| frame.expr(circuit, term) != 0).map(|&term| module.span(term))
            }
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
        let (last, pc_name) = (recording.last(), design.datapath.pick("pc", "W_pc"));
        // The cycles in which the last instruction left memory, execute, decode and fetch.
        let mut journey = vec![last];
        if design.datapath == Datapath::Pipe {
            for bank in design.banks[1..5].iter().rev() {
                let Some(frame) = recording.loading(design, bank, journey[journey.len() - 1].cycle) else {
                    break;
                };
                if frame.is_set(design, bank.stall) {
                    let leads = [bank.stall, bank.bubble]
                        .into_iter()
                        .filter_map(|signal| Lead::new(design, frame, signal?));
                    return (
                        Self::Conflict {
                            register: bank.name.clone(),
                            cycle: frame.cycle,
                            leads: leads.collect(),
                        },
                        None,
                    );
                }
                journey.push(frame);
            }
        }
        let (access, fetch) = (journey[1.min(journey.len() - 1)], journey[journey.len() - 1]);
        let lead = |frame, name| Lead::new(design, frame, design.hardware(name));
        let ending = match Status(last.wire(design, "Stat")) {
            Status::HLT => Self::Halt,
            Status::ADR if access.wire(design, "dmem_error") != 0 => Self::BadAccess {
                address: access.wire(design, "mem_addr"),
                writes: access.wire(design, "mem_write") != 0,
            },
            Status::ADR if fetch.wire(design, "imem_error") != 0 => {
                let is_real = |frame: &&Frame| {
                    design.datapath != Datapath::Pipe || frame.wire(design, "W_stat") != Status::BUB.0
                };
                Self::BadFetch {
                    from: recording.before(cycle).find(is_real).map(|frame| frame.wire(design, pc_name)),
                }
            }
            Status::INS if fetch.wire(design, "instr_valid") == 0 => {
                let code = fetch.wire(design, "imem_icode") << 4 | fetch.wire(design, "imem_ifun");
                Self::BadInstruction { code: code as u8, lead: lead(fetch, "instr_valid") }
            }
            _ => Self::Unprompted(lead(last, "Stat")),
        };
        (ending, Some(last.wire(design, pc_name)))
    }
}
