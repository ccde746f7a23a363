//! Gives each signal of a bare design a stage.

use super::chain::Chain;
use crate::datapath::builder::CircuitBuilder;
use crate::datapath::elaborator::Links;
use crate::datapath::{Driver, Stage};
use crate::netlist::{NodeId, Op};

/// The stages of the pipeline, by the book's names if its registers have the book's letters.
pub fn of_chain(circuit: &CircuitBuilder, chain: &Chain) -> Vec<Stage> {
    let letters = circuit.banks[..chain.length]
        .iter()
        .filter_map(|bank| bank.name.chars().next());
    let by_book: Option<Vec<Stage>> = ['F']
        .into_iter()
        .chain(letters.clone().skip(1))
        .map(Stage::of_letter)
        .collect();
    match by_book {
        Some(stages) if stages.is_sorted_by(|a, b| a < b) => stages,
        _ => (0..)
            .zip(letters)
            .map(|(position, letter)| match position {
                0 => Stage::Fetch,
                _ => Stage::Own { position, letter },
            })
            .collect(),
    }
}

pub fn assign(circuit: &mut CircuitBuilder, chain: &Chain, links: &Links) {
    let by_node = match chain.length {
        0 => by_what_is_read(circuit, links),
        _ => by_what_is_fed(circuit, chain),
    };
    for signal in &mut circuit.signals {
        signal.stage = by_node[signal.node.index()].unwrap_or(Stage::Control);
    }
    // A register stands whole in one stage. Outside the pipeline, that is where it is first read.
    let stages = of_chain(circuit, chain);
    for (index, bank) in circuit.banks.iter().enumerate() {
        let read_in = bank
            .fields
            .iter()
            .map(|field| circuit.signals[field.output].stage)
            .min();
        let stage = stages[..chain.length].get(index).copied().or(read_in);
        for field in &bank.fields {
            circuit.signals[field.output].stage = stage.unwrap_or(Stage::Control);
        }
    }
}

/// In a pipeline, logic is in the last stage that it feeds, since it feeds earlier ones only by
/// forwarding. What feeds only stalls and bubbles has none.
fn by_what_is_fed(circuit: &CircuitBuilder, chain: &Chain) -> Vec<Option<Stage>> {
    let netlist = circuit.builder.netlist();
    let stages = of_chain(circuit, chain);
    let last = chain.length - 1;
    let mut fixed: Vec<(NodeId, usize)> = Vec::new();
    for demand in &circuit.demands {
        let signal = &circuit.signals[demand.signal];
        fixed.push((
            signal.node,
            match signal.stage {
                Stage::Fetch => 0,
                Stage::Decode => chain.decode,
                Stage::Memory => chain.memory,
                _ => last,
            },
        ));
    }
    // A pipeline register's input also keeps its stage against what reads it from elsewhere.
    for (index, bank) in circuit.banks.iter().enumerate() {
        let loader = if index < chain.length {
            index.saturating_sub(1)
        } else {
            chain.execute
        };
        fixed.extend(
            bank.fields
                .iter()
                .map(|field| (circuit.node(field.input), loader)),
        );
        if index >= chain.length {
            let controls = bank.stall.into_iter().chain(bank.bubble);
            fixed.extend(controls.map(|control| (circuit.node(control), loader)));
        }
    }
    for signal in circuit
        .signals
        .iter()
        .filter(|signal| signal.driver == Driver::Unit)
    {
        match signal.stage {
            Stage::Fetch => fixed.push((signal.node, 0)),
            Stage::Decode => fixed.push((signal.node, chain.decode)),
            Stage::Memory => fixed.push((signal.node, chain.memory)),
            _ => {}
        }
    }
    let mut own = vec![None; netlist.nodes.len()];
    for (node, stage) in fixed {
        own[node.index()].get_or_insert(stages[stage]);
    }
    let mut by_node = own.clone();
    for &node in netlist.order.iter().rev() {
        for operand in netlist.nodes[node]
            .op
            .operands()
            .filter(|operand| own[operand.index()].is_none())
        {
            by_node[operand.index()] = by_node[operand.index()].max(by_node[node.index()]);
        }
    }
    by_node
}

/// With no pipeline, logic comes just after the last unit that it reads, unless a unit asks for it.
fn by_what_is_read(circuit: &CircuitBuilder, links: &Links) -> Vec<Option<Stage>> {
    let netlist = circuit.builder.netlist();
    let mut by_node = vec![Some(Stage::Fetch); netlist.nodes.len()];
    // What each node makes of those that read it.
    let mut for_readers = vec![Stage::Fetch; netlist.nodes.len()];
    let flags = super::observers::flag_field(circuit, "ZF")
        .map(|field| netlist.nodes[circuit.node(field.output)].origin.block);
    for &id in &netlist.order {
        let node = netlist.nodes[id];
        let mut stage = node
            .op
            .operands()
            .map(|operand| for_readers[operand.index()])
            .max()
            .unwrap_or(Stage::Fetch);
        if matches!(node.op, Op::Register(_)) && flags == Some(node.origin.block) {
            stage = Stage::Execute;
        }
        for_readers[id.index()] = stage;
        let signal = links
            .signal_at
            .get(&id)
            .map(|&signal| &circuit.signals[signal]);
        if let Some(signal) = signal.filter(|signal| {
            signal.stage != Stage::Control
                && !matches!(node.op, Op::Register(_))
                && is_of_hardware(circuit, id)
        }) {
            stage = signal.stage;
            for_readers[id.index()] = match (signal.driver, stage) {
                (Driver::Unit, Stage::Decode) => Stage::Execute,
                (Driver::Unit, Stage::Memory) => Stage::WriteBack,
                _ => stage,
            };
        }
        by_node[id.index()] = Some(stage);
    }
    by_node
}

fn is_of_hardware(circuit: &CircuitBuilder, node: NodeId) -> bool {
    circuit.hardware.values().any(|&signal| {
        circuit.node(signal) == node && !matches!(circuit.signals[signal].driver, Driver::Passed(_))
    })
}
