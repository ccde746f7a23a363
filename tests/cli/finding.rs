//! `-t`, `why`, `test` and `grade` on designs with bugs.

use serde_json::{Value, json};

use crate::support::{Sandbox, edited, project_text};

const NO_LOAD_FORWARDING: (&str, &str) = ("    d_srcA == M_dstM : m_valM;\n", "");

fn with_bug(design: &str, edits: &[(&str, &str)]) -> Sandbox {
    let sandbox = Sandbox::with_examples(&["sum.ys", "fib.ys"]);
    sandbox.write("my.hcl", edited(design, edits));
    sandbox
}

/// The `signal` of each item in a list.
fn signals_of(list: &Value) -> Vec<&str> {
    let items = list.as_array().unwrap().iter();
    items.map(|item| item["signal"].as_str().unwrap()).collect()
}

#[test]
fn the_check_shows_the_first_wrong_step() {
    insta::assert_snapshot!(
        with_bug("pipe-std", &[NO_LOAD_FORWARDING])
            .run("my.hcl sum.ys -t")
            .exits(1)
    );
}

/// A slip, and what the check must say of it.
struct Bug {
    design: &'static str,
    edit: (&'static str, &'static str),
    message: &'static str,
    signal: &'static str,
}

const WRONG_STEPS: &[Bug] = &[
    Bug {
        design: "pipe-std",
        edit: ("E_bubble = mispredicted || ", "E_bubble = "),
        message: "`jne 0x3e` is followed by",
        signal: "E_bubble",
    },
    Bug {
        design: "pipe-std",
        edit: ("{ IOPQ } && !stopping", "{ IOPQ, IIRMOVQ }"),
        message: "leaves the flags Z=0 S=0 O=0; expected Z=1",
        signal: "set_cc",
    },
    Bug {
        design: "pipe-std",
        edit: ("{ D_icode, E_icode, M_icode }", "{ IRET }"),
        message: "makes no progress",
        signal: "D_bubble",
    },
    Bug {
        design: "pipe-std",
        edit: ("    f_icode == IHALT : SHLT;\n", ""),
        message: "`halt` does not end the run",
        signal: "f_stat",
    },
    Bug {
        design: "seq-std",
        edit: ("    1 : valP;\n", ""),
        message: "is followed by the instruction at 0x0",
        signal: "new_pc",
    },
    Bug {
        design: "pipe-std",
        edit: ("F_bubble = 0", "F_bubble = 1"),
        message: "is followed by the instruction at 0x0",
        signal: "F_bubble",
    },
    Bug {
        design: "pipe-std",
        edit: ("W_stall = ", "W_stall = W_icode == IIRMOVQ || "),
        message: "makes no progress",
        signal: "W_stall",
    },
    Bug {
        design: "seq-std",
        edit: ("ICALL : valP", "ICALL : valC"),
        message: "leaves 0x28 at address 0x1f8; expected 0x27",
        signal: "mem_data",
    },
    Bug {
        design: "seq+-std",
        edit: ("ICALL : pValC", "ICALL : pValP"),
        message: "`call 0x28` is followed by",
        signal: "pc",
    },
];

#[test]
fn each_kind_of_wrong_step_names_its_instruction_and_a_guilty_line() {
    for bug in WRONG_STEPS {
        let sandbox = with_bug(bug.design, &[bug.edit]);
        let report = sandbox.run("my.hcl sum.ys -t --json -l 2000").json(1);
        let wrong = &report["check"]["first_wrong_step"];
        let message = wrong["message"].as_str().unwrap();
        assert!(message.contains(bug.message), "{wrong}");
        assert!(
            signals_of(&wrong["signals"]).contains(&bug.signal),
            "{wrong}"
        );
    }
}

#[test]
fn the_check_says_when_the_program_is_the_cause() {
    for (program, cause) in [
        ("self-modify", "modifies itself"),
        ("add-immediate", "design lacks"),
    ] {
        let listing = project_text(&format!("tests/classic/y86-64/{program}.yo"));
        let report = Sandbox::new()
            .run_with(&["pipe-std", "-", "-t"], &listing)
            .exits(1);
        assert!(report.contains(cause), "{report}");
    }
}

#[test]
fn a_trick_is_not_mistaken_for_the_bug_behind_it() {
    let sandbox = with_bug("pipe-1w", &[("IOPQ : E_ifun", "IOPQ : ALUADD")]);
    let program = "irmovq $0x100, %rsp\npushq %rsp\npopq %rax\npopq %rbx\nsubq %rax, %rbx\nhalt\n";
    let ran = sandbox.run_with(&["my.hcl", "-", "-t", "--json"], program);
    assert_eq!(ran.json(1)["check"]["first_wrong_step"]["line"], 5);
}

