//! `profile`, `cpe` and `grade --cpe`.

use insta::assert_snapshot;
use serde_json::Value;

use crate::support::{Sandbox, edited, project_text};

/// Each of eight lines loses fewer cycles to a load than each of five jumps does to mispredictions.
fn spread_losses() -> String {
    let copy = "mrmovq 0x800, %rax\nrmmovq %rax, 0x808\n".repeat(8);
    let jumps = "jne 0\n".repeat(5);
    format!("{copy}{jumps}halt\n")
}

#[test]
fn a_report_shows_every_cause_and_says_what_it_leaves_out() {
    let sandbox = Sandbox::new();
    sandbox.write("p.ys", spread_losses());
    let report = sandbox.run("pipe-std p.ys").exits(0);
    assert_snapshot!(&report[report.find("Lost cycles").unwrap()..]);
}

#[test]
fn a_profile_is_the_programs_own_listing() {
    let sandbox = Sandbox::with_examples(&["sum.ys"]);
    assert_snapshot!(sandbox.run("profile pipe-std sum.ys").exits(0));
}

#[test]
fn the_lines_of_several_programs_sum_to_their_reports() {
    let sandbox = Sandbox::with_examples(&["sum.ys", "fib.ys"]);
    sandbox.run("asm sum.ys").exits(0);
    let programs = ["sum.ys", "sum.yo", "fib.ys"];
    for design in ["pipe-std", "pipe-nobypass", "pipe-1w", "seq-std"] {
        let command = format!("profile {design} {} --json", programs.join(" "));
        let profile = sandbox.run(&command).json(0);
        let lines = profile["lines"].as_array().unwrap();
        let reports = programs.map(|name| sandbox.run(&format!("{design} {name} --json")).json(0));
        let sum = |values: &[Value], field: &str| -> u64 {
            let number = |value: &Value| value.pointer(field).unwrap().as_u64().unwrap();
            values.iter().map(number).sum()
        };
        assert_eq!(sum(lines, "/executions"), sum(&reports, "/instructions"));
        for cause in ["load_use", "mispredict", "ret", "other"] {
            let field = format!("/lost_cycles/{cause}");
            assert_eq!(
                sum(lines, &field),
                sum(&reports, &field),
                "{design} {cause}"
            );
        }
        assert!(lines.iter().all(|line| line["file"] != "sum.yo"));
        let is_load = |line: &&Value| line["file"] == "sum.ys" && line["line"] == 15;
        let load = lines.iter().find(is_load).unwrap();
        assert_eq!(load["executions"], 10);
    }
}

#[test]
fn a_profile_of_a_run_that_goes_wrong_says_so() {
    let sandbox = Sandbox::new();
    sandbox.write("p.ys", "spin: jmp spin\n");
    let ran = sandbox.run("profile pipe-std p.ys -l 50");
    assert!(
        ran.err.contains("Stopped by the limit of 50 cycles"),
        "{}",
        ran.err
    );
}

#[test]
fn cpe_gives_the_profile_the_lengths_and_the_score() {
    let sandbox = Sandbox::with_examples(&["ncopy.ys"]);
    assert_snapshot!(sandbox.run("cpe pipe-std ncopy.ys").exits(0));

    let result = sandbox
        .run("cpe pipe-std ncopy.ys --score 14,15 --json")
        .json(0);
    let cpe = result["cpe"].as_f64().unwrap();
    assert_eq!(format!("{cpe:.2}"), "14.03");
    assert_eq!(result["score"], 60.0 * (15.0 - cpe));
    assert_eq!(result["bytes"], 88);
    assert_eq!(result["correct"], true);
    assert_eq!(result["lengths"][64]["cycles"], 847);

    let too_long = sandbox
        .run("cpe pipe-std ncopy.ys --max-bytes 87 --json")
        .json(1);
    assert_eq!(too_long["correct"], false);
}

