//! `test` and `-t` keep "agrees", "differs" and "ran out of time" apart, and say what went wrong.

use serde_json::{Value, json};

use crate::support::{Sandbox, edited};

/// Edits that make each load of `pipe-std` wait for `cycles` cycles.
pub fn slow_loads(cycles: u64, slips: &[(&str, &str)]) -> String {
    let waits = [
        ("&& !stopping;", "&& !stopping && !busy;"),
        ("F_stall = ", "F_stall = busy || "),
        ("D_stall = ", "D_stall = busy || "),
        (
            "D_bubble = mispredicted || returning && !load_use",
            "D_bubble = !busy && (mispredicted || returning && !load_use)",
        ),
        ("E_stall = 0", "E_stall = busy"),
        (
            "E_bubble = mispredicted || load_use",
            "E_bubble = !busy && (mispredicted || load_use)",
        ),
        ("M_stall = 0", "M_stall = busy"),
        ("M_bubble = ", "M_bubble = !busy && "),
        ("W_bubble = 0", "W_bubble = busy"),
    ];
    let counter = format!(
        "register xY {{ n : 32 = 0; }}\nword x_n = [ busy : Y_n + 1; ];\n\
         bool busy = mem_read && Y_n < {cycles} && W_stat in {{ SAOK, SBUB }};\n"
    );
    edited("pipe-std", &[&waits[..], slips].concat()) + &counter
}

fn sandbox_with(design: String) -> Sandbox {
    let sandbox = Sandbox::with_examples(&["sum.ys"]);
    sandbox.write("my.hcl", design);
    sandbox
}

fn suspects(failure: &Value) -> Vec<&str> {
    failure["suspects"]
        .as_array()
        .unwrap()
        .iter()
        .map(|suspect| suspect["signal"].as_str().unwrap())
        .collect()
}

#[test]
fn a_slow_design_with_a_bug_differs() {
    let sandbox = sandbox_with(slow_loads(
        100,
        &[("{ IMRMOVQ, IPOPQ } && E_dstM", "{ IPOPQ } && E_dstM")],
    ));
    sandbox.run("my.hcl sum.ys -t").exits(1);
    let report = sandbox
        .run("test my.hcl --json --count 0 --save out")
        .json(1);
    assert_eq!(
        (&report["verdict"], &report["result"]),
        (&json!("fail"), &json!("differs"))
    );
    assert_eq!(suspects(&report["failures"][0])[0], "load_use");
    assert_eq!(
        sandbox.run("my.hcl out/failure-1.ys -t --json").json(1)["check"]["result"],
        "differs"
    );
}

#[test]
fn a_right_design_with_long_waits_agrees() {
    let sandbox = sandbox_with(slow_loads(400, &[]));
    assert_eq!(
        sandbox.run("test my.hcl --json --count 0").json(0)["result"],
        "agrees"
    );
    let stopped_in_a_wait = sandbox.run("my.hcl sum.ys -t -l 50 --json").json(0);
    assert_eq!(stopped_in_a_wait["check"]["result"], "out_of_time");
    assert!(
        !stopped_in_a_wait["message"]
            .as_str()
            .unwrap()
            .contains("no progress")
    );
}

#[test]
fn a_sequential_design_may_wait_too() {
    let waits = [
        ("word new_pc = [", "word new_pc = [ busy : pc;"),
        ("word dstM = [", "word dstM = [ busy : RNONE;"),
        ("word dstE = [", "word dstE = [ busy : RNONE;"),
        ("word Stat = [", "word Stat = [ busy : SAOK;"),
    ];
    let counter = "register xY { n : 16 = 0; }\nword x_n = [ busy : Y_n + 1; ];\nbool busy = icode in { IMRMOVQ, IHALT } && Y_n < 300;";
    let sandbox = sandbox_with(edited("seq-std", &waits) + counter);
    for limit in [100, 500, 1400] {
        assert_eq!(
            sandbox
                .run(&format!("my.hcl sum.ys -t -l {limit} --json"))
                .json(0)["check"]["result"],
            "out_of_time"
        );
    }
    assert_eq!(
        sandbox.run("my.hcl sum.ys -t --json").json(0)["check"]["result"],
        "agrees"
    );
}

#[test]
fn a_design_that_hangs_runs_out_of_time_and_does_not_pass() {
    let sandbox = sandbox_with(slow_loads(1 << 31, &[]));
    let report = sandbox.run("test my.hcl --json --count 0").json(1);
    assert_eq!(report["result"], "out_of_time");
    assert!(
        report["failures"][0]["message"]
            .as_str()
            .unwrap()
            .contains("makes no progress"),
        "{report}"
    );
}

