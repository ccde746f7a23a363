//! Debugging a program: a run with no design, `trace`, `--watch`, and `why` through memory.

use insta::assert_snapshot;

use crate::support::Sandbox;

const CALLER: &str = "\
    irmovq stack, %rsp
    irmovq $24, %rbx
    call f
    halt
    .align 8
count: .quad 0
";
const STACK: &str = "    .pos 0x200\nstack:\n";

fn with_function(body: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("p.ys", format!("{CALLER}f:\n{body}\n{STACK}"));
    sandbox
}

#[test]
fn a_program_alone_ends_as_it_does_on_seq() {
    let sandbox = Sandbox::with_examples(&["fib.ys", "sum32.ys"]);
    let faulty = [
        ("load.ys", "irmovq $-8, %rax\nmrmovq (%rax), %rbx"),
        ("push.ys", "pushq %rax"),
        ("pop.ys", "irmovq $-8, %rsp\npopq %rax"),
        ("far.ys", "jmp 0x9000"),
        ("byte.ys", "nop\n.byte 0xff"),
        ("astray.ys", "jmp 0x100"),
        ("restart.ys", "irmovq $0x100, %rsp\nret"),
    ];
    let mut cases = vec![("seq-std", "fib.ys"), ("y86-32/seq-std", "sum32.ys")];
    for (name, text) in faulty {
        sandbox.write(name, text);
        cases.push(("seq-std", name));
    }
    for (design, program) in cases {
        let run = |design| {
            sandbox
                .run(&format!("{design} {program} --json -l 9000"))
                .json(0)
        };
        let (alone, on_seq) = (run(""), run(design));
        for field in [
            "status",
            "message",
            "instructions",
            "registers",
            "memory",
            "flags",
        ] {
            assert_eq!(alone[field], on_seq[field], "{program}: {field}");
        }
    }
}

#[test]
fn a_program_alone_may_use_a_courses_instructions() {
    let sandbox = Sandbox::new();
    sandbox.write("p.ys", "isubq $5, %rax\nhalt\n");
    let report = sandbox.run("p.ys --isa isub").exits(0);
    assert!(
        report.starts_with("p.ys on the ISA model (Y86-64)"),
        "{report}"
    );
    assert!(report.contains("%rax  0xfffffffffffffffb  -5"), "{report}");
    for flag in ["-t", "-g", "--vcd=a.vcd", "--classic-order"] {
        let error = sandbox.run(&format!("p.ys --isa isub {flag}")).refusal();
        assert!(error.contains("needs a design"), "{error}");
    }
}

#[test]
fn a_trace_tells_addresses_from_numbers() {
    // 0x20 is both the address of `count` and, by chance, a sum.
    let body =
        "irmovq count, %rdi\npushq %rdi\npopq %rsi\niaddq $8, %rbx\nrmmovq %rbx, (%rsi)\nret";
    assert_snapshot!(with_function(body).run("trace p.ys").exits(0));
}

#[test]
fn every_design_traces_the_same_changes() {
    let sandbox = Sandbox::with_examples(&["fib.ys"]);
    let without_cycles = |design: &str| -> Vec<String> {
        let trace = sandbox.run(&format!("trace {design} fib.ys")).exits(0);
        let words = |line: &str| Vec::from_iter(line.split_whitespace().skip(1)).join(" ");
        trace.lines().map(words).collect()
    };
    let of_model = without_cycles("");
    assert!(of_model.len() > 3000);
    for design in [
        "seq-std",
        "seq+-std",
        "pipe-std",
        "pipe-1w",
        "pipe-retstack",
    ] {
        assert!(without_cycles(design) == of_model, "{design}");
    }
}

#[test]
fn a_window_of_a_trace_knows_its_depth() {
    let sandbox = with_function("nop\nnop\nret");
    let trace = sandbox.run("trace p.ys --from 4 --to 4").exits(0);
    assert_eq!(trace.lines().nth(1), Some("    4     9  f+1        nop"));
    assert_eq!(trace.lines().nth(2), Some(""));
}

