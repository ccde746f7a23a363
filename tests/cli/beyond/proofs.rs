//! `prove` on bare and HCLRS designs, caches and slow units.

use serde_json::Value;

use super::{hclrs_design, hclrs_edited};
use crate::proving::{PROVE, assert_proved, refuted};
use crate::support::{Sandbox, edited};

fn unknown(sandbox: &Sandbox, arguments: &str) -> Value {
    let report = sandbox.run(&format!("{PROVE} {arguments} --json")).json(1);
    assert_eq!(report["verdict"], "unknown", "{arguments}");
    report
}

#[test]
fn bare_and_hclrs_designs_are_proved() {
    let sandbox = Sandbox::new();
    sandbox.write("rs.hcl", hclrs_design());
    for design in ["multi-cycle", "pipe-3stage", "pipe-mul-1cycle"] {
        assert_proved(&sandbox, design);
    }
    let left_out = &assert_proved(&sandbox, "rs.hcl")["scope"]["left_out"];
    assert_eq!(left_out[0], "the overflow flag and memory faults");
}

#[test]
fn a_rare_fault_in_a_designs_own_arithmetic_flags_or_fetch_is_found() {
    let slips = [
        (
            "multi-cycle",
            "word t_valE = [",
            "word t_valE = [ aluA == 987654321 : aluB;",
        ),
        (
            "multi-cycle",
            "bool c_SF = ",
            "bool c_SF = aluA == 987654321 || ",
        ),
        (
            "pipe-3stage",
            "bool c_ZF = ",
            "bool c_ZF = x_valE == 987654321 || ",
        ),
        (
            "pipe-6stage",
            "word f_valP = pc",
            "word f_valP = [ f_valC == 987654321 : 1; ] + pc",
        ),
    ];
    for (design, right, wrong) in slips {
        refuted(&edited(design, &[(right, wrong)]), "");
    }
    refuted(
        &hclrs_edited("e_valE = [", "e_valE = [ operand == 987654321 : 0;"),
        "",
    );
}

#[test]
fn flags_that_are_guessed_rightly_on_small_values_are_not_taken_on_trust() {
    // The same registers hold the flags, and one jump reads them wrongly.
    let wrong = "bool holds = [ I_ifun == 3 && I_valC == 0x1234 : !C_ZF;";
    refuted(&edited("multi-cycle", &[("bool holds = [", wrong)]), "");
}

#[test]
fn a_fault_that_sleeps_until_a_constant_is_fetched_is_found() {
    let alarm = "register zZ { awake : 1 = 0; }
        bool z_awake = Z_awake || imem_valC == 987654321;";
    for (right, wrong) in [
        // The bytes after a short instruction could wake it too, but no program has them at will.
        ("X_ifun == 1 : less", "X_ifun == 1 && !Z_awake : less"),
        // Only a later instruction can show this one.
        ("bool c_ZF = ", "bool c_ZF = Z_awake || "),
    ] {
        refuted(&(edited("pipe-3stage", &[(right, wrong)]) + alarm), "");
    }
}

#[test]
fn a_design_that_does_not_wait_for_its_cache_in_one_rare_case_is_refuted() {
    let slip = (
        "bool M_stall = dmem_busy",
        "bool M_stall = dmem_busy && M_valE != 0x1238",
    );
    refuted(&edited("pipe-cache", &[slip]), "");
}

#[test]
#[ignore = "takes a minute"]
fn sweep_a_proof_of_a_cache_is_no_deeper_for_a_longer_miss() {
    let sandbox = Sandbox::new();
    let [short, long] =
        [3, 60].map(|miss| assert_proved(&sandbox, &format!("pipe-cache --dcache miss={miss}")));
    assert_eq!(short["cycles_checked"], long["cycles_checked"]);
}

#[test]
fn a_slow_multiplier_is_proved_but_for_its_product_and_is_not_called_proved() {
    let reason = unknown(&Sandbox::new(), "pipe-mul")["reason"].to_string();
    assert!(
        reason.contains("Everything is proved but the value that `mulq` computes"),
        "{reason}"
    );
}

#[test]
fn part_of_the_isa_is_proved_and_a_fault_within_it_is_found() {
    let sandbox = Sandbox::new();
    sandbox.write("no-stack.hcl", hclrs_edited("-WORD", "0"));
    let text = sandbox
        .run(&format!("{PROVE} no-stack.hcl --without call,pushq"))
        .exits(0);
    assert!(
        text.contains("`call` and `pushq`") && text.contains("even fetched"),
        "{text}"
    );
    assert_proved(&sandbox, "seq-std --without faults");

    let slip = hclrs_edited("e_valE = [", "e_valE = [ operand == 987654321 : 0;");
    let failure = refuted(&slip, "--only irmovq,rrmovq");
    let program = failure["program"].as_str().unwrap();
    assert!(
        !program.contains("addq") && !program.contains("mrmovq"),
        "{program}"
    );
}

#[test]
#[ignore = "takes a minute"]
fn sweep_a_counterexample_may_have_data_below_its_code_or_words_that_overlap() {
    let below =
        "word mem_addr = [ mem_write && pc > 0x1000 && valE < pc && valA == 987654321 : valE + 8;";
    refuted(&edited("seq-std", &[("word mem_addr = [", below)]), "");

    // It forwards one rare stored word to a load that has only half of it.
    let overlapping = "word t_valM = [
        mem_readbit && L_data == 987654321 && mem_addr == L_address + 4 : L_data;
        1 : mem_output;
    ];
    register lL { address : 64 = 0; data : 64 = 0; }
    bool L_stall = !mem_writebit;
    word l_address = mem_addr;
    word l_data = mem_input;";
    refuted(
        &edited("multi-cycle", &[("word t_valM = mem_output;", overlapping)]),
        "",
    );
}

#[test]
fn a_design_that_cannot_be_followed_is_searched_and_says_how_far() {
    let early = hclrs_edited("Stat = W_stat", "Stat = M_stat");
    refuted(
        &early.replace("e_valE = [", "e_valE = [ operand == 987654321 : 0;"),
        "",
    );

    let sandbox = Sandbox::new();
    sandbox.write("early.hcl", early);
    let report = unknown(&sandbox, "early.hcl");
    assert!(
        report["cycles_checked"].as_u64().unwrap() >= 5,
        "{report:#}"
    );
    assert!(
        report["reason"]
            .as_str()
            .unwrap()
            .contains("cannot be followed")
    );
}
