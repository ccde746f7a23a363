//! `hclsim test`: gives the verdict on the generated programs, and then explains any failure.

use std::sync::Arc;

use indexmap::IndexMap;

use super::case::Case;
use super::findings::{self, Finding, check_briefly};
use super::generate::Programs;
use super::harness::{Harness, Pace};
use super::left_out::LeftOut;
use super::repertoire::{Extras, Repertoire};
use super::scope::{Exclusion, Scope, TESTABLE_MEMORY, Untested};
use super::screening::{Screening, screen, spread};
use super::{Agreement, Budget, Grounds, InstructionMap, Likeness, Repair, Suspect};
use crate::datapath::{Design, SignalId};
use crate::engine::EngineKind;
use crate::isa::{Behaviour, InstructionSet, Provenance, meanings};
use crate::source::{Source, Span, grouped, listed};

/// Testing a larger design would take minutes.
const MOST_NODES: usize = 100_000;
/// For the search for a repair.
pub(super) const MOST_FAILURES_KEPT: usize = 120;

#[derive(Clone, Debug)]
pub struct TestPlan {
    pub seed: u64,
    /// How many random programs follow the directed ones.
    pub count: usize,
    pub extras: Extras,
    pub engine: EngineKind,
    pub detail: Detail,
    /// Where there is a reference, fewer cycles than its own will do.
    pub may_be_faster: bool,
    /// What the design began as. A repair changes last the lines that still do the same.
    pub starter: Option<Arc<Source>>,
}

/// How much is worked out, and told, of a failure.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Detail {
    /// Only that there is one.
    Verdict,
    /// Short programs that fail, and which instructions work.
    Program,
    /// The lines at fault.
    Lines,
    /// The edits that mend them.
    #[default]
    Repair,
}

impl Detail {
    pub const ALL: [Self; 4] = [Self::Verdict, Self::Program, Self::Lines, Self::Repair];

    pub fn name(self) -> &'static str {
        match self {
            Self::Verdict => "verdict",
            Self::Program => "program",
            Self::Lines => "lines",
            Self::Repair => "repair",
        }
    }
}

impl TestPlan {
    pub const DEFAULT_COUNT: usize = 4000;
}

impl Default for TestPlan {
    fn default() -> Self {
        Self {
            seed: 1,
            count: Self::DEFAULT_COUNT,
            extras: Extras::default(),
            engine: EngineKind::default(),
            detail: Detail::default(),
            may_be_faster: false,
            starter: None,
        }
    }
}

#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    #[error("there is no optional instruction `{name}` to require; this design could have {known}")]
    UnknownInstruction { name: String, known: String },
    #[error("`{0}` is nothing that a test can have or leave out")]
    UnknownOmission(String),
    #[error("every register would stay 0, so the test would show little: let it use `{0}`")]
    NoValues(String),
    #[error("`{name}` cannot be required: {reason}")]
    Displaced { name: String, reason: String },
    #[error("this design has more than {MOST_NODES} nodes, which is the limit for testing")]
    TooLarge,
    #[error("a memory of {} bytes cannot be tested", grouped(*.0 as u64))]
    MemorySize(usize),
    #[error("testing this design takes more than its budget of work; no failure had been found")]
    OverBudget,
    #[error("the design and its reference, {reference}, differ in word size")]
    OtherWordSize { reference: String },
    #[error("the reference, {reference}, itself disagrees with the ISA model")]
    WrongReference { reference: String },
}

/// Where the instruction set, and not the design, may be at fault.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Note {
    /// It is required, and its meaning is taken from its name.
    Guessed(String),
    /// The design fits this bundled file's meaning of the mnemonic.
    OtherMeaning {
        mnemonic: String,
        fits: &'static str,
    },
    /// It has the ALU's code, and the ALU has no such function.
    ModelOnly(String),
}

pub struct Verdict {
    pub agreement: Agreement,
    /// How many programs were run on each topic.
    pub topics: IndexMap<&'static str, u64>,
    /// How many of them ended in the wrong state, and how many had not ended when they were stopped.
    pub differing: u64,
    pub unfinished: u64,
    /// The cycles of the programs that passed.
    pub cycles: u64,
    pub scope: Scope,
    pub notes: Vec<Note>,
    pub arms: usize,
    pub unfired: Vec<(SignalId, Span)>,
    /// One for each cause, the most telling first.
    pub findings: Vec<Finding>,
    pub detail: Detail,
    /// Whether a proof could be tried.
    pub is_provable: bool,
    /// For a design that fails.
    pub instructions: Option<InstructionMap>,
    /// Absent until one has been looked for.
    pub repair: Option<Repair>,
    /// Some of the programs that fail, and the pace at which they were run.
    pub(super) failing: Vec<Case>,
    pub(super) pace: Pace,
}

