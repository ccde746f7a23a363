use std::collections::HashMap;

use insta::assert_snapshot;
use serde_json::json;
use vcd::{Command, Parser, Value};

use crate::support::Sandbox;

fn sandbox() -> Sandbox {
    Sandbox::with_examples(&["sum.ys"])
}

#[test]
fn watch() {
    let out = sandbox()
        .run("pipe-std sum.ys --watch f_pc,D_icode,d_srcA,d_valA,load_use --from 8 --to 11")
        .exits(0);
    let (table, report) = out.split_once("\n\n").unwrap();
    assert_snapshot!(table);
    assert_eq!(report, sandbox().run("pipe-std sum.ys").exits(0));
}

#[test]
fn mistakes_are_refused_before_anything_is_written() {
    let sandbox = sandbox();
    for (flags, complaint) in [
        ("--vcd a.vcd --watch d_vala", "did you mean `d_valA`"),
        ("--wavedrom a.json", "--watch"),
        ("--from 3", "there is none"),
        ("--vcd sum.ys", "never overwrites"),
        ("--vcd a.vcd --from 48", "it has cycles 0 to 47"),
        ("--vcd a.vcd --wavedrom a.vcd --watch f_pc", "the same file"),
    ] {
        assert!(
            sandbox
                .run(&format!("pipe-std sum.ys {flags}"))
                .refusal()
                .contains(complaint),
            "{flags}"
        );
    }
    assert!(!sandbox.path("a.vcd").exists());
}

/// The values that a dump gives a variable at each rising edge.
fn dumped(dump: &str, path: &[&str]) -> Vec<u64> {
    let mut parser = Parser::new(dump.as_bytes());
    let header = parser.parse_header().unwrap();
    let wanted = header.find_var(path).unwrap().code;
    let clock = header.find_var(&["processor", "clock"]).unwrap().code;
    let mut current = HashMap::new();
    let mut values = Vec::new();
    for command in parser {
        match command.unwrap() {
            Command::ChangeScalar(code, Value::V0) if code == clock => {
                values.push(current[&wanted])
            }
            Command::ChangeScalar(code, bit) => {
                current.insert(code, u64::from(bit == Value::V1));
            }
            Command::ChangeVector(code, bits) => {
                let value = bits
                    .iter()
                    .fold(0, |value, bit| 2 * value + u64::from(bit == Value::V1));
                current.insert(code, value);
            }
            _ => {}
        }
    }
    values
}

#[test]
fn a_dump_has_every_cycle_and_the_designs_own_signals_by_stage() {
    let dump = sandbox().run("pipe-std sum.ys --vcd -").exits(0);
    assert_eq!(
        dumped(&dump, &["processor", "cycle"]),
        Vec::from_iter(0..48)
    );
    assert_eq!(
        dumped(&dump, &["processor", "fetch", "f_pc"])[..5],
        [0, 0xa, 0x14, 0x1e, 0x28]
    );
    assert_eq!(
        dumped(&dump, &["processor", "control", "load_use"])
            .iter()
            .sum::<u64>(),
        5
    );

    let dump = sandbox()
        .run("pipe-retstack sum.ys --vcd - --from 3 --to 5")
        .exits(0);
    assert_eq!(dumped(&dump, &["processor", "decode", "D_top"]), [0, 1, 1]);
}

#[test]
#[ignore = "needs GTKWave"]
fn gtkwave_converts_a_dump_without_loss() {
    let sandbox = sandbox();
    for (design, stage, signal) in [
        ("seq-std", "execute", "valE"),
        ("pipe-2bit", "memory", "m_valM"),
    ] {
        sandbox
            .run(&format!("{design} sum.ys --vcd run.vcd"))
            .exits(0);
        sandbox
            .execute("vcd2fst", &["run.vcd", "run.fst"], "")
            .exits(0);
        let back = sandbox.execute("fst2vcd", &["run.fst"], "").exits(0);
        let path = ["processor", stage, signal];
        assert_eq!(
            dumped(&back, &path),
            dumped(&sandbox.read("run.vcd"), &path)
        );
        assert!(dumped(&back, &path).contains(&92) || dumped(&back, &path).contains(&189));
    }
}

#[test]
fn wavedrom_has_the_watched_signals() {
    let waves = sandbox()
        .run("pipe-std sum.ys --watch D_icode,load_use --wavedrom - --from 8 --to 11")
        .json(0);
    let lanes = json!([
        { "name": "clock", "wave": "P..." },
        { "name": "D_icode", "wave": "==..", "data": ["IMRMOVQ", "IOPQ"] },
        { "name": "load_use", "wave": "010." },
    ]);
    assert_eq!(waves["signal"], lanes);
    assert_eq!(waves["head"]["tock"], 8);
}
