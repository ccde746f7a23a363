//! The default report, the flags that shape a run, the assembler and the shims.

use serde_json::json;

use crate::support::{Sandbox, edited, project_text};

#[test]
fn the_default_report() {
    insta::assert_snapshot!(
        Sandbox::with_examples(&["sum.ys"])
            .run("pipe-std sum.ys -t")
            .exits(0)
    );
}

#[test]
fn json_has_true_counts_and_the_changes() {
    let sandbox = Sandbox::with_examples(&["sum.ys"]);
    let report = sandbox.run("--json pipe-std sum.ys").json(0);
    // 34 instructions, 4 cycles to fill, 5 loads used at once, 1 mispredicted jump and 1 ret.
    assert_eq!(report["status"], "HLT");
    assert_eq!(report["instructions"], 34);
    assert_eq!(report["cycles"], 48);
    assert_eq!(
        report["lost_cycles"],
        json!({ "load_use": 5, "mispredict": 2, "ret": 3, "other": 0 })
    );
    assert_eq!(report["registers"]["%rax"], "0xbd");
    assert_eq!(report["memory"], json!({ "0x1f8": "0x27" }));
    assert_eq!(report["line"], 7);
    assert_eq!(sandbox.run("seq-std sum.ys --json").json(0)["cycles"], 34);
}

#[test]
fn lost_cycles_add_up_on_every_pipeline() {
    const FILL_CYCLES: u64 = 4;
    let sandbox = Sandbox::with_examples(&["fib.ys"]);
    let instructions = sandbox.run("seq-std fib.ys --json").json(0)["instructions"]
        .as_u64()
        .unwrap();
    for design in [
        "std", "nobypass", "nt", "btfnt", "lf", "1w", "2bit", "retstack",
    ] {
        let report = sandbox
            .run(&format!("pipe-{design} fib.ys --json -t"))
            .json(0);
        let by_cause = report["lost_cycles"].as_object().unwrap();
        let lost: u64 = by_cause.values().map(|lost| lost.as_u64().unwrap()).sum();
        let cycles = FILL_CYCLES + instructions + lost;
        assert_eq!(report["instructions"], instructions, "{design}");
        assert_eq!(report["cycles"], cycles, "{design}");
    }
}

#[test]
fn the_limit_counts_cycles_and_checks_what_was_completed() {
    let sandbox = Sandbox::new();
    sandbox.write("p.yo", project_text("tests/classic/y86-64/endless.yo"));
    assert_eq!(
        sandbox.run("pipe-std p.yo --json").json(0)["cycles"],
        1_000_000
    );
    for design in ["pipe-std", "seq-std"] {
        for limit in 1..14 {
            let command = format!("{design} p.yo -l {limit} -t --json");
            let report = sandbox.run(&command).json(0);
            assert_eq!(report["cycles"], limit, "{command}");
            assert_eq!(report["limit_reached"], true, "{command}");
            assert_eq!(report["status"], "AOK", "{command}");
        }
    }
    sandbox.run("pipe-broken p.yo -l 100 -t").exits(1);
}

#[test]
fn a_faulting_instruction_has_no_effect_in_the_check() {
    let sandbox = Sandbox::new();
    sandbox
        .write("push.ys", "pushq %rax\n")
        .write("pop.ys", "irmovq $0x4000, %rsp\npopq %rax\n");
    for command in [
        "pipe-std push.ys",
        "seq-std push.ys",
        "pipe-std pop.ys",
        "pipe-1w pop.ys",
    ] {
        assert_eq!(
            sandbox.run(&format!("{command} -t --json")).json(0)["status"],
            "ADR"
        );
    }
}

#[test]
fn memory_can_be_larger() {
    let sandbox = Sandbox::new();
    let program = "irmovq $7, %rax\nrmmovq %rax, 0x8000(%rbx)\nhalt\n";
    let run = |flags: &[&str]| {
        let arguments = [&["pipe-std", "-", "--json", "-t"], flags].concat();
        sandbox.run_with(&arguments, program).json(0)
    };
    assert_eq!(run(&[])["status"], "ADR");
    assert_eq!(
        run(&["--mem-size", "0x10000"])["memory"],
        json!({ "0x8000": "0x7" })
    );
}

#[test]
fn names_are_bound_by_their_quoted_text() {
    let declarations = "wordsig OP 'I_ALU'\n\
                        wordsig OP 'I_NOP'\n\
                        wordsig E_ifun 'id_ex_curr->icode'\n\
                        wordsig function 'id_ex_curr->ifun'\n\
                        wordsig unused 'no such C; at all'\n";
    let renaming = ("E_icode == IOPQ : E_ifun", "E_ifun == OP : function");
    let design = declarations.to_owned() + &edited("pipe-std", &[renaming]);
    Sandbox::with_examples(&["fib.ys"])
        .write("my.hcl", design)
        .run("my.hcl fib.ys -t")
        .exits(0);
}

#[test]
fn constants_come_from_the_flag_then_the_header_then_the_book() {
    let design = "wordsig ISKIP 'I_SKIP'\n".to_owned()
        + &edited("seq-std", &[("IHALT, INOP", "IHALT, ISKIP, IIADDQ, INOP")]);
    let sandbox = Sandbox::new();
    sandbox.write("sim/seq/my.hcl", design);
    // A byte that the design accepts is skipped, and the zero after it halts.
    let status = |byte: &str, flags: &str| {
        sandbox.write("p.ys", format!(".byte {byte}\n"));
        let command = format!("sim/seq/my.hcl p.ys --json {flags}");
        sandbox.run(&command).json(0)["status"].clone()
    };
    assert_eq!(status("0xe0", "-D I_SKIP=14"), "HLT");
    assert_eq!(status("0xc0", "-DI_SKIP=0xe"), "HLT");
    assert_eq!(status("0xf0", "-D I_SKIP=14"), "INS");

    sandbox.write(
        "sim/misc/isa.h",
        "typedef enum { I_POPQ = 11, /* ours */ I_POP2, I_IADDQ,\n I_X, I_SKIP } itype_t;\n",
    );
    assert_eq!(status("0xf0", ""), "HLT");
    assert_eq!(status("0xd0", ""), "HLT");
    assert_eq!(status("0xc0", ""), "INS");
    assert_eq!(status("0xf0", "-D I_SKIP=14"), "INS");
}

