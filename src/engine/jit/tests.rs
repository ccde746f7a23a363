use std::sync::Arc;

use fastrand::Rng;
use proptest::prelude::*;

use super::{Jit, Policy};
use crate::datapath::{BUNDLED, Design, Hardware};
use crate::engine::tests::agrees_with_the_reference;
use crate::engine::{Engine, EngineKind, Interpreter, Watch};
use crate::netlist::NodeId;
use crate::source::Source;
use crate::testing::{all_bundled, assembled, bundled, edited, options_for, seeded};
use crate::trace::Run;

fn one_of<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

/// Passes through every tier, and through running out of budget and of room, in a few hundred cycles.
fn hasty(rng: &mut Rng) -> Policy {
    Policy {
        interpreted_edges: rng.u64(..30),
        fewest_edges: rng.u64(..3),
        general_edges: rng.u64(..30),
        record_cost: rng.i64(0..2),
        vertex_cost: rng.i64(0..2),
        most_budget: 1000,
        misses_per_vertex: rng.usize(1..3),
        most_vertices: one_of(rng, &[60, 600, 600]),
        batch_edges: 16,
        ..Policy::LAZY
    }
}

/// A bundled design with a few of its words swapped for others of their kind.
fn mutated_design(rng: &mut Rng) -> Design {
    const KINDS: [&[&str]; 7] = [
        &["&&", "||"],
        &["==", "!=", "<"],
        &["IJXX", "ICALL", "IRET", "INOP"],
        &["RNONE", "3", "0"],
        &["M_valE", "M_valA", "W_valE", "m_valM"],
        &["M_dstE", "M_dstM", "W_dstE", "e_dstE"],
        &["valA", "valB", "valC", "valP"],
    ];
    let original = &BUNDLED[rng.usize(..BUNDLED.len())];
    let code = original
        .text
        .lines()
        .filter_map(|line| line.split('#').next())
        .collect::<Vec<_>>()
        .join(" ");
    let code = code.replace(';', " ; ").replace(',', " , ");
    loop {
        let mut words: Vec<&str> = code.split_whitespace().collect();
        for _ in 0..rng.usize(..30) {
            let at = rng.usize(..words.len());
            if let Some(kind) = KINDS.iter().find(|kind| kind.contains(&words[at])) {
                words[at] = one_of(rng, kind);
            }
        }
        let source = Arc::new(Source::new("mutant.hcl", words.join(" ")));
        if let Ok(design) = Design::compile(&source, &options_for(original)) {
            return design;
        }
    }
}

/// An endless loop of random instructions. Some of them store into the code.
fn looping_program(rng: &mut Rng, design: &Design) -> String {
    let q = design.word.suffix();
    let names = design.word.registers();
    let stack = names[4];
    let base = names[5];
    let free_registers = [names[0], names[1], names[2], names[3], names[6]];
    let length = rng.usize(3..25);
    let mut text = format!("irmov{q} $0x400, {base}\nagain: irmov{q} $0x800, {stack}\n");
    for line in 0..length {
        let a = one_of(rng, &free_registers);
        let b = one_of(rng, &free_registers);
        let condition = one_of(rng, &["le", "l", "e", "ne", "ge", "g"]);
        let offset = rng.u64(..20);
        let instruction = match rng.u8(..28) {
            0..3 => format!("irmov{q} ${}, {a}", rng.i64(-9..300)),
            3..11 => format!(
                "{}{q} {a}, {b}",
                one_of(rng, &["add", "add", "sub", "and", "xor"])
            ),
            11..13 => format!("cmov{condition} {a}, {b}"),
            13..16 => format!("j{condition} line{}", rng.usize(line + 1..=length)),
            16..18 => format!("rmmov{q} {a}, {offset}({base})"),
            18..20 => format!("mrmov{q} {offset}({base}), {a}"),
            20..22 => format!("push{q} {a}"),
            22..24 => format!("pop{q} {a}"),
            24..26 => "call patched".to_owned(),
            26 => format!("irmov{q} patched, {b}\nrmmov{q} {a}, 2({b})"),
            _ => {
                format!(
                    "irmov{q} line{}, {b}\nmrmov{q} ({b}), {a}\nrmmov{q} {a}, ({b})",
                    rng.usize(..length)
                )
            }
        };
        text += &format!("line{line}: {instruction}\n");
    }
    let a = names[0];
    let b = names[1];
    text + &format!("line{length}: jmp again\npatched: irmov{q} $1, {a}\nadd{q} {a}, {b}\nret\n")
}

