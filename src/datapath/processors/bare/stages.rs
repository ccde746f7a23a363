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
        let outputs = bank.fields.iter().map(|field| field.output);
        let read_in = outputs.map(|output| circuit.signals[output].stage).min();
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
    let place_of = |stage| match stage {
        Stage::Fetch => Some(0),
        Stage::Decode => Some(chain.decode),
        Stage::Memory => Some(chain.memory),
        _ => None,
    };
    for demand in &circuit.demands {
        let signal = &circuit.signals[demand.signal];
        fixed.push((signal.node, place_of(signal.stage).unwrap_or(last)));
    }
    // A pipeline register's input also keeps its stage against what reads it from elsewhere.
    for (index, bank) in circuit.banks.iter().enumerate() {
        let loader = if index < chain.length {
            index.saturating_sub(1)
        } else {
            chain.execute
        };
        for field in &bank.fields {
            fixed.push((circuit.node(field.input), loader));
        }
        if index >= chain.length {
            let controls = bank.stall.into_iter().chain(bank.bubble);
            fixed.extend(controls.map(|control| (circuit.node(control), loader)));
        }
    }
    for signal in &circuit.signals {
        if signal.driver == Driver::Unit {
            fixed.extend(place_of(signal.stage).map(|place| (signal.node, place)));
        }
    }
    let mut own = vec![None; netlist.nodes.len()];
    for (node, stage) in fixed {
        own[node.index()].get_or_insert(stages[stage]);
    }
    let mut by_node = own.clone();
    for &node in netlist.order.iter().rev() {
        let operands = netlist.nodes[node].op.operands();
        for operand in operands.filter(|operand| own[operand.index()].is_none()) {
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
        let read = node.op.operands().map(|it| for_readers[it.index()]);
        let mut stage = read.max().unwrap_or(Stage::Fetch);
        if matches!(node.op, Op::Register(_)) && flags == Some(node.origin.block) {
            stage = Stage::Execute;
        }
        for_readers[id.index()] = stage;
        if let Some(signal) = links.signal_at.get(&id).map(|&it| &circuit.signals[it])
            && signal.stage != Stage::Control
            && !matches!(node.op, Op::Register(_))
            && is_of_hardware(circuit, id)
        {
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
