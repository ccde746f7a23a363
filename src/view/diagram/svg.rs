//! The diagram for slides. It has no style sheet, because slide programs ignore them.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::line::{CANCELLED, Line};
use crate::report::Places;
use crate::trace::{Event, Timeline};
use crate::view::markup::Escaped;

const CHARACTER: usize = 8;
const COLUMN: usize = 36;
const ROW: usize = 26;
const MARGIN: usize = 12;
const FORWARDING: &str = "#c2410c";

pub fn write(out: &mut dyn Write, places: Places, timeline: &Timeline) -> io::Result<()> {
    let lines: Vec<Line> = timeline.rows.iter().map(|row| Line::new(places, row)).collect();
    let widest =
        |part: fn(&Line) -> &str| lines.iter().map(|line| part(line).width()).max().unwrap_or(0) * CHARACTER;
    let text_left = MARGIN + widest(|line| &line.address) + 2 * CHARACTER;
    let grid_left = text_left + widest(|line| &line.text) + 2 * CHARACTER;
    let column = COLUMN.max((timeline.cycles.end().to_string().len() + 1) * CHARACTER);
    let left = |cycle: u64| grid_left + (cycle - timeline.cycles.start()) as usize * column;
    let top = |row: usize| MARGIN + (row + 1) * ROW;
    let note_left = |at: usize| left(timeline.rows[at].start + lines[at].cells.len() as u64) + CHARACTER;
    let legend = super::text::legend(places);
    let rights = (0..lines.len()).map(|at| note_left(at) + lines[at].notes.width() * CHARACTER);
    let (width, height) =
        (rights.fold(legend.width() * CHARACTER, usize::max) + MARGIN, top(lines.len() + 1) + MARGIN);

    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="Menlo, Consolas, 'DejaVu Sans Mono', monospace" font-size="13" xml:space="preserve">"#
    )?;
    let (program, design) = (places.program.source.file_name(), places.design.source.file_name());
    writeln!(out, "<title>{} on {}</title>", Escaped(program), Escaped(design))?;
    writeln!(out, r#"<rect width="{width}" height="{height}" fill="white"/>"#)?;
    for cycle in timeline.cycles.clone() {
        label(out, (left(cycle) + column / 2, MARGIN), "middle", "#555", &cycle.to_string())?;
    }
    for (at, (row, line)) in timeline.rows.iter().zip(&lines).enumerate() {
        let (y, is_bubble) = (top(at), row.address.is_none());
        let ink = if is_bubble { "#666" } else { "black" };
        label(out, (MARGIN, y), "start", "#555", &line.address)?;
        label(out, (text_left, y), "start", ink, &line.text)?;
        for (x, cell) in (row.start..).map(left).zip(&line.cells) {
            let look = match cell.as_str() {
                CANCELLED => r##"fill="#fde2e2" stroke="none""##,
                _ if is_bubble => r##"fill="white" stroke="#777" stroke-dasharray="3 2""##,
                _ if cell.ends_with('*') => r##"fill="#fde9b0" stroke="#333""##,
                _ => r##"fill="#d6ebf8" stroke="#333""##,
            };
            writeln!(out, r#"<rect x="{x}" y="{y}" width="{column}" height="{}" {look}/>"#, ROW - 4)?;
            label(out, (x + column / 2, y), "middle", ink, cell)?;
        }
        label(out, (note_left(at), y), "start", "#444", &line.notes)?;
    }
    for (at, row) in timeline.rows.iter().enumerate() {
        for (nth, &(cycle, event)) in row.events.iter().rev().enumerate() {
            let Event::Forwarded { source, .. } = event else { continue };
            let stage = Some(places.design.signals[source].stage as usize);
            let Some(giver) = timeline.rows[..at].iter().rposition(|row| row.stage_in(cycle) == stage) else {
                continue;
            };
            let x = left(cycle) + if nth % 2 == 0 { column - 6 } else { 6 };
            let (from, to) = (top(giver) + ROW / 2, top(at) + ROW / 2);
            writeln!(out, r#"<circle cx="{x}" cy="{from}" r="3" fill="{FORWARDING}"/>"#)?;
            writeln!(
                out,
                r#"<path d="M{x} {from}V{}h-2l2 5l2 -5h-2" fill="{FORWARDING}" stroke="{FORWARDING}" stroke-width="1.8"/>"#,
                to - 6
            )?;
        }
    }
    label(out, (MARGIN, top(lines.len()) + 6), "start", "#555", &legend)?;
    writeln!(out, "</svg>")
}

/// `y` is the top of the row.
fn label(out: &mut dyn Write, (x, y): (usize, usize), anchor: &str, ink: &str, text: &str) -> io::Result<()> {
    if text.is_empty() {
        return Ok(());
    }
    writeln!(
        out,
        r#"<text x="{x}" y="{}" text-anchor="{anchor}" fill="{ink}">{}</text>"#,
        y + 16,
        Escaped(text)
    )
}
