//! A verdict follows from the instruction set and the settings, and says what it leaves out.

use serde_json::{Value, json};

use crate::support::{Sandbox, edited, project_text};

fn with_design(design: &str, edits: &[(&str, &str)]) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("my.hcl", edited(design, edits));
    sandbox
}

fn with_quotes(design: String, defines: &[&str]) -> Sandbox {
    let quotes = defines.iter().map(|it| format!("quote '#define {it}'\n"));
    let sandbox = Sandbox::new();
    sandbox.write("my.hcl", quotes.collect::<String>() + &design);
    sandbox
}

fn left_out(report: &Value) -> String {
    report["scope"]["left_out"].to_string()
}

#[test]
fn a_design_that_accepts_an_unused_code_fails() {
    let loose = "bool instr_valid = icode <= IIADDQ + 1;\nbool listed = icode in {";
    let sandbox = with_design("seq-full", &[("bool instr_valid = icode in {", loose)]);
    let report = sandbox.run("prove my.hcl --json").json(1);
    assert_eq!(report["verdict"], "fail");
    let program = report["failures"][0]["program"].as_str().unwrap();
    assert!(program.contains(".byte 0xd"), "{program}");
}

#[test]
fn a_number_in_a_design_excuses_no_code() {
    for none in ["1 : RNONE;", "1 : 0xF;", "1 : 15;"] {
        let edits = [
            (
                "!instr_valid : SINS;",
                "!instr_valid && icode <= IPOPQ + 3 : SINS;",
            ),
            ("1 : RNONE;", none),
        ];
        let report = with_design("seq-std", &edits)
            .run("prove my.hcl --json")
            .json(1);
        assert_eq!(report["verdict"], "fail", "{none}");
    }
}

#[test]
fn an_arm_for_an_undescribed_instruction_is_untested_and_not_dead() {
    let arm = "word new_pc = [\n    icode == IGOTO : valA;";
    let sandbox = with_design("seq-std", &[("word new_pc = [", arm)]);
    let text = sandbox.run("prove my.hcl -D I_GOTO=14").exits(0);
    assert!(!text.contains("can never fire"), "{text}");
    assert!(text.contains("untested"), "{text}");

    let report = sandbox.run("prove my.hcl -D I_GOTO=14 --json").json(0);
    assert_eq!(report["dead_arms"], json!([]));
    assert!(report["untested_arms"].to_string().contains("new_pc"));
    assert_eq!(report["scope"]["unused_codes"], json!([13, 15]));
    assert!(left_out(&report).contains("I_GOTO"));
}

#[test]
fn an_instruction_that_the_course_has_no_room_for_is_noted() {
    let design = edited(
        "y86-32/seq-std",
        &[("IHALT, INOP,", "IHALT, IIADDL, INOP,")],
    );
    let sandbox = Sandbox::new();
    sandbox.write("seq/my.hcl", design);
    sandbox.write("misc/isa.h", project_text("tests/cases/code-12.h"));
    let report = sandbox.run("test seq/my.hcl --json").json(0);
    assert!(
        report["notes"]
            .to_string()
            .contains("`iaddl`, which was left out")
    );
    sandbox.run("test seq/my.hcl -D I_IADDL=12").exits(1);
}

#[test]
fn the_second_step_of_a_pop_is_left_out_only_where_there_is_one() {
    let two_steps = Sandbox::new().run("test pipe-1w --json").json(0);
    assert!(left_out(&two_steps).contains("IPOP2"));
    assert_eq!(two_steps["scope"]["unused_codes"], json!([14, 15]));

    let cached = Sandbox::new().run("test pipe-cache --json").json(0);
    assert_eq!(cached["scope"]["unused_codes"], json!([13, 14, 15]));

    let named_only = [("IHALT, INOP,", "IHALT, IPOP2, INOP,")];
    with_design("pipe-std", &named_only)
        .run("test my.hcl")
        .exits(1);
}

#[test]
fn the_size_of_memory_is_obeyed_or_refused() {
    let only_if_large = [(
        "bool mem_write = icode",
        "bool mem_write = (mem_addr < 0x8000 || mem_addr > 0xfff8) && icode",
    )];
    let sandbox = with_design("seq-std", &only_if_large);
    sandbox.run("prove my.hcl --mem-size 65536").exits(1);

    let proved = sandbox.run("prove seq-std --mem-size 65536 --json").json(0);
    assert_eq!(proved["scope"]["memory_size"], 65536);
    let refusal = sandbox.run("prove seq-std --mem-size 1000000").refusal();
    assert!(refusal.contains("1,000,000 bytes cannot be tested"));

    let tested = sandbox.run("test seq-std --mem-size 1024 --json").json(0);
    assert_eq!(tested["scope"]["memory_size"], 4096);
    assert!(
        tested["notes"]
            .to_string()
            .contains("1,024 bytes cannot be tested")
    );
}

#[test]
fn every_verdict_names_the_address_with_no_base() {
    let sandbox = Sandbox::new();
    let program = "irmovq $8, %rax\nrrmovq %rax, %rbx\nrmmovq %rbx, 0x200(%rbx)\n\
        mrmovq data, %rax\nhalt\n.pos 0x100\ndata: .quad 5\n";
    sandbox.write("absolute.ys", program);
    sandbox.run("pipe-std absolute.ys -t").exits(1);
    for command in ["test", "prove"] {
        let text = sandbox.run(&format!("{command} pipe-std")).exits(0);
        assert!(text.contains("`mrmovq data, %rax`"), "{text}");
    }
}

#[test]
fn a_status_keeps_its_number_whatever_a_design_defines() {
    let sandbox = with_quotes(edited("pipe-full", &[]), &["STAT_ADR 4", "STAT_INS 3"]);
    sandbox.run("test my.hcl").exits(0);
}

#[test]
fn cycles_are_compared_by_mnemonic() {
    let stall = "bool load_use = E_icode == IIADDQ || E_icode";
    let slow = edited("pipe-full", &[("bool load_use = E_icode", stall)]);
    let command = "test my.hcl --like pipe-full --require iaddq --json";
    let report = with_quotes(slow, &["I_IADDQ 14"]).run(command).json(1);
    let example = report["like"]["example"]["program"].as_str().unwrap();
    assert!(example.contains("iaddq"), "{example}");

    let swapped = with_quotes(edited("pipe-full", &[]), &["I_PUSHQ 11", "I_POPQ 10"]);
    swapped.run("test my.hcl --like pipe-full").exits(0);
}

#[test]
fn an_instruction_that_the_reference_lacks_is_named() {
    let report = Sandbox::new()
        .run("test pipe-full --like pipe-std --json")
        .json(0);
    assert_eq!(report["like"]["left_out"], json!(["iaddq"]));
}
