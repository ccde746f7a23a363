//! A repair undoes the slip, keeps what the student meant, and is checked before it is shown.

use serde_json::{Value, json};

use crate::support::{Sandbox, edited, project_text};

const LOAD_FORWARDING_STALL: &str =
    "(E_dstM == d_srcB || E_dstM == d_srcA && !(D_icode in { IRMMOVQ, IPUSHQ }))";
const STALL_WITHOUT_BASE: &str =
    "E_dstM in { d_srcA, d_srcB } && !(D_icode in { IRMMOVQ, IPUSHQ })";
const STORE_TEST: &str = "E_icode in { IRMMOVQ, IPUSHQ } && ";
const CALL_STORES: (&str, &str) = ("{ IRMMOVQ, ICALL, IPUSHQ };", "{ IRMMOVQ, IPUSHQ };");

fn with_slips(design: &str, slips: &[(&str, &str)]) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("my.hcl", edited(design, slips));
    sandbox
}

fn edits(repair: &Value) -> &[Value] {
    repair["edits"].as_array().expect("there is a repair")
}

/// The definitions that a repair changes, in the file's order.
fn changed(repair: &Value) -> Vec<&str> {
    let changes = edits(repair).iter();
    let changes = changes.flat_map(|edit| edit["changes"].as_array().unwrap());
    let mut signals = Vec::from_iter(changes.map(|it| it["signal"].as_str().unwrap()));
    signals.dedup();
    signals
}

/// The repair of `design` with `slips`. It must be right under another seed, in `design`'s cycles.
fn restored(design: &str, slips: &[(&str, &str)]) -> Value {
    let sandbox = with_slips(design, slips);
    let mut report = sandbox.run("test my.hcl --json --repair new.hcl").json(1);
    let repair = report["repair"].take();
    assert_eq!(repair["check"], "test", "{report}");
    assert_eq!(repair["undoes"], Value::Null, "{repair}");
    let check = format!("test new.hcl --seed 77 --detail verdict --like {design}");
    let ran = sandbox.run(&check);
    assert_eq!(ran.code, 0, "{repair}\n{}", ran.out);
    repair
}

#[test]
fn a_missing_forwarding_arm_is_restored_and_not_stalled_for() {
    let repair = restored("pipe-std", &[("    d_srcA == W_dstM : W_valM;\n", "")]);
    let change = &edits(&repair)[0]["changes"][0];
    assert_eq!(change["new"], json!(["    d_srcA == W_dstM : W_valM;"]));
}

#[test]
fn load_forwarding_is_completed_and_not_switched_off() {
    assert_eq!(
        changed(&restored("pipe-lf", &[(STORE_TEST, "")])),
        ["e_valA"]
    );
    let slips = [
        (LOAD_FORWARDING_STALL, STALL_WITHOUT_BASE),
        (STORE_TEST, "E_icode == IRMMOVQ && "),
    ];
    let repair = restored("pipe-lf", &slips);
    assert_eq!(changed(&repair), ["e_valA", "load_use"]);
}

#[test]
fn a_prediction_that_is_the_wrong_way_round_is_turned() {
    let repair = restored("pipe-btfnt", &[("f_valC < f_valP", "f_valC > f_valP")]);
    assert_eq!(changed(&repair), ["f_predPC"]);
}

#[test]
fn a_two_step_pop_keeps_its_single_write_port() {
    let slips = [
        ("ICALL, IPUSHQ, IPOP2 } : -8", "ICALL, IPUSHQ } : -8"),
        ("IPOP2 } && E_dstM", "IPOPQ } && E_dstM"),
    ];
    assert_eq!(changed(&restored("pipe-1w", &slips)), ["aluA", "load_use"]);
}

#[test]
fn a_stall_for_no_register_is_told_of_rnone() {
    let slips = [("d_srcA != RNONE && ", ""), ("d_srcB != RNONE && ", "")];
    let repair = restored("pipe-nobypass", &slips);
    assert_eq!(
        edits(&repair)[0]["description"],
        "add `d_srcA != RNONE &&` and add `d_srcB != RNONE &&`"
    );
}

#[test]
fn under_prove_a_repair_is_proved() {
    let sandbox = with_slips("seq-std", &[("IRRMOVQ && Cnd", "IRRMOVQ")]);
    let report = sandbox.run("prove my.hcl").exits(1);
    assert!(report.contains("programs, and is proved."), "{report}");
}

#[test]
#[ignore = "takes a minute"]
fn sweep_a_loop_that_cancels_nothing_is_repaired_and_proved() {
    let sandbox = Sandbox::new();
    sandbox.write("my.hcl", project_text("tests/cases/loop/no-cancel.hcl"));
    let isa = project_text("tests/cases/loop/instructions.toml");
    sandbox.write("isa.toml", isa);
    let ran = sandbox.run("prove my.hcl --isa isa.toml --json --repair new.hcl");
    let repair = &ran.json(1)["repair"];
    assert_eq!(repair["check"], "proof");
    assert_eq!(changed(repair), ["mispredicted"]);
    sandbox.run("prove new.hcl --isa isa.toml").exits(0);
}

