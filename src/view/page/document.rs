//! Fills in `page.html`.

use std::io::{self, Write};

use serde::Serialize;

use super::design::{self, Offsets};
use super::{ProgramProfile, history, scripts, timing};
use crate::datapath::{Design, SignalId, ValueKind};
use crate::netlist::NodeId;
use crate::timing::CriticalPath;
use crate::trace::{History, Lead, Places};
use crate::view::markup::Escaped;
use crate::view::schematic::Schematic;

/// How every page starts.
pub const OPENING: &str = "<!doctype html>\n<!-- Written by hclsim view. -->\n";

pub struct Page<'a> {
    pub places: Places<'a>,
    /// Of the nodes of [`Page::nodes_shown`].
    pub history: History,
    /// Absent if the design is too large to make into gates.
    pub critical_path: Option<CriticalPath>,
    pub profile: ProgramProfile,
    /// The length of the whole run.
    pub cycles: u64,
    /// How the run ended, and how its check did, in words.
    pub ending: String,
    pub verdict: &'static str,
    pub wrong_step: Option<WrongStepNotice>,
}

pub struct WrongStepNotice {
    pub cycle: u64,
    pub text: String,
    /// Where to look first.
    pub lead: Option<Lead>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct PageData {
    design: design::DesignData,
    history: history::HistoryData,
    timing: Option<timing::PathData>,
    /// The address and the text of each line of the program.
    listing: Vec<(String, String)>,
    profile: ProgramProfile,
    cycles: u64,
    ending: String,
    verdict: &'static str,
    /// Why it cannot be told which instruction is where.
    unfollowed: Option<&'static str>,
    wrong: Option<WrongStepData>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct WrongStepData {
    cycle: u64,
    text: String,
    /// The cycle and the signal to look at first.
    lead: Option<(u64, SignalId)>,
}

impl Page<'_> {
    /// Each signal, and then the values inside definitions.
    pub fn nodes_shown(design: &Design) -> Vec<(NodeId, ValueKind)> {
        let of_signals = design
            .signals
            .iter()
            .map(|signal| (signal.node, signal.kind));
        let inner = design::inner_values(design)
            .into_iter()
            .filter_map(|expr| design.expr_node(expr));
        of_signals
            .chain(inner.map(|node| (node, ValueKind::Word)))
            .collect()
    }

    /// The drawing and the data, which the scripts show in the elements of `page.html`.
    pub fn parts(&self) -> (String, PageData) {
        let design = self.places.design;
        let schematic = Schematic::new(design);
        (schematic.svg(design), self.data(&schematic))
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let Places {
            design, program, ..
        } = self.places;
        let (drawing, data) = self.parts();
        out.write_all(OPENING.as_bytes())?;
        // The template is split before anything is put in it, so no user's text is taken for a slot.
        for (index, piece) in include_str!("page.html").split('@').enumerate() {
            match piece {
                _ if index % 2 == 0 => out.write_all(piece.as_bytes())?,
                "program" => write!(out, "{}", Escaped(program.source.file_name()))?,
                "design" => write!(out, "{}", Escaped(design.source.file_name()))?,
                "kind" => write!(out, "{}, {}", design.kind_name(), design.word)?,
                "style" => out.write_all(include_bytes!("style.css"))?,
                "datapath" => out.write_all(drawing.as_bytes())?,
                "data" => write_json(out, &data)?,
                "modules" => write_json(out, &scripts::import_map())?,
                _ => unreachable!("the template has no other slot"),
            }
        }
        Ok(())
    }

    fn data(&self, schematic: &Schematic) -> PageData {
        let Places {
            design, program, ..
        } = self.places;
        let offsets = Offsets::new(design.source.text());
        let listing = program.lines.iter().map(|line| {
            let address = if line.bytes.is_empty() {
                String::new()
            } else {
                format!("{:#05x}", line.address)
            };
            (
                address,
                program.source.slice(line.text).trim_end().to_owned(),
            )
        });
        let path = self.critical_path.as_ref();
        PageData {
            design: design::describe(design, schematic, &offsets),
            history: history::describe(self.places, &self.history, schematic, &offsets),
            timing: path.and_then(|path| timing::describe(design, path, schematic)),
            listing: listing.collect(),
            profile: self.profile.clone(),
            cycles: self.cycles,
            ending: self.without_folders(&self.ending),
            verdict: self.verdict,
            unfollowed: design.ports.unfollowed,
            wrong: self.wrong_step.as_ref().map(|notice| WrongStepData {
                cycle: notice.cycle,
                text: self.without_folders(&notice.text),
                lead: notice.lead.as_ref().map(|lead| (lead.cycle, lead.signal)),
            }),
        }
    }

    /// A page may be posted, and should not tell where its program was kept.
    fn without_folders(&self, text: &str) -> String {
        let source = &self.places.program.source;
        text.replace(source.name(), source.file_name())
    }
}

/// Writes JSON for a `<script>` element. Without a `<`, nothing in it can end the element.
fn write_json(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    let text = serde_json::to_string(value)?;
    out.write_all(text.replace('<', "\\u003c").as_bytes())
}
