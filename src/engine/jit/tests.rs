use std::sync::Arc;

use fastrand::Rng;
use proptest::prelude::*;

use super::{Jit, Policy};
use crate::datapath::{BUNDLED, Design};
use crate::engine::tests::agrees_with_the_reference;
use crate::engine::{Engine, EngineKind, Interpreter, Watch};
use crate::netlist::NodeId;
use crate::source::Source;
use crate::testing::{all_bundled, assembled, bundled, options_for, seeded};
use crate::trace::Run;

/// Passes through every tier, and through running out of credit and of room, in a few hundred cycles.
fn hasty(rng: &mut Rng) -> Policy {
    Policy {
        interpreted: rng.u64(..30),
        fewest_edges: rng.u64(..3),
        general: rng.u64(..30),
        study_price: rng.i64(0..2),
        fork_price: rng.i64(0..2),
        savings: 1000,
        misses_per_fork: rng.usize(1..3),
        most_forks: [60, 600, 600][rng.usize(..3)],
        stride: 16,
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
    let code = original.text.lines().filter_map(|line| line.split('#').next()).collect::<Vec<_>>().join(" ");
    let code = code.replace(';', " ; ").replace(',', " , ");
    loop {
        let mut words: Vec<&str> = code.split_whitespace().collect();
        for _ in 0..rng.usize(..30) {
            let at = rng.usize(..words.len());
            if let Some(kind) = KINDS.iter().find(|kind| kind.contains(&words[at])) {
                words[at] = kind[rng.usize(..kind.len())];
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
    let (q, names) = (design.word.suffix(), design.word.registers());
    let (stack, base, length) = (names[4], names[5], rng.usize(3..25));
    let mut text = format!("irmov{q} $0x400, {base}\nagain: irmov{q} $0x800, {stack}\n");
    for line in 0..length {
        let [a, b] = [(); 2].map(|()| names[[0, 1, 2, 3, 6][rng.usize(..5)]]);
        let (condition, offset) = (["le", "l", "e", "ne", "ge", "g"][rng.usize(..6)], rng.u64(..20));
        let instruction = match rng.u8(..28) {
            0..3 => format!("irmov{q} ${}, {a}", rng.i64(-9..300)),
            3..11 => format!("{}{q} {a}, {b}", ["add", "add", "sub", "and", "xor"][rng.usize(..5)]),
            11..13 => format!("cmov{condition} {a}, {b}"),
            13..16 => format!("j{condition} line{}", rng.usize(line + 1..=length)),
            16..18 => format!("rmmov{q} {a}, {offset}({base})"),
            18..20 => format!("mrmov{q} {offset}({base}), {a}"),
            20..22 => format!("push{q} {a}"),
            22..24 => format!("pop{q} {a}"),
            24..26 => "call patched".to_owned(),
            26 => format!("irmov{q} patched, {b}\nrmmov{q} {a}, 2({b})"),
            _ => {
                format!("irmov{q} line{}, {b}\nmrmov{q} ({b}), {a}\nrmmov{q} {a}, ({b})", rng.usize(..length))
            }
        };
        text += &format!("line{line}: {instruction}\n");
    }
    let [a, b] = [names[0], names[1]];
    text + &format!("line{length}: jmp again\npatched: irmov{q} $1, {a}\nadd{q} {a}, {b}\nret\n")
}

/// The JIT and the interpreter, side by side on a design with its probes.
struct Pair<'a> {
    design: &'a Design,
    jit: Jit,
    interpreter: Interpreter,
    watched: Vec<NodeId>,
}

impl<'a> Pair<'a> {
    fn new(design: &'a Design, policy: Policy) -> Self {
        let run = Run::start(design, &[1; 400], EngineKind::Interp);
        let (netlist, watched) = (&run.probes().netlist, vec![design.wire("Stat"), design.wire("cc")]);
        let watch = Watch { stop: design.terminals.stop, nodes: &watched };
        let (jit, interpreter) = (Jit::new(netlist, &watch, policy), Interpreter::new(netlist, &watch));
        Self { design, jit, interpreter, watched }
    }

    fn load(&mut self, program: &str) {
        let image = assembled(self.design, program).1;
        for engine in [&mut self.jit as &mut dyn Engine, &mut self.interpreter] {
            engine.edit(&mut |state| self.design.load(state, &image));
        }
    }

    fn advance(&mut self, edges: u64) {
        assert_eq!(self.jit.advance(edges), self.interpreter.advance(edges));
        assert_eq!(self.jit.state().registers, self.interpreter.state().registers);
        assert!(self.jit.state().memories == self.interpreter.state().memories, "the memories differ");
        self.watched.iter().for_each(|&node| assert_eq!(self.jit.value(node), self.interpreter.value(node)));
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
    let mut pair = Pair::new(&design, hasty(rng));
    let (start, mut specialised) = (pair.interpreter.state().clone(), 0);
    for _ in 0..2 {
        pair.jit.restore(&start);
        pair.interpreter.restore(&start);
        pair.load(&looping_program(rng, &design));
        (0..12).for_each(|_| pair.advance([1, 20, 400][rng.usize(..3)] + rng.u64(..5)));
        specialised += pair.jit.specialised_edges();
    }
    specialised
}

fn compare_mutated_designs(seeds: std::ops::Range<u64>) {
    let count = seeds.clone().count();
    let reached = seeds.filter(|&seed| compare_a_mutated_design(seed) > 100).count();
    assert!(reached > count / 2, "only {reached} of {count} cases ran much specialised code");
}

#[test]
fn mutated_designs_agree_with_the_interpreter_on_random_programs() {
    compare_mutated_designs(0..60);
}

#[test]
#[ignore = "takes a minute"]
fn many_more_mutated_designs_agree_with_the_interpreter() {
    compare_mutated_designs(60..1500);
}

#[test]
fn every_bundled_design_runs_a_loop_as_specialised_code() {
    for design in all_bundled() {
        let mut pair = Pair::new(&design, Policy { general: 0, ..Policy::EAGER });
        let program = include_str!("../../../benches/workloads/calls.ys");
        pair.load(&design.word.pick(program.replace("q ", "l ").replace("%r", "%e"), program.to_owned()));
        let given = pair.jit.advance(1_000_000);
        let specialised = pair.jit.specialised_edges();
        let name = design.source.name();
        assert!(name == "pipe-broken.hcl" || specialised > 500_000, "{name}: {specialised} of {given} edges");
    }
}

#[test]
fn code_that_patches_itself_in_every_round_is_still_specialised() {
    let design = bundled("pipe-std");
    let mut pair = Pair::new(&design, Policy { study_price: 1, fork_price: 10, general: 0, ..Policy::EAGER });
    pair.load(
        "irmovq target, %rbx\n irmovq $1, %rdx
        again: xorq %rdx, %rcx\n rmmovq %rcx, 2(%rbx)\n nop\n nop\n nop
        target: irmovq $0, %rsi\n addq %rsi, %rax\n jmp again",
    );
    pair.advance(100_000);
    assert!(pair.jit.specialised_edges() > 50_000, "{}", pair.jit.specialised_edges());
}

#[test]
fn short_programs_count_towards_compiling_together() {
    let design = bundled("pipe-std");
    let mut pair = Pair::new(&design, Policy::PATIENT);
    for round in 0..=Policy::PATIENT.interpreted / 100 {
        assert!(!pair.jit.has_compiled(), "after {round} rounds");
        pair.load("again: jmp again");
        pair.advance(100);
    }
    assert!(pair.jit.has_compiled());
}
