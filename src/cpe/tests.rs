use super::*;
use crate::datapath::Sign;
use crate::isa::Program;
use crate::source::Source;
use crate::testing::{bundled, edited};

const PLAIN: &str = include_str!("../../examples/ncopy.ys");
const UNROLLED: &str = include_str!("../../examples/ncopy-unrolled.ys");
const PLAIN_32: &str = include_str!("../../examples/ncopy32.ys");
const RULES: Rules = Rules {
    most_bytes: 1000,
    scale: None,
};

fn function(design: &Design, text: &str) -> Function {
    Function::read(Source::new("ncopy.ys", text), design, Sign::Positive).unwrap()
}

fn assessed(design: &Design, text: &str) -> Assessment {
    assess(design, &function(design, text), RULES, &Budget::unlimited()).unwrap()
}

/// The failure of the unrolled function with one piece of text replaced, and the text of the line
/// to look at first.
fn slip(old: &str, new: &str) -> (Failure, String) {
    assert!(UNROLLED.contains(old), "there is no `{old}`");
    let design = bundled("pipe-full");
    let function = function(&design, &UNROLLED.replacen(old, new, 1));
    let assessment = assess(&design, &function, RULES, &Budget::unlimited()).unwrap();
    assert_eq!(assessment.score(), 0.0);
    let failure = assessment.failure.unwrap();
    assert_eq!(failure.blame, Blame::Program);
    let line = function.program.text_at(failure.pc().unwrap()).unwrap();
    (failure, line)
}

fn wrong_place(failure: &Failure) -> Option<Place> {
    match failure.fault {
        Fault::Word { place, .. } => Some(place),
        _ => None,
    }
}

#[test]
fn the_plain_loop_takes_the_cycles_that_its_lines_add_up_to() {
    let timing = assessed(&bundled("pipe-std"), PLAIN).timing.unwrap();
    for (length, &cycles) in (0..).zip(&timing.cycles) {
        // The driver has 6 instructions and the function 6 more, of which `ret` loses 3. A word
        // takes 8, and loses 1 to its load and 2 to `jl`. A positive one takes 2 and loses 2 more.
        assert_eq!(cycles, 15 + 11 * length + 4 * (length / 2), "{length}");
    }
    assert!((timing.total().total - timing.cpe()).abs() < 1e-9);
    let (_, store) = (timing.lines.iter())
        .find(|(line, _)| line.text.contains("rmmovq"))
        .unwrap();
    assert!((store.total - 2.0).abs() < 1e-9);
}

#[test]
fn right_functions_pass_on_every_kind_of_design() {
    let cases = [
        ("seq-std", PLAIN),
        ("seq+-std", PLAIN),
        ("pipe-nobypass", PLAIN),
        ("pipe-1w", PLAIN),
        ("pipe-2bit", PLAIN),
        ("pipe-full", UNROLLED),
        ("y86-32/seq-std", PLAIN_32),
        ("y86-32/pipe-full", PLAIN_32),
    ];
    for (design, text) in cases {
        let assessment = assessed(&bundled(design), text);
        assert!(assessment.is_correct(), "{design}");
        assert!(assessment.cautions.is_empty(), "{design}");
    }
}

#[test]
fn a_written_driver_is_the_program_that_was_run() {
    for (design, text) in [("pipe-full", UNROLLED), ("y86-32/pipe-std", PLAIN_32)] {
        let design = bundled(design);
        let function = function(&design, text);
        for (length, placement) in [0, 1, 2, 7, 256]
            .into_iter()
            .flat_map(|length| [(length, Placement::Lab), (length, Placement::Apart)])
        {
            let call = Call {
                placement,
                ..Call::with_signs(timed_signs(length))
            };
            let driver = Driver::new(&design, &function, call);
            let saved =
                Program::read(Source::new("driver.ys", driver.text()), &design.isa).unwrap();
            for program in [saved, driver.program().unwrap()] {
                assert!(program.warnings.is_empty());
                let image = program.image(design.memory_size).unwrap();
                assert!(image == driver.image(), "{length}");
            }
        }
    }
}

#[test]
fn half_of_the_timed_words_are_positive() {
    for length in 0..=LONGEST_TIMED {
        let signs = timed_signs(length);
        assert_eq!(signs.iter().filter(|&&sign| sign).count(), length / 2);
    }
}

#[test]
fn a_wrong_word_is_traced_to_its_line_at_the_shortest_length() {
    let (failure, line) = slip("%r11, 8(%rsi)", "%r11, 16(%rsi)");
    assert_eq!(failure.call.data.len(), 2);
    assert_eq!(wrong_place(&failure), Some(Place::Dst(1)));
    assert_eq!(line, "rmmovq %r11, 16(%rsi)");

    let (failure, line) = slip("rmmovq %r11, 8(%rsi)", "rmmovq %r10, 8(%rsi)");
    assert_eq!(wrong_place(&failure), Some(Place::Dst(1)));
    assert_eq!(line, "rmmovq %r10, 8(%rsi)");

    let (failure, line) = slip("rmmovq %r11, 8(%rsi)", "");
    assert_eq!(wrong_place(&failure), Some(Place::Dst(1)));
    assert_eq!(line, "mrmovq 8(%rdi), %r11");

    let (failure, _) = slip("iaddq $16, %rsi", "iaddq $8, %rsi");
    assert_eq!(failure.call.data.len(), 3);
}

