use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::Diagram;
use super::line::{CANCELLED, Line, WHOLE_INSTRUCTION};
use crate::source::padded;
use crate::trace::Places;

/// Each block of rows starts again at the left, so that a long run fits a terminal.
const ROWS_PER_BLOCK: usize = 20;

pub fn write(out: &mut dyn Write, diagram: &Diagram) -> io::Result<()> {
    let lines = Vec::from_iter(diagram.lines().map(|it| (it.start, &it.line)));
    let address_width = lines
        .iter()
        .map(|(_, line)| line.address.len())
        .max()
        .unwrap_or(0);
    let text_width = lines
        .iter()
        .map(|(_, line)| line.text.width())
        .max()
        .unwrap_or(0);
    let block_count = lines.len().div_ceil(ROWS_PER_BLOCK).max(1);
    let rows_per_block = lines.len().div_ceil(block_count).max(1);
    for block in lines.chunks(rows_per_block) {
        let first = block.iter().map(|&(start, _)| start).min().unwrap_or(0);
        let last = block
            .iter()
            .map(|(start, line)| start + line.cells.len() as u64 - 1)
            .max()
            .unwrap_or(0);
        let width = last.to_string().len().max(2) + 1;
        let numbers: String = (first..=last)
            .map(|cycle| format!("{cycle:<width$}"))
            .collect();
        writeln!(
            out,
            "{:>indent$}  {}",
            "cycle",
            numbers.trim_end(),
            indent = address_width + 2 + text_width
        )?;
        for (
            start,
            Line {
                address,
                text,
                cells,
                notes,
            },
        ) in block
        {
            let cells: String = cells.iter().map(|cell| format!("{cell:width$}")).collect();
            let text = padded(text, text_width);
            let gap = " ".repeat((start - first) as usize * width);
            let row = format!("{address:address_width$}  {text}  {gap}{cells} {notes}");
            writeln!(out, "{}", row.trim_end())?;
        }
        writeln!(out)?;
    }
    writeln!(out, "{}", legend(diagram.places))
}

pub(super) fn legend(places: Places) -> String {
    if places.design.ports.pipeline.is_none() {
        return format!("{WHOLE_INSTRUCTION} = all the stages, in one cycle");
    }
    format!("D* = stalled in D, e = a bubble in E, {CANCELLED} = cancelled, ← = forwarded from")
}
