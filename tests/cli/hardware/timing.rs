use serde_json::{Value, json};

use super::sandbox;
use crate::support::{edited, project_text};

fn number(value: &Value) -> u64 {
    value.as_u64().unwrap()
}

#[test]
fn the_text_report_of_pipe() {
    insta::assert_snapshot!(sandbox().run("timing pipe-std sum.ys").exits(0));
}

#[test]
fn a_run_takes_its_cycles_times_the_period() {
    let sandbox = sandbox();
    let report = sandbox.run("timing pipe-std sum.ys --json").json(0);
    let run = sandbox.run("pipe-std sum.ys --json").json(0);
    let period = number(&report["period_ps"]);
    let timed = &report["run"];
    assert_eq!(period, number(&report["path_end"]["arrival_ps"]) + 20);
    assert_eq!(number(&timed["time_ps"]), number(&run["cycles"]) * period);
    assert_eq!(number(&timed["latency_ps"]), 5 * period);
    let nanoseconds = number(&timed["time_ps"]) as f64 / 1000.0;
    let instructions = timed["throughput_gips"].as_f64().unwrap() * nanoseconds;
    assert_eq!(instructions.round() as u64, number(&run["instructions"]));
}

#[test]
fn the_path_gives_the_lines_of_its_definitions() {
    let report = sandbox().run("timing seq-std --json").json(0);
    let text = project_text("hcl/seq-std.hcl");
    let steps = report["critical_path"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|step| !step["line"].is_null());
    assert!(steps.clone().count() > 3);
    for step in steps {
        let line = text
            .lines()
            .nth(number(&step["line"]) as usize - 1)
            .unwrap();
        assert_eq!(line.split(' ').nth(1), step["signal"].as_str());
    }
}

#[test]
fn a_prefix_adder_is_faster_and_larger_than_a_ripple_one() {
    let ripple = sandbox()
        .run("timing pipe-std --json --adder ripple")
        .json(0);
    let prefix = sandbox()
        .run("timing pipe-std --json --adder prefix")
        .json(0);
    assert!(number(&prefix["period_ps"]) < number(&ripple["period_ps"]));
    assert!(number(&prefix["gates"]) > number(&ripple["gates"]));
}

#[test]
fn a_file_replaces_the_delays_that_it_names() {
    let sandbox = sandbox();
    sandbox.write("slow.toml", "data_memory = 1_300 # DRAM\nregister = 30\n");
    let standard = sandbox.run("timing seq-std --json").json(0);
    let slow = sandbox
        .run("timing seq-std --json --delays slow.toml")
        .json(0);
    assert_eq!(
        number(&slow["period_ps"]),
        number(&standard["period_ps"]) + 1010
    );
    assert_eq!(slow["gates"], standard["gates"]);
}

#[test]
fn bad_delays_are_refused_with_their_place() {
    let sandbox = sandbox();
    for (text, message) in [
        ("and = 10\nregistr = 5\n", "did you mean `register`?"),
        ("and = 10\nor = -1\n", "a whole number of picoseconds"),
        ("and = 10\nor = 1.5\n", "a whole number of picoseconds"),
        ("and = 10\nor: é\n", "one delay to a line"),
    ] {
        let error = sandbox
            .write("d.toml", text)
            .run("timing pipe-std --delays d.toml")
            .refusal();
        assert!(
            error.contains(message) && error.contains("d.toml:2:"),
            "{error}"
        );
    }
}

#[test]
fn stand_alone_circuits_have_timing_too() {
    let sandbox = sandbox();
    let report = sandbox.run("timing counter.hcl --json").json(0);
    assert_eq!(
        (&report["flip_flops"], &report["path_end"]["name"]),
        (&json!(3), &json!("C_count"))
    );
    let constant = sandbox
        .write("one.hcl", "bool one = 1;")
        .run("timing one.hcl")
        .exits(0);
    assert!(
        constant.contains("Clock period 20 ps") && constant.contains("0 gates"),
        "{constant}"
    );
}

#[test]
fn a_design_with_too_many_gates_is_refused() {
    let sandbox = sandbox();
    let quotient = format!(
        "wordsig q 'vala{}'\nword aluB = [\n    icode == IOPQ : q;",
        " / valb".repeat(80)
    );
    sandbox.write(
        "big.hcl",
        edited("seq-std", &[("word aluB = [", &quotient)]),
    );
    for command in [
        "timing big.hcl",
        "big.hcl sum.ys --engine gates",
        "test big.hcl --engine gates",
    ] {
        let refusal = sandbox.run(command).refusal();
        assert!(refusal.contains("limit of 2000000 gates"), "{command}");
    }
}

