//! `grade` on awkward classes.

use serde_json::{Value, json};

use crate::support::{Ran, Sandbox, edited, project_text};

fn column(rows: &Value, field: &str) -> Vec<Value> {
    rows.as_array()
        .unwrap()
        .iter()
        .map(|row| row[field].clone())
        .collect()
}

#[cfg(unix)]
fn row<'a>(rows: &'a Value, design: &str) -> &'a Value {
    rows.as_array()
        .unwrap()
        .iter()
        .find(|row| row["design"] == design)
        .unwrap_or_else(|| panic!("{design}: {rows:#}"))
}

#[cfg(unix)]
#[test]
fn every_awkward_submission_gets_a_row() {
    use std::ffi::OsStr;
    use std::os::unix::ffi::OsStrExt;
    use std::os::unix::fs::symlink;

    let good = edited("pipe-std", &[]);
    let deep = format!(
        "wordsig x 'mem_addr{}'\nword y = x;\n{good}",
        "+1".repeat(998)
    );
    let table = |n| {
        format!(
            "table t{n}[2] : 1 = 0;\nbool t{n}_write = 1;\nword t{n}_addr = 0;\nword t{n}_data = M_icode;\n"
        )
    };
    let tables = good.clone() + &(0..3000).map(table).collect::<String>();
    let sandbox = Sandbox::with_examples(&["sum.ys"]);
    sandbox
        .write("class/ann/sim/pipe/pipe-full.hcl", &good)
        .write("class/ann/sim/y86-code/prog.ys", "halt")
        .write("class/bob/notes.pdf", "sorry")
        .write("class/cy/pipe-full.hcl.txt", &good)
        .write("class/di/lab.tar.gz", [0x1f, 0x8b])
        .write("class/ed.zip", "PK")
        .write("class/deep/pipe.hcl", deep)
        .write("class/seq-by-mistake/pipe.hcl", edited("seq-std", &[]))
        .write(
            "class/slow/pipe.hcl",
            crate::verdicts::slow_loads(9000, &[]),
        )
        .write("class/tables/pipe.hcl", tables)
        .write("class/roster.csv", "ann")
        .write("elsewhere/pipe.hcl", &good);
    std::fs::create_dir(sandbox.path("class/empty")).unwrap();
    symlink("../elsewhere", sandbox.path("class/flo")).unwrap();
    symlink("nowhere", sandbox.path("class/gone")).unwrap();
    symlink("..", sandbox.path("class/bob/up")).unwrap();
    // Not every file system takes such names.
    let legacy_names = [b"\xd5\xc5.hcl", b"\xc0\xee.hcl"].iter().all(|name| {
        std::fs::write(sandbox.path("class").join(OsStr::from_bytes(*name)), "word").is_ok()
    });

    let ran = sandbox.run("grade class --program sum.ys --count 0 --budget 2 --json");
    assert!(
        ran.err.contains("roster.csv") && ran.err.contains("1 SEQ design"),
        "{}",
        ran.err
    );
    let rows = ran.json(1);
    let expected = [
        ("ann/sim/pipe/pipe-full.hcl", "pass", ""),
        ("bob", "error", "no .hcl file"),
        ("cy", "error", "pipe-full.hcl.txt would count"),
        ("deep/pipe.hcl", "pass", ""),
        ("di", "error", "lab.tar.gz is an archive"),
        ("ed.zip", "error", "is an archive"),
        ("empty", "error", "no .hcl file"),
        ("flo/pipe.hcl", "pass", ""),
        ("gone", "error", "link to nothing"),
        ("seq-by-mistake/pipe.hcl", "pass", ""),
        ("slow/pipe.hcl", "error", "budget"),
        ("tables/pipe.hcl", "error", "budget"),
    ];
    for (name, verdict, cause) in expected {
        let row = row(&rows, &format!("class/{name}"));
        assert!(
            row["verdict"] == verdict && row["cause"].as_str().unwrap_or_default().contains(cause),
            "{row}"
        );
    }
    assert_eq!(
        row(&rows, "class/seq-by-mistake/pipe.hcl")["datapath"],
        "seq"
    );
    assert_eq!(
        row(&rows, "class/flo/pipe.hcl")["programs"][0]["cycles"],
        48
    );
    if legacy_names {
        assert_eq!(
            column(&rows, "design")[expected.len()..],
            [r"class/\xc0\xee.hcl", r"class/\xd5\xc5.hcl"]
        );
    }
}

