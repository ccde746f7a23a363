//! Follows a wrong value back through the HCL lines that produced it.

use indexmap::IndexSet;

use super::{Symptom, WrongStep};
use crate::datapath::{Datapath, Design, Driver, SignalId, Stage, ValueKind};
use crate::engine::EngineKind;
use crate::hcl::ExprKind;
use crate::isa::Status;
use crate::trace::{Frame, Lead, Recording, deciding_names, fired_arm};

const MOST_LEADS: usize = 8;

pub struct Evidence {
    /// The address in each stage from fetch to write back, in the cycle of the wrong step; `None`
    /// for a bubble. Empty for SEQ.
    pub pipeline: Vec<Option<u64>>,
    /// From the wrong result back towards its sources.
    pub leads: Vec<Lead>,
    pub stale: Option<StaleOperand>,
}

/// Decode gave the instruction something other than a register's true value.
pub struct StaleOperand {
    pub lead: Lead,
    pub register: u64,
    pub expected: u64,
    /// The instruction ahead had yet to load it, so no forwarding could have helped.
    pub awaits_load: bool,
}

pub(super) fn gather(design: &Design, image: &[u8], kind: EngineKind, wrong: &WrongStep) -> Evidence {
    let last = wrong.follower.unwrap_or(wrong.retirement).cycle_in(Stage::WriteBack);
    let recording = Recording::leading_to(design, image, kind, last);
    let mut tracker = Tracker {
        design,
        recording: &recording,
        wrong,
        seen: IndexSet::new(),
        leads: Vec::new(),
        stale: None,
    };
    for (name, cycle) in starting_points(design, &recording, wrong) {
        if let Some(frame) = recording.frame(cycle) {
            tracker.follow(frame, design.hardware(name));
        }
    }
    let frame = recording.frame(wrong.cycle).filter(|_| design.datapath == Datapath::Pipe);
    let pipeline = frame.map_or_else(Vec::new, |frame| {
        let held = ["D", "E", "M", "W"].map(|stage| {
            let is_real =
                !matches!(Status(frame.wire(design, &format!("{stage}_stat"))), Status::BUB | Status::PIP);
            is_real.then(|| frame.wire(design, &format!("{stage}_pc")))
        });
        [Some(frame.wire(design, "f_pc"))].into_iter().chain(held).collect()
    });
    Evidence { pipeline, leads: tracker.leads, stale: tracker.stale }
}

const CONTROLS: [&str; 10] = [
    "F_stall", "F_bubble", "D_stall", "D_bubble", "E_stall", "E_bubble", "M_stall", "M_bubble", "W_stall",
    "W_bubble",
];

/// The signals that did the damage, and when.
fn starting_points(design: &Design, recording: &Recording, wrong: &WrongStep) -> Vec<(&'static str, u64)> {
    let (retired, datapath) = (&wrong.retirement, design.datapath);
    let at = |stage: Stage, names: &[&'static str]| {
        names.iter().map(|&name| (name, retired.cycle_in(stage))).collect::<Vec<_>>()
    };
    let [dst_e, dst_m, val_e, val_m] =
        datapath.pick(["dstE", "dstM", "valE", "valM"], ["w_dstE", "w_dstM", "w_valE", "w_valM"]);
    let asserted = |cycle: u64| {
        let is_set =
            move |name: &&str| recording.frame(cycle).is_some_and(|frame| frame.wire(design, name) != 0);
        CONTROLS
            .into_iter()
            .filter(move |_| datapath == Datapath::Pipe)
            .filter(is_set)
            .map(move |name| (name, cycle))
    };
    match wrong.symptom {
        Symptom::Register { id, expected, .. } => {
            let wrote = retired.writes.map(|write| write.is_some_and(|(register, _)| register == id));
            let should_change = expected != wrong.before.0[usize::from(id)];
            at(
                Stage::WriteBack,
                &match (wrote, should_change) {
                    ([_, true], true) => vec![val_m],
                    ([true, _], true) => vec![val_e],
                    ([_, true], false) => vec![val_m, dst_m],
                    ([true, _], false) => vec![val_e, dst_e],
                    _ => vec![dst_e, dst_m],
                },
            )
        }
        Symptom::Flags { .. } if wrong.is_intruder || retired.flags.is_none() => {
            at(Stage::Execute, &["set_cc"])
        }
        Symptom::Flags { .. } => at(Stage::Execute, &["set_cc", "new_cc"]),
        Symptom::Memory { .. } if retired.store.is_none() => at(Stage::Memory, &["mem_write"]),
        Symptom::Memory { .. } => at(Stage::Memory, &["mem_data", "mem_addr", "mem_write"]),
        Symptom::Status { .. } => at(Stage::WriteBack, &["Stat"]),
        Symptom::NoProgress => asserted(wrong.cycle).collect(),
        Symptom::NextPc { .. } => {
            let fetched = wrong.follower.map_or(0, |follower| follower.cycle_in(Stage::Fetch));
            let mut points = vec![(datapath.pick("pc", "f_pc"), fetched)];
            if datapath == Datapath::Pipe {
                points.extend(at(Stage::Decode, &["F_stall", "D_stall", "D_bubble"]));
                points.extend(at(Stage::Execute, &["D_bubble", "E_bubble"]));
            }
            points
        }
    }
}

