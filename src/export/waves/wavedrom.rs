//! WaveJSON, which WaveDrom draws.

use std::io::{self, Write};

use serde_json::json;

use crate::trace::Samples;

pub fn write(out: &mut dyn Write, samples: Samples) -> io::Result<()> {
    /// About as many characters as fit in a cycle at scale 1.
    const CHARACTERS: usize = 4;
    let (design, signals) = (samples.design, samples.signals);
    let cycles: Vec<(u64, Vec<u64>)> = samples.collect();
    let mut lanes =
        vec![json!({ "name": "clock", "wave": format!("P{}", ".".repeat(cycles.len().saturating_sub(1))) })];
    let mut longest = 1;
    for (at, &signal) in signals.iter().enumerate() {
        let signal = &design.signals[signal];
        let (mut wave, mut data, mut before) = (String::new(), Vec::new(), None);
        for value in cycles.iter().map(|(_, values)| values[at]) {
            if before.replace(value) == Some(value) {
                wave.push('.');
            } else if design.netlist.width(signal.node) == 1 {
                wave.push(if value == 0 { '0' } else { '1' });
            } else {
                wave.push('=');
                data.push(design.show(signal.kind, value));
            }
        }
        longest = data.iter().map(String::len).fold(longest, usize::max);
        lanes.push(match data.is_empty() {
            true => json!({ "name": signal.name, "wave": wave }),
            false => json!({ "name": signal.name, "wave": wave, "data": data }),
        });
    }
    let first = cycles.first().map_or(0, |&(cycle, _)| cycle);
    let config = json!({ "hscale": longest.div_ceil(CHARACTERS) });
    serde_json::to_writer_pretty(
        &mut *out,
        &json!({ "signal": lanes, "head": { "tock": first }, "config": config }),
    )?;
    writeln!(out)
}
