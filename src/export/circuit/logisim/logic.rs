//! Turns the nodes of one sheet into parts.

use rustc_hash::{FxHashMap, FxHashSet};

use super::memory::{MemoryBuilder, Write, has_cells};
use super::names::plain;
use super::partition::{Scope, Wires, is_fetch};
use super::parts::GateKind;
use super::project::Project;
use super::schematic::{Bit, Schematic, Word, bits, constant};
use super::words::{Arm, slices};
use crate::datapath::Hardware;
use crate::gates::Chains;
use crate::netlist::{BinaryOp, MemoryId, NodeId, Op, RegisterId};

/// What the sheets of a file share.
pub struct Context<'a> {
    pub hardware: Hardware<'a>,
    /// The first contents of a processor's memory.
    pub image: &'a [u8],
    pub chains: Chains<'a>,
    pub wires: Wires<'a>,
    pub project: Project,
}

pub struct SheetLogic<'a, 'b> {
    context: &'b mut Context<'a>,
    pub schematic: Schematic,
    words: FxHashMap<NodeId, Word>,
    /// Nodes that a register or memory needed before they were made.
    awaited: Vec<NodeId>,
    writes: FxHashMap<MemoryId, Vec<Write>>,
}

impl<'a, 'b> SheetLogic<'a, 'b> {
    /// With the scope's input pins, and as yet no output pin.
    pub fn new(context: &'b mut Context<'a>, scope: &Scope) -> Self {
        let mut logic = Self {
            context,
            schematic: Schematic::default(),
            words: FxHashMap::default(),
            awaited: Vec::new(),
            writes: FxHashMap::default(),
        };
        for &node in &scope.inputs {
            let word = logic.schematic.input(&logic.context.wires.terminals(node));
            logic.words.insert(node, word);
        }
        for node in logic.state_last(scope) {
            if !logic.context.chains.is_link(node) {
                let word = logic.make(node);
                logic.words.insert(node, bits(&word, 0, logic.width(node)));
            }
        }
        for node in std::mem::take(&mut logic.awaited) {
            let halves = logic.context.wires.terminals(node);
            logic.schematic.send_back(&halves, &logic.words[&node]);
        }
        logic
    }

    /// Registers and reads come as late as they can, so that wires and not tunnels feed them.
    fn state_last(&self, scope: &Scope) -> Vec<NodeId> {
        let netlist = &self.context.hardware.circuit.netlist;
        let mut late = FxHashSet::default();
        let mut order = scope.nodes.clone();
        for &node in &order {
            let op = netlist.nodes[node].op;
            let is_state = matches!(op, Op::Register(_) | Op::Read { .. });
            if is_state || op.operands().any(|operand| late.contains(&operand)) {
                late.insert(node);
            }
        }
        order.sort_by_key(|node| late.contains(node));
        order
    }

    fn width(&self, node: NodeId) -> usize {
        self.context.wires.widths[node.index()] as usize
    }

    pub fn word(&mut self, node: NodeId) -> Word {
        if let Some(word) = self.words.get(&node) {
            return word.clone();
        }
        if let Some(value) = self.context.hardware.circuit.netlist.constant(node) {
            return constant(value, self.width(node));
        }
        self.awaited.push(node);
        self.schematic
            .sent_back(&self.context.wires.terminals(node))
    }

    fn is_set(&mut self, node: NodeId) -> Bit {
        let word = self.word(node);
        self.schematic.any(&word)
    }

    fn make(&mut self, node: NodeId) -> Word {
        let circuit = self.context.hardware.circuit;
        let width = self.width(node);
        match circuit.netlist.nodes[node].op {
            Op::Const(value) => constant(value, width),
            Op::Input(_) => unreachable!("an input belongs to no sheet"),
            Op::Register(register) => self.register(register, width),
            Op::Wire(of) => self.word(of),
            Op::Slice { of, from } => bits(&self.word(of), from as usize, width),
            Op::Not(of) => {
                let operand = bits(&self.word(of), 0, width);
                self.schematic.invert(&operand)
            }
            Op::Binary(BinaryOp::And, ..) => self.gate(GateKind::And, node),
            Op::Binary(BinaryOp::Or, ..) => self.gate(GateKind::Or, node),
            Op::Binary(op, a, b) => {
                let a = self.word(a);
                let b = self.word(b);
                self.schematic.binary(op, &a, &b, width)
            }
            Op::Mux { .. } => self.case(node),
            Op::Read { memory, address } => {
                let address = self.word(address);
                let access_width = circuit.netlist.width(node) as usize;
                let is_written = !is_fetch(circuit, node);
                self.memory(memory, is_written).read(&address, access_width)
            }
        }
    }

    fn gate(&mut self, kind: GateKind, node: NodeId) -> Word {
        let terms = self.context.chains.terms(node);
        let terms: Vec<Word> = terms.into_iter().map(|term| self.word(term)).collect();
        self.schematic.gate(kind, &slices(&terms), self.width(node))
    }

    fn case(&mut self, node: NodeId) -> Word {
        let width = self.width(node);
        let (chain, otherwise) = self.context.chains.arms(node);
        let mut arms = Vec::new();
        for arm in chain {
            arms.push(Arm {
                condition: self.is_set(arm.select),
                value: bits(&self.word(arm.value), 0, width),
            });
        }
        let otherwise = bits(&self.word(otherwise), 0, width);
        self.schematic.case(arms, otherwise)
    }

    fn register(&mut self, id: RegisterId, width: usize) -> Word {
        let register = &self.context.hardware.circuit.netlist.registers[id];
        let input = bits(&self.word(register.input), 0, width);
        let hold = self.is_set(register.hold);
        let clear = self.is_set(register.clear);
        let schematic = &mut self.schematic;
        let next = schematic.either(clear, &constant(register.initial, width), &input);
        let loads = schematic.not(hold);
        let enable = schematic.any(&[loads, clear]);
        schematic.register_from(register.initial, &plain(&register.name), &next, enable)
    }

    /// Each value of a memory that is made of registers.
    pub fn cells(&mut self, memory: MemoryId) -> Vec<Word> {
        if has_cells(&self.context.hardware.circuit.netlist.memories[memory]) {
            self.memory(memory, true).cells()
        } else {
            Vec::new()
        }
    }

    fn memory(&mut self, id: MemoryId, is_written: bool) -> MemoryBuilder<'_> {
        let hardware = self.context.hardware;
        let memory = &hardware.circuit.netlist.memories[id];
        if is_written && !self.writes.contains_key(&id) {
            let mut writes = Vec::new();
            for port in &memory.writes {
                writes.push(Write {
                    enable: self.is_set(port.enable),
                    address: self.word(port.address),
                    data: bits(&self.word(port.data), 0, port.width as usize),
                });
            }
            self.writes.insert(id, writes);
        }
        let ports = hardware.design.map(|design| &design.ports);
        let has_program = ports.is_some_and(|ports| ports.memory.id == id);
        let is_register_file = ports.is_some_and(|ports| ports.register_file.id == id);
        let register_names = hardware.circuit.word.registers();
        MemoryBuilder {
            schematic: &mut self.schematic,
            project: &mut self.context.project,
            memory,
            writes: if is_written { &self.writes[&id] } else { &[] },
            image: if has_program { self.context.image } else { &[] },
            cell_names: if is_register_file {
                register_names
            } else {
                &[]
            },
        }
    }
}
