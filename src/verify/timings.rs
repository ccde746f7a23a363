//! A sample of programs with a reference's cycles, to stand for a reference that is kept secret.

use indexmap::IndexMap;

use super::case::{Case, Prepared};
use super::generate::Programs;
use super::harness::{Harness, Pace};
use super::repertoire::{Extras, Repertoire};
use super::screening::spread;
use super::{Agreement, Budget, TestPlan};
use crate::datapath::Design;
use crate::engine::EngineKind;
use crate::isa::{InstructionSet, Model, Workings};

/// A longer program would tell a student little.
const MOST_INSTRUCTIONS: usize = 32;

/// About `most` programs as text, the shortest first, each with its cycles. They are spread over
/// the numbers of cycles that the reference loses, and that the starter does.
pub fn sample_cycles(
    reference: &Design,
    starter: Option<&Design>,
    plan: &TestPlan,
    most: usize,
) -> Vec<(String, u64)> {
    let extras = Extras {
        base_only: true,
        ..plan.extras.clone()
    };
    let repertoire = Repertoire::of(reference, &extras);
    let programs = Programs::new(&repertoire, plan.seed, 0);
    let harness = |design| Harness::new(design, EngineKind::default());
    let mut reference_harness = harness(reference);
    let mut starter_harness = starter.map(harness);
    let cycles = |harness: &mut Harness, program: &Prepared| {
        let attempt = harness.run(program, Pace::SLOWEST, &Budget::of_steps(STEPS_FOR_ONE));
        (attempt.agreement == Agreement::Agrees).then_some(attempt.cycles)
    };

    let mut kinds: IndexMap<_, Vec<(Case, u64)>> = IndexMap::new();
    for (case, program) in (0..programs.len()).filter_map(|index| programs.get(index)) {
        if program.halts()
            && !case.may_touch_code
            && case.instruction_count() <= MOST_INSTRUCTIONS
            && let Some(own) = cycles(&mut reference_harness, &program)
        {
            let starters = starter_harness.as_mut().and_then(|it| cycles(it, &program));
            let lost = [Some(own), starters]
                .map(|it| it.map(|cycles| cycles.saturating_sub(program.steps)));
            kinds
                .entry(lost)
                .or_default()
                .push((without_idle_data(case, &program, &reference.isa), own));
        }
    }
    let of_each = most.div_ceil(kinds.len().max(1));
    let chosen = kinds
        .values()
        .flat_map(|kind| spread(&Vec::from_iter(kind), of_each));
    let mut chosen = Vec::from_iter(chosen);
    chosen.sort_by_key(|(case, _)| case.instruction_count());
    chosen
        .iter()
        .map(|(case, cycles)| (case.text(&reference.isa), *cycles))
        .collect()
}

/// Ample for a short program, and little to waste on a starter that hangs.
const STEPS_FOR_ONE: u64 = 5_000_000;

/// With only the words of data that it loads.
fn without_idle_data(mut case: Case, program: &Prepared, isa: &InstructionSet) -> Case {
    let mut model = Model::new(isa, program.image.clone());
    let mut workings = Workings::default();
    while model.step_noting(&mut workings).is_ok() {}
    let size = isa.word.bytes() as u64;
    case.data.retain(|&(address, _)| {
        workings
            .loads
            .iter()
            .any(|load| load.abs_diff(address) < size)
    });
    case
}
