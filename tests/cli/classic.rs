//! `tests/classic` holds programs beside what the classic tools printed for them.

use std::fs::read_to_string;

use crate::support::{Sandbox, edited, project_files, project_text};

/// Each edition's folder, and the prefix of its bundled designs.
const EDITIONS: [(&str, &str); 2] = [
    ("tests/classic/y86-64", ""),
    ("tests/classic/y86-32", "y86-32/"),
];

#[test]
fn listings_match_yas() {
    for (folder, _) in EDITIONS {
        for path in project_files(folder, ".ys") {
            let name = path.to_str().unwrap();
            let expected = read_to_string(path.with_extension("yo")).unwrap();
            let ran = Sandbox::new().run_with(&["asm", name, "-o", "-"], "");
            assert_eq!(ran.err, "");
            assert_eq!(ran.exits(0), expected, "{name}");
        }
    }
}

/// `PROGRAM.TOOL.txt` is what `yis`, or the simulator built from a design, printed.
#[test]
fn runs_match_yis_ssim_and_psim() {
    for (folder, edition) in EDITIONS {
        for path in project_files(folder, ".txt") {
            let name = path.to_str().unwrap();
            let (stem, tool) = name.trim_end_matches(".txt").rsplit_once('.').unwrap();
            let program = format!("{stem}.yo");
            let design = format!("{edition}{tool}");
            let limit = if stem.ends_with("endless") {
                "20"
            } else {
                "10000"
            };
            let arguments: &[&str] = match tool {
                "yis" => &["yis", &program, limit],
                _ => &["-t", &design, "-v", "2", &program, "-l", limit],
            };
            let expected = read_to_string(&path).unwrap();
            let code = i32::from(expected.contains("ISA Check Fails"));
            let printed = Sandbox::new().run_with(arguments, "").exits(code);
            assert_eq!(printed, expected, "{name}");
        }
    }
}

#[test]
fn lower_verbosities_leave_out_the_trace_and_then_the_state() {
    let sandbox = Sandbox::new();
    let program = project_text("tests/classic/y86-64/bad-stack.yo");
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
    sandbox.write("my.hcl", edited("pipe-std", &conflicting));
    let trace = sandbox
        .run_with(&["my.hcl", "-", "-v", "2"], "irmovq $1, %rax\nhalt\n")
        .exits(0);
    let complaint = "PC: Conflicting control signals for pipe register\n";
    for next_line in [
        "\tWriteback: Wrote 0x1 to register %rax\n",
        "6 instructions executed\n",
    ] {
        let expected = format!("{complaint}{next_line}");
        assert!(trace.contains(&expected), "{trace}");
    }
}
