//! The circuits are run by Logisim itself, with no window.

use super::{bundled_designs, sandbox};
use crate::support::{Sandbox, edited};

/// Stores and loads at every alignment, and then reads past the end of memory.
const UNALIGNED: &str = "
    irmovq $0x0123456789abcdef, %rax
    irmovq data, %rbx
    irmovq $9, %rcx
    irmovq $1, %rdx
    irmovq $11, %r8
again:
    mrmovq 3(%rbx), %rsi
    addq %rsi, %rax
    rmmovq %rax, (%rbx)
    mrmovq -5(%rbx), %rdi
    xorq %rdi, %r9
    addq %r8, %rbx
    subq %rdx, %rcx
    jne again
    rmmovq %rax, 8184(%rcx)
    mrmovq 8184(%rcx), %r10
    mrmovq 8185(%rcx), %r11
    halt
    .quad 0x1122334455667788
data:
    .quad 0x99aabbccddeeff01
    .quad 0xf0e1d2c3b4a59687
";

/// The values of the output pins, each time that one changes, until `halt` is set.
fn table(sandbox: &Sandbox, file: &str) -> Vec<Vec<u64>> {
    // Debian's `logisim` is the jar itself. A circuit that never halts would run for ever.
    let command =
        format!("60 java -Djava.awt.headless=true -jar /usr/bin/logisim {file} -tty table");
    let arguments: Vec<&str> = command.split(' ').collect();
    let printed = sandbox.execute("timeout", &arguments, "").exits(0);
    let number = |cell: &str| {
        u64::from_str_radix(&cell.replace(' ', ""), 2).unwrap_or_else(|_| panic!("{printed}"))
    };
    let row = |line: &str| line.split('\t').map(number).collect();
    printed.lines().map(row).collect()
}

fn joined(halves: &[u64]) -> u64 {
    halves.iter().fold(0, |high, low| high << 32 | low)
}

fn runs_like_hclsim(sandbox: &Sandbox, run: &str) {
    const STATUSES: [&str; 6] = ["BUB", "AOK", "HLT", "ADR", "INS", "PIP"];
    const WIDE: &str = "rax rcx rdx rbx rsp rbp rsi rdi r8 r9 r10 r11 r12 r13 r14";
    const NARROW: &str = "eax ecx edx ebx esp ebp esi edi";
    let report: serde_json::Value =
        serde_json::from_str(&sandbox.run(&format!("{run} --json")).out).unwrap();
    sandbox.run(&format!("logisim {run} -o cpu.circ")).exits(0);
    let last = table(sandbox, "cpu.circ").pop().unwrap();

    assert_eq!(report["cycles"], last[0], "{run}");
    assert_eq!(report["status"], STATUSES[last[1] as usize], "{run}");
    for (flag, bit) in [("Z", 2), ("S", 1), ("O", 0)] {
        assert_eq!(report["flags"][flag], last[2] >> bit & 1, "{run}: {flag}");
    }
    let (names, halves) = if run.contains("y86-32") {
        (NARROW, 1)
    } else {
        (WIDE, 2)
    };
    let mut registers = serde_json::Map::new();
    for (name, halves) in names.split(' ').zip(last[3..].chunks(halves)) {
        if joined(halves) != 0 {
            registers.insert(format!("%{name}"), format!("{:#x}", joined(halves)).into());
        }
    }
    assert_eq!(report["registers"].as_object(), Some(&registers), "{run}");
}

#[test]
#[ignore = "needs Logisim"]
fn logisim_runs_seq_and_pipe_in_both_word_sizes() {
    let sandbox = sandbox();
    for design in ["seq-std", "pipe-std"] {
        runs_like_hclsim(&sandbox, &format!("{design} sum.ys"));
        runs_like_hclsim(&sandbox, &format!("y86-32/{design} sum32.ys"));
    }
}

#[test]
#[ignore = "needs Logisim"]
fn logisim_runs_designs_with_tables_and_unaligned_accesses() {
    let sandbox = sandbox();
    sandbox.write("unaligned.ys", UNALIGNED);
    // The predictor must learn that the first jump is never taken, or the cycles differ.
    let learnt = UNALIGNED.replace("again:", "again:\n andq %rdx, %rdx\n je data");
    sandbox
        .write("learnt.ys", learnt)
        .write("halt.ys", "halt\n");
    for run in [
        "pipe-2bit learnt.ys",
        "pipe-retstack sum.ys",
        "seq+-std unaligned.ys --mem-size 8191",
        "seq-std halt.ys",
    ] {
        runs_like_hclsim(&sandbox, run);
    }
}

