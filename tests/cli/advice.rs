//! The edits that `test` suggests finish a student's feature, and never mislead.

use crate::support::{Sandbox, edited};

const LOAD_FORWARDING_STALL: &str =
    "(E_dstM == d_srcB || E_dstM == d_srcA && !(D_icode in { IRMMOVQ, IPUSHQ }))";

fn report_on(design: &str, slips: &[(&str, &str)]) -> String {
    let sandbox = Sandbox::new();
    sandbox.write("my.hcl", edited(design, slips));
    sandbox.run("test my.hcl").exits(1)
}

/// The lines that suggest an edit.
fn edits(report: &str) -> Vec<&str> {
    let suggestions = report.lines().filter(|line| line.contains(" cures "));
    suggestions.map(str::trim).collect()
}

fn suspects(report: &str) -> Vec<&str> {
    let lines = report.lines().filter(|line| line.contains(", my.hcl:"));
    lines
        .filter_map(|line| line.split([' ', ',']).nth(3))
        .collect()
}

#[test]
fn load_forwarding_that_forgets_the_base_is_completed() {
    let stalls = [
        "E_dstM in { d_srcA, d_srcB } && !(D_icode in { IRMMOVQ, IPUSHQ })",
        "(E_dstM == d_srcA && !(D_icode in { IRMMOVQ, IPUSHQ }))",
    ];
    for stall in stalls {
        let report = report_on("pipe-lf", &[(LOAD_FORWARDING_STALL, stall)]);
        assert!(report.contains("through `d_srcB`"), "{report}");
        let [edit] = edits(&report)[..] else {
            panic!("{report}")
        };
        assert!(
            edit.ends_with("|| d_srcB == E_dstM)` cures every failure tried"),
            "{report}"
        );
    }
}

#[test]
fn load_forwarding_with_no_path_is_given_one() {
    let arm = "E_icode in { IRMMOVQ, IPUSHQ } && E_srcA == M_dstM : m_valM;";
    let suggested = "E_srcA == M_dstM && E_srcA != RNONE : m_valM;";
    let report = report_on("pipe-lf", &[(arm, "")]);
    assert_eq!(
        edits(&report),
        [format!(
            "adding the arm `{suggested}` before this cures every failure tried"
        )]
    );

    let sandbox = Sandbox::new();
    sandbox.write("my.hcl", edited("pipe-lf", &[(arm, suggested)]));
    sandbox.write(
        "p.ys",
        "mrmovq 0x100(%rax), %rbx\nrmmovq %rbx, 0x108(%rax)\nhalt\n",
    );
    sandbox.run("test my.hcl").exits(0);
    let cycles = |design| {
        sandbox.run(&format!("{design} p.ys --json")).json(0)["cycles"]
            .as_u64()
            .unwrap()
    };
    assert_eq!(cycles("my.hcl") + 1, cycles("pipe-std"));
}

#[test]
fn of_two_cures_the_faster_is_shown() {
    let report = report_on("pipe-full", &[("&& E_dstM in", "&& E_dstE in")]);
    assert_eq!(
        edits(&report),
        ["writing `E_dstM` for `E_dstE` cures every failure tried"]
    );
}

#[test]
fn a_forwarding_path_is_mended_and_not_avoided() {
    let report = report_on(
        "pipe-lf",
        &[("{ IRMMOVQ, IPUSHQ } && E_srcA", "{ IRMMOVQ } && E_srcA")],
    );
    assert_eq!(suspects(&report), ["e_valA"]);
}

#[test]
fn an_edit_that_slows_many_programs_says_so() {
    let report = report_on("pipe-std", &[("E_dstM in { d_srcA, d_srcB }", "0")]);
    assert!(edits(&report)[0].contains(", but slows "), "{report}");
}

#[test]
fn an_edit_that_undoes_a_prediction_says_so() {
    let arm = "f_icode in { IJXX, ICALL } : f_valC;";
    let not_taken = format!("f_icode == IJXX && f_ifun != UNCOND : f_valP;\n{arm}");
    let report = report_on("pipe-std", &[(arm, &not_taken)]);
    let [edit] = edits(&report)[..] else {
        panic!("{report}")
    };
    assert!(edit.contains("but undoes the prediction"), "{report}");
}

#[test]
fn a_needless_recovery_is_blamed_and_not_hidden() {
    let slips = [
        ("M_ifun != UNCOND && M_Cnd : M_valE", "M_Cnd : M_valA"),
        ("E_ifun != UNCOND && e_Cnd", "e_Cnd"),
        (
            "e_valA = E_valA",
            "e_valA = [ E_icode == IJXX && E_ifun != UNCOND : E_valC; 1 : E_valA; ]",
        ),
    ];
    let report = report_on("pipe-nt", &slips);
    assert!(edits(&report).is_empty(), "{report}");
    assert_eq!(
        suspects(&report)[..4],
        ["f_pc", "mispredicted", "D_bubble", "E_bubble"]
    );
}

#[test]
fn an_edit_that_leaves_much_of_its_own_bug_is_not_shown() {
    let report = report_on("pipe-nt", &[("E_ifun != UNCOND && e_Cnd", "!e_Cnd")]);
    assert!(edits(&report).is_empty(), "{report}");
    assert_eq!(suspects(&report)[0], "mispredicted");
}

#[test]
fn an_edit_that_is_not_shown_still_points_to_its_definition() {
    let slip = ("D_icode in { IRRMOVL, IIRMOVL, IOPL, IIADDL } : D_rB;", "");
    let report = report_on("y86-32/pipe-full", &[slip]);
    assert!(edits(&report).is_empty(), "{report}");
    assert_eq!(suspects(&report)[0], "d_dstE");
    assert!(report.contains("has a part in most"), "{report}");
}

#[test]
fn each_of_two_bugs_gets_its_edit() {
    let slips = [
        ("d_srcB == M_dstE : M_valE", "d_srcB == M_dstE : W_valE"),
        ("{ IRMMOVQ, ICALL, IPUSHQ };", "{ IRMMOVQ, IPUSHQ };"),
    ];
    let report = report_on("pipe-full", &slips);
    assert!(
        report.contains("writing `M_valE` for `W_valE` cures"),
        "{report}"
    );
    assert!(report.contains("accept `ICALL` too cures"), "{report}");
}
