//! One part: its box, its title and its cells.

use std::fmt::{self, Write};

use super::{Pixels, in_pixels, write_rect};
use crate::datapath::{Design, Driver};
use crate::view::markup::Escaped;
use crate::view::schematic::floor_plan;
use crate::view::schematic::geometry::{Point, Rect};
use crate::view::schematic::model::{Cell, Part, Shape};

const TITLE: &str = r#"class="title""#;

/// How many characters of a value fit in a width.
pub fn room_in(pixels: i32) -> i32 {
    const CHARACTER: i32 = 7;
    pixels / CHARACTER
}

pub fn write(out: &mut String, design: &Design, index: usize, part: &Part) -> fmt::Result {
    let class = match part.shape {
        Shape::Logic | Shape::Control => "logic",
        Shape::Unit | Shape::Table(_) => "unit",
        Shape::Register(_) => "register",
        Shape::Bar(_) => "register bar",
        Shape::Caption => "caption",
    };
    write!(out, r#"<g class="part {class}" data-part="{index}">"#)?;
    write_body(out, design, part)?;
    for cell in &part.cells {
        write_cell(out, design, part, cell)?;
    }
    writeln!(out, "</g>")
}

fn write_body(out: &mut String, design: &Design, part: &Part) -> fmt::Result {
    let Pixels {
        x,
        y,
        width,
        height,
    } = part.rect.into();
    let middle = x + width / 2;
    match part.shape {
        // A definition is all cell.
        Shape::Logic | Shape::Control => Ok(()),
        Shape::Caption if floor_plan::is_pipeline(design) => {
            write_text(out, TITLE, (x, y + 10), &part.title)?;
            let Some(stage) = design.ports.index_of(part.stage) else {
                return Ok(());
            };
            let room = room_in(width) + 1;
            write_text(
                out,
                &format!(r#"data-stage="{stage}" data-room="{room}""#),
                (x, y + 24),
                "",
            )
        }
        Shape::Caption => write_text(out, TITLE, (x, y + 17), &part.title),
        Shape::Bar(bank) => {
            write_rect(out, "body", part.rect)?;
            write_text(out, TITLE, (x + 10, y + 18), &part.title)?;
            write_text(out, &format!(r#"data-bank="{bank}""#), (x + 38, y + 17), "")
        }
        Shape::Table(_) => {
            write_rect(out, "body", part.rect)?;
            write_text(out, TITLE, (middle, y + height / 2 + 4), &part.title)
        }
        Shape::Unit | Shape::Register(_) => {
            write_rect(out, "body", part.rect)?;
            write_text(out, TITLE, (middle, y + height - 3), &part.title)
        }
    }
}

/// A place for what a register will do at the next clock edge. It hangs below, where new values
/// come in, so that it is not taken for what the register holds.
pub fn write_next_cycle_tag(out: &mut String, design: &Design, part: &Part) -> fmt::Result {
    const WIDTH: i32 = 80;
    let (Shape::Bar(index) | Shape::Register(index)) = part.shape else {
        return Ok(());
    };
    let bank = &design.banks[index];
    if bank.stall.is_none() && bank.bubble.is_none() {
        return Ok(());
    }
    let (x, y) = in_pixels((part.rect.left, part.rect.bottom));
    write!(out, r#"<g class="next" data-next="{index}">"#)?;
    write!(
        out,
        r#"<path d="M{x} {y}m0 5h5l4 -4l4 4H{}v14H{x}z"/>"#,
        x + WIDTH
    )?;
    write_text(out, "", (x + WIDTH / 2, y + 16), "")?;
    writeln!(out, "</g>")
}

pub fn rect_of(part: &Part, cell: &Cell) -> Rect {
    let top = part.rect.top;
    Rect {
        left: cell.left,
        top,
        right: cell.right,
        bottom: top + part.height().min(Part::CELL_HEIGHT),
    }
}

fn write_cell(out: &mut String, design: &Design, part: &Part, cell: &Cell) -> fmt::Result {
    let signal = &design.signals[cell.signal];
    let is_logic = matches!(signal.driver, Driver::Logic(_));
    let rect = rect_of(part, cell);
    let Pixels { x, y, width, .. } = rect.into();

    write!(
        out,
        r#"<g class="cell" data-signal="{}""#,
        cell.signal.index()
    )?;
    write!(
        out,
        r#" tabindex="0" role="button" aria-label="{}">"#,
        Escaped(&signal.name)
    )?;
    write_rect(out, if is_logic { "rounded" } else { "plain" }, rect)?;
    let value = format!(r#"class="value" data-room="{}""#, room_in(width - 2));
    if part.shape == Shape::Control {
        write_text(out, r#"class="name inline""#, (x + 6, y + 12), &cell.label)?;
        write_text(out, &value, (x + width - 9, y + 12), "")?;
    } else {
        let names_its_choice = is_logic && floor_plan::is_wide(&cell.label);
        let name = if names_its_choice {
            r#"class="name chooses""#
        } else {
            r#"class="name""#
        };
        write_text(out, name, (x + width / 2, y + 11), &cell.label)?;
        write_text(out, &value, (x + width / 2, y + 23), "")?;
    }
    write!(out, "</g>")
}

fn write_text(out: &mut String, attributes: &str, (x, y): Point, text: &str) -> fmt::Result {
    write!(
        out,
        r#"<text {attributes} x="{x}" y="{y}">{}</text>"#,
        Escaped(text)
    )
}