#[test]
fn a_saved_driver_shows_the_failure_and_takes_four_more_cycles() {
    let sandbox = Sandbox::with_examples(&["ncopy.ys"]);
    let result = sandbox
        .run("cpe pipe-std ncopy.ys --save out --json")
        .json(0);
    let run = sandbox.run("pipe-std out/driver-1.ys --json").json(0);
    let cycles = result["lengths"][23]["cycles"].as_u64().unwrap();
    assert_eq!(run["cycles"], cycles + 4);

    sandbox.write(
        "ncopy.ys",
        sandbox.read("ncopy.ys").replace("jle next", "nop"),
    );
    assert_snapshot!(sandbox.run("cpe pipe-std ncopy.ys --save out").exits(1));
    let run = sandbox.run("out/driver-2.ys --json").json(0);
    assert_eq!(run["registers"]["%rax"], "0x1");
}

#[test]
fn a_design_without_the_instruction_is_told_how_to_get_it() {
    let sandbox = Sandbox::with_examples(&["ncopy-unrolled.ys"]);
    let report = sandbox.run("cpe pipe-std ncopy-unrolled.ys").exits(1);
    assert!(report.contains("The design is at fault"), "{report}");
    assert!(report.contains("test pipe-std --require iaddq"), "{report}");
}