impl Verdict {
    /// A repair tells the causes apart, so its findings take the place of those guessed at.
    pub fn adopt(&mut self, design: &Design, repair: Repair) {
        let mut findings = Vec::new();
        for edit in &repair.edits {
            let grounds = match self.detail {
                Detail::Repair => Grounds::Edit(edit.description.clone()),
                _ => Grounds::Mendable,
            };
            let mut suspects: Vec<Suspect> = Vec::new();
            for splice in &edit.splices {
                if suspects.iter().all(|earlier| earlier.name != splice.name) {
                    suspects.push(Suspect {
                        name: splice.name.clone(),
                        span: splice.place(&design.source),
                        grounds: grounds.clone(),
                    });
                }
            }
            findings.extend(edit.mends.clone().map(|finding| Finding {
                suspects,
                ..finding
            }));
        }
        if !self.passed() && !findings.is_empty() {
            self.findings = findings;
        }
        self.repair = (self.detail == Detail::Repair).then_some(repair);
    }

    pub fn passed(&self) -> bool {
        self.agreement == Agreement::Agrees
    }

    /// As [`Verdict::passed`], and in as many cycles as the reference, if there is one.
    pub fn passed_with(&self, likeness: Option<&Likeness>) -> bool {
        self.passed() && likeness.is_none_or(|likeness| likeness.differing == 0)
    }

    pub fn programs(&self) -> u64 {
        self.topics.values().sum()
    }
}

pub fn test(design: &Design, plan: &TestPlan, budget: &Budget) -> Result<Verdict, Refusal> {
    if let Some(resized) = resized_for_testing(design)? {
        let mut verdict = test(&resized, plan, budget)?;
        verdict.scope.leave_out_memory(design.memory_size);
        return Ok(verdict);
    }
    let repertoire = testable(design, plan)?;
    let programs = Programs::new(&repertoire, plan.seed, plan.count);
    Ok(judge(design, &programs, plan, budget)?.0)
}

/// The design with the nearest size of memory that can be tested, unless it has such a size.
pub(super) fn resized_for_testing(design: &Design) -> Result<Option<Design>, Refusal> {
    let own = design.memory_size;
    let size = own.clamp(*TESTABLE_MEMORY.start(), *TESTABLE_MEMORY.end());
    let resized = design.with_memory_size(size);
    resized.map_err(|_| Refusal::MemorySize(own))
}

/// The instructions to test, unless the design or the plan is refused.
pub(super) fn testable<'a>(design: &'a Design, plan: &TestPlan) -> Result<Repertoire<'a>, Refusal> {
    refuse_unknown_requirements(design, &plan.extras)?;
    if let Some(name) = LeftOut::unknown_name(&design.isa, &plan.extras) {
        return Err(Refusal::UnknownOmission(name.clone()));
    }
    if let Some(needed) = LeftOut::of(design, &plan.extras).missing_source(&design.isa) {
        return Err(Refusal::NoValues(needed.mnemonic.clone()));
    }
    if design.netlist.nodes.len() > MOST_NODES {
        return Err(Refusal::TooLarge);
    }
    Ok(Repertoire::of(design, &plan.extras))
}

pub(super) fn judge(
    design: &Design,
    programs: &Programs,
    plan: &TestPlan,
    budget: &Budget,
) -> Result<(Verdict, Screening), Refusal> {
    let repertoire = programs.repertoire;
    let screening = screen(design, programs, plan.engine, budget);
    if screening.is_incomplete && screening.failing.is_empty() {
        return Err(Refusal::OverBudget);
    }
    let agreement = agreement(design, programs, &screening);
    let mut scope = repertoire.scope(&programs.gaps);
    suggest_meanings(design, &mut scope, screening.pace);
    let failing = spread(&screening.failing, MOST_FAILURES_KEPT);
    let is_explained = !failing.is_empty() && plan.detail > Detail::Verdict;
    let (findings, instructions) = rayon::join(
        || {
            is_explained
                .then(|| findings::explain(design, programs, &screening, plan.detail, budget))
        },
        || is_explained.then(|| InstructionMap::of(design, programs, screening.pace)),
    );
    let findings = findings.unwrap_or_default();
    let verdict = Verdict {
        agreement,
        findings,
        instructions,
        repair: None,
        detail: plan.detail,
        is_provable: design.ports.unfollowed.is_none(),
        failing: failing
            .iter()
            .filter_map(|it| Some(programs.get(it.index)?.0))
            .collect(),
        pace: screening.pace,
        differing: screening.count(Agreement::Differs),
        unfinished: screening.count(Agreement::OutOfTime),
        cycles: screening.cycles,
        scope,
        notes: notes_on_meanings(design, repertoire, &screening),
        arms: screening.arms,
        unfired: screening
            .unfired
            .iter()
            .map(|place| (place.signal, design.module.arm_span(place.arm)))
            .collect(),
        topics: screening.topics.clone(),
    };
    Ok((verdict, screening))
}

