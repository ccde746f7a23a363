//! The generated programs reach the corners of the instruction set, with no help from chance.

use crate::support::{Sandbox, edited, project_text};

/// The directed programs alone must catch it, with a program that fails under `-t` too.
#[track_caller]
fn assert_caught(sandbox: &Sandbox, design: String, flags: &str) {
    sandbox.write("my.hcl", design);
    let command = format!("test my.hcl --count 0 --json --detail program {flags}");
    let report = sandbox.run(&command).json(1);
    let program = report["failures"][0]["program"].as_str().unwrap();
    sandbox.write("failure.ys", program);
    let check = sandbox.run(&format!("my.hcl failure.ys -t {flags}"));
    assert_eq!(check.code, 1, "{program}");
}

#[track_caller]
fn assert_each_caught(design: &str, slips: &[(&str, &str)]) {
    for &slip in slips {
        println!("{slip:?}");
        assert_caught(&Sandbox::new(), edited(design, &[slip]), "");
    }
}

#[test]
fn each_bit_of_a_result_and_a_flag_is_tested() {
    let slips = [
        ("c_ZF = x_valE == 0", "c_ZF = (x_valE & ~(1 << 37)) == 0"),
        ("x_valB ^ aluA;", "x_valB ^ aluA & ~(1 << 20);"),
        ("    valA : 64 = 0;", "    valA : 63 = 0;"),
        (
            "reg_srcA == W_dstE :",
            "(reg_srcA & 7) == (W_dstE & 7) && W_dstE != RNONE :",
        ),
    ];
    assert_each_caught("pipe-3stage", &slips);
}

#[test]
fn the_most_negative_word_is_negative() {
    let design = project_text("tests/formats/hclrs-1.hcl").replace("e_valE >= 0x8", "e_valE > 0x8");
    assert_caught(&Sandbox::new(), design, "");
}

#[test]
fn a_bare_design_is_held_to_overflow_whatever_it_calls_the_flag() {
    let design = edited("multi-cycle", &[("C_SF != C_OF", "C_SF")]).replace("OF", "over");
    assert_caught(&Sandbox::new(), design, "");
}

#[test]
fn code_is_put_all_over_memory() {
    let slips = [
        ("valP : 64 = 0", "valP : 9 = 0"),
        ("valP : 64 = 0", "valP : 12 = 0"),
        ("pc : 64 = 0", "pc : 63 = 0"),
        ("!x_Cnd;", "!x_Cnd && X_valC[0..10] != X_valP[0..10];"),
    ];
    assert_each_caught("pipe-3stage", &slips);
}

#[test]
fn address_zero_and_a_jump_to_itself_are_like_any_other() {
    let first_arm = |arm| format!("word new_pc = [\n    {arm};");
    let slips = [
        (
            "bool mem_write = icode",
            "bool mem_write = mem_addr != 0 && icode",
        ),
        (
            "bool mem_read = icode",
            "bool mem_read = mem_addr != 0 && icode",
        ),
        (
            "word new_pc = [",
            &first_arm("icode == IJXX && valC == 0 : valP"),
        ),
        (
            "word new_pc = [",
            &first_arm("icode == IJXX && valC == pc : valP"),
        ),
        (
            "word new_pc = [",
            &first_arm("icode == IRET && valM == pc : valP"),
        ),
    ];
    assert_each_caught("seq-full", &slips);
}

#[test]
fn a_load_may_overlap_a_store_in_part() {
    let forwarding_if = |is_same: &str| {
        let source = "[ M_icode == IMRMOVQ && is_same : L_word; 1 : m_valM; ]";
        let design = edited("pipe-full", &[(": m_valM;", &format!(": {source};"))]);
        format!(
            "{design}
            register lL {{ address : 64 = 0; word : 64 = 0; is_set : 1 = 0; }}
            word l_address = mem_addr;
            word l_word = M_valA;
            bool l_is_set = 1;
            bool L_stall = !mem_write;
            bool is_same = L_is_set && {is_same};"
        )
        .replace("word : 64", "value : 64")
        .replace("_word", "_value")
    };
    let sandbox = Sandbox::new();
    sandbox.write("right.hcl", forwarding_if("mem_addr == L_address"));
    sandbox.run("test right.hcl").exits(0);
    let wrong = forwarding_if("(mem_addr >> 3) == (L_address >> 3)");
    assert_caught(&sandbox, wrong, "");
}

