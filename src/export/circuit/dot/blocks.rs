//! A whole design: definitions, units and registers, with the stages from bottom to top.
//!
//! A wire that would run back down, past a stage, or to or from the control logic, is shown by its
//! name beside its reader. Drawn in full, those wires bury the rest.

use std::collections::{BTreeMap, BTreeSet};

use super::syntax::{Graph, LOGIC, NAME, UNIT, escaped, field, wire};
use crate::datapath::{Bank, BankField, Circuit, Driver, SignalId, Stage};
use crate::gates::Subject;
use crate::netlist::{BlockId, BlockKind, NodeId, Op};

const FAR_NAMES: &str = r##"shape=plaintext, fontsize=10, fontcolor="#2255aa", margin=0.02, height=0.1"##;

/// A block, or one field of a register, that reads a signal.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Reader {
    block: BlockId,
    field: Option<usize>,
}

struct Drawing<'a> {
    circuit: &'a Circuit,
    /// By block.
    stages: Vec<Stage>,
    /// By node. The fields that only a trace reads are left out.
    live: Vec<bool>,
}

pub fn design(subject: Subject) -> String {
    let (circuit, netlist) = (subject.circuit, &subject.circuit.netlist);
    let mut roots = subject.outputs();
    roots.extend(circuit.signals.iter().filter(|it| matches!(it.driver, Driver::Logic(_))).map(|it| it.node));
    let drawing = Drawing { circuit, stages: subject.block_stages(), live: netlist.live(&roots) };
    let direction = if subject.design.is_some() { "BT" } else { "LR" };
    let mut graph =
        Graph::new(circuit.source.file_name(), &format!("rankdir={direction}, ranksep=0.45, newrank=true"));
    let (far, near): (Vec<_>, Vec<_>) =
        drawing.reads().into_iter().partition(|&(it, reader)| drawing.is_far(it, reader));
    let shown = drawing.boxes(&mut graph, &far, subject.design.is_some());
    for (signal, reader) in near.into_iter().filter(|(_, reader)| shown.contains(&reader.block)) {
        drawing.wire(&mut graph, signal, reader);
    }
    for node in &netlist.nodes {
        if let Op::Read { memory, .. } = node.op
            && netlist.blocks[node.origin.block].kind == BlockKind::Logic
        {
            graph.edge(&id(netlist.memories[memory].block), &id(node.origin.block), wire(node.width));
        }
    }
    graph.finish()
}

fn id(block: BlockId) -> String {
    format!("b{}", block.index())
}

