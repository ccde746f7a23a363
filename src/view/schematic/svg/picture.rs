//! The schematic in one cycle, for slides. It has no style sheet, because slide programs ignore them.

use std::io::{self, Write};

use super::part::{rect_of, room_in};
use super::wire::{bits_in_use, outline};
use super::{Pixels, in_pixels};
use crate::datapath::{Design, Driver};
use crate::view::markup::{Escaped, FIXED_FONTS};
use crate::view::schematic::geometry::{Point, Rect};
use crate::view::schematic::model::{Cell, Part, Schematic, Shape};

const INK: &str = "#16202a";
const IDLE: &str = "#9aa4ae";
const LIT: &str = "#14508c";
const BYPASS: &str = "#d9480f";
const START: &str = r#"text-anchor="start""#;
const TITLE: &str = r#"font-size="11.5" font-weight="bold""#;

/// What the datapath is doing in a cycle.
pub struct Snapshot {
    pub title: String,
    /// By signal.
    pub values: Vec<String>,
    /// By link.
    pub is_in_use: Vec<bool>,
    /// By stage of the pipeline.
    pub occupants: Vec<Occupant>,
}

pub struct Occupant {
    pub text: String,
    /// `held`, `bubble` or nothing.
    pub mark: &'static str,
}

struct Picture<'a> {
    out: &'a mut dyn Write,
    schematic: &'a Schematic,
    design: &'a Design,
    snapshot: &'a Snapshot,
}

