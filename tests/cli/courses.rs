//! Other courses' numbering, instructions, listings and settings.

use serde_json::json;

use crate::support::{Sandbox, edited, project_text};

/// A header with a constant inserted before `I_ALU`, which leaves no room for `iaddq`.
pub const INSERTED: &str = "enum { I_HALT, I_NOP, I_RRMOVQ, I_IRMOVQ, I_RMMOVQ, I_MRMOVQ, I_LEAQ, I_ALU, I_JMP, \
                            I_CALL, I_RET, I_PUSHQ, I_POPQ, I_POP2 };";

fn handout(header: &str, design: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox
        .write("misc/isa.h", header)
        .write("pipe/my.hcl", edited(design, &[]))
        .write("pipe/sum.ys", project_text("examples/sum.ys"));
    sandbox
}

#[test]
fn a_courses_numbering_holds_everywhere() {
    let shuffled = "enum { I_NOP, I_HALT, I_RRMOVQ, I_IRMOVQ, I_RMMOVQ, I_MRMOVQ, I_JMP, I_ALU, I_RET, I_CALL };\
                    enum { A_XOR, A_OR, A_AND, A_SUB, A_ADD, A_NONE }; enum { C_YES, C_E, C_NE, C_L, C_LE, C_G, C_GE };\
                    enum { STAT_AOK = 1, STAT_ADR, STAT_INS, STAT_HLT, STAT_BUB };";
    for (header, add) in [(INSERTED, ": 7003"), (shuffled, ": 7403")] {
        for design in ["pipe-full", "pipe-1w", "seq+-std"] {
            let usual = Sandbox::with_examples(&["sum.ys"])
                .run(&format!("{design} sum.ys --json"))
                .json(0);
            let sandbox = handout(header, design);
            let renumbered = sandbox.run("pipe/my.hcl pipe/sum.ys -t --json").json(0);
            for field in ["registers", "cycles", "lost_cycles"] {
                assert_eq!(renumbered[field], usual[field], "{design}");
            }
            sandbox.run("test pipe/my.hcl --count 200").exits(0);
        }
        let listing = handout(header, "seq-std")
            .write("pipe/p.ys", "addq %rax, %rbx")
            .run("asm pipe/p.ys -o -")
            .exits(0);
        assert!(listing.contains(add), "{listing}");
    }
}

#[test]
fn two_instructions_with_one_code_are_refused_with_the_headers_name() {
    let refusal = handout("enum { I_ALU = 7 };", "pipe-std")
        .run("check pipe/my.hcl")
        .refusal();
    assert!(
        refusal.contains("`jmp` cannot have the code 0x70") && refusal.contains("isa.h"),
        "{refusal}"
    );
}

#[test]
fn iaddq_needs_only_a_free_code() {
    let program = "iaddq $5, %rax\nhalt\n";
    let free = handout("enum { I_POPQ = 11, I_POP2, I_TESTQ };", "pipe-full");
    let report = free
        .write("pipe/p.ys", program)
        .run("pipe/my.hcl pipe/p.ys -t --json")
        .json(0);
    assert_eq!(
        json!([report["registers"], report["instructions"]]),
        json!([{ "%rax": "0x5" }, 2])
    );

    let taken = handout(INSERTED, "pipe-full");
    for command in ["asm pipe/p.ys", "test pipe/my.hcl --require iaddq"] {
        let refusal = taken.write("pipe/p.ys", program).run(command).refusal();
        assert!(
            refusal.contains("isa.h, there is no `I_IADDQ`, and its usual code, 12, is `I_POPQ`"),
            "{refusal}"
        );
    }
}

#[test]
fn a_guessed_meaning_is_warned_of_and_the_one_that_fits_is_named() {
    let reversed = [
        ("IHALT, INOP", "IHALT, IISUBQ, INOP"),
        (
            "need_regids = icode in {",
            "need_regids = icode in { IISUBQ,",
        ),
        ("need_valC = icode in {", "need_valC = icode in { IISUBQ,"),
        ("word srcB = [", "word srcB = [ icode == IISUBQ : rB;"),
        ("word dstE = [", "word dstE = [ icode == IISUBQ : rB;"),
        ("word aluA = [", "word aluA = [ icode == IISUBQ : valB;"),
        ("word aluB = [", "word aluB = [ icode == IISUBQ : valC;"),
        (
            "word alufun = [",
            "word alufun = [ icode == IISUBQ : ALUSUB;",
        ),
        ("set_cc = icode in {", "set_cc = icode in { IISUBQ,"),
    ];
    let sandbox = handout("enum { I_IADDQ = 12, I_ISUBQ, I_POP2 };", "seq-std");
    sandbox
        .write("pipe/my.hcl", edited("seq-std", &reversed))
        .write("pipe/p.ys", "irmovq $3, %rbx\nisubq $10, %rbx\nhalt\n");

    let guessed = sandbox.run("yis pipe/p.ys");
    assert!(
        guessed.err.contains("what `isubq` does is a guess"),
        "{}",
        guessed.err
    );
    for command in [
        "pipe/my.hcl pipe/p.ys -t",
        "test pipe/my.hcl --count 0",
        "test pipe/my.hcl --count 0 --isa isubq",
    ] {
        let report = sandbox.run(command).out;
        assert!(report.contains("`--isa isubq-reversed`"), "{report}");
    }
    let told = sandbox.run("pipe/my.hcl pipe/p.ys -t --json --isa isubq-reversed");
    assert_eq!(told.err, "");
    assert_eq!(told.json(0)["registers"]["%rbx"], "0x7");
    sandbox
        .run("test pipe/my.hcl --count 0 --isa isubq-reversed")
        .exits(0);
}

