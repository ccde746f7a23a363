//! Wires up a datapath: a netlist builder that also keeps names.
//!
//! A datapath is described in the order in which the classic simulators compute it. The circuit
//! does not depend on that order, but it tells which reads they would see late.

use indexmap::IndexMap;

use super::{Bank, BankField, Driver, Role, Signal, SignalId, Stage, Unit, ValueKind};
use crate::hcl::Language;
use crate::isa::{Behaviour, Functions, InstructionSet, WordSize};
use crate::netlist::{BlockId, BlockKind, Builder, NodeId, Op};

/// A way to read a signal.
#[derive(Clone, Copy, Debug)]
pub struct Tap {
    pub signal: SignalId,
    /// How many definitions the classic simulators have computed before they update it.
    pub ready: usize,
    /// What they hold for it until then, in the first cycle.
    pub initial: u64,
}

impl Tap {
    /// For a signal that is never read late.
    pub fn always_ready(signal: SignalId, initial: u64) -> Self {
        Self {
            signal,
            ready: 0,
            initial,
        }
    }
}

/// A definition that the hardware asks the HCL for.
pub struct Demand {
    pub signal: SignalId,
    pub purpose: &'static str,
}

pub struct CircuitBuilder {
    pub builder: Builder,
    pub word: WordSize,
    pub language: Language,
    /// The codes that the hardware itself knows, in the course's numbering.
    pub nop: u64,
    pub jump: u64,
    pub functions: Functions,
    pub units: IndexMap<BlockId, Unit>,
    /// Given to each new signal.
    pub stage: Stage,
    pub signals: Vec<Signal>,
    /// Every hardware signal, by the book's name.
    pub hardware: IndexMap<String, SignalId>,
    /// The signals that the classic simulators keep in variables, by the book's name and by C's.
    pub taps: IndexMap<String, Tap>,
    pub c_names: IndexMap<String, Tap>,
    pub demands: Vec<Demand>,
    pub banks: Vec<Bank>,
}

impl CircuitBuilder {
    pub fn new(isa: &InstructionSet, language: Language) -> Self {
        Self {
            language,
            builder: Builder::new(),
            word: isa.word,
            nop: isa.icode(Behaviour::Nop),
            jump: isa.icode(Behaviour::Jump),
            functions: isa.functions.clone(),
            units: IndexMap::new(),
            stage: Stage::Control,
            signals: Vec::new(),
            hardware: IndexMap::new(),
            taps: IndexMap::new(),
            c_names: IndexMap::new(),
            demands: Vec::new(),
            banks: Vec::new(),
        }
    }

    pub fn width_of(&self, kind: ValueKind) -> u32 {
        match kind {
            ValueKind::Bool => 1,
            ValueKind::Flags => 3,
            ValueKind::Word | ValueKind::Address => self.word.bits(),
            ValueKind::Status if self.language == Language::Hclrs => 3,
            _ if self.language == Language::Hclrs => 4,
            _ => 8,
        }
    }

    pub fn node(&self, signal: SignalId) -> NodeId {
        self.signals[signal].node
    }

    /// A hardware signal that has been described already.
    pub fn signal(&self, name: &str) -> SignalId {
        self.hardware[name]
    }

    pub fn wire(&self, name: &str) -> NodeId {
        self.node(self.signal(name))
    }

    pub fn add_signal(
        &mut self,
        name: &str,
        node: NodeId,
        kind: ValueKind,
        driver: Driver,
    ) -> SignalId {
        let role = Role::of_name(name);
        self.signals.push(Signal {
            name: name.to_owned(),
            node,
            stage: self.stage,
            kind,
            driver,
            role,
            upper: None,
        });
        SignalId::new(self.signals.len() - 1)
    }

    /// Makes two signals of one name the halves of a wide wire, and names each by its bits.
    pub fn pair(&mut self, lower: SignalId, upper: SignalId) {
        let end = 64 + self.builder.width(self.node(upper));
        self.signals[lower].upper = Some(upper);
        self.signals[lower].name += "[0..64]";
        self.signals[upper].name += &format!("[64..{end}]");
    }

    pub fn add_hardware(
        &mut self,
        name: &str,
        node: NodeId,
        kind: ValueKind,
        driver: Driver,
    ) -> SignalId {
        let signal = self.add_signal(name, node, kind, driver);
        self.hardware.insert(name.to_owned(), signal);
        signal
    }