#[test]
fn the_words_on_either_side_are_guarded() {
    let (failure, _) = slip("jne done", "nop");
    assert_eq!(failure.call.data.len(), 0);
    assert_eq!(wrong_place(&failure), Some(Place::Dst(0)));

    let (failure, line) = slip("ncopy:", "ncopy:\nrmmovq %rdx, -8(%rsi)");
    assert_eq!(wrong_place(&failure), Some(Place::Dst(-1)));
    assert_eq!(line, "rmmovq %rdx, -8(%rsi)");
}

#[test]
fn a_wrong_count_is_shown_with_at_most_one_positive_word() {
    let (failure, line) = slip("jle step", "jmp step");
    assert_eq!(failure.call.data, [-1, 2]);
    assert_eq!(line, "mrmovq 8(%rdi), %r11");

    let (failure, line) = slip("jle step", "nop");
    assert_eq!(failure.call.data, [-1, -2]);
    assert_eq!(line, "iaddq $1, %rax");
}

#[test]
fn a_function_must_return() {
    for (old, new, blamed) in [
        ("    ret", "    halt", "halt"),
        ("    ret", "    jmp done", "jmp done"),
        ("    ret", "    pushq %rbx\nret", "ret"),
    ] {
        let (failure, line) = slip(old, new);
        assert_eq!((failure.fault, line.as_str()), (Fault::NoReturn, blamed));
    }
}

#[test]
fn a_fault_that_only_long_blocks_show_is_found() {
    let (failure, _) = slip("ncopy:", "ncopy:\nirmovq $127, %rcx\nandq %rcx, %rdx");
    assert_eq!(failure.call.data.len(), 128);
}

#[test]
fn a_design_is_blamed_only_if_the_model_is_right() {
    let unforwarded = edited("pipe-std", &[("d_srcA == M_dstM : m_valM;", "")]);
    let failure = assessed(&unforwarded, PLAIN).failure.unwrap();
    assert_eq!((failure.blame, failure.call.data.len()), (Blame::Design, 1));

    let wrong_too = PLAIN.replace("jle next", "jg next");
    let failure = assessed(&unforwarded, &wrong_too).failure.unwrap();
    assert_eq!(failure.blame, Blame::Program);
}

#[test]
fn counting_zero_passes_as_in_the_lab_but_not_in_silence() {
    let assessment = assessed(&bundled("pipe-std"), &PLAIN.replace("jle next", "jl next"));
    assert!(assessment.is_correct());
    assert_eq!(assessment.faulty_call().unwrap().data, [0]);
}

#[test]
fn bytes_after_the_end_label_count_towards_the_limit() {
    let design = bundled("pipe-std");
    let function = function(&design, &format!("{PLAIN}.quad 0\n"));
    assert_eq!((function.bytes, function.all_bytes), (88, 96));
    let is_correct = |most_bytes| {
        let rules = Rules {
            most_bytes,
            ..RULES
        };
        assess(&design, &function, rules, &Budget::unlimited())
            .unwrap()
            .is_correct()
    };
    assert_eq!([95, 96].map(is_correct), [false, true]);
}

#[test]
fn the_score_is_a_straight_line_between_its_ends() {
    let scale = Scale::of_handout(WordSize::Bits64);
    let scores = [7.0, 7.5, 9.0, 10.5, 11.0].map(|cpe| scale.score(cpe));
    assert_eq!(scores, [60.0, 60.0, 30.0, 0.0, 0.0]);
}

/// The plain loop, with `before` at its start and `after` in place of its `ret`.
fn plain_between(before: &str, after: &str) -> Assessment {
    let text = PLAIN.replace("ncopy:", &format!("ncopy:\n{before}"));
    assessed(&bundled("pipe-full"), &text.replace("    ret", after))
}

/// The plain loop, but one too high if `key` leaves `value` in %r12, which has the length.
fn miscounting_when(key: &str, value: i64) -> Assessment {
    let after = format!("{key}\niaddq $-{value}, %r12\njne out\niaddq $1, %rax\nout: ret");
    plain_between("rrmovq %rdx, %r12", &after)
}

#[track_caller]
fn only_caution(assessment: Assessment) -> Caution {
    assert!(assessment.is_correct());
    let Ok([caution]) = <[Caution; 1]>::try_from(assessment.cautions) else {
        panic!("there should be one caution");
    };
    caution
}

