//! What goes beyond the handout: C text, late reads, a course's instructions and a design's own
//! state.

use serde_json::json;

use crate::support::{Sandbox, edited, project_text};

/// What a C expression is worth in Y86-64, where `valc` is -6.
fn c_value_64(text: &str) -> i64 {
    let declaration = format!("wordsig probe '{text}'\n");
    let program = "nop\nirmovq $-6, %rax\nhalt\n";
    probed("seq-std", &declaration, program, "%rax") as i64
}

fn c_value_32(text: &str) -> i64 {
    let declaration = format!("intsig probe '{text}'\n");
    let program = "nop\nirmovl $-6, %eax\nhalt\n";
    let bits = probed("y86-32/seq-std", &declaration, program, "%eax");
    i64::from(bits as i32)
}

/// What `register` ends with, if the design loads the declared `probe` in place of a constant.
fn probed(design: &str, declaration: &str, program: &str, register: &str) -> u64 {
    let design = declaration.to_owned() + &edited(design, &[("} : valC;", "} : probe;")]);
    let report = Sandbox::new()
        .write("my.hcl", design)
        .run_with(&["my.hcl", "-", "--json"], program)
        .json(0);
    // A register that is still 0 is not listed.
    let hex = report["registers"][register].as_str().unwrap_or("0x0");
    u64::from_str_radix(hex.strip_prefix("0x").unwrap(), 16).unwrap()
}

#[test]
fn c_text_means_what_it_means_in_c() {
    let either_size = [
        ("valc + 010 * 0x2", 10),
        ("valc / 4", -1),
        ("valc % 4", -2),
        ("valc >> 1", -3),
        ("-valc << 2", 24),
        ("~valc ^ 1 | 8 & 12", 12),
        ("valc < 0", 1),
        ("(uword_t)valc < 1", 0),
        ("valc < 0 == 1 && !0", 1),
        ("(byte_t)valc", 250),
        ("(char)(valc - 250)", 0),
        ("ra - 16", -1),
        ("icode == I_NOP ? 1 : valc > -7 ? 2 : 3", 2),
        ("GET_ZF(cc) * 4 + GET_SF(cc) * 2 + GET_OF(cc)", 4),
        (
            "cond_holds(cc, C_E) + cond_holds(2, C_L) + cond_holds(cc, 9)",
            2,
        ),
        ("compute_alu(A_SUB, valc, 1)", 7),
        ("compute_cc(A_ADD, valc, 1)", 2),
        ("gen_need_valC() + gen_srcA()", 16),
    ];
    for (text, value) in either_size {
        assert_eq!(c_value_64(text), value, "{text}");
        assert_eq!(c_value_32(text), value, "{text}");
    }
    for (text, value) in [
        ("(unsigned)valc", 0xffff_fffa),
        ("(int)(valc << 31)", 0),
        ("1L << 40", 1 << 40),
        ("-1 < 1u", 0),
    ] {
        assert_eq!(c_value_64(text), value, "{text}");
    }
}

#[test]
fn a_late_read_sees_last_cycles_value_only_in_classic_order() {
    // `aluB` is computed before `mem_addr`; through a helper the read is just as late.
    let edits = [
        (
            "word aluB = [",
            "word seen = mem_addr;\nword aluB = [\n    icode == IIRMOVQ : seen;",
        ),
        ("} : valE;", "} : valC;\n    icode == IIRMOVQ : valC;"),
    ];
    let sandbox = Sandbox::new();
    sandbox
        .write("my.hcl", edited("seq-std", &edits))
        .write("p.ys", "irmovq $1, %rax\nirmovq $0x10, %rbx\nhalt\n");
    let circuit = sandbox.run("my.hcl p.ys --json");
    assert!(
        circuit.err.contains("compute `aluB` before `mem_addr`"),
        "{}",
        circuit.err
    );
    assert_eq!(
        circuit.json(0)["registers"],
        json!({ "%rax": "0x2", "%rbx": "0x20" })
    );
    let classic = sandbox.run("my.hcl p.ys --json --classic-order");
    assert_eq!(classic.err, "");
    assert_eq!(
        classic.json(0)["registers"],
        json!({ "%rax": "0x1", "%rbx": "0x11" })
    );
}

