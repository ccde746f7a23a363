//! A whole design: definitions, units and registers, with the stages from bottom to top.
//!
//! A wire that would run back down, past a stage, or to or from the control logic, is shown by its
//! name beside its reader. Drawn in full, those wires bury the rest.

use std::collections::{BTreeMap, BTreeSet};

use super::connections::{Connection, Connections, Sink, block_of};
use super::syntax::{DotGraph, LOGIC, NAME, UNIT, escaped, field, wire};
use crate::datapath::{Bank, Circuit, Driver, Hardware, SignalId, Stage};
use crate::netlist::{BlockId, BlockKind, Op};

const FAR_NAMES: &str =
    r##"shape=plaintext, fontsize=10, fontcolor="#2255aa", margin=0.02, height=0.1"##;
const CLUSTER: &str = r##"labeljust=l, labelloc=b, style=filled, color="#f3f3ee""##;
const MOST_LINES_OF_NAMES: usize = 5;

struct BlockDiagram<'a> {
    circuit: &'a Circuit,
    has_stages: bool,
    /// By block.
    stages: Vec<Stage>,
    connections: &'a Connections<'a>,
    /// By block and then by sink, the signals that are named instead of wired.
    far_signals: BTreeMap<BlockId, BTreeMap<Sink, Vec<SignalId>>>,
    graph: DotGraph,
}

pub fn design(hardware: Hardware) -> String {
    let circuit = hardware.circuit;
    let has_stages = hardware.design.is_some();
    let direction = if has_stages { "BT" } else { "LR" };
    let settings = format!("rankdir={direction}, ranksep=0.45, newrank=true");
    let connections = Connections::new(hardware);
    let mut diagram = BlockDiagram {
        circuit,
        has_stages,
        stages: hardware.block_stages(),
        connections: &connections,
        far_signals: BTreeMap::new(),
        graph: DotGraph::new(circuit.source.file_name(), &settings),
    };
    let shown = shown_blocks(circuit);
    let mut wired = Vec::new();
    for &connection in &connections.all {
        let Connection { signal, sink } = connection;
        if diagram.is_far(connection) {
            diagram
                .far_signals
                .entry(sink.block)
                .or_default()
                .entry(sink)
                .or_default()
                .push(signal);
        } else if shown.contains(&sink.block) {
            wired.push(connection);
        }
    }
    diagram.draw_inputs();
    diagram.draw_stages(&shown);
    for connection in wired {
        diagram.draw_wire(connection);
    }
    diagram.draw_table_reads();
    diagram.graph.finish()
}

fn block_id(block: BlockId) -> String {
    format!("b{}", block.index())
}

fn input_id(signal: SignalId) -> String {
    format!("s{}", signal.index())
}

/// Those that have a signal or a memory.
fn shown_blocks(circuit: &Circuit) -> BTreeSet<BlockId> {
    let mut shown: BTreeSet<BlockId> = circuit
        .netlist
        .memories
        .iter()
        .map(|memory| memory.block)
        .collect();
    for signal in circuit.signal_ids() {
        if circuit.signals[signal].driver != Driver::Input {
            shown.insert(block_of(circuit, signal));
        }
    }
    shown
}