#[test]
fn students_are_found_in_sections_and_among_several_arguments() {
    let sandbox = Sandbox::new();
    sandbox
        .write("class/monday/ann/a.hcl", "word")
        .write("class/monday/bob/notes.txt", "none");
    let expected = [
        sandbox_path("class/monday/ann/a.hcl"),
        sandbox_path("class/monday/bob"),
    ];
    assert_eq!(
        column(&sandbox.run("grade class --json").json(1), "design"),
        expected
    );
    let rows = sandbox
        .run(&format!(
            "grade {} {} --json",
            sandbox_path("class/monday/ann"),
            expected[1]
        ))
        .json(1);
    assert_eq!(column(&rows, "design"), expected);
}

fn sandbox_path(path: &str) -> String {
    path.replace('/', std::path::MAIN_SEPARATOR_STR)
}

#[test]
fn a_mistake_of_the_teachers_is_refused_before_any_row() {
    let sandbox = Sandbox::new();
    sandbox
        .write(
            "ncopy.ys",
            "ncopy: xorq %rax, %rax\nandq %rdx, %rdx\njle Done\nDone: ret\n",
        )
        .write("stray.ys", "irmovq end, %rsp\nret\nend: .quad 0x400\n")
        .write("typo.ys", "irmovq $1, %rax\nadq %rax, %rax\nhalt\n");
    let cases = [
        ("--program ncopy.ys", "needs a driver"),
        ("--program stray.ys", "never reaches a `halt`"),
        ("--program typo.ys", "there is no instruction `adq`"),
        ("--require iadq", "no instruction `iadq`"),
    ];
    for (flags, message) in cases {
        let refusal = sandbox.run(&format!("grade pipe-std {flags}")).refusal();
        assert!(refusal.contains(message), "{refusal}");
    }
}

#[test]
fn the_datapath_is_shown_and_can_be_insisted_on() {
    let sandbox = Sandbox::new();
    sandbox.write("pipe-full.hcl", edited("seq-std", &[]));
    let csv = sandbox.run("grade pipe-full.hcl --count 0 --csv").exits(0);
    assert_eq!(
        csv,
        "design,verdict,extras,suspect,cause,datapath,notes\npipe-full.hcl,pass,,,,seq,\n"
    );
    let rows = sandbox
        .run("grade pipe-full.hcl --datapath pipe --json")
        .json(1);
    assert!(
        rows[0]["cause"]
            .as_str()
            .unwrap()
            .contains("this is a SEQ design"),
        "{rows}"
    );
}

#[test]
fn a_submission_gives_its_numbering_and_nothing_else() {
    let sandbox = Sandbox::with_examples(&["sum.ys"]);
    let lax = "format = 1\nrequire = []\n";
    sandbox
        .write("class/hclsim.toml", "format = 1\nrequire = \"iaddq\"\n")
        .write("class/ann/pipe/a.hcl", edited("pipe-full", &[]))
        .write(
            "class/ann/misc/isa.h",
            crate::courses::INSERTED.replace("I_POP2", "I_IADDQ, I_POP2"),
        )
        .write("class/bob/b.hcl", edited("pipe-std", &[]))
        .write("class/bob/hclsim.toml", lax)
        .write(
            "class/cy/c.hcl",
            "quote '#define I_IADDQ 1'\n".to_owned() + &project_text("hcl/pipe-std.hcl"),
        );
    sandbox.run("asm sum.ys").exits(0);

    let rows = sandbox
        .run("grade class --count 0 --program sum.ys --program sum.yo --json")
        .json(1);
    assert_eq!(column(&rows, "verdict"), ["pass", "fail", "error"]);
    let results: Vec<Value> = column(&rows[0]["programs"], "result");
    assert_eq!(
        json!([results, rows[0]["programs"][0]["cycles"]]),
        json!([["ok", "unsuitable"], 48])
    );
    assert!(
        rows[1]["notes"][0].as_str().unwrap().contains("is ignored"),
        "{rows}"
    );
}

