//! Follows a wrong value back through the HCL lines that produced it.

use indexmap::IndexSet;

use super::hazard::{self, UnhandledHazard};
use super::{Symptom, WrongStep};
use crate::datapath::{Design, Driver, Pipeline, PipelineStage, SignalId, ValueKind};
use crate::engine::EngineKind;
use crate::hcl::ExprKind;
use crate::isa::{Behaviour, Status};
use crate::trace::{Frame, Lead, Recording, addresses_in_stages, deciding_names, fired_arm};

const MOST_LEADS: usize = 8;
/// It also bounds the depth of the search.
const MOST_VISITS: usize = 200;

#[derive(Clone)]
pub struct Evidence {
    /// The address in each stage, in the cycle of the wrong step; `None` for a bubble.
    pub pipeline: Vec<Option<u64>>,
    /// From the wrong result back towards its sources.
    pub leads: Vec<Lead>,
    pub stale: Option<StaleOperand>,
    /// An arm that was passed over although it had the address that should have been fetched.
    pub missed: Option<Lead>,
    pub hazard: Option<UnhandledHazard>,
    pub conflict: Option<Conflict>,
}

/// A pipeline register was both stalled and given a bubble.
#[derive(Clone, Copy)]
pub struct Conflict {
    pub stage: PipelineStage,
    pub cycle: u64,
}

impl Evidence {
    /// The value to look at first.
    pub fn first_lead(&self) -> Option<&Lead> {
        self.stale
            .as_ref()
            .map(|stale| &stale.lead)
            .or(self.leads.first())
    }
}

/// Decode gave the instruction something other than a register's true value.
#[derive(Clone)]
pub struct StaleOperand {
    pub lead: Lead,
    /// The signal that names the register.
    pub source: SignalId,
    pub register: u64,
    pub expected: u64,
    /// The instruction ahead had yet to load it, so decode had nothing to forward.
    pub awaits_load: bool,
}

pub(super) fn gather(
    design: &Design,
    image: &[u8],
    kind: EngineKind,
    wrong: &WrongStep,
) -> Evidence {
    let last = wrong.follower.unwrap_or(wrong.retirement).cycles.write_back;
    let recording = Recording::covering(design, image, kind, wrong.retirement.cycles.fetch..=last);
    let mut search = LeadSearch {
        design,
        recording: &recording,
        wrong,
        seen: IndexSet::new(),
        leads: Vec::new(),
        stale: None,
    };
    for (signal, cycle) in search.starting_points() {
        if let Some(frame) = recording.frame(cycle) {
            search.follow(frame, signal);
        }
    }
    search.leads.truncate(MOST_LEADS);
    Evidence {
        pipeline: recording
            .frame(wrong.cycle)
            .map_or_else(Vec::new, |frame| addresses_in_stages(design, frame)),
        missed: missed_arm(design, &recording, wrong),
        hazard: hazard::diagnose(design, &recording, wrong, search.stale.as_ref()),
        conflict: conflict(design, image, kind, wrong),
        leads: search.leads,
        stale: search.stale,
    }
}

/// The conflict whose bubble has come to the last stage, and ended the run.
fn conflict(
    design: &Design,
    image: &[u8],
    kind: EngineKind,
    wrong: &WrongStep,
) -> Option<Conflict> {
    if wrong.retirement.ending != Some(Status::PIP) {
        return None;
    }
    let stages = design.ports.stages();
    let last = wrong.retirement.cycles.write_back;
    let cycles = last.saturating_sub(2 * stages.len() as u64)..=last;
    let recording = Recording::covering(design, image, kind, cycles.clone());
    cycles
        .filter_map(|cycle| recording.frame(cycle))
        .find_map(|frame| {
            let is_set = |signal| frame.signal(design, signal) != 0;
            // The first register has no status to carry the fault.
            let &stage = stages
                .iter()
                .skip(1)
                .rfind(|it| is_set(it.stall) && is_set(it.bubble))?;
            Some(Conflict {
                stage,
                cycle: frame.cycle,
            })
        })
}

fn missed_arm(design: &Design, recording: &Recording, wrong: &WrongStep) -> Option<Lead> {
    let Symptom::NextPc { expected, .. } = wrong.symptom else {
        return None;
    };
    let fetch = design.ports.fetch;
    let cycle = wrong
        .follower?
        .cycles
        .fetch
        .checked_sub(fetch.chooser_lead)?;
    let frame = recording.frame(cycle)?;
    let ExprKind::Case(arms) = design.module.kind(design.body(fetch.chooser)?) else {
        return None;
    };
    let arm = arms.iter().find(|arm| {
        frame.expr(design, arm.value) == expected && frame.expr(design, arm.condition) == 0
    })?;
    Some(Lead {
        signal: fetch.chooser,
        cycle,
        value: expected,
        span: design.module.arm_span(*arm),
    })
}

