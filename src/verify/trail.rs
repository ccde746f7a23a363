//! Follows a wrong value back through the HCL lines that produced it.

use indexmap::IndexSet;

use super::{Symptom, WrongStep};
use crate::datapath::{Datapath, Design, Driver, SignalId, Stage, ValueKind};
use crate::engine::EngineKind;
use crate::hcl::ExprKind;
use crate::isa::{Status, icode};
use crate::trace::{Frame, Lead, Recording, deciding_names, fired_arm};

const MOST_LEADS: usize = 8;

pub struct Evidence {
    /// The address in each stage from fetch to write back, in the cycle of the wrong step; `None`
    /// for a bubble. Empty for SEQ.
    pub pipeline: Vec<Option<u64>>,
    /// From the wrong result back towards its sources.
    pub leads: Vec<Lead>,
    pub stale: Option<StaleOperand>,
    /// An arm that was passed over although it had the address that should have been fetched.
    pub missed: Option<Lead>,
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
    tracker.leads.truncate(MOST_LEADS);
    Evidence {
        pipeline,
        leads: tracker.leads,
        stale: tracker.stale,
        missed: missed_arm(design, &recording, wrong),
    }
}

fn missed_arm(design: &Design, recording: &Recording, wrong: &WrongStep) -> Option<Lead> {
    let Symptom::NextPc { expected, .. } = wrong.symptom else { return None };
    let fetched = wrong.follower?.cycle_in(Stage::Fetch);
    let (name, cycle) = match design.datapath {
        Datapath::Seq => ("new_pc", fetched.checked_sub(1)?),
        datapath => (datapath.pick("pc", "f_pc"), fetched),
    };
    let (signal, frame) = (design.hardware(name), recording.frame(cycle)?);
    let ExprKind::Case(arms) = design.module.kind(design.body(signal)?) else { return None };
    let arm = arms
        .iter()
        .find(|arm| frame.expr(design, arm.value) == expected && frame.expr(design, arm.condition) == 0)?;
    Some(Lead { signal, cycle, value: expected, span: design.module.arm_span(*arm) })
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
            // A register that stalls too long gives the same instruction twice.
            if wrong.follower.is_some_and(|follower| follower.pc == wrong.pc) {
                points.extend(retired.cycles.into_iter().flat_map(asserted));
            }
            if datapath == Datapath::Pipe {
                let decoding = recording.frame(retired.cycle_in(Stage::Decode));
                points.extend(
                    match decoding.is_some_and(|frame| frame.wire(design, "D_icode") == icode::JUMP) {
                        true => at(Stage::Execute, &["D_bubble", "E_bubble"]),
                        false => at(Stage::Decode, &["F_stall", "D_stall", "D_bubble"]),
                    },
                );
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
        if self.stale.is_some() || self.seen.len() >= MOST_VISITS || !self.seen.insert((signal, frame.cycle))
        {
            return;
        }
        let (mut when, first_lead) = (frame, self.leads.len());
        let sources = match design.signals[signal].driver {
            Driver::Logic(_) => self.definition(frame, signal),
            Driver::Passed(from) => vec![from],
            Driver::Input => Vec::new(),
            Driver::Unit => {
                let fetch_address = design.hardware(design.datapath.pick("pc", "f_pc"));
                let mut inputs = design.inputs_of(signal);
                inputs.retain(|&input| input != fetch_address);
                // The ALU's operands go wrong more often than its function.
                inputs.sort_by_key(|&input| design.signals[input].kind == ValueKind::AluFunction);
                inputs
            }
            Driver::Register { bank, field } => {
                let bank = &design.banks[bank];
                let Some(then) = self.recording.loading(design, bank, frame.cycle) else { return };
                when = then;
                let controls =
                    [bank.stall, bank.bubble].into_iter().filter(|&control| then.is_set(design, control));
                let controls: Vec<SignalId> = controls.flatten().collect();
                if controls.is_empty() && bank.enable.is_none() {
                    vec![bank.fields[field].input]
                } else {
                    controls
                }
            }
        };
        let own_end = self.leads.len().min(first_lead + 1);
        for source in sources {
            let (before, had_stale) = (self.leads.len(), self.stale.is_some());
            self.follow(when, source);
            // Once an operand is known to be wrong, only the way to it matters.
            if self.stale.is_some() && !had_stale {
                self.leads.drain(own_end..before);
            }
        }
    }

    /// Notes the line, and gives the signals to go on with.
    fn definition(&mut self, frame: &Frame, signal: SignalId) -> Vec<SignalId> {
        let design = self.design;
        let (Some(body), Some(lead)) = (design.body(signal), Lead::new(design, frame, signal)) else {
            return design.inputs_of(signal);
        };
        let (body, kind_of) = (design.module.bare(body), |signal: SignalId| design.signals[signal].kind);
        let arm = match design.module.kind(body) {
            ExprKind::Case(arms) => fired_arm(design, frame, arms).map(|at| arms[at]),
            _ => None,
        };
        let (kind, register) = (kind_of(signal), self.operand_source(signal));
        let is_copy = matches!(design.module.kind(body), ExprKind::Name(_)) && kind != ValueKind::Bool;
        if !is_copy || register.is_some() {
            self.leads.push(lead.clone());
        }
        let mut sources = deciding_names(design, frame, arm.map_or(body, |arm| arm.value));
        match (kind, register) {
            (_, Some(_)) if sources.iter().any(|&name| kind_of(name) == ValueKind::Address) => {
                sources.clear()
            }
            (_, Some(register)) => {
                self.check_operand(frame, lead, frame.signal(design, register));
                sources = vec![register];
            }
            (ValueKind::AluFunction, _) => sources.clear(),
            (ValueKind::Bool, _) => {
                sources.retain(|&name| kind_of(name) == kind && frame.signal(design, name) != 0)
            }
            (ValueKind::Status, _) => {
                let conditions = arm.into_iter().flat_map(|arm| deciding_names(design, frame, arm.condition));
                sources.extend(conditions.filter(|&name| kind_of(name) == ValueKind::Bool));
            }
            _ => {}
        }
        sources
    }

    /// Compares what decode chose with what `register` truly holds.
    fn check_operand(&mut self, frame: &Frame, lead: Lead, register: u64) {
        let (design, wrong) = (self.design, self.wrong);
        let is_own = frame.cycle == wrong.retirement.cycle_in(Stage::Decode) && !wrong.is_intruder;
        let expected = wrong.before.0[register.min(15) as usize];
        if is_own && design.word.register_name(register).is_some() && lead.value != expected {
            let awaits_load = frame.wire(design, "E_dstM") == register;
            let stall = Lead::new(design, frame, design.hardware("D_stall"));
            self.leads.extend(stall.filter(|_| awaits_load));
            self.stale = Some(StaleOperand { lead, register, expected, awaits_load });
        }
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
