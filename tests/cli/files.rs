//! Files as students save them, the limits on them, and what hclsim writes.

use std::fs;
use std::process::ExitCode;

use crate::support::{Ran, Sandbox, edited, project_text};

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{text}")
        .encode_utf16()
        .flat_map(unit)
        .collect()
}

/// The same text as different editors would save it. `mark` starts a comment in this kind of file.
fn saved_forms(text: &str, mark: &str) -> Vec<(&'static str, Vec<u8>)> {
    let commented = |comment: &[u8]| [text.as_bytes(), mark.as_bytes(), comment, b"\n"].concat();
    vec![
        ("byte-order mark", format!("\u{feff}{text}").into()),
        ("UTF-16 LE", utf16(text, u16::to_le_bytes)),
        (
            "UTF-16 BE with CRLF",
            utf16(&text.replace('\n', "\r\n"), u16::to_be_bytes),
        ),
        ("GBK", commented(b"\xc8\xa1\xd6\xb8\xbd\xd7\xb6\xce")),
        ("Shift-JIS", commented(b"\x96\xbd\x97\xdf\x82\xcc\x95\x5c")),
        ("EUC-KR", commented(b"\xb8\xed\xb7\xc9\xbe\xee")),
        ("Latin-1", commented(b"\xe9tape d\xe9j\xe0")),
        ("CR", text.replace('\n', "\r").into()),
        ("no final newline", text.trim_end().into()),
        ("no-break spaces", text.replace(' ', "\u{a0}").into()),
        (
            "ideographic spaces",
            text.replace("    ", "\u{3000}").into(),
        ),
        ("tabs", text.replace(' ', "\t").into()),
    ]
}

