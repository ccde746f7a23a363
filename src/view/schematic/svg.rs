//! The schematic as SVG, without values. The page styles it by class and fills it in by `data-` attribute.

use std::fmt::{self, Write};

use super::model::{Cell, Link, Part, Rect, Schematic, Shape, Source};
use crate::datapath::{Datapath, Design, Driver, SignalId};
use crate::netlist::Op;
use crate::view::markup::Escaped;

/// The size of a step of the grid.
const STEP: i32 = 6;
/// Of a character of a value, in tenths.
const CHARACTER: i32 = 70;

impl Schematic {
    pub fn svg(&self, design: &Design) -> String {
        let mut out = String::new();
        self.write(&mut out, design).expect("a string takes any text");
        out
    }

    fn write(&self, out: &mut String, design: &Design) -> fmt::Result {
        let bounds = self.bounds().grown(2);
        let (x, y, width, height) = scaled(bounds);
        writeln!(
            out,
            r#"<svg id="datapath" viewBox="{x} {y} {width} {height}" role="group" aria-label="The datapath">"#
        )?;
        self.write_bands(out, bounds)?;
        self.write_links(out, design, false)?;
        for (at, part) in self.parts.iter().enumerate() {
            write_part(out, design, at, part)?;
        }
        out.push_str(r#"<g id="lit-wires"/><g id="bypass-wires"/><g id="selected-wires"/>"#);
        self.write_links(out, design, true)?;
        writeln!(out, "</svg>")
    }

    /// Shades every second stage.
    fn write_bands(&self, out: &mut String, bounds: Rect) -> fmt::Result {
        let mut bands: Vec<Rect> = (self.parts.iter().filter(|part| part.shape == Shape::Caption))
            .map(|caption| {
                let members = self
                    .parts
                    .iter()
                    .filter(|part| part.stage == caption.stage && part.shape != Shape::Control);
                members.map(|part| part.rect).fold(caption.rect, Rect::with)
            })
            .collect();
        bands.sort_by_key(|band| band.top);
        let mut top = bounds.top;
        for (nth, band) in bands.iter().enumerate() {
            let bottom = if nth + 1 == bands.len() { bounds.bottom } else { band.bottom + 2 };
            if nth % 2 == 1 {
                write_rect(out, "band", Rect { top, bottom, ..bounds })?;
            }
            top = bottom;
        }
        Ok(())
    }

    fn write_links(&self, out: &mut String, design: &Design, is_hidden: bool) -> fmt::Result {
        writeln!(out, r#"<g id="{}">"#, if is_hidden { "hidden-wires" } else { "wires" })?;
        for (at, link) in self
            .links
            .iter()
            .enumerate()
            .filter(|(_, link)| link.is_hidden == is_hidden && link.points.len() > 1)
        {
            let bits = match link.source {
                Source::Signal(signal) => bits_in_use(design, signal),
                Source::Table(table) => {
                    design.netlist.memories[table].writes.first().map_or(8, |port| port.width)
                }
            };
            let weight = ["bit", "narrow", "word"][usize::from(bits > 1) + usize::from(bits > 8)];
            let (line, head) = outline(link, if bits > 8 { 3 } else { 2 });
            write!(out, r#"<g class="wire {weight}" data-link="{at}"><path class="reach" d="{line}"/>"#)?;
            write!(out, r#"<path class="line" d="{line}"/><path class="head" d="{head}"/>"#)?;
            for &((x, y), _) in self.junctions.iter().filter(|junction| junction.1 == at) {
                write!(
                    out,
                    r#"<circle cx="{}" cy="{}" r="{}"/>"#,
                    x * STEP,
                    y * STEP,
                    if bits > 8 { 3 } else { 2 }
                )?;
            }
            writeln!(out, "</g>")?;
        }
        writeln!(out, "</g>")
    }
}

/// A `word` that is a few bits of something is drawn as narrow.
fn bits_in_use(design: &Design, signal: SignalId) -> u32 {
    let node = design.netlist.nodes[design.signals[signal].node];
    match node.op {
        Op::Wire(driver) if design.body(signal).is_some() => {
            node.width.min(design.netlist.width(driver).max(2))
        }
        _ => node.width,
    }
}

fn scaled(rect: Rect) -> (i32, i32, i32, i32) {
    (rect.left * STEP, rect.top * STEP, (rect.right - rect.left) * STEP, (rect.bottom - rect.top) * STEP)
}

/// The paths of a link's line and of its arrowhead, which is twice `spread` wide.
fn outline(link: &Link, spread: i32) -> (String, String) {
    const HEAD: i32 = 5;
    let offset = if link.is_hidden { STEP / 2 } else { 0 };
    let mut points: Vec<(i32, i32)> =
        link.points.iter().map(|&(x, y)| (x * STEP + offset, y * STEP + offset)).collect();
    let last = points.len() - 1;
    let direction = |from: usize, to: usize| {
        (
            (link.points[to].0 - link.points[from].0).signum(),
            (link.points[to].1 - link.points[from].1).signum(),
        )
    };
    // The ends move along their edges only.
    for (end, (dx, dy)) in [(0, direction(0, 1)), (last, direction(last - 1, last))] {
        points[end] = (points[end].0 - offset * dx.abs(), points[end].1 - offset * dy.abs());
    }
    let ((x, y), (dx, dy)) = (points[last], direction(last - 1, last));
    let (base, (across_x, across_y)) = ((x - HEAD * dx, y - HEAD * dy), (spread * dy, spread * dx));
    points[last] = (base.0 + dx, base.1 + dy);
    let line: Vec<String> = points.iter().map(|(x, y)| format!("{x} {y}")).collect();
    let head = format!(
        "M{x} {y}L{} {}L{} {}Z",
        base.0 + across_x,
        base.1 + across_y,
        base.0 - across_x,
        base.1 - across_y
    );
    (format!("M{}", line.join("L")), head)
}

fn write_rect(out: &mut String, class: &str, rect: Rect) -> fmt::Result {
    let (x, y, width, height) = scaled(rect);
    let radius = if class == "rounded" { r#" rx="7""# } else { "" };
    write!(out, r#"<rect class="{class}" x="{x}" y="{y}" width="{width}" height="{height}"{radius}/>"#)
}

fn write_text(out: &mut String, attributes: &str, (x, y): (i32, i32), text: &str) -> fmt::Result {
    write!(out, r#"<text {attributes} x="{x}" y="{y}">{}</text>"#, Escaped(text))
}

fn write_part(out: &mut String, design: &Design, at: usize, part: &Part) -> fmt::Result {
    let (x, y, width, height) = scaled(part.rect);
    let class = match part.shape {
        Shape::Logic | Shape::Control => "logic",
        Shape::Unit | Shape::Table(_) => "unit",
        Shape::Register(_) => "register",
        Shape::Bar(_) => "register bar",
        Shape::Caption => "caption",
    };
    write!(out, r#"<g class="part {class}" data-part="{at}">"#)?;
    let title = r#"class="title""#;
    match part.shape {
        Shape::Logic | Shape::Control => {}
        Shape::Caption => {
            write_text(out, title, (x, y + design.datapath.pick(19, 11)), &part.title)?;
            if design.datapath == Datapath::Pipe {
                let attributes = format!(
                    r#"data-stage="{}" data-room="{}""#,
                    part.stage as usize,
                    width * 10 / CHARACTER + 1
                );
                write_text(out, &attributes, (x, y + 26), "")?;
            }
        }
        Shape::Bar(bank) => {
            write_rect(out, "body", part.rect)?;
            write_text(out, title, (x + 11, y + 21), &part.title)?;
            write_text(out, &format!(r#"data-bank="{bank}""#), (x + 39, y + 19), "")?;
        }
        Shape::Table(_) => {
            write_rect(out, "body", part.rect)?;
            write_text(out, title, (x + width / 2, y + height / 2 + 4), &part.title)?;
        }
        Shape::Unit | Shape::Register(_) => {
            write_rect(out, "body", part.rect)?;
            let attributes = if let Shape::Register(bank) = part.shape {
                format!(r#"{title} data-bank="{bank}""#)
            } else {
                title.to_owned()
            };
            write_text(out, &attributes, (x + width / 2, y + height - 3), &part.title)?;
        }
    }
    part.cells.iter().try_for_each(|cell| write_cell(out, design, part, cell))?;
    writeln!(out, "</g>")
}

fn write_cell(out: &mut String, design: &Design, part: &Part, cell: &Cell) -> fmt::Result {
    let (top, is_logic) = (part.rect.top, matches!(design.signals[cell.signal].driver, Driver::Logic(_)));
    let rect =
        Rect { left: cell.left, top, right: cell.right, bottom: top + part.height().min(Part::CELL_HEIGHT) };
    let (x, y, width, _) = scaled(rect);
    let name = Escaped(&design.signals[cell.signal].name);
    write!(
        out,
        r#"<g class="cell" data-signal="{}" tabindex="0" role="button" aria-label="{name}">"#,
        cell.signal.index()
    )?;
    write_rect(out, if is_logic { "rounded" } else { "plain" }, rect)?;
    let value = format!(r#"class="value" data-room="{}""#, (width - 2) * 10 / CHARACTER);
    if part.shape == Shape::Control {
        write_text(out, r#"class="name inline""#, (x + 6, y + 13), &cell.label)?;
        write_text(out, &value, (x + width - 9, y + 13), "")?;
    } else {
        let has_room = is_logic && super::floor_plan::WIDE.contains(&cell.label.as_str());
        write_text(
            out,
            if has_room { r#"class="name chooses""# } else { r#"class="name""# },
            (x + width / 2, y + 12),
            &cell.label,
        )?;
        write_text(out, &value, (x + width / 2, y + 25), "")?;
    }
    write!(out, "</g>")
}
