//! Reads the parts off the netlist: one for each block that makes a drawn signal, and each table.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::floor_plan;
use super::model::{Cell, End, Part, Shape, Source};
use super::signals::{self, MOST_OWN_SIGNALS};
use crate::datapath::{Design, Driver, SignalId, Stage};
use crate::netlist::{BlockId, MemoryId};

#[derive(Default)]
pub struct Parts {
    /// The book's come first.
    pub by_block: IndexMap<BlockId, Part>,
    /// Where the wires from each source start.
    pub starts: FxHashMap<Source, End>,
}

pub fn gather(design: &Design, homes: &[SignalId]) -> Parts {
    let mut parts = Parts::default();
    for signal in signals::drawn(design, homes) {
        parts.add_signal(design, signal);
    }
    parts.add_tables(design);
    parts
}

impl Parts {
    fn add_signal(&mut self, design: &Design, id: SignalId) {
        let signal = &design.signals[id];
        let block = design.netlist.nodes[signal.node].origin.block;
        let shape = shape_of(design, signal.driver, block);
        let label = match shape {
            // The bar has the `D` of `D_icode`.
            Shape::Bar(_) => &signal.name[2..],
            _ => &signal.name,
        };
        let entry = self.by_block.entry(block);
        let index = entry.index();
        let part = entry
            .or_insert_with(|| Part::new(shape, design.block_name(id).to_owned(), signal.stage));
        self.starts.insert(
            Source::Signal(id),
            End {
                part: index,
                cell: Some(part.cells.len()),
            },
        );
        part.cells.push(Cell {
            signal: id,
            label: label.to_owned(),
            left: 0,
            right: 0,
        });
    }

    fn add_tables(&mut self, design: &Design) {
        for (index, memory) in design
            .netlist
            .memories
            .iter()
            .enumerate()
            .take(MOST_OWN_SIGNALS)
        {
            if self.by_block.contains_key(&memory.block) {
                continue;
            }
            let id = MemoryId::new(index);
            let title = format!("{}[{}]", memory.name, memory.size);
            self.starts.insert(
                Source::Table(id),
                End {
                    part: self.by_block.len(),
                    cell: None,
                },
            );
            self.by_block.insert(
                memory.block,
                Part::new(Shape::Table(id), title, Stage::Control),
            );
        }
    }
}

fn shape_of(design: &Design, driver: Driver, block: BlockId) -> Shape {
    if matches!(driver, Driver::Logic(_)) {
        return Shape::Logic;
    }
    match design.banks.iter().position(|bank| bank.block == block) {
        Some(bank) if bank < floor_plan::pipeline_registers(design).len() => Shape::Bar(bank),
        Some(bank) => Shape::Register(bank),
        None => Shape::Unit,
    }
}