#[test]
fn a_wrong_return_names_what_unbalanced_the_stack() {
    let cases = [
        (
            "pushq %rbx\npushq %rax\npopq %rax\nret",
            "`pushq %rbx` at p.ys:8 grew",
        ),
        (
            "iaddq $-16, %rsp\npopq %rax\nret",
            "`iaddq $-16, %rsp` at p.ys:8 grew",
        ),
        (
            "pushq %rbx\npopq %rax\npopq %rcx\nret",
            "`popq %rcx` at p.ys:10 took",
        ),
        (
            "rmmovq %rbx, (%rsp)\nret",
            "`rmmovq %rbx, (%rsp)` at p.ys:8 wrote over",
        ),
        (
            "call g\nret\ng: popq %rax\nret",
            "`popq %rax` at p.ys:10 took",
        ),
    ];
    for (body, culprit) in cases {
        for design in ["", "pipe-full"] {
            let ran = with_function(body).run(&format!("trace {design} p.ys -l 40"));
            assert!(ran.out.contains(culprit), "{}", ran.out);
            assert!(ran.err.contains("warning: this `ret` pops"), "{}", ran.err);
        }
    }
    assert_snapshot!(with_function("pushq %rbx\nret").run("pipe-std p.ys").err);
}

#[test]
fn a_return_that_is_meant_as_a_jump_is_left_alone() {
    let table = "mrmovq table, %rax\npushq %rax\nret\nthere: ret\ntable: .quad there";
    let moved = "popq %rax\npushq %rbx\npushq %rax\nret";
    for body in [table, moved] {
        let ran = with_function(body).run("trace p.ys");
        assert_eq!(ran.err, "");
        assert!(
            ran.out.contains("Halted by `halt` at p.ys:4"),
            "{}",
            ran.out
        );
        assert!(!ran.out.contains("WRONG"), "{}", ran.out);
    }
}

#[test]
fn registers_and_labels_can_be_watched() {
    let sandbox = with_function("rmmovq %rbx, count\nret");
    let row = |arguments: &str, cycle: u64| {
        let watch = "--watch %rbx,rsp,count,stack-8";
        let out = sandbox
            .run(&format!("{arguments} {watch} --from {cycle}"))
            .exits(0);
        Vec::from_iter(out.lines().nth(1).unwrap().split_whitespace()).join(" ")
    };
    assert_eq!(row("p.ys", 3), "3 0x18 0x1f8 0 0x1d");
    assert_eq!(row("p.ys --radix dec", 4), "4 24 504 24 29");
    assert_eq!(row("seq-std p.ys --radix dec", 4), "4 24 504 24 29");
    assert_eq!(row("pipe-std p.ys --radix dec", 7), "7 24 504 24 29");

    for (name, help) in [
        ("coutn", "did you mean `count`?"),
        ("%eax", "Y86-64 has no register"),
        ("count+9000", "outside memory"),
        ("d_valA", "name a design"),
    ] {
        let error = sandbox.run(&format!("p.ys --watch {name}")).refusal();
        assert!(error.contains(help), "{error}");
    }
}

#[test]
fn a_value_keeps_its_radix_along_a_wire() {
    let sandbox = with_function("ret");
    let table = sandbox.run("pipe-std p.ys --watch D_valP,d_valA --from 3 --to 3");
    assert!(table.exits(0).contains("3  0x1d    0x1d"));
}

#[test]
fn why_follows_a_load_to_its_store_however_long_ago() {
    let wait = "irmovq $5000, %rcx\nspin: iaddq $-1, %rcx\njne spin";
    let sandbox = with_function(&format!(
        "rmmovq %rbx, count\n{wait}\nmrmovq count, %rax\nret"
    ));
    let cases = [
        ("seq-full p.ys valM --cycle 10005", 3),
        ("pipe-full p.ys m_valM --cycle 10010", 6),
    ];
    for (question, cycle) in cases {
        let tree = sandbox.run(&format!("why {question} --radix dec")).exits(0);
        let store = format!("at the end of cycle {cycle} by `rmmovq %rbx, count` at p.ys:8");
        assert!(tree.lines().next().unwrap().ends_with(&store), "{tree}");
        assert!(tree.contains(&format!("= 24 in cycle {cycle}")), "{tree}");
    }
}

#[test]
fn why_tells_of_a_word_that_was_never_or_only_partly_written() {
    let first_line = |body: &str, cycle: u64| {
        let question = format!("why seq-std p.ys valM --cycle {cycle}");
        let tree = with_function(body).run(&question).exits(0);
        tree.lines().next().unwrap().to_owned()
    };
    let unwritten = first_line("mrmovq count, %rax\nret", 3);
    assert!(
        unwritten.ends_with("never written: it is `.quad 0` at p.ys:6"),
        "{unwritten}"
    );
    let partly = first_line("rmmovq %rbx, 0x104\nmrmovq 0x100, %rax\nret", 4);
    assert!(partly.contains("cycle 3, in part, by"), "{partly}");
}