#[test]
fn why_explains_a_value_back_through_registers() {
    let sandbox = Sandbox::with_examples(&["sum.ys"]);
    let asked = [
        "d_valA --cycle 10",
        "E_icode --cycle 10 --depth 2",
        "Stat --cycle 47 --depth 0",
    ];
    insta::assert_snapshot!(
        asked
            .map(|question| sandbox
                .run(&format!("why pipe-std sum.ys {question}"))
                .exits(0))
            .join("\n")
    );
    for (question, help) in [
        ("d_vala --cycle 1", "did you mean `d_valA`?"),
        ("d_valA --cycle 48", "cycles 0 to 47"),
    ] {
        let command = format!("why pipe-std sum.ys {question}");
        let refusal = sandbox.run(&command).refusal();
        assert!(refusal.contains(help), "{refusal}");
    }
}

#[test]
fn test_blames_the_edited_definition_and_saves_a_program_that_fails() {
    let slips = [
        ("pipe-std", NO_LOAD_FORWARDING, "d_valA"),
        (
            "pipe-std",
            ("F_stall = load_use || returning", "F_stall = returning"),
            "F_stall",
        ),
        (
            "pipe-std",
            ("returning && !load_use", "returning"),
            "D_bubble",
        ),
        ("pipe-std", ("{ IOPQ } && !stopping", "{ IOPQ }"), "set_cc"),
        (
            "y86-32/pipe-full",
            ("{ IMRMOVL, IPOPL, ILEAVE } &&", "{ IMRMOVL, IPOPL } &&"),
            "load_use",
        ),
        (
            "seq+-std",
            ("imem_error || dmem_error", "dmem_error"),
            "Stat",
        ),
        ("y86-32/seq-std", ("IRRMOVL && Cnd", "IRRMOVL"), "dstE"),
    ];
    for (design, slip, signal) in slips {
        let sandbox = with_bug(design, &[slip]);
        let failure = &sandbox
            .run("test my.hcl --json --save out --count 0")
            .json(1)["failures"][0];
        assert_eq!(failure["suspects"][0]["signal"], signal, "{failure}");
        assert!(failure["instructions"].as_u64().unwrap() <= 6, "{failure}");
        sandbox.run("my.hcl out/failure-1.ys -t").exits(1);
        sandbox
            .run(&format!("{design} out/failure-1.ys -t"))
            .exits(0);
    }
}

#[test]
fn failures_are_grouped_by_cause() {
    let sandbox = with_bug(
        "seq-std",
        &[
            ("IRRMOVQ && Cnd", "IRRMOVQ"),
            ("ICALL : valP", "ICALL : valC"),
        ],
    );
    let report = sandbox.run("test my.hcl --json --count 0").json(1);
    let mut blamed = Vec::new();
    for failure in report["failures"].as_array().unwrap() {
        blamed.push(signals_of(&failure["suspects"])[0]);
    }
    blamed.sort_unstable();
    assert_eq!(blamed, ["dstE", "mem_data"]);
}

#[test]
fn optional_instructions_are_tested_if_accepted_or_required() {
    let sandbox = with_bug("seq-full", &[("{ IOPQ, IIADDQ }", "{ IOPQ }")]);
    for (arguments, code) in [
        ("my.hcl", 1),
        ("my.hcl --base-isa", 0),
        ("seq-std", 0),
        ("seq-std --require iaddq", 1),
        ("seq-std --require jm", 2),
    ] {
        sandbox
            .run(&format!("test {arguments} --count 0"))
            .exits(code);
    }
}

#[test]
fn accepting_an_unused_code_is_a_bug() {
    with_bug("seq-std", &[("IHALT, INOP", "IHALT, 14, 15, INOP")])
        .run("test my.hcl --count 50")
        .exits(1);
    with_bug("seq-std", &[("instr_valid = ", "instr_valid = 1 || ")])
        .run("test my.hcl --count 0 --base-isa")
        .exits(1);
}

#[test]
fn a_pass_names_the_arms_that_never_fired() {
    let sandbox = with_bug(
        "seq-std",
        &[(
            "    1 : ALUADD;",
            "    valC == 12345 : ALUSUB;\n    1 : ALUADD;",
        )],
    );
    assert_eq!(
        sandbox.run("test my.hcl --json --count 0").json(0)["unfired_arms"],
        json!([{ "signal": "alufun", "line": 77 }])
    );
}