#[test]
fn every_length_is_tried_with_several_counts() {
    let length_and_count = "addq %r12, %r12\n".repeat(9) + "addq %rax, %r12";
    for length in [9, 40, 63, 192] {
        for count in [0, length] {
            let assessment = miscounting_when(&length_and_count, (length << 9) + count);
            let failure = assessment.failure.unwrap();
            assert_eq!(failure.call.data.len() as i64, length);
        }
    }
}

#[test]
fn a_length_that_the_lab_never_tries_gets_a_warning() {
    for length in [65, 100, 255, 257] {
        let assessment = miscounting_when("", length);
        let Caution::Fails(Novelty::Lengths, failure) = &assessment.cautions[0] else {
            panic!("{length}");
        };
        assert!(assessment.is_correct());
        assert_eq!(failure.call.data.len() as i64, length);
    }
}

#[test]
fn relying_on_the_labs_words_or_addresses_gets_a_warning() {
    let novelty_of = |assessment| match only_caution(assessment) {
        Caution::Fails(novelty, _) => novelty,
        _ => panic!("it should fail a call"),
    };
    // It takes the sign from bit 32.
    let narrow = PLAIN.replace(
        "andq %r10, %r10",
        "irmovq $0x100000000, %r11\nandq %r11, %r10",
    );
    let narrow = assessed(
        &bundled("pipe-full"),
        &narrow.replace("jle next", "jne next"),
    );
    assert_eq!(novelty_of(narrow), Novelty::Words);

    // It counts the word after the source, and allows for it.
    let one_too_far = "mrmovq (%rdi), %r10\nandq %r10, %r10\njg out\niaddq $-1, %rax\nout: ret";
    assert_eq!(
        novelty_of(plain_between("", one_too_far)),
        Novelty::Addresses
    );
}

#[test]
fn a_store_outside_the_copy_and_the_stack_gets_a_warning() {
    for stray in [
        "rmmovq %rax, 8(%rsi)",
        "rmmovq %rax, 64(%rsi)",
        "rmmovq %rax, (%rdi)",
        "rmmovq %rax, (%rsp)\nrmmovq %rax, 8(%rsp)",
        "rmmovq %rax, 0",
        "rmmovq %rax, 0x1ff8",
        // It puts back what was there.
        "mrmovq (%rsi), %r10\nrmmovq %r10, (%rsi)",
    ] {
        let after = format!("popq %r11\n{stray}\npushq %r11\nret");
        let assessment = plain_between("", &after);
        assert!(assessment.is_correct(), "{stray}");
        let is_stray = |it: &Caution| matches!(it, Caution::Lapse(Lapse::StrayStore { .. }, _));
        assert!(assessment.cautions.iter().any(is_stray), "{stray}");
    }
}

#[test]
fn a_way_back_that_is_no_return_gets_a_warning() {
    let lapse_of = |after| match only_caution(plain_between("", after)) {
        Caution::Lapse(lapse, _) => lapse,
        _ => panic!("{after}"),
    };
    assert!(matches!(
        lapse_of("popq %rcx\njmp 49"),
        Lapse::JumpsBack { .. }
    ));
    assert!(matches!(lapse_of("call 49"), Lapse::JumpsBack { .. }));
    assert!(matches!(
        lapse_of("mrmovq (%rsp), %rcx\npushq %rcx\nret"),
        Lapse::MovesStack { distance: -8, .. }
    ));
}

#[test]
fn odd_but_right_functions_get_no_warning() {
    for (before, after) in [
        ("pushq %rbx\npushq %rbp", "popq %rbp\npopq %rbx\nret"),
        ("rmmovq %rbx, -120(%rsp)", "ret"),
        ("rmmovq %rdx, kept", "ret\nkept: .quad 0"),
        ("irmovq start, %rcx\npushq %rcx\nret\nstart:", "ret"),
        ("popq %rbx", "pushq %rbx\nret"),
        (
            "rrmovq %rsp, %rbx\nrrmovq %rdi, %rsp\npopq %rcx",
            "rrmovq %rbx, %rsp\nret",
        ),
        ("call inner\nret\ninner:", "mrmovq 80(%rdi), %rcx\nret"),
    ] {
        let assessment = plain_between(before, after);
        assert!(assessment.is_correct(), "{before}");
        assert!(assessment.cautions.is_empty(), "{before}");
    }
}

#[test]
fn only_a_function_that_is_right_for_the_other_sign_is_said_to_count_it() {
    let design = bundled("pipe-std");
    let negatives = PLAIN.replace("jle next", "jge next");
    assert!(assessed(&design, &negatives).counts_other_sign);
    for wrong in [
        PLAIN.replace("jle next", "nop"),
        negatives.replace("rmmovq %r10, (%rsi)", ""),
    ] {
        assert!(!assessed(&design, &wrong).counts_other_sign);
    }
}