impl Schematic {
    pub fn write_picture(
        &self,
        out: &mut dyn Write,
        design: &Design,
        snapshot: &Snapshot,
    ) -> io::Result<()> {
        let bounds = self.bounds().grown(2);
        let Pixels {
            x,
            y,
            width,
            height,
        } = bounds.into();
        write!(
            out,
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}""#
        )?;
        write!(
            out,
            r#" viewBox="{x} {y} {width} {height}" fill="{INK}" text-anchor="middle""#
        )?;
        writeln!(
            out,
            r#" font-family="Arial, 'Liberation Sans', sans-serif" font-size="12">"#
        )?;
        writeln!(out, "<title>{}</title>", Escaped(&snapshot.title))?;
        let mut picture = Picture {
            out,
            schematic: self,
            design,
            snapshot,
        };
        picture.rect(bounds, r#"fill="white""#)?;
        for band in self.bands(bounds) {
            picture.rect(band, r##"fill="#f4f6f8""##)?;
        }
        picture.wires(IDLE)?;
        for part in &self.parts {
            picture.body(part)?;
            for cell in &part.cells {
                picture.cell(part, cell)?;
            }
        }
        // Links from one source overlap, and the one that matters must be on top.
        picture.wires(LIT)?;
        picture.wires(BYPASS)?;
        writeln!(out, "</svg>")
    }
}

impl Picture<'_> {
    /// Draws those that have this colour.
    fn wires(&mut self, colour: &str) -> io::Result<()> {
        for (index, link) in self.schematic.links.iter().enumerate() {
            let bits = bits_in_use(self.design, link.source);
            let is_word = bits > 8;
            let (own_colour, extra_width) = match self.snapshot.is_in_use[index] {
                true if is_word && self.schematic.is_bypass(self.design, link) => (BYPASS, 2.0),
                true => (LIT, 0.6),
                false => (IDLE, 0.0),
            };
            if own_colour != colour || link.is_hidden || link.points.len() < 2 {
                continue;
            }
            let (radius, width) = if is_word { (3, 2.2) } else { (2, 1.1) };
            let (line, head) = outline(link, radius);
            let dashes = if bits <= 1 {
                r#" stroke-dasharray="1.5 2.5""#
            } else {
                ""
            };
            let stroke = format!(
                r#"stroke="{colour}" stroke-width="{:.1}""#,
                width + extra_width
            );
            write!(
                self.out,
                r#"<path d="{line}" fill="none" {stroke}{dashes}/>"#
            )?;
            writeln!(self.out, r#"<path d="{head}" fill="{colour}"/>"#)?;
            let junctions = self.schematic.junctions.iter();
            for &(junction, _) in junctions.filter(|&&(_, owner)| owner == index) {
                let (x, y) = in_pixels(junction);
                writeln!(
                    self.out,
                    r#"<circle cx="{x}" cy="{y}" r="{radius}" fill="{colour}"/>"#
                )?;
            }
        }
        Ok(())
    }

    fn body(&mut self, part: &Part) -> io::Result<()> {
        let Pixels {
            x,
            y,
            width,
            height,
        } = part.rect.into();
        let middle = x + width / 2;
        let look = self.look_of(part);
        match part.shape {
            Shape::Logic | Shape::Control => Ok(()),
            Shape::Caption => {
                self.text(
                    (x, y + 10),
                    &format!(r#"{START} font-weight="bold""#),
                    &part.title,
                )?;
                let stage = self.design.ports.index_of(part.stage);
                let Some(occupant) = stage.and_then(|it| self.snapshot.occupants.get(it)) else {
                    return Ok(());
                };
                let look = format!(r#"{START} fill="{LIT}""#);
                self.value((x, y + 24), &look, &occupant.text, room_in(width) + 1)
            }
            Shape::Bar(bank) => {
                self.rect(part.rect, &look)?;
                self.text(
                    (x + 10, y + 18),
                    r#"font-size="14" font-weight="bold""#,
                    &part.title,
                )?;
                self.text((x + 38, y + 17), TITLE, self.mark_of(bank))
            }
            Shape::Table(_) => {
                self.rect(part.rect, &look)?;
                self.text((middle, y + height / 2 + 4), TITLE, &part.title)
            }
            Shape::Unit | Shape::Register(_) => {
                self.rect(part.rect, &look)?;
                self.text((middle, y + height - 3), TITLE, &part.title)
            }
        }
    }

    fn cell(&mut self, part: &Part, cell: &Cell) -> io::Result<()> {
        let rect = rect_of(part, cell);
        let Pixels { x, y, width, .. } = rect.into();
        let value = &self.snapshot.values[cell.signal.index()];
        let room = room_in(width - 2);
        let is_logic = matches!(self.design.signals[cell.signal].driver, Driver::Logic(_));
        let look = match part.shape {
            Shape::Control if value == "1" => r##"fill="#c9f0e8" stroke="#0b6b5d""##.to_owned(),
            _ => self.look_of(part),
        };
        let radius = if is_logic { 7 } else { 0 };
        self.rect(rect, &format!(r#"{look} rx="{radius}""#))?;
        if part.shape == Shape::Control {
            self.text((x + 6, y + 12), START, &cell.label)?;
            return self.value((x + width - 9, y + 12), "", value, room);
        }
        self.text((x + width / 2, y + 11), "", &cell.label)?;
        self.value((x + width / 2, y + 23), "", value, room)
    }

    fn mark_of(&self, bank: usize) -> &'static str {
        self.snapshot.occupants.get(bank).map_or("", |it| it.mark)
    }

    fn look_of(&self, part: &Part) -> String {
        let (fill, stroke) = match part.shape {
            Shape::Logic | Shape::Control | Shape::Caption => ("#dcdfe3", "#4a545e"),
            Shape::Unit | Shape::Table(_) => ("#c5e4f7", "#3b6d8e"),
            Shape::Bar(bank) if self.mark_of(bank) == "held" => ("#ffe39a", INK),
            Shape::Bar(bank) if self.mark_of(bank) == "bubble" => ("#ffd3cd", INK),
            Shape::Bar(_) | Shape::Register(_) => ("white", INK),
        };
        format!(r#"fill="{fill}" stroke="{stroke}""#)
    }

    fn rect(&mut self, rect: Rect, look: &str) -> io::Result<()> {
        let Pixels {
            x,
            y,
            width,
            height,
        } = rect.into();
        writeln!(
            self.out,
            r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" {look}/>"#
        )
    }

    /// Both ends of it, if it has no room.
    fn value(&mut self, at: Point, look: &str, text: &str, room: i32) -> io::Result<()> {
        const KEPT_AT_THE_END: usize = 3;
        let mut characters = Vec::from_iter(text.chars());
        let room = (room as usize).max(KEPT_AT_THE_END + 1);
        if characters.len() > room {
            let middle = room - KEPT_AT_THE_END - 1..characters.len() - KEPT_AT_THE_END;
            characters.splice(middle, ['…']);
        }
        let look = format!(r#"{look} font-family="{FIXED_FONTS}" font-size="11.5""#);
        self.text(at, &look, &String::from_iter(characters))
    }

    fn text(&mut self, (x, y): Point, look: &str, text: &str) -> io::Result<()> {
        match text.is_empty() {
            true => Ok(()),
            false => writeln!(
                self.out,
                r#"<text x="{x}" y="{y}" {look}>{}</text>"#,
                Escaped(text)
            ),
        }
    }
}
