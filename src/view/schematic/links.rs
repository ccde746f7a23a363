//! Reads off the netlist which parts are joined.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::model::{End, Link, Part, Shape, Source};
use super::parts::Parts;
use super::{floor_plan, signals};
use crate::datapath::{Design, Driver, SignalId};
use crate::hcl::ExprKind;
use crate::netlist::{MemoryId, Op};
use crate::trace::Reader;

/// A few signals can have very many wires between them, more than anyone could follow.
pub const MOST_LINKS: usize = 512;

pub fn gather(design: &Design, homes: &[SignalId], parts: &Parts) -> Vec<Link> {
    let mut finder = LinkFinder {
        design,
        homes,
        parts,
        links: IndexMap::new(),
    };
    for (index, part) in parts.by_block.values().enumerate() {
        finder.add_inputs(index, part);
        if let Shape::Bar(bank) | Shape::Register(bank) = part.shape {
            finder.add_controls(index, bank);
        }
    }
    finder.add_write_ports();

    let mut links: Vec<Link> = finder.links.into_values().collect();
    if links.len() > MOST_LINKS {
        // The book's parts come first, so the wires between them stay.
        links.sort_by_key(|link| link.from.part.max(link.to.part));
        links.truncate(MOST_LINKS);
    }
    links
}

/// For each part, the links that end and start there.
pub struct Adjacency<'a> {
    pub incoming: Vec<Vec<&'a Link>>,
    pub outgoing: Vec<Vec<&'a Link>>,
}

impl<'a> Adjacency<'a> {
    pub fn new(part_count: usize, links: &'a [Link]) -> Self {
        let mut incoming = vec![Vec::new(); part_count];
        let mut outgoing = vec![Vec::new(); part_count];
        for link in links {
            incoming[link.to.part].push(link);
            outgoing[link.from.part].push(link);
        }
        Self { incoming, outgoing }
    }
}

struct LinkFinder<'a> {
    design: &'a Design,
    homes: &'a [SignalId],
    parts: &'a Parts,
    links: IndexMap<(Source, End), Link>,
}

impl LinkFinder<'_> {
    fn source(&self, signal: SignalId) -> Source {
        Source::Signal(self.homes[signal.index()])
    }

    fn join(&mut self, source: Source, to: End, reader: Reader) {
        let Some(&from) = self.parts.starts.get(&source) else {
            return;
        };
        let is_inside_a_unit = from.part == to.part && to.cell.is_none();
        if is_inside_a_unit {
            return;
        }
        let link = Link {
            source,
            from,
            to,
            readers: Vec::new(),
            is_hidden: false,
            points: Vec::new(),
        };
        self.links
            .entry((source, to))
            .or_insert(link)
            .readers
            .push(reader);
    }

    fn add_inputs(&mut self, part_index: usize, part: &Part) {
        let has_separate_cells = part.cells.len() > 1 || part.is_bar();
        for (cell_index, cell) in part.cells.iter().enumerate() {
            let is_field = matches!(
                self.design.signals[cell.signal].driver,
                Driver::Register { .. }
            );
            let inputs = signals::inputs(self.design, self.homes, cell.signal);
            let mut sources: Vec<Source> =
                inputs.into_iter().map(|input| self.source(input)).collect();
            sources.extend(tables_read(self.design, cell.signal));
            for source in sources {
                let feeds_itself = source == Source::Signal(cell.signal);
                let ends_at_cell = is_field && (has_separate_cells || feeds_itself);
                let to = End {
                    part: part_index,
                    cell: if ends_at_cell { Some(cell_index) } else { None },
                };
                self.join(source, to, Reader::Signal(cell.signal));
            }
        }
    }

    fn add_controls(&mut self, part: usize, bank_index: usize) {
        let bank = &self.design.banks[bank_index];
        for control in [bank.stall, bank.bubble, bank.enable].into_iter().flatten() {
            self.join(
                self.source(control),
                End { part, cell: None },
                Reader::Bank(bank_index),
            );
        }
    }

    fn add_write_ports(&mut self) {
        let design = self.design;
        for (index, memory) in design.netlist.memories.iter().enumerate() {
            let Some(part) = self.parts.by_block.get_index_of(&memory.block) else {
                continue;
            };
            let reader = Reader::Memory(MemoryId::new(index));
            let nodes = memory
                .writes
                .iter()
                .flat_map(|port| [port.enable, port.address, port.data]);
            for signal in nodes.flat_map(|node| design.signals_behind(node)) {
                self.join(self.source(signal), End { part, cell: None }, reader);
            }
        }
    }
}

fn tables_read(design: &Design, signal: SignalId) -> Vec<Source> {
    let Some(body) = design.body(signal) else {
        return Vec::new();
    };
    let mut tables = Vec::new();
    for node in design
        .module
        .walk(body)
        .filter_map(|expr| design.expr_node(expr))
    {
        if let Op::Read { memory, .. } = design.netlist.nodes[node].op {
            tables.push(Source::Table(memory));
        }
    }
    tables
}

/// Hides the wires of a pipeline that only steer a choice in another stage.
pub fn hide_far_selects(design: &Design, homes: &[SignalId], parts: &[Part], links: &mut [Link]) {
    if !floor_plan::is_pipeline(design) {
        return;
    }
    let mut data_inputs_by_part = FxHashMap::default();
    for link in links {
        let Source::Signal(source) = link.source else {
            continue;
        };
        let from = &parts[link.from.part];
        let to = &parts[link.to.part];
        link.is_hidden = match (from.shape, to.shape) {
            (Shape::Control, Shape::Control | Shape::Bar(_)) => false,
            (Shape::Control, _) | (_, Shape::Control) => true,
            (_, Shape::Logic) if from.stage != to.stage => {
                let inputs = data_inputs_by_part
                    .entry(link.to.part)
                    .or_insert_with(|| data_inputs(design, homes, to.cells[0].signal));
                !inputs.contains(&source)
            }
            _ => false,
        };
    }
}

/// The signals that a word is made from, as opposed to those that only choose between them.
fn data_inputs(design: &Design, homes: &[SignalId], signal: SignalId) -> FxHashSet<SignalId> {
    let mut inputs = FxHashSet::default();
    let is_word = design.netlist.width(design.signals[signal].node) > 1;
    let mut pending = match design.body(signal) {
        Some(body) if is_word => vec![body],
        _ => return inputs,
    };
    while let Some(expr) = pending.pop() {
        if let Some(input) = design
            .expr_node(expr)
            .and_then(|node| design.signal_at(node))
        {
            inputs.insert(homes[input.index()]);
        }
        match design.module.kind(expr) {
            ExprKind::Case(arms) => pending.extend(arms.iter().map(|arm| arm.value)),
            kind => pending.extend(kind.parts()),
        }
    }
    inputs
}
