//! What each sheet says about itself.

use super::memory::has_cells;
use super::partition::{Scope, is_fetch};
use super::sheet::Caption;
use crate::datapath::{Circuit, SignalId};
use crate::netlist::{Layout, Memory, NodeId, Op};

pub const SEPARATE_FETCH: &str =
    "fetch reads its own copy of the program, so self-modifying code will differ";

/// A signal's name and, if the file has one, its statement.
pub fn of_signal(circuit: &Circuit, signal: SignalId) -> Caption {
    const MOST_LINES: usize = 60;
    const MOST_COLUMNS: usize = 160;
    let mut caption = Caption {
        title: circuit.name(signal).to_owned(),
        ..Caption::default()
    };
    let Some(span) = circuit.statement(signal) else {
        return caption;
    };
    let source = &circuit.source;
    let mut lines = source.slice(span).lines();
    for line in lines.by_ref().take(MOST_LINES) {
        let mut line = line.replace('\t', "    ");
        if let Some((end, _)) = line.char_indices().nth(MOST_COLUMNS) {
            line.replace_range(end.., " ...");
        }
        caption.code.push(line);
    }
    if lines.next().is_some() {
        caption.code.push("...".to_owned());
    }
    let place = format!("{}, line {}", source.file_name(), source.line_of(span));
    caption.notes.push(place);
    caption
}

/// What a reader would not guess about how a scope was built.
pub fn notes(circuit: &Circuit, scope: &Scope, has_encoder: bool) -> Vec<String> {
    let netlist = &circuit.netlist;
    let mut notes = Vec::new();
    if has_encoder {
        let note = "A priority encoder (Pri) picks the lowest wire that is set, so a case's first arm is at the bottom.";
        notes.push(note.to_owned());
    }
    let starts_above_zero = |&node: &NodeId| match netlist.nodes[node].op {
        Op::Register(id) => netlist.registers[id].initial != 0,
        _ => false,
    };
    if scope.nodes.iter().any(starts_above_zero) {
        let note = "Logisim's registers start at 0. A multiplexer after one gives another first value, until the first load.";
        notes.push(note.to_owned());
    }
    if scope.nodes.iter().any(|&node| is_fetch(circuit, node)) {
        notes.push(format!("Note that {SEPARATE_FETCH}."));
    }
    for &memory in &scope.memories {
        let lines = about_memory(&netlist.memories[memory]);
        notes.extend(lines.iter().map(|&line| line.to_owned()));
    }
    notes
}

fn about_memory(memory: &Memory) -> &'static [&'static str] {
    match memory.layout {
        Layout::Bytes => &[
            "Consecutive bytes are in different banks, so a word can be at any address.",
            "Each bank has a ROM with the first contents, and a RAM whose ninth bit marks a byte that has been written.",
        ],
        Layout::Words { .. } if has_cells(memory) => &[],
        Layout::Words { .. } => &[
            "Each read has a RAM of its own, which holds each entry XORed with the table's first value.",
            "A write to another address is caught in registers, and stored just after the clock edge. Adders of constants time that.",
        ],
    }
}