/// Each is computed from two words that change in every cycle.
const OPERATIONS: [&str; 16] = [
    "a * b",
    "(unsigned) a / (unsigned) (b >> 44)",
    "(unsigned) b % (unsigned) (a >> 32)",
    "(uword_t) (a & 0xfff) / (b & 1)",
    "(uword_t) (a & 0xfff) % (b & 1)",
    "(a & 0xff) * (b & 0xff)",
    "a << (b & 63)",
    "a >> (b & 63)",
    "(uword_t) a >> (b & 63)",
    "a - b",
    "~a | b",
    "a < b",
    "(uword_t) a < (uword_t) b",
    "(a >> 62) == (b >> 62)",
    "(int) a",
    "a << 7 ^ b >> 35",
];

/// The steps of the program are the cycles, and the registers take each operation's result.
#[test]
#[ignore = "needs Logisim"]
fn logisim_computes_every_operator_and_a_wide_table() {
    let mut logic = "table wide[100] : 64 = -3;\nbool wide_write = icode == IOPQ;\n".to_owned();
    logic += "word wide_addr = valB[0..7];\nword wide_data = valA;\n";
    let mut arms = "    icode == IOPQ && rB == 2 : wide[valA[0..7]];\n".to_owned();
    let mut program = String::new();
    for (number, operation) in OPERATIONS.iter().enumerate() {
        let text = operation.replace('a', "vala").replace('b', "valb");
        logic += &format!("wordsig result{number} '{text}'\n");
        arms += &format!("    icode == IRMMOVQ && valC == {number} : result{number};\n");
    }
    let pairs: [(i64, i64); 2] = [
        (0x7bcd_ef01_f345_6789, -0x1234_5678_1abc_def4),
        (-0x0fed_cba9_0765_43d3, 0x3141_5926_d358_9793),
    ];
    for (a, b) in pairs {
        program += &format!("irmovq ${a}, %rax\nirmovq ${b}, %rbx\n");
        for number in 0..OPERATIONS.len() {
            program += &format!("rmmovq %rax, {number}(%rbx)\naddq %rdi, %rdi\nxorq %rsi, %rdi\n");
        }
        program += "addq %rax, %rdx\naddq %rax, %rbx\naddq %rdi, %rax\naddq %rbx, %rdx\n";
    }
    // `rmmovq` is made to put the result in `%rsi`, and to leave memory alone.
    let design = edited(
        "seq-std",
        &[
            ("word aluA = [", &format!("{logic}word aluA = [\n{arms}")),
            ("word aluB = [", "word aluB = [\n    icode == IRMMOVQ : 0;"),
            ("word dstE = [", "word dstE = [\n    icode == IRMMOVQ : 6;"),
            ("bool mem_write = ", "bool mem_write = icode != IRMMOVQ && "),
        ],
    );
    let sandbox = sandbox();
    sandbox
        .write("operators.hcl", design)
        .write("p.ys", program + "halt\n");
    runs_like_hclsim(&sandbox, "operators.hcl p.ys");
}

/// Puts constants in the place of input pins, which are 0 otherwise, and adds a `halt` that is set.
fn poked(circuit: &str, values: &[(&str, u64)]) -> String {
    let mut components: Vec<String> = circuit.split("<comp ").map(str::to_owned).collect();
    for (label, value) in values {
        let attribute = format!("name=\"label\" val=\"{label}\"");
        let pin = components.iter_mut().find(|text| text.contains(&attribute));
        let pin = pin.unwrap_or_else(|| panic!("there is no pin {label}"));
        *pin = pin
            .replace("\"Pin\"", "\"Constant\"")
            .replace(&attribute, &format!("name=\"value\" val=\"{value:#x}\""));
    }
    let halt = r#"<comp lib="0" loc="(10,10)" name="Constant"/>
        <comp lib="0" loc="(10,10)" name="Pin"><a name="output" val="true"/><a name="label" val="halt"/></comp>"#;
    let circuit = components.join("<comp ");
    let (start, rest) = circuit.split_once("<appear>").unwrap();
    let (_, end) = rest.split_once("</appear>").unwrap();
    format!("{start}{halt}{end}")
}

#[test]
#[ignore = "needs Logisim"]
fn one_signal_forwards_the_youngest_value_as_words_and_as_gates() {
    let sandbox = sandbox();
    let values = [
        ("d_srcA", 3),
        ("M_dstE", 3),
        ("W_dstM", 3),
        ("M_valE_lo", 0x8765_4321),
        ("M_valE_hi", 0xfedc_ba98),
        ("W_valM_lo", 5),
    ];
    for flags in ["", "--gates"] {
        let command = format!("logisim pipe-std --signal d_valA {flags} -o -");
        sandbox.write(
            "poked.circ",
            poked(&sandbox.run(&command).exits(0), &values),
        );
        let mut halves = table(&sandbox, "poked.circ").remove(0);
        halves.sort_unstable();
        assert_eq!(halves, [0x8765_4321, 0xfedc_ba98], "{flags}");
    }
}