/// The JIT and the interpreter, side by side on a design with its probes.
struct EnginePair<'a> {
    design: &'a Design,
    jit: Jit,
    interpreter: Interpreter,
    watched: Vec<NodeId>,
}

impl<'a> EnginePair<'a> {
    fn new(design: &'a Design, policy: Policy) -> Self {
        let run = Run::start(design, &[1; 400], EngineKind::Interp);
        let netlist = &run.probes().netlist;
        let watched = Hardware::from(design).outputs();
        let watch = Watch {
            stop: design.ports.stop,
            nodes: &watched,
        };
        let jit = Jit::new(netlist, &watch, policy);
        let interpreter = Interpreter::new(netlist, &watch);
        Self {
            design,
            jit,
            interpreter,
            watched,
        }
    }

    fn load(&mut self, program: &str) {
        let image = assembled(self.design, program).1;
        for engine in [&mut self.jit as &mut dyn Engine, &mut self.interpreter] {
            engine.edit(&mut |state| self.design.load(state, &image));
        }
    }

    fn advance(&mut self, edges: u64) {
        assert_eq!(self.jit.advance(edges), self.interpreter.advance(edges));
        assert_eq!(
            self.jit.state().registers,
            self.interpreter.state().registers
        );
        assert!(
            self.jit.state().memories == self.interpreter.state().memories,
            "the memories differ"
        );
        for &node in &self.watched {
            assert_eq!(self.jit.value(node), self.interpreter.value(node));
        }
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn the_general_loop_agrees_with_a_plain_netlist(seed: u64) {
        agrees_with_the_reference(|netlist, watch| EngineKind::Jit.build(netlist, watch), seed, 3)?;
    }

    #[test]
    fn a_random_netlist_comes_through_the_changes_of_tier(seed: u64) {
        let policy = hasty(&mut Rng::with_seed(!seed));
        agrees_with_the_reference(|netlist, watch| Box::new(Jit::new(netlist, watch, policy)), seed, 40)?;
    }
}

/// Returns how many edges specialised code gave.
fn compare_a_mutated_design(seed: u64) -> u64 {
    let rng = &mut Rng::with_seed(seed);
    let design = mutated_design(rng);
    let mut pair = EnginePair::new(&design, hasty(rng));
    let start = pair.interpreter.state().clone();
    let mut specialised = 0;
    for _ in 0..2 {
        pair.jit.restore(&start);
        pair.interpreter.restore(&start);
        pair.load(&looping_program(rng, &design));
        for _ in 0..12 {
            pair.advance(one_of(rng, &[1, 20, 400]) + rng.u64(..5));
        }
        specialised += pair.jit.specialised_edges();
    }
    specialised
}

fn compare_mutated_designs(seeds: std::ops::Range<u64>) {
    let count = seeds.clone().count();
    let reached = seeds
        .filter(|&seed| compare_a_mutated_design(seed) > 100)
        .count();
    assert!(
        reached > count / 2,
        "only {reached} of {count} cases ran much specialised code"
    );
}

#[test]
fn mutated_designs_agree_with_the_interpreter_on_random_programs() {
    compare_mutated_designs(0..60);
}

#[test]
#[ignore = "takes a minute"]
fn sweep_many_more_mutated_designs_agree_with_the_interpreter() {
    compare_mutated_designs(60..1500);
}

#[test]
fn every_bundled_design_runs_a_loop_as_specialised_code() {
    for design in all_bundled() {
        let mut pair = EnginePair::new(
            &design,
            Policy {
                general_edges: 0,
                ..Policy::EAGER
            },
        );
        let program = include_str!("../../../benches/workloads/calls.ys");
        pair.load(&design.word.pick(
            program.replace("q ", "l ").replace("%r", "%e"),
            program.to_owned(),
        ));
        let given = pair.jit.advance(1_000_000);
        let specialised = pair.jit.specialised_edges();
        let name = design.source.name();
        assert!(
            name == "pipe-broken.hcl" || specialised > 500_000,
            "{name}: {specialised} of {given} edges"
        );
    }
}

#[test]
fn code_that_patches_itself_in_every_round_is_still_specialised() {
    let design = bundled("pipe-std");
    let mut pair = EnginePair::new(
        &design,
        Policy {
            record_cost: 1,
            vertex_cost: 10,
            general_edges: 0,
            ..Policy::EAGER
        },
    );
    pair.load(
        "irmovq target, %rbx\n irmovq $1, %rdx
        again: xorq %rdx, %rcx\n rmmovq %rcx, 2(%rbx)\n nop\n nop\n nop
        target: irmovq $0, %rsi\n addq %rsi, %rax\n jmp again",
    );
    pair.advance(100_000);
    assert!(
        pair.jit.specialised_edges() > 50_000,
        "{}",
        pair.jit.specialised_edges()
    );
}

#[test]
fn short_programs_count_towards_compiling_together() {
    let design = bundled("pipe-std");
    let mut pair = EnginePair::new(&design, Policy::LAZY);
    for round in 0..=Policy::LAZY.interpreted_edges / 100 {
        assert!(!pair.jit.has_compiled(), "after {round} rounds");
        pair.load("again: jmp again");
        pair.advance(100);
    }
    assert!(pair.jit.has_compiled());
}

#[test]
fn specialised_code_waits_until_the_run_has_lasted_as_long_as_compiling_it() {
    let design = bundled("pipe-std");
    let free = Policy {
        general_edges: 0,
        record_cost: 0,
        vertex_cost: 0,
        batch_edges: 16,
        ..Policy::EAGER
    };
    let mut pair = EnginePair::new(
        &design,
        Policy {
            compile_allowance: 0,
            ..free
        },
    );
    pair.load("again: jmp again");
    while !pair.jit.has_compiled() {
        pair.advance(1000);
    }
    pair.load(include_str!("../../../benches/workloads/calls.ys"));
    pair.advance(10_000);
    assert_eq!(pair.jit.specialised_edges(), 0);
    pair.advance(300_000);
    assert!(
        pair.jit.specialised_edges() > 100_000,
        "{}",
        pair.jit.specialised_edges()
    );
}

#[test]
fn a_cycle_that_needs_hundreds_of_guards_stays_on_the_general_loop() {
    let mut logic = String::new();
    let mut fields = String::new();
    let mut readers = String::new();
    for field in 0..200 {
        fields += &format!("f{field} : 2 = 0;");
        logic += &format!("word x_f{field} = [E_valA == {field} : 1; 1 : 2;];\n");
        readers += &format!(" || X_f{field} == 3");
    }
    let added = format!("register xX {{ {fields} }}\n{logic}bool W_bubble = 0{readers};");
    let design = edited("pipe-std", &[("bool W_bubble = 0;", &added)]);
    let mut pair = EnginePair::new(
        &design,
        Policy {
            general_edges: 0,
            ..Policy::EAGER
        },
    );
    pair.load("again: jmp again");
    pair.advance(20_000);
    assert!(pair.jit.has_compiled());
    assert_eq!(pair.jit.specialised_edges(), 0);
}
