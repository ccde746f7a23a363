//! `prove`, and `--like`.

use serde_json::{Value, json};

use crate::support::{Sandbox, edited, project_files, project_text};

/// No test's result may depend on the machine's speed.
pub const PROVE: &str = "prove --count 100 --time 100000";
const RARE_VALUE: (&str, &str) = (
    "word aluB = [",
    "word aluB = [\n    E_icode == IOPQ && E_valB == 987654321 : 0;",
);

fn with_design(design: &str, edits: &[(&str, &str)]) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("my.hcl", edited(design, edits));
    sandbox
}

pub fn assert_proved(sandbox: &Sandbox, arguments: &str) -> Value {
    let report = sandbox.run(&format!("{PROVE} {arguments} --json")).json(0);
    assert_eq!(report["verdict"], "proved", "{arguments}");
    report
}

/// Checks that `test` passes the design, and that `prove` gives a program that `-t` fails.
#[track_caller]
pub fn refuted(text: &str, flags: &str) -> Value {
    let sandbox = Sandbox::new();
    sandbox.write("my.hcl", text);
    sandbox
        .run(&format!("test my.hcl --count 100 --detail verdict {flags}"))
        .exits(0);
    let report = sandbox
        .run(&format!(
            "{PROVE} my.hcl --json --save found --detail program {flags}"
        ))
        .json(1);
    assert_eq!(report["verdict"], "fail", "{report:#}");
    sandbox
        .run("my.hcl found/failure-1.ys -t -l 100000")
        .exits(1);
    report["failures"][0].clone()
}

fn counterexample(design: &str, edits: &[(&str, &str)]) -> Value {
    refuted(&edited(design, edits), "")
}

#[test]
fn a_design_of_each_word_size_is_proved_and_the_broken_one_is_not() {
    let sandbox = Sandbox::new();
    assert_proved(&sandbox, "pipe-std");
    assert_proved(&sandbox, "y86-32/seq-std");
    let report = sandbox
        .run("prove pipe-broken --json --detail program")
        .json(1);
    assert_eq!(report["verdict"], "fail");
}

#[test]
#[ignore = "takes a minute"]
fn sweep_every_bundled_design_is_proved_but_the_broken_one_and_the_slow_multiplier() {
    let sandbox = Sandbox::new();
    for (folder, prefix) in [("hcl", ""), ("hcl/y86-32", "y86-32/")] {
        for path in project_files(folder, ".hcl") {
            let name = path.file_stem().unwrap().to_str().unwrap();
            if name != "pipe-broken" && name != "pipe-mul" {
                assert_proved(&sandbox, &format!("{prefix}{name}"));
            }
        }
    }
}

#[test]
fn a_proof_says_what_it_assumes_and_lists_the_dead_arms() {
    let arms = "word aluB = [
    icode == IOPQ && valB == 987654321 : valB;
    icode == IOPQ && mem_write : 5;";
    let sandbox = with_design("seq-std", &[("word aluB = [", arms)]);
    let text = sandbox.run(&format!("{PROVE} my.hcl")).exits(0);
    assert!(
        text.contains("1 arm can never fire") && text.contains("mem_write : 5"),
        "{text}"
    );
    assert!(
        text.contains("PROVED") && text.contains("code that overwrites an instruction"),
        "{text}"
    );
    assert!(
        sandbox
            .run("test my.hcl --count 0")
            .exits(0)
            .contains("`hclsim prove`")
    );
}

#[test]
fn a_fault_that_needs_one_rare_value_is_found_shrunk_and_blamed() {
    counterexample("pipe-std", &[RARE_VALUE]);
    let sandbox = with_design("pipe-std", &[RARE_VALUE]);
    let failure = &sandbox.run(&format!("{PROVE} my.hcl --json")).json(1)["failures"][0];
    assert_eq!(failure["suspects"][0]["signal"], "aluB");
    assert!(
        failure["instructions"].as_u64().unwrap() <= 4,
        "{failure:#}"
    );
}

