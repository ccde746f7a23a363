//! WaveJSON, which WaveDrom draws.

use std::io::{self, Write};

use serde::Serialize;

use crate::isa::Radix;
use crate::trace::{Column, Sample, radix_of};

/// About as many characters as fit in a cycle at scale 1.
const CHARACTERS_PER_CYCLE: usize = 4;

#[derive(Serialize)]
struct Document<'a> {
    signal: Vec<Lane<'a>>,
    head: Head,
    config: Config,
}

#[derive(Serialize)]
struct Head {
    /// The number of the first cycle.
    tock: u64,
}

#[derive(Serialize)]
struct Config {
    hscale: usize,
}

#[derive(Serialize)]
struct Lane<'a> {
    name: &'a str,
    /// A character for each cycle: a bit, `=` for the next of `data`, or `.` for no change.
    wave: String,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    data: Vec<String>,
}

/// With no `radix`, it takes the one that suits the values.
pub fn write(
    out: &mut dyn Write,
    columns: &[Column],
    cycles: &[Sample],
    radix: Option<Radix>,
) -> io::Result<()> {
    let radix = radix.unwrap_or_else(|| radix_of(columns, cycles));
    let ticks = format!("P{}", ".".repeat(cycles.len().saturating_sub(1)));
    let mut lanes = vec![Lane {
        name: "clock",
        wave: ticks,
        data: Vec::new(),
    }];
    for (index, column) in columns.iter().enumerate() {
        let values = cycles.iter().map(|(_, values)| values[index]);
        lanes.push(lane(column, radix, values));
    }
    let longest_value = lanes
        .iter()
        .flat_map(|lane| &lane.data)
        .map(String::len)
        .max()
        .unwrap_or(1);
    let first_cycle = cycles.first().map_or(0, |&(cycle, _)| cycle);
    let document = Document {
        signal: lanes,
        head: Head { tock: first_cycle },
        config: Config {
            hscale: longest_value.div_ceil(CHARACTERS_PER_CYCLE),
        },
    };
    serde_json::to_writer_pretty(&mut *out, &document)?;
    writeln!(out)
}

fn lane<'a>(column: &'a Column, radix: Radix, values: impl Iterator<Item = u64>) -> Lane<'a> {
    let mut lane = Lane {
        name: &column.name,
        wave: String::new(),
        data: Vec::new(),
    };
    let mut previous = None;
    for value in values {
        if previous == Some(value) {
            lane.wave.push('.');
        } else if column.is_bit() {
            lane.wave.push(if value == 0 { '0' } else { '1' });
        } else {
            lane.wave.push('=');
            lane.data.push(column.show(radix, value));
        }
        previous = Some(value);
    }
    lane
}
