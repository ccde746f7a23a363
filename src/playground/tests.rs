mod generated;

use serde_json::{Value, json};

use crate::datapath::Bundled;

fn ask(request: &Value) -> Value {
    let reply = super::answer(request.to_string().as_bytes(), &|_| {});
    serde_json::from_str(&reply).unwrap()
}

fn request(kind: &str, design: &str, program: &str) -> Value {
    let design = Bundled::named(design).map_or(design, |bundled| bundled.text);
    json!({
        "ask": kind,
        "design": { "name": "my.hcl", "text": design },
        "program": { "name": "my.ys", "text": program },
        "course": { "files": [], "instructionSets": [], "require": [], "classicOrder": false },
        "limit": 1000,
        "inputs": [],
    })
}

#[test]
fn a_problem_names_its_file_and_line() {
    let problem = &ask(&request("run", "pipe-std", "nop\njmp nowhere"))["problem"];
    assert_eq!(problem["file"], "my.ys");
    assert_eq!(problem["line"], 2);
}

#[test]
fn a_courses_files_do_what_they_do_for_the_command() {
    let mut request = request("run", "pipe-jm", "jm $16, %rax");
    assert!(ask(&request)["problem"].is_object());

    let settings = json!({ "name": "hclsim.toml", "text": "format = 1\nisa = \"sets/ours.toml\"" });
    request["course"]["files"] = json!([settings]);
    let missing = "the course needs ours.toml: open that file too";
    assert_eq!(ask(&request)["problem"]["message"], missing);

    let ours = json!({ "name": "ours.toml", "text": include_str!("../../isa/jm.toml") });
    request["course"]["files"] = json!([settings, ours]);
    assert_eq!(ask(&request)["value"]["passed"], true);
}

#[test]
fn the_labs_function_runs_in_a_driver() {
    let function = include_str!("../../examples/ncopy.ys");
    let run = &ask(&request("run", "pipe-full", function))["value"];
    assert_eq!(run["call"], json!({ "length": 23, "isRight": true }));
    assert_eq!(run["fault"], Value::Null);
    assert!(run["report"].as_str().unwrap().contains("Halted by `halt`"));
    let alone = &ask(&request("run", "pipe-full", "halt\nncopy: ret"))["value"];
    assert_eq!(alone["call"], Value::Null);
}

#[test]
fn the_settings_say_which_words_the_function_counts() {
    let negatives = include_str!("../../tests/cases/ncopy/negatives.ys");
    let answer = |kind, counted| {
        let mut request = request(kind, "pipe-full", negatives);
        let text = format!("format = 1\nncopy-counts = '{counted}'");
        request["course"]["files"] = json!([{ "name": "hclsim.toml", "text": text }]);
        ask(&request)["value"].take()
    };
    assert_eq!(answer("cpe", "negative")["verdict"], "pass");
    assert_eq!(answer("cpe", "positive")["verdict"], "fail");
    assert_eq!(answer("run", "negative")["call"]["isRight"], true);
    assert_eq!(answer("run", "positive")["call"]["isRight"], false);
}

#[test]
fn a_function_that_goes_wrong_is_reported_in_its_own_lines() {
    let miscounts = include_str!("../../examples/ncopy.ys").replace("jle", "jg");
    let run = &ask(&request("run", "pipe-full", &miscounts))["value"];
    assert_eq!(run["call"]["isRight"], false);

    let strays = "ncopy:\n    mrmovq 800000(%rdi), %rax\n    ret";
    let run = &ask(&request("run", "pipe-full", strays))["value"];
    assert_eq!(run["fault"], "ADR");
    let report = run["report"].as_str().unwrap();
    assert!(report.contains("my.ys+driver:2 "), "{report}");
}

#[test]
fn a_file_is_opened_as_what_it_is_or_not_at_all() {
    let kind = |name: &str, text: &str| {
        let bytes = text.as_bytes();
        let request = json!({ "ask": "decode", "name": name, "bytes": bytes, "languages": [] });
        ask(&request)["value"]["kind"].clone()
    };
    assert_eq!(kind("pipe.hcl.txt", "bool half = "), "design");
    assert_eq!(
        kind("mine", include_str!("../../hcl/seq-std.hcl")),
        "design"
    );
    assert_eq!(kind("sum.txt", "addq %rax, %rbx"), "program");
    assert_eq!(kind("isa (1).h", "enum { I_HALT };"), "course");
    assert_eq!(kind("Makefile", "all: psim"), Value::Null);
    assert_eq!(kind("sim.h", "int sim_run();"), Value::Null);
    assert_eq!(kind("ncopy.c", "int count = 0;"), Value::Null);
}

#[test]
fn a_wrong_kind_of_file_and_an_unknown_mnemonic_are_named() {
    let design = include_str!("../../tests/cases/comment.hcl");
    assert!(ask(&request("run", design, "halt"))["value"].is_object());
    let problem = &ask(&request("run", "seq-std", design))["problem"];
    assert_eq!(
        problem["message"],
        "this is an HCL design, not a Y86 program"
    );

    let listing = include_str!("../../tests/cases/unknown-mnemonic.yo");
    let run = &ask(&request("run", "y86-32/pipe-full", listing))["value"];
    let warnings = run["warnings"].as_str().unwrap();
    assert!(warnings.contains("no instruction `show`"), "{warnings}");
}

#[test]
fn an_emptied_design_is_not_taken_for_a_program() {
    for text in ["", "\n", "# Nothing yet.\n"] {
        let problem = &ask(&request("test", text, ""))["problem"];
        assert_eq!(problem["message"], "this file defines nothing");
    }
}

#[test]
fn a_circuit_is_clocked_once_between_each_two_sets_of_inputs() {
    let mut request = request("run", include_str!("../../examples/counter.hcl"), "");
    request["inputs"] =
        json!([{ "enable": "1" }, { "enable": "0" }, { "enable": "1", "gone": "5" }, {}]);
    let circuit = &ask(&request)["value"]["circuit"];
    let signals = circuit["signals"].as_array().unwrap();
    let count = signals
        .iter()
        .position(|signal| signal["name"] == "C_count");
    assert_eq!(circuit["values"][count.unwrap()], "2");
}

#[test]
fn places_in_an_editor_are_counted_as_javascript_does() {
    let mut request = request("analyze", "", "");
    request["language"] = "program".into();
    request["file"] = json!({ "name": "my.ys", "text": "# 😀é\nhlat" });
    let error = &ask(&request)["value"]["diagnostics"][0];
    assert_eq!(error["range"], json!([6, 10]));
    assert_eq!(error["fix"]["text"], "halt");
}