#[test]
fn an_undefined_function_code_is_warned_of_if_the_run_meets_it() {
    let sandbox = Sandbox::new();
    let late = "irmovq $30000, %rcx\nirmovq $1, %rdx\nloop: subq %rdx, %rcx\njne loop\n.byte 0x65\n.byte 0x30\nhalt\n";
    sandbox
        .write("p.yo", "0x000: 6530 | mllq %rbx, %rax\n0x002: 00 | halt\n")
        .write("late.ys", late);
    for command in [
        "pipe-std p.yo -t",
        "seq-std p.yo -v 0",
        "yis p.yo",
        "timing pipe-std p.yo",
        "pipe-std late.ys",
    ] {
        let warning = sandbox.run(command).err;
        assert!(
            warning.contains("nothing defines its function code, 5") && warning.contains("--isa"),
            "{command}: {warning}"
        );
    }
    assert_eq!(
        sandbox
            .write("unmet.ys", "halt\n.byte 0x65\n")
            .run("pipe-std unmet.ys")
            .err,
        ""
    );
}

#[test]
fn added_alu_functions_are_in_the_hardware_and_the_model() {
    let sandbox = Sandbox::new();
    let program = "irmovq $-6, %rax\nirmovq $7, %rbx\nirmovq $2, %rcx\nmulq %rbx, %rax\nrrmovq %rax, %rdx\n\
                   divq %rcx, %rdx\nsalq %rcx, %rbx\nsarq %rcx, %rax\nhalt\n";
    sandbox
        .write(
            "alu.toml",
            project_text("tests/formats/instruction-set-1-alu.toml"),
        )
        .write("p.ys", program);
    let hex = |value: i64| format!("{value:#x}");
    for arguments in [
        "pipe-std",
        "seq-std --engine gates",
        "pipe-std --engine jit",
    ] {
        let ran = sandbox.run(&format!("{arguments} p.ys --isa alu.toml -t --json"));
        assert_eq!(ran.err, "");
        let expected =
            json!({ "%rax": hex(-11), "%rcx": hex(2), "%rdx": hex(-21), "%rbx": hex(28) });
        assert_eq!(ran.json(0)["registers"], expected);
    }
    for design in ["pipe-std", "y86-32/seq-std"] {
        let report = sandbox
            .run(&format!("test {design} --isa alu.toml --count 300 --json"))
            .json(0);
        assert_eq!(
            report["extra_instructions"],
            json!(["mulq", "divq", "salq", "sarq"])
        );
    }
    sandbox.write("my.hcl", edited("seq-std", &[("1 : ALUADD", "1 : A_MUL")]));
    assert!(
        sandbox
            .run("check my.hcl -D A_MUL=5")
            .err
            .contains("the ALU has no function 5")
    );
}

#[test]
fn a_listing_that_contradicts_its_text_is_pointed_out() {
    let cases = [
        (
            "0x000: 6103 | addq %rax, %rbx",
            "these bytes are `subq %rax, %rbx`",
        ),
        (
            "0x000: 30f00200000000000000 | irmovq $1, %rax",
            "these bytes are `irmovq $2, %rax`",
        ),
        (
            "0x000: 700a00000000000000 | jmp end\n0x009: 00 | end: halt",
            "these bytes are `jmp 0xa`",
        ),
        ("0x000: 00 | halt\n0x001: 07 | .byte 8", "the text gives 08"),
        (
            "0x000: c0f00100000000000000 | leaq 1(%rbx), %rax",
            "these bytes are `iaddq $1, %rax`",
        ),
        (
            "0x000: 308001000000 | irmovl $1, %eax",
            "in the first edition",
        ),
    ];
    for (listing, message) in cases {
        let ran = Sandbox::new().run_with(&["yis", "-"], listing);
        assert!(
            ran.code == 0 && ran.err.contains(message),
            "{listing}: {}",
            ran.err
        );
    }
    let annotated = "0x000: 6003 | now add the value in %rax\n0x002: 00 | the end";
    assert_eq!(Sandbox::new().run_with(&["yis", "-"], annotated).err, "");
}

