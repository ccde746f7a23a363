//! The playground, in Chromium, from a `file:` address with the network off.

use crate::support::{Sandbox, project};

const EXAMPLES: [&str; 4] = ["sum.ys", "sum32.ys", "ncopy.ys", "ncopy32.ys"];

#[test]
#[ignore = "needs Chromium, Node.js and `npm run playground`"]
fn the_playground_edits_runs_and_finds_bugs() {
    Sandbox::new().run_in_chromium("playground/editing.test.js");
}

#[test]
#[ignore = "needs Chromium, Node.js and `npm run playground`"]
fn the_playground_keeps_work_and_follows_links() {
    Sandbox::new().run_in_chromium("playground/keeping.test.js");
}

#[test]
#[ignore = "needs Chromium, Node.js and `npm run playground`"]
fn the_playground_agrees_with_the_command() {
    Sandbox::with_examples(&EXAMPLES).run_in_chromium("playground/agreement.test.js");
}

#[test]
#[ignore = "needs Chromium, Node.js and `npm run playground`"]
fn the_playground_opens_on_an_assignment() {
    let sandbox = Sandbox::new();
    let assignment = project("tests/formats/assignment-1.toml");
    let page = project("target/playground/index.html");
    let words = [
        "new",
        "--assignment",
        &assignment,
        "--playground",
        &page,
        "-o",
        "kit",
    ];
    sandbox.run_with(&words, "").exits(0);
    sandbox.run_in_chromium("playground/assignment.test.js");
}

#[test]
#[ignore = "needs Chromium, Node.js and `npm run playground`"]
fn sweep_the_playground_agrees_with_the_command_on_every_design() {
    Sandbox::with_examples(&EXAMPLES).run_in_chromium("playground/every-design.test.js");
}
