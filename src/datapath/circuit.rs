//! What compiling a file gives.

use std::ops::Deref;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Bank, Datapath, Driver, Logic, Ports, Signal, SignalId, Unit, ValueKind};
use crate::engine::State;
use crate::hcl::{ExprId, Language, Module};
use crate::isa::{Constant, Flags, InstructionSet, Machine, Radix, WordSize};
use crate::netlist::{BlockId, BlockKind, Netlist, NodeId, Op};
use crate::source::{Diagnostic, Source, Span};

/// A file's logic as a netlist, with every link between the two.
#[derive(Debug, Clone)]
pub struct Circuit {
    pub source: Arc<Source>,
    pub module: Module,
    pub word: WordSize,
    pub netlist: Netlist,
    pub signals: Vec<Signal>,
    pub banks: Vec<Bank>,
    /// The blocks that are the datapath's hand-coded units.
    pub units: IndexMap<BlockId, Unit>,
    /// By the names that HCL uses for them, the file's own first.
    pub constants: IndexMap<String, Constant>,
    pub warnings: Vec<Diagnostic>,
    /// Signals by every name that the user can call them.
    pub(super) names: IndexMap<String, SignalId>,
    pub(super) hardware: IndexMap<String, SignalId>,
    pub(super) signal_at: FxHashMap<NodeId, SignalId>,
    pub(super) expr_nodes: Vec<Option<NodeId>>,
}

impl Circuit {
    /// Observers come last in every list, so all other ids stay as they are.
    pub(super) fn without_observers(&self) -> Option<Self> {
        let blocks = self
            .netlist
            .blocks
            .iter()
            .position(|block| block.kind == BlockKind::Probe)?;
        let nodes = self
            .netlist
            .nodes
            .iter()
            .position(|node| node.origin.block.index() >= blocks)?;
        let mut built = self.clone();
        built.signals.retain(|signal| signal.node.index() < nodes);
        let netlist = &mut built.netlist;
        netlist.blocks.truncate(blocks);
        netlist.nodes.truncate(nodes);
        netlist.order.retain(|node| node.index() < nodes);
        netlist
            .registers
            .retain(|register| register.output.index() < nodes);
        Some(built)
    }

    pub fn signal_ids(&self) -> impl Iterator<Item = SignalId> + use<> {
        (0..self.signals.len()).map(SignalId::new)
    }

    /// All but the observers.
    pub fn own_signals(&self) -> impl Iterator<Item = SignalId> {
        self.signal_ids()
            .filter(|&signal| self.signals[signal].role != super::Role::Observer)
    }

    /// What the user means by `name`: the file's own names first, then the book's.
    pub fn signal_named(&self, name: &str) -> Option<SignalId> {
        // The low part of a wide wire also answers to the wire's own name.
        let of_wide = || {
            self.names
                .get(name.strip_suffix("[0..64]")?)
                .filter(|&&low| self.name(low) == name)
        };
        self.names.get(name).or_else(of_wide).copied()
    }

    pub fn signal_names(&self) -> impl Iterator<Item = &str> {
        self.names.keys().map(String::as_str)
    }

    pub fn node(&self, signal: SignalId) -> NodeId {
        self.signals[signal].node
    }

    pub fn name(&self, signal: SignalId) -> &str {
        &self.signals[signal].name
    }

    /// Whether the datapath has this signal, or asks for it, as opposed to the file adding it.
    pub fn is_hardware(&self, signal: SignalId) -> bool {
        self.hardware.get(self.name(signal)) == Some(&signal)
    }

    pub fn signal_at(&self, node: NodeId) -> Option<SignalId> {
        self.signal_at.get(&node).copied()
    }

    /// The node with an expression's value. For a signal's name, that is the signal's own node.
    /// Table names and bit positions have none.
    pub fn expr_node(&self, expr: ExprId) -> Option<NodeId> {
        self.expr_nodes[expr.index()]
    }

    /// The expression that defines a signal, if HCL does.
    pub fn body(&self, signal: SignalId) -> Option<ExprId> {
        match self.signals[signal].driver {
            Driver::Logic(Logic::Definition(id)) => Some(self.module.definitions[id].body),
            _ => None,
        }
    }

    /// The statement that computes a signal, if the file has one.
    pub fn statement(&self, signal: SignalId) -> Option<Span> {
        match self.signals[signal].driver {
            Driver::Logic(Logic::Definition(id)) => Some(self.module.definitions[id].span),
            Driver::Logic(Logic::Declaration(id)) => Some(self.module.declarations[id].name.span),
            _ => None,
        }
    }

    /// The name of the unit, register or definition that a signal comes out of.
    pub fn block_name(&self, signal: SignalId) -> &str {
        let block = self.netlist.nodes[self.node(signal)].origin.block;
        &self.netlist.blocks[block].name
    }