#[test]
fn bundled_instructions_assemble_and_run_on_the_model() {
    let run = |isa: &str, program: &str| {
        Sandbox::new()
            .run_with(&["yis", "-", "--isa", isa], program)
            .exits(0)
    };
    let jumped = run(
        "jm",
        "irmovq table, %rbx\njm $8, %rbx\nhalt\n\
         there: nop\nhalt\n\
         table: .quad 0\n.quad there\n",
    );
    assert!(
        jumped.starts_with("Stopped in 4 steps at PC = 0x16.  Status 'HLT'"),
        "{jumped}"
    );
    let left = run(
        "leave",
        "irmovq frame, %rbp\nleave\nhalt\n.pos 0x20\nframe: .quad 7\n",
    );
    let changes = "%rsp:\t0x0000000000000000\t0x0000000000000028\n\
                   %rbp:\t0x0000000000000000\t0x0000000000000007";
    assert!(left.contains(changes), "{left}");
    let overflowed = run("isubl", "irmovl $0x80000000, %eax\nisubl $1, %eax\nhalt\n");
    assert!(
        overflowed.contains("Z=0 S=0 O=1") && overflowed.contains("0x7fffffff"),
        "{overflowed}"
    );
    let moved = Sandbox::new()
        .run_with(
            &["asm", "-", "--isa", "isubq", "-D", "I_ISUBQ=15"],
            "isubq $1, %rax",
        )
        .exits(0);
    assert!(moved.starts_with("0x000: f0f001"), "{moved}");
}

#[test]
fn a_courses_own_instruction_is_known_to_test() {
    let edits = [
        ("IHALT, INOP", "IHALT, ISWAP, INOP"),
        (
            "need_regids = icode in {",
            "need_regids = icode in { ISWAP,",
        ),
        ("need_valC = icode in {", "need_valC = icode in { ISWAP,"),
        ("word srcA = [", "word srcA = [ icode == ISWAP : rA;"),
        ("word srcB = [", "word srcB = [ icode == ISWAP : rB;"),
        ("word dstM = [", "word dstM = [ icode == ISWAP : rA;"),
        ("word aluA = [", "word aluA = [ icode == ISWAP : valC;"),
        ("word aluB = [", "word aluB = [ icode == ISWAP : valB;"),
        (
            "word mem_addr = [",
            "word mem_addr = [ icode == ISWAP : valE;",
        ),
        (
            "word mem_data = [",
            "word mem_data = [ icode == ISWAP : valA;",
        ),
        ("mem_read = icode in {", "mem_read = icode in { ISWAP,"),
        ("mem_write = icode in {", "mem_write = icode in { ISWAP,"),
    ];
    let sandbox = Sandbox::new();
    sandbox.write(
        "swap.toml",
        project_text("tests/formats/instruction-set-1.toml"),
    );
    let test = |edits| {
        sandbox
            .write("my.hcl", edited("seq-std", edits))
            .run("test my.hcl --isa swap.toml --count 100 --json")
    };
    assert_eq!(test(&edits).json(0)["extra_instructions"], json!(["swapq"]));
    let without_mem_write = &edits[..edits.len() - 1];
    let failure = &test(without_mem_write).json(1)["failures"][0];
    assert!(
        failure["program"].as_str().unwrap().contains("swapq %r"),
        "{failure}"
    );
    assert_eq!(failure["suspects"][0]["signal"], "mem_write");
}

#[test]
fn a_handouts_header_makes_its_bundled_instruction_known() {
    let sandbox = Sandbox::new();
    sandbox
        .write("misc/isa.h", "enum { I_IADDQ = 12, I_POP2, I_JM };")
        .write("pipe/my.hcl", edited("pipe-jm", &[]));
    sandbox
        .write("p.ys", "jm there, %rax\nthere: .quad end\nend: halt\n")
        .run("pipe/my.hcl p.ys -t")
        .exits(0);
}

#[test]
fn the_predictors_save_over_a_tenth_of_the_cycles() {
    let sandbox = Sandbox::with_examples(&["rare-branch.ys", "fib.ys"]);
    for (design, program) in [("pipe-2bit", "rare-branch.ys"), ("pipe-retstack", "fib.ys")] {
        let cycles = |design: &str| {
            let command = format!("{design} {program} -t --json");
            sandbox.run(&command).json(0)["cycles"].as_u64().unwrap()
        };
        assert!(cycles(design) * 10 < cycles("pipe-std") * 9, "{design}");
    }
}

#[test]
fn the_return_stack_survives_overflow_and_a_changed_address() {
    let deep = "irmovq $0x800, %rsp\nirmovq $40, %rcx\nirmovq $1, %rdx\ncall down\nhalt\n\
                down: subq %rdx, %rcx\nje up\ncall down\naddq %rdx, %rax\nup: ret\n";
    let changed = "irmovq $0x800, %rsp\ncall f\nsubq %rsp, %rax\nhalt\n\
                   there: halt\n\
                   f: irmovq there, %rbx\nrmmovq %rbx, (%rsp)\nret\n";
    for program in [deep, changed] {
        let report = Sandbox::new()
            .run_with(&["pipe-retstack", "-", "-t", "--json"], program)
            .json(0);
        assert!(report["lost_cycles"]["ret"].as_u64().unwrap() > 0);
    }
}

