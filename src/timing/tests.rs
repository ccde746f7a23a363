//! Critical paths worked out by hand, with NOT at 5 ps, AND and OR at 10 and XOR at 15.

use std::sync::Arc;

use super::{CellCount, CriticalPath, Delays, PathEnd, StaticTiming, critical_path, lower};
use crate::datapath::{Circuit, Compiled, Design, Options, compile};
use crate::gates::Adder;
use crate::source::Source;
use crate::testing::{all_bundled, bundled, edited};

/// A stand-alone circuit with the boolean inputs `a` to `d` and the words `x` and `y`.
fn circuit(text: &str) -> Compiled {
    let inputs = "boolsig a 'a'\nboolsig b 'b'\nboolsig c 'c'\nboolsig d 'd'\nwordsig x 'x'\nwordsig y 'y'\n";
    let source = Arc::new(Source::new("test.hcl", format!("{inputs}{text}")));
    compile(&source, &Options::default())
        .unwrap_or_else(|rejection| panic!("{}", source.render(&rejection.diagnostics, false)))
}

fn steps(circuit: &Circuit, path: &CriticalPath) -> String {
    let steps = path
        .steps
        .iter()
        .map(|step| format!("{} {}", circuit.signals[step.signal].name, step.arrival));
    steps.collect::<Vec<_>>().join(", ")
}

fn measured(text: &str, adder: Adder) -> (String, StaticTiming) {
    let compiled = circuit(text);
    let timing = StaticTiming::new((&compiled).into(), adder, &Delays::STANDARD).unwrap();
    (steps(compiled.circuit(), &timing.path), timing)
}

#[test]
fn the_path_takes_the_slower_of_two_branches() {
    let text = "bool slow = !a && b; bool fast = c || d; bool out = slow || fast;";
    let (path, timing) = measured(text, Adder::Prefix);
    assert_eq!(path, "a 0, slow 15, out 25");
    assert_eq!(
        (timing.path.period, timing.path.end, timing.area.total.gates),
        (45, PathEnd::Output, 4)
    );
}

#[test]
fn a_multiplexer_is_slowest_from_its_select() {
    let (path, timing) = measured("bool out = [a : b; 1 : c;];", Adder::Prefix);
    assert_eq!((path.as_str(), timing.area.total.gates), ("a 0, out 25", 4));
}

#[test]
fn a_late_term_joins_a_tree_last() {
    let text = "bool late = a != b; bool out = late && c && d && x[0];";
    // `late` is one XOR, at 15. It is joined once `c && d` and `x[0]` have been, at 20.
    assert_eq!(measured(text, Adder::Prefix).1.path.arrival, 30);
}

#[test]
fn a_ripple_adder_grows_with_the_width_and_a_prefix_adder_with_its_logarithm() {
    let arrival = |adder| measured("word sum = x + y;", adder).1.path.arrival;
    // Bit 1's XOR, an AND and an OR for each of bits 1 to 62, and bit 63's XOR.
    assert_eq!(arrival(Adder::Ripple), 15 + 62 * 20 + 15);
    // An XOR, an AND and an OR for each of the tree's six levels, and an XOR.
    assert_eq!(arrival(Adder::Prefix), 15 + 6 * 20 + 15);
}

#[test]
fn a_path_ends_behind_the_gates_that_hold_a_register() {
    let text = "register tT { on : 1 = 0; } bool t_on = T_on != a; bool T_stall = b;";
    let compiled = circuit(text);
    let StaticTiming { path, area, .. } =
        StaticTiming::new((&compiled).into(), Adder::Prefix, &Delays::STANDARD).unwrap();
    assert!(steps(compiled.circuit(), &path).ends_with(" 0, t_on 15"));
    assert_eq!((path.arrival, path.period), (35, 55));
    assert_eq!(
        path.end,
        PathEnd::Register(compiled.circuit().signal_named("T_on").unwrap())
    );
    assert_eq!(
        area.total,
        CellCount {
            gates: 5,
            flip_flops: 1
        }
    );
}

