//! The Rust library gives what the command gives.

use hclsim::{Design, Options, TestOptions};

use crate::support::{Sandbox, project_text};

fn bundled(name: &str) -> Design {
    let text = hclsim::bundled_design(name).unwrap();
    Design::compile(name, &text, &Options::default()).unwrap()
}

#[test]
fn a_function_gets_the_commands_score() {
    let sandbox = Sandbox::with_examples(&["ncopy.ys"]);
    let expected = sandbox.run("cpe pipe-full ncopy.ys --json").json(0);
    let text = project_text("examples/ncopy.ys");
    let score = bundled("pipe-full").score("ncopy.ys", &text, &Default::default());
    let score = score.unwrap();
    assert!(score.is_correct);
    assert!((score.cpe.unwrap() - expected["cpe"].as_f64().unwrap()).abs() < 1e-9);
}

#[test]
fn the_hardware_is_timed_and_exported_as_by_the_command() {
    let sandbox = Sandbox::new();
    let design = bundled("seq-std");
    assert_eq!(
        design.graph().unwrap(),
        sandbox.run("graph seq-std").exits(0)
    );
    assert_eq!(
        design.logisim().unwrap(),
        sandbox.run("logisim seq-std -o -").exits(0)
    );

    sandbox.run("verilog seq-std -o out").exits(0);
    let (name, text) = design.verilog().unwrap().remove(0);
    assert_eq!(text, sandbox.read(&format!("out/{name}")).into_bytes());

    let report = sandbox.run("timing seq-std").exits(0).replace(',', "");
    let timing = design.timing().unwrap();
    assert!(report.contains(&timing.period.to_string()), "{report}");
    assert!(report.contains(&timing.gates.to_string()), "{report}");
}

#[test]
fn a_design_that_is_right_but_takes_other_cycles_does_not_pass() {
    let mut options = TestOptions::default();
    options.count = 0;
    options.like = Some(bundled("pipe-std"));
    let report = bundled("pipe-nt").test(&options).unwrap();
    assert_eq!(report.agreement, hclsim::Agreement::Agrees);
    assert!(!report.passed);
}

#[test]
fn a_proof_that_is_stopped_says_so() {
    let proof = bundled("pipe-std").prove(&TestOptions::default(), || true);
    let proof = proof.unwrap();
    assert!(proof.test.passed && !proof.is_proved);
    assert!(proof.obstacle.unwrap().contains("time ran out"));
}
