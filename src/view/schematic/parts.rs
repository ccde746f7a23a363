//! Reads the parts and links off the netlist.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::floor_plan;
use super::model::{Cell, End, Link, Part, Rect, Schematic, Shape, Source};
use crate::datapath::{Datapath, Design, Driver, SignalId, Stage};
use crate::hcl::ExprKind;
use crate::netlist::{BlockId, MemoryId, Op};
use crate::trace::{Reader, STAGE_LETTERS};

/// Past this many of the file's own signals a drawing is no help. The rest are only in the source.
const MOST_OWN_SIGNALS: usize = 96;

pub(super) fn gather(design: &Design) -> Schematic {
    let homes = homes(design);
    let mut gatherer = Gatherer { design, homes: &homes, parts: IndexMap::new(), ends: FxHashMap::default() };
    gatherer.drawn_signals().into_iter().for_each(|signal| gatherer.add(signal));
    gatherer.add_tables();
    let links = gatherer.links();
    let mut schematic =
        Schematic { parts: gatherer.parts.into_values().collect(), links, junctions: Vec::new(), homes };
    settle_stages(design, &mut schematic);
    hide_far_selects(design, &mut schematic);
    schematic
}

/// The stall and bubble signals of a pipeline, from F's to W's.
pub(super) fn pipeline_controls(design: &Design) -> Vec<SignalId> {
    let banks = &design.banks[..design.datapath.pick(0, STAGE_LETTERS.len())];
    banks.iter().flat_map(|bank| [bank.stall, bank.bubble]).flatten().collect()
}

/// A definition that only renames a signal is a wire, and is drawn as one.
fn homes(design: &Design) -> Vec<SignalId> {
    let controls = pipeline_controls(design);
    let original = |signal: SignalId| match design.signals[signal].driver {
        Driver::Passed(from) => Some(from),
        _ if controls.contains(&signal) || signal == design.hardware("Stat") => None,
        _ => {
            let body = design.module.bare(design.body(signal)?);
            let node =
                design.expr_node(body).filter(|_| matches!(design.module.kind(body), ExprKind::Name(_)))?;
            let keeps_bits = design.netlist.width(node) <= design.netlist.width(design.signals[signal].node);
            design.signal_at(node).filter(|_| keeps_bits)
        }
    };
    let home = |signal| std::iter::successors(Some(signal), |&signal| original(signal)).take(64).last();
    design.signal_ids().filter_map(home).collect()
}

struct Gatherer<'a> {
    design: &'a Design,
    homes: &'a [SignalId],
    parts: IndexMap<BlockId, Part>,
    ends: FxHashMap<Source, End>,
}

