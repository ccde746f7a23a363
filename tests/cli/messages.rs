//! What users read when their input is wrong. Each case is a slip made in a good file, and its
//! snapshot in `snapshots` is everything that hclsim says about it.

use crate::support::{Sandbox, edited, project_text};

fn snapshot(name: &str, text: String) {
    insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(name, text);
    });
}

/// Name, bundled design, and the text to replace in it.
type Slip = (
    &'static str,
    &'static str,
    &'static [(&'static str, &'static str)],
);

const SET_CC: &str = "E_icode in { IOPQ, IIADDQ } && !stopping";
const FIRST: &str = "# ---- Fetch";

#[rustfmt::skip]
const DESIGN_ERRORS: &[Slip] = &[
    ("equals_set", "pipe-full", &[(SET_CC, "E_icode == {IOPQ, IIADDQ}")]),
    ("not_equals_set", "pipe-full", &[(SET_CC, "E_icode != {IOPQ, IIADDQ}")]),
    ("equals_or", "pipe-full", &[(SET_CC, "E_icode == (IOPQ || IIADDQ)")]),
    ("equals_bitwise_or", "pipe-full", &[(SET_CC, "E_icode == IOPQ | IIADDQ")]),
    ("equals_and_in", "pipe-full", &[(SET_CC, "E_icode == E_icode in {IOPQ, IIADDQ}")]),
    ("set_in_parentheses", "pipe-full", &[(SET_CC, "E_icode in (IOPQ, IIADDQ)")]),
    ("set_without_in", "pipe-full", &[(SET_CC, "E_icode {IOPQ, IIADDQ}")]),
    ("set_commas", "pipe-full", &[(SET_CC, "E_icode in {IOPQ IIADDQ, INOP, IHALT,}")]),
    ("not_in", "pipe-full", &[(SET_CC, "E_icode not in {IOPQ}")]),
    ("chained_comparison", "pipe-full", &[(SET_CC, "D_icode == E_icode == IOPQ")]),
    ("misspelt_constant", "pipe-full", &[(SET_CC, "E_icode in { IOPQ, IADDQ }")]),
    ("wrong_case", "pipe-std", &[("IJXX && !e_Cnd", "IJXX && !e_cnd"), ("!e_Cnd", "!e_cnd")]),
    ("misspelt_keywords", "pipe-std", &[(FIRST, "boolsg bad 'imem_error'\nquot '#include <x.h>'\n#"), ("word aluB", "Word aluB")]),
    ("sig_for_definition", "pipe-std", &[("bool set_cc", "boolsig set_cc")]),
    ("other_notations", "pipe-std", &[("} : RRSP", "} : %rsp"), ("= E_valA;", "= E_valA[3:0];"), ("word alufun = [", "word alufun = {")]),
    ("slip_beside_garbage", "pipe-std", &[("} : RRSP", "} : RSP"), (": -8", ": $-8")]),
    ("damaged_register", "pipe-std", &[(FIRST, "register fD { n : 2; }\nword f_n = D_n + 1;\n#")]),
    ("no_type", "pipe-std", &[("word aluB", "aluB")]),
    ("register_for_stage", "pipe-std", &[("e_dstE : e_valE", "e_dstE : E_valE")]),
    ("field_not_carried", "pipe-std", &[("M_dstE : M_valE", "M_dstE : M_valC")]),
    ("other_edition", "pipe-std", &[("== IOPQ", "== IOPL"), ("} : RRSP", "} : RESP")]),
    ("other_edition_in_c", "y86-32/seq-std", &[(FIRST, "intsig IOPL 'I_IADDQ'\n#")]),
    ("seq_name_in_pipe", "pipe-std", &[("E_icode == IOPQ", "icode == IOPQ")]),
    ("pipe_name_in_seq", "seq-std", &[("icode == IOPQ", "E_icode == IOPQ")]),
    ("dangling_and", "pipe-std", &[("IRRMOVQ && !e_Cnd :", "IRRMOVQ && :")]),
    ("dangling_or", "pipe-std", &[("load_use || returning;", "load_use || returning ||;")]),
    ("assign_for_equals", "pipe-std", &[("E_icode == IOPQ", "E_icode = IOPQ")]),
    ("single_operators", "pipe-std", &[
        ("IJXX && !e_Cnd", "IJXX & !e_Cnd"), ("IPOPQ } && E_dstM", "IPOPQ } & E_dstM"),
        ("load_use || returning", "load_use | returning"), ("IJXX && !M_Cnd", "IJXX & M_ifun == 0"),
    ]),
    ("word_operators", "pipe-std", &[("IJXX && !e_Cnd", "IJXX and not e_Cnd")]),
    ("missing_semicolons", "pipe-std", &[("= E_valA;", "= E_valA"), ("M_dstM : m_valM;", "M_dstM : m_valM"), ("1 : d_rvalB;", "1 : d_rvalB")]),
    ("missing_bracket", "pipe-std", &[("1 : ALUADD;\n];", "1 : ALUADD;")]),
    ("missing_closers", "pipe-std", &[("IPUSHQ } : -8", "IPUSHQ : -8"), ("= load_use;", "= (load_use;")]),
    ("missing_operator", "pipe-std", &[("mispredicted || load_use;", "mispredicted\n    load_use;")]),
    ("early_semicolon", "pipe-std", &[("mispredicted || load_use;", "mispredicted;\n    || load_use;")]),
    ("arm_without_condition", "pipe-std", &[("1 : ALUADD;", "ALUADD;")]),
    ("ternary", "pipe-std", &[("= E_valA;", "= e_Cnd ? E_valA : 0;")]),
    ("c_comments", "pipe-std", &[("= E_valA;", "= E_valA; // it's passed on\n/* two\nlines */")]),
    ("merge_conflict", "pipe-std", &[("bool D_stall = load_use;", "<<<<<<< HEAD\nbool D_stall = load_use;\n=======\nbool D_stall = 0;\n>>>>>>> theirs")]),
    ("full_width", "pipe-std", &[("= E_valA;", "= E_valA； # 传递"), ("{ d_srcA, d_srcB }", "{ d_srcA， d_srcB }")]),
    ("curly_quotes", "pipe-full", &[(FIRST, "wordsig IIADDQ ‘I_IADDQ’\n#")]),
    ("unclosed_quote", "pipe-full", &[(FIRST, "wordsig IIADDQ 'I_IADDQ\nwordsig INOP 'I_NOP'\n#")]),
    ("uncommented_text", "pipe-std", &[(FIRST, "学号 12345\n#"), ("# ---- Decode", "I added this part\n#")]),
    ("word_as_condition", "pipe-std", &[("E_icode == IOPQ :", "E_icode :"), ("bool mem_read", "word mem_read")]),
    ("missing_definitions", "pipe-std", &[("word aluB", "word alub"), ("bool W_bubble = 0;", ""), ("word w_valM = W_valM;", "")]),
    ("defined_twice", "pipe-std", &[("bool W_bubble = 0;", "bool W_bubble = 0;\nbool D_stall = 0;")]),
    ("unknown_constant", "seq-std", &[(FIRST, "wordsig IMUL 'I_MULQ'\nwordsig IJM 'I_JM'\n#"), ("IHALT, INOP", "IHALT, IMUL, IJM, INOP")]),
    ("first_edition", "y86-32/seq-std", &[(FIRST, "boolsig Bch 'bcond'\n#"), ("int Stat", "int unused")]),
    ("loop_through_units", "pipe-std", &[("IRET, IPOPQ } : M_valA", "IRET, IPOPQ } : e_valE"), ("IOPQ } : E_valA", "IOPQ } : m_valM")]),
    ("loop_of_definitions", "seq-std", &[("icode in { IOPQ };", "a;\nbool a = b;\nbool b = !a;")]),
    ("c_text", "pipe-std", &[(FIRST, "boolsig a 'rand() & 1'\nboolsig b 'x++'\nboolsig c 'ex_mem_curr->valb'\nboolsig d 'GET_ZF(cc, 1)'\nboolsig e 'gen_alua()'\n#"), ("F_bubble = 0", "F_bubble = a || b || c || d || e")]),
    ("own_state", "pipe-std", &[(FIRST, "register FD { x : 1 = 0; }\nregister fD { icode : 4 = 0; y : 65 = 0; z : 2 = 4; }\ntable t[4] : 2 = 0;\nword t_addr = t;\nword f_y = f_pc[7..3];\n#")]),
];