    /// Asks the HCL for a definition. Its driver is filled in when the HCL is plugged in.
    pub fn demand(&mut self, name: &str, kind: ValueKind, purpose: &'static str) -> NodeId {
        let node = self.builder.open_wire(self.width_of(kind));
        let signal = self.add_hardware(name, node, kind, Driver::Unit);
        self.demands.push(Demand { signal, purpose });
        node
    }

    /// Names an output of the unit being built.
    pub fn output(&mut self, name: &str, kind: ValueKind, value: NodeId) -> NodeId {
        let node = self.builder.wire(value, self.width_of(kind));
        self.add_hardware(name, node, kind, Driver::Unit);
        node
    }

    /// Says that from here on, the classic simulators have signal `name` in the variable `c_name`.
    pub fn publish(&mut self, name: &str, c_name: &str, initial: u64) {
        let tap = Tap {
            signal: self.hardware[name],
            ready: self.demands.len(),
            initial,
        };
        self.taps.entry(name.to_owned()).or_insert(tap);
        self.c_names.insert(c_name.to_owned(), tap);
    }

    /// Publishes signals whose C variables have the same names and start as 0.
    pub fn publish_all(&mut self, names: &[&str]) {
        for name in names {
            self.publish(name, name, 0);
        }
    }

    pub fn unit(&mut self, unit: Unit) -> BlockId {
        let block = self.builder.begin(unit.name(), BlockKind::Unit);
        self.units.insert(block, unit);
        block
    }

    /// Starts a bank of registers, and returns its index.
    pub fn bank(&mut self, name: &str) -> usize {
        let block = self.builder.begin(name, BlockKind::Register);
        let name = name.to_owned();
        self.banks.push(Bank {
            name,
            block,
            fields: Vec::new(),
            stall: None,
            bubble: None,
            enable: None,
        });
        self.banks.len() - 1
    }

    /// Adds a field that keeps its value until [`CircuitBuilder::feed`] gives it an input.
    pub fn field(
        &mut self,
        bank: usize,
        name: &str,
        kind: ValueKind,
        width: u32,
        initial: u64,
    ) -> SignalId {
        self.builder.resume(self.banks[bank].block);
        let (register, node) = self.builder.register(name, width, initial);
        let field = self.banks[bank].fields.len();
        let output = self.add_signal(name, node, kind, Driver::Register { bank, field });
        self.banks[bank].fields.push(BankField {
            register,
            input: output,
            output,
        });
        output
    }

    /// Adds a field of the hardware, which the classic simulators have from the start of a cycle.
    pub fn state(
        &mut self,
        bank: usize,
        name: &str,
        c_name: &str,
        kind: ValueKind,
        initial: u64,
    ) -> NodeId {
        let signal = self.field(bank, name, kind, self.width_of(kind), initial);
        self.hardware.insert(name.to_owned(), signal);
        let tap = Tap::always_ready(signal, initial);
        self.taps.insert(name.to_owned(), tap);
        self.c_names.insert(c_name.to_owned(), tap);
        self.node(signal)
    }

    pub fn feed(&mut self, output: SignalId, input: SignalId) {
        if let Driver::Register { bank, field } = self.signals[output].driver {
            let input_node = self.node(input);
            let field = &mut self.banks[bank].fields[field];
            field.input = input;
            self.builder.drive(field.register, input_node);
        }
    }

    pub fn feed_by_name(&mut self, output: &str, input: &str) {
        self.feed(self.hardware[output], self.hardware[input]);
    }

    /// Makes a field obey its bank's stall and bubble signals.
    pub fn control(&mut self, bank: usize, field: BankField) {
        if let Some(stall) = self.banks[bank].stall {
            self.builder.hold_when(field.register, self.node(stall));
        }
        if let Some(bubble) = self.banks[bank].bubble {
            self.builder.clear_when(field.register, self.node(bubble));
        }
    }

    /// A new signal that copies `from`, as the input of a field of `bank`.
    pub fn pass(&mut self, name: &str, from: SignalId, bank: usize) -> SignalId {
        self.builder.resume(self.banks[bank].block);
        let Signal { node, kind, .. } = self.signals[from];
        let copy = self.builder.node(Op::Wire(node), self.builder.width(node));
        self.add_hardware(name, copy, kind, Driver::Passed(from))
    }
}
