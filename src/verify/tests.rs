use proptest::prelude::*;
use proptest::test_runner::{Config, TestRunner};

use super::generate::Programs;
use super::repertoire::{Extras, Repertoire};
use super::*;
use crate::datapath::Design;
use crate::engine::EngineKind;
use crate::testing::{all_bundled, assembled, bundled, edited, seeded};
use crate::trace::Run;

/// The one bundled design that is wrong on purpose.
const BROKEN: &str = "pipe-broken.hcl";
/// More cycles than any generated program takes.
const LIMIT: u64 = 100_000;

/// A random program that ends, using every instruction that the design accepts.
pub fn random_image(design: &Design, seed: u64) -> Vec<u8> {
    let repertoire = Repertoire::of(design, &Extras::default());
    let (_, prepared) = (0..)
        .find_map(|index| generate::random_program(&repertoire, seed, index))
        .unwrap();
    prepared.image
}

/// The directed programs, and this many random ones.
fn plan_with(count: usize) -> TestPlan {
    TestPlan {
        count,
        ..TestPlan::default()
    }
}

#[test]
fn every_bundled_design_but_the_broken_one_agrees_with_the_model_on_random_programs() {
    for design in all_bundled() {
        let mut runner = TestRunner::new(Config {
            max_shrink_iters: 0,
            ..seeded(60)
        });
        let result = runner.run(&any::<u64>(), |seed| {
            let image = random_image(&design, seed);
            let outcome = Run::start(&design, &image, EngineKind::Interp).finish(LIMIT);
            let verdict = check(&design, &image, EngineKind::Interp, &outcome);
            prop_assert!(verdict.passed && verdict.expected.is_some());
            // The search for a wrong step must find none either, two-step pops included.
            prop_assert!(lockstep::first_wrong_step(&design, &image, &outcome).is_none());
            Ok(())
        });
        let name = design.source.name();
        assert_eq!(result.is_ok(), name != BROKEN, "{name}: {result:?}");
    }
}

#[test]
fn every_bundled_design_but_the_broken_one_passes_the_generated_tests() {
    for design in all_bundled() {
        let name = design.source.name();
        let verdict = test(&design, &plan_with(300), &Budget::unlimited()).unwrap();
        assert_eq!(verdict.passed(), name != BROKEN, "{name}");
        assert!(design.warnings.is_empty(), "{name}");
        assert!(verdict.notes.is_empty(), "{name}");
    }
}

#[test]
fn a_case_assembles_from_its_text_to_the_same_bytes() {
    for design in ["pipe-jm", "y86-32/pipe-full"].map(bundled) {
        let repertoire = Repertoire::of(&design, &Extras::default());
        let programs = Programs::new(&repertoire, 1, 500);
        let sample = (0..programs.len()).step_by(101);
        for (case, prepared) in sample.filter_map(|index| programs.get(index)) {
            let text = case.text(&design.isa);
            let (program, image) = assembled(&design, &text);
            assert!(image == prepared.image, "{text}");
            assert!(program.warnings.is_empty(), "{text}");
        }
    }
}

#[test]
fn nearly_every_planned_program_can_be_made_fair() {
    for design in ["pipe-full", "pipe-jm", "y86-32/pipe-full"].map(bundled) {
        let repertoire = Repertoire::of(&design, &Extras::default());
        let programs = Programs::new(&repertoire, 1, 1000);
        let planned = programs.len();
        let made = (0..planned).filter_map(|index| programs.get(index)).count();
        assert!(made * 100 > planned * 95, "{made} of {planned}");
    }
}

/// `pipe-std` in which one kind of instruction waits in memory, with one more edit.
fn waiting(icode: &str, cycles: u64, slip: (&str, &str)) -> Design {
    let counter = format!(
        "W_bubble = busy;\nregister xY {{ n : 16 = 0; }}\nword x_n = [ busy : Y_n + 1; ];\n\
         bool busy = M_icode == {icode} && Y_n < {cycles} && W_stat in {{ SAOK, SBUB }}"
    );
    let waits = [
        ("set_cc = ", "set_cc = !busy && "),
        ("F_stall = ", "F_stall = busy || "),
        ("D_stall = ", "D_stall = busy || "),
        (
            "D_bubble = mispredicted ||",
            "D_bubble = !busy && mispredicted || !busy &&",
        ),
        ("E_stall = 0", "E_stall = busy"),
        (
            "E_bubble = mispredicted ||",
            "E_bubble = !busy && mispredicted || !busy &&",
        ),
        ("M_stall = 0", "M_stall = busy"),
        ("M_bubble = ", "M_bubble = !busy && "),
        ("W_bubble = 0", &counter),
        slip,
    ];
    edited("pipe-std", &waits)
}

#[test]
fn a_long_wait_never_hides_a_slip() {
    const SLIPS: [(&str, &str); 8] = [
        ("{ IMRMOVQ, IPOPQ } && E_dstM", "{ IPOPQ } && E_dstM"),
        ("{ IMRMOVQ, IPOPQ } && E_dstM", "{ IMRMOVQ } && E_dstM"),
        ("in { d_srcA, d_srcB }", "in { d_srcA }"),
        ("    d_srcA == M_dstM : m_valM;\n", ""),
        ("    d_srcB == W_dstM : W_valM;\n", ""),
        ("{ D_icode, E_icode, M_icode }", "{ D_icode, E_icode }"),
        ("{ IRET, IPOPQ } : M_valA", "{ IRET, IPOPQ } : M_valE"),
        ("    dmem_error : SADR;\n", ""),
    ];
    const WAITERS: [&str; 4] = ["IMRMOVQ", "IPOPQ", "IRMMOVQ", "IOPQ"];
    let mut rng = fastrand::Rng::with_seed(86);
    let mut caught_by_check = 0;
    for slip in SLIPS {
        let icode = WAITERS[rng.usize(..WAITERS.len())];
        let design = waiting(icode, rng.u64(50..600), slip);
        let fails_check = |seed| {
            let image = random_image(&design, seed);
            let outcome = Run::start(&design, &image, EngineKind::Interp).finish(LIMIT);
            !check(&design, &image, EngineKind::Interp, &outcome).passed
        };
        if (0..200).any(fails_check) {
            caught_by_check += 1;
            let verdict = test(&design, &plan_with(0), &Budget::unlimited()).unwrap();
            assert!(!verdict.passed(), "{slip:?}");
            assert!(!verdict.findings.is_empty(), "{slip:?}");
        }
    }
    assert!(caught_by_check >= 6, "{caught_by_check}");
}
