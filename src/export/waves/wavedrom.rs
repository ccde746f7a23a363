//! WaveJSON, which WaveDrom draws.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::json;

use crate::datapath::{Design, SignalId};
use crate::trace::Samples;

/// About as many characters as fit in a cycle at scale 1.
const CHARACTERS_PER_CYCLE: usize = 4;

#[derive(Serialize)]
struct Lane<'a> {
    name: &'a str,
    /// A character for each cycle: a bit, `=` for the next of `data`, or `.` for no change.
    wave: String,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    data: Vec<String>,
}

pub fn write(out: &mut dyn Write, samples: Samples) -> io::Result<()> {
    let design = samples.design;
    let signals = samples.signals;
    let cycles: Vec<(u64, Vec<u64>)> = samples.collect();
    let ticks = format!("P{}", ".".repeat(cycles.len().saturating_sub(1)));
    let mut lanes = vec![Lane {
        name: "clock",
        wave: ticks,
        data: Vec::new(),
    }];
    for (index, &signal) in signals.iter().enumerate() {
        let values = cycles.iter().map(|(_, values)| values[index]);
        lanes.push(lane(design, signal, values));
    }
    let longest_value = lanes
        .iter()
        .flat_map(|lane| &lane.data)
        .map(String::len)
        .max()
        .unwrap_or(1);
    let first_cycle = cycles.first().map_or(0, |&(cycle, _)| cycle);
    let document = json!({
        "signal": lanes,
        "head": { "tock": first_cycle },
        "config": { "hscale": longest_value.div_ceil(CHARACTERS_PER_CYCLE) },
    });
    serde_json::to_writer_pretty(&mut *out, &document)?;
    writeln!(out)
}

fn lane<'a>(design: &'a Design, signal: SignalId, values: impl Iterator<Item = u64>) -> Lane<'a> {
    let signal = &design.signals[signal];
    let mut lane = Lane {
        name: &signal.name,
        wave: String::new(),
        data: Vec::new(),
    };
    let mut previous = None;
    for value in values {
        if previous == Some(value) {
            lane.wave.push('.');
        } else if design.netlist.width(signal.node) == 1 {
            lane.wave.push(if value == 0 { '0' } else { '1' });
        } else {
            lane.wave.push('=');
            lane.data.push(design.show(signal.kind, value));
        }
        previous = Some(value);
    }
    lane
}