#[test]
fn an_instruction_that_only_the_header_names_points_to_it() {
    let header = INSERTED.replace("I_POP2", "I_POP2, I_TESTQ") + "enum { A_OR = 4 };";
    let sandbox = handout(&header, "pipe-std");
    for (mnemonic, constant) in [("testq", "`I_TESTQ`"), ("orq", "`A_OR`")] {
        sandbox.write("pipe/p.ys", format!("{mnemonic} %rax, %rax\n"));
        let refusal = sandbox.run("asm pipe/p.ys").refusal();
        for part in ["isa.h", constant, "--isa"] {
            assert!(refusal.contains(part), "{refusal}");
        }
        assert!(!refusal.contains("x86"), "{refusal}");
    }
}

#[test]
fn the_first_edition_is_named() {
    let listing = "  0x000: 308001000000 | irmovl $1, %eax\n  0x006: 00           | nop\n  0x007: 10           | halt\n";
    for command in [["yis", "-"], ["y86-32/pipe-std", "-"]] {
        assert!(
            Sandbox::new()
                .run_with(&command, listing)
                .refusal()
                .contains("for the book's first edition")
        );
    }
    let sandbox = handout(
        "enum { REG_NONE = 8 }; enum { I_NOP, I_HALT, I_RRMOVL };",
        "y86-32/pipe-std",
    );
    sandbox.write("pipe/p.ys", "nop\nirmovl $1, %eax\nhalt\n");
    let refusal = sandbox.run("asm pipe/p.ys").refusal();
    assert!(refusal.contains("first edition"), "{refusal}");
    assert!(!refusal.contains("warning"), "{refusal}");
    sandbox
        .write("misc/and.hcl", "boolsig a 'a'\nbool b = !a;\n")
        .write("misc/nop.hcl", "intsig a 'a'\nbool b = a == INOP;\n");
    assert_eq!(sandbox.run("check misc/and.hcl").err, "");
    assert!(
        sandbox
            .run("check misc/nop.hcl")
            .err
            .contains("first edition")
    );
    let ran = sandbox.run("pipe/my.hcl pipe/p.ys -t --json");
    assert!(ran.err.contains("first edition"), "{}", ran.err);
    assert_eq!(ran.json(0)["registers"], json!({ "%eax": "0x1" }));
}

#[test]
fn settings_are_found_above_the_design_and_flags_win() {
    let sandbox = Sandbox::new();
    sandbox
        .write(
            "lab/hclsim.toml",
            project_text("tests/formats/settings-1.toml"),
        )
        .write("lab/sim/pipe/jm.hcl", edited("pipe-jm", &[]))
        .write("lab/sim/pipe/std.hcl", edited("pipe-std", &[]))
        .write(
            "lab/p.ys",
            "jm there, %rax\n.pos 0x3000\nthere: .quad end\nend: halt\n",
        );
    let ran = sandbox.run("lab/sim/pipe/jm.hcl lab/p.ys -t");
    assert!(
        ran.err.starts_with("note: using the settings in ") && ran.err.ends_with("hclsim.toml\n"),
        "{}",
        ran.err
    );
    ran.exits(0);
    assert!(
        sandbox
            .run("asm lab/p.ys -o -")
            .exits(0)
            .starts_with("0x000: f0")
    );
    assert!(
        sandbox
            .run("asm lab/p.ys -o - -D I_JM=13")
            .exits(0)
            .starts_with("0x000: d0")
    );
    assert!(
        sandbox
            .run("lab/sim/pipe/jm.hcl lab/p.ys --mem-size 8192")
            .refusal()
            .contains("outside the 8192 bytes")
    );
    sandbox.run("test lab/sim/pipe/std.hcl --count 0").exits(1);
    sandbox
        .run("test lab/sim/pipe/std.hcl --count 0 --base-isa")
        .exits(0);
}

#[test]
fn a_mistake_in_the_settings_is_refused_at_its_place() {
    let cases = [
        ("bits = 64", "does not say which format"),
        ("format = 2\nfuture = 1", "has format 2"),
        ("format = 1\nbits = 16", "hclsim.toml:2:8"),
        ("format = 1\nmemsize = 100", "unknown field `memsize`"),
        ("format = 1\nisa = \"mine.toml\"", "no instruction-set file"),
    ];
    for (settings, message) in cases {
        let refusal = Sandbox::new()
            .write("hclsim.toml", settings)
            .run("check pipe-std")
            .refusal();
        assert!(refusal.contains(message), "{refusal}");
    }
}
