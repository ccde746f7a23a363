//! `new --assignment` and `grade --assignment`

mod exams;
mod exports;

use serde_json::Value;

use crate::support::{Sandbox, edited, project_files, project_text};

/// It has a design for 10 points, of which 5 are hidden, and a program for 4.
fn with_assignment(edits: &[(&str, &str)]) -> Sandbox {
    let mut text = project_text("tests/formats/assignment-1.toml");
    for (old, new) in edits {
        assert!(text.contains(old), "there is no `{old}`");
        text = text.replacen(old, new, 1);
    }
    let sandbox = Sandbox::new();
    sandbox.write("a.toml", text);
    sandbox
}

fn right_design() -> String {
    project_text("hcl/pipe-full.hcl")
}

fn program(body: &str) -> String {
    let start = "irmovq $0x200, %rsp\nmrmovq x(%rcx), %rax\ncall double\nhalt";
    format!("{start}\ndouble:\n{body}\nret\n.align 8\nx: .quad 2\n")
}

fn right_program() -> String {
    program("addq %rax, %rax")
}

/// Each student's name and total.
fn totals(class: &Value) -> Vec<(&str, f64)> {
    let rows = class.as_array().unwrap().iter();
    rows.map(|it| {
        (
            it["student"].as_str().unwrap(),
            it["total"].as_f64().unwrap(),
        )
    })
    .collect()
}

fn part_of<'a>(class: &'a Value, student: &str, part: usize) -> &'a Value {
    let mut rows = class.as_array().unwrap().iter();
    &rows.find(|it| it["student"] == student).unwrap()["parts"][part]
}

#[test]
fn each_bundled_kit_earns_nothing_and_each_bundled_solution_all() {
    let sandbox = Sandbox::new();
    for path in project_files("assignments", ".toml") {
        let name = path.file_stem().unwrap().to_str().unwrap();
        sandbox
            .run(&format!("new --assignment {name} -o class/{name}"))
            .exits(0);
        let grade = format!("grade class/{name} --assignment {name} --json");
        if name == "archlab" {
            assert_eq!(totals(&sandbox.run(&grade).json(1)), [(name, 0.0)]);
            continue;
        }
        let solution = project_text(&format!("hcl/{name}.hcl"));
        sandbox.write(&format!("class/{name}/{name}.hcl"), solution);
        assert_eq!(totals(&sandbox.run(&grade).json(0)), [(name, 10.0)]);
    }
}

#[test]
fn half_done_untouched_and_missing_work_are_told_apart() {
    let sandbox = with_assignment(&[]);
    sandbox
        .write("class/done/cpu.hcl", right_design())
        .write("class/done/double.ys", right_program())
        .write("class/fixed/double.ys", program("irmovq $4, %rax"))
        .write(
            "class/idle/cpu.hcl",
            project_text("hcl/pipe-std.hcl") + "# Idle\n",
        )
        .write("class/origin/double.ys", program("again: jmp again"))
        .write("class/typo/cpu.hcl", "word f_pc = ;");
    let class = sandbox
        .run("grade class --assignment a.toml --json")
        .json(1);
    let mut found = totals(&class);
    found.sort_by_key(|&(name, _)| name);
    let expected = [
        ("done", 14.0),
        ("fixed", 2.0),
        ("idle", 0.0),
        ("origin", 0.0),
        ("typo", 0.0),
    ];
    assert_eq!(found, expected);
    let statuses = ["done", "fixed", "idle", "typo"].map(|it| &part_of(&class, it, 0)["status"]);
    assert_eq!(statuses, ["done", "missing", "untouched", "error"]);
}

#[test]
fn a_right_design_that_breaks_a_rule_earns_nothing() {
    let sandbox = with_assignment(&[]);
    let with_adder = right_design().replace("1 : d_rvalB;", "1 : d_rvalB + 0;");
    let with_register = right_design() + "register zZ { spare : 1 = 0; }\nbool z_spare = 1;\n";
    let other_guess = edited(
        "pipe-full",
        &[(
            "word f_predPC = [",
            "word f_predPC = [ f_icode == IRET : 0;",
        )],
    );
    let designs = [
        with_adder,
        with_register,
        other_guess,
        project_text("hcl/seq-full.hcl"),
    ];
    for (number, design) in designs.iter().enumerate() {
        sandbox.write(&format!("class/s{number}/cpu.hcl"), design);
    }
    let class = sandbox
        .run("grade class --assignment a.toml --json")
        .json(1);
    for (number, word) in ["`+`", "register", "f_predPC", "SEQ"]
        .into_iter()
        .enumerate()
    {
        let part = part_of(&class, &format!("s{number}"), 0);
        assert_eq!(part["points"], 0.0, "{part}");
        assert!(part["cause"].as_str().unwrap().contains(word), "{part}");
    }
}

#[test]
fn a_students_own_settings_change_nothing() {
    let sandbox = with_assignment(&[]);
    sandbox
        .write(
            "ann/cpu.hcl",
            project_text("hcl/pipe-std.hcl") + "bool mine = 1;\n",
        )
        .write("ann/hclsim.toml", "format = 1\nonly = [\"irmovq\"]\n")
        .write("ann/secret.ys", "halt");
    let class = sandbox.run("grade ann --assignment a.toml --json").json(1);
    assert_eq!(totals(&class), [("ann", 0.0)]);
}

