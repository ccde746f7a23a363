//! The critical path, as links of the drawing.

use serde_json::{Value, json};

use crate::datapath::{Design, Driver};
use crate::gates::{End, critical_path};
use crate::trace::Reader;
use crate::view::schematic::Schematic;

/// `None` if the design is too large to make into gates.
pub fn describe(design: &Design, schematic: &Schematic) -> Option<Value> {
    let (path, carriers) = (critical_path(design).ok()?, schematic.carriers());
    let (end, readers) = match path.end {
        End::Register(output) => {
            let Driver::Register { bank, .. } = design.signals[output].driver else { return None };
            (
                format!("register {}", design.banks[bank].name),
                vec![Reader::Signal(output), Reader::Bank(bank)],
            )
        }
        End::Write(memory) => (
            format!("the write port of {}", design.netlist.memories[memory].name),
            vec![Reader::Memory(memory)],
        ),
        End::Output => ("the line that stops the clock".to_owned(), Vec::new()),
    };
    let last = path.steps.last()?.signal;
    let between = path.steps.windows(2).map(|pair| (pair[0].signal, Reader::Signal(pair[1].signal)));
    let links = between
        .chain(readers.into_iter().map(|reader| (last, reader)))
        .filter_map(|used| carriers.get(&used));
    Some(json!({
        "steps": Vec::from_iter(path.steps.iter().map(|step| (step.signal.index(), step.arrival))),
        "links": Vec::from_iter(links),
        "end": end,
        "arrival": path.arrival,
        "period": path.period,
    }))
}
