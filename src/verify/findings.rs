//! Explains a failed test: shrinks the failing programs, and keeps those that go wrong differently.

use std::mem::{Discriminant, discriminant};

use rayon::prelude::*;

use super::case::{Case, Prepared};
use super::generate::Programs;
use super::harness::{Harness, Pace};
use super::repertoire::Repertoire;
use super::screening::{Screening, Tried, screen, spread};
use super::shrink::shrink;
use super::suspects::{self, Suspect};
use super::{
    Agreement, Budget, Check, Detail, Evidence, Excuse, Omissions, Symptom, WrongStep, check,
};
use crate::datapath::Design;
use crate::engine::EngineKind;
use crate::trace::{LONGEST_WAIT, Run};

const MOST_SHRUNK: usize = 24;
const MOST_FINDINGS: usize = 3;
/// The verdict does not depend on the explanation, so each part of that gives up after this much work.
pub(super) const STEPS_PER_TASK: u64 = 400_000_000;

#[derive(Clone)]
pub struct Finding {
    /// Assembly text that fails under `-t`, or does not end.
    pub program: String,
    pub instructions: usize,
    pub agreement: Agreement,
    pub wrong: Option<(WrongStep, Evidence)>,
    /// Set if the program's optional instruction seems to be unfinished.
    pub omissions: Option<Omissions>,
    pub suspects: Vec<Suspect>,
    pub(super) case: Case,
}

/// A failing program that has been cut down.
struct Specimen {
    case: Case,
    program: Prepared,
    agreement: Agreement,
}

impl Finding {
    pub(super) fn of(design: &Design, case: &Case, program: &Prepared, pace: Pace) -> Self {
        Self::new(design, case, check_briefly(design, program, pace))
    }

    fn new(design: &Design, case: &Case, check: Check) -> Self {
        let evidence = check.wrong.as_ref().map(|(_, evidence)| evidence);
        Self {
            program: case.text(&design.isa),
            instructions: case.instruction_count(),
            agreement: check.agreement(),
            suspects: evidence.map_or_else(Vec::new, |it| suspects::implicated(design, it)),
            wrong: check.wrong,
            omissions: None,
            case: case.clone(),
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
pub(super) fn explain(
    design: &Design,
    programs: &Programs,
    screening: &Screening,
    detail: Detail,
    budget: &Budget,
) -> Vec<Finding> {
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
        findings = distinct_failures(design, programs, screening, budget);
    } else {
        // Their failures would drown out any other.
        let rest = repertoire.with_extras(implemented);
        let programs = programs.like_these(&rest);
        let screening = screen(
            design,
            &programs,
            EngineKind::Interp,
            &Budget::of_steps(budget.left().min(10 * STEPS_PER_TASK)),
        );
        findings.extend(distinct_failures(design, &programs, &screening, budget));
    }
    if findings.is_empty()
        && let Some((case, program)) = programs.get(witness)
    {
        findings.push(Finding::of(design, &case, &program, screening.pace));
    }
    for finding in findings.iter_mut().filter(|_| detail < Detail::Lines) {
        finding.suspects.clear();
        finding
            .omissions
            .iter_mut()
            .for_each(|it| it.silent.clear());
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

/// The smallest failing programs that differ in more than their operands, smallest first.
fn specimens(
    design: &Design,
    programs: &Programs,
    screening: &Screening,
    budget: &Budget,
) -> Vec<Specimen> {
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
    let affordable = (budget.left() / STEPS_PER_TASK).clamp(1, MOST_SHRUNK as u64);
    let chosen = spread(&screening.failing, affordable as usize);
    let lanes = chosen.par_chunks(chosen.len().div_ceil(rayon::current_num_threads()).max(1));
    let shrink_lane = |lane: &[Tried]| {
        let mut harness = Harness::new(design, EngineKind::Interp);
        lane.iter()
            .filter_map(|&tried| shrunk(&mut harness, tried))
            .collect::<Vec<_>>()
    };
    let mut specimens: Vec<Specimen> = lanes.flat_map_iter(shrink_lane).collect();
    specimens.sort_by_cached_key(|it| (it.case.prominence(&it.program), it.case.outline()));
    specimens.dedup_by_key(|specimen| specimen.case.outline());
    specimens
}

/// With no repair to tell causes apart, failures are alike if one kind of instruction goes wrong alike.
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

fn distinct_failures(
    design: &Design,
    programs: &Programs,
    screening: &Screening,
    budget: &Budget,
) -> Vec<Finding> {
    /// Looking at a run costs far more than making it.
    const MOST_LOOKED_AT: usize = 8;
    let repertoire = programs.repertoire;
    let mut findings = Vec::new();
    let mut appearances = Vec::new();
    for specimen in specimens(design, programs, screening, budget)
        .iter()
        .take(MOST_LOOKED_AT)
    {
        let check = check_briefly(design, &specimen.program, screening.pace);
        let looks = appearance(&specimen.program, &check);
        // Shrinking may have turned a program that never ends into one that is only slow.
        let is_only_slow = specimen.agreement == Agreement::OutOfTime && check.passed;
        if is_only_slow || appearances.contains(&looks) {
            continue;
        }
        appearances.push(looks);
        let mut finding = Finding::new(design, &specimen.case, check);
        if let Some(which) = specimen.case.first_of(&repertoire.extras) {
            let omissions = Omissions::of(design, repertoire.instruction(which), true);
            if !omissions.silent.is_empty() {
                finding.suspects = omissions.suspects(design);
                finding.omissions = Some(omissions);
            }
        }
        findings.push(finding);
        if findings.len() == MOST_FINDINGS {
            break;
        }
    }
    findings
}