#[test]
#[ignore = "needs Logisim"]
fn a_stand_alone_circuit_counts_until_it_halts() {
    let sandbox = sandbox();
    let text = "register cC { count : 3 = 2; }\nword c_count = C_count + 1; # <&\"é\x01\nbool halt = [\n# ]]> <!-- \x02\n1 : C_count == 5;];\n";
    sandbox.write("count.hcl", text);
    sandbox.run("logisim count.hcl -o count.circ").exits(0);
    assert_eq!(
        table(&sandbox, "count.circ"),
        [[2, 3], [3, 4], [4, 5], [5, 6]]
    );
}

#[test]
fn every_bundled_design_has_a_subcircuit_for_a_definition_and_says_how_it_fetches() {
    let sandbox = sandbox();
    for (design, program) in bundled_designs() {
        let isa = if design == "pipe-jm" { "--isa jm" } else { "" };
        let ran = sandbox.run(&format!("logisim {design} {program} {isa} -o -"));
        assert!(
            ran.err.contains("self-modifying code"),
            "{design}: {}",
            ran.err
        );
        assert!(ran.exits(0).contains("<circuit name=\"Stat\">"), "{design}");
    }
}

#[test]
fn a_division_that_is_too_slow_for_logisim_is_pointed_out() {
    let sandbox = sandbox();
    let arm = "wordsig q 'vala / valb'\nword aluB = [\n    icode == IOPQ : q;";
    sandbox.write("divide.hcl", edited("seq-std", &[("word aluB = [", arm)]));
    let ran = sandbox.run("logisim divide.hcl -o -");
    assert!(ran.err.contains("`q` divides a wide word"), "{}", ran.err);
}

/// It erases a label that is the name of a component further on, in capitals or not.
#[test]
fn logisim_evolution_finds_no_label_to_erase() {
    let quoted_after = |text: &str, key: &str| {
        let (_, rest) = text.split_once(key)?;
        Some(rest.split('"').next()?.to_lowercase())
    };
    for flags in ["", "--evolution"] {
        let file = sandbox()
            .run(&format!("logisim pipe-2bit {flags} -o -"))
            .exits(0);
        for circuit in file.split("<circuit ").skip(1) {
            let mut components: Vec<&str> = circuit.split("<comp ").skip(1).collect();
            if flags == "--evolution" {
                // The worst order in which it could save them.
                components.sort_by_key(|component| !component.contains("name=\"label\""));
            }
            let mut labels = Vec::new();
            for component in components {
                labels.extend(quoted_after(component, "name=\"label\" val=\""));
                let name = quoted_after(component, "name=\"").unwrap();
                assert!(!labels.contains(&name), "{flags}: {name}");
            }
        }
    }
}

#[test]
fn a_users_text_stays_text() {
    let sandbox = sandbox();
    sandbox.write(
        "odd.hcl",
        "boolsig a 'a'\nbool x_ = a # \"/><comp> é\n  && a;\n",
    );
    for flags in ["", "--signal x_", "--signal x_ --gates"] {
        let circuit = sandbox
            .run(&format!("logisim odd.hcl {flags} -o -"))
            .exits(0);
        assert!(
            circuit.contains("a # &#34;/&#62;&#60;comp&#62; &#233;"),
            "{flags}"
        );
        assert!(circuit.is_ascii() && !circuit.contains("<comp>"), "{flags}");
    }
}

#[test]
fn an_export_replaces_an_export_and_no_other_circuit() {
    let sandbox = sandbox();
    for design in ["counter.hcl", "mux4.hcl"] {
        sandbox.run(&format!("logisim {design} -o a.circ")).exits(0);
        assert!(sandbox.read("a.circ").contains(design));
    }
    let drawn = "<project source=\"2.7.1\" version=\"1.0\"/>";
    sandbox.write("mine.circ", drawn);
    assert!(
        sandbox
            .run("logisim seq-std -o mine.circ")
            .refusal()
            .contains("so it stays")
    );
    assert_eq!(sandbox.read("mine.circ"), drawn);
    assert!(
        sandbox
            .run("logisim seq-std -o mux4.hcl")
            .refusal()
            .contains("source file")
    );
}

#[test]
fn a_sheet_of_too_many_parts_is_refused() {
    let sandbox = sandbox();
    let arms: String = (0..6000)
        .map(|value| format!("x == {value} : y;\n"))
        .collect();
    let text = format!("wordsig x 'x'\nwordsig y 'y'\nword big = [{arms}];\n");
    sandbox.write("big.hcl", text);
    let refusal = sandbox.run("logisim big.hcl -o big.circ").refusal();
    assert!(
        refusal.contains("`big` needs more than the limit"),
        "{refusal}"
    );
    assert!(!sandbox.path("big.circ").exists());
}