impl Gatherer<'_> {
    /// What a signal's part reads to make it.
    fn inputs(&self, signal: SignalId) -> Vec<SignalId> {
        let inputs = match self.design.signals[signal].driver {
            Driver::Register { bank, field } => vec![self.design.banks[bank].fields[field].input],
            _ => self.design.inputs_of(signal),
        };
        inputs.into_iter().map(|input| self.homes[input.index()]).collect()
    }

    /// The book's signals, the file's own, and any other of the hardware's that one of those reads.
    fn drawn_signals(&self) -> IndexSet<SignalId> {
        let design = self.design;
        let planned = floor_plan::rows(design.datapath).into_iter().flat_map(|(_, row)| row);
        let planned = planned.map(|(name, _)| design.hardware(name)).chain(pipeline_controls(design));
        let mut drawn: IndexSet<SignalId> = planned.map(|signal| self.homes[signal.index()]).collect();
        let most = drawn.len() + MOST_OWN_SIGNALS;
        let mut defined = design.signal_ids().filter(|&signal| design.body(signal).is_some());
        let mut next = 0;
        while drawn.len() < most {
            match drawn.get_index(next) {
                Some(&signal) => {
                    drawn.extend(self.inputs(signal).into_iter().take(most - drawn.len()));
                    next += 1;
                }
                None => match defined.next() {
                    Some(signal) => _ = drawn.insert(self.homes[signal.index()]),
                    None => break,
                },
            }
        }
        drawn
    }

    fn add(&mut self, id: SignalId) {
        let (design, signal) = (self.design, &self.design.signals[id]);
        let block = design.netlist.nodes[signal.node].origin.block;
        let shape = match (signal.driver, design.banks.iter().position(|bank| bank.block == block)) {
            (Driver::Logic(_), _) => Shape::Logic,
            (_, Some(bank)) if design.datapath == Datapath::Pipe && bank < STAGE_LETTERS.len() => {
                Shape::Bar(bank)
            }
            (_, Some(bank)) => Shape::Register(bank),
            (_, None) => Shape::Unit,
        };
        let label = if matches!(shape, Shape::Bar(_)) { &signal.name[2..] } else { &signal.name };
        let entry = self.parts.entry(block);
        let part = entry.index();
        let title = design.block_name(id).to_owned();
        let cells = &mut entry
            .or_insert(Part { shape, title, stage: signal.stage, cells: Vec::new(), rect: Rect::default() })
            .cells;
        self.ends.insert(Source::Signal(id), End { part, cell: Some(cells.len()) });
        cells.push(Cell { signal: id, label: label.to_owned(), left: 0, right: 0 });
    }

    fn add_tables(&mut self) {
        for (id, memory) in self.design.netlist.memories.iter().enumerate().take(MOST_OWN_SIGNALS) {
            if !self.parts.contains_key(&memory.block) {
                let (id, title) = (MemoryId::new(id), format!("{}[{}]", memory.name, memory.size));
                self.ends.insert(Source::Table(id), End { part: self.parts.len(), cell: None });
                let table = Part {
                    shape: Shape::Table(id),
                    title,
                    stage: Stage::Control,
                    cells: Vec::new(),
                    rect: Rect::default(),
                };
                self.parts.insert(memory.block, table);
            }
        }
    }

    fn tables_read(&self, signal: SignalId) -> impl Iterator<Item = Source> {
        let design = self.design;
        let exprs = design.body(signal).into_iter().flat_map(|body| design.module.walk(body));
        exprs.filter_map(|expr| match design.netlist.nodes[design.expr_node(expr)?].op {
            Op::Read { memory, .. } => Some(Source::Table(memory)),
            _ => None,
        })
    }

    fn links(&self) -> Vec<Link> {
        let design = self.design;
        let mut links: IndexMap<(Source, End), Link> = IndexMap::new();
        let mut join = |source: Source, to: End, reader: Reader| {
            let Some(&from) = self.ends.get(&source).filter(|from| from.part != to.part || to.cell.is_some())
            else {
                return;
            };
            let link = Link { source, from, to, readers: Vec::new(), is_hidden: false, points: Vec::new() };
            links.entry((source, to)).or_insert(link).readers.push(reader);
        };
        let source = |signal: SignalId| Source::Signal(self.homes[signal.index()]);
        for (at, part) in self.parts.values().enumerate() {
            for (nth, &Cell { signal, .. }) in part.cells.iter().enumerate() {
                let is_field = matches!(design.signals[signal].driver, Driver::Register { .. });
                for input in self.inputs(signal).into_iter().map(source).chain(self.tables_read(signal)) {
                    let is_own_cell = part.cells.len() > 1 || matches!(part.shape, Shape::Bar(_));
                    let cell = (is_field && (is_own_cell || input == Source::Signal(signal))).then_some(nth);
                    join(input, End { part: at, cell }, Reader::Signal(signal));
                }
            }
            if let Shape::Bar(id) | Shape::Register(id) = part.shape {
                let bank = &design.banks[id];
                for control in [bank.stall, bank.bubble, bank.enable].into_iter().flatten() {
                    join(source(control), End { part: at, cell: None }, Reader::Bank(id));
                }
            }
        }
        for (id, memory) in design.netlist.memories.iter().enumerate() {
            let Some(part) = self.parts.get_index_of(&memory.block) else { continue };
            let nodes = memory.writes.iter().flat_map(|port| [port.enable, port.address, port.data]);
            for signal in nodes.flat_map(|node| design.signals_behind(node)) {
                join(source(signal), End { part, cell: None }, Reader::Memory(MemoryId::new(id)));
            }
        }
        links.into_values().collect()
    }
}