/// A signal, and a cycle.
type Point = (SignalId, u64);

fn in_cycle(cycle: u64, signals: &[SignalId]) -> Vec<Point> {
    signals.iter().map(|&signal| (signal, cycle)).collect()
}

struct LeadSearch<'a> {
    design: &'a Design,
    recording: &'a Recording,
    wrong: &'a WrongStep,
    seen: IndexSet<Point>,
    leads: Vec<Lead>,
    stale: Option<StaleOperand>,
}

impl<'a> LeadSearch<'a> {
    /// The signals that did the damage, and when.
    fn starting_points(&self) -> Vec<Point> {
        let ports = &self.design.ports;
        let retired = &self.wrong.retirement;
        let cycles = retired.cycles;
        let memory = ports.memory;
        match self.wrong.symptom {
            Symptom::Register { id, expected, .. } => {
                in_cycle(cycles.write_back, &self.register_writers(id, expected))
            }
            Symptom::Flags { .. } => match ports.book {
                Some(book) if self.wrong.is_intruder || retired.flags.is_none() => {
                    in_cycle(cycles.execute, &[book.sets_flags])
                }
                Some(book) => in_cycle(cycles.execute, &[book.sets_flags, book.new_flags]),
                None => Vec::new(),
            },
            Symptom::Memory { .. } if retired.store.is_none() => {
                in_cycle(cycles.memory, &[memory.write])
            }
            Symptom::Memory { .. } => {
                in_cycle(cycles.memory, &[memory.data, memory.address, memory.write])
            }
            Symptom::Status { .. } => in_cycle(cycles.write_back, &[ports.status]),
            Symptom::NoProgress => self.asserted_controls(self.wrong.cycle),
            Symptom::NextPc { .. } => self.choosers_of_next(),
        }
    }

    fn register_writers(&self, id: u8, expected: u64) -> Vec<SignalId> {
        let file = &self.design.ports.register_file;
        let retired = &self.wrong.retirement;
        let wrote = |write: Option<(u8, u64)>| write.is_some_and(|(register, _)| register == id);
        let port = if wrote(retired.load_write) {
            file.load_write
        } else if wrote(retired.result_write) {
            file.result_write
        } else {
            return vec![file.result_write.register, file.load_write.register];
        };
        let should_change = expected != self.wrong.registers_before[usize::from(id)];
        if should_change {
            vec![port.value]
        } else {
            vec![port.value, port.register]
        }
    }

    fn asserted_controls(&self, cycle: u64) -> Vec<Point> {
        let Some(frame) = self.recording.frame(cycle) else {
            return Vec::new();
        };
        let controls = self
            .design
            .ports
            .stages()
            .iter()
            .flat_map(|stage| [stage.stall, stage.bubble]);
        controls
            .filter(|&control| frame.signal(self.design, control) != 0)
            .map(|control| (control, cycle))
            .collect()
    }

    /// What decided which instruction came next.
    fn choosers_of_next(&self) -> Vec<Point> {
        let design = self.design;
        let follower = self.wrong.follower;
        let cycles = self.wrong.retirement.cycles;
        let mut points = vec![(
            design.ports.fetch.address,
            follower.map_or(0, |follower| follower.cycles.fetch),
        )];
        // A register that stalls too long gives the same instruction twice.
        if follower.is_some_and(|follower| follower.pc == self.wrong.pc) {
            points.extend(
                cycles
                    .in_order()
                    .flat_map(|cycle| self.asserted_controls(cycle)),
            );
        }
        let Some(pipeline) = &design.ports.pipeline else {
            return points;
        };
        let decode = &pipeline.stages[pipeline.decode];
        let icode = self
            .recording
            .frame(cycles.decode)
            .map(|frame| frame.signal(design, decode.icode));
        if icode == Some(design.isa.icode(Behaviour::Jump)) {
            let cancelled = &pipeline.stages[1..=pipeline.execute];
            points.extend(cancelled.iter().map(|stage| (stage.bubble, cycles.execute)));
        } else {
            points.extend(in_cycle(
                cycles.decode,
                &[pipeline.stages[0].stall, decode.stall, decode.bubble],
            ));
        }
        points
    }

    /// Follows the value, not the conditions that chose it, and stays with one instruction.
    fn follow(&mut self, frame: &'a Frame, signal: SignalId) {
        if self.stale.is_some()
            || self.seen.len() >= MOST_VISITS
            || !self.seen.insert((signal, frame.cycle))
        {
            return;
        }
        let first_lead = self.leads.len();
        let (when, sources) = match self.design.signals[signal].driver {
            Driver::Logic(_) => (frame, self.definition(frame, signal)),
            Driver::Passed(from) => (frame, vec![from]),
            Driver::Input => return,
            Driver::Unit => (frame, self.unit_inputs(signal)),
            Driver::Register { bank, field } => match self.register_inputs(frame, bank, field) {
                Some(found) => found,
                None => return,
            },
        };
        let own_end = self.leads.len().min(first_lead + 1);
        for source in sources {
            let leads_before = self.leads.len();
            self.follow(when, source);
            // Once an operand is known to be wrong, only the way to it matters.
            if self.stale.is_some() {
                self.leads.drain(own_end..leads_before.max(own_end));
                return;
            }
        }
    }

