//! How fast the gate engine runs, and how long `timing` takes: `cargo bench --bench gates`.

use std::process::Command;
use std::time::Instant;

use serde_json::Value;

const CYCLES: u64 = 5_000_000;
const WORKLOAD: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/workloads/sort.ys");

struct Measurement {
    seconds: f64,
    report: Value,
}

fn measure(arguments: &[&str]) -> Measurement {
    let mut command = Command::new(env!("CARGO_BIN_EXE_hclsim"));
    command.args(arguments).arg("--json");
    let start = Instant::now();
    let output = command.output().expect("hclsim starts");
    let seconds = start.elapsed().as_secs_f64();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    Measurement {
        seconds,
        report: serde_json::from_slice(&output.stdout).expect("it prints JSON"),
    }
}

fn median(arguments: &[&str], runs: usize) -> Measurement {
    let mut measurements: Vec<Measurement> = (0..runs).map(|_| measure(arguments)).collect();
    measurements.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    measurements.swap_remove(runs / 2)
}

fn main() {
    println!(
        "| design | adder | gate engine, cycles/s | `timing` | with 1,000,000 cycles |\n|---|---|--:|--:|--:|"
    );
    for (design, adder) in [
        ("pipe-std", "prefix"),
        ("pipe-std", "ripple"),
        ("seq-std", "prefix"),
    ] {
        let run = [
            design,
            WORKLOAD,
            "-l",
            &CYCLES.to_string(),
            "--adder",
            adder,
        ];
        let gates = median(&[&run[..], &["--engine", "gates"]].concat(), 3);
        assert!(
            gates.report["cycles"] == CYCLES && gates.report == measure(&run).report,
            "the engines disagree"
        );
        let cycles_per_second = CYCLES as f64 / gates.seconds;
        let timing_ms = 1000.0 * median(&["timing", design, "--adder", adder], 21).seconds;
        let counting = median(&["timing", design, WORKLOAD, "--adder", adder], 3).seconds;
        println!(
            "| {design} | {adder} | {cycles_per_second:.0} | {timing_ms:.1} ms | {counting:.1} s |"
        );
    }
}
