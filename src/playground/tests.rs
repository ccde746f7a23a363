use serde_json::{Value, json};

use crate::datapath::Bundled;

fn ask(request: &Value) -> Value {
    super::answer(request.to_string().as_bytes(), &|_| {})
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
    assert_eq!(run["drivenLength"], 23);
    assert!(run["report"].as_str().unwrap().contains("Halted by `halt`"));
    let alone = &ask(&request("run", "pipe-full", "halt\nncopy: ret"))["value"];
    assert_eq!(alone["drivenLength"], Value::Null);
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