#[test]
fn one_student_is_never_graded_by_other_settings_than_the_class() {
    let sandbox = Sandbox::new();
    let design = edited("pipe-std", &[]);
    let unusable = "format = 1\nrequire = \"nothing\"\n";
    sandbox
        .write("class/bob/b.hcl", &design)
        .write("class/bob/hclsim.toml", unusable);
    for alone in ["class/bob", "class/bob/b.hcl"] {
        sandbox.run(&format!("grade {alone} --count 0")).exits(0);
    }

    sandbox
        .write("class/hclsim.toml", "format = 1\nrequire = \"iaddq\"\n")
        .write("class/ann/a.hcl", &design)
        .write("class/cy/lab/c.hcl", &design)
        .write("class/cy/hclsim.toml", unusable)
        .write("class/di.hcl", &design);
    for alone in ["ann", "bob", "bob/b.hcl", "cy", "cy/lab", "di.hcl"] {
        let command = format!("grade class/{alone} --count 0");
        let refusal = sandbox.run(&command).refusal();
        assert!(refusal.contains("--settings"), "{refusal}");
        sandbox
            .run(&format!("{command} --settings class/hclsim.toml"))
            .exits(1);
    }
}

#[test]
fn a_misnamed_design_beside_another_is_mentioned() {
    let sandbox = Sandbox::new();
    sandbox
        .write("class/ann/pipe-std.hcl", "word")
        .write("class/ann/pipe-full.hcl.txt", "word")
        .write("class/ann/hcl.y", "");
    let notes = sandbox.run("grade class").err;
    assert!(notes.contains("pipe-full.hcl.txt"), "{notes}");
    assert!(!notes.contains("hcl.y"), "{notes}");
}

#[test]
fn a_students_folder_is_not_taken_for_a_class_with_settings() {
    let faulty = edited("pipe-full", &[("d_srcA == M_dstM : m_valM;", "")]);
    let sandbox = Sandbox::new();
    sandbox
        .write("stu/final/pipe-full.hcl", &faulty)
        .write("stu/hclsim.toml", "format = 1\nonly = [\"irmovq\"]\n");
    let is_refused = |ran: Ran| assert!(ran.refusal().contains("--settings"));
    is_refused(sandbox.run("grade stu"));
    is_refused(Ran::of(
        sandbox.hclsim("grade .").current_dir(sandbox.path("stu")),
        "",
    ));

    sandbox
        .write("stu/old-v2/pipe-full.hcl", &faulty)
        .write("stu/part-c/pipe-full.hcl", &faulty)
        .write("stu/draft.hcl", &faulty);
    is_refused(sandbox.run("grade stu"));
    is_refused(sandbox.run("grade stu/final stu/part-c"));

    sandbox.write("teacher.toml", "format = 1\n");
    sandbox
        .run("grade stu/final --count 0 --settings teacher.toml")
        .exits(1);
}

#[test]
fn each_design_is_paired_with_its_own_function() {
    // The designs in a folder, the functions in it, and the function that each design gets.
    let folders = [
        (
            "bob-1-PIPE-full.hcl",
            "bob-1-ncopy.ys bob-10-ncopy.ys ncopy.ys",
            "bob-1-ncopy.ys",
        ),
        (
            "ann-1-pipe-full.hcl bob-1-pipe-full.hcl",
            "ncopy.ys",
            "missing missing",
        ),
        (
            "Piper_Pipe.hcl piper-jones-pipe.hcl",
            "piper-NCOPY.ys ncopy.ys",
            "piper-NCOPY.ys missing",
        ),
        (
            "ann-cpu.hcl bob.hcl",
            "ann-ncopy.ys ncopy.ys",
            "ann-ncopy.ys missing",
        ),
        (
            "pipe-full-ann.hcl pipe-full-bob.hcl",
            "ncopy-ann.ys ncopy.ys",
            "ncopy-ann.ys missing",
        ),
        (
            "pipe-full-old.hcl pipe-full.hcl",
            "ncopy-old.ys ncopy.ys",
            "ncopy-old.ys ncopy.ys",
        ),
        ("mine.hcl", "first-ncopy.ys ncopy.ys", "ncopy.ys"),
        ("cy.1.pipe.hcl", "cy-1-ncopy.ys cy_1_ncopy.ys", "error"),
    ];
    for (designs, functions, expected) in folders {
        let sandbox = Sandbox::new();
        for design in designs.split(' ') {
            sandbox.write(design, edited("pipe-full", &[]));
        }
        for function in functions.split(' ') {
            sandbox.write(function, "ncopy: ret");
        }
        let command = format!("grade {designs} --count 0 --cpe ncopy.ys --json");
        let scores = column(&sandbox.run(&command).json(1), "cpe");
        let scored = Vec::from_iter(scores.iter().map(|score| {
            let was_run = score["result"] == "wrong";
            score[if was_run { "file" } else { "result" }]
                .as_str()
                .unwrap()
        }));
        assert_eq!(scored.join(" "), expected, "{designs}");
    }
}

