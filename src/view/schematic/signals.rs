//! Chooses the signals to draw.

use indexmap::IndexSet;

use super::floor_plan;
use crate::datapath::{Design, Driver, Role, SignalId};
use crate::hcl::ExprKind;

/// Past this many of the file's own signals a drawing is no help. The rest are only in the source.
pub const MOST_OWN_SIGNALS: usize = 96;
/// A longer chain of renamings gets a box now and then.
const MOST_RENAMINGS: usize = 63;

/// For each signal, the one that it is only another name for, or itself. A definition that only
/// renames a signal is a wire, and is drawn as one.
pub fn homes(design: &Design) -> Vec<SignalId> {
    let mut always_boxed = floor_plan::pipeline_controls(design);
    always_boxed.push(floor_plan::status(design));
    let original = |signal: SignalId| match design.signals[signal].driver {
        Driver::Passed(from) => Some(from),
        _ if always_boxed.contains(&signal) => None,
        _ => renamed_by(design, signal),
    };
    let originals: Vec<Option<SignalId>> = design.signal_ids().map(original).collect();

    let mut homes: Vec<SignalId> = design.signal_ids().collect();
    for home in &mut homes {
        for _ in 0..MOST_RENAMINGS {
            let Some(original) = originals[home.index()] else {
                break;
            };
            *home = original;
        }
    }
    homes
}

/// The signal whose name is the whole definition of `signal`, if no bits are lost on the way.
fn renamed_by(design: &Design, signal: SignalId) -> Option<SignalId> {
    let body = design.module.bare(design.body(signal)?);
    if !matches!(design.module.kind(body), ExprKind::Name(_)) {
        return None;
    }
    let node = design.expr_node(body)?;
    if design.netlist.width(node) > design.netlist.width(design.signals[signal].node) {
        return None;
    }
    design.signal_at(node)
}

/// What a signal's part reads to make it.
pub fn inputs(design: &Design, homes: &[SignalId], signal: SignalId) -> Vec<SignalId> {
    let inputs = match design.signals[signal].driver {
        Driver::Register { bank, field } => vec![design.banks[bank].fields[field].input],
        _ => design.inputs_of(signal),
    };
    inputs
        .into_iter()
        .filter(|&input| design.signals[input].role != Role::Observer)
        .map(|input| homes[input.index()])
        .collect()
}

/// The book's signals, the file's own, and any other of the hardware's that one of those reads.
pub fn drawn(design: &Design, homes: &[SignalId]) -> IndexSet<SignalId> {
    let planned = floor_plan::signals(design)
        .into_iter()
        .chain(floor_plan::pipeline_controls(design));
    let mut drawn: IndexSet<SignalId> = planned.map(|signal| homes[signal.index()]).collect();
    let mut most = drawn.len() + MOST_OWN_SIGNALS;
    if !design.datapath.is_in_book() {
        // All its signals are its own, and it gets the room that the book's would take.
        most += MOST_OWN_SIGNALS;
        let fields = design.banks.iter().flat_map(|bank| &bank.fields);
        drawn.extend(fields.map(|field| field.output).take(MOST_OWN_SIGNALS));
        // Memories are drawn as their read ports, so each has one even if nothing reads it.
        let file = &design.ports.register_file;
        let ports = [file.source_a, design.ports.memory.read];
        let is_read_port = |&signal: &SignalId| {
            design.signals[signal].driver == Driver::Unit
                && design.signals[signal].role != Role::Observer
                && design
                    .inputs_of(signal)
                    .iter()
                    .any(|input| ports.contains(input))
        };
        drawn.extend(design.signal_ids().filter(is_read_port));
    }
    let mut defined = design
        .signal_ids()
        .filter(|&signal| design.body(signal).is_some());
    let mut next_to_follow = 0;
    while drawn.len() < most {
        if let Some(&signal) = drawn.get_index(next_to_follow) {
            let room = most - drawn.len();
            drawn.extend(inputs(design, homes, signal).into_iter().take(room));
            next_to_follow += 1;
        } else if let Some(signal) = defined.next() {
            drawn.insert(homes[signal.index()]);
        } else {
            break;
        }
    }
    drawn
}
