//! One link: its line, its arrowhead and the dots where it branches.

use std::fmt::{self, Write};

use super::{STEP_HEIGHT, STEP_WIDTH, in_pixels};
use crate::datapath::Design;
use crate::netlist::Op;
use crate::view::schematic::geometry::Point;
use crate::view::schematic::model::{Link, Schematic, Source};

/// The length of an arrowhead, in pixels.
const HEAD: i32 = 5;

pub fn write(
    out: &mut String,
    design: &Design,
    schematic: &Schematic,
    index: usize,
) -> fmt::Result {
    let link = &schematic.links[index];
    let bits = bits_in_use(design, link.source);
    let weight = match bits {
        0..=1 => "bit",
        2..=8 => "narrow",
        _ => "word",
    };
    let radius = if bits > 8 { 3 } else { 2 };
    let (line, head) = outline(link, radius);
    write!(
        out,
        r#"<g class="wire {weight}" data-link="{index}"><path class="reach" d="{line}"/>"#
    )?;
    write!(
        out,
        r#"<path class="line" d="{line}"/><path class="head" d="{head}"/>"#
    )?;
    for &(junction, owner) in &schematic.junctions {
        if owner == index {
            let (x, y) = in_pixels(junction);
            write!(out, r#"<circle cx="{x}" cy="{y}" r="{radius}"/>"#)?;
        }
    }
    writeln!(out, "</g>")
}

/// A `word` that is a few bits of something is drawn as narrow.
pub fn bits_in_use(design: &Design, source: Source) -> u32 {
    let netlist = &design.netlist;
    match source {
        Source::Table(table) => netlist.memories[table]
            .writes
            .first()
            .map_or(8, |port| port.width),
        Source::Signal(signal) => {
            let node = netlist.nodes[design.signals[signal].node];
            match node.op {
                Op::Wire(driver) if design.body(signal).is_some() => {
                    node.width.min(netlist.width(driver).max(2))
                }
                _ => node.width,
            }
        }
    }
}

fn direction(from: Point, to: Point) -> Point {
    ((to.0 - from.0).signum(), (to.1 - from.1).signum())
}

/// The paths of a link's line and of its arrowhead, which is twice `spread` wide.
pub fn outline(link: &Link, spread: i32) -> (String, String) {
    let (right, down) = if link.is_hidden {
        (STEP_WIDTH / 2, STEP_HEIGHT / 2)
    } else {
        (0, 0)
    };
    let mut points: Vec<Point> = link
        .points
        .iter()
        .map(|&point| in_pixels(point))
        .map(|(x, y)| (x + right, y + down))
        .collect();
    let last = points.len() - 1;
    let leaving = direction(points[0], points[1]);
    let arriving = direction(points[last - 1], points[last]);
    // The ends move along their edges only.
    for (end, (dx, dy)) in [(0, leaving), (last, arriving)] {
        points[end].0 -= right * dx.abs();
        points[end].1 -= down * dy.abs();
    }

    let (dx, dy) = arriving;
    let tip = points[last];
    let base_x = tip.0 - HEAD * dx;
    let base_y = tip.1 - HEAD * dy;
    let one_barb = (base_x + spread * dy, base_y + spread * dx);
    let other_barb = (base_x - spread * dy, base_y - spread * dx);
    // The line ends just inside the head, which keeps the tip sharp.
    points[last] = (base_x + dx, base_y + dy);
    (
        path_through(&points),
        path_through(&[tip, one_barb, other_barb]) + "Z",
    )
}

fn path_through(points: &[Point]) -> String {
    let points: Vec<String> = points.iter().map(|(x, y)| format!("{x} {y}")).collect();
    format!("M{}", points.join("L"))
}
