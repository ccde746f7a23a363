//! `hclsim test`: runs the generated programs, then shrinks, groups and blames the failures.

use indexmap::IndexMap;
use rayon::prelude::*;

use super::blame::{Search, Suspect};
use super::case::{Case, Item, Prepared};
use super::generate::Programs;
use super::harness::{ArmPlace, Harness, Rig, all_arms};
use super::repertoire::{Extras, Repertoire};
use super::shrink::shrink;
use super::{Evidence, WrongStep, check};
use crate::datapath::{Design, SignalId};
use crate::engine::EngineKind;
use crate::isa::{DEFAULT_MEMORY, Fault, Provenance};
use crate::source::{Span, listed};
use crate::trace::Run;

/// Testing a larger design would take minutes.
const MOST_NODES: usize = 100_000;
/// More failures than this tell nothing new.
const ENOUGH_FAILURES: usize = 300;
const MOST_SHRUNK: usize = 40;
const MOST_FINDINGS: usize = 4;

#[derive(Clone, Debug)]
pub struct Plan {
    pub seed: u64,
    /// How many random programs follow the directed ones.
    pub count: usize,
    pub extras: Extras,
    pub engine: EngineKind,
}

impl Plan {
    pub const DEFAULT_COUNT: usize = 4000;
}

impl Default for Plan {
    fn default() -> Self {
        Self { seed: 1, count: Self::DEFAULT_COUNT, extras: Extras::default(), engine: EngineKind::default() }
    }
}

#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    #[error("there is no optional instruction `{0}` to require; this design could have {1}")]
    UnknownInstruction(String, String),
    #[error("this design has more than {MOST_NODES} nodes, which is the limit for testing")]
    TooLarge,
}

pub struct Verdict {
    /// How many programs were run on each topic.
    pub topics: IndexMap<&'static str, u64>,
    pub failed: u64,
    /// The cycles of the programs that passed.
    pub cycles: u64,
    /// The mnemonics tested beyond the base set.
    pub extras: Vec<String>,
    pub notes: Vec<String>,
    pub arms: usize,
    pub unfired: Vec<(SignalId, Span)>,
    /// One for each cause, the most telling first. Empty if the design passed.
    pub findings: Vec<Finding>,
}

pub struct Finding {
    /// Assembly text that fails under `-t`.
    pub program: String,
    pub instructions: usize,
    pub wrong: Option<(WrongStep, Evidence)>,
    pub suspects: Vec<Suspect>,
}

impl Verdict {
    pub fn passed(&self) -> bool {
        self.findings.is_empty()
    }

    pub fn programs(&self) -> u64 {
        self.topics.values().sum()
    }
}

/// The design must have the default memory size.
pub fn test(design: &Design, plan: &Plan) -> Result<Verdict, Refusal> {
    debug_assert_eq!(design.memory_size, DEFAULT_MEMORY);
    let optional = || design.isa.instructions.iter().filter(|known| known.provenance != Provenance::Base);
    if let Some(name) = plan.extras.required.iter().find(|name| design.isa.by_mnemonic(name).is_none()) {
        return Err(Refusal::UnknownInstruction(
            name.clone(),
            listed(optional().map(|known| &known.mnemonic), "and"),
        ));
    }
    if design.netlist.nodes.len() > MOST_NODES {
        return Err(Refusal::TooLarge);
    }
    let repertoire = Repertoire::of(design, &plan.extras);
    let programs = Programs::new(&repertoire, plan.seed, plan.count);
    let arms = all_arms(design);
    let survey = Survey::take(design, &programs, plan.engine, arms.clone());
    Ok(Verdict {
        findings: investigate(design, &programs, &survey),
        failed: survey.failing.len() as u64,
        cycles: survey.cycles,
        topics: survey.topics,
        extras: repertoire
            .extras
            .iter()
            .map(|&at| design.isa.instructions[usize::from(at)].mnemonic.clone())
            .collect(),
        notes: repertoire.notes.clone(),
        arms: arms.len(),
        unfired: survey
            .unfired
            .iter()
            .map(|place| (place.signal, design.module.arm_span(place.arm)))
            .collect(),
    })
}

#[derive(Default)]
struct Survey {
    topics: IndexMap<&'static str, u64>,
    /// Program numbers. Only the first passing ones are kept.
    failing: Vec<usize>,
    passing: Vec<usize>,
    cycles: u64,
    unfired: Vec<ArmPlace>,
}

impl Survey {
    /// Works in batches of fixed sizes, so the result does not depend on the number of cores. Each
    /// watches only the arms that have not fired yet, which soon costs nothing.
    fn take(design: &Design, programs: &Programs, kind: EngineKind, arms: Vec<ArmPlace>) -> Self {
        const MOST_KEPT: usize = 20_000;
        let mut survey = Self { unfired: arms, ..Self::default() };
        let mut start = 0;
        while start < programs.len() && survey.failing.len() < ENOUGH_FAILURES {
            let end = programs.len().min(start + (start * 7).clamp(256, 1 << 16));
            let (rig, lanes) = (
                Rig::new(design, &survey.unfired),
                rayon::current_num_threads().min((end - start).div_ceil(128)),
            );
            let run_lane = |lane: usize| {
                let (mut harness, mut fired) = (rig.harness(design, kind), vec![false; survey.unfired.len()]);
                let results = (start + lane..end).step_by(lanes).filter_map(|index| {
                    let cycles = harness.run(&programs.get(index)?.1);
                    fired.iter_mut().zip(harness.fired()).for_each(|(ever, now)| *ever |= now);
                    Some((index, cycles))
                });
                (results.collect::<Vec<_>>(), fired)
            };
            let (results, fired): (Vec<_>, Vec<_>) = (0..lanes).into_par_iter().map(run_lane).unzip();
            let mut results = results.concat();
            results.sort_unstable();
            for (index, cycles) in results {
                *survey.topics.entry(programs.topic(index)).or_default() += 1;
                survey.cycles += cycles.unwrap_or(0);
                match cycles {
                    None => survey.failing.push(index),
                    Some(_) if survey.passing.len() < MOST_KEPT => survey.passing.push(index),
                    Some(_) => {}
                }
            }
            let mut at = 0..;
            survey
                .unfired
                .retain(|_| at.next().is_some_and(|at| fired.iter().all(|lane: &Vec<bool>| !lane[at])));
            start = end;
        }
        survey.topics.sort_by_cached_key(|&topic, _| (topic == "random", topic));
        survey
    }
}