#[test]
fn a_submission_that_is_not_the_processor_that_was_set_is_flagged() {
    let plain = project_text("examples/ncopy.ys");
    let design = edited("pipe-full", &[]);
    // Its function 4 adds.
    let private_function = edited(
        "pipe-full",
        &[(
            "E_icode == IOPQ : E_ifun",
            "E_icode == IOPQ && E_ifun != 4 : E_ifun",
        )],
    );
    // Its `iaddq` takes a function code, and so can subtract.
    let private_form = edited(
        "pipe-full",
        &[(
            "E_icode == IOPQ : E_ifun",
            "E_icode in { IOPQ, IIADDQ } : E_ifun",
        )],
    );
    let private_code = "quote '#define I_SKIP 14'\nwordsig ISKIP 'I_SKIP'\n".to_owned()
        + &edited("pipe-full", &[("IHALT, INOP,", "IHALT, INOP, ISKIP,")]);
    let students = [
        ("a", design.clone(), plain.clone(), ""),
        (
            "b",
            private_function.clone(),
            plain.replace("addq %r8, %rax", ".byte 0x64\n.byte 0x80"),
            "private instruction, leaves the ISA",
        ),
        ("c", private_function, plain.clone(), "private instruction"),
        (
            "d",
            private_form,
            plain.replace("subq %r8, %rdx", ".byte 0xc1\n.byte 0xf2\n.quad 1"),
            "private instruction, leaves the ISA",
        ),
        ("e", private_code, plain.clone(), "private instruction"),
        (
            "f",
            "quote '#define I_IADDQ 14'\n".to_owned() + &design,
            plain.clone(),
            "renumbered",
        ),
        ("g", edited("seq-full", &[]), plain, "other datapath"),
        (
            "h",
            edited("y86-32/pipe-full", &[]),
            project_text("examples/ncopy32.ys"),
            "other word size",
        ),
    ];
    let sandbox = Sandbox::new();
    for (name, design, function, _) in &students {
        sandbox
            .write(&format!("class/{name}/pipe-full.hcl"), design)
            .write(&format!("class/{name}/ncopy.ys"), function);
    }
    let grade = |flags: &str| {
        let command = format!("grade class --count 0 {flags}");
        sandbox.run(&command).exits(0)
    };
    let rows: Value = serde_json::from_str(&grade("--cpe ncopy.ys --json")).unwrap();
    let table = grade("--cpe ncopy.ys");
    let csv = grade("--cpe ncopy.ys --csv");
    for (at, (.., flags)) in students.iter().enumerate() {
        let expected = Vec::from_iter(flags.split_terminator(", "));
        assert_eq!(rows[at]["flags"], json!(expected), "{}", rows[at]);
        let line = |text: &str| text.lines().nth(at + 1).unwrap().to_owned();
        assert!(line(&table).contains(flags), "{table}");
        assert!(line(&csv).trim_end_matches('"').ends_with(flags), "{csv}");
    }
    for format in ["", "--csv"] {
        let unscored = grade(format);
        let row = unscored.lines().nth(6).unwrap();
        assert!(row.contains("renumbered"), "{unscored}");
    }
    let rows = sandbox
        .run("grade class/f --count 0 -D I_IADDQ=14 --json")
        .json(0);
    assert_eq!(rows[0]["flags"], json!([]));
}

#[test]
fn scoring_is_held_to_the_budget() {
    let padding = (0..200).map(|n| format!("word extra{n} = [ D_icode == {n} : D_valC; ];\n"));
    let sandbox = Sandbox::new();
    sandbox.write(
        "pipe-full.hcl",
        edited("pipe-full", &[]) + &String::from_iter(padding),
    );
    let score_of = |function: &str, exit| {
        let command = "grade pipe-full.hcl --count 0 --cpe ncopy.ys --budget 2 --json";
        let mut rows = sandbox.write("ncopy.ys", function).run(command).json(exit);
        assert_eq!(rows[0]["verdict"], "pass");
        rows[0]["cpe"].take()
    };
    let plain = project_text("examples/ncopy.ys");
    assert_eq!(score_of(&plain, 0)["result"], "correct");

    let wait = "irmovq $100, %rcx\nwait: iaddq $-1, %rcx\njg wait\nmrmovq";
    let slow = plain.replace("mrmovq", wait);
    let score = score_of(&slow, 1);
    assert_eq!(score["result"], "error");
    assert!(
        score["notes"][0].as_str().unwrap().contains("budget"),
        "{score}"
    );
}
