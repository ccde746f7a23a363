use std::sync::Arc;

use proptest::prelude::*;

use crate::datapath::{Design, Options};
use crate::engine::{EngineKind, Watch};
use crate::hcl::hclrs::ones;
use crate::source::Source;
use crate::testing::seeded;

/// The value of wire `x` in the first cycle.
fn value_of_x(text: &str) -> u128 {
    let source = Arc::new(Source::new(
        "test.hcl",
        format!("pc = 0; Stat = STAT_AOK; {text}"),
    ));
    let design = Design::compile(&source, &Options::default()).unwrap();
    let x = design.signal_named("x").unwrap();
    let halves = [Some(x), design.signals[x].upper].into_iter().flatten();
    let nodes = Vec::from_iter(halves.map(|half| design.node(half)));
    let watch = Watch {
        stop: design.ports.stop,
        nodes: &nodes,
    };
    let engine = EngineKind::Interp.build(&design.netlist, &watch);
    nodes
        .iter()
        .rev()
        .fold(0, |high, &node| high << 64 | u128::from(engine.value(node)))
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn wires_of_any_width_compute_as_integers_do(width in 1..=128u32, a: u128, b: u128, distance in 0..140u32, cut in 0..128u32) {
        let (a, b) = (a & ones(width), b & ones(width));
        let shift = u128::from(distance) & ones(width);
        let from = cut % width;
        let mut cases = vec![
            ("A_a + A_b".to_owned(), width, a.wrapping_add(b)),
            ("A_a - A_b".to_owned(), width, a.wrapping_sub(b)),
            ("A_a * A_b".to_owned(), width, a.wrapping_mul(b)),
            ("~A_a ^ -A_b".to_owned(), width, !a ^ b.wrapping_neg()),
            ("A_a << A_n".to_owned(), width, a.unbounded_shl(shift as u32)),
            ("A_a >> A_n".to_owned(), width, a.unbounded_shr(shift as u32)),
            ("A_a <= A_b".to_owned(), 1, (a <= b).into()),
            ("A_a in { A_b, A_n }".to_owned(), 1, (a == b || a == shift).into()),
            ("[ A_a > A_b : A_a; 1 : -2 ]".to_owned(), width, if a > b { a } else { u128::MAX - 1 }),
            (format!("A_a[{from}..{width}]"), width - from, a >> from),
        ];
        if from > 0 {
            cases.push((format!("(A_b[{from}..{width}] .. A_a[0..{from}])"), width, b >> from << from | a & ones(from)));
        }
        let registers = format!("register aA {{ a:{width} = {a}; b:{width} = {b}; n:{width} = {shift}; }} a_a = A_b; a_b = A_n; a_n = A_a;");
        for (expression, bits, expected) in cases {
            let found = value_of_x(&format!("{registers} wire x:{bits}; x = {expression};"));
            prop_assert_eq!(found, expected & ones(bits), "{}", expression);
        }
    }
}

/// Each value is what hclrs gives.
#[test]
fn widths_and_precedence_are_those_of_hclrs() {
    let cases = [
        (1, "a == 0x1a", 0),
        (1, "a + 7 == 1", 1),
        (1, "a == -6", 0),
        (1, "-1 < 0", 0),
        (1, "!a == 0", 1),
        (1, "a & 2 == 2", 1),
        (1, "t == a in { 10 }", 1),
        (1, "a in {}", 0),
        (1, "2", 0),
        (8, "a + b", 0x9d),
        (8, "b / a", 0xe),
        (8, "010", 10),
        (8, "1 << 2 + 1", 8),
        (8, "[ t : 0x1a; 1 : a ] + b", 0xad),
        (12, "(a + 1 .. b)", 0xb93),
        (64, "-8 / 2", 0xffff_ffff_ffff_fffc),
    ];
    for (bits, expression, expected) in cases {
        let text =
            format!("wire a:4, b:8, t:1, x:{bits}; a = 0xA; b = 0x93; t = 1; x = {expression};");
        assert_eq!(value_of_x(&text), expected, "{expression}");
    }
}

#[test]
fn no_damage_to_a_design_makes_a_panic() {
    let text = include_str!("../../../../tests/formats/hclrs-1.hcl");
    let mut rng = fastrand::Rng::with_seed(1);
    let mut compiled = 0;
    for _ in 0..1500 {
        let start = rng.usize(..text.len());
        let end = text.len().min(start + rng.usize(..12));
        let other = rng.usize(..text.len() - 8);
        let damaged = [
            &text[..start],
            &text[other..other + rng.usize(..8)],
            &text[end..],
        ]
        .concat();
        let source = Arc::new(Source::new("test.hcl", damaged));
        compiled += usize::from(
            crate::datapath::analyze(&source, &Options::default())
                .0
                .is_ok(),
        );
    }
    assert!((1..1500).contains(&compiled));
}

#[test]
fn deep_nesting_and_long_chains_of_constants_need_little_stack() {
    let nested = format!(
        "wire x:8; x = {}1{};",
        "(".repeat(100_000),
        ")".repeat(100_000)
    );
    let source = Arc::new(Source::new("test.hcl", nested));
    let Err(rejection) = Design::compile(&source, &Options::default()) else {
        panic!("it compiled")
    };
    assert!(rejection.summary().contains("nested more than"));

    let chain: String = (0..20_000)
        .map(|n| format!("const C{n} = C{} + 1;", n + 1))
        .collect();
    assert_eq!(
        value_of_x(&format!("{chain} const C20000 = 0; wire x:16; x = C0;")),
        20_000
    );
}