fn refuse_unknown_requirements(design: &Design, extras: &Extras) -> Result<(), Refusal> {
    let isa = &design.isa;
    let Some(name) = extras
        .required
        .iter()
        .find(|&name| isa.by_mnemonic(name).is_none() && name != LeftOut::OVERFLOW)
        .cloned()
    else {
        return Ok(());
    };
    if let Some(reason) = isa.displaced.get(&name.to_ascii_lowercase()).cloned() {
        return Err(Refusal::Displaced { name, reason });
    }
    let optional = isa
        .instructions
        .iter()
        .filter(|known| known.provenance != Provenance::Base);
    Err(Refusal::UnknownInstruction {
        name,
        known: listed(optional.map(|known| &known.mnemonic), "and"),
    })
}

fn agreement(design: &Design, programs: &Programs, screening: &Screening) -> Agreement {
    if screening.failing.is_empty() {
        return Agreement::Agrees;
    }
    // A run that never ends may still be seen to go wrong on its way.
    let goes_wrong = |index| {
        programs.get(index).is_some_and(|(_, program)| {
            check_briefly(design, &program, screening.pace).agreement() == Agreement::Differs
        })
    };
    if screening.count(Agreement::Differs) > 0 || screening.endless.is_some_and(goes_wrong) {
        Agreement::Differs
    } else {
        Agreement::OutOfTime
    }
}

/// For each instruction that is left out for want of a meaning, looks for one that fits.
fn suggest_meanings(design: &Design, scope: &mut Scope, pace: Pace) {
    for exclusion in &mut scope.exclusions {
        if let Exclusion::Optional {
            mnemonic,
            reason: Untested::NeedsMeaning { fits },
        } = exclusion
            && let Some(which) = design.isa.index_of(mnemonic)
        {
            *fits = fitting_meaning(design, which, pace);
        }
    }
}

fn notes_on_meanings(design: &Design, repertoire: &Repertoire, screening: &Screening) -> Vec<Note> {
    let isa = &design.isa;
    let extras = repertoire.extras.iter();
    let mut notes: Vec<Note> = extras
        .map(|&which| repertoire.instruction(which))
        .filter(|instruction| instruction.provenance == Provenance::Assumed)
        .map(|instruction| Note::Guessed(instruction.mnemonic.clone()))
        .collect();
    if screening.failing.is_empty() {
        return notes;
    }
    for &which in &repertoire.extras {
        let instruction = repertoire.instruction(which);
        let mnemonic = instruction.mnemonic.clone();
        let is_alu_code = u64::from(instruction.icode()) == isa.icode(Behaviour::Operate);
        if is_alu_code
            && isa
                .functions
                .alu_constants()
                .all(|(_, code)| code != instruction.ifun())
        {
            notes.push(Note::ModelOnly(mnemonic));
        } else if meanings(&mnemonic, isa.word).len() > 1
            && !fits(design, isa, which, screening.pace)
            && let Some(fits) = fitting_meaning(design, which, screening.pace)
        {
            notes.push(Note::OtherMeaning { mnemonic, fits });
        }
    }
    notes
}

/// The bundled instruction-set file by which the design does this instruction right.
fn fitting_meaning(design: &Design, which: u8, pace: Pace) -> Option<&'static str> {
    let index = usize::from(which);
    let known = meanings(&design.isa.instructions[index].mnemonic, design.word);
    let fitting = known.into_iter().find(|meaning| {
        let isa = design.isa.with_meaning(index, &meaning.instruction);
        fits(design, &isa, which, pace)
    });
    fitting.map(|meaning| meaning.name)
}

/// Whether the design passes a sample of the programs that use this instruction of `isa`.
fn fits(design: &Design, isa: &InstructionSet, which: u8, pace: Pace) -> bool {
    const SAMPLE: usize = 100;
    let repertoire = Repertoire::of_extras(isa, design.memory_size, vec![which]);
    let programs = Programs::new(&repertoire, 0, 0);
    let mut harness = Harness::new(design, EngineKind::Interp);
    let budget = Budget::of_steps(findings::STEPS_PER_TASK);
    (0..programs.len())
        .filter_map(|index| programs.get(index))
        .filter(|(case, _)| case.first_of(&repertoire.extras).is_some())
        .take(SAMPLE)
        .all(|(_, program)| harness.run(&program, pace, &budget).agreement == Agreement::Agrees)
}
