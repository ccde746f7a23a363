//! Files as students save them, the limits on them, and what hclsim writes.

use std::process::{Command, Stdio};

use crate::support::{Sandbox, edited, project_text};

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(unit).collect()
}

/// The same text as different editors would save it. `mark` starts a comment in this kind of file.
fn saved_forms(text: &str, mark: &str) -> Vec<(&'static str, Vec<u8>)> {
    let commented = |comment: &[u8]| [text.as_bytes(), mark.as_bytes(), comment, b"\n"].concat();
    vec![
        ("byte-order mark", format!("\u{feff}{text}").into()),
        ("UTF-16 LE", utf16(text, u16::to_le_bytes)),
        ("UTF-16 BE with CRLF", utf16(&text.replace('\n', "\r\n"), u16::to_be_bytes)),
        ("GBK", commented(b"\xc8\xa1\xd6\xb8\xbd\xd7\xb6\xce")),
        ("Shift-JIS", commented(b"\x96\xbd\x97\xdf\x82\xcc\x95\x5c")),
        ("EUC-KR", commented(b"\xb8\xed\xb7\xc9\xbe\xee")),
        ("Latin-1", commented(b"\xe9tape d\xe9j\xe0")),
        ("CR", text.replace('\n', "\r").into()),
        ("no final newline", text.trim_end().into()),
        ("no-break spaces", text.replace(' ', "\u{a0}").into()),
        ("ideographic spaces", text.replace("    ", "\u{3000}").into()),
        ("tabs", text.replace(' ', "\t").into()),
    ]
}

#[test]
fn every_way_of_saving_gives_the_same_run() {
    let (design, assembly) = (project_text("hcl/pipe-std.hcl"), project_text("tests/classic/y86-64/fib.ys"));
    let listing = project_text("tests/classic/y86-64/fib.yo");
    let sandbox = Sandbox::new();
    let (hcl, ys, yo) = ("我的 设计.hcl", "mon prögram.ys", "mon prögram.yo");
    for (name, text, mark, program) in
        [(hcl, &design, "# ", ys), (ys, &assembly, "# ", ys), (yo, &listing, " | # ", yo)]
    {
        sandbox.write(hcl, &design).write(ys, &assembly).write(yo, &listing);
        let clean = sandbox.run_with(&[hcl, program, "-t"], "");
        assert_eq!((clean.code, clean.err.as_str()), (0, ""));
        for (form, bytes) in saved_forms(text, mark) {
            assert_eq!(
                sandbox.write(name, bytes).run_with(&[hcl, program, "-t"], ""),
                clean,
                "{name} with {form}"
            );
        }
    }
}

#[test]
fn past_a_limit_comes_a_refusal() {
    let body = |text: String| edited("seq-std", &[("icode in { IOPQ }", &text)]);
    let declared = |text: String| format!("boolsig x '{text}'\n{}", body("x".to_owned()));
    let cases = [
        (body("(".repeat(50_000) + "1" + &")".repeat(50_000)), "256 levels"),
        (body("!".repeat(100_000) + "1"), "256 levels"),
        (body("1".to_owned() + &" + 1".repeat(100_000)), "256 levels"),
        (body("1".to_owned() + &" || 1".repeat(300_000)), "500000 tokens"),
        (declared("(".repeat(500) + "1" + &")".repeat(500)), "100 levels"),
        (declared("1".to_owned() + &"+1".repeat(5000)), "2000 tokens"),
        ("#".repeat(9 << 20), "limit of 8 MiB"),
    ];
    for (design, limit) in cases {
        let refusal = Sandbox::new().write("big.hcl", design).run("check big.hcl").refusal();
        assert!(refusal.contains(limit) && refusal.len() < 2000, "{limit}: {refusal:.2000}");
    }
    assert!(Sandbox::new().run("pipe-std - --mem-size 0x10000000").refusal().contains("67108864 bytes"));
}

#[test]
fn long_chains_within_the_limits_compile() {
    let chain: String = (0..20_000).map(|n| format!("bool h{n} = h{};\n", n + 1)).collect();
    let wide = format!("h0{}", " && 1".repeat(20_000));
    let design =
        edited("seq-std", &[("icode in { IOPQ }", &wide)]) + &chain + "bool h20000 = icode == IOPQ;\n";
    let sandbox = Sandbox::with_examples(&["sum.ys"]);
    assert!(
        sandbox
            .write("long.hcl", design)
            .run("long.hcl sum.ys -t")
            .exits(0)
            .ends_with("ISA Check Succeeds\n")
    );
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let sandbox = Sandbox::new();
    sandbox.write("spin.ys", "spin: jmp spin\n");
    let mut command = Command::new(env!("CARGO_BIN_EXE_hclsim"));
    command.args(["pipe-std", "-v", "2"]).arg(sandbox.path("spin.ys"));
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn sources_are_never_overwritten() {
    let sandbox = Sandbox::with_examples(&["sum.ys", "fib.ys"]);
    sandbox
        .write("my.hcl", "mine")
        .write("Makefile", "mine")
        .write("prog.txt", "halt\n")
        .write("old.yo", "mine");
    let commands = [
        "asm sum.ys -o sum.ys",
        "asm sum.ys -o fib.ys",
        "asm prog.txt -o ./prog.txt",
        "new pipe-std -o my.hcl",
        "shim psim -o my.hcl",
        "shim yas -o Makefile",
        "pipe-std sum.ys --vcd old.yo",
    ];
    commands.iter().for_each(|command| _ = sandbox.run(command).refusal());
    assert_eq!(sandbox.read("sum.ys"), project_text("examples/sum.ys"));
    assert_eq!(sandbox.read("fib.ys"), project_text("examples/fib.ys"));
    assert_eq!(["my.hcl", "Makefile", "prog.txt"].map(|name| sandbox.read(name)), ["mine", "mine", "halt\n"]);
}

#[test]
fn a_failed_assembly_leaves_the_old_listing() {
    let sandbox = Sandbox::new();
    sandbox.write("p.ys", "halt\n").run("asm p.ys").exits(0);
    sandbox.write("p.ys", "nop\noops\n").run("asm p.ys").refusal();
    assert_eq!(sandbox.read("p.yo"), "0x000: 00                   | halt\n");
}