#[test]
fn detection_can_be_overridden() {
    let sandbox = Sandbox::with_examples(&["sum32.ys"]);
    // `word` suggests 64 bits, and `new_pc` suggests SEQ.
    let design = project_text("hcl/y86-32/seq+-std.hcl").replace("\nint ", "\nword ");
    sandbox.write("my.hcl", design + "word new_pc = 0;\n");
    sandbox.run("my.hcl sum32.ys").refusal();
    sandbox
        .run("my.hcl sum32.ys -t --bits 32 --datapath seq+")
        .exits(0);
}

#[test]
fn new_writes_each_design_that_it_lists() {
    let sandbox = Sandbox::new();
    let list = sandbox.run("new").exits(0);
    for name in list.lines().map(|line| line.split(' ').next().unwrap()) {
        assert_eq!(
            sandbox.run(&format!("new {name} -o -")).exits(0),
            project_text(&format!("hcl/{name}.hcl"))
        );
    }
    sandbox.run("new y86-32/pipe-full").exits(0);
    assert_eq!(
        sandbox.run("check pipe-full.hcl").exits(0),
        "pipe-full.hcl compiles (PIPE, 32-bit Y86).\n"
    );
}

#[test]
fn the_assembler_takes_what_yas_takes_and_more() {
    let lines = [
        (
            "start: irmovq 010, %rax /* decimal",
            "0x000: 30f00a00000000000000 ",
        ),
        (
            "mrmovq $8(%rax),%rbx // a dollar",
            "0x00a: 50300800000000000000 ",
        ),
        ("nop: call $nop", "0x014: 801400000000000000   "),
        (
            ".L1: _x: IRMOVQ $-0x10, %RAX",
            "0x01d: 30f0f0ffffffffffffff ",
        ),
        ("jmp .L1", "0x027: 701d00000000000000   "),
        (".pos0xfff", "0xfff:                      "),
        (".word -1", "0xfff: ffff                 "),
        ("nop", "0x1001:10                    "),
        ("# late", "                             "),
    ];
    let program = lines.map(|(text, _)| text).join("\n");
    let listing = lines.map(|(text, code)| format!("{code}| {text}\n"));
    let ran = Sandbox::new().run_with(&["asm", "-"], &program);
    assert_eq!(ran.err, "");
    assert_eq!(ran.exits(0), listing.concat());
}

#[cfg(unix)]
#[test]
fn shims_have_the_classic_defaults_and_see_each_edit() {
    let sandbox = Sandbox::new();
    let design = "it's $(a) design/pipe-std.hcl";
    sandbox
        .write(design, project_text("hcl/pipe-std.hcl"))
        .write("p.ys", project_text("tests/classic/y86-64/forward.ys"));
    sandbox
        .run_with(&["shim", "psim", design, "-o", "psim"], "")
        .exits(0);
    for tool in ["yas", "yis", "ssim"] {
        sandbox.run(&format!("shim {tool} -o {tool}")).exits(0);
    }
    let run = |tool: &str, arguments: &[&str], input: &str| {
        sandbox.execute("sh", &[&[tool], arguments].concat(), input)
    };
    let classic = |ending: &str| project_text(&format!("tests/classic/y86-64/forward.{ending}"));

    assert_eq!(run("yas", &["p.ys"], "").exits(0), "");
    assert_eq!(sandbox.read("p.yo"), classic("yo"));
    assert_eq!(run("yis", &["p.yo"], "").exits(0), classic("yis.txt"));
    assert_eq!(
        run("psim", &["-t", "p.yo"], "").exits(0),
        classic("pipe-std.txt")
    );
    assert_eq!(
        run("ssim", &["-t"], &classic("yo")).exits(0),
        classic("seq-std.txt")
    );

    sandbox.write(design, project_text("hcl/pipe-broken.hcl"));
    let report = run("psim", &["-v", "0", "-t", "p.yo"], "").exits(0);
    assert!(report.contains("ISA Check Fails"), "{report}");
    run("psim", &["missing.yo"], "").exits(1);
}

#[cfg(unix)]
#[test]
fn g_warns_of_a_run_once_and_a_shim_not_at_all() {
    use std::process::Command;

    use crate::support::Ran;

    let sandbox = Sandbox::new();
    // A move whose condition nothing defines.
    sandbox.write("p.ys", ".byte 0x27\n.byte 0x01\nhalt\n");
    sandbox.run("shim ssim -o ssim").exits(0);
    let warnings = |command: &mut Command| {
        let ran = Ran::of(command.env("BROWSER", "true"), "");
        assert_eq!(ran.code, 0, "{ran:?}");
        assert!(ran.err.contains("Opened "), "{ran:?}");
        ran.err.matches("warning:").count()
    };
    assert_eq!(warnings(&mut sandbox.hclsim("seq-std p.ys -g")), 1);
    assert_eq!(warnings(&mut sandbox.hclsim("seq-std p.ys -g -v 1")), 1);
    assert_eq!(
        warnings(sandbox.command("sh").args(["ssim", "-g", "p.ys"])),
        0
    );
}