#[test]
fn an_assignment_that_cannot_be_earned_or_needs_no_work_is_refused() {
    for (edit, words) in [
        (
            ("reference = \"pipe-full\"", "reference = \"pipe-std\""),
            "does not earn full marks",
        ),
        (
            ("starter = \"start.ys\"", "starter = \"answer.ys\""),
            "nothing to do",
        ),
        (
            ("[\"f_predPC\"]", "[\"f_predpc\"]"),
            "no definition of `f_predpc`",
        ),
        (("format = 1\n", "format = 2\n"), "format"),
        (("weight = 2", "wieght = 2"), "wieght"),
    ] {
        let sandbox = with_assignment(&[edit]);
        let said = sandbox.run("new --assignment a.toml -o kit").refusal();
        assert!(said.contains(words), "{said}");
        assert!(!sandbox.path("kit").exists());
    }
}

fn in_kit(sandbox: &Sandbox, arguments: &str) -> crate::support::Ran {
    let mut command = sandbox.hclsim(arguments);
    crate::support::Ran::of(command.current_dir(sandbox.path("kit")), "")
}

#[test]
fn a_kit_has_no_secret_and_is_never_written_over() {
    let sandbox = with_assignment(&[]);
    sandbox.run("new --assignment a.toml -o kit").exits(0);
    for entry in std::fs::read_dir(sandbox.path("kit")).unwrap() {
        let text = std::fs::read_to_string(entry.unwrap().path()).unwrap();
        for secret in ["424242", "the answer", "IIADDQ", "pipe-full"] {
            assert!(!text.contains(secret), "{secret}");
        }
    }
    sandbox.write("kit/double.ys", right_program());
    let shown = in_kit(&sandbox, "grade").exits(1);
    assert!(shown.starts_with("All of it: 4 of"), "{shown}");
    assert!(shown.contains("Next, work on cpu.hcl."), "{shown}");

    let said = sandbox.run("new --assignment a.toml -o kit").refusal();
    assert!(said.contains("already exists"), "{said}");
    assert_eq!(sandbox.read("kit/double.ys"), right_program());
}

#[test]
fn a_kit_of_the_first_format_is_graded() {
    let sandbox = Sandbox::new();
    sandbox
        .write("kit/hclsim.toml", project_text("tests/formats/kit-1.toml"))
        .write("kit/cpu.hcl", right_design())
        .write("kit/double.ys", right_program());
    let shown = in_kit(&sandbox, "grade").exits(0);
    assert!(shown.starts_with("All of it: 9 of"), "{shown}");
}

#[test]
fn a_student_is_told_only_as_much_as_the_assignment_allows() {
    let slip = edited("pipe-full", &[("d_srcB == M_dstE : M_valE;", "")]);
    for (detail, has_program, has_lines) in [
        ("verdict", false, false),
        ("program", true, false),
        ("lines", true, true),
    ] {
        let sandbox = with_assignment(&[("\"program\"", &format!("\"{detail}\""))]);
        sandbox.run("new --assignment a.toml -o kit").exits(0);
        sandbox.write("kit/cpu.hcl", &slip);
        sandbox
            .run("grade kit --assignment a.toml --feedback told")
            .exits(1);
        let texts = [
            in_kit(&sandbox, "grade").exits(1),
            in_kit(&sandbox, "test cpu.hcl").exits(1),
            sandbox.read("told/kit.txt"),
        ];
        for text in texts {
            assert_eq!(text.contains("    halt"), has_program, "{detail}: {text}");
            assert_eq!(text.contains("cpu.hcl:"), has_lines, "{detail}: {text}");
            assert!(!text.contains("M_dstE : M_valE"), "{detail}: {text}");
            assert!(!text.contains("424242"), "{detail}: {text}");
        }
    }
}

#[test]
fn copies_are_listed_but_not_the_usual_answer() {
    let sandbox = with_assignment(&[]);
    let odd = |a: &str, b: &str| {
        let steps =
            format!("pushq %rax\npopq {a}\nrrmovq {a}, {b}\nxorq %rax, %rax\nsubq {a}, %rax");
        program(&format!(
            "{steps}\nxorq %rax, %rax\naddq {a}, %rax\naddq {b}, %rax"
        ))
    };
    sandbox
        .write("class/ann/double.ys", odd("%r8", "%r9"))
        .write(
            "class/bob/double.ys",
            odd("%rbx", "%rdi").replace("double", "twice"),
        )
        .write("class/cat/double.ys", right_program())
        .write("class/dan/double.ys", right_program());
    let class = sandbox
        .run("grade class --assignment a.toml --json")
        .json(1);
    assert_eq!(
        part_of(&class, "ann", 1)["same_as"],
        serde_json::json!(["bob"])
    );
    assert_eq!(part_of(&class, "cat", 1)["same_as"], serde_json::json!([]));
}
