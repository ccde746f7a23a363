//! Which block reads which signal.

use std::collections::BTreeSet;

use crate::datapath::{Bank, BankField, Circuit, Driver, Hardware, SignalId};
use crate::netlist::{BlockId, BlockKind, NodeId};

/// A block, or one field of a register, that reads a signal.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Sink {
    pub block: BlockId,
    pub field: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Connection {
    pub signal: SignalId,
    pub sink: Sink,
}

pub struct Connections<'a> {
    circuit: &'a Circuit,
    /// By node. The fields that only a trace reads are left out.
    is_live: Vec<bool>,
    pub all: BTreeSet<Connection>,
}

pub fn block_of(circuit: &Circuit, signal: SignalId) -> BlockId {
    circuit.netlist.nodes[circuit.signals[signal].node]
        .origin
        .block
}

impl<'a> Connections<'a> {
    pub fn new(hardware: Hardware<'a>) -> Self {
        let circuit = hardware.circuit;
        let netlist = &circuit.netlist;
        let mut roots = hardware.outputs();
        let definitions = circuit
            .signals
            .iter()
            .filter(|signal| matches!(signal.driver, Driver::Logic(_)));
        roots.extend(definitions.map(|signal| signal.node));
        let mut connections = Self {
            circuit,
            is_live: netlist.live(&roots),
            all: BTreeSet::new(),
        };

        for node in &netlist.nodes {
            let block = node.origin.block;
            if netlist.blocks[block].kind != BlockKind::Register {
                for operand in node.op.operands() {
                    connections.add(operand, Sink { block, field: None });
                }
            }
        }
        for memory in &netlist.memories {
            for node in memory
                .writes
                .iter()
                .flat_map(|port| [port.enable, port.address, port.data])
            {
                connections.add(
                    node,
                    Sink {
                        block: memory.block,
                        field: None,
                    },
                );
            }
        }
        for bank in &circuit.banks {
            connections.add_bank(bank);
        }
        connections
    }

    /// With their positions among all of the bank's fields.
    pub fn live_fields(&self, bank: &Bank) -> Vec<(usize, BankField)> {
        let is_live =
            |field: &BankField| self.is_live[self.circuit.signals[field.output].node.index()];
        bank.fields
            .iter()
            .copied()
            .enumerate()
            .filter(|(_, field)| is_live(field))
            .collect()
    }

    fn add_bank(&mut self, bank: &Bank) {
        let signals = &self.circuit.signals;
        for (position, field) in self.live_fields(bank) {
            self.add(
                signals[field.input].node,
                Sink {
                    block: bank.block,
                    field: Some(position),
                },
            );
        }
        for control in [bank.stall, bank.bubble, bank.enable].into_iter().flatten() {
            self.add(
                signals[control].node,
                Sink {
                    block: bank.block,
                    field: None,
                },
            );
        }
    }

    /// Does nothing unless the node is a signal that comes into the sink from outside.
    fn add(&mut self, node: NodeId, sink: Sink) {
        let Some(mut signal) = self.circuit.signal_at(node) else {
            return;
        };
        while let Driver::Passed(source) = self.circuit.signals[signal].driver {
            signal = source;
        }
        if sink.field.is_some() || block_of(self.circuit, signal) != sink.block {
            self.all.insert(Connection { signal, sink });
        }
    }
}
