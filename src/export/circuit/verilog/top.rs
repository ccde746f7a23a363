//! What the word-level and the structural form share: the top module's ports and its names.

use super::names::Identifiers;
use super::syntax::{module, range};
use crate::datapath::{Circuit, Driver, Hardware, SignalId};

pub struct TopModule<'a> {
    pub hardware: Hardware<'a>,
    pub identifiers: Identifiers,
    pub fixed: FixedNames,
    /// Set when a clock edge changes the state.
    pub running: String,
    /// Likewise for the memories, which in HCLRS take the writes of the last cycle too.
    pub writing: String,
    stopped: Option<String>,
    /// By id.
    pub memories: Vec<String>,
    signals: Vec<String>,
}

/// The names that every export wants.
pub struct FixedNames {
    module: String,
    pub clock: String,
    pub reset: String,
    pub stop: String,
}

impl FixedNames {
    fn claim(identifiers: &mut Identifiers, module: &str) -> Self {
        let names = Self {
            module: identifiers.claim(module),
            clock: identifiers.claim("clock"),
            reset: identifiers.claim("reset"),
            stop: identifiers.claim("stop"),
        };
        identifiers.claim("testbench");
        names
    }
}

/// By signal. Of two with one name, the one that the user means by it keeps it.
fn claim_signal_names(identifiers: &mut Identifiers, circuit: &Circuit) -> Vec<String> {
    let is_shadowed = |&id: &SignalId| circuit.signal_named(&circuit.signals[id].name) != Some(id);
    let mut ids: Vec<SignalId> = circuit.signal_ids().collect();
    ids.sort_by_key(is_shadowed);
    let mut names = vec![String::new(); ids.len()];
    for id in ids {
        names[id.index()] = identifiers.claim(&circuit.signals[id].name);
    }
    names
}

impl<'a> TopModule<'a> {
    pub fn new(hardware: Hardware<'a>) -> Self {
        let circuit = hardware.circuit;
        let mut identifiers = Identifiers::new();
        // Every processor has the same ports. A stand-alone circuit's are the user's to name.
        let fixed;
        let signals;
        if hardware.design.is_some() {
            fixed = FixedNames::claim(&mut identifiers, "processor");
            signals = claim_signal_names(&mut identifiers, circuit);
        } else {
            signals = claim_signal_names(&mut identifiers, circuit);
            fixed = FixedNames::claim(&mut identifiers, "circuit");
        }
        let memories = circuit
            .netlist
            .memories
            .iter()
            .map(|memory| identifiers.claim(&memory.name))
            .collect();
        let running = identifiers.claim("running");
        let keeps_last_writes = hardware
            .design
            .is_some_and(|design| design.ports.keeps_last_writes);
        let stopped = keeps_last_writes.then(|| identifiers.claim("stopped"));
        let writing = if keeps_last_writes {
            identifiers.claim("writing")
        } else {
            running.clone()
        };
        Self {
            hardware,
            identifiers,
            fixed,
            running,
            writing,
            stopped,
            memories,
            signals,
        }
    }

    pub fn signal(&self, id: SignalId) -> &str {
        &self.signals[id.index()]
    }

    pub fn is_port(&self, id: SignalId) -> bool {
        self.hardware
            .design
            .is_none_or(|design| design.ports.status == id)
    }

    /// The module around `declarations` and `body`. A signal is a `reg` if `is_reg` says so.
    pub fn write(&self, is_reg: impl Fn(Driver) -> bool, declarations: &str, body: &str) -> String {
        let FixedNames {
            clock, reset, stop, ..
        } = &self.fixed;
        let netlist = &self.hardware.circuit.netlist;
        let is_processor = self.hardware.design.is_some();
        let mut ports = Vec::new();
        let mut control = String::new();
        if !netlist.registers.is_empty() || !netlist.memories.is_empty() {
            ports.push(format!("input wire {clock}"));
            ports.push(format!("input wire {reset}"));
            let unless_stopped = if is_processor {
                format!(" && !{stop}")
            } else {
                String::new()
            };
            control = format!("    wire {} = !{reset}{unless_stopped};\n", self.running);
        }
        if let Some(stopped) = &self.stopped {
            control += &format!(
                "    reg {stopped};\n    always @(posedge {clock}) {stopped} <= !{reset} && {stop};\n"
            );
            control += &format!("    wire {} = !{reset} && !{stopped};\n", self.writing);
        }
        if is_processor {
            ports.push(format!("output wire {stop}"));
        }
        ports.extend(self.signal_ports(is_reg));
        let text = module(
            &self.fixed.module,
            &ports,
            &format!("{control}{declarations}{body}"),
        );
        // Verilator warns of a port that is named like a word of C++, and then renames it.
        if is_processor {
            text
        } else {
            format!("/* verilator lint_off SYMRSVDWORD */\n{text}")
        }
    }

    /// Inputs first.
    fn signal_ports(&self, is_reg: impl Fn(Driver) -> bool) -> Vec<String> {
        let circuit = self.hardware.circuit;
        let mut ids: Vec<SignalId> = circuit
            .signal_ids()
            .filter(|&id| self.is_port(id))
            .collect();
        ids.sort_by_key(|&id| circuit.signals[id].driver != Driver::Input);
        let mut ports = Vec::new();
        for id in ids {
            let signal = &circuit.signals[id];
            let kind = match signal.driver {
                Driver::Input => "input wire",
                driver if is_reg(driver) => "output reg",
                _ => "output wire",
            };
            ports.push(format!(
                "{kind} {}{}",
                range(circuit.netlist.width(signal.node)),
                self.signal(id)
            ));
        }
        ports
    }
}
