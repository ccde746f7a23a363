//! The critical path, as links of the drawing.

use serde::Serialize;

use crate::datapath::{Design, Driver, SignalId};
use crate::timing::{CriticalPath, PathEnd};
use crate::trace::Reader;
use crate::view::schematic::Schematic;

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct PathData {
    /// Each signal, and when it arrives.
    steps: Vec<(SignalId, u64)>,
    links: Vec<usize>,
    end: String,
    arrival: u64,
    period: u64,
}

pub fn describe(design: &Design, path: &CriticalPath, schematic: &Schematic) -> Option<PathData> {
    let (end, final_readers) = describe_end(design, path.end)?;
    let last = path.steps.last()?.signal;

    let mut uses: Vec<(SignalId, Reader)> = Vec::new();
    for pair in path.steps.windows(2) {
        uses.push((pair[0].signal, Reader::Signal(pair[1].signal)));
    }
    for reader in final_readers {
        uses.push((last, reader));
    }
    let carriers = schematic.carriers();
    let links = uses.iter().filter_map(|used| carriers.get(used));
    let steps = path.steps.iter().map(|step| (step.signal, step.arrival));
    Some(PathData {
        steps: steps.collect(),
        links: links.copied().collect(),
        end,
        arrival: path.arrival,
        period: path.period,
    })
}

/// Where the path ends in words, and what may read its last signal there.
fn describe_end(design: &Design, end: PathEnd) -> Option<(String, Vec<Reader>)> {
    match end {
        PathEnd::Register(output) => {
            let Driver::Register { bank, .. } = design.signals[output].driver else {
                return None;
            };
            let text = format!("register {}", design.banks[bank].name);
            Some((text, vec![Reader::Signal(output), Reader::Bank(bank)]))
        }
        PathEnd::Write(memory) => {
            let text = format!("the write port of {}", design.netlist.memories[memory].name);
            Some((text, vec![Reader::Memory(memory)]))
        }
        PathEnd::Output => Some(("the line that stops the clock".to_owned(), Vec::new())),
    }
}