#[rustfmt::skip]
const DESIGN_WARNINGS: &[Slip] = &[
    ("arm_after_default", "pipe-std", &[("1 : ALUADD;", "1 : ALUADD;\n    E_icode == IIADDQ : ALUSUB;")]),
    ("arm_covered", "pipe-std", &[("    E_icode in { ICALL, IPUSHQ } : -8;", "    E_icode == IOPQ && e_Cnd : 1;\n    E_icode == ICALL && E_icode == IPUSHQ : -8;")]),
    ("constant_condition", "pipe-std", &[("E_icode == IOPQ :", "E_icode == IOPQ || IIADDQ :")]),
    ("unread", "pipe-std", &[("bool W_bubble = 0;", "bool W_bubble = 0;\nbool hazard = load_use;")]),
    ("repeated_member", "pipe-std", &[("{ IMRMOVQ, IRET, IPOPQ }", "{ IMRMOVQ, IRET, IRET }")]),
    ("code_with_register", "pipe-std", &[("D_icode, E_icode, M_icode", "D_icode, E_dstM, M_icode")]),
    ("late_read", "pipe-std", &[("    1 : f_valP;", "    f_icode == IRET : d_rvalA;\n    1 : f_valP;")]),
    ("always_true", "pipe-std", &[("E_icode in { IOPQ } &&", "(E_icode != IOPQ || E_icode != IIADDQ) &&")]),
    ("octal", "pipe-std", &[(": 8;", ": 010;")]),
];

