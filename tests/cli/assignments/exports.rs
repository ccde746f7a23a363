//! What comes from Canvas, Moodle and Gradescope, and what goes back.

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;

use super::{right_design, right_program, totals, with_assignment};

fn zipped(entries: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for &(name, bytes) in entries {
        zip.start_file(name, SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

#[test]
fn each_platforms_export_gives_a_row_for_each_student() {
    let sandbox = with_assignment(&[]);
    let right = right_program().into_bytes();
    let own_zip = zipped(&[("lab/double.ys", &right)]);
    let list = b"---\nsubmission_1:\n  :submitters:\n  - :name: Ann Lee\n    :sid: '7'\n\
                 submission_2:\n  :submitters:\n  - :name: Bob\n";
    let canvas = zipped(&[
        ("leeann_11_901_double-1.ys", &right),
        ("bob_LATE_12_902_work.zip", &own_zip),
        ("cat_13_903_essay.pdf", b""),
    ]);
    let moodle = zipped(&[
        ("张伟_21_assignsubmission_file_/double.ys", &right),
        ("Bob B_22_assignsubmission_file_/double.ys", b"halt"),
    ]);
    let gradescope = zipped(&[
        ("assignment_5_export/submission_metadata.yml", list),
        ("assignment_5_export/submission_1/double.ys", &right),
        ("assignment_5_export/submission_2/notes.txt", b""),
    ]);
    for (export, expected) in [
        (canvas, &[("bob", 4.0), ("cat", 0.0), ("leeann", 4.0)][..]),
        (moodle, &[("Bob B", 0.0), ("张伟", 4.0)]),
        (gradescope, &[("Ann Lee", 4.0), ("Bob", 0.0)]),
    ] {
        sandbox.write("class.zip", export);
        let class = sandbox
            .run("grade class.zip --assignment a.toml --json")
            .json(1);
        let mut found = totals(&class);
        found.sort_by_key(|&(name, _)| name);
        assert_eq!(found, expected);
    }
}

#[test]
fn a_bad_zip_file_harms_only_its_owner() {
    let sandbox = with_assignment(&[]);
    let right = right_program().into_bytes();
    sandbox
        .write("class/ann/double.ys", &right)
        .write(
            "class/bomb.zip",
            zipped(&[("double.ys", &vec![b' '; 20 << 20])]),
        )
        .write("class/broken.zip", "PK, and no more")
        .write("class/climber.zip", zipped(&[("../ann/double.ys", &right)]));
    let ran = sandbox.run("grade class --assignment a.toml --json --feedback told");
    let class = ran.json(1);
    let expected = [
        ("ann", 4.0),
        ("bomb", 0.0),
        ("broken", 0.0),
        ("climber", 0.0),
    ];
    assert_eq!(totals(&class), expected);
    assert!(sandbox.read("told/bomb.txt").contains("more than"));
    assert!(
        sandbox
            .read("told/climber.txt")
            .contains("leads out of the archive")
    );
}

#[cfg(unix)]
#[test]
fn a_link_to_anothers_work_earns_nothing() {
    let sandbox = with_assignment(&[]);
    sandbox
        .write("class/ann/double.ys", right_program())
        .write("class/bob/notes.txt", "");
    std::os::unix::fs::symlink("../ann/double.ys", sandbox.path("class/bob/double.ys")).unwrap();
    let class = sandbox
        .run("grade class --assignment a.toml --json")
        .json(1);
    assert_eq!(totals(&class), [("ann", 4.0), ("bob", 0.0)]);
}

#[test]
fn the_gradebook_opens_in_a_spreadsheet_with_no_formula() {
    let sandbox = with_assignment(&[]);
    sandbox
        .write("class/=1+1/double.ys", right_program())
        .write("class/张伟/double.ys", right_program());
    let csv = sandbox
        .run("grade class --assignment a.toml --csv")
        .exits(1);
    let lines = Vec::from_iter(csv.lines());
    assert!(lines[0].starts_with("\u{feff}student,id,total,design,double,"));
    assert!(lines[1].starts_with("'=1+1,,4,0,4,"), "{csv}");
    assert!(lines[2].starts_with("张伟,,4,0,4,"), "{csv}");
}

#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
#[test]
fn the_autograder_runs_as_gradescope_runs_it() {
    let sandbox = with_assignment(&[]);
    sandbox
        .run("new --assignment a.toml --autograder auto.zip")
        .exits(0);
    let file = std::fs::File::open(sandbox.path("auto.zip")).unwrap();
    let mut archive = zip::ZipArchive::new(file).unwrap();
    archive.extract(sandbox.path("autograder/source")).unwrap();
    std::fs::remove_file(sandbox.path("a.toml")).unwrap();
    let script = sandbox.read("autograder/source/run_autograder");
    sandbox
        .write("autograder/run_autograder", script)
        .write("autograder/submission/work/cpu.hcl", right_design());
    for script in ["autograder/source/setup.sh", "autograder/run_autograder"] {
        sandbox.execute("bash", &[script], "").exits(0);
    }

    let results = sandbox.read("autograder/results/results.json");
    let results: serde_json::Value = serde_json::from_str(&results).unwrap();
    assert_eq!(results["score"], 10.0);
    let tests = results["tests"].as_array().unwrap().iter();
    let rows = tests.map(|it| format!("{} {} {}", it["score"], it["max_score"], it["visibility"]));
    let expected = [
        r#"2.0 2.0 "visible""#,
        r#"3.0 3.0 "visible""#,
        r#"5.0 5.0 "after_published""#,
        r#"0.0 2.0 "visible""#,
        r#"0.0 2.0 "visible""#,
    ];
    assert_eq!(Vec::from_iter(rows), expected);
}
