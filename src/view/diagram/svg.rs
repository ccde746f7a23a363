//! The diagram for slides. It has no style sheet, because slide programs ignore them.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::line::CANCELLED;
use super::{BLANK, Diagram, Placed};
use crate::trace::Places;
use crate::view::markup::{Escaped, FIXED_FONTS};

const CHARACTER: usize = 8;
const COLUMN: usize = 36;
const ROW: usize = 26;
const MARGIN: usize = 12;
const FORWARDING: &str = "#c2410c";

/// Where the columns are, in pixels.
struct Columns {
    text_left: usize,
    grid_left: usize,
    cycle_width: usize,
    first_cycle: u64,
}

impl Columns {
    fn new(diagram: &Diagram) -> Self {
        let longest = |width: fn(&Placed) -> usize| diagram.lines().map(width).max().unwrap_or(0);
        let longest_address = longest(|it| it.line.address.width());
        let longest_text = longest(|it| it.line.text.width());
        let longest_number = diagram.cycles.end().to_string().len();
        let text_left = MARGIN + (longest_address + 2) * CHARACTER;
        Self {
            text_left,
            grid_left: text_left + (longest_text + 2) * CHARACTER,
            cycle_width: COLUMN.max((longest_number + 1) * CHARACTER),
            first_cycle: *diagram.cycles.start(),
        }
    }

    fn left(&self, cycle: u64) -> usize {
        self.grid_left + (cycle - self.first_cycle) as usize * self.cycle_width
    }

    fn middle(&self, cycle: u64) -> usize {
        self.left(cycle) + self.cycle_width / 2
    }

    fn notes_left(&self, placed: &Placed) -> usize {
        self.left(placed.end()) + CHARACTER
    }
}

fn top(row: usize) -> usize {
    MARGIN + (row + 1) * ROW
}

pub fn write(out: &mut dyn Write, diagram: &Diagram) -> io::Result<()> {
    let Diagram { places, rows, .. } = diagram;
    let columns = Columns::new(diagram);
    let legend = super::text::legend(*places);
    let mut right = legend.width() * CHARACTER;
    for placed in diagram.lines() {
        right = right.max(columns.notes_left(placed) + placed.line.notes.width() * CHARACTER);
    }

    write_opening(out, *places, right + MARGIN, top(rows.len() + 1) + MARGIN)?;
    for cycle in diagram.cycles.clone() {
        label(
            out,
            (columns.middle(cycle), MARGIN),
            "middle",
            "#555",
            &cycle.to_string(),
        )?;
    }
    for (index, placed) in diagram.lines().enumerate() {
        write_row(out, &columns, top(index), placed)?;
    }
    for index in 0..rows.len() {
        write_arrows(out, diagram, &columns, index)?;
    }
    label(out, (MARGIN, top(rows.len()) + 6), "start", "#555", &legend)?;
    writeln!(out, "</svg>")
}

fn write_opening(
    out: &mut dyn Write,
    places: Places,
    width: usize,
    height: usize,
) -> io::Result<()> {
    let size = format!(r#"width="{width}" height="{height}""#);
    write!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {width} {height}""#
    )?;
    writeln!(
        out,
        r#" font-family="{FIXED_FONTS}" font-size="13" xml:space="preserve">"#
    )?;
    let program = Escaped(places.program.source.file_name());
    let design = Escaped(places.design.source.file_name());
    writeln!(out, "<title>{program} on {design}</title>")?;
    writeln!(out, r#"<rect {size} fill="white"/>"#)
}

fn write_row(out: &mut dyn Write, columns: &Columns, y: usize, placed: &Placed) -> io::Result<()> {
    let line = &placed.line;
    let is_bubble = line.address.is_empty();
    let ink = if is_bubble { "#666" } else { "black" };
    label(out, (MARGIN, y), "start", "#555", &line.address)?;
    label(out, (columns.text_left, y), "start", ink, &line.text)?;
    for (cycle, cell) in (placed.start..).zip(&line.cells) {
        let look = match cell.as_str() {
            BLANK => r##"fill="white" stroke="#999""##,
            CANCELLED => r##"fill="#fde2e2" stroke="none""##,
            _ if is_bubble => r##"fill="white" stroke="#777" stroke-dasharray="3 2""##,
            _ if cell.ends_with('*') => r##"fill="#fde9b0" stroke="#333""##,
            _ => r##"fill="#d6ebf8" stroke="#333""##,
        };
        let x = columns.left(cycle);
        let width = columns.cycle_width;
        writeln!(
            out,
            r#"<rect x="{x}" y="{y}" width="{width}" height="{}" {look}/>"#,
            ROW - 4
        )?;
        if cell != BLANK {
            label(out, (columns.middle(cycle), y), "middle", ink, cell)?;
        }
    }
    label(
        out,
        (columns.notes_left(placed), y),
        "start",
        "#444",
        &line.notes,
    )
}

/// An arrow for each value that is forwarded to the row `taker`.
fn write_arrows(
    out: &mut dyn Write,
    diagram: &Diagram,
    columns: &Columns,
    taker: usize,
) -> io::Result<()> {
    let rows = &diagram.rows;
    let mut forwardings = rows[taker].0.forwardings(diagram.places.design);
    forwardings.retain(|&(cycle, _)| diagram.shows(cycle));
    for (index, (cycle, stage)) in forwardings.into_iter().rev().enumerate() {
        let Some(giver) = rows[..taker]
            .iter()
            .rposition(|(row, _)| row.stage_in(cycle) == Some(stage))
        else {
            continue;
        };
        // Two arrows into one cell take a side each.
        let inset = if index % 2 == 0 {
            columns.cycle_width - 6
        } else {
            6
        };
        let x = columns.left(cycle) + inset;
        let from = top(giver) + ROW / 2;
        let to = top(taker) + ROW / 2 - 6;
        writeln!(
            out,
            r#"<circle cx="{x}" cy="{from}" r="3" fill="{FORWARDING}"/>"#
        )?;
        write!(out, r#"<path d="M{x} {from}V{to}h-2l2 5l2 -5h-2""#)?;
        writeln!(
            out,
            r#" fill="{FORWARDING}" stroke="{FORWARDING}" stroke-width="1.8"/>"#
        )?;
    }
    Ok(())
}

/// `y` is the top of the row.
fn label(
    out: &mut dyn Write,
    (x, y): (usize, usize),
    anchor: &str,
    ink: &str,
    text: &str,
) -> io::Result<()> {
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
