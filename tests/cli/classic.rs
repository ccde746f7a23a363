//! `tests/classic` holds programs beside what the classic tools printed for them.

use std::fs::read_to_string;

use crate::support::{Sandbox, project_files};

const EDITIONS: [(&str, &str); 2] = [
    ("tests/classic/y86-64", ""),
    ("tests/classic/y86-32", "y86-32/"),
];

#[test]
fn listings_match_yas() {
    for path in EDITIONS
        .iter()
        .flat_map(|(folder, _)| project_files(folder, ".ys"))
    {
        let ran = Sandbox::new().run_with(&["asm", path.to_str().unwrap(), "-o", "-"], "");
        assert_eq!(ran.err, "");
        assert_eq!(
            ran.exits(0),
            read_to_string(path.with_extension("yo")).unwrap(),
            "{}",
            path.display()
        );
    }
}

#[test]
fn runs_match_yis_ssim_and_psim() {
    for (folder, edition) in EDITIONS {
        for path in project_files(folder, ".txt") {
            let (stem, tool) = path
                .to_str()
                .unwrap()
                .trim_end_matches(".txt")
                .rsplit_once('.')
                .unwrap();
            let (program, design) = (format!("{stem}.yo"), format!("{edition}{tool}"));
            let limit = if stem.ends_with("endless") {
                "20"
            } else {
                "10000"
            };
            let expected = read_to_string(&path).unwrap();
            let ran = match tool {
                "yis" => Sandbox::new().run_with(&["yis", &program, limit], ""),
                _ => {
                    Sandbox::new().run_with(&["-t", &design, "-v", "2", &program, "-l", limit], "")
                }
            };
            assert_eq!(
                ran.exits(expected.contains("ISA Check Fails").into()),
                expected,
                "{}",
                path.display()
            );
        }
    }
}

#[test]
fn lower_verbosities_leave_out_the_trace_and_then_the_state() {
    let sandbox = Sandbox::new();
    let program = crate::support::project_text("tests/classic/y86-64/bad-stack.yo");
    let run = |design, level| {
        sandbox
            .run_with(&[design, "-t", "-v", level], &program)
            .exits(1)
    };
    let verdict = "PC = 0xa, Invalid stack address 0xfffffffffffffff8\nISA Check Fails\n";
    assert_eq!(
        run("pipe-std", "0"),
        format!("{verdict}CPI: 2 cycles/2 instructions = 1.00\n")
    );
    assert_eq!(
        run("seq-std", "0"),
        format!("Y86-64 Processor: seq-std.hcl\n{verdict}")
    );
    let full = run("pipe-std", "2");
    assert_eq!(
        run("pipe-std", "1"),
        full[full.find("6 instructions executed").unwrap()..]
    );
}

#[test]
fn a_conflict_is_reported_before_its_cycles_writes_and_in_the_last_cycle_too() {
    let conflicting = [
        ("F_bubble = 0", "F_bubble = W_icode in { IIRMOVQ, IHALT }"),
        ("F_stall = ", "F_stall = W_icode != INOP || "),
    ];
    let sandbox = Sandbox::new();
    sandbox.write("my.hcl", crate::support::edited("pipe-std", &conflicting));
    let trace = sandbox
        .run_with(&["my.hcl", "-", "-v", "2"], "irmovq $1, %rax\nhalt\n")
        .exits(0);
    let complaint = "PC: Conflicting control signals for pipe register\n";
    assert!(
        trace.contains(&format!(
            "{complaint}\tWriteback: Wrote 0x1 to register %rax\n"
        )),
        "{trace}"
    );
    assert!(
        trace.contains(&format!("{complaint}6 instructions executed\n")),
        "{trace}"
    );
}