struct Tracker<'a> {
    design: &'a Design,
    recording: &'a Recording,
    wrong: &'a WrongStep,
    seen: IndexSet<(SignalId, u64)>,
    leads: Vec<Lead>,
    stale: Option<StaleOperand>,
}

impl<'a> Tracker<'a> {
    /// Follows the value, not the conditions that chose it, and stays with one instruction.
    fn follow(&mut self, frame: &'a Frame, signal: SignalId) {
        const MOST_VISITS: usize = 200;
        let design = self.design;
        if self.leads.len() >= MOST_LEADS
            || self.seen.len() >= MOST_VISITS
            || !self.seen.insert((signal, frame.cycle))
        {
            return;
        }
        let sources = match design.signals[signal].driver {
            Driver::Logic(_) => self.definition(frame, signal),
            Driver::Passed(from) => vec![from],
            Driver::Input => Vec::new(),
            Driver::Unit => {
                let is_address_of_fetch =
                    |input: &SignalId| matches!(design.signals[*input].name.as_str(), "pc" | "f_pc");
                design.inputs_of(signal).into_iter().filter(|input| !is_address_of_fetch(input)).collect()
            }
            Driver::Register { bank, field } => {
                let bank = &design.banks[bank];
                if let Some(then) =
                    self.recording.loading(design, bank, frame.cycle).filter(|_| bank.enable.is_none())
                {
                    let controls: Vec<_> = [bank.stall, bank.bubble]
                        .into_iter()
                        .filter(|&control| then.is_set(design, control))
                        .flatten()
                        .collect();
                    let causes = if controls.is_empty() { vec![bank.fields[field].input] } else { controls };
                    causes.into_iter().for_each(|cause| self.follow(then, cause));
                }
                Vec::new()
            }
        };
        sources.into_iter().for_each(|source| self.follow(frame, source));
    }

    /// Notes the line, and gives the signals to go on with.
    fn definition(&mut self, frame: &Frame, signal: SignalId) -> Vec<SignalId> {
        let design = self.design;
        let (Some(body), Some(lead)) = (design.body(signal), Lead::new(design, frame, signal)) else {
            return design.inputs_of(signal);
        };
        let (body, kind) = (design.module.bare(body), design.signals[signal].kind);
        let arm = match design.module.kind(body) {
            ExprKind::Case(arms) => fired_arm(design, frame, arms).map(|at| arms[at]),
            _ => None,
        };
        let mut sources = deciding_names(design, frame, arm.map_or(body, |arm| arm.value));
        // Codes are followed only where they are the thing that is wrong.
        if kind == ValueKind::Bool || arm.is_none() {
            sources.retain(|&source| kind == design.signals[source].kind || kind == ValueKind::Word);
        }
        if let Some(arm) = arm.filter(|_| kind == ValueKind::Status) {
            sources.extend(
                deciding_names(design, frame, arm.condition)
                    .into_iter()
                    .filter(|&name| design.signals[name].kind == ValueKind::Bool),
            );
        }
        if kind == ValueKind::AluFunction {
            sources.clear();
        }
        if let Some(source) = self.operand_source(signal) {
            let (register, is_address) = (
                frame.signal(design, source),
                sources.iter().any(|&name| design.signals[name].kind == ValueKind::Address),
            );
            let expected = self.wrong.before.0[register.min(15) as usize];
            let is_own =
                frame.cycle == self.wrong.retirement.cycle_in(Stage::Decode) && !self.wrong.is_intruder;
            if is_own
                && !is_address
                && design.word.register_name(register).is_some()
                && lead.value != expected
            {
                let awaits_load = frame.wire(design, "E_dstM") == register;
                self.stale.get_or_insert(StaleOperand {
                    lead: lead.clone(),
                    register,
                    expected,
                    awaits_load,
                });
            }
            sources = if is_address { Vec::new() } else { vec![source] };
        }
        if !matches!(design.module.kind(body), ExprKind::Name(_)) || self.operand_source(signal).is_some() {
            self.leads.push(lead);
        }
        sources
    }

    /// For `d_valA` and `d_valB`, the signal that names the register they should hold.
    fn operand_source(&self, signal: SignalId) -> Option<SignalId> {
        let pairs = self.design.datapath.pick(&[][..], &[("d_valA", "d_srcA"), ("d_valB", "d_srcB")]);
        pairs
            .iter()
            .find(|pair| self.design.hardware(pair.0) == signal)
            .map(|pair| self.design.hardware(pair.1))
    }
}