#[test]
fn each_of_three_bugs_gets_its_edit_and_its_program() {
    let slips = [
        ("d_srcB == M_dstE : M_valE", "d_srcB == M_dstE : W_valE"),
        CALL_STORES,
        ("&& E_dstM in", "&& E_dstE in"),
    ];
    let repair = restored("pipe-full", &slips);
    assert_eq!(changed(&repair), ["d_valB", "mem_write", "load_use"]);
    for (edit, slip) in edits(&repair).iter().zip(slips) {
        let sandbox = with_slips("pipe-full", &[slip]);
        sandbox.write("p.ys", edit["program"].as_str().unwrap());
        sandbox.run("my.hcl p.ys -t").exits(1);
        sandbox.run("pipe-full p.ys -t").exits(0);
    }
}

#[test]
fn a_design_that_is_only_slow_is_mended_to_match_its_reference() {
    let slip = ("&& E_dstM in { d_srcA, d_srcB }", "&& E_dstM != RNONE");
    let sandbox = with_slips("pipe-std", &[slip]);
    let ran = sandbox.run("test my.hcl --like pipe-std --repair new.hcl");
    let report = ran.exits(1);
    assert!(report.contains("in the reference's cycles"), "{report}");
    sandbox
        .run("test new.hcl --like pipe-std --seed 5")
        .exits(0);
}

#[test]
fn a_design_with_a_datapath_of_its_own_is_mended() {
    let slips = [("IRET : T_valM", "IRET : T_valE")];
    assert_eq!(changed(&restored("multi-cycle", &slips)), ["p_pc"]);
}

#[test]
fn the_report_gives_the_verdict_and_then_the_repair() {
    let slips = [
        ("d_srcB == M_dstE : M_valE", "d_srcB == M_dstE : W_valE"),
        CALL_STORES,
    ];
    insta::assert_snapshot!(with_slips("pipe-full", &slips).run("test my.hcl").exits(1));
}

#[test]
fn the_mended_file_differs_from_the_students_only_in_the_edit() {
    // A comment in GBK, and Windows' line ends.
    let as_saved = |text: String| {
        let text = text.replace('\n', "\r\n");
        [b"# \xc1\xf5\xd1\xf3\r\n", text.as_bytes()].concat()
    };
    let sandbox = Sandbox::new();
    let slip = ("    d_srcA == W_dstM : W_valM;\n", "");
    sandbox.write("my.hcl", as_saved(edited("pipe-std", &[slip])));
    sandbox.run("test my.hcl --repair new.hcl").exits(1);
    let mended = std::fs::read(sandbox.path("new.hcl")).unwrap();
    assert!(mended == as_saved(edited("pipe-std", &[])));
}

#[test]
fn a_repair_replaces_no_design() {
    let sandbox = with_slips("pipe-std", &[CALL_STORES]);
    let before = sandbox.read("my.hcl");
    sandbox.run("test my.hcl --repair ./my.hcl").refusal();
    assert_eq!(sandbox.read("my.hcl"), before);
    sandbox.write("other.hcl", "# mine");
    assert_eq!(sandbox.run("test my.hcl --repair other.hcl").code, 2);
    assert_eq!(sandbox.read("other.hcl"), "# mine");
}

#[test]
fn without_a_repair_nothing_is_written() {
    let sandbox = Sandbox::new();
    let ran = sandbox.run("test seq-std --repair new.hcl");
    assert!(ran.err.contains("new.hcl is not written"), "{ran:?}");
    assert!(!sandbox.path("new.hcl").exists());
}

#[test]
fn each_level_of_detail_tells_no_more_than_it_allows() {
    let sandbox = with_slips("pipe-std", &[CALL_STORES]);
    let told = |level: &str| {
        let report = sandbox.run(&format!("test my.hcl --detail {level}"));
        let report = report.exits(1);
        ["FAIL", "    call", "my.hcl:", "ICALL"].map(|part| report.contains(part))
    };
    assert_eq!(told("verdict"), [true, false, false, false]);
    assert_eq!(told("program"), [true, true, false, false]);
    assert_eq!(told("lines"), [true, true, true, false]);
    assert_eq!(told("repair"), [true; 4]);
}

#[test]
fn a_register_that_is_both_stalled_and_bubbled_is_named() {
    let sandbox = with_slips("pipe-std", &[("returning && !load_use", "returning")]);
    let report = sandbox.run("test my.hcl --detail program").exits(1);
    assert!(report.contains("`D_stall` and `D_bubble`"), "{report}");
}