#[test]
fn errors_in_designs() {
    for (name, design, edits) in DESIGN_ERRORS {
        snapshot(
            &format!("hcl_{name}"),
            Sandbox::new()
                .write("my.hcl", edited(design, edits))
                .run("check my.hcl")
                .refusal(),
        );
    }
}

#[test]
fn warnings_in_designs() {
    for (name, design, edits) in DESIGN_WARNINGS {
        let ran = Sandbox::new()
            .write("my.hcl", edited(design, edits))
            .run("check my.hcl");
        assert_eq!(ran.code, 0, "{}", ran.err);
        snapshot(&format!("hcl_warning_{name}"), ran.err + &ran.out);
    }
}

#[rustfmt::skip]
const PROGRAMS: &[(&str, i32, &str)] = &[
    ("x86_habits.ys", 2, "movq %rax, %rbx\nmovq $1, %rax\nmovq 8(%rsp), %rax\ncmpq %rax, %rbx\naddq $1, %rax\nincq %rax\nmrmovq (%rax,%rbx,8), %rcx\nrrmovq $1, %rax\n"),
    ("labels.ys", 2, "loop:\n    jmp lop\ndone\n    jmp done\n    call missing\n"),
    ("operands.ys", 2, "addq rax, %rbx\npushq %r15\npushq %eax\naddq %rax %rbx\nirmovq $1\nnop ; wait\naddq %rax，%rbx\nirmovq $1+2, %rax\nirmovq $1O, %rax\n"),
    ("mnemonics.ys", 2, "irmovq $1, %rax\nirmvoq $1, %rax\naddl %rax, %rax\nleave\n.qaud 1\n.pos -1\n.align 0\n"),
    ("doubtful.ys", 0, "top: nop\ntop: addq %rax, %rbx, %rcx\n.byte 300\n.quad 18446744073709551615\nlate: .pos 1\nhalt\n"),
    ("wide_characters.ys", 2, "\tnop # 空操作\n标签: addq %rax, %rbx\n"),
    ("damaged.yo", 2, "0x000: 30f00 | irmovq $1, %rax\n0x00a: 6O03 | addq %rax, %rbx\n0x00c 10 | nop\nx00d: 10 | nop\n0x00e: 60 03 | addq %rax, %rbx\n"),
    ("short.yo", 0, "0x000: 30f001 | irmovq $1, %rax\n"),
    ("too_large.ys", 2, "halt\n.pos 0x4000\n.quad 1\n"),
    ("no_code.ys", 2, "# only a comment\nstack:\n"),
    ("other_edition.ys", 2, "irmovl $1, %eax\nhalt\n"),
    ("other_edition.yo", 2, "0x000: 30f001000000\n0x006: 00\n"),
];

#[test]
fn errors_and_warnings_in_programs() {
    for (name, code, text) in PROGRAMS {
        let ran = Sandbox::new()
            .write(name, text)
            .run(&format!("seq-std {name}"));
        assert_eq!(ran.code, *code, "{name}: {}", ran.err);
        snapshot(&format!("program_{}", name.replace('.', "_")), ran.err);
    }
}

#[test]
fn wrong_kinds_of_file() {
    let sandbox = Sandbox::with_examples(&["sum.ys", "mux4.hcl"]);
    sandbox
        .write("my.hcl", project_text("hcl/pipe-std.hcl"))
        .write("empty.hcl", "")
        .write("psim", b"\x7fELF\x02\x01\0\0\0\0");
    sandbox.write(
        "hclrs.hcl",
        "wire opcode : 8;\nregister pP { pc : 64 = 0; }\nopcode = i10bytes[0..8];\nStat = STAT_AOK;\n",
    );
    sandbox.run("asm sum.ys").exits(0);
    let commands = [
        "sum.yo my.hcl",
        "sum.ys my.hcl",
        "my.hcl my.hcl",
        "my.hcl pipe-std",
        "y86-32/pipe-std sum.yo",
        "empty.hcl sum.ys",
        "my.hcl psim",
        "hclrs.hcl sum.ys",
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
    snapshot(
        "instruction_set_files",
        said.concat()
            + &Sandbox::new()
                .run("check pipe-std --isa jm --isa isubq")
                .refusal(),
    );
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
    let line = design
        .lines()
        .position(|line| line.contains("e_cnd"))
        .unwrap()
        + 1;
    let report = Sandbox::new()
        .write("my.hcl", design)
        .run("check my.hcl --json")
        .json(2);
    let first = &report["diagnostics"][0];
    assert_eq!(
        (&report["ok"], &first["severity"]),
        (&false.into(), &"error".into())
    );
    assert_eq!(
        (&first["line"], &first["column"], &first["help"]),
        (&line.into(), &41.into(), &"did you mean `e_Cnd`?".into())
    );
    let report = Sandbox::new().run("check y86-32/seq+-std --json").json(0);
    assert_eq!(
        (&report["datapath"], &report["bits"]),
        (&"seq+".into(), &32.into())
    );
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
