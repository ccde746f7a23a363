//! Fills in `page.html`.

use std::io::{self, Write};
use std::ops::RangeInclusive;

use serde_json::{Value, json};

use super::design::{self, Offsets};
use super::{history, scripts, timing};
use crate::report::{self, Places};
use crate::trace::Outcome;
use crate::verify::Check;
use crate::view::markup::Escaped;
use crate::view::schematic::Schematic;

/// How every page starts.
pub const OPENING: &str = "<!doctype html>\n<!-- Written by hclsim view. -->\n";

pub struct Page<'a> {
    pub places: Places<'a>,
    pub outcome: &'a Outcome,
    pub check: &'a Check,
    /// Within the run.
    pub cycles: RangeInclusive<u64>,
}

impl Page<'_> {
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let Places { design, program, .. } = self.places;
        let schematic = Schematic::new(design);
        out.write_all(OPENING.as_bytes())?;
        // The template is split before anything is put in it, so no user's text is taken for a slot.
        for (index, piece) in include_str!("page.html").split('@').enumerate() {
            match piece {
                _ if index % 2 == 0 => out.write_all(piece.as_bytes())?,
                "program" => write!(out, "{}", Escaped(program.source.file_name()))?,
                "design" => write!(out, "{}", Escaped(design.source.file_name()))?,
                "kind" => write!(out, "{}, {}", design.datapath, design.word)?,
                "style" => out.write_all(include_bytes!("style.css"))?,
                "datapath" => out.write_all(schematic.svg(design).as_bytes())?,
                "data" => write_json(out, &self.data(&schematic))?,
                "modules" => write_json(out, &scripts::import_map())?,
                _ => unreachable!("the template has no other slot"),
            }
        }
        Ok(())
    }

    fn data(&self, schematic: &Schematic) -> Value {
        let Places { design, program, .. } = self.places;
        let offsets = Offsets::new(design.source.text());
        let inner = design::inner_values(design);
        let listing = program.lines.iter().map(|line| {
            let address =
                if line.bytes.is_empty() { String::new() } else { format!("{:#05x}", line.address) };
            (address, program.source.slice(line.text).trim_end())
        });
        json!({
            "design": design::describe(design, schematic, &offsets, &inner),
            "history": history::record(self.places, &self.cycles, schematic, &offsets, &inner),
            "timing": timing::describe(design, schematic),
            "listing": Vec::from_iter(listing),
            "cycles": self.outcome.cycles,
            "ending": self.without_folders(&report::run::ending(self.places, self.outcome)),
            "verdict": report::check::verdict(self.check.passed),
            "wrong": self.wrong_step(),
        })
    }

    /// A page may be posted, and should not tell where its program was kept.
    fn without_folders(&self, text: &str) -> String {
        let source = &self.places.program.source;
        text.replace(source.name(), source.file_name())
    }

    fn wrong_step(&self) -> Option<Value> {
        let (wrong, evidence) = self.check.wrong.as_ref()?;
        let mut text =
            report::check::sentence(self.places.design, &self.places.describe(wrong.pc), wrong, evidence);
        if let Some(excuse) = &wrong.excuse {
            text = format!("{text} {}", report::check::excuse_text(self.places, excuse));
        }
        let lead = evidence.stale.as_ref().map(|stale| &stale.lead).or(evidence.leads.first());
        Some(json!({
            "cycle": wrong.cycle,
            "text": self.without_folders(&text),
            "lead": lead.map(|lead| (lead.cycle, lead.signal.index())),
        }))
    }
}

/// Writes JSON for a `<script>` element. Without a `<`, nothing in it can end the element.
fn write_json(out: &mut dyn Write, value: &Value) -> io::Result<()> {
    out.write_all(value.to_string().replace('<', "\\u003c").as_bytes())
}
