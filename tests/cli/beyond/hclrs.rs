use super::{hclrs_edited, sandbox};
use crate::support::Sandbox;

/// The stack pointer is never set, so the stack is at the top of the address space.
const WRAPPING: &str = "irmovq $0x1122334455667788, %rax\npushq %rax\npopq %rbx\nrmmovq %rax, -4(%rsp)\nmrmovq -2(%rsp), %rcx\nhalt\n";

#[test]
fn mistakes_get_one_message_each() {
    let sandbox = Sandbox::new();
    let mistakes = [
        "wire x : 4; x = 0b11;",
        "wire x : 1; x = pc == NOP;",
        "wire x : 1; x = pc && true;",
        "wire x : 4; x = [ pc == 0 : 1; ];",
        "wire x : 4; x = [ NOP : 1; 1 : 0; ];",
        "wire x : 4; x = [ pc == 0 : NOP; 1 : STAT_AOK; ];",
        "wire x : 4; x = i10bytes[78..82];",
        "wire x : 1; x = pc[3];",
        "wire x : 8; x = (NOP .. 1);",
        "wire x : 4 = 1;",
        "wire x : 4;",
        "wire x : 4, y : 4; x = 1\ny = 2;",
        "wire x : 4; x = [ pc = 0 : 1; 1 : 0; ];",
        "wire icode : 4; icode = IRMOVE;",
        "wire mem_addr : 64;",
        "reg_srca = REG_RAX;",
        "reg_dstE = REG_RAX;",
        "reg_outputA = 0;",
        "const A = B, B = A;",
        "register fD { icode : 4 = NOP; }",
        "register fD { a : 4 = 0; } f_a = 1; D_a = 1;",
        "wire x : 4; x = x + 1;",
        "register cC { ZF : 1 = 0; } c_ZF = 1;",
    ];
    let mut transcript = String::new();
    for mistake in mistakes {
        let ran = sandbox
            .write("a.hcl", format!("pc = 0; Stat = STAT_HLT;\n{mistake}\n"))
            .run("check a.hcl");
        let is_headline =
            |line: &&str| line.starts_with("error: ") || line.starts_with("warning: ");
        assert_eq!(
            ran.err.lines().filter(is_headline).count(),
            1,
            "{}",
            ran.err
        );
        transcript += &ran.err;
    }
    insta::assert_snapshot!("hclrs_mistakes", transcript);
}

#[test]
fn memory_has_no_end() {
    let sandbox = sandbox();
    sandbox.write("p.ys", WRAPPING);
    for engine in ["interp", "jit", "gates"] {
        let report = sandbox
            .run(&format!("rs.hcl p.ys --json --engine {engine}"))
            .json(0);
        assert_eq!(report["registers"]["%rbx"], "0x1122334455667788");
        assert_eq!(report["registers"]["%rcx"], "0x5566112233445566");
        assert_eq!(report["memory"]["0xfffffffffffffff8"], "0x5566778855667788");
    }
    assert!(
        sandbox
            .run("why rs.hcl p.ys m_valM --cycle 5")
            .exits(0)
            .starts_with("m_valM = 0x1122334455667788")
    );
    assert!(
        sandbox
            .run("rs.hcl p.ys -t")
            .exits(1)
            .contains("the ISA has a fault and HCLRS has none")
    );
}

#[test]
fn a_missing_overflow_flag_is_named_as_the_cause() {
    let sandbox = sandbox();
    sandbox.write(
        "p.ys",
        "irmovq $0x7fffffffffffffff, %rax\naddq %rax, %rax\ncmovl %rax, %rbx\nhalt\n",
    );
    assert!(
        sandbox
            .run("rs.hcl p.ys -t")
            .exits(1)
            .contains("the design has no `OF`")
    );
}

#[test]
fn a_wide_wire_is_watched_whole() {
    let table = sandbox()
        .write("p.ys", "irmovq $0x1122334455667788, %rax\n")
        .run("rs.hcl p.ys --watch bytes --to 0")
        .exits(0);
    assert!(
        table.starts_with(
            "cycle  bytes[64..80]  bytes[0..64]\n    0  0x1122         0x334455667788f030"
        ),
        "{table}"
    );
}

/// The snapshot has been compared with what hclrs prints.
#[cfg(unix)]
#[test]
fn the_shim_prints_what_hclrs_does() {
    let sandbox = sandbox();
    sandbox.write("p.ys", WRAPPING).run("asm p.ys").exits(0);
    sandbox
        .write("bad.ys", ".byte 0xe0\n")
        .run("asm bad.ys")
        .exits(0);
    sandbox.write("wrong.hcl", hclrs_edited("Stat = W_stat", "Stat = W_icode"));
    sandbox.run("shim hclrs -o hclrs").exits(0);
    let hclrs =
        |words: &str| sandbox.execute(sandbox.path("hclrs"), &Vec::from_iter(words.split(' ')), "");
    let commands = [
        "--check rs.hcl",
        "rs.hcl -t -q p.yo",
        "-q rs.hcl bad.yo",
        "-t rs.hcl p.yo 2",
        "-qtd rs.hcl p.yo 1",
    ];
    let transcript: String = commands
        .iter()
        .map(|words| format!("$ hclrs {words}\n{}", hclrs(words).exits(0)))
        .collect();
    insta::assert_snapshot!("hclrs_shim", transcript);
    assert!(
        hclrs("rs.hcl p.yo")
            .out
            .ends_with(&hclrs("-q rs.hcl p.yo").out)
    );
    assert_eq!(
        [
            hclrs("-c wrong.hcl").code,
            hclrs("rs.hcl").code,
            hclrs("--help").code
        ],
        [1, 1, 0]
    );
}
