//! A file is taken for what it is, and written under a name that says what it is.

use crate::support::{Sandbox, project_text};

fn with_cases(names: &[&str]) -> Sandbox {
    let sandbox = Sandbox::with_examples(&["sum.ys"]);
    for name in names {
        sandbox.write(name, project_text(&format!("tests/cases/{name}")));
    }
    sandbox
}

#[track_caller]
fn assert_says(said: &str, expected: &str) {
    assert!(said.contains(expected), "no `{expected}` in:\n{said}");
}

/// The warnings of a run that must be done.
#[track_caller]
fn warnings(name: &str, program: &str) -> String {
    let ran = Sandbox::new().write(name, program).run(name);
    assert_eq!(ran.code, 0, "{}", ran.err);
    ran.err
}

#[test]
fn a_file_that_parses_as_a_design_is_one() {
    let plain = "register pP { pc:64 = 0; }\npc = P_pc;\np_pc = P_pc + 1;\n";
    let like_an_address = "wire icode:4;\nicode = i10bytes[4..8];\n\
                           Stat = [\n  0x7 <= icode && icode < 0xa : STAT_INS;\n  1 : STAT_HLT;\n];";
    let like_a_keyword = "wire word:4;\nword = i10bytes[4..8];\n\
                          Stat = [ word in { HALT } : STAT_HLT; 1 : STAT_AOK; ];";
    let with_a_listing = "/*\n0x000: 00 | halt\n*/\nStat = STAT_HLT;";
    let mut designs = vec![project_text("tests/cases/comment.hcl")];
    for rest in [like_an_address, like_a_keyword, with_a_listing] {
        designs.push(format!("{plain}{rest}"));
    }
    for design in designs {
        let sandbox = Sandbox::new();
        sandbox.write("p.ys", "halt");
        for name in ["my.hcl", "my.txt"] {
            sandbox.write(name, &design);
            assert_says(&sandbox.run(&format!("{name} p.ys")).exits(0), "Halted");
            assert_says(&sandbox.run(name).refusal(), "no program to run");
        }
    }
}

#[test]
fn a_slip_is_shown_whatever_else_the_file_holds() {
    let design = project_text("tests/cases/comment.hcl").replace("P_pc + 1", "P_pc +");
    let said = Sandbox::new().write("my.hcl", design).run("check my.hcl");
    assert_says(&said.refusal(), "my.hcl:3:");

    let with_its_c = "/*\n#include <stdio.h>\nint main() {\n  return 1;\n}\n*/\nirmovq $1, %rax\n";
    let said = Sandbox::new().write("p.ys", with_its_c).run("p.ys");
    assert_says(&said.refusal(), "a `/*` comment ends with its line");
}

#[test]
fn a_program_of_any_name_may_be_mostly_a_courses_instructions() {
    let program = "irmovq $3, %rax\nmulq %rax, %rax\nmulq %rax, %rax\nmulq %rax, %rax\n";
    let sandbox = Sandbox::new();
    let ran = sandbox
        .write("p.txt", program)
        .run("p.txt --isa mulq --json");
    assert_eq!(ran.json(0)["registers"]["%rax"], "0x19a1");
}

#[test]
fn a_damaged_listing_in_a_designs_place_is_still_a_program() {
    let sandbox = Sandbox::new();
    let said = sandbox
        .write("p.yo", "0x000: 60 03 | addq")
        .run("check p.yo");
    assert_says(&said.refusal(), "this is a Y86 program");
}

#[test]
fn a_circuit_may_use_the_first_editions_names() {
    let sandbox = Sandbox::new();
    sandbox.write("my.hcl", "boolsig Bch 'Bch'\nbool falls_through = !Bch;");
    assert_eq!(sandbox.run("check my.hcl").code, 0);
}

#[test]
fn another_tools_file_is_named_for_what_it_is() {
    let sandbox = with_cases(&["y86js.hcl"]);
    for command in ["check y86js.hcl", "y86js.hcl sum.ys", "test y86js.hcl"] {
        assert_says(&sandbox.run(command).refusal(), "for the y86js simulator");
    }

    sandbox.run("logisim seq-std -o cpu.circ").exits(0);
    sandbox.run("verilog seq-std -o cpu").exits(0);
    sandbox.run("view seq-std sum.ys").exits(0);
    sandbox.run("asm sum.ys --format logisim").exits(0);
    sandbox
        .write(
            "ncopy.c",
            "#include <stdio.h>\nint n = 0;\nint main() {\n}\n",
        )
        .write("check.pl", "#!/usr/bin/perl\n$n = 64;\n");
    for (file, kind) in [
        ("cpu.circ", "a Logisim circuit"),
        ("cpu/processor.v", "Verilog"),
        ("run.html", "a web page"),
        ("sum.hex", "a memory image for Logisim"),
        ("ncopy.c", "C"),
        ("check.pl", "a script"),
    ] {
        let as_design = sandbox.run(&format!("check {file}")).refusal();
        assert_says(&as_design, &format!("this is {kind}, not an HCL design"));
        for command in ["seq-std", "asm", "cpe pipe-full"] {
            let as_program = sandbox.run(&format!("{command} {file}")).refusal();
            assert_says(&as_program, &format!("this is {kind}, not a Y86 program"));
        }
    }
}

#[test]
fn a_listings_unknown_mnemonic_is_warned_of_by_all_that_run_it() {
    let sandbox = with_cases(&["unknown-mnemonic.yo"]);
    for command in [
        "",
        "yis",
        "trace",
        "y86-32/pipe-full",
        "y86-32/pipe-full -v 0",
        "view y86-32/pipe-full",
        "stand-in yis --",
    ] {
        let ran = sandbox.run(&format!("{command} unknown-mnemonic.yo"));
        assert_eq!(ran.code, 0, "{command}: {}", ran.err);
        assert_says(&ran.err, "warning: there is no instruction `show`");
        assert_says(
            &ran.err,
            "`iaddl`, which takes 6 bytes, and this line has 5",
        );
    }
}