#[test]
fn rare_addresses_words_and_hangs_are_found() {
    let in_seq = [
        (
            "word mem_addr = [",
            "word mem_addr = [ icode == IMRMOVQ && valE == 0x1237 : 0x1238;",
        ),
        (
            "word mem_data = [",
            "word mem_data = [ valA == 987654321 : 0;",
        ),
        (
            "word new_pc = [",
            "word new_pc = [ icode == IRET && valM == 0x777 : 0x778;",
        ),
        ("bool set_cc = ", "bool set_cc = pc != 0x1777 && "),
    ];
    let too_short = (
        "word new_pc = [",
        "word new_pc = [ icode == IIRMOVQ && valC == 987654321 : pc + 2;",
    );
    let into_code = (
        "word mem_addr = [",
        "word mem_addr = [ mem_write && valA == 987654321 : 0;",
    );
    for edit in in_seq.into_iter().chain([too_short, into_code]) {
        counterexample("seq-std", &[edit]);
    }
    counterexample(
        "y86-32/pipe-std",
        &[(
            "int w_valM = W_valM;",
            "int w_valM = [ W_valM == 987654321 : 0; 1 : W_valM; ];",
        )],
    );

    let hang = [
        ("bool F_stall = ", "bool F_stall = D_valC == 987654321 || "),
        (
            "bool D_stall = ",
            "bool D_stall = D_valC == 987654321 && !mispredicted || ",
        ),
        (
            "bool E_bubble = ",
            "bool E_bubble = D_valC == 987654321 || ",
        ),
    ];
    counterexample("pipe-std", &hang);
}

#[test]
fn a_hazard_that_needs_four_particular_instructions_is_found() {
    let forgets =
        "d_srcB == W_dstE && !(W_icode == IRRMOVQ && W_ifun == 5 && M_icode == IOPQ && M_ifun == 3
        && E_icode == IOPQ && E_ifun == 2 && D_icode == IOPQ && D_ifun == 1) : W_valE;";
    let failure = counterexample("pipe-std", &[("d_srcB == W_dstE : W_valE;", forgets)]);
    let program = failure["program"].as_str().unwrap();
    for mnemonic in ["cmovge", "xorq", "andq", "subq"] {
        assert!(program.contains(mnemonic), "{program}");
    }
}

