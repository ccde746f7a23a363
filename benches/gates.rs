//! How fast the gate engine runs, and how long `timing` takes: `cargo bench --bench gates`.

use std::process::Command;
use std::time::Instant;

const CYCLES: u64 = 200_000;
const WORKLOAD: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/workloads/sort.ys");

/// The median of `runs` whole commands in seconds, and the JSON that they print.
fn measure(arguments: &[&str], runs: usize) -> (f64, serde_json::Value) {
    let mut results: Vec<_> = (0..runs)
        .map(|_| {
            let start = Instant::now();
            let output = Command::new(env!("CARGO_BIN_EXE_hclsim")).args(arguments).arg("--json").output();
            let (seconds, output) = (start.elapsed().as_secs_f64(), output.expect("hclsim starts"));
            assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
            (seconds, serde_json::from_slice(&output.stdout).expect("it prints JSON"))
        })
        .collect();
    results.sort_by(|a, b| a.0.total_cmp(&b.0));
    results.swap_remove(runs / 2)
}

fn main() {
    println!("| design | adder | gate engine, cycles/s | `timing` |\n|---|---|--:|--:|");
    for (design, adder) in [("pipe-std", "prefix"), ("pipe-std", "ripple"), ("seq-std", "prefix")] {
        let run = [design, WORKLOAD, "-l", &CYCLES.to_string(), "--adder", adder];
        let (seconds, gates) = measure(&[&run[..], &["--engine", "gates"]].concat(), 3);
        assert!(gates["cycles"] == CYCLES && gates == measure(&run, 1).1, "the engines disagree");
        let (timing, _) = measure(&["timing", design, "--adder", adder], 21);
        println!("| {design} | {adder} | {:.0} | {:.1} ms |", CYCLES as f64 / seconds, 1000.0 * timing);
    }
}
