//! A design as a circuit for Logisim 2.7.1 and Logisim-evolution.
//!
//! `partition` shares the netlist out among sheets. `logic`, `words` and `memory` turn each share
//! into a `schematic` of `parts`, and `layout` draws that. `whole` puts the boxes on the main sheet.

mod captions;
mod gates;
mod layout;
mod logic;
mod main_sheet;
mod memory;
mod names;
mod partition;
mod parts;
mod project;
mod schematic;
mod sheet;
mod symbol;
mod whole;
mod words;

use logic::{Context, SheetLogic};
use partition::{Scope, Wires};
use project::{Project, TooManyParts};
use schematic::Schematic;
use sheet::Caption;
use symbol::{Look, Symbol};
use whole::WholeCircuit;

pub use sheet::MARK;
pub use whole::Naming;

use crate::datapath::{Circuit, Hardware, SignalId};
use crate::gates::Chains;
use crate::netlist::NodeId;
use crate::source::{Diagnostic, Rejection, counted, listed};
use crate::timing::SignalGates;

pub struct LogisimFile {
    pub text: String,
    /// Where the circuit differs from the design.
    pub notes: Vec<String>,
}

/// `image` is what a processor's memory starts with.
pub fn design(hardware: Hardware, image: &[u8], naming: Naming) -> Result<LogisimFile, Rejection> {
    let circuit = hardware.circuit;
    let scopes = partition::by_block(hardware);
    let context = context(hardware, image, scopes.values());
    let refuse = |error| refusal(circuit, error);
    let mut whole = WholeCircuit::new(context, &scopes, naming).map_err(refuse)?;
    let mut circuits = vec![whole.main_sheet().map_err(refuse)?];
    circuits.append(&mut whole.context.project.circuits);
    circuits.append(&mut whole.context.project.chip_circuits);

    let mut notes = whole.context.project.notes;
    if whole.has_separate_fetch {
        notes.push(captions::SEPARATE_FETCH.to_owned());
    }
    notes.extend(left_out(hardware));
    Ok(LogisimFile {
        text: sheet::document(&circuits),
        notes,
    })
}

/// One signal's logic, with a pin for each signal that it reads.
pub fn signal(hardware: Hardware, signal: SignalId) -> Result<LogisimFile, Rejection> {
    let circuit = hardware.circuit;
    let root = circuit.node(signal);
    let scope = partition::of_signal(circuit, root);
    let mut context = context(hardware, &[], [&scope].into_iter());
    let mut logic = SheetLogic::new(&mut context, &scope);
    let word = logic.word(root);
    let mut schematic = logic.schematic;
    schematic.output(&context.wires.terminals(root), &word);
    let mut caption = captions::of_signal(circuit, signal);
    let notes = captions::notes(circuit, &scope, schematic.has_encoder());
    caption.notes.extend(notes);
    one_sheet(circuit, &caption, &schematic)
}

pub fn signal_gates(circuit: &Circuit, gates: &SignalGates) -> Result<LogisimFile, Rejection> {
    let mut caption = captions::of_signal(circuit, gates.excerpt.signal);
    if let Some(bit) = gates.bit {
        caption.title += &format!("[{bit}]");
    }
    caption
        .notes
        .push(counted(gates.network.gate_count(), "gate"));
    one_sheet(circuit, &caption, &gates::schematic(circuit, gates))
}

fn context<'a, 'b>(
    hardware: Hardware<'a>,
    image: &'a [u8],
    scopes: impl Iterator<Item = &'b Scope>,
) -> Context<'a> {
    let crossing = scopes.flat_map(|scope| scope.inputs.iter().chain(&scope.outputs));
    let crossing: Vec<NodeId> = crossing.copied().collect();
    Context {
        hardware,
        image,
        chains: Chains::new(&hardware.circuit.netlist, &crossing),
        wires: Wires::new(hardware.circuit),
        project: Project::new(),
    }
}

fn one_sheet(
    circuit: &Circuit,
    caption: &Caption,
    schematic: &Schematic,
) -> Result<LogisimFile, Rejection> {
    let mut project = Project::new();
    project
        .add(Symbol::of_main().name, Look::Definition, caption, schematic)
        .map_err(|error| refusal(circuit, error))?;
    Ok(LogisimFile {
        text: sheet::document(&project.circuits),
        notes: project.notes,
    })
}

/// Names the definitions that have no subcircuit.
fn left_out(hardware: Hardware) -> Option<String> {
    const MOST_NAMED: usize = 8;
    let circuit = hardware.circuit;
    let is_live = circuit.netlist.live(&hardware.outputs());
    let mut names: Vec<String> = circuit
        .signal_ids()
        .filter(|&signal| circuit.body(signal).is_some() && !is_live[circuit.node(signal).index()])
        .map(|signal| format!("`{}`", circuit.name(signal)))
        .collect();
    if names.is_empty() {
        return None;
    }
    if names.len() > MOST_NAMED {
        let others = names.split_off(MOST_NAMED);
        names.push(counted(others.len() as u64, "other"));
    }
    Some(format!(
        "left out for affecting nothing: {}",
        listed(names, "and")
    ))
}

fn refusal(circuit: &Circuit, error: TooManyParts) -> Rejection {
    let help =
        "`--signal NAME` writes one definition, and `--signal 'NAME[0]' --gates` one bit of it";
    Rejection::new(
        &circuit.source,
        vec![Diagnostic::about_file(error).help(help)],
    )
}
