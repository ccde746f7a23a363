//! The plainest reading of a netlist, with nothing simplified, against which engines are tested.

use super::{Engine, State};
use crate::netlist::{Netlist, NodeId, Op, mask};

pub struct Reference {
    netlist: Netlist,
    stop: NodeId,
    values: Vec<u64>,
    state: State,
}

impl Reference {
    pub fn new(netlist: &Netlist, stop: NodeId) -> Self {
        let values = vec![0; netlist.nodes.len()];
        let mut reference = Self {
            netlist: netlist.clone(),
            stop,
            values,
            state: State::initial(netlist),
        };
        reference.settle();
        reference
    }

    fn settle(&mut self) {
        for &id in &self.netlist.order {
            let node = self.netlist.nodes[id];
            let value = match node.op {
                Op::Input(index) => self.state.inputs[index as usize],
                Op::Register(register) => self.state.registers[register.index()],
                Op::Read { memory, address } => {
                    let address = self.value(address);
                    let is_inside =
                        address < self.netlist.memories[memory].address_limit(node.width);
                    if is_inside {
                        self.state.memory(memory).load(address, node.width)
                    } else {
                        0
                    }
                }
                op => op.apply(|operand| self.value(operand)).unwrap(),
            };
            self.values[id.index()] = value & mask(node.width);
        }
    }

    fn clock(&mut self) {
        let value = |node: NodeId| self.values[node.index()];
        for (memory, contents) in self.netlist.memories.iter().zip(&mut self.state.memories) {
            for port in &memory.writes {
                if value(port.enable) != 0 && value(port.address) < memory.address_limit(port.width)
                {
                    contents.store(value(port.address), port.width, value(port.data));
                }
            }
        }
        for (register, held) in self.netlist.registers.iter().zip(&mut self.state.registers) {
            if value(register.clear) != 0 {
                *held = register.initial;
            } else if value(register.hold) == 0 {
                *held = value(register.input) & mask(self.netlist.width(register.output));
            }
        }
    }
}

impl Engine for Reference {
    fn advance(&mut self, edges: u64) -> u64 {
        let mut given = 0;
        while given < edges && self.value(self.stop) == 0 {
            self.clock();
            self.settle();
            given += 1;
        }
        given
    }

    fn value(&self, node: NodeId) -> u64 {
        self.values[node.index()]
    }

    fn state(&self) -> &State {
        &self.state
    }

    fn edit(&mut self, change: &mut dyn FnMut(&mut State)) {
        change(&mut self.state);
        self.settle();
    }
}