fn with_loop() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write(
        "isa.toml",
        project_text("tests/cases/loop/instructions.toml"),
    );
    sandbox
}

#[test]
fn a_loop_instruction_is_made_to_leave_its_loop() {
    let wrong = project_text("tests/cases/loop/no-cancel.hcl");
    assert_caught(&with_loop(), wrong.clone(), "--isa isa.toml");

    let cancels = "bool mispredicted = E_icode == ILOOP && e_valE == 0 || E_icode";
    let sandbox = with_loop();
    sandbox.write(
        "my.hcl",
        wrong.replace("bool mispredicted = E_icode", cancels),
    );
    let report = sandbox.run("test my.hcl --isa isa.toml --json").json(0);
    assert_eq!(report["notes"].to_string(), "[]");
}

/// SEQ with a jump on a register, which is taken if `in_design`. The ISA takes it if `in_effect`.
fn with_register_jump(in_effect: &str, in_design: &str) -> (Sandbox, String) {
    let isa = format!(
        "format = 1\n[[instruction]]\nmnemonic = 'jif'\ncode = 0xE0\nconstant = 'I_JIF'\n\
         operands = 'rA, Dest'\neffect = 'PC = {in_effect} ? Dest : valP'\n"
    );
    let arm = format!("word new_pc = [\n    icode == IJIF && {in_design} : valC;");
    let edits = [
        (
            "instr_valid = icode",
            "instr_valid = icode == IJIF || icode",
        ),
        (
            "need_regids = icode",
            "need_regids = icode == IJIF || icode",
        ),
        ("need_valC = icode", "need_valC = icode == IJIF || icode"),
        ("word srcA = [", "word srcA = [\n    icode == IJIF : rA;"),
        ("word new_pc = [", &arm),
    ];
    let sandbox = Sandbox::new();
    sandbox.write("isa.toml", isa);
    (sandbox, edited("seq-std", &edits))
}

#[test]
fn each_condition_of_an_effect_goes_both_ways() {
    let conditions = [
        ("R[rA] == 12345", "valA == 12345", "0"),
        ("R[rA] < 100", "valA < 100", "valA <= 100"),
        ("R[rA] + R[rA] + 7 == 91", "valA + valA + 7 == 91", "0"),
        ("(R[rA] >> 8 & 255) == 77", "(valA >> 8 & 255) == 77", "0"),
        (
            "R[rA] > 5 && R[rA] < 9",
            "valA > 5 && valA < 9",
            "valA > 5 && valA < 8",
        ),
    ];
    for (in_effect, right, wrong) in conditions {
        println!("{in_effect}");
        let (sandbox, design) = with_register_jump(in_effect, right);
        sandbox.write("my.hcl", design);
        let report = sandbox.run("test my.hcl --isa isa.toml --json").json(0);
        assert_eq!(report["notes"].to_string(), "[]");

        let (sandbox, design) = with_register_jump(in_effect, wrong);
        assert_caught(&sandbox, design, "--isa isa.toml");
    }
}

#[test]
fn a_condition_that_no_program_turns_is_owned_up_to() {
    let (sandbox, design) = with_register_jump("R[rA] * R[rA] == 1522756", "0");
    sandbox.write("my.hcl", design);
    let text = sandbox.run("test my.hcl --isa isa.toml").exits(0);
    assert!(text.contains("one side of a condition in `jif`"), "{text}");
}
