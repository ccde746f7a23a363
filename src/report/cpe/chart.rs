//! The CPE of each length, as bars and as figures.

use crate::source::{Align, Table};

const ROWS: usize = 6;
/// A cell that is from none to eight eighths full.
const BLOCKS: [char; 9] = [' ', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
const EIGHTHS: usize = BLOCKS.len() - 1;
const LENGTHS_PER_ROW: usize = 8;

/// `cpes` are for the lengths from 1.
pub fn of_lengths(cpes: &[f64]) -> String {
    format!("CPE by length\n{}{}", bars(cpes), figures(cpes))
}

fn bars(cpes: &[f64]) -> Table {
    let highest = cpes.iter().copied().fold(0.0, f64::max);
    let height = |cpe: f64| (cpe / highest * (ROWS * EIGHTHS) as f64).round() as usize;
    let mut table = Table::new(2, &[Align::Right]);
    for row in (0..ROWS).rev() {
        let cell = |&cpe: &f64| BLOCKS[height(cpe).saturating_sub(row * EIGHTHS).min(EIGHTHS)];
        let top = highest * (row + 1) as f64 / ROWS as f64;
        table.row([format!("{top:.1}"), cpes.iter().map(cell).collect()]);
    }
    let mut axis = "1".to_owned();
    for length in (LENGTHS_PER_ROW..=cpes.len()).step_by(LENGTHS_PER_ROW) {
        axis += &format!("{length:>width$}", width = length - axis.len());
    }
    table.row(["", &axis]);
    table
}

fn figures(cpes: &[f64]) -> Table {
    let mut table = Table::new(2, &[Align::Right; LENGTHS_PER_ROW + 1]);
    for (row, first) in cpes
        .chunks(LENGTHS_PER_ROW)
        .zip((1..).step_by(LENGTHS_PER_ROW))
    {
        let lengths = format!("{first} to {:2}:", first + row.len() - 1);
        table.row(
            [lengths]
                .into_iter()
                .chain(row.iter().map(|cpe| format!("{cpe:.2}"))),
        );
    }
    table
}