#[test]
fn every_way_of_saving_gives_the_same_run() {
    let design = project_text("hcl/pipe-std.hcl");
    let assembly = project_text("tests/classic/y86-64/fib.ys");
    let listing = project_text("tests/classic/y86-64/fib.yo");
    let sandbox = Sandbox::new();
    let hcl = "我的 设计.hcl";
    let ys = "mon prögram.ys";
    let yo = "mon prögram.yo";
    let kinds = [
        (hcl, &design, "# "),
        (ys, &assembly, "# "),
        (yo, &listing, " | # "),
    ];
    for (name, text, mark) in kinds {
        let program = if name == yo { yo } else { ys };
        sandbox
            .write(hcl, &design)
            .write(ys, &assembly)
            .write(yo, &listing);
        let clean = sandbox.run_with(&[hcl, program, "-t"], "");
        assert_eq!((clean.code, clean.err.as_str()), (0, ""));
        for (form, bytes) in saved_forms(text, mark) {
            sandbox.write(name, bytes);
            assert_eq!(
                sandbox.run_with(&[hcl, program, "-t"], ""),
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
        (
            body("(".repeat(50_000) + "1" + &")".repeat(50_000)),
            "256 levels",
        ),
        (body("!".repeat(100_000) + "1"), "256 levels"),
        (body("1".to_owned() + &" + 1".repeat(100_000)), "256 levels"),
        (
            body("1".to_owned() + &" || 1".repeat(300_000)),
            "500000 tokens",
        ),
        (
            declared("(".repeat(500) + "1" + &")".repeat(500)),
            "100 levels",
        ),
        (declared("1".to_owned() + &"+1".repeat(5000)), "2000 tokens"),
        ("#".repeat(9 << 20), "limit of 8 MiB"),
    ];
    for (design, limit) in cases {
        let refusal = Sandbox::new()
            .write("big.hcl", design)
            .run("check big.hcl")
            .refusal();
        assert!(
            refusal.contains(limit) && refusal.len() < 2000,
            "{limit}: {refusal:.2000}"
        );
    }
    assert!(
        Sandbox::new()
            .run("pipe-std - --mem-size 0x10000000")
            .refusal()
            .contains("67108864 bytes")
    );
}

#[test]
fn long_chains_within_the_limits_compile() {
    let chain: String = (0..20_000)
        .map(|n| format!("bool h{n} = h{};\n", n + 1))
        .collect();
    let wide = format!("h0{}", " && 1".repeat(20_000));
    let design = edited("seq-std", &[("icode in { IOPQ }", &wide)])
        + &chain
        + "bool h20000 = icode == IOPQ;\n";
    let sandbox = Sandbox::with_examples(&["sum.ys"]);
    sandbox.write("long.hcl", design);
    let report = sandbox.run("long.hcl sum.ys -t").exits(0);
    assert!(report.ends_with("ISA Check Succeeds\n"));
}

#[test]
fn the_locale_settles_the_encoding_of_a_short_comment() {
    let sandbox = Sandbox::new();
    sandbox.write("p.ys", b"halt # \xb4\xed\xce\xf3\n");
    let listing = |variables: &[(&str, &str)]| {
        let mut command = sandbox.hclsim("asm p.ys -o -");
        Ran::of(command.envs(variables.iter().copied()), "").exits(0)
    };
    for variable in ["LC_ALL", "LC_CTYPE", "LANG", "LANGUAGE"] {
        assert!(
            listing(&[(variable, "zh_CN.UTF-8")]).ends_with("# 错误\n"),
            "{variable}"
        );
    }
    assert!(listing(&[("LANG", "en_US.UTF-8"), ("LANGUAGE", "en:zh_CN")]).ends_with("# 错误\n"));
    assert!(listing(&[("LC_ALL", "ko_KR"), ("LANG", "zh_CN")]).contains("# 댄"));
}

/// Runs hclsim with a standard output that nobody reads, and returns its exit code.
#[track_caller]
fn run_unread(sandbox: &Sandbox, arguments: &str) -> i32 {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let ran = Ran::of(sandbox.hclsim(arguments).stdout(writer), "");
    assert!(!ran.err.contains("error"), "{arguments}: {}", ran.err);
    ran.code
}

#[test]
fn a_closed_pipe_ends_an_endless_stream_quietly() {
    let sandbox = Sandbox::new();
    sandbox.write("spin.ys", "spin: jmp spin\n");
    assert_eq!(
        run_unread(&sandbox, "pipe-std spin.ys -v 2 -l 1000000000000"),
        0
    );
    assert_eq!(run_unread(&sandbox, "pipe-std spin.ys --vcd -"), 0);
}

#[test]
fn a_closed_pipe_does_not_change_a_verdict() {
    let sandbox = Sandbox::new();
    // Its reports are longer than any buffer, and its first addition reads a register too early.
    let program = "irmovq $1, %rax\naddq %rax, %rbx\nirmovq $0x8000, %rsp\nnop\nnop\nnop\n"
        .to_owned()
        + &"pushq %rax\nnop\nnop\nnop\n".repeat(2000);
    sandbox.write("p.ys", program);
    for flags in [
        "",
        "--json",
        "-v 1",
        "-v 2",
        "--vcd -",
        "--watch f_pc --to 7000",
    ] {
        for (design, code) in [("pipe-broken", 1), ("pipe-std", 0)] {
            let arguments = format!("{design} p.ys --mem-size 0x10000 -t {flags}");
            assert_eq!(run_unread(&sandbox, &arguments), code, "{arguments}");
        }
    }
    assert_eq!(
        run_unread(&sandbox, "view pipe-broken p.ys --mem-size 0x10000 -t -o -"),
        1
    );

    sandbox.write(
        "bad.hcl",
        edited("seq-std", &[("icode == IOPQ : ifun;", "")]),
    );
    assert_eq!(run_unread(&sandbox, "test bad.hcl --count 0"), 1);
    for student in 0..400 {
        sandbox.write(&format!("class/{student:0100}.hcl"), "oops");
    }
    assert_eq!(run_unread(&sandbox, "grade class --json"), 1);
}

#[test]
fn a_closed_pipe_does_not_cost_a_file() {
    let sandbox = Sandbox::new();
    sandbox.write("spin.ys", "spin: jmp spin\n");
    let arguments = "pipe-std spin.ys -l 9000 --to 8999 --watch f_pc,d_valA --vcd run.vcd";
    assert_eq!(run_unread(&sandbox, arguments), 0);
    assert!(sandbox.read("run.vcd").ends_with("#90000\n"));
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
    for command in commands {
        sandbox.run(command).refusal();
    }
    assert_eq!(sandbox.read("sum.ys"), project_text("examples/sum.ys"));
    assert_eq!(sandbox.read("fib.ys"), project_text("examples/fib.ys"));
    assert_eq!(
        ["my.hcl", "Makefile", "prog.txt"].map(|name| sandbox.read(name)),
        ["mine", "mine", "halt\n"]
    );
}

#[test]
fn a_failed_assembly_leaves_the_old_listing() {
    let sandbox = Sandbox::new();
    sandbox.write("p.ys", "halt\n").run("asm p.ys").exits(0);
    sandbox
        .write("p.ys", "nop\noops\n")
        .run("asm p.ys")
        .refusal();
    assert_eq!(sandbox.read("p.yo"), "0x000: 00                   | halt\n");
}

#[test]
fn nothing_that_a_command_read_is_overwritten() {
    let sandbox = Sandbox::with_examples(&["sum.ys"]);
    let isa = project_text("isa/jm.toml");
    sandbox.write("isa.txt", &isa);
    fs::hard_link(sandbox.path("isa.txt"), sandbox.path("link.txt")).unwrap();
    for command in [
        "asm sum.ys -o",
        "graph pipe-jm -o",
        "view pipe-jm sum.ys -o",
        "pipe-jm sum.ys --vcd",
    ] {
        for name in ["isa.txt", "link.txt"] {
            let refusal = sandbox
                .run(&format!("{command} {name} --isa isa.txt"))
                .refusal();
            assert!(refusal.contains("never overwrites"), "{command}: {refusal}");
            assert_eq!(sandbox.read(name), isa);
        }
    }

    sandbox.write("p.txt", "halt\n");
    let input = fs::File::open(sandbox.path("p.txt")).unwrap();
    let output = sandbox
        .hclsim("asm - -o p.txt")
        .stdin(input)
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert_eq!(sandbox.read("p.txt"), "halt\n");
}

#[test]
fn a_later_command_in_one_process_may_replace_an_earlier_input() {
    let sandbox = Sandbox::new();
    sandbox
        .write("first.txt", "halt\n")
        .write("second.txt", "nop\n");
    let assemble = |input: &str, output: &str| {
        let words = [
            "hclsim".into(),
            "asm".into(),
            sandbox.path(input),
            "-o".into(),
            sandbox.path(output),
        ];
        hclsim::run(words)
    };
    assert_eq!(assemble("first.txt", "first.yo"), ExitCode::SUCCESS);
    assert_eq!(assemble("second.txt", "first.txt"), ExitCode::SUCCESS);
    assert!(sandbox.read("first.txt").ends_with("| nop\n"));
}

#[test]
fn a_read_only_file_is_not_replaced() {
    let sandbox = Sandbox::with_examples(&["sum.ys"]);
    sandbox.write("kept", "");
    let mut permissions = fs::metadata(sandbox.path("kept")).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(sandbox.path("kept"), permissions).unwrap();
    for command in [
        "asm sum.ys -o kept",
        "pipe-std sum.ys --vcd kept",
        "shim yas -o kept",
    ] {
        assert!(
            sandbox.run(command).refusal().contains("kept is read-only"),
            "{command}"
        );
    }
    assert_eq!(sandbox.read("kept"), "");
}
