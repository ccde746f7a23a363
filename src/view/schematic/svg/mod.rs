//! The schematic as SVG, without values. The page styles it by class and fills it in by `data-` attribute.

mod part;
mod picture;
mod wire;

use std::fmt::{self, Write};

pub use picture::{Occupant, Snapshot};

use super::geometry::{Point, Rect};
use super::model::{Schematic, Shape};
use crate::datapath::Design;

/// The size of a step of the grid, in pixels. A screen runs out of height first, so flat steps let
/// the drawing and its labels be shown larger.
const STEP_WIDTH: i32 = 6;
const STEP_HEIGHT: i32 = 5;

fn in_pixels((x, y): Point) -> Point {
    (x * STEP_WIDTH, y * STEP_HEIGHT)
}

/// A rectangle in pixels.
struct Pixels {
    x: i32,
    y: i32,
    width: i32,
    height: i32,
}

impl From<Rect> for Pixels {
    fn from(rect: Rect) -> Self {
        Self {
            x: rect.left * STEP_WIDTH,
            y: rect.top * STEP_HEIGHT,
            width: rect.width() * STEP_WIDTH,
            height: rect.height() * STEP_HEIGHT,
        }
    }
}

impl Schematic {
    pub fn svg(&self, design: &Design) -> String {
        let mut out = String::new();
        self.write(&mut out, design)
            .expect("a string takes any text");
        out
    }

    fn write(&self, out: &mut String, design: &Design) -> fmt::Result {
        let bounds = self.bounds().grown(2);
        let Pixels {
            x,
            y,
            width,
            height,
        } = bounds.into();
        write!(
            out,
            r#"<svg id="datapath" viewBox="{x} {y} {width} {height}""#
        )?;
        writeln!(out, r#" role="group" aria-label="The datapath">"#)?;
        for band in self.bands(bounds) {
            write_rect(out, "band", band)?;
        }
        self.write_wires(out, design, false)?;
        for (index, part) in self.parts.iter().enumerate() {
            part::write(out, design, index, part)?;
        }
        out.push_str(r#"<g id="lit-wires"/><g id="bypass-wires"/><g id="selected-wires"/>"#);
        self.write_wires(out, design, true)?;
        for part in &self.parts {
            part::write_next_cycle_tag(out, design, part)?;
        }
        writeln!(out, "</svg>")
    }

    /// Every second stage is shaded.
    fn bands(&self, bounds: Rect) -> Vec<Rect> {
        let mut bands = Vec::new();
        for caption in self
            .parts
            .iter()
            .filter(|part| part.shape == Shape::Caption)
        {
            let members = self
                .parts
                .iter()
                .filter(|part| part.stage == caption.stage && part.shape != Shape::Control);
            bands.push(
                members
                    .map(|part| part.rect)
                    .fold(caption.rect, Rect::union),
            );
        }
        bands.sort_by_key(|band| band.top);
        let mut top = bounds.top;
        let mut shaded = Vec::new();
        for (index, band) in bands.iter().enumerate() {
            let is_last = index + 1 == bands.len();
            let bottom = if is_last {
                bounds.bottom
            } else {
                band.bottom + 2
            };
            if index % 2 == 1 {
                shaded.push(Rect {
                    top,
                    bottom,
                    ..bounds
                });
            }
            top = bottom;
        }
        shaded
    }

    /// Writes the layer of the hidden wires, or that of the others.
    fn write_wires(&self, out: &mut String, design: &Design, is_hidden: bool) -> fmt::Result {
        let layer = if is_hidden { "hidden-wires" } else { "wires" };
        writeln!(out, r#"<g id="{layer}">"#)?;
        for (index, link) in self.links.iter().enumerate() {
            if link.is_hidden == is_hidden && link.points.len() > 1 {
                wire::write(out, design, self, index)?;
            }
        }
        writeln!(out, "</g>")
    }
}

fn write_rect(out: &mut String, class: &str, rect: Rect) -> fmt::Result {
    let Pixels {
        x,
        y,
        width,
        height,
    } = rect.into();
    let radius = if class == "rounded" { r#" rx="7""# } else { "" };
    write!(
        out,
        r#"<rect class="{class}" x="{x}" y="{y}" width="{width}" height="{height}"{radius}/>"#
    )
}
