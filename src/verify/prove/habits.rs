//! What running a design shows of how it works. The monitor is built to suit. These are guesses,
//! and a wrong one can lose a proof but never make one.

use super::flags::{FlagHolder, find_holders};
use super::monitor::{Monitor, Subject, Units};
use super::outcome::MOST_INSTRUCTIONS;
use super::waits::working_registers;
use crate::datapath::Design;
use crate::engine::{EngineKind, State, Watch};
use crate::trace::Retirements;
use crate::verify::Budget;
use crate::verify::case::Prepared;
use crate::verify::generate::Programs;
use crate::verify::harness::{Harness, Pace};

const SAMPLE: usize = 60;

#[derive(Clone, Default)]
pub struct Habits {
    /// It fetches an instruction again, as for a pop in two steps.
    pub refetches: bool,
    /// For how many more cycles than one an instruction stays in the last stage, at most. That is
    /// how a multi-cycle design works.
    pub longest_stay: usize,
    /// No later stage ever keeps its instruction.
    pub last_to_stall: usize,
    /// When an instruction completes, the next is on its way or being fetched, and bubbles leave
    /// the flags alone. Holding it to that in every cycle lets the induction be shallower.
    pub is_prompt: bool,
    /// It has registers beside its stages, and can keep an instruction in execute.
    pub executes_slowly: bool,
    /// If its instructions cannot be followed, the cycles that it takes over a few of them.
    pub cycles_of_a_few: usize,
    /// Where it keeps its flags, if they are its own.
    pub flag_holders: Vec<FlagHolder>,
}

impl Habits {
    pub fn of(design: &Design, programs: &Programs, pace: Pace) -> Self {
        let sample = Vec::from_iter(programs.unseen(SAMPLE));
        if design.ports.unfollowed.is_some() {
            return Self {
                cycles_of_a_few: cycles_of_a_few(design, &sample, pace),
                ..Self::default()
            };
        }
        let stays = longest_stays(design, &sample, pace);
        let pipeline = design.ports.pipeline.as_ref();
        let mut habits = Self {
            is_prompt: pipeline.is_some(),
            refetches: sample.iter().any(|it| refetches(design, it, pace)),
            longest_stay: stays.last().copied().unwrap_or(0),
            last_to_stall: stays.iter().rposition(|&stay| stay > 0).unwrap_or(0),
            executes_slowly: !working_registers(design).is_empty()
                && pipeline.is_some_and(|it| stays[it.execute] > 0),
            cycles_of_a_few: 0,
            flag_holders: match design.ports.flags.are_judged {
                true => Vec::new(),
                false => find_holders(design, programs.repertoire, pace),
            },
        };
        let subject = Subject {
            design,
            repertoire: programs.repertoire,
            habits: &habits,
        };
        habits.is_prompt = habits.is_prompt && keeps_its_duties(subject, &sample, pace);
        habits
    }

    pub fn lingers(&self) -> bool {
        self.longest_stay > 0
    }
}

fn keeps_its_duties(subject: Subject, sample: &[Prepared], pace: Pace) -> bool {
    let monitor = Monitor::new(subject, Units::AsBuilt, &[]);
    let duties = Vec::from_iter(monitor.duties.iter().map(|&(_, holds)| holds));
    let netlist = &monitor.system.netlist;
    let mut engine = EngineKind::Interp.build(
        netlist,
        &Watch {
            stop: monitor.stop,
            nodes: &duties,
        },
    );
    let reset = State::initial(netlist);
    sample.iter().all(|program| {
        engine.edit(&mut |state| {
            state.copy_from(&reset);
            subject.design.load(state, &program.image);
        });
        for _ in 0..pace.cycles_for(program) {
            if duties.iter().any(|&duty| engine.value(duty) == 0) {
                return false;
            }
            if engine.advance(1) == 0 {
                break;
            }
        }
        true
    })
}

fn refetches(design: &Design, program: &Prepared, pace: Pace) -> bool {
    let steps = Retirements::new(design, &program.image, pace.cycles_for(program));
    let instructions = steps.filter(|step| !step.is_bubble && step.ending.is_none());
    program.fault.is_some() && instructions.count() as u64 > program.steps
}

fn cycles_of_a_few(design: &Design, sample: &[Prepared], pace: Pace) -> usize {
    /// For filling a pipeline.
    const SPARE_CYCLES: u64 = 4;
    let mut harness = Harness::new(design, EngineKind::Interp);
    let run = |program| harness.run(program, pace, &Budget::unlimited()).cycles;
    let ending = || sample.iter().filter(|program| program.fault.is_some());
    let cycles: u64 = ending().map(run).sum();
    let instructions: u64 = ending().map(|program| program.steps + 1).sum();
    (MOST_INSTRUCTIONS as u64 * cycles / instructions.max(1) + SPARE_CYCLES) as usize
}

/// For each stage, the most cycles in a row that it keeps its instruction.
fn longest_stays(design: &Design, sample: &[Prepared], pace: Pace) -> Vec<usize> {
    let stages = design.ports.stages().iter();
    let controls =
        Vec::from_iter(stages.map(|stage| [stage.stall, stage.bubble].map(|it| design.node(it))));
    let mut harness = Harness::watching(
        design,
        &design.netlist,
        EngineKind::Interp,
        controls.as_flattened(),
    );
    let mut longest = vec![0; controls.len()];
    for program in sample {
        harness.load(program);
        let engine = &mut harness.engine;
        let mut stays = vec![0; controls.len()];
        for _ in 0..pace.cycles_for(program) {
            if engine.value(design.ports.stop) != 0 {
                break;
            }
            for (stage, &[stall, bubble]) in controls.iter().enumerate() {
                let keeps = engine.value(stall) != 0 && engine.value(bubble) == 0;
                stays[stage] = if keeps { stays[stage] + 1 } else { 0 };
                longest[stage] = longest[stage].max(stays[stage]);
            }
            engine.advance(1);
        }
    }
    longest
}
