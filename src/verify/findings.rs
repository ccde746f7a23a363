//! Explains a failed test: shrinks the failing programs, groups them by cause, and blames each.

use std::cmp::Reverse;
use std::mem::{Discriminant, discriminant};

use rayon::prelude::*;

use super::blame::{self, Investigation, Search, Suspect};
use super::case::{Case, Item, Prepared};
use super::generate::Programs;
use super::harness::{Harness, Pace};
use super::repertoire::Repertoire;
use super::screening::{Screening, Tried, screen, spread};
use super::shrink::shrink;
use super::{Agreement, Budget, Check, Evidence, Excuse, Omissions, Symptom, WrongStep, check};
use crate::datapath::Design;
use crate::engine::EngineKind;
use crate::trace::{LONGEST_WAIT, Run};

const MOST_SHRUNK: usize = 40;
const MOST_FINDINGS: usize = 4;
/// Explaining is a courtesy, so each part of it gives up after this much work.
pub(super) const STEPS_PER_TASK: u64 = 400_000_000;

pub struct Finding {
    /// Assembly text that fails under `-t`, or does not end.
    pub program: String,
    pub instructions: usize,
    pub agreement: Agreement,
    pub wrong: Option<(WrongStep, Evidence)>,
    /// Set if the program's optional instruction seems to be unfinished.
    pub omissions: Option<Omissions>,
    pub suspects: Vec<Suspect>,
}

/// A failing program that has been cut down.
struct Specimen {
    case: Case,
    program: Prepared,
    agreement: Agreement,
}

impl Finding {
    fn new(design: &Design, case: &Case, check: Check) -> Self {
        Self {
            program: case.text(&design.isa),
            instructions: case.instruction_count(),
            agreement: check.agreement(),
            wrong: check.wrong,
            omissions: None,
            suspects: Vec::new(),
        }
    }
}

/// Runs a failing program for long enough to see what goes wrong.
pub(super) fn check_briefly(design: &Design, program: &Prepared, pace: Pace) -> Check {
    let limit = pace.cycles_for(program) + 2 * LONGEST_WAIT;
    let outcome = Run::start(design, &program.image, EngineKind::Interp).finish(limit);
    check(design, &program.image, EngineKind::Interp, &outcome)
}

/// There is at least one finding if any program failed.
pub(super) fn explain(design: &Design, programs: &Programs, screening: &Screening) -> Vec<Finding> {
    let Some(witness) = screening.witness() else {
        return Vec::new();
    };
    let repertoire = programs.repertoire;
    let mut findings = Vec::new();
    let mut implemented = repertoire.extras.clone();
    for &which in &repertoire.refused {
        if let Some(finding) = unimplemented(design, repertoire, which, screening.pace) {
            findings.push(finding);
            implemented.retain(|&other| other != which);
        }
    }
    if findings.is_empty() {
        findings = blame_failures(design, programs, screening);
    } else {
        // Their failures would drown out any other.
        let rest = repertoire.with_extras(implemented);
        let programs = programs.like_these(&rest);
        let screening = screen(
            design,
            &programs,
            EngineKind::Interp,
            &Budget::of_steps(10 * STEPS_PER_TASK),
        );
        findings.extend(blame_failures(design, &programs, &screening));
    }
    if findings.is_empty()
        && let Some((case, program)) = programs.get(witness)
    {
        findings.push(Finding::new(
            design,
            &case,
            check_briefly(design, &program, screening.pace),
        ));
    }
    findings
}

/// The finding for a required instruction that the design calls invalid.
fn unimplemented(
    design: &Design,
    repertoire: &Repertoire,
    which: u8,
    pace: Pace,
) -> Option<Finding> {
    let alone = repertoire.with_extras(vec![which]);
    let programs = Programs::new(&alone, 0, 0);
    let uses_it =
        |(case, program): &(Case, Prepared)| program.halts() && case.first_of(&[which]).is_some();
    let candidates = (0..programs.len())
        .filter_map(|index| programs.get(index))
        .filter(uses_it);
    let is_turned_down = |check: &Check| {
        check
            .wrong
            .as_ref()
            .is_some_and(|(wrong, _)| matches!(wrong.excuse, Some(Excuse::DesignLacks(_))))
    };
    let mut harness = Harness::new(design, EngineKind::Interp);
    for (case, _) in candidates.take(20) {
        let case = shrink(&alone, &mut harness, pace, case, Agreement::Differs).0;
        let check = check_briefly(design, &case.prepare(&design.isa).ok()?, pace);
        if is_turned_down(&check) {
            let omissions = Omissions::of(design, alone.instruction(which), false);
            let suspects = omissions.suspects(design);
            return Some(Finding {
                omissions: Some(omissions),
                suspects,
                ..Finding::new(design, &case, check)
            });
        }
    }
    None
}