impl BlockDiagram<'_> {
    fn is_clocked(&self, block: BlockId) -> bool {
        self.circuit.netlist.blocks[block].kind == BlockKind::Register
    }

    fn is_far(&self, Connection { signal, sink }: Connection) -> bool {
        let source = self.stages[block_of(self.circuit, signal).index()];
        let target = self.stages[sink.block.index()];
        if source == target {
            return self.is_clocked(sink.block);
        }
        let is_next_stage = target.number() == source.number() + 1 && target != Stage::Control;
        let feeds_the_pc = source == Stage::Memory && target == Stage::PcUpdate;
        !is_next_stage && !feeds_the_pc
    }

    fn width_of(&self, signal: SignalId) -> u32 {
        self.circuit
            .netlist
            .width(self.circuit.signals[signal].node)
    }

    /// Where a wire to the sink ends.
    fn port(&self, sink: Sink) -> String {
        let block = block_id(sink.block);
        match sink.field {
            Some(position) => format!("{block}:f{position}:s"),
            None if self.is_clocked(sink.block) => format!("{block}:control:s"),
            None => block,
        }
    }

    fn draw_inputs(&mut self) {
        for id in self.circuit.signal_ids() {
            let signal = &self.circuit.signals[id];
            if signal.driver == Driver::Input {
                self.graph.node(&input_id(id), &signal.name, NAME);
            }
        }
    }

    fn draw_stages(&mut self, shown: &BTreeSet<BlockId>) {
        let mut by_stage: BTreeMap<Stage, Vec<BlockId>> = BTreeMap::new();
        for &block in shown {
            by_stage
                .entry(self.stages[block.index()])
                .or_default()
                .push(block);
        }
        let mut stage_below: Option<String> = None;
        for (stage, blocks) in by_stage {
            let members = self.draw_stage(stage, &blocks);
            // Unseen wires through one point keep all of a stage above the one before.
            if let Some(below) = stage_below
                && stage != Stage::Control
            {
                let gap = format!("gap{}", stage.number());
                self.graph.node(&gap, "", "shape=point, style=invis");
                self.graph.edge(
                    &format!("{below} -> {gap}"),
                    &members,
                    "style=invis, weight=0",
                );
            }
            stage_below = Some(members);
        }
    }

    /// Returns the stage's nodes, as a DOT set.
    fn draw_stage(&mut self, stage: Stage, blocks: &[BlockId]) -> String {
        if self.has_stages {
            let number = stage.number();
            let name = stage.name();
            self.graph.line(&format!(
                "subgraph cluster_{number} {{ graph [label=\"{name}\", {CLUSTER}];"
            ));
        }
        let mut members = Vec::new();
        for &block in blocks {
            self.draw_block(block);
            members.push(block_id(block));
            for (sink, signals) in self.far_signals.remove(&block).unwrap_or_default() {
                members.push(self.draw_far_names(&signals, sink));
            }
        }
        if self.has_stages {
            self.graph.line("}");
        }
        format!("{{{}}}", members.join(" "))
    }

    fn draw_block(&mut self, id: BlockId) {
        if let Some(bank) = self.circuit.banks.iter().find(|bank| bank.block == id) {
            return self.draw_bank(bank);
        }
        let block = &self.circuit.netlist.blocks[id];
        let look = if block.kind == BlockKind::Logic {
            LOGIC
        } else {
            UNIT
        };
        self.graph.node(&block_id(id), &block.name, look);
    }

    fn draw_bank(&mut self, bank: &Bank) {
        let mut label = format!("<control> {}", field(&bank.name));
        for (position, bank_field) in self.connections.live_fields(bank) {
            label += &format!(
                "|<f{position}> {}",
                field(&self.circuit.signals[bank_field.output].name)
            );
        }
        let id = block_id(bank.block);
        self.graph.line(&format!(
            "{id} [label=\"{label}\", shape=record, style=filled, fillcolor=white];"
        ));
    }

    fn far_name(&self, id: SignalId) -> String {
        let signal = &self.circuit.signals[id];
        match signal.driver {
            Driver::Unit => escaped(&format!(
                "{} ({})",
                signal.name,
                self.circuit.block_name(id)
            )),
            _ => escaped(&signal.name),
        }
    }

    /// Returns the id of the node that lists them.
    fn draw_far_names(&mut self, signals: &[SignalId], sink: Sink) -> String {
        let names: Vec<String> = signals
            .iter()
            .map(|&signal| self.far_name(signal))
            .collect();
        let names_in_a_line = names.len().div_ceil(MOST_LINES_OF_NAMES);
        let lines: Vec<String> = names
            .chunks(names_in_a_line)
            .map(|line| line.join(", "))
            .collect();
        let port = self.port(sink);
        let id = port.replace(':', "_") + "_far";
        self.graph.line(&format!(
            "{id} [label=\"{}\", {FAR_NAMES}];",
            lines.join("\\n")
        ));
        let widest = signals
            .iter()
            .map(|&signal| self.width_of(signal))
            .max()
            .unwrap_or(1);
        self.graph.edge(
            &id,
            &port,
            &format!(r##"{}, color="#2255aa", weight=4"##, wire(widest)),
        );
        id
    }

    fn draw_wire(&mut self, connection: Connection) {
        let signal = &self.circuit.signals[connection.signal];
        let block = block_id(block_of(self.circuit, connection.signal));
        let mut look = wire(self.width_of(connection.signal)).to_owned();
        let from = match signal.driver {
            Driver::Input => input_id(connection.signal),
            Driver::Register { field, .. } => format!("{block}:f{field}:n"),
            Driver::Logic(_) => block,
            Driver::Unit | Driver::Passed(_) => {
                look += &format!(", label=\" {} \"", escaped(&signal.name));
                block
            }
        };
        let to = self.port(connection.sink);
        self.graph.edge(&from, &to, &look);
    }

    /// A definition reads a table directly, with no signal in between.
    fn draw_table_reads(&mut self) {
        let netlist = &self.circuit.netlist;
        for node in &netlist.nodes {
            if let Op::Read { memory, .. } = node.op
                && netlist.blocks[node.origin.block].kind == BlockKind::Logic
            {
                let table = block_id(netlist.memories[memory].block);
                self.graph
                    .edge(&table, &block_id(node.origin.block), wire(node.width));
            }
        }
    }
}