#[test]
fn a_listing_is_warned_of_only_where_its_text_misleads() {
    for (listing, expected) in [
        ("0x000: 10 | wait", "these bytes are `nop`"),
        ("0x000: c0f00100000000000000 | out port", "`iaddq $1, %rax`"),
        ("0x000: f0 | syscall", "0xf0 is an invalid instruction"),
        ("0x000: 6403 | mulq %rax, %rbx", "pass `--isa mulq`"),
        ("0x000: 10 | nop\n | addq %rax, %rbx", "it never runs"),
        ("0x000: 10 | nop\nhalt", "it never runs"),
    ] {
        assert_says(&warnings("p.yo", listing), expected);
    }
    for listing in [
        "0x000: 10\n0x001: 00",
        "0x000: 00 | stop here",
        "0x000: 10 | do nothing here\n0x001: 00 | HALT",
        "0x000: 00 | end: # stop\n0x001: 6f6b | .ascii \"ok\"",
        "0x000: 00 | halt\n | call it a day",
        " | halt\n0x000: 00 |",
    ] {
        assert_eq!(warnings("p.yo", listing), "", "{listing}");
    }
}

#[test]
fn an_instruction_that_lost_its_code_gets_the_flag_that_restores_it() {
    let sandbox = Sandbox::new();
    sandbox
        .write("misc/isa.h", project_text("tests/cases/code-12.h"))
        .write("code/p.ys", "iaddl $7, %eax\nhalt\n");
    assert_says(&sandbox.run("code/p.ys").refusal(), "`-D I_IADDL=12`");
    let report = sandbox.run("code/p.ys -D I_IADDL=12 --json").json(0);
    assert_eq!(report["registers"]["%eax"], "0x7");
}

#[test]
fn help_for_a_line_of_assembly_is_about_its_slip() {
    for (line, expected) in [
        ("irmovl %edi, $0", "help: the operands are reversed"),
        ("irmovq %rsp, stack", "help: the operands are reversed"),
        ("iaddq %rax, $1", "help: the operands are reversed"),
        ("mrmovq %rax, (%rbx)", "`rmmovq`; or else the operands are"),
        ("subq %rax, $1", "the source comes first, and `subq` takes"),
        ("movq %rax, $1", "the destination comes last"),
        (".L1：nop", "it only looks like `:`"),
        (".string \"ok\"", "there is no directive `.string`"),
        ("text: .ascii 'ok'", "there is no directive `.ascii`"),
        (".type main, @function", "there is no directive `.type`"),
        (".byte 'a'", "there are no strings or characters"),
    ] {
        let said = Sandbox::new().write("p.ys", line).run("p.ys").refusal();
        assert_says(&said, expected);
    }
}

#[test]
fn code_that_a_run_does_not_begin_with_is_warned_of() {
    for (name, program) in [
        ("p.ys", ".pos 0x100\nnop\nhalt"),
        ("p.ys", "count: .quad 0\n.pos 0x100\nhalt"),
        ("p.yo", "0x100: 10 | nop"),
    ] {
        let expected = "a run begins at address 0, but the first instruction is at 0x100";
        assert_says(&warnings(name, program), expected);
    }
    for program in [
        "jmp main\n.pos 0x100\nmain: halt",
        ".pos 0x100\nmain: halt\n.pos 0\njmp main",
        ".byte 0x10\nhalt",
    ] {
        assert_eq!(warnings("p.ys", program), "", "{program}");
    }
}

#[test]
fn no_output_is_named_as_a_format_that_it_cannot_be_opened_as() {
    let sandbox = with_cases(&[]);
    for (command, name) in [
        ("view seq-std sum.ys -o", "f.png"),
        ("view seq-std sum.ys -o", "f.PDF"),
        ("diagram pipe-std sum.ys -o", "f.pdf"),
        ("diagram pipe-std sum.ys -o", "f.html"),
        ("graph seq-std -o", "f.jpg"),
        ("logisim seq-std -o", "f.png"),
        ("seq-std sum.ys --vcd", "f.vcd.gz"),
        ("seq-std sum.ys --watch pc --wavedrom", "f.svg"),
    ] {
        let said = sandbox.run(&format!("{command} {name}")).refusal();
        assert_says(&said, &format!("the name {name} says another format"));
        assert!(!sandbox.path(name).exists());
    }
}

#[test]
fn any_other_name_is_written_with_a_warning_at_most() {
    let sandbox = with_cases(&[]);
    for (command, name, is_doubtful) in [
        ("view seq-std sum.ys -o", "f.HTM", false),
        ("view seq-std sum.ys -o", "f.svg.html", false),
        ("diagram pipe-std sum.ys -o", "f.SVG", false),
        ("diagram pipe-std sum.ys -o", "f.v2", false),
        ("graph seq-std -o", "f.gv", false),
        ("asm sum.ys -o", "f.o", false),
        ("asm sum.ys -o", "f.hex", true),
        ("asm sum.ys --format memh -o", "rom.bin", true),
        ("diagram pipe-std sum.ys -o", "f.tex", true),
    ] {
        let ran = sandbox.run(&format!("{command} {name}"));
        assert_eq!(ran.code, 0, "{}", ran.err);
        assert_eq!(ran.err.contains("another format"), is_doubtful, "{name}");
        assert!(!sandbox.read(name).is_empty());
    }
}
