//! What users read when their input is wrong. Each case is a slip made in a good file, and its
//! snapshot in `snapshots` is everything that hclsim says about it.

mod designs;

use crate::support::{Sandbox, edited, project_text};

fn snapshot(name: &str, text: String) {
    insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(name, text);
    });
}

/// Each file's name and text.
const PROGRAM_ERRORS: &[(&str, &str)] = &[
    (
        "x86_habits.ys",
        "movq %rax, %rbx\n\
         movq $1, %rax\n\
         movq 8(%rsp), %rax\n\
         cmpq %rax, %rbx\n\
         addq $1, %rax\n\
         incq %rax\n\
         mrmovq (%rax,%rbx,8), %rcx\n\
         rrmovq $1, %rax\n",
    ),
    (
        "labels.ys",
        "loop:\n    jmp lop\ndone\n    jmp done\n    call missing\n",
    ),
    (
        "operands.ys",
        "addq rax, %rbx\n\
         pushq %r15\n\
         pushq %eax\n\
         addq %rax %rbx\n\
         irmovq $1\n\
         nop ; wait\n\
         addq %rax，%rbx\n\
         irmovq $1+2, %rax\n\
         irmovq $1O, %rax\n",
    ),
    (
        "mnemonics.ys",
        "irmovq $1, %rax\n\
         irmvoq $1, %rax\n\
         addl %rax, %rax\n\
         leave\n\
         .qaud 1\n\
         .pos -1\n\
         .align 0\n",
    ),
    (
        "wide_characters.ys",
        "\tnop # 空操作\n标签: addq %rax, %rbx\n",
    ),
    (
        "damaged.yo",
        "0x000: 30f00 | irmovq $1, %rax\n\
         0x00a: 6O03 | addq %rax, %rbx\n\
         0x00c 10 | nop\n\
         x00d: 10 | nop\n\
         0x00e: 60 03 | addq %rax, %rbx\n",
    ),
    ("too_large.ys", "halt\n.pos 0x4000\n.quad 1\n"),
    ("no_code.ys", "# only a comment\nstack:\n"),
    ("other_edition.ys", "irmovl $1, %eax\nhalt\n"),
    ("other_edition.yo", "0x000: 30f001000000\n0x006: 00\n"),
];

const PROGRAM_WARNINGS: &[(&str, &str)] = &[
    (
        "doubtful.ys",
        "top: nop\n\
         top: addq %rax, %rbx, %rcx\n\
         .byte 300\n\
         .quad 18446744073709551615\n\
         late: .pos 1\n\
         halt\n",
    ),
    ("short.yo", "0x000: 30f001 | irmovq $1, %rax\n"),
];

#[test]
fn errors_and_warnings_in_programs() {
    for (programs, code) in [(PROGRAM_ERRORS, 2), (PROGRAM_WARNINGS, 0)] {
        for (name, text) in programs {
            let ran = Sandbox::new()
                .write(name, text)
                .run(&format!("seq-std {name}"));
            assert_eq!(ran.code, code, "{name}: {}", ran.err);
            snapshot(&format!("program_{}", name.replace('.', "_")), ran.err);
        }
    }
}

#[test]
fn wrong_kinds_of_file() {
    let sandbox = Sandbox::with_examples(&["sum.ys", "mux4.hcl"]);
    sandbox
        .write("my.hcl", project_text("hcl/pipe-std.hcl"))
        .write("empty.hcl", "")
        .write("psim", b"\x7fELF\x02\x01\0\0\0\0");

    sandbox.run("asm sum.ys").exits(0);
    let commands = [
        "sum.yo my.hcl",
        "sum.ys my.hcl",
        "my.hcl my.hcl",
        "my.hcl pipe-std",
        "y86-32/pipe-std sum.yo",
        "empty.hcl sum.ys",
        "my.hcl psim",
        "mux4.hcl sum.ys",
        "pipe-full.hcl sum.ys",
        "tset my.hcl",
        "my.hcl none.yo",
        "my.hcl sum.ys --datapath seq",
        "my.hcl",
    ];
    let said = commands.map(|command| {
        format!(
            "$ hclsim {command}\n{}\n",
            sandbox.run(command).refusal().trim_end()
        )
    });
    snapshot("wrong_kinds_of_file", said.join("\n"));
}