impl Drawing<'_> {
    fn block_of(&self, signal: SignalId) -> BlockId {
        self.circuit.netlist.nodes[self.circuit.signals[signal].node].origin.block
    }

    fn fields<'b>(&self, bank: &'b Bank) -> impl Iterator<Item = (usize, &'b BankField)> {
        bank.fields
            .iter()
            .enumerate()
            .filter(|(_, it)| self.live[self.circuit.signals[it.output].node.index()])
    }

    /// Draws each block that has a signal or a memory, and returns those.
    fn boxes(&self, graph: &mut Graph, far: &[(SignalId, Reader)], by_stage: bool) -> BTreeSet<BlockId> {
        let (circuit, netlist) = (self.circuit, &self.circuit.netlist);
        let mut shown: BTreeSet<BlockId> = netlist.memories.iter().map(|memory| memory.block).collect();
        for signal in circuit.signal_ids() {
            match circuit.signals[signal].driver {
                Driver::Input => {
                    graph.node(&format!("s{}", signal.index()), &circuit.signals[signal].name, NAME)
                }
                _ => _ = shown.insert(self.block_of(signal)),
            }
        }
        let mut named: BTreeMap<BlockId, BTreeMap<Reader, Vec<SignalId>>> = BTreeMap::new();
        for &(signal, reader) in far {
            named.entry(reader.block).or_default().entry(reader).or_default().push(signal);
        }
        let mut stages: BTreeMap<Stage, Vec<BlockId>> = BTreeMap::new();
        shown.iter().for_each(|&block| stages.entry(self.stages[block.index()]).or_default().push(block));
        let mut below: Option<String> = None;
        for (stage, blocks) in stages {
            let mut members = Vec::new();
            if by_stage {
                let look = r##"labeljust=l, labelloc=b, style=filled, color="#f3f3ee""##;
                graph.line(&format!(
                    "subgraph cluster_{} {{ graph [label=\"{}\", {look}];",
                    stage as u8,
                    stage.name()
                ));
            }
            for block in blocks {
                self.block(graph, block);
                members.push(id(block));
                for (reader, signals) in named.remove(&block).unwrap_or_default() {
                    members.push(self.far_names(graph, &signals, reader));
                }
            }
            if by_stage {
                graph.line("}");
            }
            // Unseen wires through one point keep all of a stage above the one before.
            let (members, gap) = (format!("{{{}}}", members.join(" ")), format!("gap{}", stage as u8));
            if let Some(below) = below.replace(members.clone()).filter(|_| stage != Stage::Control) {
                graph.node(&gap, "", "shape=point, style=invis");
                graph.edge(&format!("{below} -> {gap}"), &members, "style=invis, weight=0");
            }
        }
        shown
    }

    fn block(&self, graph: &mut Graph, block: BlockId) {
        let (circuit, own) = (self.circuit, &self.circuit.netlist.blocks[block]);
        let Some(bank) = circuit.banks.iter().find(|bank| bank.block == block) else {
            return graph.node(
                &id(block),
                &own.name,
                if own.kind == BlockKind::Logic { LOGIC } else { UNIT },
            );
        };
        let fields =
            self.fields(bank).map(|(at, it)| format!("|<f{at}> {}", field(&circuit.signals[it.output].name)));
        let label = format!("<control> {}{}", field(&bank.name), fields.collect::<String>());
        graph.line(&format!(
            "{} [label=\"{label}\", shape=record, style=filled, fillcolor=white];",
            id(block)
        ));
    }

    fn reads(&self) -> BTreeSet<(SignalId, Reader)> {
        let (circuit, netlist) = (self.circuit, &self.circuit.netlist);
        let mut reads = BTreeSet::new();
        let mut read = |node: NodeId, block: BlockId, field: Option<usize>| {
            let source = |&signal: &SignalId| match circuit.signals[signal].driver {
                Driver::Passed(from) => Some(from),
                _ => None,
            };
            let signal = std::iter::successors(circuit.signal_at(node), source).last();
            let crosses = |&signal: &SignalId| field.is_some() || self.block_of(signal) != block;
            reads.extend(signal.filter(crosses).map(|signal| (signal, Reader { block, field })));
        };
        for node in
            netlist.nodes.iter().filter(|it| netlist.blocks[it.origin.block].kind != BlockKind::Register)
        {
            node.op.operands().for_each(|operand| read(operand, node.origin.block, None));
        }
        for memory in &netlist.memories {
            let ports = memory.writes.iter().flat_map(|port| [port.enable, port.address, port.data]);
            ports.for_each(|node| read(node, memory.block, None));
        }
        for bank in &circuit.banks {
            self.fields(bank).for_each(|(at, it)| read(circuit.signals[it.input].node, bank.block, Some(at)));
            let controls = [bank.stall, bank.bubble, bank.enable].into_iter().flatten();
            controls.for_each(|control| read(circuit.signals[control].node, bank.block, None));
        }
        reads
    }

    fn is_clocked(&self, block: BlockId) -> bool {
        self.circuit.netlist.blocks[block].kind == BlockKind::Register
    }

    fn is_far(&self, signal: SignalId, reader: Reader) -> bool {
        let (source, target) =
            (self.stages[self.block_of(signal).index()], self.stages[reader.block.index()]);
        match (source, target) {
            _ if source == target => self.is_clocked(reader.block),
            (Stage::Memory, Stage::PcUpdate) => false,
            _ => target == Stage::Control || target as u8 != source as u8 + 1,
        }
    }

    fn port(&self, reader: Reader) -> String {
        match reader.field {
            Some(at) => format!("{}:f{at}:s", id(reader.block)),
            None if self.is_clocked(reader.block) => format!("{}:control:s", id(reader.block)),
            None => id(reader.block),
        }
    }

    /// Returns the id of the node that lists them.
    fn far_names(&self, graph: &mut Graph, signals: &[SignalId], reader: Reader) -> String {
        let name = |&signal: &SignalId| match &self.circuit.signals[signal] {
            own if own.driver == Driver::Unit => {
                format!("{} ({})", own.name, self.circuit.block_name(signal))
            }
            own => own.name.clone(),
        };
        let names: Vec<String> = signals.iter().map(|signal| escaped(&name(signal))).collect();
        let lines: Vec<String> = names.chunks(names.len().div_ceil(5)).map(|line| line.join(", ")).collect();
        let (port, stub) = (self.port(reader), self.port(reader).replace(':', "_") + "_far");
        graph.line(&format!("{stub} [label=\"{}\", {FAR_NAMES}];", lines.join("\\n")));
        let widths = signals.iter().map(|&it| self.circuit.netlist.width(self.circuit.signals[it].node));
        graph.edge(
            &stub,
            &port,
            &format!(r##"{}, color="#2255aa", weight=4"##, wire(widths.max().unwrap_or(1))),
        );
        stub
    }

    fn wire(&self, graph: &mut Graph, signal: SignalId, reader: Reader) {
        let (own, block) = (&self.circuit.signals[signal], id(self.block_of(signal)));
        let mut look = wire(self.circuit.netlist.width(own.node)).to_owned();
        let from = match own.driver {
            Driver::Input => format!("s{}", signal.index()),
            Driver::Register { field, .. } => format!("{block}:f{field}:n"),
            Driver::Logic(_) => block,
            Driver::Unit | Driver::Passed(_) => {
                look += &format!(", label=\" {} \"", escaped(&own.name));
                block
            }
        };
        graph.edge(&from, &self.port(reader), &look);
    }
}