/// The instructions of a case without their operands.
fn outline(case: &Case) -> Vec<u8> {
    let code = |item: &Item| match *item {
        Item::Instruction { which, .. } => Some(which),
        Item::Byte(byte) => Some(byte),
        Item::Label(_) | Item::Position(_) => None,
    };
    case.code.iter().filter_map(code).collect()
}

/// The smallest failing programs that differ in more than their operands, smallest first.
fn specimens(design: &Design, programs: &Programs, screening: &Screening) -> Vec<Specimen> {
    let shrunk = |harness: &mut Harness, tried: Tried| {
        let (case, _) = programs.get(tried.index)?;
        let (case, agreement) = shrink(
            programs.repertoire,
            harness,
            screening.pace,
            case,
            tried.attempt.agreement,
        );
        Some(Specimen {
            program: case.prepare(&design.isa).ok()?,
            case,
            agreement,
        })
    };
    let chosen = spread(&screening.failing, MOST_SHRUNK);
    let lanes = chosen.par_chunks(chosen.len().div_ceil(rayon::current_num_threads()).max(1));
    let shrink_lane = |lane: &[Tried]| {
        let mut harness = Harness::new(design, EngineKind::Interp);
        lane.iter()
            .filter_map(|&tried| shrunk(&mut harness, tried))
            .collect::<Vec<_>>()
    };
    let mut specimens: Vec<Specimen> = lanes.flat_map_iter(shrink_lane).collect();
    specimens.sort_by_cached_key(|Specimen { case, program, .. }| {
        let distraction = if program.halts() { 0 } else { 3 };
        (
            case.instruction_count() + distraction,
            case.data.len(),
            outline(case),
        )
    });
    specimens.dedup_by_key(|specimen| outline(&specimen.case));
    specimens
}

/// With no edit to tell causes apart, failures are alike if one kind of instruction goes wrong alike.
#[derive(Clone, Copy, PartialEq)]
struct Appearance {
    icode: Option<u8>,
    symptom: Discriminant<Symptom>,
}

fn appearance(program: &Prepared, check: &Check) -> Option<Appearance> {
    let (wrong, _) = check.wrong.as_ref()?;
    let icode = program.image.get(wrong.pc as usize).map(|byte| byte >> 4);
    Some(Appearance {
        icode,
        symptom: discriminant(&wrong.symptom),
    })
}

fn blame_failures(design: &Design, programs: &Programs, screening: &Screening) -> Vec<Finding> {
    if screening.failing.is_empty() {
        return Vec::new();
    }
    let repertoire = programs.repertoire;
    let specimens = specimens(design, programs, screening);
    let search = Search::new(
        design,
        programs,
        specimens.iter().map(|specimen| &specimen.program).collect(),
        screening,
    );
    let mut investigations: Vec<Investigation> = Vec::new();
    let mut shown = Vec::new();
    let mut uncured_appearances = Vec::new();
    for (at, specimen) in specimens.iter().enumerate() {
        if investigations.len() == MOST_FINDINGS {
            break;
        }
        if investigations.iter().any(|earlier| earlier.explains(at)) {
            continue;
        }
        let check = check_briefly(design, &specimen.program, screening.pace);
        let looks = appearance(&specimen.program, &check);
        // Shrinking may have turned a program that never ends into one that is only slow.
        let is_only_slow = specimen.agreement == Agreement::OutOfTime && check.passed;
        if is_only_slow || uncured_appearances.contains(&looks) {
            continue;
        }
        let extra = specimen
            .case
            .first_of(&repertoire.extras)
            .map(|which| repertoire.instruction(which));
        let icode = extra
            .map(|instruction| instruction.icode())
            .or(looks.and_then(|looks| looks.icode));
        let investigation = search.investigate(
            at,
            icode.map(u64::from),
            check.wrong.as_ref().map(|(_, evidence)| evidence),
        );
        if !investigation.explains(at) {
            uncured_appearances.push(looks);
        }
        investigations.push(investigation);
        shown.push((Finding::new(design, &specimen.case, check), extra));
    }

    let mut findings: Vec<Finding> = Vec::new();
    for ((mut finding, extra), suspects) in
        shown.into_iter().zip(blame::rank(&search, &investigations))
    {
        finding.suspects = suspects;
        if let Some(instruction) = extra.filter(|_| cured_by_top(&finding).is_none()) {
            let omissions = Omissions::of(design, instruction, true);
            if !omissions.silent.is_empty() {
                finding.suspects = omissions.suspects(design);
                finding.omissions = Some(omissions);
            }
        }
        let top = |finding: &Finding| finding.suspects.first().map(|suspect| suspect.signal);
        if findings.iter().all(|earlier| top(earlier) != top(&finding)) {
            findings.push(finding);
        }
    }
    findings.sort_by_key(|finding| Reverse(cured_by_top(finding)));
    findings
}

/// How many failures the first suspect's edit cures, if it has one.
fn cured_by_top(finding: &Finding) -> Option<usize> {
    Some(finding.suspects.first()?.repair()?.cure.cured)
}
