//! Repairs for a design in HCLRS, and the map of one that is not finished.

use serde_json::json;

use super::{hclrs_design, hclrs_edited, sandbox};

#[test]
fn constants_comparisons_widths_and_bit_ranges_are_mended() {
    let slips = [
        (
            "IRMOVQ, RMMOVQ, MRMOVQ } : 10",
            "IRMOVQ, RMMOVQ, MRMOVQ } : 9",
        ),
        ("e_valE >= 0x8", "e_valE > 0x8"),
        ("length : 64;", "length : 3;"),
        ("f_rA = bytes[12..16]", "f_rA = bytes[8..12]"),
    ];
    for (old, new) in slips {
        let sandbox = sandbox();
        sandbox.write("my.hcl", hclrs_edited(old, new));
        let report = sandbox.run("test my.hcl --repair new.hcl").exits(1);
        assert!(report.contains("with this edit"), "{report}");
        sandbox.run("test new.hcl --seed 9 --like rs.hcl").exits(0);
    }
}

#[test]
fn a_half_done_design_gets_a_map_and_the_flag_for_what_is_begun() {
    let text = hclrs_design()
        .replace(
            "{ RRMOVQ, IRMOVQ, OPQ } : D_rB;\n    D_icode in { CALL, RET, PUSHQ, POPQ } : REG_RSP;",
            "{ RRMOVQ, IRMOVQ, OPQ } : D_rB;",
        )
        .replace("{ RMMOVQ, CALL, PUSHQ }", "{ RMMOVQ }")
        .replace("{ MRMOVQ, POPQ } : D_rA", "{ MRMOVQ } : D_rA")
        .replace("E_valB ^ operand", "E_valB | operand");
    let sandbox = sandbox();
    sandbox.write("my.hcl", text);
    let report = sandbox.run("test my.hcl --json --detail program").json(1);
    let map = &report["instructions"];
    let has = |state: &str, mnemonic: &str| {
        let mnemonics = map[state].as_array().unwrap();
        mnemonics.contains(&json!(mnemonic))
    };
    assert!(has("working", "addq") && has("working", "mrmovq"), "{map}");
    assert!(has("wrong", "xorq"), "{map}");
    assert!(
        has("not_begun", "pushq") && has("not_begun", "popq"),
        "{map}"
    );

    let only = map["only"].as_str().unwrap();
    assert!(only.contains("OPq") && !only.contains("pushq"), "{only}");
    let command = format!("test my.hcl --only {only} --without call,ret --repair new.hcl");
    assert!(sandbox.run(&command).exits(1).contains("E_valB ^ operand"));
}

#[test]
fn no_conditional_jump_works_in_a_design_that_always_jumps() {
    let text = hclrs_edited(
        "mispredicted = E_icode == JXX && !e_taken",
        "mispredicted = 0",
    );
    let sandbox = sandbox();
    sandbox.write("my.hcl", text.replace("M_icode == JXX && !M_taken", "0"));
    let report = sandbox.run("test my.hcl --json --detail program").json(1);
    assert_eq!(
        report["instructions"]["not_begun"],
        json!(["jle", "jl", "je", "jne", "jge", "jg"])
    );
}