#[test]
fn cpe_refuses_what_is_not_a_lone_function() {
    let sandbox = Sandbox::with_examples(&["ncopy.ys", "ncopy32.ys", "sum.ys"]);
    sandbox.run("asm ncopy.ys").exits(0);
    sandbox.write("whole.ys", ".pos 0\ncall ncopy\nhalt\nncopy: ret\n");
    for (arguments, cause) in [
        ("sum.ys", "no label `ncopy`"),
        ("ncopy.yo", "this is a listing"),
        ("whole.ys", "where the driver has its own"),
        ("ncopy32.ys", "a Y86-64 one is needed"),
        ("ncopy.ys --mem-size 1024", "--mem-size 8192"),
        ("ncopy.ys --score 10.5,7.5", "comes first"),
    ] {
        let error = sandbox.run(&format!("cpe pipe-std {arguments}")).refusal();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn each_student_is_scored_on_their_own_two_files() {
    let right = edited("pipe-full", &[]);
    // The function never pops, so only `test` can tell.
    let slipped = edited(
        "pipe-full",
        &[(
            "D_icode in { IMRMOVQ, IPOPQ } : D_rA",
            "D_icode == IMRMOVQ : D_rA",
        )],
    );
    let fast = project_text("examples/ncopy-unrolled.ys");
    let sandbox = Sandbox::new();
    let students = [
        ("ann/", &right, Some(fast.clone())),
        ("bob/", &slipped, Some(fast.clone())),
        ("cy/", &right, Some(fast.replace("jle step", "nop"))),
        ("di/", &right, None),
        ("ed/", &right, Some("ncopy: frob".to_owned())),
        (
            "flat/fay-1-",
            &right,
            Some(project_text("examples/ncopy.ys")),
        ),
        ("flat/gus-1-", &right, None),
    ];
    for (prefix, design, function) in students {
        sandbox.write(&format!("class/{prefix}pipe-full.hcl"), design);
        if let Some(function) = function {
            sandbox.write(&format!("class/{prefix}ncopy.ys"), function);
        }
    }
    sandbox.write("class/flat/ncopy.ys", &fast);
    let command = "grade class --count 0 --cpe ncopy.ys";
    assert_snapshot!(sandbox.run(command).exits(1).replace('\\', "/"));

    let rows = sandbox.run(&format!("{command} --json")).json(1);
    let alone = sandbox
        .run("cpe pipe-full class/ann/ncopy.ys --json")
        .json(0);
    assert_eq!(rows[0]["cpe"]["score"], alone["score"]);
    assert_eq!(rows[1]["cpe"]["design_fails"], true);
    let csv = sandbox.run(&format!("{command} --csv")).exits(1);
    assert!(
        csv.lines().nth(2).unwrap().ends_with(",design fails"),
        "{csv}"
    );
}

fn with_case(name: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write(
        "ncopy.ys",
        project_text(&format!("tests/cases/ncopy/{name}")),
    );
    sandbox
}

#[test]
fn a_function_that_never_looks_at_a_sign_is_wrong() {
    let result = with_case("half.ys")
        .run("cpe pipe-full ncopy.ys --json")
        .json(1);
    assert_eq!(result["score"], 0.0);
    assert_eq!(result["failure"]["length"], 18);
    assert_eq!(result["failure"]["kind"], "count");
}

#[test]
fn what_only_the_lab_would_overlook_passes_with_a_warning() {
    for (case, warning) in [
        (
            "overrun.ys",
            "`rmmovq %rax,8(%rsi)` at ncopy.ys:15 writes dst[1]",
        ),
        ("no-return.ys", "does not return: `jmp 49` at ncopy.ys:15"),
    ] {
        let sandbox = with_case(case);
        let result = sandbox.run("cpe pipe-full ncopy.ys --json").json(0);
        let text = result["warnings"][0].as_str().unwrap();
        assert!(text.contains(warning), "{text}");

        sandbox.write("pipe-full.hcl", edited("pipe-full", &[]));
        let rows = sandbox.run("grade pipe-full.hcl --count 0 --cpe ncopy.ys --json");
        assert_eq!(rows.json(0)[0]["flags"][0], "warning");
    }
}

#[test]
fn a_course_can_count_the_negative_words() {
    let sandbox = with_case("negatives.ys");
    let command = "cpe pipe-full ncopy.ys";
    let report = sandbox.run(command).exits(1);
    for part in ["counts the negative words", "ncopy-counts = \"negative\""] {
        assert!(report.contains(part), "{report}");
    }
    assert!(!report.contains("at fault"), "{report}");
    let report = sandbox
        .run(&format!("{command} --ncopy-counts negative"))
        .exits(0);
    assert!(!report.contains("Warning"), "{report}");

    sandbox
        .write("hclsim.toml", "format = 1\nncopy-counts = \"negative\"\n")
        .write("pipe-full.hcl", edited("pipe-full", &[]));
    sandbox.run(command).exits(0);
    sandbox
        .run("grade pipe-full.hcl --count 0 --cpe ncopy.ys")
        .exits(0);
    sandbox
        .run(&format!("{command} --ncopy-counts positive"))
        .exits(1);

    sandbox.write("hclsim.toml", "format = 1\nncopy-counts = \"odd\"\n");
    let refusal = sandbox.run(command).refusal();
    assert!(refusal.contains("`positive` or `negative`"), "{refusal}");
}

#[test]
fn a_design_that_fuses_instructions_follows_the_isa() {
    let sandbox = Sandbox::with_examples(&["ncopy.ys", "ncopy-unrolled.ys"]);
    sandbox.write("fused.hcl", project_text("tests/cases/fused-jump.hcl"));
    for function in ["ncopy.ys", "ncopy-unrolled.ys"] {
        let result = sandbox
            .run(&format!("cpe fused.hcl {function} --json"))
            .json(0);
        assert_eq!(result["warnings"], serde_json::json!([]));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn cpe_needs_a_small_multiple_of_the_size_of_memory() {
    let sandbox = Sandbox::with_examples(&["ncopy.ys"]);
    // The limit is in kilobytes: 16 times the size.
    let script = "ulimit -d 131072 && exec \"$0\" cpe pipe-full ncopy.ys --mem-size 8388608";
    let large = sandbox.execute("sh", &["-c", script, crate::support::HCLSIM], "");
    assert_eq!(
        large.exits(0),
        sandbox.run("cpe pipe-full ncopy.ys").exits(0)
    );
}
