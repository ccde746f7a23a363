use insta::assert_snapshot;

use crate::support::{Sandbox, edited};

/// `program` has `;` between its lines.
fn diagram(design: &str, program: &str) -> String {
    Sandbox::new()
        .run_with(&["diagram", design, "-"], &program.replace("; ", "\n"))
        .exits(0)
}

const SUM: &str = "irmovq $10, %rdx; irmovq $3, %rax; addq %rdx, %rax; halt";
const LOAD_USE: &str = "irmovq $64, %rdx; mrmovq (%rdx), %rax; addq %rax, %rbx; halt";

#[test]
fn forwarding() {
    assert_snapshot!(diagram("pipe-std", SUM));
}

#[test]
fn stalling_only() {
    assert_snapshot!(diagram("pipe-nobypass", SUM));
}

#[test]
fn load_use() {
    assert_snapshot!(diagram("pipe-std", LOAD_USE));
}

#[test]
fn load_forwarding() {
    assert_snapshot!(diagram("pipe-lf", "mrmovq 64, %rax; rmmovq %rax, 72; halt"));
}

#[test]
fn ret() {
    assert_snapshot!(diagram(
        "pipe-std",
        "irmovq $256, %rsp; call f; halt; f: ret; rrmovq %rdx, %rbx"
    ));
}

#[test]
fn mispredict() {
    assert_snapshot!(diagram(
        "pipe-std",
        "xorq %rax, %rax; jne t; halt; t: irmovq $2, %rdx; irmovq $3, %rbx"
    ));
}

#[test]
fn ret_behind_a_mispredicted_jump() {
    assert_snapshot!(diagram(
        "pipe-std",
        "xorq %rax, %rax; jne t; halt; t: ret; nop"
    ));
}

#[test]
fn ret_that_waits_for_a_load() {
    let program = "mrmovq pointer, %rsp; ret; nop; done: halt; nop; nop; nop; nop; pointer: .quad stack; stack: .quad done";
    assert_snapshot!(diagram("pipe-std", program));
}

#[test]
fn exception() {
    assert_snapshot!(diagram(
        "pipe-std",
        "irmovq $1, %rax; pushq %rax; addq %rax, %rax; irmovq $2, %rax; nop; nop"
    ));
}

#[test]
fn sequential() {
    assert_snapshot!(diagram("seq-std", SUM));
}

#[test]
fn faulty_control_is_drawn_as_it_happens() {
    let draw = |edit: (&str, &str)| {
        let sandbox = Sandbox::new();
        sandbox
            .write("mine.hcl", edited("pipe-std", &[edit]))
            .write("p.ys", LOAD_USE.replace("; ", "\n"));
        sandbox.run("diagram mine.hcl p.ys").exits(0)
    };
    assert_snapshot!(
        "no_bubble",
        draw((
            "E_bubble = mispredicted || load_use",
            "E_bubble = mispredicted"
        ))
    );
    assert_snapshot!(
        "stall_and_bubble",
        draw(("returning && !load_use", "load_use"))
    );
}

#[test]
fn the_bubbles_that_reach_write_back_are_the_lost_cycles() {
    let sandbox = Sandbox::with_examples(&["fib.ys", "sum.ys"]);
    let causes = [
        ("load_use", "load/use"),
        ("mispredict", "mispredict"),
        ("ret", "ret at"),
    ];
    let mut seen = [0; 3];
    for design in [
        "pipe-std",
        "pipe-nt",
        "pipe-2bit",
        "pipe-retstack",
        "pipe-nobypass",
        "pipe-lf",
    ] {
        for program in ["fib.ys", "sum.ys"] {
            let lost = &sandbox
                .run(&format!("{design} {program} -l 600 --json"))
                .json(0)["lost_cycles"];
            let diagram = sandbox
                .run(&format!("diagram {design} {program} --to 599"))
                .exits(0);
            for ((field, reason), total) in causes.into_iter().zip(&mut seen) {
                let is_such_a_bubble = |line: &&str| {
                    line.split_once(" w ")
                        .is_some_and(|(_, note)| note.trim().starts_with(reason))
                };
                let count = diagram.lines().filter(is_such_a_bubble).count();
                assert_eq!(lost[field], count, "{field} of {program} on {design}");
                *total += count;
            }
        }
    }
    assert!(seen.iter().all(|&count| count > 0));
}

#[test]
fn a_window_starts_with_what_is_in_the_pipeline() {
    assert_snapshot!(
        Sandbox::with_examples(&["sum.ys"])
            .run("diagram pipe-std sum.ys --from 10 --to 12")
            .exits(0)
    );
}

#[test]
fn a_long_run_is_cut_and_says_so() {
    let sandbox = Sandbox::new();
    sandbox.write("loop.ys", "l: jmp l");
    let ran = sandbox.run("diagram pipe-std loop.ys -l 1000");
    assert_eq!(
        ran.err,
        "note: the diagram shows cycles 0 to 199 of 1000; --from and --to choose others\n"
    );
    assert_eq!(ran.exits(0).matches("jmp l").count(), 200);
    for (window, complaint) in [
        ("--from 9 --to 3", "--to 3 is before --from 9"),
        ("-l 50 --from 50", "it has cycles 0 to 49"),
        (
            "-l 200000 --to 18446744073709551615",
            "at most 100000 cycles",
        ),
    ] {
        assert!(
            sandbox
                .run(&format!("diagram pipe-std loop.ys {window}"))
                .refusal()
                .contains(complaint),
            "{window}"
        );
    }
}

#[test]
fn svg_has_the_same_rows_and_keeps_text_as_text() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a&b.yo",
        "0x000: 30f00100000000000000 | irmovq <b>\n0x00a: 6003 | addq %rax, %rbx\n0x00c: 00 | halt\n",
    );
    assert_eq!(sandbox.run("diagram pipe-std a&b.yo -o d.svg").exits(0), "");
    let svg = sandbox.read("d.svg");
    assert!(
        svg.contains("irmovq &#60;b&#62;") && svg.contains("a&#38;b.yo") && !svg.contains("<b>")
    );
    assert!(svg.contains(">%rax ← e_valE</text>"));
    assert_eq!(svg.matches("<circle").count(), 1);
    assert_eq!(svg.matches(">W</text>").count(), 3);
}

#[test]
fn a_window_of_one_cycle_keeps_its_stall_and_its_forwarding() {
    let arguments = ["diagram", "pipe-std", "-", "--from", "4", "--to", "4"];
    let text = Sandbox::new()
        .run_with(&arguments, &LOAD_USE.replace("; ", "\n"))
        .exits(0);
    let waiting = text.lines().find(|line| line.contains("addq")).unwrap();
    assert!(
        waiting.contains("D*") && waiting.ends_with("stalled: load/use; %rax ← m_valM"),
        "{text}"
    );
    assert_eq!(text.matches("halt").count(), 1, "{text}");
}
