//! A few values over many cycles, for tables and waveforms. They take constant memory.

use std::ops::RangeInclusive;

use crate::datapath::{Circuit, Design, SignalId, ValueKind, radix_for};
use crate::engine::EngineKind;
use crate::isa::{Model, Radix, WordSize};
use crate::trace::{Code, Run};

#[derive(Clone, Copy)]
pub enum Watched<'a> {
    Signal(&'a Circuit, SignalId),
    Register(u8),
    /// The word at this address.
    Word(u64),
}

pub struct Column<'a> {
    pub name: String,
    pub watched: Watched<'a>,
    pub word: WordSize,
}

/// A cycle, and each column's value in it. A register or a word changes after the cycle that
/// writes it.
pub type Sample = (u64, Vec<u64>);

impl<'a> Column<'a> {
    pub fn of_signal(circuit: &'a Circuit, signal: SignalId) -> Self {
        Self {
            name: circuit.name(signal).to_owned(),
            watched: Watched::Signal(circuit, signal),
            word: circuit.word,
        }
    }

    fn kind(&self) -> ValueKind {
        match self.watched {
            Watched::Signal(circuit, signal) => circuit.signals[signal].kind,
            Watched::Register(_) | Watched::Word(_) => ValueKind::Word,
        }
    }

    pub fn is_bit(&self) -> bool {
        match self.watched {
            Watched::Signal(circuit, signal) => circuit.netlist.width(circuit.node(signal)) == 1,
            Watched::Register(_) | Watched::Word(_) => false,
        }
    }

    pub fn show(&self, radix: Radix, value: u64) -> String {
        match self.watched {
            Watched::Signal(circuit, _) => circuit.show_in(radix, self.kind(), value),
            Watched::Register(_) | Watched::Word(_) => radix.show(self.word, value),
        }
    }
}

/// One radix for all of these, of which there must be a column.
pub fn radix_of(columns: &[Column], samples: &[Sample]) -> Radix {
    let kinds = || columns.iter().map(Column::kind);
    let values = samples
        .iter()
        .flat_map(|(_, values)| kinds().zip(values.iter().copied()));
    radix_for(columns[0].word, values)
}

pub fn sample_design<'a>(
    design: &'a Design,
    image: &'a [u8],
    kind: EngineKind,
    columns: &'a [Column],
    cycles: RangeInclusive<u64>,
) -> impl Iterator<Item = Sample> {
    let node_of = |column: &Column| match column.watched {
        Watched::Signal(_, signal) => Some(design.node(signal)),
        Watched::Register(_) | Watched::Word(_) => None,
    };
    let nodes = columns.iter().filter_map(node_of).collect();
    let mut run = Run::watching(design, image, kind, |_| nodes);
    cycles.map_while(move |cycle| {
        run.advance(cycle - run.cycle());
        let stored = |memory, address| run.state().memory(memory).load(address, design.word.bits());
        let value = |column: &Column| match column.watched {
            Watched::Signal(_, signal) => run.signal(signal),
            Watched::Register(id) => stored(design.ports.register_file.id, id.into()),
            Watched::Word(address) => stored(design.ports.memory.id, address),
        };
        (run.cycle() == cycle).then(|| (cycle, columns.iter().map(value).collect()))
    })
}

/// The model has no signals, so no column may be one.
pub fn sample_model<'a>(
    code: Code<'a>,
    columns: &'a [Column],
    cycles: RangeInclusive<u64>,
) -> impl Iterator<Item = Sample> {
    let mut model = Model::new(code.isa, code.image.to_vec());
    cycles.map_while(move |cycle| {
        let is_running = model.run(cycle).is_none();
        let value = |column: &Column| match column.watched {
            Watched::Signal(..) => unreachable!("signals are found only in a design"),
            Watched::Register(id) => model.machine.register(id),
            Watched::Word(address) => model.machine.word_at(address),
        };
        is_running.then(|| (cycle, columns.iter().map(value).collect()))
    })
}