#[test]
fn a_table_read_waits_for_its_address() {
    let text = "table t[4] : 1 = 0; word at = x[0..2] ^ 3; bool found = t[at] == 1;\n\
                bool t_write = a; word t_addr = y; bool t_data = !found;";
    assert_eq!(
        measured(text, Adder::Prefix).0,
        "x 0, at 5, found 55, t_data 60"
    );
}

#[test]
fn a_shared_gate_does_not_bring_a_stranger_onto_the_path() {
    let text = "bool one = a && b; bool two = b && a; bool out = !two;";
    assert!(
        measured(text, Adder::Prefix)
            .0
            .ends_with(" 0, two 10, out 15")
    );
}

#[test]
fn the_parts_of_every_bundled_design_sum_to_the_whole_and_its_path_is_connected() {
    for design in all_bundled() {
        let StaticTiming {
            area, stages, path, ..
        } = StaticTiming::new((&design).into(), Adder::Prefix, &Delays::STANDARD).unwrap();
        for sizes in [
            area.by_stage.values().collect::<Vec<_>>(),
            area.by_block.values().collect(),
        ] {
            assert_eq!(
                sizes.iter().map(|size| size.gates).sum::<u64>(),
                area.total.gates
            );
            assert_eq!(
                sizes.iter().map(|size| size.flip_flops).sum::<u64>(),
                area.total.flip_flops
            );
        }
        assert_eq!(
            stages.values().map(|stage| stage.settled).max(),
            Some(path.arrival)
        );
        assert!(path.steps.len() >= 2 && path.steps[0].arrival == 0);
        for pair in path.steps.windows(2) {
            assert!(
                design.inputs_of(pair[1].signal).contains(&pair[0].signal),
                "{}",
                steps(&design, &path)
            );
        }
    }
}

fn period(design: &Design) -> u64 {
    critical_path(design).unwrap().period
}

#[test]
fn forwarding_is_on_the_critical_path_of_pipe() {
    let pipe = bundled("pipe-std");
    let path = steps(&pipe, &critical_path(&pipe).unwrap());
    assert!(path.contains("m_valM") && path.contains("d_val"), "{path}");
    assert!(period(&bundled("pipe-nobypass")) < period(&pipe));
    assert!(period(&pipe) < period(&bundled("seq-std")));
}

#[test]
fn predicting_from_the_flags_that_the_alu_is_computing_costs_period() {
    let guess = "f_icode == ICALL || f_icode == IJXX && (f_ifun == UNCOND || taken) : f_valC;";
    let declaration = "boolsig taken 'cond_holds(cc_in, if_id_next->ifun)'\nword f_predPC";
    let eager = edited(
        "pipe-std",
        &[
            ("f_icode in { IJXX, ICALL } : f_valC;", guess),
            ("word f_predPC", declaration),
        ],
    );
    let path = steps(&eager, &critical_path(&eager).unwrap());
    assert!(
        path.contains("new_cc") && path.contains("f_predPC"),
        "{path}"
    );
    assert!(period(&eager) > period(&bundled("pipe-std")));
}

#[test]
fn bits_that_can_never_be_set_have_no_flip_flop() {
    let design = bundled("pipe-std");
    let network = lower((&design).into(), Adder::Prefix).unwrap();
    let flip_flops = |name: &str| {
        let registers = network
            .flip_flops
            .iter()
            .map(|flip_flop| &design.netlist.registers[flip_flop.register]);
        registers.filter(|register| register.name == name).count()
    };
    // Codes and statuses are eight bits wide in the netlist, and nothing in the design reads `E_srcA`.
    assert_eq!(
        ["W_icode", "W_stat", "E_valA", "E_srcA"].map(flip_flops),
        [4, 3, 64, 0]
    );
}