    /// The nearest signals that `signal` is computed from within a cycle.
    pub fn inputs_of(&self, signal: SignalId) -> Vec<SignalId> {
        let operands = |node: NodeId| self.netlist.nodes[node].op.operands();
        let mut pending: Vec<NodeId> = operands(self.node(signal)).collect();
        let mut seen = FxHashSet::default();
        let mut inputs = Vec::new();
        while let Some(node) = pending.pop() {
            if !seen.insert(node) {
                continue;
            }
            match self.signal_at(node) {
                Some(input) => inputs.push(input),
                None => pending.extend(operands(node)),
            }
        }
        inputs.sort();
        inputs.dedup();
        inputs
    }

    /// What the file, or else the book, calls a value of this kind.
    pub fn constant_name(&self, kind: ValueKind, value: u64) -> Option<&str> {
        let is_it = |constant: &Constant| {
            ValueKind::of_family(constant.family) == kind && constant.value as u64 == value
        };
        self.constants
            .iter()
            .find(|(_, constant)| is_it(constant))
            .map(|(name, _)| name.as_str())
    }

    /// A value as what it stands for: `IOPQ`, `%rsp`, `SADR`, or a word in `radix`.
    pub fn show_in(&self, radix: Radix, kind: ValueKind, value: u64) -> String {
        let named = || self.constant_name(kind, value).map(str::to_owned);
        let name = match kind {
            ValueKind::Word | ValueKind::Address => Some(radix.show(self.word, value)),
            ValueKind::Flags => Some(Flags(value as u8).to_string()),
            ValueKind::Register => self
                .word
                .register_name(value)
                .map(str::to_owned)
                .or_else(named),
            ValueKind::Icode | ValueKind::Status | ValueKind::AluFunction => named(),
            ValueKind::Bool | ValueKind::Ifun => None,
        };
        name.unwrap_or_else(|| self.word.show(value))
    }
}

/// A circuit that is a processor.
#[derive(Debug)]
pub struct Design {
    pub circuit: Circuit,
    pub datapath: Datapath,
    pub isa: InstructionSet,
    pub memory_size: usize,
    pub ports: Ports,
    /// What it was compiled with.
    pub options: super::Options,
    /// For a bare design, its circuit without the observers.
    pub(super) built: Option<Box<Circuit>>,
}

impl Deref for Design {
    type Target = Circuit;

    fn deref(&self) -> &Circuit {
        &self.circuit
    }
}

impl Design {
    /// A signal of this datapath by the book's name, whatever the file calls it. This is for
    /// output that imitates the book; all else asks [`Design::ports`].
    pub fn hardware(&self, name: &str) -> SignalId {
        self.circuit.hardware[name]
    }

    /// Puts a program's memory image into a state that has not run yet.
    pub fn load(&self, state: &mut State, image: &[u8]) {
        state.memory_mut(self.ports.memory.id).bytes_mut()[..image.len()].copy_from_slice(image);
    }

    pub fn registers(&self, state: &State) -> [u64; 16] {
        let mut registers = [0; 16];
        let words = state.memory(self.ports.register_file.id).words();
        for (register, value) in registers.iter_mut().zip(words) {
            *register = value;
        }
        registers
    }

    /// The programmer's view of a state, taken from an engine that watches the flags.
    pub fn machine(&self, state: &State) -> Machine {
        let memory = state.memory(self.ports.memory.id).bytes().to_vec();
        let mut machine = Machine::new(self.word, memory);
        machine.registers = self.registers(state);
        machine.flags = Flags(self.held_value(state, self.node(self.ports.flags.value)) as u8);
        machine
    }

    /// The value of a node that only rearranges the bits of registers.
    fn held_value(&self, state: &State, node: NodeId) -> u64 {
        match self.netlist.nodes[node].op {
            Op::Register(register) => state.registers[register.index()],
            op => op
                .apply(|operand| self.held_value(state, operand))
                .unwrap_or(0),
        }
    }

    /// The nodes that [`Design::make_last_writes`] asks for.
    pub fn last_write_nodes(&self) -> Vec<NodeId> {
        let memories = self
            .netlist
            .memories
            .iter()
            .filter(|_| self.ports.keeps_last_writes);
        let ports = memories.flat_map(|memory| &memory.writes);
        ports
            .flat_map(|port| [port.enable, port.address, port.data])
            .collect()
    }

    /// No clock edge ends the last cycle, so if its writes count, they are made here.
    pub fn make_last_writes(&self, machine: &mut Machine, value: impl Fn(NodeId) -> u64) {
        if !self.ports.keeps_last_writes {
            return;
        }
        for id in [self.ports.register_file.id, self.ports.memory.id] {
            let memory = &self.netlist.memories[id];
            for port in memory.writes.iter().filter(|port| value(port.enable) != 0) {
                let address = value(port.address);
                if address >= memory.address_limit(port.width) {
                    continue;
                } else if id == self.ports.memory.id {
                    self.word
                        .write(&mut machine.memory[address as usize..], value(port.data));
                } else {
                    machine.registers[address as usize] = value(port.data);
                }
            }
        }
    }

    /// `PIPE`, or `HCLRS` for a design in that language.
    pub fn kind_name(&self) -> String {
        match self.module.language {
            Language::Book => self.datapath.to_string(),
            Language::Hclrs => "HCLRS".to_owned(),
        }
    }
}