    fn unit_inputs(&self, output: SignalId) -> Vec<SignalId> {
        let design = self.design;
        let mut inputs = design.inputs_of(output);
        inputs.retain(|&input| design.signals[input].role != crate::datapath::Role::Observer);
        inputs.retain(|&input| input != design.ports.fetch.address);
        // The ALU's operands go wrong more often than its function.
        inputs.sort_by_key(|&input| design.signals[input].kind == ValueKind::AluFunction);
        inputs
    }

    /// The cycle that loaded a register's field, and the signals that then decided it.
    fn register_inputs(
        &self,
        frame: &Frame,
        bank: usize,
        field: usize,
    ) -> Option<(&'a Frame, Vec<SignalId>)> {
        let design = self.design;
        let bank = &design.banks[bank];
        let then = self.recording.loading(design, bank, frame.cycle)?;
        let controls = [bank.stall, bank.bubble].into_iter().flatten();
        let asserted: Vec<SignalId> = controls
            .filter(|&control| then.signal(design, control) != 0)
            .collect();
        let is_plain_load = asserted.is_empty() && bank.enable.is_none();
        Some((
            then,
            if is_plain_load {
                vec![bank.fields[field].input]
            } else {
                asserted
            },
        ))
    }

    /// Notes the line, and gives the signals to go on with.
    fn definition(&mut self, frame: &Frame, signal: SignalId) -> Vec<SignalId> {
        let design = self.design;
        let (Some(body), Some(lead)) = (design.body(signal), Lead::new(design, frame, signal))
        else {
            return design.inputs_of(signal);
        };
        let body = design.module.bare(body);
        let arm = match design.module.kind(body) {
            ExprKind::Case(arms) => fired_arm(design, frame, arms).map(|at| arms[at]),
            _ => None,
        };
        let kind_of = |signal: SignalId| design.signals[signal].kind;
        let kind = kind_of(signal);
        let operand = self.decoded_operand(signal);
        let is_copy =
            matches!(design.module.kind(body), ExprKind::Name(_)) && kind != ValueKind::Bool;
        if !is_copy || operand.is_some() {
            self.leads.push(lead.clone());
        }
        let mut sources = deciding_names(design, frame, arm.map_or(body, |arm| arm.value));
        match (kind, operand) {
            (_, Some(_))
                if sources
                    .iter()
                    .any(|&name| kind_of(name) == ValueKind::Address) =>
            {
                sources.clear()
            }
            (_, Some((pipeline, source))) => {
                self.check_operand(pipeline, frame, lead, source);
                sources = vec![source];
            }
            (ValueKind::AluFunction, _) => sources.clear(),
            (ValueKind::Bool, _) => {
                sources.retain(|&name| kind_of(name) == kind && frame.signal(design, name) != 0)
            }
            (ValueKind::Status, _) => {
                let conditions = arm
                    .into_iter()
                    .flat_map(|arm| deciding_names(design, frame, arm.condition));
                sources.extend(conditions.filter(|&name| kind_of(name) == ValueKind::Bool));
            }
            _ => {}
        }
        sources
    }

    /// Compares what decode chose with what the register that `source` names truly holds.
    fn check_operand(&mut self, pipeline: &Pipeline, frame: &Frame, lead: Lead, source: SignalId) {
        let design = self.design;
        let register = frame.signal(design, source);
        let is_own = frame.cycle == self.wrong.retirement.cycles.decode && !self.wrong.is_intruder;
        if !is_own || design.word.register_name(register).is_none() {
            return;
        }
        let expected = self.wrong.registers_before[register as usize];
        if lead.value == expected {
            return;
        }
        let awaits_load = frame.signal(design, pipeline.pending_load) == register;
        if awaits_load {
            self.leads.extend(Lead::new(
                design,
                frame,
                pipeline.stages[pipeline.decode].stall,
            ));
        }
        self.stale = Some(StaleOperand {
            lead,
            source,
            register,
            expected,
            awaits_load,
        });
    }

    /// For an operand that a pipeline's decode chooses, the signal that names its register.
    fn decoded_operand(&self, signal: SignalId) -> Option<(&'a Pipeline, SignalId)> {
        let pipeline = self.design.ports.pipeline.as_ref()?;
        let operand = pipeline
            .operands
            .iter()
            .find(|operand| operand.stage == pipeline.decode && operand.value == signal)?;
        Some((pipeline, operand.register))
    }
}