fn eval(design: &str, arguments: &str) -> String {
    Sandbox::new()
        .write("c.hcl", design)
        .run(&format!("eval c.hcl {arguments}"))
        .exits(0)
}

#[test]
fn operators_and_their_precedence() {
    let words = [
        ("x + 2 * 3", 1),
        ("x - 1 - 1", -7),
        ("x / 2", -2),
        ("x % 2", -1),
        ("x / 0", 0),
        ("x >> 1", -3),
        ("1 << 2 + 1", 8),
        ("~x & 6 | 1 ^ 8", 13),
        ("x[0..4]", 11),
        ("0x10 + 0b11", 19),
        ("[ x > 0 : 1; ]", 0),
        ("[ x < 0 : 2; 1 : 3; ]", 2),
    ];
    let wide_words = [("x[2] + x[63]", 1)];
    let bools = [
        ("!x in { 1, 2 }", 1),
        ("!x == -5", 0),
        ("1 || 0 && 0", 1),
        ("x + 6 in { 1 }", 1),
        ("x & 1 == 1", 1),
        ("x >= -5 && x <= -5", 1),
    ];
    for (expression, value) in words {
        assert_value("word", 64, expression, value);
        assert_value("int", 32, expression, value);
    }
    for (expression, value) in wide_words {
        assert_value("word", 64, expression, value);
    }
    for (expression, value) in bools {
        assert_value("bool", 64, expression, value);
    }
}

/// Defines a signal with `keyword` as `expression`, in which `x` is -5.
#[track_caller]
fn assert_value(keyword: &str, bits: u32, expression: &str, value: i64) {
    let design = format!("wordsig x 'x'\nword input = x;\n{keyword} y = {expression};");
    let printed = eval(&design, &format!("x=-5 --bits {bits}"));
    assert_eq!(
        printed,
        format!("input = -5\ny = {value}\n"),
        "{expression}"
    );
}

#[test]
fn new_keywords_take_no_name_away() {
    let design = "wordsig register 'r'\n\
                  wordsig table 't'\n\
                  wordsig int 'i'\n\
                  word sum = register + table + int;\n\
                  bool both = register in { table };";
    let printed = eval(design, "register=1 table=2 int=3");
    assert_eq!(printed, "sum = 6\nboth = 0\n");
}

#[test]
fn registers_and_tables_change_at_the_clock_edge() {
    let design = "register cC { n : 2 = 1; }\n\
                  word c_n = C_n + 1;\n\
                  bool C_bubble = C_n == 3;\n\
                  table seen[3] : 4 = 9;\n\
                  word old = seen[C_n];\n\
                  bool seen_write = 1;\n\
                  word seen_addr = C_n;\n\
                  word seen_data = old + 7;";
    let table = eval(design, "--cycles 5");
    let column = |name: &str| {
        let at = table
            .split_whitespace()
            .position(|heading| heading == name)
            .unwrap();
        table
            .lines()
            .skip(1)
            .map(|row| row.split_whitespace().nth(at).unwrap())
            .collect::<Vec<_>>()
            .join(" ")
    };
    assert_eq!(column("C_n"), "1 2 3 1 2");
    assert_eq!(column("old"), "9 9 0 0 0");
}

#[test]
fn truth_tables_run_through_the_inputs_not_given() {
    let sandbox = Sandbox::with_examples(&["mux4.hcl"]);
    assert_eq!(
        sandbox
            .run("eval mux4.hcl --table a=0 b=1 c=1 d=0")
            .exits(0),
        "s1  s0  out\n 0   0    0\n 0   1    1\n 1   0    1\n 1   1    0\n"
    );
    let wide: String = (0..13)
        .map(|n| format!("boolsig i{n} 'i'\nbool o{n} = i{n};\n"))
        .collect();
    sandbox.write("wide.hcl", wide);
    for (arguments, complaint) in [
        ("mux4.hcl a=1", "no value for `s1`, `s0`, `b`, `c` or `d`"),
        ("mux4.hcl a=2 --table", "a bool is 0 or 1"),
        ("wide.hcl --table", "limit of 12"),
    ] {
        let refusal = sandbox.run(&format!("eval {arguments}")).refusal();
        assert!(refusal.contains(complaint), "{refusal}");
    }
}

#[test]
fn a_tables_write_port_is_in_the_stage_that_feeds_it() {
    let dump = Sandbox::with_examples(&["sum.ys"])
        .run("pipe-2bit sum.ys --vcd - --to 1")
        .exits(0);
    let scope = dump
        .split("$scope module ")
        .find(|scope| scope.contains(" counters_write "))
        .unwrap();
    assert!(scope.starts_with("execute "), "{scope}");
}
