//! What the word-level and the structural form share: the top module's ports and its names.

use super::names::Names;
use super::syntax::{module, range};
use crate::datapath::{Driver, SignalId};
use crate::gates::Subject;

pub struct Frame<'a> {
    pub subject: Subject<'a>,
    pub names: Names,
    pub top: String,
    pub clock: String,
    pub reset: String,
    /// Set when a clock edge changes the state.
    pub running: String,
    pub stop: String,
    /// By id.
    pub memories: Vec<String>,
    signals: Vec<String>,
}

impl<'a> Frame<'a> {
    pub fn new(subject: Subject<'a>) -> Self {
        let (circuit, mut names) = (subject.circuit, Names::new());
        let top = if subject.design.is_some() { "processor" } else { "circuit" };
        let fixed =
            |names: &mut Names| [top, "clock", "reset", "stop", "testbench"].map(|it| names.claim(it));
        // Every processor has the same ports. A stand-alone circuit's are the user's to name.
        let early = subject.design.map(|_| fixed(&mut names));
        let mut ids: Vec<SignalId> = circuit.signal_ids().collect();
        ids.sort_by_key(|&id| circuit.signal_named(&circuit.signals[id].name) != Some(id));
        let mut signals = vec![String::new(); ids.len()];
        for id in ids {
            signals[id.index()] = names.claim(&circuit.signals[id].name);
        }
        let [top, clock, reset, stop, _] = early.unwrap_or_else(|| fixed(&mut names));
        let memories = circuit.netlist.memories.iter().map(|memory| names.claim(&memory.name)).collect();
        Self { subject, top, clock, reset, running: names.claim("running"), stop, memories, signals, names }
    }

    pub fn signal(&self, id: SignalId) -> &str {
        &self.signals[id.index()]
    }

    pub fn is_port(&self, id: SignalId) -> bool {
        self.subject.design.is_none_or(|design| design.hardware("Stat") == id)
    }

    /// The top module around `declarations` and `body`. A signal is a `reg` if `is_reg` says so.
    pub fn top_module(&self, is_reg: impl Fn(Driver) -> bool, declarations: &str, body: &str) -> String {
        let Self { subject: Subject { circuit, design }, clock, reset, running, stop, .. } = self;
        let (mut ports, mut control) = (Vec::new(), String::new());
        if !circuit.netlist.registers.is_empty() || !circuit.netlist.memories.is_empty() {
            ports.extend([format!("input wire {clock}"), format!("input wire {reset}")]);
            let halted = design.map(|_| format!(" && !{stop}")).unwrap_or_default();
            control = format!("    wire {running} = !{reset}{halted};\n");
        }
        ports.extend(design.map(|_| format!("output wire {stop}")));
        let mut ids: Vec<SignalId> = circuit.signal_ids().filter(|&id| self.is_port(id)).collect();
        ids.sort_by_key(|&id| circuit.signals[id].driver != Driver::Input);
        ports.extend(ids.into_iter().map(|id| {
            let kind = match circuit.signals[id].driver {
                Driver::Input => "input wire",
                driver if is_reg(driver) => "output reg",
                _ => "output wire",
            };
            format!("{kind} {}{}", range(circuit.netlist.width(circuit.signals[id].node)), self.signal(id))
        }));
        // Verilator warns of a port that is named like a word of C++, and then renames it.
        let waiver = if design.is_none() { "/* verilator lint_off SYMRSVDWORD */\n" } else { "" };
        waiver.to_owned() + &module(&self.top, &ports, &format!("{control}{declarations}{body}"))
    }
}
