//! Processors beyond the book's three.

mod bare;
mod caches;
mod half_done;
mod hclrs;
mod proofs;

use crate::support::{Sandbox, project_text};

/// Each with a program that exercises it.
const RUNS: [&str; 7] = [
    "multi-cycle sum.ys",
    "pipe-3stage fib.ys",
    "pipe-6stage fib.ys",
    "pipe-cache sum.ys",
    "pipe-mul factorial.ys",
    "pipe-mul-1cycle factorial.ys",
    "rs.hcl fib.ys",
];

fn hclrs_design() -> String {
    project_text("tests/formats/hclrs-1.hcl")
}

fn hclrs_edited(old: &str, new: &str) -> String {
    assert!(hclrs_design().contains(old), "the design has no `{old}`");
    hclrs_design().replacen(old, new, 1)
}

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::with_examples(&["sum.ys", "fib.ys", "factorial.ys"]);
    sandbox.write("rs.hcl", hclrs_design());
    sandbox
}

#[test]
fn every_engine_gives_one_right_result() {
    let sandbox = sandbox();
    for run in RUNS {
        let on = |engine| {
            sandbox
                .run(&format!("{run} -t --json --engine {engine}"))
                .json(0)
        };
        let expected = on("interp");
        assert_eq!(expected["check"]["result"], "agrees", "{run}");
        assert_eq!(
            [on("jit"), on("gates")],
            [expected.clone(), expected],
            "{run}"
        );
    }
}

#[test]
fn every_view_and_export_takes_them() {
    let sandbox = sandbox();
    for run in RUNS {
        let (design, _) = run.split_once(' ').unwrap();
        assert!(
            sandbox
                .run(&format!("test {design}"))
                .exits(0)
                .contains("PASS")
        );
        assert!(
            sandbox
                .run(&format!("why {run} Stat --cycle 9"))
                .exits(0)
                .starts_with("Stat = ")
        );
        assert!(
            sandbox
                .run(&format!("diagram {run}"))
                .exits(0)
                .contains("0x00a")
        );
        assert!(
            sandbox
                .run(&format!("view {run} -o -"))
                .exits(0)
                .contains("register file")
        );
        assert!(
            sandbox
                .run(&format!("timing {run}"))
                .exits(0)
                .contains(" ps")
        );
        let profile = sandbox.run(&format!("profile {run} --json")).json(0);
        let report = sandbox.run(&format!("{run} --json")).json(0);
        assert_eq!(profile["lost_cycles"], report["lost_cycles"], "{run}");
        for export in [format!("{run} --vcd -"), format!("graph {design}")] {
            let text = sandbox.run(&export).exits(0);
            assert!(
                text.contains("Stat") && !text.contains("observer") && !text.contains("fetched"),
                "{export}"
            );
        }
    }
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn icarus_agrees_on_words_and_on_gates() {
    let sandbox = sandbox();
    // Its last instruction writes in the cycle that ends the run.
    sandbox.write("early.hcl", hclrs_edited("Stat = W_stat", "Stat = M_stat"));
    sandbox.write("last.ys", "irmovq $7, %rax\nhalt\n");
    for run in RUNS.into_iter().chain(["early.hcl last.ys"]) {
        let report = sandbox.run(&format!("{run} --json")).json(0);
        for form in ["", "--gates"] {
            sandbox.run(&format!("verilog {run} {form} -o v")).exits(0);
            let ran = sandbox.execute(
                "sh",
                &["-c", "cd v && iverilog -g2005 -o sim *.v && vvp -n sim"],
                "",
            );
            assert_eq!(ran.err, "", "{run} {form}");
            let printed = ran.exits(0);
            let changes = printed.lines().filter_map(|line| {
                let (place, words) = line.split_once(":\t")?;
                Some((
                    place,
                    u64::from_str_radix(words.rsplit("0x").next()?, 16).ok()?,
                ))
            });
            let mut count = 0;
            for (place, word) in changes {
                let expected = match place.strip_prefix("0x") {
                    Some(address) => {
                        &report["memory"][format!("0x{}", address.trim_start_matches('0'))]
                    }
                    None => &report["registers"][place],
                };
                assert_eq!(expected, &format!("{word:#x}"), "{run} {form}: {place}");
                count += 1;
            }
            let size = |field: &str| report[field].as_object().unwrap().len();
            assert_eq!(count, size("registers") + size("memory"), "{run} {form}");
            assert!(
                printed.starts_with("Status = HLT")
                    && printed.ends_with(&format!("Cycles: {}\n", report["cycles"]))
            );
        }
    }
}

#[test]
fn a_slow_multiplier_is_charged_to_mulq_and_shortens_the_period() {
    let sandbox = sandbox();
    let report = sandbox.run("pipe-mul factorial.ys").exits(0);
    assert!(report.contains("2432902008176640000"));
    assert!(
        report.contains("40 slow unit  40  factorial.ys:6  mulq"),
        "{report}"
    );
    let compared = sandbox
        .run("compare factorial.ys pipe-mul-1cycle pipe-mul --json")
        .json(0);
    let period = |row: usize| compared["designs"][row]["period_ps"].as_u64().unwrap();
    assert!(period(0) > 3 * period(1));
}