#[test]
fn grade_gives_every_submission_a_row() {
    let sandbox = with_bug("pipe-std", &[NO_LOAD_FORWARDING]);
    let hiding = [(
        "    1 : SAOK;\n];\n\n# Guess",
        "    1 : SBUB;\n];\n\n# Guess",
    )];
    sandbox
        .write("class/a/pipe.hcl", edited("pipe-std", &[]))
        .write("class/b hides.hcl", edited("pipe-std", &hiding));
    sandbox
        .write(
            "class/c.hcl",
            edited("pipe-std", &[("F_bubble = 0", "F_bubble = 1")]),
        )
        .write("=cmd(),.hcl", "word x = ;");
    sandbox.write("class/._junk.hcl", [0, 5]);
    let grade = |format: &str| {
        sandbox.run(&format!(
            "grade class my.hcl =cmd(),.hcl --program sum.ys --count 0 {format}"
        ))
    };

    let rows = grade("--json").json(1);
    let summary = |row: &Value| {
        json!([
            row["design"],
            row["verdict"],
            row["programs"][0]["result"],
            row["programs"][0]["cycles"]
        ])
    };
    let expected = json!([
        ["class/a/pipe.hcl", "pass", "ok", 48],
        ["class/b hides.hcl", "pass", "ok", 48],
        ["class/c.hcl", "fail", "unfinished", null],
        ["my.hcl", "fail", "wrong", null],
        ["=cmd(),.hcl", "error", null, null],
    ]);
    let summaries: Value = rows.as_array().unwrap().iter().map(summary).collect();
    assert_eq!(summaries, expected);
    assert_eq!(rows[3]["suspect"]["signal"], "d_valA");

    let csv = grade("--csv").exits(1);
    let last_row = csv.lines().last().unwrap();
    assert!(last_row.starts_with("\"'=cmd(),.hcl\",error,"), "{csv}");

    let text = sandbox.run("grade class/a --count 0").exits(0);
    assert!(text.ends_with("1 of 1 design passed.\n"), "{text}");
}

#[test]
fn a_half_finished_instruction_gets_all_its_missing_places() {
    let omissions = [
        ("ICALL, IIADDQ };", "ICALL };"),
        ("IOPQ, IIADDQ } : D_rB", "IOPQ } : D_rB"),
        ("{ IOPQ, IIADDQ } &&", "{ IOPQ } &&"),
    ];
    let report = with_bug("pipe-full", &omissions)
        .run("test my.hcl --json --count 0")
        .json(1);
    let failures = report["failures"].as_array().unwrap().iter();
    let suspects = Vec::from_iter(failures.flat_map(|it| signals_of(&it["suspects"])));
    assert_eq!(suspects, ["need_valC", "d_srcB", "set_cc"]);
}

#[test]
fn missing_parentheses_are_named_and_suggested_commands_keep_their_flags() {
    let sandbox = with_bug(
        "pipe-full",
        &[(
            "E_icode in { IOPQ, IIADDQ } &&",
            "E_icode == IIADDQ || E_icode == IOPQ &&",
        )],
    );
    let report = sandbox
        .run("test my.hcl --count 0 --save out --classic-order -D X=1")
        .exits(1);
    assert!(
        report.contains("put parentheses round `E_icode == IIADDQ || E_icode == IOPQ`"),
        "{report}"
    );
    assert!(
        report.contains("hclsim my.hcl -DX=1 --classic-order out/failure-1.ys -t"),
        "{report}"
    );
}

#[test]
fn fused_instructions_pass_and_a_bug_in_the_fusion_is_a_wrong_value() {
    // `irmovq $7` takes the `nop` after it along.
    let fusing = (
        "    1 : valP;\n",
        "    icode == IIRMOVQ && valC == 7 : valP + 1;\n    1 : valP;\n",
    );
    let run = |edits: &[(&str, &str)]| {
        with_bug("seq-std", edits).run_with(
            &["my.hcl", "-", "-t"],
            "irmovq $7, %rax\nnop\nirmovq $1, %rbx\nhalt\n",
        )
    };
    let slip = ("word aluB = [", "word aluB = [ valC == 7 : 1;");
    run(&[fusing]).exits(0);
    let report = run(&[fusing, slip]).exits(1);
    assert!(
        report.contains("It leaves %rax = 8; expected 7."),
        "{report}"
    );
}
