use super::{hclrs_edited, sandbox};
use crate::support::edited;

#[test]
fn stages_are_worked_out_from_the_registers() {
    let sandbox = sandbox();
    let report = sandbox.run("pipe-3stage sum.ys --json").json(0);
    let lost = serde_json::json!({ "load_use": 0, "mispredict": 1, "ret": 2, "other": 0 });
    assert_eq!(
        (&report["lost_cycles"], &report["cycles"]),
        (&lost, &39.into())
    );
    assert!(
        sandbox
            .run("diagram pipe-3stage sum.ys")
            .exits(0)
            .contains("F  X  W")
    );

    let of = |design| {
        sandbox
            .run(&format!("profile {design} sum.ys --json"))
            .json(0)["lines"]
            .clone()
    };
    assert_eq!(of("rs.hcl"), of("pipe-std"));
    assert!(
        sandbox
            .run("diagram rs.hcl sum.ys")
            .exits(0)
            .contains("%rcx ← m_valM")
    );
}

#[test]
fn an_instruction_of_several_cycles_counts_once() {
    let sandbox = sandbox();
    let report = sandbox.run("multi-cycle sum.ys --json").json(0);
    assert_eq!([&report["instructions"], &report["cycles"]], [34, 131]);
    assert_eq!(
        sandbox
            .run("trace multi-cycle sum.ys")
            .exits(0)
            .lines()
            .count(),
        sandbox.run("trace sum.ys").exits(0).lines().count()
    );
}

#[test]
fn slips_are_caught_and_blamed() {
    let sandbox = sandbox();
    let slips = [
        (
            edited("multi-cycle", &[("IRET : T_valM", "IRET : T_valE")]),
            "p_pc",
        ),
        (
            edited("pipe-3stage", &[("    reg_srcB == W_dstE : W_valE;\n", "")]),
            "x_valB",
        ),
        (
            edited("pipe-cache", &[("E_stall = dmem_busy", "E_stall = 0")]),
            "E_stall",
        ),
        (
            edited("pipe-mul", &[("D_stall = multiplying ||", "D_stall =")]),
            "D_stall",
        ),
        (
            hclrs_edited("== M_dstE : M_valE", "== M_dstE : W_valE"),
            "d_valA",
        ),
        (hclrs_edited("e_valE >= 0x8", "e_valE < 0x8"), "c_SF"),
    ];
    for (text, signal) in slips {
        let flags = if text.contains("IMULQ") {
            "--isa mulq"
        } else {
            ""
        };
        let verdict = sandbox
            .write("slip.hcl", text)
            .run(&format!("test slip.hcl --json {flags}"))
            .json(1);
        let failure = &verdict["failures"][0];
        assert_eq!(failure["suspects"][0]["signal"], signal, "{failure}");
        sandbox.write("failure.ys", failure["program"].as_str().unwrap());
        sandbox
            .run(&format!("slip.hcl failure.ys -t -l 500 {flags}"))
            .exits(1);
    }
}

#[test]
fn a_design_that_cannot_be_followed_says_so_and_still_runs() {
    let sandbox = sandbox();
    sandbox.write("early.hcl", hclrs_edited("Stat = W_stat", "Stat = M_stat"));
    let reason = "cannot be followed through";
    for command in ["diagram", "profile", "trace"] {
        assert!(
            sandbox
                .run(&format!("{command} early.hcl sum.ys"))
                .refusal()
                .contains(reason)
        );
    }
    let report = sandbox.run("early.hcl sum.ys -t").exits(0);
    assert!(report.contains(reason) && report.contains("ISA Check Succeeds"));
    assert!(sandbox.run("test early.hcl").exits(0).contains("PASS"));
    sandbox.run("view early.hcl sum.ys").exits(0);
    sandbox.run("early.hcl sum.ys -t -l 9").exits(1);

    let late = "register wX { stat : 3 = STAT_AOK; } w_stat = W_stat; Stat = X_stat";
    sandbox.write("late.hcl", hclrs_edited("Stat = W_stat", late));
    assert!(
        sandbox
            .run("trace late.hcl sum.ys")
            .refusal()
            .contains("a later stage")
    );
}

#[test]
fn a_ret_is_charged_its_bubbles_wherever_registers_are_read() {
    // It only follows jumps and returns. Registers are read in fetch, or in the third stage.
    let design = |source: &str| {
        format!(
            "register pP {{ pc : 64 = 0; }}
         register aB {{ icode : 4 = NOP; }}
         register bC {{ icode : 4 = NOP; }}
         register cD {{ icode : 4 = NOP; }}
         pc = P_pc; a_icode = i10bytes[4..8]; b_icode = B_icode; c_icode = C_icode;
         reg_srcA = [ {source} == RET : REG_RSP; 1 : REG_NONE; ];
         mem_readbit = D_icode == RET; mem_writebit = 0; mem_addr = 0x100; mem_input = 0;
         bubble_B = RET in {{ B_icode, C_icode, D_icode }};
         p_pc = [ D_icode == RET : mem_output; bubble_B : pc; 1 : pc + 1; ];
         Stat = [ D_icode == HALT : STAT_HLT; 1 : STAT_AOK; ];"
        )
    };
    let sandbox = sandbox();
    sandbox.write("p.ys", "nop\nret\nnop\nend: halt\n.pos 0x100\n.quad end\n");
    for source in ["a_icode", "C_icode"] {
        let profile = sandbox
            .write("d.hcl", design(source))
            .run("profile d.hcl p.ys --json")
            .json(0);
        assert_eq!(profile["lines"][1]["lost_cycles"]["ret"], 3, "{source}");
    }
}

#[test]
fn what_is_only_for_the_books_datapaths_is_refused() {
    let sandbox = sandbox();
    assert!(
        sandbox
            .run("stages multi-cycle sum.ys")
            .refusal()
            .contains("book's datapaths")
    );
    assert!(
        sandbox
            .run("multi-cycle sum.ys -v 1")
            .refusal()
            .contains("bare design")
    );
    assert!(
        sandbox
            .run("shim ssim multi-cycle -o ssim")
            .refusal()
            .contains("bare design")
    );
}

#[test]
fn a_test_leaves_out_what_it_is_told_to_and_says_so() {
    let sandbox = sandbox();
    sandbox.write("no-stack.hcl", hclrs_edited("-WORD", "0"));
    sandbox.run("test no-stack.hcl --detail verdict").exits(1);
    let passed = sandbox
        .run("test no-stack.hcl --without call,pushq")
        .exits(0);
    assert!(passed.contains("not tested: the overflow flag, memory faults, `call` and `pushq`."));
    sandbox.write("hclsim.toml", "format = 1\nonly = [\"irmovq\", \"OPq\"]");
    sandbox.run("test no-stack.hcl").exits(0);

    // With no irmovq, operands come from loads, so a slip in forwarding them still shows.
    sandbox.write(
        "stale.hcl",
        hclrs_edited("reg_srcA == W_dstM : W_valM;", ""),
    );
    sandbox.run("test stale.hcl --only rmmovq,mrmovq").exits(1);
    assert!(
        sandbox
            .run("test rs.hcl --only OPq")
            .refusal()
            .contains("let it use `irmovq`")
    );
    sandbox
        .run("test pipe-std --only irmovq,iaddq --detail verdict")
        .exits(1);
    sandbox.run("test pipe-full --only irmovq,iaddq").exits(0);
    assert!(
        sandbox
            .run("test rs.hcl --only movq")
            .refusal()
            .contains("`movq` is nothing")
    );
}
