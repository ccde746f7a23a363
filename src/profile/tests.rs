use proptest::prelude::*;

use super::*;
use crate::datapath::Design;
use crate::engine::EngineKind;
use crate::isa::Program;
use crate::source::Source;
use crate::testing::{all_bundled, assembled, bundled, seeded};
use crate::trace::{Cause, Losses, Run};
use crate::verify::random_image;

const LOOP: &str = "
    irmovq $5, %rdx
    irmovq $1, %r8
loop:
    mrmovq word, %rax
    addq %rax, %rbx
    subq %r8, %rdx
    je done
    jmp loop
done: halt
word: .quad 7";

fn profile(design: &Design, text: &str) -> Profile {
    let (program, image) = assembled(design, text);
    let places = Places {
        design,
        program: &program,
        image: &image,
    };
    Profile::of_run(places, 10_000)
}

fn line(profile: &Profile, number: usize) -> &Line {
    let mut lines = profile.lines.iter();
    lines.find(|line| line.number == Some(number)).unwrap()
}

#[test]
fn each_line_has_its_own_counts_and_advice() {
    let profile = profile(&bundled("pipe-std"), LOOP);
    let user = line(&profile, 6);
    assert_eq!(user.counts.lost, [(Cause::LoadUse, 5)].into());
    assert_eq!(user.advice(), Some(Advice::AwaitsLoad(5)));

    let exit = line(&profile, 8);
    assert_eq!(
        (exit.counts.taken.times, exit.counts.not_taken.times),
        (1, 4)
    );
    assert_eq!(exit.counts.lost, [(Cause::Mispredict, 8)].into());
    let against = Advice::AgainstPrediction {
        is_taken: false,
        times: 4,
    };
    assert_eq!(exit.advice(), Some(against));

    let cycles: Vec<_> = (profile.by_label().iter())
        .map(|(&label, counts)| (label, counts.cycles()))
        .collect();
    assert_eq!(cycles, [("", 2), ("loop", 24 + 5 + 8), ("done", 1)]);
}

#[test]
fn a_jump_that_goes_as_predicted_gets_no_advice() {
    let profile = profile(&bundled("pipe-nt"), LOOP);
    let exit = line(&profile, 8);
    assert_eq!(exit.counts.taken.mispredicted, 1);
    assert_eq!(exit.advice(), None);
}

#[test]
fn a_jump_to_the_next_line_is_counted_by_its_condition() {
    for name in ["pipe-std", "seq-std", "seq+-std"] {
        let profile = profile(&bundled(name), "je a\na: jne b\nb: halt");
        let taken = [1, 2].map(|number| line(&profile, number).counts.taken.times);
        assert_eq!(taken, [1, 0], "{name}");
    }
}

#[test]
fn programs_are_summed_by_their_text() {
    let design = bundled("pipe-std");
    let mut sum = profile(&design, LOOP);
    let other = LOOP.replace("irmovq $5, %rdx", "nop\nirmovq $2,%rdx");
    sum.add(profile(
        &design,
        &other.replace("%rax, %rbx", "%rax,%rbx # spaced otherwise"),
    ));
    let executions: Vec<(&str, u64)> = (sum.lines.iter())
        .map(|line| (line.text.trim(), line.counts.executions))
        .collect();
    let expected = [
        ("nop", 1),
        ("irmovq $2,%rdx", 1),
        ("irmovq $5, %rdx", 1),
        ("irmovq $1, %r8", 2),
        ("loop:", 0),
        ("mrmovq word, %rax", 7),
        ("addq %rax, %rbx", 7),
    ];
    assert_eq!(executions[..expected.len()], expected);
    assert_eq!(sum.cycles, sum.fill_cycles + sum.total().cycles());
}

#[test]
fn a_profile_sums_to_the_report_on_every_bundled_design() {
    let designs = all_bundled();
    proptest!(seeded(60), |(seed: u64, limit in prop_oneof![1..60u64, Just(5000)])| {
        for design in &designs {
            let image = random_image(design, seed);
            // It has lines for only the first bytes, so the rest must be counted without them.
            let program = Program::read(Source::new("a.ys", "nop\nnop"), &design.isa).unwrap();
            let places = Places { design, program: &program, image: &image };
            let profile = Profile::of_run(places, limit);
            let outcome = Run::start(design, &image, EngineKind::default()).finish(limit);

            let total = profile.total();
            let losses = Losses { by_address: Vec::new(), ..outcome.losses.unwrap_or_default() };
            let name = design.source.name();
            prop_assert_eq!(profile.cycles, outcome.cycles, "{}", name);
            prop_assert_eq!(total.executions, outcome.instructions, "{}", name);
            prop_assert_eq!(total.losses(), losses, "{}", name);
            prop_assert_eq!(profile.fill_cycles + total.cycles(), outcome.cycles, "{}", name);
        }
    });
}