#[test]
fn instruction_set_files() {
    let good = project_text("isa/jm.toml");
    let slips = [
        ("format = 1", "format = 2"),
        ("format = 1", ""),
        ("0xE0", "0x60"),
        ("0xE0", "14"),
        ("\"jm\"", "\"jmp\""),
        ("V, rB\"", "V, rC\""),
        ("R[rB] + V]\"", "R[rA] + V]\""),
        ("PC = M", "PC == M"),
        ("+ V]\"", "+ valp]\""),
        ("PC = M", "pc = M"),
        ("effect", "efect"),
        ("\"I_JM\"", "I_JM"),
    ];
    let said = slips.map(|(old, new)| {
        Sandbox::new()
            .write("my.toml", good.replacen(old, new, 1))
            .run("check pipe-std --isa my.toml")
            .refusal()
    });
    let clash = Sandbox::new().run("check pipe-std --isa jm --isa isubq");
    snapshot("instruction_set_files", said.concat() + &clash.refusal());
}

#[test]
fn runs_that_end_badly() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "conflict.hcl",
        edited("pipe-std", &[("returning && !load_use", "returning")]),
    );
    sandbox.write(
        "stuck.hcl",
        edited("pipe-std", &[("{ D_icode, E_icode, M_icode }", "{ IRET }")]),
    );
    let runs = [
        ("pipe-std", "pushq %rax"),
        ("seq-std", "mrmovq 0x2000(%rax), %rbx"),
        ("pipe-std", "nop\njmp 0x4000"),
        ("pipe-std", "iaddq $1, %rax"),
        ("seq+-std", ".byte 0xf0"),
        ("pipe-std", "jmp 0x100"),
        (
            "seq-std",
            "irmovq stack, %rsp\npushq %rax\nnop\nrrmovq %rax, %rax\n.long 0\n.byte 0\nstack:",
        ),
        ("pipe-std -l 50", "spin: jmp spin"),
        ("stuck.hcl -l 50", "halt"),
        ("conflict.hcl", "mrmovq 0x100(%rax), %rsp\nret"),
    ];
    let said = runs.map(|(design, program)| {
        let report = sandbox
            .write("p.ys", program)
            .run(&format!("{design} p.ys"))
            .exits(0);
        report.split("\n\n").take(2).collect::<Vec<_>>().join("\n")
    });
    snapshot("runs_that_end_badly", said.join("\n\n"));
}

#[test]
fn check_gives_its_diagnostics_as_json() {
    let design = edited("pipe-std", &[("IJXX && !e_Cnd", "IJXX && !e_cnd")]);
    let index = design.lines().position(|line| line.contains("e_cnd"));
    let line = index.unwrap() + 1;
    let report = Sandbox::new()
        .write("my.hcl", design)
        .run("check my.hcl --json")
        .json(2);
    let first = &report["diagnostics"][0];
    assert_eq!(report["ok"], false);
    assert_eq!(first["severity"], "error");
    assert_eq!(first["line"], line);
    assert_eq!(first["column"], 41);
    assert_eq!(first["help"], "did you mean `e_Cnd`?");

    let report = Sandbox::new().run("check y86-32/seq+-std --json").json(0);
    assert_eq!(report["datapath"], "seq+");
    assert_eq!(report["bits"], 32);
}

#[test]
fn check_says_what_hcl2c_would_need_declared() {
    let design = "quote '#include <stdio.h>'\nwordsig x 'x'\nbool y = x == IIADDQ;\n";
    let said = Sandbox::new()
        .write("my.hcl", design)
        .run("check my.hcl")
        .exits(0);
    assert!(
        said.ends_with("because it does not declare `IIADDQ`.\n"),
        "{said}"
    );
}
