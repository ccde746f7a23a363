//! PIPE's five registers, which can stall or take a bubble.

use crate::datapath::ValueKind::{self, Address, Bool, Icode, Ifun, Register, Status, Word};
use crate::datapath::builder::CircuitBuilder;
use crate::datapath::{BankField, PipelineStage, Stage};
use crate::isa::{self, NO_REGISTER};
use crate::netlist::NodeId;

#[derive(Clone, Copy)]
struct Field {
    name: &'static str,
    c_name: &'static str,
    kind: ValueKind,
}

const FIELDS: [Field; 18] = [
    Field::new("predPC", "pc", Address),
    Field::new("stat", "status", Status),
    Field::new("icode", "icode", Icode),
    Field::new("ifun", "ifun", Ifun),
    Field::new("rA", "ra", Register),
    Field::new("rB", "rb", Register),
    Field::new("Cnd", "takebranch", Bool),
    Field::new("valC", "valc", Word),
    Field::new("valP", "valp", Address),
    Field::new("valE", "vale", Word),
    Field::new("valA", "vala", Word),
    Field::new("valB", "valb", Word),
    Field::new("valM", "valm", Word),
    Field::new("dstE", "deste", Register),
    Field::new("dstM", "destm", Register),
    Field::new("srcA", "srca", Register),
    Field::new("srcB", "srcb", Register),
    Field::new("pc", "stage_pc", Address),
];

impl Field {
    const fn new(name: &'static str, c_name: &'static str, kind: ValueKind) -> Self {
        Self { name, c_name, kind }
    }

    fn named(name: &str) -> Self {
        let field = FIELDS.into_iter().find(|field| field.name == name);
        field.expect("PIPE names only its own fields")
    }

    fn bubble_value(self, circuit: &CircuitBuilder) -> u64 {
        match self.kind {
            Icode => circuit.nop,
            Register => NO_REGISTER.into(),
            _ => 0,
        }
    }
}

pub struct PipeRegister {
    letter: char,
    stage: Stage,
    /// The letter of the stage that loads it.
    loaded_by: char,
    c_name: &'static str,
    fields: &'static str,
}

pub const F: PipeRegister = PipeRegister {
    letter: 'F',
    stage: Stage::Fetch,
    loaded_by: 'f',
    c_name: "pc",
    fields: "predPC",
};
pub const D: PipeRegister = PipeRegister {
    letter: 'D',
    stage: Stage::Decode,
    loaded_by: 'f',
    c_name: "if_id",
    fields: "stat icode ifun rA rB valC valP pc",
};
pub const E: PipeRegister = PipeRegister {
    letter: 'E',
    stage: Stage::Execute,
    loaded_by: 'd',
    c_name: "id_ex",
    fields: "stat icode ifun valC valA valB dstE dstM srcA srcB pc",
};
pub const M: PipeRegister = PipeRegister {
    letter: 'M',
    stage: Stage::Memory,
    loaded_by: 'e',
    c_name: "ex_mem",
    fields: "stat icode ifun Cnd valE valA dstE dstM srcA pc",
};
pub const W: PipeRegister = PipeRegister {
    letter: 'W',
    stage: Stage::WriteBack,
    loaded_by: 'm',
    c_name: "mem_wb",
    fields: "stat icode ifun valE valM dstE dstM pc",
};

/// The first banks of the circuit, in this order.
pub const REGISTERS: [PipeRegister; 5] = [F, D, E, M, W];

impl PipeRegister {
    /// Its index among the circuit's banks, and among the pipeline's stages.
    pub fn bank(&self) -> usize {
        let index = REGISTERS
            .iter()
            .position(|register| register.letter == self.letter);
        index.expect("every register is listed")
    }

    fn input_name(&self, field: &str) -> String {
        format!("{}_{field}", self.loaded_by)
    }

    fn output_name(&self, field: &str) -> String {
        format!("{}_{field}", self.letter)
    }

    pub fn add(&self, circuit: &mut CircuitBuilder) {
        circuit.stage = self.stage;
        let bank = circuit.bank(&self.letter.to_string());
        for field in self.fields.split(' ').map(Field::named) {
            let name = self.output_name(field.name);
            let c_name = format!("{}_curr->{}", self.c_name, field.c_name);
            let initial = field.bubble_value(circuit);
            circuit.state(bank, &name, &c_name, field.kind, initial);
        }
    }

    /// Loads each field from the stage's signal of that name, or else from the register before.
    pub fn load(&self, circuit: &mut CircuitBuilder, fields: &str) {
        for field in fields.split(' ').map(Field::named) {
            let input = self.input_name(field.name);
            if !circuit.hardware.contains_key(&input) {
                let before = format!("{}_{}", self.loaded_by.to_ascii_uppercase(), field.name);
                circuit.pass(&input, circuit.signal(&before), self.bank());
            }
            circuit.feed_by_name(&self.output_name(field.name), &input);
            let c_name = format!("{}_next->{}", self.c_name, field.c_name);
            circuit.publish(&input, &c_name, field.bubble_value(circuit));
        }
    }

    /// Asks the HCL for a field's input.
    pub fn demand(&self, circuit: &mut CircuitBuilder, field: &str, purpose: &'static str) {
        circuit.demand(&self.input_name(field), Field::named(field).kind, purpose);
        self.load(circuit, field);
    }

    /// Asks the HCL when to stall and when to take a bubble, and makes every field obey.
    pub fn control(&self, circuit: &mut CircuitBuilder) {
        let bank = self.bank();
        let stall_name = format!("{}_stall", self.letter);
        let bubble_name = format!("{}_bubble", self.letter);
        let stall = circuit.demand(
            &stall_name,
            Bool,
            "whether that register keeps its contents",
        );
        let bubble = circuit.demand(&bubble_name, Bool, "whether that register becomes a nop");
        circuit.banks[bank].stall = Some(circuit.signal(&stall_name));
        circuit.banks[bank].bubble = Some(circuit.signal(&bubble_name));
        circuit.builder.resume(circuit.banks[bank].block);
        for field in circuit.banks[bank].fields.clone() {
            if circuit.signals[field.output].kind == Status {
                control_status(circuit, field, stall, bubble);
            } else {
                circuit.control(bank, field);
            }
        }
    }

    pub fn stage_ports(&self, circuit: &CircuitBuilder) -> PipelineStage {
        let letter = self.letter;
        // Register F holds only a prediction, so fetch's instruction is what the stage computes.
        let holder = if letter == F.letter {
            F.loaded_by
        } else {
            letter
        };
        PipelineStage {
            stage: self.stage,
            letter,
            bank: self.bank(),
            stall: circuit.signal(&format!("{letter}_stall")),
            bubble: circuit.signal(&format!("{letter}_bubble")),
            address: circuit.signal(&format!("{holder}_pc")),
            icode: circuit.signal(&format!("{holder}_icode")),
            status: circuit.signal(&format!("{holder}_stat")),
        }
    }
}

/// A stall and a bubble at once give a bubble whose status, PIP, ends the run.
fn control_status(circuit: &mut CircuitBuilder, field: BankField, stall: NodeId, bubble: NodeId) {
    let usual_input = circuit.node(field.input);
    let builder = &mut circuit.builder;
    let both = builder.and(stall, bubble);
    let only_stall = builder.and_not(stall, bubble);
    let only_bubble = builder.and_not(bubble, stall);
    let input = builder.mux_constant(both, isa::Status::PIP.0, usual_input);
    builder.drive(field.register, input);
    builder.hold_when(field.register, only_stall);
    builder.clear_when(field.register, only_bubble);
}