/// Up to `most` of `all`, evenly spread.
pub(super) fn spread(all: &[usize], most: usize) -> Vec<usize> {
    all.iter().copied().step_by(all.len().div_ceil(most).max(1)).collect()
}

/// The instructions of a case without their operands.
fn outline(case: &Case) -> Vec<u8> {
    let code = |item: &Item| match *item {
        Item::Instruction { which, .. } => Some(which),
        Item::Byte(byte) => Some(byte),
        Item::Label(_) => None,
    };
    case.code.iter().filter_map(code).collect()
}

/// The smallest failing programs that differ in more than their operands, smallest first.
fn specimens(design: &Design, programs: &Programs, failing: &[usize]) -> Vec<(Case, Prepared)> {
    let chosen = spread(failing, MOST_SHRUNK);
    let lanes = chosen.par_chunks(chosen.len().div_ceil(rayon::current_num_threads()).max(1));
    let shrunk = lanes.flat_map_iter(|lane| {
        let mut harness = Harness::new(design, &design.netlist, EngineKind::Interp, &[]);
        lane.iter()
            .filter_map(move |&index| Some(shrink(programs.repertoire, &mut harness, programs.get(index)?.0)))
    });
    let prepare = |case: Case| case.prepare(&design.isa).ok().map(|prepared| (case, prepared));
    let mut specimens: Vec<(Case, Prepared)> = shrunk.filter_map(prepare).collect();
    specimens.sort_by_cached_key(|(case, prepared)| {
        let distraction = if prepared.fault == Fault::Halt { 0 } else { 3 };
        (case.instruction_count() + distraction, case.data.len(), outline(case))
    });
    specimens.dedup_by_key(|(case, _)| outline(case));
    specimens
}

fn investigate(design: &Design, programs: &Programs, survey: &Survey) -> Vec<Finding> {
    /// The harness gives up early, so a design that is only very slow is cleared here.
    const CONFIRMING_CYCLES: u64 = 20_000;
    if survey.failing.is_empty() {
        return Vec::new();
    }
    let specimens = specimens(design, programs, &survey.failing);
    let search = Search::new(
        design,
        programs,
        specimens.iter().map(|specimen| &specimen.1).collect(),
        &survey.failing,
        &survey.passing,
    );
    let (mut findings, mut explained, mut seen) =
        (Vec::<Finding>::new(), vec![false; specimens.len()], Vec::new());
    let mut searches = 0;
    for (at, (case, prepared)) in specimens.iter().enumerate() {
        if explained[at] || searches == MOST_FINDINGS {
            continue;
        }
        let outcome = Run::start(design, &prepared.image, EngineKind::Interp).finish(CONFIRMING_CYCLES);
        let verdict = check(design, &prepared.image, EngineKind::Interp, &outcome);
        // With no edit to tell causes apart, failures are alike if one kind of instruction goes wrong alike.
        let looks = verdict.wrong.as_ref().map(|(wrong, _)| {
            (
                prepared.image.get(wrong.pc as usize).map(|byte| byte >> 4),
                std::mem::discriminant(&wrong.symptom),
            )
        });
        if verdict.passed && verdict.expected.is_some() || seen.contains(&looks) {
            continue;
        }
        searches += 1;
        let leads = verdict.wrong.as_ref().map(|(_, evidence)| evidence);
        let is_extra = |item: &Item| match *item {
            Item::Instruction { which, .. } => programs.repertoire.extras.contains(&which).then_some(which),
            _ => None,
        };
        let extra = case
            .code
            .iter()
            .find_map(is_extra)
            .map(|which| design.isa.instructions[usize::from(which)].code >> 4);
        let icode = extra.or(looks.and_then(|(icode, _)| icode));
        let (suspects, cured) = search.blame(at, icode.map(u64::from), leads);
        cured.iter().for_each(|&cured| explained[cured] = true);
        seen.extend(cured.is_empty().then_some(looks));
        let top = |suspects: &[Suspect]| suspects.first().map(|suspect| suspect.signal);
        if findings.iter().all(|earlier| top(&earlier.suspects) != top(&suspects)) {
            findings.push(Finding {
                program: case.text(&design.isa),
                instructions: case.instruction_count(),
                wrong: verdict.wrong,
                suspects,
            });
        }
    }
    findings.sort_by_key(|finding| {
        std::cmp::Reverse(
            finding.suspects.first().and_then(|top| top.repair.as_ref()).map(|repair| repair.cured),
        )
    });
    findings
}
