//! The program's registers.

use crate::datapath::builder::CircuitBuilder;
use crate::datapath::ports::{RegisterFilePorts, WritePorts};
use crate::datapath::{Unit, ValueKind};
use crate::netlist::{BlockId, Layout, MemoryId, WritePort};

pub struct RegisterFile {
    id: MemoryId,
    block: BlockId,
}

impl RegisterFile {
    pub fn new(circuit: &mut CircuitBuilder) -> Self {
        let block = circuit.unit(Unit::RegisterFile);
        let layout = Layout::Words {
            width: circuit.word.bits(),
            initial: 0,
        };
        let count = circuit.word.registers().len() as u64;
        let id = circuit.builder.memory("registers", layout, count);
        Self { id, block }
    }

    /// Makes `name`, the value of the register whose id is the signal `register`.
    pub fn read(&self, circuit: &mut CircuitBuilder, register: &str, name: &str) {
        circuit.builder.resume(self.block);
        let address = circuit.wire(register);
        let value = circuit.builder.read(self.id, address, circuit.word.bits());
        circuit.output(name, ValueKind::Word, value);
    }

    /// Adds a write, which wins over those before it. An id that names no register writes nothing.
    pub fn write(&self, circuit: &mut CircuitBuilder, register: &str, value: &str) {
        circuit.builder.resume(self.block);
        let write = WritePort {
            enable: circuit.builder.constant(1),
            address: circuit.wire(register),
            data: circuit.wire(value),
            width: circuit.word.bits(),
        };
        circuit.builder.write(self.id, write);
    }

    /// For signals named as `{reader}srcA`, `{writer}dstE` and `{writer}{value}E`.
    pub fn ports(
        &self,
        circuit: &CircuitBuilder,
        reader: &str,
        writer: &str,
        value: &str,
    ) -> RegisterFilePorts {
        let write = |port| WritePorts {
            register: circuit.signal(&format!("{writer}dst{port}")),
            value: circuit.signal(&format!("{writer}{value}{port}")),
        };
        RegisterFilePorts {
            id: self.id,
            source_a: circuit.signal(&format!("{reader}srcA")),
            source_b: circuit.signal(&format!("{reader}srcB")),
            result_write: write('E'),
            load_write: write('M'),
        }
    }
}