#[test]
fn switches_sum_by_stage_and_by_block_and_compare_shows_them() {
    let sandbox = sandbox();
    let report = sandbox.run("timing pipe-std sum.ys --json").json(0);
    let activity = &report["run"]["activity"];
    let total = number(&activity["switches"]);
    for list in ["stages", "blocks"] {
        let parts = report[list].as_array().unwrap().iter();
        assert_eq!(
            parts.map(|part| number(&part["switches"])).sum::<u64>(),
            total
        );
    }
    let instructions = number(&report["run"]["instructions"]) as f64;
    let per_instruction = activity["per_instruction"].as_f64().unwrap();
    assert_eq!((per_instruction * instructions).round() as u64, total);
    let compared = sandbox.run("compare sum.ys pipe-std --json").json(0);
    assert_eq!(&compared["designs"][0]["run"]["activity"], activity);
}

#[test]
fn a_register_that_affects_nothing_is_named() {
    let sandbox = sandbox();
    let idle = "register xX { idle : 8 = 0; }\nword x_idle = X_idle + 1;\n";
    sandbox.write("idle.hcl", edited("seq-std", &[]) + idle);
    let report = sandbox.run("timing idle.hcl").exits(0);
    assert!(report.contains("affecting nothing: X_idle\n"), "{report}");
    let plain = sandbox.run("timing seq-std --json").json(0);
    assert_eq!(plain["dropped_registers"], json!([]));
}

#[test]
fn pipe_loses_to_seq_in_cycles_and_wins_in_time() {
    let report = sandbox()
        .run("compare fib.ys seq-std pipe-std --json")
        .json(0);
    let seq = &report["designs"][0]["run"];
    let pipe = &report["designs"][1]["run"];
    assert!(number(&pipe["cycles"]) > number(&seq["cycles"]));
    assert!(number(&pipe["time_ps"]) < number(&seq["time_ps"]));
}

#[test]
fn compare_gives_no_speedup_to_a_run_that_is_wrong_or_unfinished() {
    let sandbox = sandbox();
    sandbox.write("p.ys", "irmovq $1, %rax\naddq %rax, %rax\nhalt\n");
    let table = sandbox
        .run("compare p.ys pipe-broken seq-std pipe-nobypass -l 8")
        .exits(0);
    let rows: Vec<&str> = table.lines().skip(3).take(3).collect();
    assert!(
        rows[0].contains(" - ") && rows[0].ends_with("wrong result"),
        "{table}"
    );
    assert!(rows[1].contains("ns     1.00"), "{table}");
    assert!(
        rows[2].contains(" - ") && rows[2].ends_with("stopped by the limit"),
        "{table}"
    );
}

#[test]
fn compare_explains_the_order_of_its_arguments() {
    assert!(
        sandbox()
            .run("compare pipe-std sum.ys")
            .refusal()
            .contains("the program comes first")
    );
}

#[test]
fn the_manual_has_the_table_that_compare_prints() {
    let manual = project_text("docs/hardware.md");
    let (_, from_the_command) = manual.split_once("$ hclsim compare ").unwrap();
    let (example, _) = from_the_command.split_once("\n```").unwrap();
    let (command, table) = example.split_once('\n').unwrap();
    assert_eq!(
        sandbox()
            .run(&format!("compare {command}"))
            .exits(0)
            .trim_end(),
        table
    );
}

#[test]
fn the_gate_engine_prints_what_the_word_engine_prints() {
    let sandbox = sandbox();
    sandbox.write("sort.ys", project_text("benches/workloads/sort.ys"));
    for run in [
        "pipe-2bit fib.ys -t",
        "seq+-std sum.ys -v 2",
        "pipe-std sum.ys -v 2 --adder ripple",
        "pipe-broken sum.ys -t",
        // Long enough for the gates to be compiled.
        "pipe-std sort.ys -l 30000",
    ] {
        assert_eq!(
            sandbox.run(&format!("{run} --engine gates")),
            sandbox.run(run)
        );
    }
}