#[test]
fn state_that_goes_wrong_after_thousands_of_cycles_is_not_proved() {
    let counter = "register xY { age : 16 = 0; }
word x_age = (Y_age + 1)[0..16];
word aluB = [ Y_age == 50000 : 1;";
    let report = with_design("seq-std", &[("word aluB = [", counter)])
        .run("prove my.hcl --time 2 --json")
        .json(1);
    assert_eq!(report["verdict"], "unknown");
    assert_eq!(report["failures"], json!([]));
    assert!(report["reason"].is_string());
}

#[test]
fn c_text_the_classic_order_and_a_courses_alu_are_proved() {
    let sandbox = with_design(
        "seq-std",
        &[
            (
                "word aluA = [",
                "wordsig down '0 - 8'\nword aluA = [ icode == IPUSHQ : down;",
            ),
            (
                "word mem_addr = [",
                "wordsig top 'valb - 8'\nword mem_addr = [ icode == IPUSHQ : top;",
            ),
        ],
    );
    assert_proved(&sandbox, "my.hcl");
    assert_proved(&sandbox, "pipe-std --classic-order");
    sandbox.write(
        "alu.toml",
        project_text("tests/formats/instruction-set-1-alu.toml"),
    );
    let report = assert_proved(&sandbox, "pipe-std --isa alu.toml");
    assert_eq!(
        report["extra_instructions"],
        json!(["mulq", "divq", "salq", "sarq"])
    );
}

#[test]
#[ignore = "needs cadical"]
fn another_solver_confirms_a_proof_and_a_failure() {
    const SATISFIABLE: i32 = 10;
    const UNSATISFIABLE: i32 = 20;
    let sandbox = with_design("pipe-std", &[RARE_VALUE]);
    let slip = ("bool c_ZF = ", "bool c_ZF = x_valE == 987654321 || ");
    sandbox.write("bare.hcl", edited("pipe-3stage", &[slip]));
    for (design, exit, answer) in [
        ("seq-full", 0, UNSATISFIABLE),
        ("pipe-full", 0, UNSATISFIABLE),
        ("pipe-3stage", 0, UNSATISFIABLE),
        ("multi-cycle", 0, UNSATISFIABLE),
        ("my.hcl", 1, SATISFIABLE),
        ("bare.hcl", 1, SATISFIABLE),
    ] {
        sandbox
            .run(&format!(
                "{PROVE} {design} --dimacs problem.cnf --detail verdict"
            ))
            .exits(exit);
        let solved = sandbox
            .command("cadical")
            .args(["-q", "-n", "problem.cnf"])
            .output()
            .unwrap();
        assert_eq!(solved.status.code(), Some(answer), "{design}");
    }
}

#[test]
fn like_fails_a_design_that_is_right_but_takes_other_cycles() {
    let sandbox = Sandbox::new();
    sandbox.write("my.hcl", edited("pipe-nt", &[]));
    assert_eq!(
        sandbox
            .run("test my.hcl --count 100 --like pipe-nt --json")
            .json(0)["like"]["differing"],
        0
    );
    sandbox
        .run("test pipe-full --count 100 --like pipe-std")
        .exits(0);

    let unedited = sandbox
        .run("test pipe-std --count 100 --like my.hcl --json --save found --detail program")
        .json(1);
    assert_eq!(unedited["verdict"], "fail");
    let example = &unedited["like"]["example"];
    assert!(
        example["program"].as_str().unwrap().lines().count() <= 3,
        "{example:#}"
    );
    for (design, field) in [("pipe-std", "cycles"), ("pipe-nt", "reference_cycles")] {
        assert_eq!(
            sandbox
                .run(&format!("{design} found/failure-1.ys --json"))
                .json(0)["cycles"],
            example[field]
        );
    }

    assert!(
        sandbox
            .run("test pipe-std --like pipe-broken")
            .refusal()
            .contains("itself disagrees")
    );
    assert!(
        sandbox
            .run("test pipe-std --like y86-32/pipe-std")
            .refusal()
            .contains("word size")
    );
}

#[test]
fn like_finds_two_cycles_lost_on_every_jmp() {
    let slow = edited("pipe-nt", &[])
        .replace("f_ifun == UNCOND", "0")
        .replace("M_ifun != UNCOND", "1")
        .replace("E_ifun != UNCOND", "1");
    let sandbox = Sandbox::new();
    sandbox.write("my.hcl", slow);
    let text = sandbox
        .run("test my.hcl --count 100 --like pipe-nt")
        .exits(1);
    assert!(
        text.contains("takes 8 cycles, where pipe-nt takes 6") && text.contains("jmp"),
        "{text}"
    );
}

#[test]
fn like_is_proved_of_a_design_that_is_built_otherwise() {
    // A jump's target travels in valA, where the reference has it in valE.
    let edits = [
        ("M_Cnd : M_valE", "M_Cnd : M_valA"),
        ("IMRMOVQ, IJXX } : E_valC", "IMRMOVQ } : E_valC"),
        (
            "word e_valA = E_valA;",
            "word e_valA = [ E_icode == IJXX : E_valC; 1 : E_valA; ];",
        ),
    ];
    let report = assert_proved(&with_design("pipe-nt", &edits), "my.hcl --like pipe-nt");
    assert_eq!(report["like"]["is_proved"], true);
}

#[test]
fn like_under_prove_finds_a_cycle_that_is_lost_on_one_rare_value() {
    let stall = (
        "bool load_use = ",
        "bool load_use = E_icode == IIRMOVQ && E_valC == 987654321 || ",
    );
    let sandbox = with_design("pipe-std", &[stall]);
    sandbox
        .run("test my.hcl --count 100 --like pipe-std")
        .exits(0);
    let report = sandbox
        .run(&format!(
            "{PROVE} my.hcl --like pipe-std --json --detail program"
        ))
        .json(1);
    assert_eq!(report["verdict"], "fail");
    let example = &report["like"]["example"];
    assert_eq!(
        example["program"].as_str().unwrap().lines().count(),
        2,
        "{example:#}"
    );
    assert_eq!([&example["cycles"], &example["reference_cycles"]], [7, 6]);
}

#[test]
fn grade_adds_a_column_for_proofs_and_holds_each_design_to_the_reference() {
    let sandbox = Sandbox::new();
    sandbox
        .write("class/ann.hcl", edited("pipe-std", &[]))
        .write("class/bob.hcl", edited("pipe-std", &[RARE_VALUE]))
        .write("class/cy.hcl", edited("seq-std", &[]));
    let table = sandbox
        .run("grade class --count 100 --prove --time 100000 --like pipe-std --csv")
        .exits(1);
    let rows: Vec<&str> = table.lines().collect();
    assert!(rows[0].ends_with(",proof"), "{table}");
    for (row, verdict, proof) in [
        (1, ",pass,", ",proved"),
        (2, ",fail,", ",fail"),
        (3, ",fail,", ",proved"),
    ] {
        assert!(
            rows[row].contains(verdict) && rows[row].ends_with(proof),
            "{table}"
        );
    }
    assert!(rows[3].contains("where pipe-std takes"), "{table}");
    assert!(
        sandbox
            .run("grade class --like pipe-broken")
            .refusal()
            .contains("itself disagrees")
    );
}
