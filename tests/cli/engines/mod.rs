//! Whichever engine runs a program, the answer is the same.

mod large;

use crate::support::{Sandbox, project};

const WORKLOADS: [&str; 3] = ["alu", "calls", "sort"];

fn run(design: &str, workload: &str, flags: &str) -> String {
    let program = project(&format!("benches/workloads/{workload}.ys"));
    let arguments: Vec<&str> = [design, &program]
        .into_iter()
        .chain(flags.split(' '))
        .collect();
    let ran = Sandbox::new().run_with(&arguments, "");
    assert_eq!(ran.err, "", "progress is only for a terminal");
    ran.exits(0)
}

#[test]
fn every_engine_gives_the_same_counts_and_state() {
    for (design, workload) in ["pipe-std", "pipe-2bit", "seq+-std"]
        .into_iter()
        .zip(WORKLOADS.iter().rev())
    {
        let report = |engine| {
            run(
                design,
                workload,
                &format!("-t --json -l 700001 --engine {engine}"),
            )
        };
        let interpreted = report("interp");
        assert!(interpreted.contains("\"cycles\": 700001"), "{interpreted}");
        assert_eq!(report("auto"), interpreted);
        assert_eq!(report("jit"), interpreted);
    }
}

#[test]
fn the_classic_counts_are_the_same_on_every_engine() {
    let report = |engine| {
        run(
            "pipe-std",
            "sort",
            &format!("-v 1 -l 500000 --engine {engine}"),
        )
    };
    let interpreted = report("interp");
    assert!(
        interpreted.starts_with("500000 instructions executed"),
        "{interpreted}"
    );
    assert_eq!(report("auto"), interpreted);
}

/// The cycles and `%rax` are those that `benches/yardstick.c` prints.
#[cfg(feature = "jit")]
#[test]
fn the_workloads_run_to_their_known_ends() {
    let ends = [
        ("42,000,010 cycles", "0x0000105ef3c8e6c0"),
        ("54,457,716 cycles", "0x0000000000148add"),
        ("53,471,081 cycles", "0x8cabe5a45fe49e50"),
    ];
    for (workload, (cycles, result)) in WORKLOADS.into_iter().zip(ends) {
        let report = run("pipe-std", workload, "-t -l 100000000");
        for expected in [cycles, &format!("%rax  {result}"), "ISA Check Succeeds"] {
            assert!(report.contains(expected), "{expected} is not in {report}");
        }
    }
}

/// Linux shows when a process has begun to catch a signal, so the test need not guess at a delay.
#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_prints_the_state_so_far_and_then_takes_its_course() {
    use std::os::unix::process::ExitStatusExt;
    use std::process::{Command, Stdio};

    const SIGINT: i32 = 2;
    let sandbox = Sandbox::new();
    sandbox.write("spin.ys", "irmovq $7, %rax\nspin: jmp spin\n");
    let mut command = Command::new(env!("CARGO_BIN_EXE_hclsim"));
    command
        .arg("pipe-std")
        .arg(sandbox.path("spin.ys"))
        .args(["-l", "100000000000"]);
    let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
    let id = child.id().to_string();
    let is_listening = || {
        let status = std::fs::read_to_string(format!("/proc/{id}/status")).unwrap();
        let caught = status
            .lines()
            .find_map(|line| line.strip_prefix("SigCgt:"))
            .unwrap();
        u64::from_str_radix(caught.trim(), 16).unwrap() >> (SIGINT - 1) & 1 == 1
    };
    let pause = || std::thread::sleep(std::time::Duration::from_millis(50));
    while !is_listening() {
        assert!(
            child.try_wait().unwrap().is_none(),
            "the run ended without listening"
        );
        pause();
    }
    pause();
    sandbox
        .execute("sh", &["-c", "kill -INT $0", &id], "")
        .exits(0);
    let output = child.wait_with_output().unwrap();
    let report = String::from_utf8(output.stdout).unwrap();
    assert!(
        report.contains("Stopped by Ctrl-C after") && report.contains("%rax  0x0000000000000007"),
        "{report}"
    );
    assert_eq!(output.status.signal(), Some(SIGINT));
}
