//! Blanks, keys, JSON and pictures for exams and slides.

use serde_json::json;

use crate::support::Sandbox;

fn with_load_use() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write(
        "p.ys",
        "mrmovq 0x100(%rcx), %rax\naddq %rax, %rbx\nhalt\n.pos 0x100\n.quad 77\n",
    );
    sandbox
}

#[test]
fn a_blank_diagram_gives_no_stall_away_and_its_key_is_the_whole() {
    let sandbox = with_load_use();
    let question = sandbox
        .run("diagram pipe-std p.ys --blank=2 --key key.txt")
        .exits(0);
    let (rows, _legend) = question.split_once("\n\n").unwrap();
    let expected = "                          cycle  0  1  2  3  4  5  6  7
0x000  mrmovq 0x100(%rcx), %rax  F  D  _  _  _  _  _  _
0x00a  addq %rax, %rbx              F  _  _  _  _  _  _
0x00c  halt                            _  _  _  _  _  _";
    assert_eq!(rows, expected);
    assert_eq!(
        sandbox.read("key.txt"),
        sandbox.run("diagram pipe-std p.ys").exits(0)
    );

    sandbox
        .run("diagram pipe-std p.ys --blank -o q.svg --key key.svg")
        .exits(0);
    assert!(sandbox.read("key.svg").contains("<circle"));
    assert!(!sandbox.read("q.svg").contains("<circle"));
    sandbox
        .run("diagram pipe-std p.ys --blank -o q.svg --key q.svg")
        .refusal();
}

#[test]
fn blank_stage_tables_keep_only_the_targets() {
    let sandbox = with_load_use();
    let question = sandbox
        .run("stages seq-std p.ys --blank --key key.txt")
        .exits(0);
    assert!(question.contains("valM ← ___"), "{question}");
    assert!(!question.contains("0x4d"), "{question}");
    assert!(sandbox.read("key.txt").contains("0x4d"));
}

#[test]
fn diagrams_stages_and_traces_are_given_as_json() {
    let sandbox = with_load_use();
    let diagram = sandbox.run("diagram pipe-std p.ys --json").json(0);
    let add = diagram
        .as_array()
        .unwrap()
        .iter()
        .find(|it| it["address"] == "0x00a")
        .unwrap();
    assert_eq!(add["start"], 1);
    assert_eq!(add["cells"], json!(["F", "D", "D*", "E", "M", "W"]));

    let stages = sandbox.run("stages seq-std p.ys --json").json(0);
    assert_eq!(
        stages[0]["stages"][3]["steps"],
        json!(["valM ← M8[0x100] = 0x4d"])
    );

    let trace = sandbox.run("trace p.ys --json").json(0);
    assert_eq!(trace[1]["registers"], json!({ "%rbx": "0x4d" }));
    assert_eq!(trace[2]["status"], "HLT");
}

#[test]
fn the_datapath_is_drawn_with_the_values_of_one_cycle() {
    let sandbox = with_load_use();
    for (cycle, is_loaded) in [(2, false), (3, true)] {
        sandbox
            .run(&format!("view pipe-std p.ys -o d.svg --from {cycle}"))
            .exits(0);
        let picture = sandbox.read("d.svg");
        assert!(picture.contains(">addq %rax, %rbx<"));
        for sign in [">0x4d<", ">held<", ">bubble<"] {
            assert!(picture.contains(sign) || !is_loaded, "{sign}");
        }
        assert_eq!(picture.contains(">0x4d<"), is_loaded);
    }
}