/// Moves what steers the pipeline to the control column, and gives a stage to what has none.
fn settle_stages(design: &Design, Schematic { parts, links, .. }: &mut Schematic) {
    let controls = pipeline_controls(design);
    let is_control = |part: &Part| part.cells.first().is_some_and(|cell| controls.contains(&cell.signal));
    let planned: FxHashSet<&str> =
        floor_plan::rows(design.datapath).iter().flat_map(|row| row.1).map(|&(name, _)| name).collect();
    for at in 0..parts.len() {
        let part = &parts[at];
        let is_helper = part.shape == Shape::Logic
            && design.netlist.width(design.signals[part.cells[0].signal].node) == 1
            && !planned.contains(part.title.as_str())
            && part.title.as_bytes().get(1) != Some(&b'_');
        if is_control(part)
            || is_helper && links.iter().any(|link| link.from.part == at && is_control(&parts[link.to.part]))
        {
            parts[at].shape = Shape::Control;
        }
    }
    // A table stands by its first reader, and anything else in the latest stage that it reads.
    for _ in 0..parts.len() {
        let settled = (0..parts.len()).filter(|&at| parts[at].stage == Stage::Control).find_map(|at| {
            let known = |end: End| Some(parts[end.part].stage).filter(|&stage| stage != Stage::Control);
            let of_inputs =
                links.iter().filter(|link| link.to.part == at).filter_map(|link| known(link.from)).max();
            let of_readers =
                links.iter().filter(|link| link.from.part == at).filter_map(|link| known(link.to)).min();
            let is_table = |end: End| matches!(parts[end.part].shape, Shape::Table(_));
            let of_logic = links
                .iter()
                .filter(|link| link.to.part == at && !is_table(link.from))
                .filter_map(|link| known(link.from))
                .max();
            let is_state = matches!(parts[at].shape, Shape::Table(_) | Shape::Register(_));
            Some((at, if is_state { of_readers.or(of_inputs) } else { of_logic.or(of_readers) }?))
        });
        let Some((at, stage)) = settled else { break };
        parts[at].stage = stage;
    }
    parts.iter_mut().filter(|part| part.stage == Stage::Control).for_each(|part| part.stage = Stage::Fetch);
}

fn hide_far_selects(design: &Design, Schematic { parts, links, homes, .. }: &mut Schematic) {
    if design.datapath != Datapath::Pipe {
        return;
    }
    for link in links {
        let (from, to) = (&parts[link.from.part], &parts[link.to.part]);
        let Source::Signal(source) = link.source else { continue };
        link.is_hidden = match (from.shape, to.shape) {
            (Shape::Control, Shape::Control | Shape::Bar(_)) => false,
            (Shape::Control, _) | (_, Shape::Control) => true,
            (_, Shape::Logic) if from.stage != to.stage => {
                !carried(design, to.cells[0].signal).any(|signal| homes[signal.index()] == source)
            }
            _ => false,
        };
    }
}

/// The signals that a word is made from, as opposed to those that only choose between them.
fn carried(design: &Design, signal: SignalId) -> impl Iterator<Item = SignalId> {
    let is_word = design.netlist.width(design.signals[signal].node) > 1;
    let mut pending = Vec::from_iter(design.body(signal).filter(|_| is_word));
    let exprs = std::iter::from_fn(move || {
        let expr = pending.pop()?;
        match design.module.kind(expr) {
            ExprKind::Case(arms) => pending.extend(arms.iter().map(|arm| arm.value)),
            kind => pending.extend(kind.parts()),
        }
        Some(expr)
    });
    exprs.filter_map(|expr| design.signal_at(design.expr_node(expr)?))
}
