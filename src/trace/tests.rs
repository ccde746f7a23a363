use super::*;
use crate::datapath::Design;
use crate::engine::EngineKind;
use crate::isa::{Flags, Status};
use crate::testing::{all_bundled, assembled, bundled, edited};
use crate::verify::random_image;

const LOAD_USE: &str = "mrmovq x, %rax\naddq %rax, %rbx\nhalt\nx: .quad 5\n";

fn outcome(design: &Design, text: &str, limit: u64) -> Outcome {
    let (program, image) = assembled(design, text);
    let mut outcome = Run::start(design, &image, EngineKind::Interp).finish(limit);
    outcome.look_for_clue(design, &program, &image);
    outcome
}

#[test]
fn a_lost_cycle_is_charged_to_the_instruction_that_waits() {
    let losses = outcome(&bundled("pipe-std"), LOAD_USE, 100).losses.unwrap();
    assert_eq!(
        losses.by_address,
        [LineLoss {
            address: 10,
            cause: Cause::LoadUse,
            cycles: 1
        }]
    );
}

#[test]
fn a_stalled_instruction_keeps_its_stage_and_its_changes() {
    let design = bundled("pipe-std");
    let (_, image) = assembled(&design, LOAD_USE);
    let add = Retirements::new(&design, &image, 100).nth(1).unwrap();
    assert_eq!(
        add.cycles,
        StageCycles {
            fetch: 1,
            decode: 3,
            execute: 4,
            memory: 5,
            write_back: 6
        }
    );
    assert_eq!(add.result_write, Some((3, 5)));
    assert_eq!(add.flags, Some(Flags(0)));

    let timeline = Timeline::of(&design, &image, &(0..=7));
    let row = timeline
        .rows
        .iter()
        .find(|row| row.address == Some(10))
        .unwrap();
    assert_eq!(row.stages, [0, 1, 1, 2, 3, 4]);
    assert!(
        row.events
            .contains(&(3, Event::Stalled(Hazard::Known(Cause::LoadUse, Some(10)))))
    );
}

/// The tags move in hardware and the rows in software, so this holds the two together.
#[test]
fn tags_rows_and_the_designs_own_registers_agree_on_what_is_in_each_stage() {
    let mut compared = 0;
    for design in all_bundled()
        .iter()
        .filter(|design| design.ports.pipeline.is_some())
    {
        for seed in 0..5 {
            let image = random_image(design, seed);
            let last = Run::start(design, &image, EngineKind::Interp)
                .finish(300)
                .cycles
                - 1;
            let mut seen = Vec::new();
            let timeline = Timeline::observing(
                design,
                &image,
                &(0..=last),
                |Moment {
                     run,
                     frame,
                     occupants,
                 }| {
                    let probes = run.probes().pipeline.as_ref().unwrap();
                    for (stage, address) in
                        addresses_in_stages(design, frame).into_iter().enumerate()
                    {
                        let tag = probes.read_tag(frame.value(probes.tags[stage]));
                        assert_eq!(tag.cause == Cause::Instruction, address.is_some());
                        assert!(
                            address.is_none() || tag.address.is_none() || tag.address == address
                        );
                        seen.push((occupants[stage], address));
                    }
                },
            );
            for (id, address) in seen {
                if let Some(row) = timeline.rows.iter().find(|row| Some(row.id) == id) {
                    assert_eq!(row.address, address, "{}", design.source.name());
                    compared += 1;
                }
            }
        }
    }
    assert!(compared > 5000, "{compared}");
}

#[test]
fn a_long_wait_is_not_a_lack_of_progress() {
    let waiting = |cycles: u64| {
        let wait = format!(
            "register xY {{ n : 32 = 0; }}\nword x_n = Y_n + 1;\nbool W_bubble = Y_n < {cycles};"
        );
        outcome(
            &edited("pipe-std", &[("bool W_bubble = 0;", &wait)]),
            "spin: jmp spin\n",
            50,
        )
        .ending
    };
    assert_eq!(waiting(900), Ending::Limit);
    assert_eq!(waiting(2 * LONGEST_WAIT), Ending::Stuck);
}

#[test]
fn an_unexpected_ending_has_a_clue() {
    for design in ["seq-std", "seq+-std", "pipe-std"].map(bundled) {
        let astray = outcome(
            &design,
            "irmovq stack, %rsp\nret\nstack: .quad 0xc00\n",
            100,
        );
        assert_eq!(
            (astray.status, astray.clue),
            (Status::HLT, Some(Clue::CameFrom(10)))
        );
        assert_eq!(
            outcome(&design, "irmovq $0x200, %rsp\nret\n", 100).clue,
            Some(Clue::Restarts(10))
        );
        assert_eq!(outcome(&design, "spin: jmp spin\n", 100).clue, None);
        assert_eq!(outcome(&design, "nop\nhalt\n", 100).clue, None);
    }
}