#[test]
fn a_required_instruction_that_is_missing_gets_a_list_of_places() {
    let cases = [
        (
            "pipe-std",
            "iaddq",
            "instr_valid need_regids need_valC d_srcB d_dstE aluA aluB set_cc",
        ),
        (
            "seq-std",
            "iaddq",
            "instr_valid need_regids need_valC srcB dstE aluA aluB set_cc",
        ),
        (
            "y86-32/seq-std",
            "leave",
            "instr_valid dstE dstM mem_addr mem_read",
        ),
    ];
    for (design, mnemonic, places) in cases {
        let report = Sandbox::new()
            .run(&format!(
                "test {design} --require {mnemonic} --json --count 0 --detail lines"
            ))
            .json(1);
        let [failure] = &report["failures"].as_array().unwrap()[..] else {
            panic!("{report}")
        };
        assert!(
            failure["message"]
                .as_str()
                .unwrap()
                .starts_with(&format!("`{mnemonic}` is not implemented"))
        );
        assert_eq!(suspects(failure).join(" "), places);
    }
    insta::assert_snapshot!(
        Sandbox::new()
            .run("test pipe-std --require iaddq --count 0")
            .exits(1)
    );
}

#[test]
fn a_missing_instruction_hides_no_other_bug_and_a_begun_one_lists_the_rest() {
    let sandbox = sandbox_with(edited(
        "pipe-std",
        &[("    d_srcA == M_dstM : m_valM;\n", "")],
    ));
    let report = sandbox
        .run("test my.hcl --require iaddq --json --count 0")
        .json(1);
    assert_eq!(suspects(&report["failures"][1])[0], "d_valA");

    let sandbox = sandbox_with(edited(
        "pipe-std",
        &[("IHALT, INOP", "IHALT, IIADDQ, INOP")],
    ));
    let report = sandbox.run("test my.hcl --json --count 0").json(1);
    let failures = report["failures"].as_array().unwrap().iter();
    assert_eq!(
        Vec::from_iter(failures.flat_map(suspects)).join(" "),
        "need_regids need_valC d_srcB d_dstE aluA aluB set_cc"
    );
}

#[test]
fn one_slip_in_two_places_is_one_edit() {
    let spellings = [
        "E_icode == IJXX && D_ifun != UNCOND && e_Cnd",
        "e_Cnd && UNCOND != D_ifun && E_icode == IJXX",
    ];
    for second in spellings {
        let edits = [
            (
                "bool mispredicted = E_icode == IJXX && E_ifun != UNCOND && e_Cnd;",
                "",
            ),
            (
                "D_bubble = mispredicted",
                &format!("D_bubble = ({})", spellings[0]),
            ),
            ("E_bubble = mispredicted", &format!("E_bubble = ({second})")),
        ];
        let report = sandbox_with(edited("pipe-nt", &edits))
            .run("test my.hcl --count 0")
            .exits(1);
        assert!(
            report.contains("In `D_bubble` and `E_bubble`, write `E_ifun` for `D_ifun`"),
            "{report}"
        );
        assert!(
            report.contains("with this edit") && !report.contains("not begun"),
            "{report}"
        );
    }
}

#[test]
fn a_new_prediction_with_no_recovery_is_told_what_is_missing() {
    let not_taken = (
        "f_icode in { IJXX, ICALL } : f_valC",
        "f_icode == ICALL || f_icode == IJXX && f_ifun == UNCOND : f_valC",
    );
    let report = sandbox_with(edited("pipe-std", &[not_taken]))
        .run("test my.hcl --json --count 0")
        .json(1);
    assert_eq!(
        report["failures"][0]["diagnosis"],
        "Unhandled hazard: a mispredicted jump, predicted not taken but taken. To keep that prediction, `f_pc` must \
         fetch from the jump's target, and `D_bubble` and `E_bubble` must cancel what was fetched behind it."
    );
}

#[test]
fn an_unexpected_ending_says_how_control_got_there() {
    let ending = |program: &str| {
        Sandbox::new()
            .run_with(&["pipe-std", "-", "--json"], program)
            .json(0)["message"]
            .to_string()
    };
    let astray = ending("irmovq stack, %rsp\nret\nstack: .quad 0xc00\n");
    assert!(
        astray.contains("0xc00") && astray.contains("Control came from `ret` at <stdin>:2"),
        "{astray}"
    );
    let restarting = ending("irmovq $0x200, %rsp\nret\n");
    assert!(
        restarting.contains("`ret` at <stdin>:2 (0xa) has no `call` to return to"),
        "{restarting}"
    );
}
